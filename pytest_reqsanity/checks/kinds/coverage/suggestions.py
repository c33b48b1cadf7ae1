"""Entries that would raise coverage, chosen greedily as in Barnat et al., "Analysing Sanity of Requirements
for Avionics Systems".

Each round keeps the candidate that raises the figure most. Candidates wait in the order of a cheap ceiling
on their figure, which the real figure replaces once it is measured. So a measured candidate that comes
first beats all the rest, and one is measured only while it could still win. Nothing is suggested before its
rise is measured and `vetting` has proved it harmless.
"""

from __future__ import annotations

import heapq
from collections.abc import Sequence
from dataclasses import astuple, replace
from fractions import Fraction
from typing import NamedTuple

from pytest_reqsanity.cache import keys
from pytest_reqsanity.checks.context import Context
from pytest_reqsanity.checks.results import Suggestion, as_percent
from pytest_reqsanity.logic.syntax.printer import format_expr
from pytest_reqsanity.solve.runtime.clock import Clock
from pytest_reqsanity.solve.runtime.errors import OutOfTimeError, UndecidedError
from pytest_reqsanity.specification.errors import SpecificationError
from pytest_reqsanity.specification.languages import language_named
from pytest_reqsanity.specification.loader import read_formula
from pytest_reqsanity.specification.model import Entry

from .candidates import Candidate, requirement
from .metric import Metric
from .remarks import AtSuggestion, Reading, UnreadableCandidate
from .vetting import Vetting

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
    """Never raises for lack of time, since the figure itself is already known."""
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
        """Past `fair_time` it settles for the best so far, to leave time for the later rounds."""
        queue = [(-self._metric.ceiling(each.entry), rank, False) for rank, each in enumerate(candidates)]
        heapq.heapify(queue)
        waiting = 0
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
    reading = entry.sentence or context.say(Reading(entry.expr, context.spec.step))
    return Suggestion(
        group=entry.group, quantifier=entry.quantifier, value=as_percent(share), reading=reading, **texts
    )
