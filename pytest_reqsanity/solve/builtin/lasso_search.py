"""The search for a witness to one question, among lassos of doubling length.

This is bounded model checking (Biere, Cimatti, Clarke and Zhu, "Symbolic Model Checking without
BDDs"), with no model, and on a `Region` in place of the whole subset. At one length it goes round a
loop: if pinned variables are in the way it frees them, and if the trace breaks formulas outside the
region it takes those in. Each round enlarges the region, so the loop ends.

A trace is returned only once the evaluator has confirmed it on the whole subset and the goal. Finding
no lasso proves nothing: it only names the conjuncts that are worth handing to the prover.
"""

from __future__ import annotations

from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

from pytest_reqsanity.logic.evaluate import holds
from pytest_reqsanity.logic.formula import TRUE, Formula
from pytest_reqsanity.logic.trace import Trace
from pytest_reqsanity.solve.bounded.lasso import Lasso, Obstacle
from pytest_reqsanity.solve.pool import Pool
from pytest_reqsanity.solve.runtime.clock import Clock
from pytest_reqsanity.solve.runtime.errors import OutOfTimeError, UndecidedError
from pytest_reqsanity.solve.subsets import members
from pytest_reqsanity.solve.verdicts import Witness

from .prover import Prover
from .region import Region

_FIRST_LENGTH = 4
#: Up to this length the loop may start anywhere, whatever the time bounds.
SHORT_LASSO = 32
#: Past this length, each call of the solver is a long search.
LONG_LASSO = 128
#: Steps times formula nodes, beyond which a lasso is not worth writing down.
_LARGEST_ENCODING = 4_000_000
#: Encoding a variable costs about as much as carrying it through this many calls of the solver.
_CALLS_PER_ENCODING = 60


class NoLasso(NamedTuple):
    #: No lasso of the length that was tried satisfies these.
    conjuncts: Sequence[Formula]


class LassoSearch:
    def __init__(self, region: Region, solvers: LassoSolvers, prover: Prover) -> None:
        self._region, self._solvers, self._prover = region, solvers, prover
        prefix, period = region.pool.base.trace.shape([*region.free, *region.pinned])
        self._base_is_constant = prefix + period == 1
        #: The length to try next. Pinned variables follow the base, so it starts at the base's.
        self.length = _length_for(min(prefix + period, SHORT_LASSO))
        #: Loop lengths that are likely to be needed.
        self._periods = {period}

    @property
    def is_affordable(self) -> bool:
        return self.length * self._region.size <= _LARGEST_ENCODING

    def constant_base(self, clock: Clock) -> Witness | None:
        """A constant trace makes the best base, since a lasso of any shape can be pinned to it."""
        if self._region.goal is TRUE and self._base_is_constant:
            with suppress(OutOfTimeError):
                found = self._find(1, clock.slice(clock.remaining / 8))
                if isinstance(found, Witness):
                    return found
        return None

    def try_next_length(self, clock: Clock) -> Witness | NoLasso:
        found = self._find(self.length, clock)
        self.length *= 2
        return found

    def make_room_for(self, prefix: int, period: int) -> None:
        """Skips the lengths that are too short for a lasso of this shape."""
        self.length = max(self.length, _length_for(prefix + period))
        self._periods.add(period)

    def _find(self, length: int, clock: Clock) -> Witness | NoLasso:
        region = self._region
        while True:
            lasso = self._solvers.for_region(region, length, self._periods)
            found = lasso.find(region.parts, region.free, region.pinned, clock)
            if isinstance(found, Trace):
                witness = region.pool.judge_patch(found)
                broken = witness.violated & region.subset
                if not broken and holds(region.goal, found):
                    return witness
                if not region.take(members(broken)):
                    raise UndecidedError("the solver offered a behaviour that the evaluator rejected")
            elif found.pinned:
                region.widen(found.pinned)
            else:
                return NoLasso(self._fewest_conjuncts(lasso, found, clock))

    def _fewest_conjuncts(self, lasso: Lasso, obstacle: Obstacle, clock: Clock) -> Sequence[Formula]:
        """The prover's cost grows fast with what it is given, so shrinking pays while it is cheap."""
        if lasso.length > LONG_LASSO:
            return obstacle.formulas
        if known := self._prover.known_core(self._region.parts):
            return known.core
        return lasso.shrink(obstacle.formulas, clock.slice(clock.remaining / 4))


class _Shape(NamedTuple):
    length: int
    loop_starts: tuple[int, ...]
    relational: bool


@dataclass
class _KeptSolver:
    lasso: Lasso
    #: Variables that only earlier questions needed, summed over the calls that have carried them.
    wasted_work: int = 0


class LassoSolvers:
    """An incremental solver for each shape of lasso on one base, which the questions share.

    Sharing saves encoding a formula again, but each call then carries the formulas of earlier questions.
    A solver is replaced once that has cost as much as encoding afresh would.
    """

    def __init__(self, pool: Pool) -> None:
        self._base = pool.base.trace
        self._kept: dict[_Shape, _KeptSolver] = {}

    def for_region(self, region: Region, length: int, periods: Collection[int]) -> Lasso:
        shape = _Shape(length, _loop_starts(region, length, periods), region.relational)
        if kept := self._kept.get(shape):
            needed = length * region.size // 2
            kept.wasted_work += max(kept.lasso.solver.size - needed, 0)
            if kept.wasted_work <= _CALLS_PER_ENCODING * needed:
                return kept.lasso
        if length > SHORT_LASSO:  # Long lassos take much memory, so only the newest is kept.
            self._kept = {key: each for key, each in self._kept.items() if key.length <= LONG_LASSO}
        self._kept[shape] = _KeptSolver(Lasso(*shape, self._base))
        return self._kept[shape].lasso


def _length_for(steps: int) -> int:
    return max(_FIRST_LENGTH, 1 << (steps - 1).bit_length())


def _loop_starts(region: Region, length: int, periods: Collection[int]) -> tuple[int, ...]:
    """Every step, unless long bounds would have to wrap round each of them."""
    if length > SHORT_LASSO and any(node.steps > 8 for part in region.parts for node in part.outline.nodes):
        lengths = {1, 2, 12, length // 2, length, *periods}
        return tuple(sorted(length - period for period in lengths if period <= length))
    return tuple(range(length))
