"""Each entry of a set, without the conjuncts and cases that play no part.

Only an operand whose loss makes the entry demand less is dropped, so an essence follows from its entry. And
it is dropped only once the problem is proved to remain, so the essences together still show it.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import NamedTuple

from pytest_reqsanity.logic.normal.formula import FALSE, TRUE, Formula, negate
from pytest_reqsanity.logic.syntax.expr import Expr, postorder
from pytest_reqsanity.logic.variables import Variable
from pytest_reqsanity.solve.runtime.errors import UndecidedError
from pytest_reqsanity.specification.model import Entry

from .layout import Place, TextLayout, merged
from .problem import Problem


class Essence(NamedTuple):
    """An entry without the operands that its finding does not need. `cuts` are their places in its text."""

    entry: Entry
    #: As its author would write it: for a forbidden behaviour, without the negation.
    tree: Expr
    constraint: Formula
    cuts: tuple[Place, ...]

    @property
    def text(self) -> str:
        return self.entry.format_demand(self.tree)


class _Operand(NamedTuple):
    layout: TextLayout
    parent: Expr
    node: Expr


def find_essences(problem: Problem, layouts: Sequence[TextLayout]) -> list[Essence]:
    """Return the essence of each of the problem's entries, whose layouts are given.

    If the time runs out, they are just longer than they need be.
    """
    cutter = _Cutter(problem, layouts)
    operands = [_Operand(each, node, arg) for each in layouts for node in each.demands() for arg in node.args]
    # Most of what can go speaks of variables that nothing else does, and can go all at once.
    uses = Counter(each for layout in layouts for each in layout.entry.lowering.variables)
    uses.update(problem.goal.variables)
    aloof = [each for each in operands if all(uses[name] == 1 for name in _variables(each))]
    cutter.drop_as_many_as_possible(aloof)
    for operand in sorted(operands, key=lambda each: each.node.start - each.node.end):
        if operand not in aloof:
            cutter.drop_as_many_as_possible([operand])
    return [_essence(layout, cutter.dropped) for layout in layouts]


def _variables(operand: _Operand) -> tuple[Variable, ...]:
    return operand.layout.entry.lowering.meaning(operand.node).variables


class _Cutter:
    """Drops operands from the entries.

    Invariant: without those in `dropped`, the entries still show the problem.
    """

    def __init__(self, problem: Problem, layouts: Sequence[TextLayout]) -> None:
        self._problem, self._layouts = problem, layouts
        #: Each with the constant that stands for nothing in its list.
        self.dropped: dict[Expr, Formula] = {}

    def drop_as_many_as_possible(self, operands: list[_Operand]) -> None:
        """Drop these operands all at once if the problem remains, and otherwise try each half."""
        batches = [operands]
        while batches and self._problem.questions.clock.is_running():
            batch = [each for each in batches.pop() if not _is_within(each.node, self.dropped, each.layout)]
            if batch and not self._drop(batch) and len(batch) > 1:
                batches += [batch[len(batch) // 2 :], batch[: len(batch) // 2]]

    def _drop(self, batch: list[_Operand]) -> bool:
        """Drop the whole batch and return True, if that empties no list and the problem remains."""
        nodes = {each.node for each in batch}
        batch = [each for each in batch if not _is_within(each.parent, nodes, each.layout)]
        dropped = self.dropped | {each.node: TRUE if each.parent.op == "and" else FALSE for each in batch}
        if any(all(arg in dropped for arg in each.parent.args) for each in batch):
            return False
        try:
            remains = self._problem.is_shown_by(_constraint(each, dropped) for each in self._layouts)
        except UndecidedError:
            return False
        if remains:
            self.dropped = dropped
        return remains


def _is_within(node: Expr | None, others: Collection[Expr], layout: TextLayout) -> bool:
    """Return whether the node is one of the others, or lies below one."""
    while node and node not in others:
        node = layout.parents.get(node)
    return node is not None


def _constraint(layout: TextLayout, dropped: dict[Expr, Formula]) -> Formula:
    """Return the entry's constraint without the dropped operands."""
    entry, own = layout.entry, {node: each for node, each in dropped.items() if node in layout.polarities}
    if not own:
        return entry.constraint
    formula = entry.lowering.replacing(own)
    return negate(formula) if entry.group == "forbidden" else formula


def _essence(layout: TextLayout, dropped: dict[Expr, Formula]) -> Essence:
    root = layout.entry.expr
    assert root is not None
    rebuilt: dict[Expr, Expr] = {}
    cuts: list[Place] = []
    for node in postorder(root, stop_at=dropped.__contains__):
        if node in dropped or not any(arg in dropped or arg in rebuilt for arg in node.args):
            continue
        args = tuple(rebuilt.get(arg, arg) for arg in node.args if arg not in dropped)
        if len(args) < len(node.args):
            cuts += layout.cuts(node, dropped)
        rebuilt[node] = args[0] if len(args) == 1 < len(node.args) else replace(node, args=args)
    return Essence(layout.entry, rebuilt.get(root, root), _constraint(layout, dropped), merged(cuts))
