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
from pytest_reqsanity.logic.traces.trace import Trace
from pytest_reqsanity.logic.variables import Variable
from pytest_reqsanity.solve.bounded.lasso import Lasso, Obstacle
from pytest_reqsanity.solve.pool import confirms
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
_MOST_STRETCHES = 64
_SECONDS_PER_NODE = 1e-5


class NoLasso(NamedTuple):
    #: No lasso of the length that was tried satisfies these.
    conjuncts: Sequence[Formula]


class LassoSearch:
    _may_lengthen_for_a_base = True

    def __init__(self, region: Region, solvers: LassoSolvers, prover: Prover) -> None:
        self._region, self._solvers, self._prover = region, solvers, prover
        prefix, period = solvers.bases[0].shape([*region.free, *region.pinned])
        self._base_is_constant = prefix + period == 1
        #: The length to try next. Pinned variables follow the base, so it starts at the base's.
        self.length = _length_for(prefix + period if prefix + period <= SHORT_LASSO else 1)
        #: Loop lengths that are likely to be needed.
        self._periods = {period}

    @property
    def is_affordable(self) -> bool:
        return self.length * self._region.size <= _LARGEST_ENCODING

    def constant_base(self, clock: Clock) -> Witness | None:
        """A constant trace makes the best base, since a lasso of any shape can be pinned to it."""
        if self._region.goal is TRUE and self._base_is_constant:
            usual, self.length = self.length, 1
            with suppress(OutOfTimeError):
                found = self._find(clock.slice(clock.remaining / 8))
                if isinstance(found, Witness):
                    return found
            self.length = usual
        return None

    def try_next_length(self, clock: Clock) -> Witness | NoLasso:
        found = self._find(clock)
        self.length *= 2
        return found

    def make_room_for(self, prefix: int, period: int) -> None:
        """Skips the lengths that are too short for a lasso of this shape."""
        self.length = max(self.length, _length_for(prefix + period))
        self._periods.add(period)

    def _lasso(self) -> Lasso:
        return self._solvers.plain(self._region, self.length, self._periods)

    def _find(self, clock: Clock) -> Witness | NoLasso:
        region = self._region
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
        """Hubs are freed last: a longer lasso may fit a base that already has them on a good course."""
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
        raise UndecidedError("the solver offered a behaviour that the evaluator rejected")

    def _fewest_conjuncts(self, lasso: Lasso, obstacle: Obstacle, clock: Clock) -> Sequence[Formula]:
        """The prover's cost grows fast with what it is given, so shrinking pays while it is cheap."""
        if lasso.length > LONG_LASSO or self._region.mending:
            return obstacle.formulas
        if known := self._prover.known_core(self._region.parts):
            return known.core
        return lasso.shrink(obstacle.formulas, clock.slice(clock.remaining / 4))


class TimedSearch(LassoSearch):
    """The same among timed lassos, for behaviours that wait or count."""

    _may_lengthen_for_a_base = False

    def __init__(self, region: Region, solvers: LassoSolvers, prover: Prover) -> None:
        super().__init__(region, solvers, prover)
        self.length = 2 * _FIRST_LENGTH
        self._in_bits = not region.recurrent

    @staticmethod
    def suits(conjuncts: Sequence[Formula]) -> bool:
        return any(each.outline.recurrent or each.outline.longest_bound >= _LONG_WAIT for each in conjuncts)

    @property
    def is_affordable(self) -> bool:
        return self.length <= _MOST_STRETCHES and super().is_affordable

    @property
    def least_seconds(self) -> float:
        """A turn that is long enough to write the lasso down, and then to solve an easy one."""
        return 0.08 + _SECONDS_PER_NODE * self.length * self._region.size

    def try_next_length(self, clock: Clock) -> Witness | NoLasso:
        """Bits come first. Where they prove hard, they and arithmetic take turns."""
        region, seconds, stalls = self._region, clock.remaining, 0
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
        """It may be too long to be confirmed."""
        return NoLasso(())


def _length_for(steps: int) -> int:
    return max(_FIRST_LENGTH, 1 << (steps - 1).bit_length())
