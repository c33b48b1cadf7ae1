"""From a resolved, well-typed syntax tree to the normal form, with the same meaning at every step.

Each written operator becomes its textbook definition in the few of the normal form. `terms` does the same
for numbers and values.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import NamedTuple

from pytest_reqsanity.logic.syntax.expr import Expr, FormulaError, postorder
from pytest_reqsanity.logic.syntax.notation import ARITHMETIC, COMPARISONS, SELECTORS
from pytest_reqsanity.logic.variables import Variable

from . import formula as nf
from . import operators as ops
from .atoms import Sum, is_true
from .formula import FALSE, TRUE, Atom, Formula, negate
from .operators import Operator
from .terms import Meaning, as_formula, lower_term


class Builder(NamedTuple):
    """How the nodes above the comparisons are made."""

    all_of: Callable[[Iterable[Formula]], Formula] = nf.all_of
    any_of: Callable[[Iterable[Formula]], Formula] = nf.any_of
    stepped: Callable[[Operator, Formula, int], Formula] = nf.stepped
    binary: Callable[[Operator, Formula, Formula], Formula] = nf.binary
    #: Variables to take in the place of those in the tree.
    stand_ins: Mapping[Variable, Variable] = {}


NORMAL = Builder()
#: Where some steps are unknown, equal formulas can differ: `X false` is not false until there is a next step.
VERBATIM = Builder(
    partial(nf.verbatim, ops.AND),
    partial(nf.verbatim, ops.OR),
    lambda op, body, steps: nf.verbatim(op, [body], steps) if steps else body,
    lambda op, left, right: nf.verbatim(op, [left, right]),
)


class Lowering:
    """A tree's normal form, and that of its variants with some nodes replaced."""

    def __init__(self, root: Expr, build: Builder = NORMAL) -> None:
        """Lower the tree. Raises FormulaError for what the normal form cannot say, such as `x * y`."""
        self._root, self._build = root, build
        self._nodes = postorder(root)
        self._meanings: dict[Expr, Meaning] = {}
        for node in self._nodes:
            self._meanings[node] = _lower_node(node, [self._meanings[arg] for arg in node.args], build)
        self.formula = as_formula(root, self._meanings[root])

    @property
    def variables(self) -> list[Variable]:
        """All the variables that the tree names, in its order, though its normal form may have lost some."""
        return list({node.value: None for node in self._nodes if node.op == "variable"})

    def meaning(self, condition: Expr) -> Formula:
        """Return the formula of a condition that is a node of the tree."""
        return as_formula(condition, self._meanings[condition])

    def replacing(self, replacements: Mapping[Expr, Formula]) -> Formula:
        """Return the tree's formula with these formulas in the places of these nodes, at least one."""
        changed: dict[Expr, Meaning] = dict(replacements)
        for node in self._nodes:
            if node not in replacements and not changed.keys().isdisjoint(node.args):
                args = [changed.get(arg, self._meanings[arg]) for arg in node.args]
                changed[node] = _lower_node(node, args, self._build)
        return as_formula(self._root, changed[self._root])


def lower(root: Expr) -> Formula:
    """Return the normal form of a resolved, well-typed tree. Raises FormulaError as `Lowering` does."""
    return Lowering(root).formula


def _lower_node(node: Expr, args: list[Meaning], build: Builder) -> Meaning:
    """Return the node's meaning, given those of its arguments."""
    op = node.op
    if not args:
        return _leaf(node, build)
    if op in COMPARISONS or op in SELECTORS or op in ARITHMETIC:
        return lower_term(node, args)
    operands = [as_formula(node, arg) for arg in args]
    if op == "and":
        return build.all_of(operands)
    if op == "or":
        return build.any_of(operands)
    return _unary(build, node, operands[0]) if len(operands) == 1 else _binary(build, node, *operands)


def _leaf(node: Expr, build: Builder) -> Meaning:
    if node.op == "variable":
        variable = build.stand_ins.get(node.value, node.value)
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


def _unary(build: Builder, node: Expr, body: Formula) -> Formula:
    if node.op == "not":
        return negate(body)
    if node.op in _SHIFTS:
        return build.stepped(_SHIFTS[node.op], body, int(node.bounds[0]) if node.bounds else 1)
    if node.bounds is None:
        op, left = _UNBOUNDED[node.op]
        return build.binary(op, left, body)
    shift, window = _WINDOWS[node.op]
    first, last = map(int, node.bounds)
    return build.stepped(shift, build.stepped(window, body, last - first), first)


def _binary(build: Builder, node: Expr, left: Formula, right: Formula) -> Formula:
    """Return the normal form of a binary operator's node, given those of its operands."""
    match node.op:
        case "->":
            return build.any_of([negate(left), right])
        case "<->" | "xor":
            same = build.all_of([build.any_of([negate(left), right]), build.any_of([left, negate(right)])])
            return same if node.op == "<->" else negate(same)
        case "W":
            return build.binary(ops.RELEASE, right, build.any_of([left, right]))
        case "M":
            return build.binary(ops.UNTIL, right, build.all_of([left, right]))
        case "R":
            return build.binary(ops.RELEASE, left, right)
        case "T":
            return build.binary(ops.TRIGGERED, left, right)
        case "U" | "S":
            return _until_or_since(build, node, left, right)
    raise NotImplementedError(node.op)


def _until_or_since(build: Builder, node: Expr, left: Formula, right: Formula) -> Formula:
    unbounded = build.binary(ops.UNTIL if node.op == "U" else ops.SINCE, left, right)
    if node.bounds is None:
        return unbounded
    first, last = map(int, node.bounds)
    shift, some = _WINDOWS["F" if node.op == "U" else "O"]
    # The nearest step with `right` serves the plain operator and the deadline alike.
    on_time = build.all_of([unbounded, build.stepped(some, right, last - first)])
    if not first:
        return on_time
    return build.all_of([build.stepped(some.dual, left, first - 1), build.stepped(shift, on_time, first)])


def expr_of_atom(atom: Atom, holds: bool) -> Expr:
    """Return a tree for the atom if it `holds`, or else for its negation, with all numbers on the left."""
    subject = Expr("variable", value=atom.variable)
    if atom.variable.kind == "bool":
        return subject if holds else Expr("not", (subject,))
    if atom.variable.kind == "enum":
        return Expr("==" if holds else "!=", (subject, Expr("value", value=atom.label)))
    for position, (variable, delay, factor) in enumerate(atom.summands):
        term = Expr("variable", value=variable)
        for _ in range(delay):
            term = Expr("prev", (term,))
        if abs(factor) != 1:
            term = Expr("*", (Expr("number", value=abs(factor)), term))
        # The first factor of an atom is positive.
        subject = Expr("+" if factor > 0 else "-", (subject, term)) if position else term
    if atom.modulus:
        subject = Expr("mod", (subject, Expr("number", value=atom.modulus)))
    relation = ("<" if atom.strict else "<=") if holds else (">=" if atom.strict else ">")
    return Expr(relation, (subject, Expr("number", value=atom.limit)))
