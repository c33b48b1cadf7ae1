"""Groups a specification's findings by root cause, most important first.

One mistake that kills a trigger also kills the triggers that come after it, and makes their
entries redundant. So the smallest sets that kill a trigger are taken as causes, and a finding
whose set holds such a set is listed as a consequence of it.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from math import inf

from pytest_reqsanity.checks.results import Finding
from pytest_reqsanity.report.records import Check, SpecRecord

from .catalogue import wording_of
from .explain import advice, blocking, headline
from .phrases import count, listing, quoted

_IDS_SHOWN = 8


@dataclass(eq=False)
class Cause:
    headline: str
    #: The entries at fault.
    ids: tuple[str, ...]
    #: The checks that this accounts for. The first one shows it most directly.
    checks: list[Check]
    advice: str = ""
    #: What follows from it, a sentence each.
    consequences: list[str] = field(default_factory=list)

    @property
    def level(self) -> str:
        """One of "error", "known" and "warning"."""
        if any(check.is_failing for check in self.checks):
            return "error"
        return "known" if any(check.is_known for check in self.checks) else "warning"

    @property
    def rank(self) -> tuple[bool, bool, float, int]:
        result = self.checks[0].result
        kind = "consistency" if result.blocked else result.kind
        urgency = inf if result.outcome == "undecided" else wording_of(kind).rank
        is_remark = bool(result.findings) and all(each.type == "no-effect" for each in result.findings)
        return self.level != "error", is_remark, urgency, -len(self.checks)


class _DeadSets:
    """Finds the cause, if any, one of whose sets lies within a given set."""

    def __init__(self, checks: Iterable[Check]) -> None:
        self._uses = Counter(each for check in checks for finding in _dead(check) for each in finding.ids)
        # Filed under their rarest entry, so that one much-used entry does not make the search quadratic.
        self._sets: defaultdict[str, dict[frozenset[str], tuple[int, Cause]]] = defaultdict(dict)
        self._added = 0

    def add(self, ids: tuple[str, ...], cause: Cause) -> None:
        if ids:
            self._added += 1
            self._sets[min(ids, key=self._uses.__getitem__)].setdefault(frozenset(ids), (self._added, cause))

    def within(self, ids: tuple[str, ...]) -> Cause | None:
        whole = frozenset(ids)
        found = [filed for each in ids for part, filed in self._sets.get(each, {}).items() if part <= whole]
        return min(found, key=lambda filed: filed[0])[1] if found else None


def find_causes(spec: SpecRecord) -> list[Cause]:
    flagged = [
        check for check in spec.checks_and_tests if check.is_failing or check.result.outcome == "warned"
    ]
    undecided = [check for check in flagged if check.result.outcome == "undecided"]
    blocked = [check for check in flagged if check.result.blocked]
    decided = [check for check in flagged if check.result.outcome != "undecided" and not check.result.blocked]
    dead = [check for check in decided if _dead(check)]
    sets = _DeadSets(dead)
    roots = _dead_trigger_causes(dead, sets, spec)
    cause_of = {check.result.subject: cause for cause in roots for check in cause.checks}
    at_fault = {each: cause for cause in reversed(roots) for each in cause.ids}
    others: list[Check] = []
    for check in decided:
        if check.kind == "realizability" and check.result.outcome == "warned":
            others += _untold_sets(check, roots, spec)
        elif not _dead(check):
            cause = _rests_on(check, sets, cause_of, at_fault)
            (cause.checks if cause else others).append(check)
    for cause in roots:
        cause.consequences = _consequences(cause)
    causes = [*roots, *_separate_causes(others, spec), *_undecided_causes(undecided, spec)]
    if blocked:
        first = blocked[0]
        text = f"{blocking(first, spec)} So {count(len(blocked), 'selected check')} could not be made."
        causes.append(Cause(text, first.conflict, blocked, advice(first)))
    return sorted(causes, key=lambda cause: cause.rank)


def causes_beside_changes(spec: SpecRecord) -> list[Cause]:
    """For a report that gives what a pull request changed a place of its own."""
    return [
        cause
        for cause in find_causes(spec)
        if [check.kind for check in cause.checks] != ["changes"] or cause.checks[0].result.blocked
    ]


def _untold_sets(check: Check, roots: list[Cause], spec: SpecRecord) -> list[Check]:
    """The realizability check without the sets that a dead trigger tells already; or nothing, if all are."""
    told = {
        frozenset(each for each in finding.ids if spec.entries[each].group != "assumptions"): cause
        for cause in roots
        for dead in cause.checks
        for finding in _dead(dead)
    }
    findings = check.result.findings
    untold = tuple(finding for finding in findings if frozenset(finding.ids) not in told)
    if findings and not untold:
        told[frozenset(findings[0].ids)].checks.append(check)
        return []
    return [check._replace(result=replace(check.result, findings=untold))]


def _dead(check: Check) -> list[Finding]:
    return [finding for finding in check.leading_findings if finding.type == "dead-trigger"]


def _dead_trigger_causes(checks: list[Check], sets: _DeadSets, spec: SpecRecord) -> list[Cause]:
    def directness(check: Check) -> tuple[int, bool, int]:
        first = _dead(check)[0]
        return len(first.ids), check.result.subject not in first.ids, len(first.part)

    causes = []
    for check in sorted(checks, key=directness):
        findings = _dead(check)
        cause = next(filter(None, (sets.within(finding.ids) for finding in findings)), None)
        if cause:
            cause.checks.append(check)
        else:
            subject = check.result.subject or ""
            cause = Cause("", findings[0].ids or (subject,), [check], _dead_advice(findings, subject))
            causes.append(cause)
            # Only these sets are what the headline speaks of.
            for finding in findings:
                sets.add(finding.ids, cause)
    for cause in causes:
        cause.headline = _dead_headline(cause, spec)
    return causes


def _killed_outright(cause: Cause) -> dict[str | None, Finding]:
    """By entry, the dead triggers that need nothing more than the cause's own entries, the root's first."""
    root = _dead(cause.checks[0])[0]
    return {
        check.result.subject: finding
        for check in cause.checks
        for finding in _dead(check)
        if finding.ids == root.ids and (finding is root or not (finding.scope or root.scope))
    }


def _dead_headline(cause: Cause, spec: SpecRecord) -> str:
    first, subject = _dead(cause.checks[0])[0], cause.checks[0].result.subject
    if not first.ids or not first.part or first.scope or _is_a_phrase(first, subject, spec):
        return wording_of("vacuity").describe(first, subject or "", spec)
    parts = dict.fromkeys(
        each.part for owner, each in _killed_outright(cause).items() if not _is_a_phrase(each, owner, spec)
    )
    # That `a & b` cannot happen goes without saying, once `a` cannot.
    more = [quoted(part) for part in list(parts)[1:] if "(" in part or first.part not in part.split(" & ")]
    others = f", and neither can {listing(more, 3, 'or')}" if more else ""
    return f"{quoted(first.part)} can never happen{others}, because of {listing(first.ids, _IDS_SHOWN)}."


def _is_a_phrase(finding: Finding, subject: str | None, spec: SpecRecord) -> bool:
    """Whether its part is a FRETish scope, such as `after boot`, which is no condition."""
    return finding.noun == "scope" and spec.entries[subject or ""].language == "fretish"


def _dead_advice(findings: list[Finding], subject: str) -> str:
    if findings[0].repairs:  # They say it better, and also whether other sets remain.
        return ""
    change = f"Change {listing(findings[0].ids or (subject,), _IDS_SHOWN, 'or')}"
    if len(findings) == 1:
        return f"{change}, then run again."
    return f"{change}, then run again. Other sets rule it out too: see vacuity[{listing([subject])}]."


def _rests_on(
    check: Check, sets: _DeadSets, cause_of: dict[str | None, Cause], at_fault: dict[str, Cause]
) -> Cause | None:
    """The cause behind an entry's smallest sets, if there is one."""
    if check.result.kind not in ("redundancy", "vacuity") or not check.result.findings:
        return None
    if check.kind == "redundancy" and check.main_finding.ids and check.may_be_removed:
        return None
    own = cause_of.get(check.result.subject)
    findings = check.leading_findings
    smallest = (finding for finding in findings if len(finding.ids) == len(findings[0].ids))
    causes = [(own if finding.kills_trigger else None) or sets.within(finding.ids) for finding in smallest]
    causes += map(at_fault.get, findings[0].suspects)
    return next(filter(None, causes), None)


def _consequences(cause: Cause) -> list[str]:
    root, outright = _dead(cause.checks[0])[0], _killed_outright(cause)

    def relation(check: Check) -> str:
        finding = check.main_finding
        is_same_trigger = (finding.part, finding.scope) == (root.part, root.scope)
        is_told = check.result.subject in outright or is_same_trigger
        return "further" if finding.type == "dead-trigger" and not is_told else finding.type

    phrases = {
        "dead-trigger": ("So {} never applies.", "So {} never apply."),
        # Holding the cause's set does not show that they are dead for want of its trigger.
        "further": (
            "The same cause helps to rule out the trigger of {}.",
            "The same cause helps to rule out the triggers of {}.",
        ),
        "implied": (
            "It makes {} look redundant: keep it for now.",
            "It makes {} look redundant: keep them for now.",
        ),
        "no-effect": ("It leaves a part of {} with no effect.", "It leaves parts of {} with no effect."),
    }
    subjects: defaultdict[str, list[str]] = defaultdict(list)
    for check in sorted(cause.checks, key=lambda each: (each.path, each.line)):
        subjects[relation(check)].append(check.result.subject or "")
    return [
        wordings[len(ids) > 1].format(listing(ids, 2 * _IDS_SHOWN))
        for name, wordings in phrases.items()
        if (ids := subjects[name])
    ]


def _separate_causes(checks: list[Check], spec: SpecRecord) -> list[Cause]:
    """A cause for each check; but one for entries that follow from the same set, or from each other."""
    groups: dict[object, list[Check]] = {}
    for check in checks:
        key: object = check.name
        if check.result.kind == "redundancy" and check.result.findings:
            finding = check.main_finding
            if finding.ids:
                key = (finding.ids, finding.kills_trigger, check.may_be_removed, check.result.outcome)
        groups.setdefault(key, []).append(check)

    causes = []
    singles: dict[tuple[str | None, ...], Cause] = {}
    for first, *rest in groups.values():
        result = first.result
        cause = Cause(
            headline(first, spec), wording_of(result.kind).at_fault(first), [first, *rest], advice(first)
        )
        causes.append(cause)
        if result.kind != "redundancy" or not result.findings:
            continue
        finding = first.main_finding
        if rest:
            subjects = [check.result.subject or "" for check in cause.checks]
            names, sources = listing(subjects, _IDS_SHOWN), listing(finding.ids, _IDS_SHOWN)
            if finding.kills_trigger:
                cause.headline = f"{names} are implied because their triggers are ruled out by {sources}."
                cause.advice = "Keep them, and mend what rules out their triggers, or waive the check."
            elif not first.may_be_removed:
                cause.headline = f"{names} each follow from {sources}."
                cause.advice = "Keep them for now: each of their items says why."
            else:
                cause.headline = f"{names} add nothing: each follows from {sources}."
                cause.advice = "Remove them, correct them if they were meant to say more, or waive the check."
            cause.ids = (*subjects, *finding.ids)
        elif not first.may_be_removed:
            continue
        elif twin := singles.get((*finding.ids, result.subject)):
            twin.headline = f"{listing(twin.ids)} say the same: each follows from the other."
            twin.advice = "Remove one of them, or correct the one that was meant to say something else."
            twin.checks.append(causes.pop().checks[0])
        elif len(finding.ids) == 1:
            singles[(result.subject, *finding.ids)] = cause
    return causes


def _undecided_causes(checks: list[Check], spec: SpecRecord) -> list[Cause]:
    by_reason: dict[tuple[str, str], list[Check]] = {}
    for check in checks:
        by_reason.setdefault((check.result.reason, check.result.remedy), []).append(check)
    causes = []
    for (reason, _), group in by_reason.items():
        names = listing([check.name for check in group], 3)
        text = f"{names} are undecided. {listing([reason])}" if len(group) > 1 else headline(group[0], spec)
        causes.append(Cause(text, (), group, advice(group[0])))
    return causes
