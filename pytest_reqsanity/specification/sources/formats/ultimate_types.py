"""Types for the variables that Hanfor exports as `unknown`.

Boogie never mixes ints and reals, so one literal or typed name settles the type of all that it is compared
or combined with.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping

from pytest_reqsanity.logic.syntax.expr import Expr, postorder
from pytest_reqsanity.logic.syntax.notation import ARITHMETIC, COMPARISONS
from pytest_reqsanity.logic.variables import Kind
from pytest_reqsanity.specification.sources.draft import UntranslatableError

_NUMBER = "number"


class Uses:
    """What the conditions say of each name's type."""

    def __init__(self, conditions: Iterable[Expr], known: Mapping[str, Kind]) -> None:
        #: Nodes and names that must have the same type.
        self._alike: dict[object, list[object]] = defaultdict(list)
        self._signs: dict[object, set[str]] = defaultdict(set)
        self._known = known
        for condition in conditions:
            self._signs[condition].add("bool")
            for node in postorder(condition):
                self._observe(node)

    def kind_of(self, name: str) -> Kind:
        """Raises UntranslatableError if the uses allow none, or any."""
        signs: set[str] = set()
        reached: set[object] = {name}
        unvisited: list[object] = [name]
        while unvisited:
            each = unvisited.pop()
            signs |= self._signs[each]
            unvisited += set(self._alike[each]) - reached
            reached.update(self._alike[each])
        if not signs:
            raise UntranslatableError("the type is `unknown`, and no use tells what it is")
        if "bool" in signs and len(signs) > 1:
            raise UntranslatableError("the type is `unknown`, and it is used as a condition and as a number")
        return "bool" if "bool" in signs else "int" if signs - {_NUMBER} == {"int"} else "real"

    def _observe(self, node: Expr) -> None:
        if node.op == "name" and node.value in self._known:
            self._signs[node].add(self._known[node.value])
        elif node.op == "name":
            self._link(node, node.value)
        elif node.op == "number":
            self._signs[node].add("int" if isinstance(node.value, int) else "real")
        elif node.op in ("prev", "ite"):
            self._link(node, *node.args[-2:])
        elif node.op in ARITHMETIC:
            self._link(node, *node.args)
            self._signs[node].add(_NUMBER)
        elif node.op in COMPARISONS:
            self._link(*node.args)
            self._signs[node].add("bool")
            if node.op not in ("==", "!="):
                self._signs[node.args[0]].add(_NUMBER)
        else:
            for each in (node, *node.args):
                self._signs[each].add("bool")

    def _link(self, one: object, *others: object) -> None:
        for other in others:
            self._alike[one].append(other)
            self._alike[other].append(one)
