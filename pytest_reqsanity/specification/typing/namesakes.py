"""Tells a variable from an enumeration's value of the same name, in an `==` or a `!=`.

Nothing here depends on which side a name stands on, so `a == b` always means `b == a`.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

from pytest_reqsanity.logic.syntax.expr import Expr
from pytest_reqsanity.logic.variables import Variable


class _Use(NamedTuple):
    """A name that an enumeration variable has."""

    node: Expr
    variable: Variable
    is_whole_side: bool
    #: It stands in `prev` or `next`, where a value would make no sense.
    is_delayed: bool


class Reading(NamedTuple):
    #: The nodes that are variables, the one whose values are meant first. The other names are values.
    variables: dict[Expr, Variable]
    #: Nodes that would make sense under the other reading too, each with a message.
    doubts: list[tuple[Expr, str]]


def read_enumerations(equation: Expr, variables: Mapping[str, Variable | None]) -> Reading:
    uses = _uses(equation, variables)
    if len(uses) < 2:
        return Reading({use.node: use.variable for use in uses}, [])
    compared = {use.variable for use in uses}

    def may_be_a_value(use: _Use) -> bool:
        others = compared - {use.variable}
        return not use.is_delayed and any(use.variable.name in other.values for other in others)

    def rank(use: _Use) -> tuple[bool, bool, bool, str]:
        # Where each is a value of the other, only the names can decide.
        is_unsure = may_be_a_value(use)
        return is_unsure, not use.is_whole_side, use.is_delayed, use.variable.name if is_unsure else ""

    subject = min(uses, key=rank)
    owner = subject.variable
    reading = Reading({subject.node: owner}, [])
    for use in uses:
        name = use.variable.name
        if use is subject:
            continue
        if use.is_delayed or name not in owner.values:
            reading.variables[use.node] = use.variable
        elif use.variable is not owner and not set(use.variable.values).isdisjoint(owner.values):
            reading.doubts.append((use.node, _doubt(name, f"a value of `{owner.name}`", "the variable")))
    if len(reading.variables) > 1 and owner.name in owner.values and not subject.is_delayed:
        reading.doubts.append((subject.node, _doubt(owner.name, "the variable", "its value")))
    return reading


def _uses(equation: Expr, variables: Mapping[str, Variable | None]) -> list[_Use]:
    uses = []
    stack = [(side, False) for side in reversed(equation.args)]
    while stack:
        node, is_delayed = stack.pop()
        if node.op in ("prev", "next"):
            stack += [*((initial, is_delayed) for initial in node.args[1:]), (node.args[0], True)]
        elif node.op == "ite":
            stack += [(branch, is_delayed) for branch in reversed(node.args[1:])]
        elif node.op == "name" and (found := variables.get(node.value)) and found.kind == "enum":
            uses.append(_Use(node, found, node in equation.args, is_delayed))
    return uses


def _doubt(name: str, taken: str, other: str) -> str:
    return f"`{name}` is read as {taken}, not as {other} of that name; to be sure, rename one of them"
