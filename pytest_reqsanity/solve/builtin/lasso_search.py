"""The search for a witness to one question, among lassos of doubling length.

This is bounded model checking (Biere, Cimatti, Clarke and Zhu, "Symbolic Model Checking without
BDDs"), with no model, and on a `Region` in place of the whole subset. At one length it goes round a
loop: if pinned variables are in the way it frees them, and if the trace breaks formulas outside the
region it takes those in. Each round enlarges the region, so the loop ends.

A trace is returned only once the evaluator has confirmed it on the whole subset and the goal. Finding
no lasso proves nothing: it only names the conjuncts that are worth handing to the prover.
"""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

from pytest_reqsanity.logic.normal.formula import TRUE, Formula
from pytest_reqsanity.logic.traces.evaluate import confirms
from pytest_reqsanity.logic.traces.trace import Trace
from pytest_reqsanity.logic.variables import Variable
from pytest_reqsanity.solve.bounded.lasso import Lasso, Obstacle
from pytest_reqsanity.solve.runtime.clock import Clock
from pytest_reqsanity.solve.runtime.errors import OutOfTimeError, UndecidedError
from pytest_reqsanity.solve.verdicts import Witness

from .lasso_solvers import LONG_LASSO, SHORT_LASSO, LassoSolvers
from .prover import Prover
from .region import Region

_FIRST_LENGTH = 4
#: Steps times formula nodes, beyond which a lasso is not worth writing down.
_LARGEST_ENCODING = 4_000_000
#: From this many steps on, waiting out a bound is cheaper in a timed lasso.
_LONG_WAIT = 13
#: The longest timed lasso that is tried.
_MOST_STRETCHES = 64
#: Roughly what it takes to encode one formula node at one stretch.
_SECONDS_PER_NODE = 1e-5


class NoLasso(NamedTuple):
    """The outcome of a length at which the search found nothing."""

    #: No lasso of the length that was tried satisfies these.
    conjuncts: Sequence[Formula]


class LassoSearch:
    """The search for one question's witness, one length at a time.

    It keeps its length and its region between calls, so a turn that runs out of time loses little.
    """

    _may_lengthen_for_a_base = True

    def __init__(self, region: Region, solvers: LassoSolvers, prover: Prover) -> None:
        self._region, self._solvers, self._prover = region, solvers, prover
        prefix, period = solvers.bases[0].shape([*region.free, *region.pinned])
        self._base_is_constant = prefix + period == 1
        #: The length to try next. Pinned variables follow the base trace, so it starts at the base trace's.
        self.length = _length_for(prefix + period if prefix + period <= SHORT_LASSO else 1)
        #: Loop lengths that are likely to be needed.
        self._periods = {period}

    @property
    def is_affordable(self) -> bool:
        """Whether a lasso of the next length is small enough to write down."""
        return self.length * self._region.size <= _LARGEST_ENCODING

    def constant_witness(self, clock: Clock) -> Witness | None:
        """Return a witness of one repeated step, if the question has no goal and a short try finds one.

        A constant trace makes the best base trace, since a lasso of any shape can be pinned to it.
        """
        if self._region.goal is TRUE and self._base_is_constant:
            usual, self.length = self.length, 1
            with suppress(OutOfTimeError):
                found = self._find(clock.slice(clock.remaining / 8))
                if isinstance(found, Witness):
                    return found
            self.length = usual
        return None

    def try_next_length(self, clock: Clock) -> Witness | NoLasso:
        """Return a witness of the present length, or the conjuncts in its way; and double the length."""
        found = self._find(clock)
        self.length *= 2
        return found

    def make_room_for(self, prefix: int, period: int) -> None:
        """Skip the lengths that are too short for a lasso of this shape."""
        self.length = max(self.length, _length_for(prefix + period))
        self._periods.add(period)

    def _lasso(self) -> Lasso:
        """Return the solver for the present length and region."""
        return self._solvers.plain(self._region, self.length, self._periods)

    def _find(self, clock: Clock) -> Witness | NoLasso:
        """Return a confirmed witness, or the conjuncts in its way, widening the region as needed."""
        region = self._region
        # Invariant: the region's parts all follow from the question, so an obstacle without pins rules out
        # every witness of this shape. Each round takes in a formula, frees a variable, or doubles a length
        # that is below the longest base trace's, so the loop ends.
        while True:
            lasso = self._lasso()
            found = lasso.find(region.parts, region.free, region.pinned, clock, region.unfit_bases)
            if isinstance(found, Trace):
                witness = region.pool.judge_patch(found, region.mending)
                broken = witness.violated & region.subset
                if not broken and confirms(region.goal, found):
                    return witness
                if not region.take_broken(broken):
                    return self._rejected()
            elif not self._make_way(found.pinned):
                return NoLasso(self._fewest_conjuncts(lasso, found, clock))

    def _make_way(self, pinned: list[Variable]) -> bool:
        """Free some of these pinned variables, or lengthen the lasso. Return whether either was done.

        Hubs are freed last: a longer lasso may fit a base trace that already gives them a good signal.
        """
        if others := self._region.without_hubs(pinned):
            self._region.widen(others)
        elif not pinned or self._region.mending:
            return False
        elif (
            self._may_lengthen_for_a_base
            and self.length < self._solvers.longest_base
            and any(map(self._region.is_dear, pinned))
        ):
            self.length *= 2
        else:
            self._region.widen(pinned)
        return True

    def _rejected(self) -> NoLasso:
        """Deal with a trace that the evaluator rejects, though it breaks no formula outside the region.

        For a plain lasso that should not happen, so raise UndecidedError.
        """
        raise UndecidedError("the solver offered a behaviour that the evaluator rejected")

    def _fewest_conjuncts(self, lasso: Lasso, obstacle: Obstacle, clock: Clock) -> Sequence[Formula]:
        """Return the conjuncts of an obstacle, cut down for the prover.

        The prover's cost grows fast with what it is given, so shrinking pays while it is cheap.
        """
        if lasso.length > LONG_LASSO or self._region.mending:
            return obstacle.formulas
        if known := self._prover.known_core(self._region.parts):
            return known.core
        return lasso.shrink(obstacle.formulas, clock.slice(clock.remaining / 4))


class TimedSearch(LassoSearch):
    """The search among timed lassos, for behaviours that wait or count. Its length counts stretches."""

    _may_lengthen_for_a_base = False

    def __init__(self, region: Region, solvers: LassoSolvers, prover: Prover) -> None:
        super().__init__(region, solvers, prover)
        self.length = 2 * _FIRST_LENGTH
        self._in_bits = not region.recurrent

    @staticmethod
    def suits(conjuncts: Sequence[Formula]) -> bool:
        """Return whether some conjunct has a long bound, or compares a number with a previous value."""
        return any(each.outline.recurrent or each.outline.longest_bound >= _LONG_WAIT for each in conjuncts)

    @property
    def is_affordable(self) -> bool:
        return self.length <= _MOST_STRETCHES and super().is_affordable

    @property
    def least_seconds(self) -> float:
        """The length of a turn that is enough to write the lasso down, and then to solve an easy one."""
        return 0.08 + _SECONDS_PER_NODE * self.length * self._region.size

    def try_next_length(self, clock: Clock) -> Witness | NoLasso:
        """Return a witness of the present length, or the conjuncts in its way; and double the length.

        Counting in bits comes first. Where that proves hard, it and arithmetic take turns.
        """
        region, seconds, stalls = self._region, clock.remaining, 0
        # Invariant: `stalls` counts the tries that ran out of time without enlarging the region. Two are
        # allowed, one for each way of counting.
        while stalls < 2:
            before = len(region.parts), len(region.free)
            try:
                return super().try_next_length(clock.slice(seconds * (0.4 if self._in_bits else 0.6)))
            except OutOfTimeError:
                if before == (len(region.parts), len(region.free)):
                    stalls += 1
                    self._in_bits = not self._in_bits and not region.recurrent
                else:  # It is getting on, and a region can only grow so often.
                    clock.extend(seconds / 2)
                clock.check()
        raise OutOfTimeError

    def _lasso(self) -> Lasso:
        return self._solvers.timed(self._region, self.length, self._in_bits)

    def _rejected(self) -> NoLasso:
        """Return an obstacle that names nothing, since the trace may only be too long to be confirmed."""
        return NoLasso(())


def _length_for(steps: int) -> int:
    """Return the least length of the search, a power of two, that has room for so many steps."""
    return max(_FIRST_LENGTH, 1 << (steps - 1).bit_length())
