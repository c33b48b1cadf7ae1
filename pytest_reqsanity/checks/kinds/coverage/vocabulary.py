"""The words and the rules of a specification, from which candidates are built."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace

from pytest_reqsanity.logic.normal.domains import resting_value
from pytest_reqsanity.logic.syntax.expr import Expr, postorder
from pytest_reqsanity.logic.syntax.notation import COMPARISONS, LOOKING_AWAY, NOTATION, UNARY_TEMPORAL
from pytest_reqsanity.logic.syntax.printer import format_expr
from pytest_reqsanity.logic.variables import Variable
from pytest_reqsanity.specification.model import Entry


def model_of(entry: Entry) -> Expr:
    """The formula that candidates take after."""
    assert entry.expr is not None
    return entry.syntax.gist(entry.expr)


def variables_in(expr: Expr) -> set[Variable]:
    return {node.value for node in postorder(expr) if node.op == "variable"}


def is_timeless(expr: Expr) -> bool:
    return not any(node.op in LOOKING_AWAY for node in postorder(expr))


def atoms_in(expr: Expr) -> list[Expr]:
    """Boolean variables, comparisons, and defined conditions, which keep their names."""
    return [node for node in postorder(expr, stop_at=_is_atom) if _is_atom(node)]


def _is_atom(node: Expr) -> bool:
    return node.op == "variable" or node.op in COMPARISONS or (node.alias is not None and is_timeless(node))


def plain_atoms(signal: Variable) -> list[Expr]:
    """What can be said of a variable from its type alone."""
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
    """Each text once, shortest first, whatever the order in which they came."""
    by_text = {format_expr(expr): expr for expr in exprs}
    return [by_text[text] for text in sorted(by_text, key=lambda text: (len(text), text))]


def opposite(expr: Expr) -> Expr:
    """The negation as a person would write it, with `!` inside the unary operators."""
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


def rules_in(expr: Expr) -> Iterator[tuple[Expr, Expr]]:
    """The trigger and the response of each implication that the formula demands at every step."""
    stack = [(expr, False)]
    while stack:
        node, everywhere = stack.pop()
        if node.op == "and" or (node.op == "G" and node.bounds is None):
            stack += [(arg, everywhere or node.op == "G") for arg in node.args]
        elif node.op == "->" and everywhere:
            yield node.args[0], node.args[1]
