"""From the normal form back to what authors wrote, so that a story has their names, order and units."""

from __future__ import annotations

from collections.abc import Iterable

from pytest_reqsanity.logic.normal import operators as ops
from pytest_reqsanity.logic.normal.formula import FALSE, TRUE, Formula, negate
from pytest_reqsanity.logic.normal.lowering import Lowering, expr_of_atom
from pytest_reqsanity.logic.rules import takes_terms
from pytest_reqsanity.logic.syntax.expr import Expr, postorder

from .entailment import operands, while_waiting

_SPELLINGS = {
    ops.ALWAYS: "G",
    ops.EVENTUALLY: "F",
    ops.THROUGHOUT: "G",
    ops.WITHIN: "F",
    ops.THROUGHOUT_PAST: "H",
    ops.WITHIN_PAST: "O",
    ops.NEXT: "X",
    ops.YESTERDAY: "Y",
    ops.WEAK_YESTERDAY: "Z",
    ops.UNTIL: "U",
    ops.RELEASE: "R",
    ops.SINCE: "S",
    ops.TRIGGERED: "T",
}


class Vocabulary:
    """Remembers which tree each formula came from, to tell a derived formula in its authors' words."""

    def __init__(self) -> None:
        self._written: dict[Formula, Expr] = {}
        #: Comparisons, definitions and shorthands that the normal form has merged into what is round them.
        self._wholes: dict[Formula, None] = {}
        self._places: dict[object, int] = {}

    def learn(self, tree: Expr) -> set[Formula]:
        """Remember the tree's words, and return the ways in which its implications can be met by not being
        set off.
        """
        lowering, excuses = Lowering(tree), set[Formula]()
        for node in postorder(tree, stop_at=takes_terms):
            meaning = lowering.meaning(node)
            self._places.update(
                {each: self._places.get(each, len(self._places)) for each in meaning.variables}
            )
            if meaning in (TRUE, FALSE):
                continue
            self._written.setdefault(meaning, node)
            if takes_terms(node) or node.alias or node.written or node.op in ("variable", "<->", "xor"):
                self._written.setdefault(negate(meaning), Expr("not", (node,)))
                self._wholes.update(dict.fromkeys([meaning, negate(meaning)]))
            if node.op == "->":
                excuses.update(operands(negate(lowering.meaning(node.args[0])), ops.OR))
        return excuses

    def learn_tests(self, tree: Expr) -> None:
        """Remember only the tests of a tree that no author wrote, whose `state == 0` must not hide their
        `state == idle`.
        """
        for node in postorder(tree, stop_at=takes_terms):
            if takes_terms(node) or node.op == "variable":
                self.learn(node)

    def completed(self, kept: Iterable[Formula], conjunction: Formula) -> set[Formula]:
        """Return the `kept` conjuncts, with the other halves of comparisons: `x == 0` is two of them."""
        parts = set(kept)
        for whole in self._wholes:
            is_a_comparison = whole.op is ops.AND and _is_a_comparison(self._written[whole])
            if is_a_comparison and set(conjunction.args).issuperset(whole.args) and parts & set(whole.args):
                parts.update(whole.args)
        return parts

    def expr(self, formula: Formula) -> Expr:
        """Return a tree with the formula's meaning."""
        op = formula.op
        if formula in self._written:
            return self._written[formula]
        if formula.atom:
            return expr_of_atom(formula.atom, holds=op is ops.ATOM)
        if not formula.args:
            return Expr("true" if formula is TRUE else "false")
        if op in (ops.AND, ops.OR):
            return Expr("and" if op is ops.AND else "or", tuple(map(self.expr, self._regrouped(formula))))
        first, body = formula.args[0], formula.args[-1]
        if op.arity == 1:
            bounds = (0 if op.is_window else formula.steps, formula.steps)
            is_bare = formula.steps == (1 if op.is_shift else 0)
            return Expr(_SPELLINGS[op], (self.expr(body),), bounds=None if is_bare else bounds)
        if first in (TRUE, FALSE) and op.is_past:
            return Expr("O" if first is TRUE else "H", (self.expr(body),))
        if op is ops.RELEASE and (held := while_waiting(formula)) is not body:
            return Expr("W", (self.expr(held), self.expr(first)))
        return Expr(_SPELLINGS[op], (self.expr(first), self.expr(body)))

    def _regrouped(self, junction: Formula) -> list[Formula]:
        """Return the operands, with those that an author wrote as one whole joined again."""
        loose, groups = set(junction.args), []
        for whole in sorted(self._wholes, key=lambda each: -len(each.args)):
            if whole.op is junction.op and loose.issuperset(whole.args):
                loose.difference_update(whole.args)
                groups.append(whole)
        return sorted([*groups, *loose], key=self._place)

    def _place(self, formula: Formula) -> tuple[bool, list[int], bytes]:
        """Return a key that sorts what holds now before what holds at other steps, and otherwise as in the
        text.
        """
        is_temporal = any(node.op.is_temporal for node in formula.outline.nodes)
        return is_temporal, sorted(self._places.get(each, 0) for each in formula.variables), formula.digest


def _is_a_comparison(node: Expr) -> bool:
    return takes_terms(node.args[0] if node.op == "not" else node)
