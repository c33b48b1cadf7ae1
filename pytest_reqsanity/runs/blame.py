"""Which occasion of a rule a run fails: where its trigger fired, and from where its duty ran.

It walks down the author's tree, from each node that fails to an operand and a step that make it fail.
"""

from __future__ import annotations

from typing import NamedTuple

from pytest_reqsanity.logic.normal.formula import negate
from pytest_reqsanity.logic.normal.lowering import Lowering
from pytest_reqsanity.logic.rules import Signed, Trigger
from pytest_reqsanity.logic.syntax.expr import Expr, postorder
from pytest_reqsanity.logic.traces.bit_rows import first_from
from pytest_reqsanity.specification.model import Entry

from .truth import Truth


class Occasion(NamedTuple):
    #: Where the trigger fired; with none, where the part that fails was due.
    step: int
    #: With only the antecedent that held.
    trigger: Trigger | None = None


class _Duty(NamedTuple):
    """That a node, or its negation, holds at a step."""

    node: Expr
    is_positive: bool
    step: int


def find_occasion(entry: Entry, lowering: Lowering, truth: Truth) -> Occasion:
    """Return the steps at which a broken entry was set off and fell due.

    The entry's negation must hold in `truth`.
    """
    assert entry.expr is not None
    walk = _BlameWalk(lowering, truth)
    last = walk.down_from(_Duty(entry.expr, entry.group != "forbidden", 0))
    for trigger in reversed(entry.triggers):
        for guard, step in reversed(walk.guards):
            # An antecedent is rebuilt here and there, but always from the leaves of the tree.
            leaves = {node for node in postorder(guard) if node.op == "variable"}
            for antecedent in trigger.antecedents:
                if not leaves.isdisjoint(postorder(antecedent)):
                    return Occasion(step, trigger._replace(antecedents=(antecedent,)))
    return Occasion(walk.guards[-1][1] if walk.guards else last.step)


class _BlameWalk:
    def __init__(self, lowering: Lowering, truth: Truth) -> None:
        self._lowering, self._truth = lowering, truth
        #: What could have spared the run a duty and did not, with the step. The outermost is first.
        self.guards: list[tuple[Expr, int]] = []

    def down_from(self, duty: _Duty) -> _Duty:
        """Return the innermost duty whose failure makes this one fail. Each duty on the way fails too."""
        while inner := self._cause(duty):
            duty = inner
        if duty.node.op == ("or" if duty.is_positive else "and") and not self.guards:
            self.guards.append((duty.node, duty.step))
        return duty

    def _cause(self, duty: _Duty) -> _Duty | None:
        """Return the operand's duty that makes this one fail, or None if no single one does."""
        node, is_positive, step = duty
        match node.op, is_positive:
            case "not", _:
                return _Duty(node.args[0], not is_positive, step)
            case "->", True:
                self.guards.append((node.args[0], step))
                return _Duty(node.args[1], True, step)
            case ("and", True) | ("or", False):
                return next(
                    filter(None, (self._first(arg, is_positive, step, step) for arg in node.args)), None
                )
            case ("X", _) | ("G", True) | ("F", False):
                first, last = node.bounds or ((1, 1) if node.op == "X" else (0, None))
                return self._first(
                    node.args[0], is_positive, step + first, None if last is None else step + last
                )
        if (waiting := Signed(node, is_positive).while_waiting()) is None:
            return None
        held = waiting.node
        broken = self._first(held, is_positive, step, None)
        if broken is None or (is_positive and held.op not in ("not", "!=")):
            return broken
        self.guards.append((held, broken.step))  # It bans an event while it waits.
        return broken._replace(node=node.args[1]) if node.op == "W" else broken

    def _first(self, node: Expr, is_positive: bool, first: int, last: int | None) -> _Duty | None:
        """Return the node's duty at the first of these steps at which it fails, or None."""
        meaning = self._lowering.meaning(node)
        step = first_from(self._truth.bits(negate(meaning) if is_positive else meaning), first)
        return None if step is None or (last is not None and step > last) else _Duty(node, is_positive, step)
