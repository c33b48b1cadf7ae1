"""An incremental solver for each shape of lasso, which the questions share.

Sharing saves encoding a formula again, but each call then carries the formulas of earlier questions. A solver
is replaced once that has cost as much as encoding afresh would.
"""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from pytest_reqsanity.logic.traces.trace import Trace
from pytest_reqsanity.solve.bounded.lasso import Lasso
from pytest_reqsanity.solve.bounded.ramps import Growth
from pytest_reqsanity.solve.bounded.timed_lasso import TimedLasso
from pytest_reqsanity.solve.verdicts import Witness

from .region import Region

#: Up to this length the loop may start anywhere, whatever the time bounds.
SHORT_LASSO = 32
#: Past this length, each call of the solver is a long search.
LONG_LASSO = 128
#: Encoding a variable costs about as much as carrying it through this many calls of the solver.
_CALLS_PER_ENCODING = 60
#: A timed lasso has about this many times the variables of a plain one.
_TIMED_WEIGHT = 6
#: Each holds an arithmetic solver, or many counts.
_MOST_TIMED = 4
#: From this bound on, the counting is left to arithmetic.
_MOST_IN_BITS = 1 << 12


class _PlainShape(NamedTuple):
    """The shape of a plain lasso, as the first arguments of `Lasso`."""

    length: int
    loop_starts: tuple[int, ...]
    recurrent: bool


class _TimedShape(NamedTuple):
    """The shape of a timed lasso, as the first arguments of `TimedLasso`."""

    length: int
    longest_bound: int | None
    growth: Growth | None


@dataclass
class _KeptSolver:
    """A solver, and the account by which it is replaced."""

    lasso: Lasso
    #: Variables that only earlier questions needed, summed over the calls that have carried them.
    wasted_work: int = 0
    #: Variables for the largest question so far. Another like it would have to encode them again.
    most_needed: int = 0


class LassoSolvers:
    """The solvers for one list of base traces, by shape. A new base trace needs a new `LassoSolvers`."""

    def __init__(self, bases: Sequence[Witness]) -> None:
        self.bases: list[Trace] = [base.trace for base in bases]
        #: The steps that it takes to pin anything to any base trace but the first.
        self.longest_base = max((sum(each.shape(each.signals)) for each in self.bases[1:]), default=0)
        self._kept: dict[_PlainShape | _TimedShape, _KeptSolver] = {}

    def plain(self, region: Region, length: int, periods: Collection[int]) -> Lasso:
        """Return a solver for lassos of `length` steps, which allows loops of these `periods`."""
        shape = _PlainShape(length, _loop_starts(region, length, periods), region.recurrent)
        if lasso := self._reused(shape, length * region.size // 2):
            return lasso
        if length > SHORT_LASSO:  # Long lassos take much memory, so only the newest is kept.
            self._kept = {key: each for key, each in self._kept.items() if key.length <= LONG_LASSO}
        self._kept[shape] = _KeptSolver(Lasso(*shape, self.bases))
        return self._kept[shape].lasso

    def timed(self, region: Region, length: int, in_bits: bool) -> Lasso:
        """Return a solver for timed lassos of `length` stretches.

        It counts `in_bits` if the region allows. That is many times quicker than arithmetic, but now and then
        it never ends.
        """
        longest = max(part.outline.longest_bound for part in region.parts)
        growth = Growth.of(region.parts) if region.recurrent else None
        in_bits = in_bits and not growth and longest < _MOST_IN_BITS
        shape = _TimedShape(length, (1 << longest.bit_length()) - 1 if in_bits else None, growth)
        if lasso := self._reused(shape, _TIMED_WEIGHT * length * region.size // 2):
            return lasso
        for old in [key for key in self._kept if isinstance(key, _TimedShape)][: -_MOST_TIMED + 1]:
            del self._kept[old]
        self._kept[shape] = _KeptSolver(TimedLasso(*shape, self.bases))
        return self._kept[shape].lasso

    def _reused(self, shape: _PlainShape | _TimedShape, needed: int) -> Lasso | None:
        """Return the kept solver of this shape, or None if there is none or it has wasted too much work.

        `needed` is about how many of the solver's variables the question would need by itself.
        """
        if kept := self._kept.get(shape):
            kept.wasted_work += max(kept.lasso.solver.size - needed, 0)
            kept.most_needed = max(kept.most_needed, needed)
            if kept.wasted_work <= _CALLS_PER_ENCODING * kept.most_needed:
                return kept.lasso
        return None


def _loop_starts(region: Region, length: int, periods: Collection[int]) -> tuple[int, ...]:
    """Return the steps at which the loop may start.

    That is every step, unless long bounds would have to wrap round each of them.
    """
    if length > SHORT_LASSO and any(part.outline.longest_bound > 8 for part in region.parts):
        # Besides the periods that are known to be needed: 12 has room for loops of 3, 4 and 6 steps too.
        lengths = {1, 2, 12, length // 2, length, *periods}
        return tuple(sorted(length - period for period in lengths if period <= length))
    return tuple(range(length))
