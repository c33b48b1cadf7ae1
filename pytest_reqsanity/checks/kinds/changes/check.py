"""What did a pull request give up, and what does it newly assume?

The two questions mirror each other. A guarantee is lost if the new constraints allow a behaviour that an old
requirement ruled out. Something is assumed if the old assumptions allow a behaviour that a new one rules
out. An entry whose meaning is as it was needs no question, so the cost follows the size of the change.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from dataclasses import replace
from functools import cached_property

from pytest_reqsanity.checks.checker import Checker
from pytest_reqsanity.checks.context import Context
from pytest_reqsanity.checks.implication import Premises, Restatement, steps_differ
from pytest_reqsanity.checks.outcomes import skipped_as_inconsistent
from pytest_reqsanity.checks.remarks import MoreThan, PartialList
from pytest_reqsanity.checks.results import Change, ChangeKind, Finding, Outcome, Result
from pytest_reqsanity.solve.runtime.clock import Clock
from pytest_reqsanity.solve.runtime.errors import UndecidedError
from pytest_reqsanity.specification.model import Entry, Specification
from pytest_reqsanity.specification.versions import Pair, pair_entries, share_words, wording

from .remarks import (
    DefinitionChanged,
    EntryInWords,
    NotCompared,
    RoleChanged,
    StepChanged,
    TypeChanged,
    Unanswered,
)

#: A hard question may take this share of the time that is left, if others wait.
_SHARE = 1 / 3


def run(checker: Checker, subject: None, base: Specification | None) -> Result:
    """Return what was lost and what is newly assumed since `base`. Without one, the specification is new."""
    with ExitStack() as cleanups:
        return _Comparison(checker, base or replace(checker.spec, entries=()), cleanups).result()


class _Comparison:
    """The comparison of two versions. A question with no answer is noted, and holds up no other."""

    def __init__(self, checker: Checker, old: Specification, cleanups: ExitStack) -> None:
        self._checker, self._cleanups, self._clock = checker, cleanups, checker.clock()
        self._old, self._new = old, checker.spec
        is_plain = share_words(old, self._new)
        #: Those that may differ.
        self._pairs = [pair for pair in pair_entries(old, self._new) if not (is_plain and _is_as_typed(pair))]
        self._restated = Restatement(_formalised([pair.old for pair in self._pairs]), old, self._new)
        self._findings: list[Finding] = []
        self._not_compared: dict[str, None] = {}
        #: With the solver's reason.
        self._unanswered: dict[str, str] = {}
        self._is_cut_short = False

    def result(self) -> Result:
        """Return the item's result: how each entry changed, and the findings. Call it once."""
        say, last = self._checker.say, self._pairs[-1:]
        changes = {pair: change for pair in self._pairs if (change := self._change(pair, [pair] == last))}
        doubtful = [pair for pair, change in changes.items() if change.change not in ("same", "renamed")]
        is_blocked = not self._find_lost([pair for pair in doubtful if changes[pair].change != "stronger"])
        self._find_assumed([pair for pair in doubtful if changes[pair].change != "weaker"])

        limit = self._checker.options.most_findings(of_conflicts=True)
        reasons: list[object] = [PartialList(MoreThan(limit))] if self._is_cut_short else []
        if self._not_compared:
            reasons.append(NotCompared(list(self._not_compared), steps_differ(self._old, self._new)))
        if self._unanswered:
            reasons.append(Unanswered(list(self._unanswered), next(iter(self._unanswered.values()))))
        outcome: Outcome = "failed" if self._findings or self._not_compared else "passed"
        if self._unanswered and not self._findings:
            outcome = "undecided"
        result = Result(
            "changes", None, outcome, not reasons, tuple(self._findings), " ".join(map(say, reasons))
        )
        if is_blocked:
            result = skipped_as_inconsistent(self._checker.context, "changes", None)
        notes = tuple(map(say, _changed_vocabulary(self._old, self._new)))
        return replace(result, changes=tuple(changes.values()), notes=notes)

    def _change(self, pair: Pair, is_last: bool) -> Change | None:
        """Return how the entry changed, or None if neither its text nor its formula did."""
        old, new = pair
        kind: ChangeKind = "added" if old is None else "removed" if new is None else "undecided"
        if old and new:
            with self._question(new.id, is_last) as clock:
                kind = self._relation(old, new, clock)
            if kind == "same" and _is_as_typed(pair) and not self._is_redefined(old, new):
                return None
            if kind == "same" and old.id != new.id:
                kind = "renamed"
        was = old.id if old and new and old.id != new.id else ""
        return Change(_id(pair), kind, was, old.source if old else "", new.source if new else "")

    def _is_redefined(self, old: Entry, new: Entry) -> bool:
        """Return whether the same words stand for another formula than they did, if an equivalent one."""
        return (
            old.is_formalised and self._restated.entries[old.id].constraint is not self._now(new).constraint
        )

    def _now(self, new: Entry) -> Entry:
        """Return the new entry, over the variables that the restated old ones have."""
        return self._restated.other.entry(new.id)

    def _relation(self, old: Entry, new: Entry, clock: Clock) -> ChangeKind:
        """Return how the new entry stands to the old one, with no other entry taken into account."""
        if not (old.is_formalised and new.is_formalised):
            return "stronger" if new.is_formalised else "weaker" if old.is_formalised else "same"
        before, after = self._restated.entries.get(old.id), self._now(new)
        if before is None or (old.group == "assumptions") != (new.group == "assumptions"):
            return "different"
        if before.constraint is after.constraint and old.quantifier == new.quantifier:
            return "same"
        keeps = self._constraints.is_implied_alone(before, after, clock)
        adds = not self._constraints.is_implied_alone(after, before, clock)
        return ("stronger" if adds else "same") if keeps else ("different" if adds else "weaker")

    def _find_lost(self, pairs: list[Pair]) -> bool:
        """Add a finding for each old guarantee of these pairs that the new constraints do not imply.

        Return False if those are inconsistent, and so imply everything.
        """
        guarantees = {_id(pair): pair.old for pair in pairs if pair.old and pair.old.group != "assumptions"}
        entries = self._comparable(guarantees, self._restated)
        if not entries:
            return True
        context = self._checker.context
        has_existential = not all(each.is_universal for each in entries.values())
        scope = context.universal | (context.existential if has_existential else 0)
        try:
            if not context.is_consistent(scope, self._clock):
                return False
        except UndecidedError as error:
            self._unanswered |= dict.fromkeys(entries, str(error))
        else:
            self._ask("lost", entries, self._constraints)
        return True

    def _find_assumed(self, pairs: list[Pair]) -> None:
        """Add a finding for each new assumption of these pairs that the old assumptions do not imply."""
        fresh = {_id(pair): pair.new for pair in pairs if pair.new and pair.new.group == "assumptions"}
        earlier = tuple(entry for entry in self._old.entries if entry.group == "assumptions")
        restated = Restatement(
            _formalised(list(fresh.values())), self._new, replace(self._old, entries=earlier)
        )
        if not (entries := self._comparable(fresh, restated)):
            return
        context = self._context_of(restated.other)
        try:
            # Assumptions that could not hold vouch for nothing.
            if not context.is_consistent(context.universal | context.existential, self._clock):
                context = self._context_of(replace(restated.other, entries=()))
        except UndecidedError as error:
            self._unanswered |= dict.fromkeys(entries, str(error))
        else:
            self._ask("assumed", entries, Premises(context, restated.domain))

    def _comparable(self, entries: dict[str, Entry], restated: Restatement) -> dict[str, Entry]:
        """Return the formalised entries as restated, and note those that could not be."""
        formalised = {name: entry for name, entry in entries.items() if entry.is_formalised}
        self._not_compared |= {
            name: None for name, entry in formalised.items() if entry.id not in restated.entries
        }
        return {
            name: restated.entries[each.id]
            for name, each in formalised.items()
            if each.id in restated.entries
        }

    def _ask(self, finding_type: str, entries: dict[str, Entry], premises: Premises) -> None:
        """Add a finding for each of the entries that the premises do not imply, up to the limit."""
        limit, found = self._checker.options.most_findings(of_conflicts=True), 0
        for position, (name, entry) in enumerate(entries.items(), 1):
            with self._question(name, position == len(entries)) as clock:
                if (trace := premises.counterexample(entry, clock)) is None:
                    continue
                if found == limit > 0:
                    self._is_cut_short = True
                    return
                found += 1
                message = self._checker.say(EntryInWords(entry, premises.context.spec.step))
                table, step = premises.shown(trace, entry, clock)
                noun = "" if entry.is_universal else "possibility"
                self._findings.append(
                    Finding(finding_type, (name,), noun=noun, message=message, trace=table, step=step)
                )

    @contextmanager
    def _question(self, name: str, is_last: bool) -> Iterator[Clock]:
        """Yield the clock for a question on this entry. If it gets no answer, note that and go on."""
        try:
            yield self._clock.slice(self._clock.remaining * (2 * _SHARE if is_last else _SHARE))
        except UndecidedError as error:
            self._unanswered[name] = str(error)

    @cached_property
    def _constraints(self) -> Premises:
        """The new version's entries, as premises for the old ones."""
        spec = self._restated.other
        return Premises(
            self._checker.context if spec is self._new else self._context_of(spec), self._restated.domain
        )

    def _context_of(self, spec: Specification) -> Context:
        """Return a further context, which is closed when the comparison ends."""
        checker = self._checker
        context = Context(spec, checker.options, checker.cache, checker.stats, checker.say)
        return self._cleanups.enter_context(closing(context))


def _id(pair: Pair) -> str:
    entry = pair.new or pair.old
    assert entry is not None
    return entry.id


def _is_as_typed(pair: Pair) -> bool:
    """Return whether the entry is in both versions, with the same id and wording."""
    old, new = pair
    return bool(old and new and old.id == new.id and wording(old) == wording(new))


def _formalised(entries: Sequence[Entry | None]) -> list[Entry]:
    return [entry for entry in entries if entry and entry.is_formalised]


def _changed_vocabulary(old: Specification, new: Specification) -> Iterator[object]:
    """Yield a remark for each change to the step, a definition, a type or a role.

    No entry need change for those to matter. Inferred types are left out, since they only follow the
    formulas.
    """
    if old.step and new.step and steps_differ(old, new):
        yield StepChanged(old.step, new.step)
    for name, text in new.definitions.items():
        if old.definitions.get(name, text).split() != text.split():
            yield DefinitionChanged(name, old.definitions[name], text)
    for name, now in new.variables.items():
        before = old.variables.get(name)
        if before is None or (name in (old.inferred or ()) and name in (new.inferred or ())):
            continue
        if before.signature != now.signature:
            yield TypeChanged(before, now)
        if (name in old.inputs) != (name in new.inputs):
            yield RoleChanged(name, name in new.inputs)
