"""Formulas that parse, but probably not as their authors meant."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

from .notation import CONNECTIVES
from .printer import format_expr, seems_to_govern
from .syntax import Expr

_SHOWN = 150


class Slip(NamedTuple):
    expr: Expr
    message: str


def find_slip(nodes: Iterable[Expr]) -> Slip | None:
    """The first likely slip among the nodes of a freshly parsed tree.

    Brackets show in the spans: an operand without them starts or ends where its parent does.
    """
    for node in nodes:
        if node.op not in CONNECTIVES or node.op == "not" or node.written:
            continue
        first, last = node.args[0], node.args[-1]
        if first.start == node.start and seems_to_govern(node):
            advice = "`G` covers only the first part; if it should cover all, write `G(...)`"
        elif last.end == node.end and _is_unclear_chain(node, last):
            advice = "arrows bind loosest and group to the right; add brackets to say what you mean"
        else:
            continue
        return Slip(node, f"this is read as `{shown(node, brackets=True)}`: {advice}")
    return None


def shown(expr: Expr, brackets: bool = False) -> str:
    text = format_expr(expr, brackets=brackets)
    return text if len(text) <= 2 * _SHOWN else f"{text[:_SHOWN]} ... {text[-_SHOWN:]}"


def _is_unclear_chain(node: Expr, last: Expr) -> bool:
    if node.op not in ("->", "<->") or last.op not in ("->", "<->"):
        return False
    middle = last.args[0]
    return node.op != last.op or (middle.op in ("and", "or", "xor") and middle.start == last.start)
