"""A short lasso in which a step may last long. Finding none proves nothing.

A behaviour that must outlast a long bound mostly waits, and one that counts mostly does the same again. So
each position of this lasso is a *stretch* of steps, whose number the solver chooses, and a true literal says
that its node holds at all of them. The encoding's size then follows the number of changes, and not the
bounds.

The unbounded operators cannot tell how long a stretch is, so they keep their clauses. A bounded one hands a
count of steps from each stretch to the next, forward or backward. Where that is in doubt it asks for too
much, which can only hide a behaviour. The evaluator confirms each one that is found.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Sequence

from pytest_reqsanity.logic.normal import operators as ops
from pytest_reqsanity.logic.normal.formula import Formula
from pytest_reqsanity.logic.traces.signals import Signal, signal_of_runs
from pytest_reqsanity.logic.traces.trace import Trace
from pytest_reqsanity.logic.variables import Variable
from pytest_reqsanity.solve.native.sat import NO, YES
from pytest_reqsanity.solve.native.smt import SmtSolver
from pytest_reqsanity.solve.runtime.clock import Clock

from .counts import Counts
from .lasso import Lasso
from .ramps import Growth, Ramps

#: A bound of up to this many steps is spelt out, which takes fewer clauses than counting.
_SPELT_OUT = 3
#: The longest stretch, for the arithmetic solver.
_LONGEST_COUNT = 1 << 24


class TimedLasso(Lasso):
    def __init__(
        self, length: int, longest_bound: int | None, growth: Growth | None, bases: Sequence[Trace]
    ) -> None:
        """With no `longest_bound`, the arithmetic solver does the counting. It must, if there is `growth`."""
        # Each start costs every count a comparison, and spare stretches can idle on either side of it.
        super().__init__(
            length,
            range(1, length),
            not longest_bound,
            bases,
        )
        self._counts = Counts(self.solver)
        #: For each stretch, its number of steps after the first; and a literal without which that is none.
        self._extra = [self._counts.fresh(longest_bound or _LONGEST_COUNT) for _ in range(length)]
        self._is_long = [NO, *self.solver.fresh_row(length - 1)]
        for is_long, extra in zip(self._is_long, self._extra, strict=True):
            self.solver.add([is_long, self._counts.at_most(0, [extra])])
        self._ramps = None
        if growth:
            assert isinstance(self.solver, SmtSolver)
            unknowns = [extra for extra in self._extra if isinstance(extra, tuple)]
            self._ramps = Ramps(self.solver, growth, unknowns, self._is_long, self._starts, self._recurs)
        self._steps: list[int] = []

    def solve(self, assumptions: Sequence[int], variables: Collection[Variable], clock: Clock) -> bool:
        """No number drifts unless it may have to, since other questions cannot pin one that does."""
        wishes = self._ramps.steadiness(variables) if self._ramps else []
        while not super().solve([*assumptions, *wishes], variables, clock):
            core = set(self.solver.core())
            if core.isdisjoint(wishes):
                return False
            wishes = [wish for wish in wishes if wish not in core]
        return True

    def _row(self, node: Formula, args: list[list[int]]) -> list[int]:
        op = node.op
        if self._ramps and node.atom and self._ramps.concerns(node.atom):
            return self._ramps.row(node.atom, 1 if op is ops.ATOM else -1)
        if not node.steps or (node.steps <= _SPELT_OUT and op.is_window and not op.is_existential):
            return super()._row(node, args)
        if node.steps <= _SPELT_OUT:
            return self._step_by_step(node, args[0])
        if op.is_window and op.is_existential:
            return self._deadline(node, args[0])
        return self._promise(node, args[0])

    def _step_by_step(self, node: Formula, operand: list[int]) -> list[int]:
        solver, row = self.solver, operand
        for _ in range(node.steps):
            is_future = node.op.is_future
            moved = self._next(row, 1) if is_future else self._yesterday(row, 1, self._before_start(node.op))
            # Within a long stretch, the neighbouring step is in the stretch too.
            row = [
                solver.all_of([beyond, solver.any_of([-is_long, here])])
                for beyond, is_long, here in zip(moved, self._is_long, row, strict=True)
            ]
            if node.op.is_window:
                row = [solver.any_of(pair) for pair in zip(operand, row, strict=True)]
        return row

    def _handovers(self, node: Formula) -> Iterator[tuple[int, int, int]]:
        """Each stretch, the one beyond it in the node's direction, and the literal under which it is."""
        pairs = [(step, step + 1, YES) for step in range(self.length - 1)]
        pairs += [(self.length - 1, start, chosen) for start, chosen in self._starts.items()]
        for earlier, later, guard in pairs:
            yield (earlier, later, guard) if node.op.is_future else (later, earlier, guard)

    def _deadline(self, node: Formula, operand: list[int]) -> list[int]:
        """Counts the steps from a stretch's near end to where the operand holds."""
        add, at_most = self.solver.add, self._counts.at_most
        row = self.solver.fresh_row(self.length)
        distance = [self._counts.fresh(node.steps) for _ in row]
        for literal, own in zip(row, distance, strict=True):
            add([-literal, at_most(node.steps, [own])])
        for here, beyond, guard in self._handovers(node):
            nearer = at_most(-1, [distance[beyond], self._extra[here]], [distance[here]])
            add([-guard, -row[here], operand[here], row[beyond]])
            add([-guard, -row[here], operand[here], nearer])
        if node.op.is_past:
            add([-row[0], operand[0]])
        return row

    def _promise(self, node: Formula, operand: list[int]) -> list[int]:
        """Counts the steps beyond a stretch that are owed the operand. A shift is excused the first ones."""
        add, at_most, extra = self.solver.add, self._counts.at_most, self._extra
        row, owes = self.solver.fresh_row(self.length), self.solver.fresh_row(self.length)
        owed = [self._counts.fresh(node.steps) for _ in row]
        excused = [self._counts.fresh(node.steps) for _ in row] if node.op.is_shift else []
        pays = list(operand)
        for step, own in enumerate(excused):
            pays[step] = self.solver.all_of([operand[step], at_most(0, [own])])
        for step, literal in enumerate(row):
            add([-literal, at_most(-node.steps, [], [owed[step]])])
            add([owes[step], at_most(0, [owed[step]])])
            too_soon = at_most(node.steps - 1, [excused[step], extra[step]]) if excused else NO
            add([-literal, pays[step], too_soon])
        for here, beyond, guard in self._handovers(node):
            add([-guard, -owes[here], at_most(1, [owed[here]], [owed[beyond], extra[beyond]])])
            too_soon = at_most(-1, [excused[beyond], extra[beyond]], [excused[here]]) if excused else NO
            add([-guard, -owes[here], pays[beyond], too_soon])
        if node.op is ops.YESTERDAY:
            add([-owes[0]])
        return row

    def _following(self, variable: Variable, course: Signal) -> int:
        follows = super()._following(variable, course)
        for is_long in self._is_long[: course.start + 1 if course.period == 1 else None]:
            self.solver.add([-follows, -is_long])
        if self._ramps:
            for wish in self._ramps.steadiness([variable]):
                self.solver.add([-follows, wish])
        return follows

    def _read(self, variables: Iterable[Variable]) -> Trace:
        self._steps = [1 + self._counts.value(extra) for extra in self._extra]
        return super()._read(variables)

    def _signal(self, variable: Variable, preferred: Signal, start: int) -> Signal:
        if self._ramps and variable in self._ramps.growth.variables:
            return self._ramps.read(variable, self._steps, start)
        values = self.columns.read(variable, preferred)
        runs = [(steps, value, 0) for steps, value in zip(self._steps, values, strict=True)]
        return signal_of_runs(runs[:start], runs[start:])
