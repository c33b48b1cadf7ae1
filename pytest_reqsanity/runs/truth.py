"""Where a formula is sure to hold, on a run that ends.

Whatever lies past the end is unknown, and unknowns combine as in Kleene's logic. A formula has negations
only on its atoms, so where it is true follows from where its operands are true, and one row of bits is
enough. It is false wherever its negation is true, and unknown elsewhere.

A longer run can only turn unknowns into verdicts. So the first step by which a formula is true is found by
halving, and the run's length is all that its cost depends on.
"""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Callable, Container

from pytest_reqsanity.logic.normal import operators as ops
from pytest_reqsanity.logic.normal.formula import Atom, Formula, postorder
from pytest_reqsanity.logic.normal.operators import Operator
from pytest_reqsanity.logic.traces.bit_rows import reached_through, somewhere_within

#: For the rows that are kept so that formulas can share them.
_MOST_BITS_KEPT = 8 * 64_000_000


class Truth:
    """The steps of one run at which formulas are sure to hold. Formulas share the rows of equal parts."""

    def __init__(self, atom_bits: Callable[[Atom], int], length: int) -> None:
        """Take the atoms' rows from `atom_bits`, which may go on past `length`."""
        self._atom_bits, self._length, self._full = atom_bits, length, (1 << length) - 1
        self._rows: dict[Formula, int] = {}
        self._atoms: dict[Atom, int] = {}

    def bits(self, formula: Formula) -> int:
        """Return the steps at which the formula is sure to hold, with bit n for step n."""
        rows = self._rows
        for node in postorder([formula], skip=rows.__contains__):
            rows[node] = self._row(node, [rows[arg] for arg in node.args])
        return rows[formula]

    def holds(self, formula: Formula) -> bool:
        """Return whether the formula is sure to hold at the first step."""
        return bool(self.bits(formula) & 1)

    def up_to(self, step: int) -> Truth:
        """Return the truth on the run that ends with this step."""
        return Truth(self._atom, step + 1)

    def first_step_with(self, formula: Formula) -> int:
        """Return the first step by which the formula is sure to hold. It must hold on the whole run."""
        return bisect_left(range(self._length - 1), True, key=lambda step: self.up_to(step).holds(formula))

    def make_room(self) -> None:
        """Forget the rows that are kept, if they take too much memory."""
        for kept in (self._rows, self._atoms):
            if len(kept) * self._length > _MOST_BITS_KEPT:
                kept.clear()

    def _atom(self, atom: Atom) -> int:
        if atom not in self._atoms:
            self._atoms[atom] = self._atom_bits(atom) & self._full
        return self._atoms[atom]

    def _holds_past_the_end(self, op: Operator) -> bool:
        """Return whether the steps past the end count as meeting this operator's operand."""
        return False

    def _row(self, node: Formula, args: list[int]) -> int:
        """Return the node's row, given those of its arguments."""
        op, full = node.op, self._full
        if node.atom is not None:
            return self._atom(node.atom) if op is ops.ATOM else self._atom(node.atom) ^ full
        if not op.is_temporal:
            bits = 0 if op.is_existential else full
            for arg in args:
                bits = bits | arg if op.is_existential else bits & arg
            return bits
        beyond = op.is_future and self._holds_past_the_end(op)
        if op.is_existential or op is ops.NEXT:
            return self._somewhere(op, node.steps, args, beyond) & full
        broken = self._somewhere(
            op.dual, node.steps, [arg ^ full for arg in args], op.is_future and not beyond
        )
        return broken & full ^ full

    def _somewhere(self, op: Operator, steps: int, args: list[int], beyond: bool) -> int:
        """Return the row of NEXT or of an existential operator; the universal ones are their duals.

        With `beyond`, the last operand counts as true past the end.
        """
        length, steps = self._length, min(steps, self._length)
        bits = args[-1] | ((1 << max(steps, 1)) - 1 << length) if beyond else args[-1]
        if op.is_shift:
            return bits >> steps if op.is_future else bits << steps
        if op.is_window:
            return somewhere_within(bits, steps, op.is_future)
        if op is ops.EVENTUALLY or args[0] == self._full:
            return (1 << bits.bit_length()) - 1 if op.is_future else -(bits & -bits)
        return reached_through(args[0], bits, length + 1, op.is_future)


class Unfinished(Truth):
    """The truth of an unbroken entry's negation, which holds where a duty is still open at the end.

    It takes the worst of the steps past the end: a deadline is missed, a hold is broken off, and what must
    come eventually never does. Only what can last for ever, as `G` and `W` do, is taken to go on.
    """

    def __init__(self, sure: Truth, conditions: Container[Formula]) -> None:
        """Take the run from `sure`.

        No duty arises from one of the `conditions` that is not sure to have held.
        """
        super().__init__(sure._atom, sure._length)
        self._sure, self._conditions = sure, conditions

    def _row(self, node: Formula, args: list[int]) -> int:
        is_sure = node in self._conditions or node.atom is not None
        return self._sure.bits(node) if is_sure else super()._row(node, args)

    def _holds_past_the_end(self, op: Operator) -> bool:
        return op not in (ops.UNTIL, ops.EVENTUALLY)
