"""Groups a specification's findings by root cause, most important first.

One mistake that kills a trigger also kills the triggers that come after it, and makes their
entries redundant. So the smallest sets that kill a trigger are taken as causes, and a finding
whose set holds such a set is listed as a consequence of it.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import replace
from itertools import groupby
from math import inf

from pytest_reqsanity.checks import registry
from pytest_reqsanity.checks.registry import finder_of, finding_kind
from pytest_reqsanity.checks.results import Finding
from pytest_reqsanity.report.records import Cause, Check, SpecRecord

from .catalogue import wording_of
from .escaping import one_line
from .explain import advice, blocking, headline
from .phrases import count, listing, quoted
from .wording import IDS_IN_A_CAUSE

#: What a root cause does to the entries whose triggers it rules out: to one, and to several.
_OUTRIGHT = "So {} never applies.", "So {} never apply."
#: Holding the cause's set does not show that these are dead for want of its trigger.
_FURTHER = (
    "The same cause helps to rule out the trigger of {}.",
    "The same cause helps to rule out the triggers of {}.",
)


def rank_of(cause: Cause) -> tuple[bool, bool, float, int]:
    """Return the key that sorts causes, the most important first."""
    result = cause.checks[0].result
    kind = finder_of("everything")[0] if result.blocked else result.kind
    urgency = inf if result.outcome == "undecided" else wording_of(kind).rank
    is_minor = bool(result.findings) and all(finding_kind(each.type).is_minor for each in result.findings)
    return cause.level != "error", is_minor, urgency, -len(cause.checks)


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
        """Return the earliest cause that has a set within these entries, or None."""
        whole = frozenset(ids)
        found = [filed for each in ids for part, filed in self._sets.get(each, {}).items() if part <= whole]
        return min(found, key=lambda filed: filed[0])[1] if found else None


def find_causes(spec: SpecRecord) -> list[Cause]:
    """Return the causes of all the specification's failures and warnings, the most important first."""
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
        if check.result.outcome == "warned" and wording_of(check.result.kind).warns_in_full:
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
    return sorted(causes, key=rank_of)


def causes_beside_changes(spec: SpecRecord) -> list[Cause]:
    """Return the causes, for a report that gives what a pull request changed a place of its own."""
    return [
        cause
        for cause in find_causes(spec)
        if not cause.checks[0].is_a_comparison or cause.checks[0].result.blocked
    ]


def _untold_sets(check: Check, roots: list[Cause], spec: SpecRecord) -> list[Check]:
    """Return the check without the sets that a dead trigger tells already; or nothing, if all are told."""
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
    """Return the check's findings that rule out its entry's trigger."""
    return [each for each in check.leading_findings if finding_kind(each.type).rules_out == "trigger"]


def _dead_trigger_causes(checks: list[Check], sets: _DeadSets, spec: SpecRecord) -> list[Cause]:
    """Return the root causes of these checks' dead triggers, and file the sets of each in `sets`."""

    def directness(check: Check) -> tuple[int, bool, int]:
        first = _dead(check)[0]
        return len(first.ids), check.result.subject not in first.ids, len(first.part)

    causes = []
    # Invariant: each check so far is under one cause, and no cause's first check has a set that holds a set
    # of an earlier cause. The most direct come first, so a root is met before what follows from it.
    for check in sorted(checks, key=directness):
        findings = _dead(check)
        cause = next(filter(None, (sets.within(finding.ids) for finding in findings)), None)
        if cause:
            cause.checks.append(check)
        else:
            subject = check.result.subject or ""
            cause = Cause("", findings[0].ids or (subject,), [check], _dead_advice(findings, check))
            causes.append(cause)
            # Only these sets are what the headline speaks of.
            for finding in findings:
                sets.add(finding.ids, cause)
    for cause in causes:
        cause.headline = _dead_headline(cause, spec)
    return causes


def _killed_outright(cause: Cause) -> dict[str | None, Finding]:
    """Return by entry the dead triggers that need no more than the cause's own entries, the root's first."""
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
        return wording_of(cause.checks[0].kind).describe(first, subject or "", spec)
    parts = dict.fromkeys(
        each.part for owner, each in _killed_outright(cause).items() if not _is_a_phrase(each, owner, spec)
    )
    # That `a & b` cannot happen goes without saying, once `a` cannot.
    more = [quoted(part) for part in list(parts)[1:] if "(" in part or first.part not in part.split(" & ")]
    others = f", and neither can {listing(more, 3, 'or')}" if more else ""
    return f"{quoted(first.part)} can never happen{others}, because of {listing(first.ids, IDS_IN_A_CAUSE)}."


def _is_a_phrase(finding: Finding, subject: str | None, spec: SpecRecord) -> bool:
    """Return whether its part is a scope in words, such as `after boot`, which is no condition."""
    return finding.noun == "scope" and spec.entries[subject or ""].has_own_notation


def _dead_advice(findings: list[Finding], check: Check) -> str:
    if findings[0].repairs:  # They say it better, and also whether other sets remain.
        return ""
    subject = check.result.subject or ""
    change = f"Change {listing(findings[0].ids or (subject,), IDS_IN_A_CAUSE, 'or')}"
    if len(findings) == 1:
        return f"{change}, then run again."
    return f"{change}, then run again. Other sets rule it out too: see {check.kind}[{one_line(subject)}]."


def _rests_on(
    check: Check, sets: _DeadSets, cause_of: dict[str | None, Cause], at_fault: dict[str, Cause]
) -> Cause | None:
    """Return the root cause behind an entry's smallest sets, if there is one."""
    if not (check.result.findings and wording_of(check.result.kind).may_be_a_consequence(check)):
        return None
    own = cause_of.get(check.result.subject)
    findings = check.leading_findings
    smallest = (finding for finding in findings if len(finding.ids) == len(findings[0].ids))
    causes = [(own if finding.kills_trigger else None) or sets.within(finding.ids) for finding in smallest]
    causes += map(at_fault.get, findings[0].suspects)
    return next(filter(None, causes), None)


def _consequences(cause: Cause) -> list[str]:
    """Return a sentence for each way in which a root cause bears on entries."""
    root, outright = _dead(cause.checks[0])[0], _killed_outright(cause)

    def effect(check: Check) -> tuple[str, str] | None:
        finding = check.main_finding
        if finding_kind(finding.type).rules_out != "trigger":
            return wording_of(check.kind).consequences.get(finding.type)
        is_same_trigger = (finding.part, finding.scope) == (root.part, root.scope)
        return _OUTRIGHT if check.result.subject in outright or is_same_trigger else _FURTHER

    subjects: defaultdict[object, list[str]] = defaultdict(list)
    for check in sorted(cause.checks, key=lambda each: (each.path, each.line)):
        subjects[effect(check)].append(check.result.subject or "")
    kinds = {check.kind for check in cause.checks}
    others = [
        it for kind in registry.checks() if kind in kinds for it in wording_of(kind).consequences.values()
    ]
    return [
        phrases[len(ids) > 1].format(listing(ids, 2 * IDS_IN_A_CAUSE))
        for phrases in (_OUTRIGHT, _FURTHER, *others)
        if (ids := subjects[phrases])
    ]


def _separate_causes(checks: list[Check], spec: SpecRecord) -> list[Cause]:
    """Return the causes of the checks that no root cause accounts for, as their wordings group them."""

    def cause_of(check: Check) -> Cause:
        return Cause(
            headline(check, spec), wording_of(check.result.kind).at_fault(check), [check], advice(check)
        )

    by_kind = groupby(checks, lambda check: check.result.kind)
    return [cause for kind, own in by_kind for cause in wording_of(kind).causes(list(own), cause_of)]


def _undecided_causes(checks: list[Check], spec: SpecRecord) -> list[Cause]:
    """Return one cause for all the checks that are undecided for one reason."""
    by_reason: dict[tuple[str, str], list[Check]] = {}
    for check in checks:
        by_reason.setdefault((check.result.reason, check.result.remedy), []).append(check)
    causes = []
    for (reason, _), group in by_reason.items():
        names = listing([check.name for check in group], 3)
        text = f"{names} are undecided. {listing([reason])}" if len(group) > 1 else headline(group[0], spec)
        causes.append(Cause(text, (), group, advice(group[0])))
    return causes
