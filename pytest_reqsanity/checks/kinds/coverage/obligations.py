"""What `signals` asks of each output, as a question of satisfiability.

An obligation is covered if changing its signal in one direction can turn an allowed behaviour into one that
breaks a requirement, and no assumption. This is mutation coverage, with the constraints in place of a
model.

The question is about two behaviours that differ in one signal only. So a copy of that signal stands for the
second behaviour, and only the formulas that mention it need copying: the rest hold on both alike.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

from pytest_reqsanity.logic.normal import formula as nf
from pytest_reqsanity.logic.normal import operators as ops
from pytest_reqsanity.logic.normal.atoms import at_most, has_value, is_true, remainder_at_most
from pytest_reqsanity.logic.normal.domains import is_constant
from pytest_reqsanity.logic.normal.formula import Atom, Formula
from pytest_reqsanity.logic.variables import Variable, variable
from pytest_reqsanity.specification.model import Specification


class SignalObligation(NamedTuple):
    signal: Variable
    #: What must sometimes be required: "true", "false" or a label; or a bound "above" or "below".
    demand: str

    def can_break(self, formula: Formula) -> bool:
        """Return False if the change can only help the formula, which is monotone in its literals."""
        return any(
            node.atom is not None and self._can_falsify(node.atom, node.op is ops.ATOM)
            for node in formula.outline.nodes
        )

    def _can_falsify(self, atom: Atom, truth: bool) -> bool:
        if atom.modulus:
            return self.signal in atom.variables
        if atom.summands:
            rises = (self.demand == "above") == truth
            return any(each.variable is self.signal and (each.factor > 0) == rises for each in atom.summands)
        if atom.variable is not self.signal:
            return False
        if self.signal.kind == "enum":
            return truth == (atom.label == self.demand)
        return truth == (self.demand in ("true", "above"))


def obligations_of(spec: Specification) -> list[SignalObligation]:
    outputs = [spec.variables[name] for name in sorted(spec.variables.keys() - spec.inputs)]
    return [SignalObligation(signal, demand) for signal in outputs for demand in _directions_of(signal)]


def _directions_of(signal: Variable) -> Sequence[str]:
    """Return the directions in which the signal can be demanded.

    A signal that its type fixes has none, and nor has a value that no formula can name.
    """
    if is_constant(signal):
        return ()
    if signal.is_numeric:
        return "above", "below"
    return signal.named_values if signal.kind == "enum" else ("true", "false")


def copy_of(signal: Variable, spec: Specification) -> Variable:
    """Return a variable of the signal's type, under a name that the specification does not use."""
    name = signal.name + "'"
    while name in spec.variables:
        name += "'"
    return variable(name, signal.kind, signal.values, signal.minimum, signal.maximum)


def breach(
    obligation: SignalObligation, copy: Variable, assumptions: Sequence[Formula], target: Formula
) -> Formula:
    """Return the formula by which the copy, the signal changed in this direction, breaks the target but no
    assumption.
    """
    signal = obligation.signal
    outcome = nf.all_of([*assumptions, nf.negate(target)])
    changed = nf.rewrite(outcome, partial(_with_copy, signal, copy))
    return nf.all_of([changed, nf.always(_direction(obligation, copy, outcome))])


def _direction(obligation: SignalObligation, copy: Variable, outcome: Formula) -> Formula:
    """Return the test of a step at which the copy equals the signal, or has moved in this direction."""
    signal, demand = obligation
    if signal.kind == "enum":
        others = [label for label in signal.values if label != demand]
        return nf.all_of(nf.implies(has_value(signal, label), has_value(copy, label)) for label in others)
    low, high = (copy, signal) if demand in ("true", "below") else (signal, copy)
    if signal.kind == "bool":
        return nf.implies(is_true(low), is_true(high))
    atoms = [node.atom for node in outcome.outline.nodes if node.atom and signal in node.atom.variables]
    if any(atom.summands for atom in atoms):
        return at_most({(low, 0): 1, (high, 0): -1}, 0)
    # Between the same thresholds the copy may as well equal the signal, so their order is all that counts.
    return nf.all_of(
        nf.implies(nf.literal(atom._replace(variable=high)), nf.literal(atom._replace(variable=low)))
        for atom in atoms
    )


def _with_copy(signal: Variable, copy: Variable, node: Formula) -> Formula:
    """Return the node, with the copy in the signal's place if it is a literal that tests the signal."""
    atom = node.atom
    if atom is None or signal not in atom.variables:
        return node
    if atom.summands:
        factors = {(copy if name is signal else name, delay): factor for name, delay, factor in atom.summands}
        test = (
            remainder_at_most(factors, atom.modulus, int(atom.limit))
            if atom.modulus
            else at_most(factors, atom.limit, atom.strict)
        )
    else:
        test = nf.literal(atom._replace(variable=copy))
    return test if node.op is ops.ATOM else nf.negate(test)
