"""The syntax tree: a formula as its author wrote it.

Real formulas nest hundreds deep, so a pass over one walks `postorder` and does not recurse.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any


@dataclass(eq=False, slots=True, repr=False)
class Expr:
    """One node. Nodes compare by identity, and are not changed once a tree is built.

    `op` is "abs", an operator of `notation` ("and" and "or" take two or more arguments), or:

    - "true", "false"
    - "number": `value` is an int or a Fraction
    - "name": `value` is a word that is not resolved yet
    - "variable": `value` is a Variable
    - "value": `value` is the name of an enumeration's value
    - "prev": a term or a formula one step ago; a second argument stands in at the first step
    - "next": a term or a formula at the next step
    - "ite": condition, then, else

    A node that is reached by several paths is one occurrence in the author's text. That is how a
    pattern uses a condition twice in its expansion.
    """

    op: str
    args: tuple[Expr, ...] = ()
    value: Any = None
    #: Inclusive, in steps. `X[3]` has (3, 3).
    bounds: tuple[int, int] | None = None
    #: Offsets into the text that was parsed.
    start: int = 0
    end: int = 0
    #: The definition that this node is the expansion of.
    alias: str | None = None
    #: The shorthand that this node is the long form of. Its arguments are nodes below this one.
    written: Expr | None = None


class FormulaError(Exception):
    """A fault in a formula that parses."""

    def __init__(self, expr: Expr, message: str) -> None:
        super().__init__(message)
        self.expr = expr
        self.message = message


def postorder(root: Expr, stop_at: Callable[[Expr], bool] | None = None) -> list[Expr]:
    """Return each node once, left to right, after its arguments. `stop_at` marks nodes not to enter."""
    order: list[Expr] = []
    seen: set[Expr] = set()
    entered: list[Expr] = []
    stack: list[Expr | None] = [root]
    # Invariant: `entered` is the path from the root to the next node, with a None in `stack` for each. Every
    # other node in `seen` is in `order`, after its arguments.
    while stack:
        node = stack.pop()
        if node is None:  # It marks the end of the arguments of the last node entered.
            order.append(entered.pop())
        elif node not in seen:
            seen.add(node)
            if node.args and not (stop_at and stop_at(node)):
                entered.append(node)
                stack.append(None)
                stack += node.args[::-1]
            else:
                order.append(node)
    return order


def names_in(*trees: Expr) -> list[str]:
    """Return each unresolved name once, in the order of the text."""
    return list(dict.fromkeys(node.value for tree in trees for node in postorder(tree) if node.op == "name"))


def substitute(root: Expr, replacements: dict[Expr, Expr]) -> Expr:
    """Return the tree with some nodes replaced. Untouched branches are shared with the original."""
    rebuilt = dict(replacements)
    for node in postorder(root, stop_at=replacements.__contains__):
        if node not in rebuilt and any(arg in rebuilt for arg in node.args):
            args = tuple(rebuilt.get(arg, arg) for arg in node.args)
            rebuilt[node] = replace(node, args=args, alias=None, written=None)
    return rebuilt.get(root, root)


def levelwise(*trees: Expr) -> list[Expr]:
    """Return each node before its arguments. It is quicker than `postorder`, for trees that share no node."""
    nodes = list(trees)
    for node in nodes:
        nodes += node.args
    return nodes


def copy_tree(root: Expr, place: Expr | None = None) -> Expr:
    """Return a copy that shares no node with the original. With `place`, every node gets its span."""
    copies: dict[Expr, Expr] = {}
    for node in reversed(levelwise(root)):
        args = tuple([copies[arg] for arg in node.args])
        span = place or node
        short = node.written and replace(node.written, args=tuple(copies[arg] for arg in node.written.args))
        copies[node] = Expr(node.op, args, node.value, node.bounds, span.start, span.end, node.alias, short)
    return copies[root]
