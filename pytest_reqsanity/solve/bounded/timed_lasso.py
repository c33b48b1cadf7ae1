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
from typing import TypeAlias

from pytest_reqsanity.logic.normal import operators as ops
from pytest_reqsanity.logic.normal.formula import Formula
from pytest_reqsanity.logic.traces.signals import Signal, signal_of_runs
from pytest_reqsanity.logic.traces.trace import Trace
from pytest_reqsanity.logic.variables import Variable, variable
from pytest_reqsanity.solve.digits import sum_at_most
from pytest_reqsanity.solve.native.sat import NO, YES, ClauseSolver
from pytest_reqsanity.solve.native.smt import SmtSolver
from pytest_reqsanity.solve.runtime.clock import Clock

from .lasso import Lasso
from .ramps import Growth, Ramps

#: A bound of up to this many steps is spelt out, which takes fewer clauses than counting.
_SPELT_OUT = 3
#: The longest stretch, for the arithmetic solver.
_LONGEST_COUNT = 1 << 24
#: For the arithmetic solver, an unknown of its own; for the SAT solver, bits, the lowest first.
Count: TypeAlias = tuple[Variable, int] | list[int]
#: No user's number has labels, so this keeps made-up ones apart from theirs.
_COUNT = ("count",)


class TimedLasso(Lasso):
    """A lasso of `length` stretches. The first is a single step, and lies before the loop."""

    def __init__(
        self, length: int, longest_bound: int | None, growth: Growth | None, bases: Sequence[Trace]
    ) -> None:
        """Encode the stretches, with counts in bits that reach `longest_bound`.

        With no `longest_bound`, the arithmetic solver does the counting. It must, if there is `growth`.
        """
        # Each start costs every count a comparison, and spare stretches can idle on either side of it.
        super().__init__(length, range(1, length), not longest_bound, bases)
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
        """Return whether there is a model, preferring one in which no number drifts.

        Other questions cannot pin a number that does.
        """
        preferences = self._ramps.steadiness(variables) if self._ramps else []
        # Invariant: each preference that was dropped took part in a refutation. Each round drops some.
        while not super().solve([*assumptions, *preferences], variables, clock):
            core = set(self.solver.core())
            if core.isdisjoint(preferences):
                return False
            preferences = [each for each in preferences if each not in core]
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
        """Return the row of a short shift or deadline, spelt out one step at a time."""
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
        """Yield each stretch, the next in the node's direction, and the literal under which it is next."""
        pairs = [(step, step + 1, YES) for step in range(self.length - 1)]
        pairs += [(self.length - 1, start, chosen) for start, chosen in self._starts.items()]
        for earlier, later, guard in pairs:
            yield (earlier, later, guard) if node.op.is_future else (later, earlier, guard)

    def _deadline(self, node: Formula, operand: list[int]) -> list[int]:
        """Return the row of a bounded `F` or `O`.

        It counts the steps from a stretch's near end to where the operand holds.
        """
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
        """Return the row of a bounded `G` or `H`, or of a shift.

        It counts the steps beyond a stretch that are owed the operand. A shift is excused the first ones.
        """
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

    def _following(self, variable: Variable, target: Signal) -> int:
        follows = super()._following(variable, target)
        for is_long in self._is_long[: target.start + 1 if target.period == 1 else None]:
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


class Counts:
    """Whole numbers of steps, from zero up, as unknowns of a SAT solver or of the arithmetic solver."""

    def __init__(self, solver: ClauseSolver) -> None:
        self._solver = solver
        self._made = 0

    def fresh(self, greatest: int) -> Count:
        """Return a new count that can be as large as `greatest`, and perhaps twice that."""
        self._made += 1
        if isinstance(self._solver, SmtSolver):
            return variable("", "int", _COUNT, 0, greatest), self._made
        return self._solver.fresh_row(greatest.bit_length())

    def at_most(self, limit: int, added: Sequence[Count], taken: Sequence[Count] = ()) -> int:
        """Return a literal that implies that the `added` counts, less the `taken`, are within the limit."""
        terms = [(count, 1) for count in added] + [(count, -1) for count in taken]
        if isinstance(self._solver, SmtSolver):
            unknowns = [(*count, factor) for count, factor in terms if isinstance(count, tuple)]
            return self._solver.comparison(unknowns, "<=", limit)
        numbers = [(count, factor) for count, factor in terms if isinstance(count, list)]
        return sum_at_most(numbers, limit, self._choose, (NO, YES))

    def value(self, count: Count) -> int:
        """Return the count's value in the last model."""
        if isinstance(count, list):
            return sum(bit << place for place, bit in enumerate(self._solver.values(count)))
        assert isinstance(self._solver, SmtSolver)
        return int(self._solver.number(*count))

    def _choose(self, bit: int, then: int, otherwise: int) -> int:
        """Return a literal that implies `then` if the bit is set, and `otherwise` if not."""
        gate = self._solver.fresh()
        if then != YES:
            self._solver.add([-gate, -bit, then])
        if otherwise != YES:
            self._solver.add([-gate, bit, otherwise])
        return gate
