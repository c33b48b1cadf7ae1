"""Formulas as clauses over a fixed number of steps.

Each node gets a row of literals, and a true literal implies that the node holds at that step. The converse
is not needed, since in negation normal form no node is ever wanted false. So the clauses of a formula that
is not selected constrain nothing.

What lies before the first step and after the last is left to the subclasses: a lasso closes the loop, and a
window assumes the best. See Biere et al., "Linear Encodings of Bounded LTL Model Checking".
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Sequence
from functools import partial

from pytest_reqsanity.logic.normal import formula as nf
from pytest_reqsanity.logic.normal import operators as ops
from pytest_reqsanity.logic.normal.formula import Atom, Formula
from pytest_reqsanity.logic.normal.operators import Operator
from pytest_reqsanity.logic.variables import Variable
from pytest_reqsanity.solve.native.sat import NO, YES, ClauseSolver, SatSolver
from pytest_reqsanity.solve.native.smt import SmtSolver
from pytest_reqsanity.solve.runtime.clock import Clock

from .columns import Columns


class Unrolling:
    """The clauses of formulas over `length` steps, in one incremental solver.

    As it stands, it assumes the best of the time after the last step. `Lasso` overrides the four methods that
    say so.
    """

    #: Whether step 0 is the start of time. If not, anything may have happened before it.
    anchored = True

    def __init__(self, length: int, recurrent: bool) -> None:
        """Start with no formulas. The solver knows arithmetic only if they will be `recurrent`."""
        self.length = length
        self.solver: ClauseSolver = SmtSolver() if recurrent else SatSolver()
        self.columns = Columns(self.solver, length)
        self._rows: dict[Formula, list[int]] = {}
        self._selectors: dict[Formula, int] = {}

    def selector(self, formula: Formula, clock: Clock) -> int:
        """Return a literal of the formula's own that makes it hold at step 0."""
        selector = self._selectors.get(formula)
        if selector is None:
            # Most requirements are `G` of a clause, which needs no gates of its own.
            body, steps = (formula.args[0], self.length) if formula.op is ops.ALWAYS else (formula, 1)
            choices = body.args if body.op is ops.OR else (body,)
            if formula.op is ops.EVENTUALLY:
                clauses: Iterable[Iterable[int]] = [self._encode(formula.args, clock)[0] + self._later()]
            else:
                clauses = list(zip(*self._encode(choices, clock), strict=True))[:steps]
            selector = self._selectors[formula] = self.solver.fresh()
            for clause in clauses:
                self.solver.add([-selector, *clause])
        return selector

    def solve(self, assumptions: Sequence[int], variables: Collection[Variable], clock: Clock) -> bool:
        """Return whether the assumptions have a model in which these variables have values."""
        skeleton = self.columns.skeleton
        # Invariant: only steps that no numbers fit have been forbidden. Each round forbids another, of
        # finitely many.
        while self.solver.solve(assumptions, clock):
            if not skeleton.groups or skeleton.is_met(variables, clock):
                return True
        return False

    def _later(self) -> list[int]:
        """Return literals for "it happens at a step that is not shown", if there can be one."""
        return [YES]

    def _after_end(self, condition: Callable[[int], int]) -> int:
        """Return a literal that implies `condition(start)`, where `start` is the step after the last."""
        return YES

    def _in_the_loop(self, row: list[int]) -> int:
        """Return a literal that implies that the row holds at some step that recurs."""
        return YES

    def _revisits(self, lookback: int) -> Iterable[tuple[int, int, int]]:
        """Return the times in later turns of the loop that look back into earlier ones.

        Each is a guard, the loop's start under that guard, and the time.
        """
        return ()

    def _step_at(self, time: int, start: int) -> int:
        """Return the step that is shown at this time, if the loop begins at `start`."""
        return time if time < self.length else start + (time - start) % (self.length - start)

    def _encode(self, formulas: Sequence[Formula], clock: Clock) -> list[list[int]]:
        """Return each formula's row, adding the clauses of the nodes that are new."""
        rows = self._rows
        for node in nf.postorder(formulas, skip=rows.__contains__):
            if self.length > 32:  # a short row is too quick to be worth a look at the clock
                clock.check()
            rows[node] = self._row(node, [rows[arg] for arg in node.args])
        return [rows[formula] for formula in formulas]

    def _row(self, node: Formula, args: list[list[int]]) -> list[int]:
        """Return a literal for each step that implies the node there, given its operands' rows."""
        op = node.op
        if node.atom is not None:
            sign = 1 if op is ops.ATOM else -1
            if node.atom.summands and isinstance(self.solver, SmtSolver):
                return self._relation(node.atom, sign)
            return [sign * literal for literal in self.columns.row(node.atom)]
        if op in (ops.AND, ops.OR):
            gate = self.solver.all_of if op is ops.AND else self.solver.any_of
            return [gate(column) for column in zip(*args, strict=True)]
        if not args:
            return [YES if op is ops.TRUE else NO] * self.length
        if op is ops.NEXT:
            return self._next(args[0], node.steps)
        if op in (ops.WITHIN, ops.THROUGHOUT):
            return self._future_window(op, args[0], node.steps)
        if op in (ops.WITHIN_PAST, ops.THROUGHOUT_PAST):
            return self._past_window(op, args[0], node.steps)
        if op in (ops.YESTERDAY, ops.WEAK_YESTERDAY):
            return self._yesterday(args[0], node.steps, self._before_start(op))
        if op in (ops.SINCE, ops.TRIGGERED):
            return self._since(op, *args)
        if op in (ops.UNTIL, ops.RELEASE):
            return self._until(op, *args)
        if op in (ops.EVENTUALLY, ops.ALWAYS):
            return self._until(op, [YES if op.is_existential else NO] * self.length, args[0])
        raise NotImplementedError(op)

    def _before_start(self, op: Operator) -> int:
        """Return the literal that a past operator sees before step 0."""
        return NO if op.is_existential and self.anchored else YES

    def _next(self, row: list[int], steps: int) -> list[int]:
        """Return the row as it is so many steps later."""

        def at(time: int, start: int) -> int:
            return row[self._step_at(time, start)]

        late = range(max(steps, self.length), steps + self.length)
        return row[steps:] + [self._after_end(partial(at, time)) for time in late]

    def _unfold(self, op: Operator, own: list[int], left: int, right: int, neighbour: int) -> None:
        """Add one step of an until, a since or their duals, which must hold if `own` are all false."""
        if op.is_existential:
            if left != YES:
                self.solver.add([*own, right, left])
            self.solver.add([*own, right, neighbour])
        else:
            self.solver.add([*own, right])
            self.solver.add([*own, left, neighbour])

    def _until(self, op: Operator, left: list[int], right: list[int]) -> list[int]:
        """Return the row of an unbounded future operator. What is put off must come true in the loop."""
        row = self.solver.fresh_row(self.length)
        goes_on = [] if op is ops.EVENTUALLY else [self._after_end(row.__getitem__)]
        if op in (ops.UNTIL, ops.EVENTUALLY):
            goes_on.append(self._in_the_loop(right))
        for step, following in enumerate([*row[1:], self.solver.all_of(goes_on)]):
            self._unfold(op, [-row[step]], left[step], right[step], following)
        return row

    def _since(self, op: Operator, left: list[int], right: list[int]) -> list[int]:
        row = self.solver.fresh_row(self.length)
        for step, previous in enumerate([self._before_start(op), *row[:-1]]):
            self._unfold(op, [-row[step]], left[step], right[step], previous)
        for guard, start, _ in self._revisits(1):
            self._unfold(op, [-guard, -row[start]], left[start], right[start], row[-1])
        return row

    def _future_window(self, op: Operator, operand: list[int], steps: int) -> list[int]:
        """Return the row of a bounded `F` or `G`, whose window goes on in the loop past the last step."""
        gate = self.solver.any_of if op is ops.WITHIN else self.solver.all_of
        ranges, last = Ranges(operand, gate), self.length - 1
        wrapped: dict[int, int] = {}

        def from_start(overhang: int, start: int) -> int:
            return ranges.over(start, min(start + overhang, last))

        row = []
        for step in range(self.length):
            literal = ranges.over(step, min(step + steps, last))
            overhang = min(step + steps - self.length, last)
            if overhang >= 0:
                if overhang not in wrapped:
                    wrapped[overhang] = self._after_end(partial(from_start, overhang))
                literal = gate([literal, wrapped[overhang]])
            row.append(literal)
        return row

    def _looking_back(self, lookback: int, truth: Callable[[int, int], int]) -> list[int]:
        """Return the row of a node that reads up to `lookback` earlier steps.

        `truth` gives its literal at a time, given the loop's start. It is required on every turn of the loop.
        """
        row = self.solver.fresh_row(self.length)
        for step, literal in enumerate(row):
            self.solver.add([-literal, truth(step, 0)])
        for guard, start, time in self._revisits(lookback):
            self.solver.add([-guard, -row[self._step_at(time, start)], truth(time, start)])
        return row

    def _yesterday(self, operand: list[int], steps: int, before: int) -> list[int]:
        """Return the row as it was so many steps earlier, with `before` for the steps before the first."""

        def truth(time: int, start: int) -> int:
            return operand[self._step_at(time - steps, start)] if time >= steps else before

        return self._looking_back(steps, truth)

    def _past_window(self, op: Operator, operand: list[int], steps: int) -> list[int]:
        gate = self.solver.any_of if op is ops.WITHIN_PAST else self.solver.all_of
        ranges, last = Ranges(operand, gate), self.length - 1

        def truth(time: int, start: int) -> int:
            parts = [ranges.over(max(time - steps, 0), min(time, last))]
            if time > last:
                parts.append(ranges.over(start, min(start + time - self.length, last)))
            if time < steps:
                parts.append(self._before_start(op))
            return gate(parts)

        return self._looking_back(steps, truth)

    def _relation(self, atom: Atom, sign: int) -> list[int]:
        """Return the row of a comparison of several values, or of its negation if `sign` is -1."""

        def truth(time: int, start: int) -> int:
            times = [time - summand.delay for summand in atom.summands]
            steps = [self._step_at(max(each, 0) if self.anchored else each, start) for each in times]
            return sign * self.columns.comparison(atom, steps)

        return self._looking_back(atom.lookback, truth)


class Ranges:
    """Gates over ranges of one row of literals, at a cost that does not grow with the range.

    A range is cut at the roundest step number inside it, into a suffix of one block and a prefix of the next.
    Ranges of one width share those chains, so a sliding window costs a few gates for each step. The prefix
    and the suffix cover the range exactly, so the gate means what a flat one would.
    """

    def __init__(self, row: Sequence[int], gate: Callable[[Sequence[int]], int]) -> None:
        self._row = row
        self._gate = gate
        self._chains: dict[tuple[int, int], list[int]] = {}
        self._known: dict[tuple[int, int], int] = {}

    def over(self, first: int, last: int) -> int:
        """Return the gate over the steps from `first` to `last`, inclusive."""
        found = self._known.get((first, last))
        if found is None:
            if last - first < 6:  # so short a range is smaller as one flat gate
                found = self._gate(self._row[first : last + 1])
            else:
                shift = (first ^ last).bit_length() - 1
                cut = last >> shift << shift
                found = self._gate([self._chain(cut - 1, first, -1), self._chain(cut, last, 1)])
            self._known[first, last] = found
        return found

    def _chain(self, origin: int, end: int, direction: int) -> int:
        """Return the gate over the steps from `origin` to `end`, extending the chain that starts there."""
        chain = self._chains.setdefault((origin, direction), [self._row[origin]])
        distance = abs(end - origin)
        while len(chain) <= distance:
            chain.append(self._gate([chain[-1], self._row[origin + direction * len(chain)]]))
        return chain[distance]
