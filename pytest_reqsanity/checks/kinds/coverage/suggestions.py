"""Entries that would raise coverage, chosen greedily as in Barnat et al., "Analysing Sanity of Requirements
for Avionics Systems".

Each round keeps the candidate that raises the figure most. Candidates wait in the order of a cheap ceiling
on their figure, which the real figure replaces once it is measured. So a measured candidate that comes
first beats all the rest, and one is measured only while it could still win. Nothing is suggested before its
rise is measured and `Vetting` has proved it harmless.
"""

from __future__ import annotations

import heapq
from collections.abc import Iterator, Sequence
from dataclasses import astuple, replace
from fractions import Fraction
from typing import NamedTuple

from pytest_reqsanity.cache import keys
from pytest_reqsanity.checks.context import Context, is_possible_with
from pytest_reqsanity.checks.results import Suggestion, as_percent
from pytest_reqsanity.checks.triggers import firing
from pytest_reqsanity.logic.normal.formula import TRUE, Formula, all_of, negate
from pytest_reqsanity.logic.rules import find_triggers
from pytest_reqsanity.logic.syntax.printer import format_expr
from pytest_reqsanity.solve.runtime.clock import Clock
from pytest_reqsanity.solve.runtime.errors import OutOfTimeError, UndecidedError
from pytest_reqsanity.solve.subsets import members
from pytest_reqsanity.specification.errors import SpecificationError
from pytest_reqsanity.specification.languages import language_named
from pytest_reqsanity.specification.loader import read_formula
from pytest_reqsanity.specification.model import Entry

from .candidates import Candidate, Origin, requirement
from .metric import Metric
from .remarks import AtSuggestion, FormulaInWords, UnreadableCandidate

#: The language in which a suggested formula is also given as a sentence.
_SUGGESTED_IN = "pattern"


class Advice(NamedTuple):
    suggestions: tuple[Suggestion, ...] = ()
    #: Why not every candidate was tried, if so.
    cut_short: str = ""


def offered_entries(context: Context) -> tuple[list[Entry], list[str]]:
    """Return the candidates of the file and of the options, and a warning for each that cannot be read."""
    entries = [
        replace(entry, id="", ltl=entry.ltl or format_expr(entry.expr))
        for entry in context.spec.candidates
        if entry.expr
    ]
    warnings = []
    for text in context.options.candidates:
        try:
            entries.append(requirement(context, read_formula(context.spec, text)))
        except SpecificationError as error:
            warnings.append(context.say(UnreadableCandidate(text, error.diagnostics[0].message)))
    return entries, warnings


def suggest(
    context: Context, metric: Metric, share: Fraction, offered: Sequence[Entry], rounds: int, clock: Clock
) -> Advice:
    """Return entries that would raise the figure, at most one for each round.

    It never raises for lack of time, since the figure itself is already known.
    """
    choice = _GreedyChoice(context, metric, share)
    try:
        key = keys.suggestions(
            context.options.engine_name, metric.identity(clock), rounds, context.spec, offered
        )
        if (kept := context.recall(key)) is not None:
            return Advice(tuple(Suggestion(*fields) for fields in kept))
        choice.run(metric.candidates(offered, rounds), rounds, clock)
        if not choice.cut_short:
            context.cache.add_data(key, [astuple(each) for each in choice.suggestions])
    except UndecidedError as error:
        choice.cut_short = str(error)
    return Advice(tuple(choice.suggestions), choice.cut_short)


class _GreedyChoice:
    def __init__(self, context: Context, metric: Metric, share: Fraction) -> None:
        self._metric, self._share, self._context = metric, share, context
        self._vetting = Vetting(context)
        self.suggestions: list[Suggestion] = []
        self.cut_short = ""

    def run(self, candidates: list[Candidate], rounds: int, clock: Clock) -> None:
        """Add a suggestion in each round: the harmless candidate that raises the figure most."""
        for number in range(rounds):
            clock.status = AtSuggestion(number + 1, rounds)
            winner = self._best(candidates, clock.slice(clock.remaining / min(rounds - number + 1, 4)), clock)
            if winner is None:
                return
            candidate, self._share = winner
            candidates.remove(candidate)
            entry = candidate.entry
            self._metric.accept(entry)
            self._vetting.accept(entry)
            self.suggestions.append(_as_suggestion(entry, self._share, self._context))

    def _best(
        self, candidates: list[Candidate], fair_time: Clock, clock: Clock
    ) -> tuple[Candidate, Fraction] | None:
        """Return the harmless candidate with the greatest rise, and its share; or None.

        Past `fair_time` it settles for the best so far, to leave time for the later rounds.
        """
        queue = [(-self._metric.ceiling(each.entry), rank, False) for rank, each in enumerate(candidates)]
        heapq.heapify(queue)
        waiting = 0
        # Invariant: no candidate can beat its key in the queue, so a measured one at the top is the best.
        while queue and -queue[0][0] > self._share:
            negated, rank, is_measured = heapq.heappop(queue)
            candidate = candidates[rank]
            try:
                if is_measured:
                    waiting -= 1
                    if self._vetting.does_no_harm(candidate, clock):
                        return candidate, -negated
                elif waiting and fair_time.remaining <= 0:
                    raise OutOfTimeError
                elif (share := self._measure(candidate, clock.slice(clock.remaining / 2))) > self._share:
                    waiting += 1
                    heapq.heappush(queue, (-share, rank, True))
            except UndecidedError as error:
                clock.check()
                self.cut_short = str(error)
        return None

    def _measure(self, candidate: Candidate, clock: Clock) -> Fraction:
        if not self._vetting.makes_sense(candidate, clock):
            return self._share
        return self._metric.share_with(candidate.entry, clock)


def _as_suggestion(entry: Entry, share: Fraction, context: Context) -> Suggestion:
    assert entry.expr is not None
    texts = entry.texts
    # A sentence may expand to another formula of the same meaning, which `paths` can score differently.
    is_demand = entry.is_universal and entry.group == "requirements"
    # The sentence for `!p W s` has the trigger `p`, which the formula does not have.
    if is_demand and not entry.sentence and entry.expr.op != "W":
        texts[_SUGGESTED_IN] = language_named(_SUGGESTED_IN).write(entry.expr) or ""
    reading = entry.sentence or context.say(FormulaInWords(entry.expr, context.spec.step))
    return Suggestion(
        group=entry.group, quantifier=entry.quantifier, value=as_percent(share), reading=reading, **texts
    )


class Vetting:
    """Tells whether a candidate would be sound advice.

    Its questions count the suggestions accepted so far.
    """

    def __init__(self, context: Context) -> None:
        self._context = context
        self._accepted: list[Entry] = []

    def accept(self, entry: Entry) -> None:
        self._accepted.append(entry)

    def makes_sense(self, candidate: Candidate, clock: Clock) -> bool:
        """Return whether the candidate can hold, its trigger can happen, and it says something.

        These are a few small questions.
        """
        context, entry = self._context, candidate.entry
        together = self._demanded(*self._accepted, entry)
        if any(
            context.rules_out(context.universal, all_of([goal, together]), clock)
            for goal in (TRUE, *_must_stay_possible(entry))
        ):
            return False
        if candidate.origin == Origin.OFFERED:
            return not context.rules_out(
                context.universal & context.assumptions, negate(entry.constraint), clock
            )
        return not self._is_redundant(entry, self._accepted, clock)

    def does_no_harm(self, candidate: Candidate, clock: Clock) -> bool:
        """Return whether the candidate survives pasting, and takes away nothing that another entry needs."""
        context, entry = self._context, candidate.entry
        if not self._reads_back(entry):
            return False
        if candidate.origin != Origin.OFFERED and self._makes_redundant(entry, clock):
            return False
        if not entry.is_universal:
            return True
        before, after = self._demanded(*self._accepted), self._demanded(*self._accepted, entry)
        return all(
            is_possible_with(context, context.universal, goal, after, clock)
            or not is_possible_with(context, context.universal, goal, before, clock)
            for other in (*self._accepted, *self._connected_to(after))
            for goal in _must_stay_possible(other)
        )

    def _reads_back(self, entry: Entry) -> bool:
        """Return whether the entry's text, once pasted, has the entry's meaning.

        Printing can be ambiguous, as when a value has the name of a variable.
        """
        try:
            pasted = replace(entry, expr=read_formula(self._context.spec, entry.ltl))
        except SpecificationError:
            return False
        return pasted.constraint is entry.constraint

    def _connected_to(self, formula: Formula) -> Iterator[Entry]:
        """Yield the entries that the formula can affect, nearest first."""
        context = self._context
        for layer in context.oracle.pool.layers(formula.variables, context.universal | context.existential):
            yield from (context.entries[number] for number in layer)

    def _makes_redundant(self, entry: Entry, clock: Clock) -> bool:
        """Return whether the candidate makes an entry redundant, of those that share a variable with it."""
        context = self._context
        near = next(context.oracle.pool.layers(entry.constraint.variables, ~context.assumptions), [])
        for other in (*self._accepted, *(context.entries[number] for number in near)):
            rest = [each for each in self._accepted if each is not other]
            if self._is_redundant(other, [*rest, entry], clock) and not self._is_redundant(
                other, rest, clock
            ):
                return True
        return False

    def _is_redundant(self, entry: Entry, added: list[Entry], clock: Clock) -> bool:
        context = self._context
        own = context.subset([entry]) if entry.id else 0
        violation = all_of([negate(entry.constraint), self._demanded(*added)])
        helpers = [TRUE]
        if not entry.is_universal:
            helpers += [context.entries[number].constraint for number in members(context.existential & ~own)]
            helpers += [each.constraint for each in added if not each.is_universal]
        return any(
            context.rules_out(context.universal & ~own, all_of([violation, each]), clock) for each in helpers
        )

    @staticmethod
    def _demanded(*entries: Entry) -> Formula:
        return all_of(entry.constraint for entry in entries if entry.is_universal)


def _must_stay_possible(entry: Entry) -> list[Formula]:
    if not entry.is_universal:
        return [entry.constraint]
    if entry.group == "forbidden":
        return []
    # A candidate that was offered as a sentence may be pasted as that or as its formula.
    as_formula = find_triggers(entry.expr) if entry.expr and entry.sentence and entry.ltl else ()
    return [firing(trigger) for trigger in (*entry.triggers, *as_formula)]
