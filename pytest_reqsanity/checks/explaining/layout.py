"""Where the pieces of a formula stand in its author's text, and the polarity of each."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from itertools import pairwise
from typing import TypeAlias

from pytest_reqsanity.logic.rules import Polarity, find_polarities, takes_terms
from pytest_reqsanity.logic.syntax.expr import Expr
from pytest_reqsanity.specification.model import Entry

Place: TypeAlias = tuple[int, int]
# In a pattern sentence, quotes may serve as brackets.
_CLOSING = " \t\n)'\"\u2019\u201d"
_OPENING = " \t\n('\"\u2018\u201c\u201e"


class TextLayout:
    """An entry's text as pieces: the nodes of its tree that can be pointed at, or edited.

    A definition or a shorthand is one piece, and what a sentence's expansion adds is none.
    """

    def __init__(self, entry: Entry) -> None:
        assert entry.expr is not None
        self.entry, self.text = entry, entry.source
        #: Within the entry's constraint, so that the root of a forbidden behaviour is negative.
        self.polarities = find_polarities(entry.expr, _is_one_piece, entry.polarity)
        #: From the root down.
        self.nodes = list(reversed(self.polarities))
        self.parents: dict[Expr, Expr] = {}
        for node in self.nodes:
            for arg in () if _is_one_piece(node) else node.args:
                self.parents.setdefault(arg, node)

    def pieces(self) -> list[Expr]:
        """Return the nodes that have a text of their own, from left to right."""
        calls = self.entry.syntax.calls
        own = [node for node in self.nodes if node.start < node.end <= len(self.text) and node not in calls]
        return sorted(own, key=lambda node: (node.start, -node.end))

    def is_spelt_out(self, node: Expr) -> bool:
        """Return whether the node's operands stand within its text, one after the other."""
        edges = [node.start, *(edge for arg in node.args for edge in (arg.start, arg.end)), node.end]
        return (
            node.alias is None
            and node.written is None
            and all(one <= other for one, other in pairwise(edges))
            and all(0 < arg.end - arg.start < node.end - node.start for arg in node.args)
        )

    def lists(self) -> list[Expr]:
        """Return the conjunctions and disjunctions from which an operand can be struck out."""
        return [node for node in self.pieces() if node.op in ("and", "or") and self.is_spelt_out(node)]

    def demands(self) -> list[Expr]:
        """Return the lists that demand less without an operand: conjuncts, or the cases of a trigger."""
        weakened = {"and": Polarity.POSITIVE, "or": Polarity.NEGATIVE}
        return [node for node in self.lists() if self.polarities[node] is weakened[node.op]]

    def joints(self, node: Expr) -> list[Place]:
        """Return the places between the node's operands, without their brackets."""
        joints = []
        for left, right in pairwise(node.args):
            between = self.text[left.end : right.start]
            closing = between.removesuffix(between.lstrip(_CLOSING)).rstrip()
            opening = between.removeprefix(between.rstrip(_OPENING)).lstrip()
            joints.append((left.end + len(closing), right.start - len(opening)))
        return joints

    def cuts(self, node: Expr, dropped: Collection[Expr]) -> list[Place]:
        """Return the places to strike out of a list, so that it lacks the `dropped` operands."""
        joints = self.joints(node)
        starts, ends = [node.start, *(end for _, end in joints)], [*(start for start, _ in joints), node.end]
        first_kept = next(position for position, arg in enumerate(node.args) if arg not in dropped)
        return [
            (starts[at], starts[at + 1]) if at < first_kept else (ends[at - 1], ends[at])
            for at, arg in enumerate(node.args)
            if arg in dropped
        ]


def merged(places: Iterable[Place]) -> tuple[Place, ...]:
    """Return the places in order, with those that touch or overlap made one."""
    joined: list[Place] = []
    for start, end in sorted(places):
        if joined and start <= joined[-1][1]:
            start, earlier_end = joined.pop()
            end = max(end, earlier_end)
        joined.append((start, end))
    return tuple(joined)


def _is_one_piece(node: Expr) -> bool:
    return bool(node.alias or node.written) or takes_terms(node)
