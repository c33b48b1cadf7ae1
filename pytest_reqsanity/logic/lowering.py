"""From a resolved, well-typed syntax tree to the normal form, with the same meaning at every step.

Each written operator becomes its textbook definition in the few of the normal form. `terms` does the same
for numbers and values.
"""

from __future__ import annotations

from collections.abc import Mapping

from . import formula as nf
from . import operators as ops
from .atoms import is_true
from .formula import FALSE, TRUE, Formula, all_of, any_of, binary, negate, stepped
from .notation import ARITHMETIC, COMPARISONS, SELECTORS
from .sums import Sum
from .syntax import Expr, FormulaError, postorder
from .terms import Meaning, as_formula, lower_term
from .variables import Variable


class Lowering:
    """A tree's normal form, and that of its variants with some nodes replaced."""

    def __init__(self, root: Expr) -> None:
        self._root = root
        self._nodes = postorder(root)
        self._meanings: dict[Expr, Meaning] = {}
        for node in self._nodes:
            self._meanings[node] = _lower_node(node, [self._meanings[arg] for arg in node.args])
        self.formula = as_formula(root, self._meanings[root])

    @property
    def variables(self) -> list[Variable]:
        """All that the tree names, though its normal form may have lost some."""
        return list({node.value: None for node in self._nodes if node.op == "variable"})

    def meaning(self, condition: Expr) -> Formula:
        return as_formula(condition, self._meanings[condition])

    def replacing(self, replacements: Mapping[Expr, Formula]) -> Formula:
        changed: dict[Expr, Meaning] = dict(replacements)
        for node in self._nodes:
            if node not in replacements and not changed.keys().isdisjoint(node.args):
                changed[node] = _lower_node(
                    node, [changed.get(arg, self._meanings[arg]) for arg in node.args]
                )
        return as_formula(self._root, changed[self._root])


def lower(root: Expr) -> Formula:
    return Lowering(root).formula


def _lower_node(node: Expr, args: list[Meaning]) -> Meaning:
    op = node.op
    if not args:
        return _leaf(node)
    if op in COMPARISONS or op in SELECTORS or op in ARITHMETIC:
        return lower_term(node, args)
    operands = [as_formula(node, arg) for arg in args]
    if op == "and":
        return all_of(operands)
    if op == "or":
        return any_of(operands)
    return _unary(node, operands[0]) if len(operands) == 1 else _binary(node, *operands)


def _leaf(node: Expr) -> Meaning:
    if node.op == "variable":
        variable: Variable = node.value
        if variable.is_numeric:
            return [(TRUE, Sum({(variable, 0): 1}, 0))]
        return is_true(variable) if variable.kind == "bool" else variable
    if node.op == "value":
        return [(TRUE, node.value)]
    if node.op == "number":
        return [(TRUE, Sum({}, node.value))]
    if node.op in ("true", "false"):
        return TRUE if node.op == "true" else FALSE
    raise FormulaError(node, f"the name `{node.value}` is not resolved")


_SHIFTS = {"X": ops.NEXT, "Y": ops.YESTERDAY, "Z": ops.WEAK_YESTERDAY}
_WINDOWS = {
    "F": (ops.NEXT, ops.WITHIN),
    "G": (ops.NEXT, ops.THROUGHOUT),
    "O": (ops.YESTERDAY, ops.WITHIN_PAST),
    "H": (ops.WEAK_YESTERDAY, ops.THROUGHOUT_PAST),
}
_UNBOUNDED = {
    "F": (ops.UNTIL, TRUE),
    "G": (ops.RELEASE, FALSE),
    "O": (ops.SINCE, TRUE),
    "H": (ops.TRIGGERED, FALSE),
}


def _unary(node: Expr, body: Formula) -> Formula:
    if node.op == "not":
        return negate(body)
    if node.op in _SHIFTS:
        return stepped(_SHIFTS[node.op], body, int(node.bounds[0]) if node.bounds else 1)
    if node.bounds is None:
        op, left = _UNBOUNDED[node.op]
        return binary(op, left, body)
    shift, window = _WINDOWS[node.op]
    first, last = map(int, node.bounds)
    return stepped(shift, stepped(window, body, last - first), first)


def _binary(node: Expr, left: Formula, right: Formula) -> Formula:
    match node.op:
        case "->":
            return nf.implies(left, right)
        case "<->":
            return nf.iff(left, right)
        case "xor":
            return negate(nf.iff(left, right))
        case "W":
            return nf.always(left) if right is FALSE else binary(ops.RELEASE, right, any_of([left, right]))
        case "M":
            return binary(ops.UNTIL, right, all_of([left, right]))
        case "R":
            return binary(ops.RELEASE, left, right)
        case "T":
            return binary(ops.TRIGGERED, left, right)
        case "U" | "S":
            return _until_or_since(node, left, right)
    raise NotImplementedError(node.op)


def _until_or_since(node: Expr, left: Formula, right: Formula) -> Formula:
    unbounded = binary(ops.UNTIL if node.op == "U" else ops.SINCE, left, right)
    if node.bounds is None:
        return unbounded
    first, last = map(int, node.bounds)
    shift, some = _WINDOWS["F" if node.op == "U" else "O"]
    # The nearest step with `right` serves the plain operator and the deadline alike.
    on_time = all_of([unbounded, stepped(some, right, last - first)])
    waiting = stepped(some.dual, left, first - 1) if first else TRUE
    return all_of([waiting, stepped(shift, on_time, first)])
