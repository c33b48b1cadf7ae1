"""The built-in engine: can a subset of the pool hold together with a goal?

It looks for lassos of doubling length. Where there is none, it hands the few formulas that were in
the way to the prover, which either refutes them or shows how long a lasso they need. Both sides get
more time in each round, so that neither can starve the other.
"""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from itertools import count

from pytest_reqsanity.logic.evaluate import holds
from pytest_reqsanity.logic.formula import TRUE, Formula
from pytest_reqsanity.logic.trace import Trace
from pytest_reqsanity.solve.backend import UndecidedError
from pytest_reqsanity.solve.bounded.lasso import Lasso, Obstacle
from pytest_reqsanity.solve.pool import Answer, Core, Pool, Witness, confirms
from pytest_reqsanity.solve.runtime.clock import Clock, OutOfTimeError
from pytest_reqsanity.solve.subsets import members

from .prover import Prover
from .region import Region

_FIRST_LENGTH = 4
_FIRST_SECONDS = 0.05
#: Steps times formula nodes, beyond which a lasso is not worth writing down.
_LARGEST_LASSO = 4_000_000
#: Up to this length the loop may start anywhere, whatever the time bounds.
_SHORT_LASSO = 32
#: Encoding a variable costs about as much as carrying it through this many calls of the solver.
_CALLS_PER_ENCODING = 60

_Shape = tuple[int, tuple[int, ...], bool]


class Search:
    def __init__(self, pool: Pool) -> None:
        self.pool = pool
        self._prover = Prover()
        self._lassos: dict[_Shape, Lasso] = {}
        self._ballast: dict[_Shape, int] = {}

    def rebase(self, base: Witness) -> None:
        self.pool.rebase(base)
        self._lassos.clear()

    def decide(self, subset: int, goal: Formula, clock: Clock) -> Answer:
        region = Region(self.pool, subset, goal)
        prefix, period = self.pool.base.trace.shape([*region.free, *region.pinned])
        length, periods = _length_for(min(prefix + period, _SHORT_LASSO)), {period}
        if goal is TRUE and prefix + period == 1:
            # A constant trace makes the best base, since a lasso of any shape can be pinned to it.
            with suppress(OutOfTimeError):
                found = self._find_lasso(region, subset, goal, 1, periods, clock.slice(clock.remaining / 8))
                if isinstance(found, Witness):
                    return found
        suspects: Sequence[Formula] = ()
        prover_is_stuck = False
        for round_number in count():
            clock.check()
            seconds = _FIRST_SECONDS * 2 ** min(round_number, 30)
            attempt = clock.slice(4 * seconds)
            with suppress(OutOfTimeError):
                while length * region.size <= _LARGEST_LASSO:
                    found = self._find_lasso(region, subset, goal, length, periods, attempt)
                    if isinstance(found, Witness):
                        return found
                    suspects, length = found, 2 * length
                    # Most obstacles are quickly decided. While the prover is stuck, cheap lengths go first.
                    if not prover_is_stuck or attempt.remaining < 3.5 * seconds:
                        break
            verdict = self._prove(
                region, subset, goal, suspects or list(region.parts), length, seconds, clock
            )
            if isinstance(verdict, Witness | Core):
                return verdict
            prover_is_stuck = verdict is None
            if verdict is not None:
                length = max(length, _length_for(sum(verdict)))
                periods.add(verdict[1])
            if length * region.size > _LARGEST_LASSO and seconds > clock.remaining:
                clock.check()
                break
        raise UndecidedError("neither a behaviour nor a proof was found within the solver's size limits")

    def _find_lasso(
        self, region: Region, subset: int, goal: Formula, length: int, periods: set[int], clock: Clock
    ) -> Witness | Sequence[Formula]:
        """A witness, or conjuncts that no lasso of this length satisfies."""
        while True:
            lasso = self._lasso_for(region, length, periods)
            found = lasso.find(region.parts, region.free, region.pinned, clock)
            if isinstance(found, Obstacle):
                if not found.pinned:
                    if length > 4 * _SHORT_LASSO:  # each step of shrinking would be a long search
                        return found.formulas
                    known = self._prover.known_core(region.parts)
                    return known or lasso.shrink(found.formulas, clock.slice(clock.remaining / 4))
                region.widen(found.pinned)
                continue
            witness = self.pool.judge_patch(found)
            if not witness.violated & subset and holds(goal, found):
                return witness
            if not region.take(members(witness.violated & subset)):
                raise UndecidedError("the solver offered a behaviour that the evaluator rejected")

    def _prove(
        self,
        region: Region,
        subset: int,
        goal: Formula,
        suspects: Sequence[Formula],
        length: int,
        seconds: float,
        clock: Clock,
    ) -> Answer | tuple[int, int] | None:
        """An answer; or the prefix and the period of a lasso that satisfies the suspects."""
        shape = None
        suspects = list(suspects)
        while True:
            verdict = self._prover.known_core(suspects) or self._prover.decide(
                suspects, length, seconds, clock
            )
            if verdict is None:
                return shape
            if not isinstance(verdict, Trace):
                return Core(region.owners(verdict))
            patch = Trace(verdict.signals, self.pool.base.trace)
            witness = self.pool.judge_patch(patch)
            if not witness.violated & subset and confirms(goal, patch):
                return witness
            shape = verdict.shape(verdict.signals)
            if sum(shape) <= _SHORT_LASSO and length <= 4 * _SHORT_LASSO:
                return shape
            # Long lassos are dear, so first see whether the prover can take in what its trace broke.
            region.take(members(witness.violated & subset))
            broken = [part for part in region.parts if not confirms(part, patch)]
            if set(suspects).issuperset(broken):
                return shape
            suspects += broken

    def _lasso_for(self, region: Region, length: int, periods: set[int]) -> Lasso:
        """The solver of this shape; a new one once the formulas of earlier questions weigh too much."""
        shape = length, _loop_starts(region, length, periods), region.relational
        lasso = self._lassos.get(shape)
        if lasso is not None:
            needed = length * region.size // 2
            self._ballast[shape] += max(lasso.solver.size - needed, 0)
            if self._ballast[shape] <= _CALLS_PER_ENCODING * needed:
                return lasso
        if length > _SHORT_LASSO:
            self._lassos = {key: kept for key, kept in self._lassos.items() if key[0] <= 4 * _SHORT_LASSO}
        self._ballast[shape] = 0
        lasso = self._lassos[shape] = Lasso(*shape, self.pool.base.trace)
        return lasso


def _length_for(steps: int) -> int:
    return max(_FIRST_LENGTH, 1 << (steps - 1).bit_length())


def _loop_starts(region: Region, length: int, periods: set[int]) -> tuple[int, ...]:
    """Every step, unless long bounds would have to wrap round each of them."""
    if length > _SHORT_LASSO and any(node.steps > 8 for part in region.parts for node in part.outline.nodes):
        lengths = {1, 2, 12, length // 2, length, *periods}
        return tuple(sorted(length - period for period in lengths if period <= length))
    return tuple(range(length))
