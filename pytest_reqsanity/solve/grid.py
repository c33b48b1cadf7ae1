"""Formulas over numbers that depend on their own past, as formulas over the bits of their `axes`.

Within blurred cells, a comparison may be able to go either way. So each has two readings: that it *may* hold
for some values in the cells, and that it *must* for all. A formula in negation normal form is monotone in
its literals. So with every literal read as "may", it holds on the cells of each behaviour that satisfies
it; and with "must", each behaviour in the cells satisfies it. This is interval abstraction (Cousot and
Cousot, "Static Determination of Dynamic Properties of Programs").

If every axis is exact, both readings are the formula itself.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from math import ceil, floor, lcm

from pytest_reqsanity.logic.normal import formula as nf
from pytest_reqsanity.logic.normal import operators as ops
from pytest_reqsanity.logic.normal.formula import Atom, Formula
from pytest_reqsanity.logic.traces.signals import signal
from pytest_reqsanity.logic.traces.trace import Trace
from pytest_reqsanity.logic.variables import Variable

from .axes import Axis, axes_for, bits_at_most, cell_of
from .components import components


class Grid:
    """The axes of some formulas' numbers, and the translation of formulas onto their bits."""

    def __init__(self, formulas: Sequence[Formula], is_blurred: Callable[[Variable], bool]) -> None:
        """Give an axis to each number that is linked to a previous value, and to no other."""
        tests = (node.atom for formula in formulas for node, _ in formula.outline.tests)
        atoms = [atom for atom in dict.fromkeys(tests) if atom and atom.variable.is_numeric]
        self.axes: dict[Variable, Axis] = {}
        for group, linked in enumerate(components(atoms, lambda atom: atom.variables)):
            if any(atom.lookback for atom in linked):
                self.axes.update((axis.number, axis) for axis in axes_for(linked, group, is_blurred))
        self.is_exact = all(axis.is_exact for axis in self.axes.values())
        self._literals: dict[Formula, Formula] = {}

    def may(self, formula: Formula) -> Formula:
        """Return the formula over bits, with each comparison true if some values in the cells pass it."""
        return nf.rewrite(formula, self._may_hold)

    def must(self, formula: Formula) -> Formula:
        """Return the formula over bits, with each comparison true only if all values in the cells pass it."""
        return nf.negate(self.may(nf.negate(formula)))

    def with_numbers(self, trace: Trace, variables: Iterable[Variable]) -> Trace:
        """Return a trace of the variables from one of the bits, with a value from each cell."""
        signals = {each: trace.signal(each) for each in variables if each not in self.axes}
        for number, axis in self.axes.items():
            prefix, period = trace.shape(axis.bits)
            steps = [{bit for bit in axis.bits if trace.signal(bit).at(n)} for n in range(prefix + period)]
            signals[number] = signal([axis.value(step.__contains__) for step in steps], prefix)
        return Trace(signals)

    def _may_hold(self, node: Formula) -> Formula:
        """Return the "may" reading of a literal on the grid, and any other node as it is."""
        if node.atom is None or node.atom.variable not in self.axes:
            return node
        if node not in self._literals:
            is_sharp = all(
                axis.is_exact or not axis.is_blurred
                for axis in map(self.axes.__getitem__, node.atom.variables)
            )
            if node.op is ops.NOT_ATOM and is_sharp:  # so that both share their diagrams and registers
                self._literals[node] = nf.negate(self._may_hold(nf.negate(node)))
            elif node.atom.modulus:
                self._literals[node] = self._remainder_passes(node.atom, node.op is ops.ATOM)
            else:
                self._literals[node] = self._least_sum_passes(node.atom, 1 if node.op is ops.ATOM else -1)
        return self._literals[node]

    def _remainder_passes(self, atom: Atom, outcome: bool) -> Formula:
        """Return a formula for "the test on the remainder may have this outcome".

        In a cell that stands for all that is beyond it, a remainder can be anything.
        """
        cells = [(cell_of(self.axes[number], delay), factor) for number, delay, factor in atom.summands]
        first = sum(factor * self.axes[number].low for number, _, factor in atom.summands)
        bits = [(bit, factor << place) for cell, factor in cells for place, bit in enumerate(cell.bits)]
        rests = [{first % atom.modulus}]
        for _, weight in bits:
            rests.append(rests[-1] | {(rest + weight) % atom.modulus for rest in rests[-1]})
        passes = {rest: nf.TRUE if (rest <= atom.limit) == outcome else nf.FALSE for rest in rests.pop()}
        # Invariant: for each remainder that earlier bits can leave, `passes` says that the later bits lead
        # from it to the outcome.
        for bit, weight in reversed(bits):
            passes = {
                rest: nf.choose(bit, passes[(rest + weight) % atom.modulus], passes[rest])
                for rest in rests.pop()
            }
        return nf.any_of(
            [
                *passes.values(),
                *(edge for cell, _ in cells for edge in (cell.is_below_all, cell.is_above_all)),
            ]
        )

    def _least_sum_passes(self, atom: Atom, sign: int) -> Formula:
        """Return a formula for "the least sum in the cells is within the limit", both times `sign`."""
        summands = atom.terms
        scale = lcm(*(self.axes[each.variable].unit.denominator for each in summands))
        room = Fraction(sign * atom.limit * scale)
        terms: list[tuple[Sequence[Formula], int]] = []
        unlimited, approached = [], []
        for number, delay, factor in summands:
            axis = self.axes[number]
            cell, weight = cell_of(axis, delay), int(sign * factor * axis.unit * scale)
            room -= weight * axis.low
            terms.append((cell.bits, weight))
            if weight < 0 and cell.is_between is not nf.FALSE:  # the cell reaches up to the next point
                terms.append(([cell.is_between], weight))
            unlimited.append(cell.is_below_all if weight > 0 else cell.is_above_all)
            approached.append(cell.is_between)
        # Between two points the least is only neared, so the sum must start under the limit.
        needs_room = nf.TRUE if atom.strict == (sign > 0) else nf.any_of(approached)
        passes = nf.FALSE if needs_room is nf.FALSE else bits_at_most(terms, ceil(room) - 1)
        if needs_room is not nf.TRUE:
            passes = nf.any_of([passes, nf.all_of([nf.negate(needs_room), bits_at_most(terms, floor(room))])])
        return nf.any_of([*unlimited, passes])
