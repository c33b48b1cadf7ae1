"""The words and the rules of a specification, from which candidates are built."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

from pytest_reqsanity.logic.normal.domains import resting_value
from pytest_reqsanity.logic.rules import is_atom, is_timeless
from pytest_reqsanity.logic.syntax.expr import Expr, postorder
from pytest_reqsanity.logic.syntax.notation import COMPARISONS, NOTATION, UNARY_TEMPORAL
from pytest_reqsanity.logic.syntax.printer import format_expr
from pytest_reqsanity.logic.variables import Variable
from pytest_reqsanity.specification.model import Entry


def model_of(entry: Entry) -> Expr:
    """Return the formula that candidates take after."""
    assert entry.expr is not None
    return entry.syntax.gist(entry.expr)


def atoms_in(expr: Expr) -> list[Expr]:
    """Return the tree's Boolean variables, comparisons and defined conditions, which keep their names."""
    return [node for node in postorder(expr, stop_at=_is_named_atom) if _is_named_atom(node)]


def _is_named_atom(node: Expr) -> bool:
    return is_atom(node) or (node.alias is not None and is_timeless(node))


def plain_atoms(signal: Variable) -> list[Expr]:
    """Return what can be said of a variable from its type alone."""
    name = Expr("variable", value=signal)
    if signal.kind == "bool":
        return [name]
    if signal.kind == "enum":
        return [has_label(signal, label) for label in sorted(signal.named_values)]
    rest = resting_value(signal)
    return [Expr("<" if rest == signal.maximum else ">", (name, Expr("number", value=rest)))]


def has_label(signal: Variable, label: str) -> Expr:
    return Expr("==", (Expr("variable", value=signal), Expr("value", value=label)))


def distinct(exprs: Iterable[Expr]) -> list[Expr]:
    """Return the trees with each text once, shortest first, whatever the order in which they came."""
    by_text = {format_expr(expr): expr for expr in exprs}
    return [by_text[text] for text in sorted(by_text, key=lambda text: (len(text), text))]


def opposite(expr: Expr) -> Expr:
    """Return the negation as a person would write it, with `!` inside the unary operators."""
    outer = []
    while expr.op in UNARY_TEMPORAL and expr.alias is None:
        outer.append(expr)
        expr = expr.args[0]
    if expr.alias is None and expr.op == "not":
        result = expr.args[0]
    elif expr.alias is None and expr.written is None and expr.op in COMPARISONS:
        result = replace(expr, op=NOTATION[expr.op].dual)
    else:
        result = Expr("not", (expr,))
    for node in reversed(outer):
        result = Expr(NOTATION[node.op].dual, (result,), bounds=node.bounds)
    return result
