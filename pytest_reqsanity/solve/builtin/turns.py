"""One question: can a subset of the pool hold together with a goal?

The lasso search is quick to find a behaviour, and can never prove that there is none. The prover can prove
that, but only of a few formulas. So they take turns, as in an algorithm portfolio (Gomes and Selman,
"Algorithm Portfolio Design: Theory vs. Practice"), and each tells the other where to look:

- Where the search finds no lasso, the conjuncts in its way become the prover's *suspects*.
- Where the suspects wait or count, the search among timed lassos gets a turn first.
- Where the prover satisfies the suspects after all, its trace shows how long a lasso they need.

Each round has twice the time of the one before, so that neither side can starve the other.

The suspects are always conjuncts of the goal or of the subset's formulas, so a proof about them is a proof
about the question. A trace, from either side, counts only once the evaluator has confirmed it. The clock
thus decides whether there is an answer, and never whether it is yes or no.
"""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property
from itertools import count
from typing import NamedTuple

from pytest_reqsanity.logic.normal.formula import Formula
from pytest_reqsanity.logic.traces.evaluate import confirms
from pytest_reqsanity.logic.traces.trace import Trace
from pytest_reqsanity.solve.runtime.clock import Clock
from pytest_reqsanity.solve.runtime.errors import OutOfTimeError, UndecidedError
from pytest_reqsanity.solve.subsets import members
from pytest_reqsanity.solve.verdicts import Answer, Core, Unknown, Unsatisfiable, Witness

from .lasso_search import LassoSearch, TimedSearch
from .lasso_solvers import LONG_LASSO, SHORT_LASSO, LassoSolvers
from .prover import Prover
from .region import Region

#: What each of the prover's methods gets in the first round.
_FIRST_SECONDS = 0.05
#: The search's turn is as long as those of this many methods.
_SEARCH_WEIGHT = 4
#: For so many rounds, the timed search has a wait to itself.
_TIMED_ROUNDS = 3


class _LassoNeeded(NamedTuple):
    """The suspects have a behaviour of this shape, though it is no witness to the whole question."""

    prefix: int
    period: int


class Turns:
    """The rounds in which the searches and the prover work on one question."""

    def __init__(self, region: Region, solvers: LassoSolvers, prover: Prover, clock: Clock) -> None:
        self._region, self._solvers, self._prover, self._clock = region, solvers, prover, clock
        self._search = LassoSearch(region, solvers, prover)
        #: The conjuncts that were last in a search's way.
        self._suspects: Sequence[Formula] = ()
        self._prover_is_stuck = False

    def until_answered(self) -> Answer:
        """Return a witness or a core.

        Otherwise raise UndecidedError, with the suspects' owners as culprits.
        """
        try:
            return self._take_turns()
        except UndecidedError as error:
            error.culprits = self._region.owners(self._suspects)
            raise

    def _take_turns(self) -> Answer:
        """Give the search, the timed search and the prover a turn in each round, until one has the answer."""
        if witness := self._search.constant_witness(self._clock):
            return witness
        # Invariant: the suspects are among the region's parts, and neither the region nor a search's length
        # shrinks. The turns double, so a method that can answer gets the time to, unless the clock ends
        # first.
        for round_number in count():
            self._clock.check()
            seconds = _FIRST_SECONDS * 2 ** min(round_number, 30)
            # Where a wait is in the way, a long plain lasso is the last resort.
            is_postponed = (
                round_number < _TIMED_ROUNDS
                and self._search.length > SHORT_LASSO // 2
                and TimedSearch.suits(self._suspects)
            )
            witness = None if is_postponed else self._search_turn(self._search, seconds)
            if witness := witness or self._timed_turn(seconds):
                return witness
            outcome = self._prover_turn(seconds)
            if isinstance(outcome, Witness | Core):
                return outcome
            if isinstance(outcome, _LassoNeeded):
                self._search.make_room_for(*outcome)
            self._prover_is_stuck = isinstance(outcome, Unknown)
            # The search can go no further, and the prover has had all the time that it can get.
            if not self._search.is_affordable and seconds > self._clock.remaining:
                break
        self._clock.check()
        raise UndecidedError("neither a behaviour nor a proof was found within the solver's size limits")

    def _search_turn(self, search: LassoSearch, seconds: float) -> Witness | None:
        """Return a witness if the search finds one in its turn. Otherwise its obstacle becomes the suspects.

        It tries one length, since the prover decides most obstacles at once; or more, while the prover is
        stuck and they are cheap.
        """
        turn = self._clock.slice(_SEARCH_WEIGHT * seconds)
        with suppress(OutOfTimeError):
            while search.is_affordable:
                found = search.try_next_length(turn)
                if isinstance(found, Witness):
                    return found
                self._suspects = found.conjuncts or self._suspects
                was_cheap = turn.remaining >= (_SEARCH_WEIGHT - 0.5) * seconds
                if not (self._prover_is_stuck and was_cheap):
                    break
        return None

    def _timed_turn(self, seconds: float) -> Witness | None:
        """Return a witness from the timed search, which gets a turn if unrefuted suspects wait or count."""
        if not TimedSearch.suits(self._suspects) or self._prover.known_core(self._suspects):
            return None
        # It mostly succeeds at once or never, and then the time is the prover's.
        search = self._timed_search
        return self._search_turn(search, max(seconds, search.least_seconds) / 2)

    @cached_property
    def _timed_search(self) -> TimedSearch:
        return TimedSearch(self._region, self._solvers, self._prover)

    def _prover_turn(self, seconds: float) -> Answer | _LassoNeeded | Unknown:
        """Return what the prover makes of the suspects: an answer, the lasso that they need, or nothing."""
        region, length = self._region, self._search.length
        suspects = list(self._suspects or region.parts)
        outcome: _LassoNeeded | Unknown = Unknown()
        # Invariant: `suspects` are among the region's parts, so a core of them is one of the question. Each
        # round adds a part that the last trace broke, so the loop ends.
        while True:
            verdict = self._prover.decide(suspects, length, seconds, self._clock)
            if isinstance(verdict, Unknown):
                return outcome
            if isinstance(verdict, Unsatisfiable):
                return Core(region.owners(verdict.core))

            patch = Trace(verdict.trace.signals, region.pool.base.trace)
            witness = region.pool.judge_patch(patch)
            if not witness.violated & region.subset and confirms(region.goal, patch):
                return witness
            outcome = _LassoNeeded(*patch.shape(patch.signals))
            if sum(outcome) <= SHORT_LASSO and length <= LONG_LASSO:
                return outcome

            # Long lassos are dear, so first see whether the prover can take in what its trace broke.
            region.take(members(witness.violated & region.subset))
            broken = [part for part in region.parts if not confirms(part, patch)]
            if set(suspects).issuperset(broken):
                return outcome
            suspects += broken
