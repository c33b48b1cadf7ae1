"""Which occasion of a rule a run fails: where its trigger fired, and from where its duty ran.

It walks down the author's tree, from each node that fails to an operand and a step that make it fail.
"""

from __future__ import annotations

from typing import NamedTuple

from pytest_reqsanity.logic.normal.formula import negate
from pytest_reqsanity.logic.normal.lowering import Lowering
from pytest_reqsanity.logic.rules import Trigger
from pytest_reqsanity.logic.syntax.expr import Expr, postorder
from pytest_reqsanity.logic.traces.bit_rows import first_from
from pytest_reqsanity.specification.model import Entry

from .truth import Truth


class Occasion(NamedTuple):
    #: Where the trigger fired; with none, where the part that fails was due.
    step: int
    #: With only the condition that held.
    trigger: Trigger | None = None


class _Demand(NamedTuple):
    """That a node, or its negation, holds at a step."""

    node: Expr
    is_positive: bool
    step: int


def find_occasion(entry: Entry, lowering: Lowering, truth: Truth) -> Occasion:
    """The entry's negation must hold in `truth`."""
    assert entry.expr is not None
    walk = _Walk(lowering, truth)
    last = walk.down_from(_Demand(entry.expr, entry.group != "forbidden", 0))
    for trigger in reversed(entry.triggers):
        for guard, step in reversed(walk.guards):
            # A condition is rebuilt here and there, but always from the leaves of the tree.
            leaves = {node for node in postorder(guard) if node.op == "variable"}
            for condition in trigger.conditions:
                if not leaves.isdisjoint(postorder(condition)):
                    return Occasion(step, trigger._replace(conditions=(condition,)))
    return Occasion(walk.guards[-1][1] if walk.guards else last.step)


class _Walk:
    def __init__(self, lowering: Lowering, truth: Truth) -> None:
        self._lowering, self._truth = lowering, truth
        #: What could have spared the run a demand and did not, with the step. The outermost is first.
        self.guards: list[tuple[Expr, int]] = []

    def down_from(self, demand: _Demand) -> _Demand:
        while inner := self._cause(demand):
            demand = inner
        if demand.node.op == ("or" if demand.is_positive else "and") and not self.guards:
            self.guards.append((demand.node, demand.step))
        return demand

    def _cause(self, demand: _Demand) -> _Demand | None:
        node, is_positive, step = demand
        match node.op, is_positive:
            case "not", _:
                return _Demand(node.args[0], not is_positive, step)
            case "->", True:
                self.guards.append((node.args[0], step))
                return _Demand(node.args[1], True, step)
            case ("and", True) | ("or", False):
                return next(
                    filter(None, (self._first(arg, is_positive, step, step) for arg in node.args)), None
                )
            case ("X", _) | ("G", True) | ("F", False):
                first, last = node.bounds or ((1, 1) if node.op == "X" else (0, None))
                return self._first(
                    node.args[0], is_positive, step + first, None if last is None else step + last
                )
            case ("W", True) | ("R", True) | ("U", False) if node.bounds is None:
                held, release = node.args if node.op == "W" else node.args[::-1]
                broken = self._first(held, is_positive, step, None)
                if broken is None or (is_positive and held.op not in ("not", "!=")):
                    return broken
                self.guards.append((held, broken.step))  # It bans a condition while it waits.
                return broken._replace(node=release) if node.op == "W" else broken
        return None

    def _first(self, node: Expr, is_positive: bool, first: int, last: int | None) -> _Demand | None:
        """The first of these steps at which the demand fails."""
        meaning = self._lowering.meaning(node)
        step = first_from(self._truth.bits(negate(meaning) if is_positive else meaning), first)
        return (
            None if step is None or (last is not None and step > last) else _Demand(node, is_positive, step)
        )
