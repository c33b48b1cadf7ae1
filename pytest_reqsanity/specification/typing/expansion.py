"""Parses formulas and sentences, and writes out the definitions that they use."""

from __future__ import annotations

import operator
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from fractions import Fraction
from typing import TYPE_CHECKING

from pytest_reqsanity.logic.lexer import split_bound, tokenize
from pytest_reqsanity.logic.parser import FormulaSyntaxError, parse
from pytest_reqsanity.logic.slips import find_slip
from pytest_reqsanity.logic.syntax import Expr, FormulaError
from pytest_reqsanity.logic.timing_slips import loosely_bound
from pytest_reqsanity.logic.variables import Variable
from pytest_reqsanity.specification.files.limits import (
    MAX_FORMULA_NODES,
    MAX_NESTING,
    MAX_NUMBER_BITS,
    MAX_TOTAL_NODES,
    check_nesting,
)
from pytest_reqsanity.specification.files.nodes import Node
from pytest_reqsanity.specification.files.problems import Problems

from .resolving import outcomes

if TYPE_CHECKING:
    from pytest_reqsanity.specification.languages.patterns import Sentence

_OPERATIONS: dict[str, Callable[..., Fraction]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "neg": operator.neg,
    "abs": operator.abs,
}


@dataclass(eq=False, slots=True)
class Parsed:
    """A formula or a sentence. Every span, also inside a definition's copy, is a part of its own text."""

    #: What messages call it.
    owner: str
    node: Node
    #: The formula, or the sentence's conditions. Empty after an error.
    trees: tuple[Expr, ...] = ()
    sentence: Sentence | None = None
    #: The definitions that it names.
    uses: dict[str, None] = field(default_factory=dict)
    size: int = 0
    has_slip: bool = False
    #: Operators that may cover more than was meant. Only the types can tell.
    loose_operators: list[Expr] = field(default_factory=list)
    #: Its value, if it is a whole number.
    constant: int | None = None


class Expander:
    def __init__(
        self, variables: Mapping[str, Variable | None], texts: Mapping[str, Node | None], problems: Problems
    ) -> None:
        self._variables = variables
        self._texts = texts
        self._problems = problems
        self._values = {value for each in variables.values() if each for value in each.values}
        self._declared = {*variables, *texts, *self._values}
        self._total_size = 0
        #: The definitions that have been read, each after those that it uses. None after an error.
        self.definitions: dict[str, Parsed | None] = {}

    def read_definitions(self) -> None:
        """Depth first, so that each is read after those that it uses."""
        for first in self._texts:
            path: dict[str, list[str]] = {} if first in self.definitions else {first: []}
            while path:
                name, waiting = next(reversed(path.items()))
                if not waiting:
                    waiting += self._needs(name)
                if not waiting:
                    del path[name]
                    self._read_definition(name)
                elif (needed := waiting.pop()) in path:
                    self._report_cycle(list(path)[list(path).index(needed) :])
                    for member in path:
                        self.definitions[member] = None
                    break
                elif needed not in self.definitions:
                    path[needed] = []

    def _read_definition(self, name: str) -> None:
        node = self._texts[name]
        parsed = self.read(f"the definition of `{name}`", node) if node else None
        if parsed and parsed.trees:
            parsed.constant = _whole_value(parsed.trees[0])
        self.definitions[name] = parsed if parsed and parsed.trees else None

    def _constant(self, name: str) -> int | None:
        definition = self.definitions.get(name)
        return definition.constant if definition else None

    def _needs(self, name: str) -> list[str]:
        """The unread definitions that a definition names, in its bounds or elsewhere."""
        node = self._texts[name]
        if node is None:
            return []
        needs = [part for token, _ in tokenize(node.value) if token[:1] == "[" for part in split_bound(token)]
        # An unread constant stops the parse. A real error is reported when the definition is read.
        with suppress(FormulaSyntaxError):
            tree = parse(node.value, declared=self._declared, constant=self._constant)
            needs += [use.value for use in self._uses(_nodes((tree,)))]
        return [name for name in reversed(needs) if name in self._texts and name not in self.definitions]

    def _report_cycle(self, names: list[str]) -> None:
        node = self._texts[names[0]]
        assert node is not None
        self._problems.error(
            node, f"these definitions go round in a circle: {' -> '.join([*names, names[0]])}"
        )

    def read(self, owner: str, node: Node, *, is_sentence: bool = False) -> Parsed:
        parsed = Parsed(owner, node)

        def constant(name: str) -> int | None:
            if name in self._texts:
                parsed.uses[name] = None
            return self._constant(name)

        try:
            if is_sentence:
                from pytest_reqsanity.specification.languages.patterns import parse_sentence

                parsed.sentence = parse_sentence(node.value, declared=self._declared, constant=constant)
                trees = parsed.sentence.conditions
            else:
                trees = (parse(node.value, declared=self._declared, constant=constant),)
            nodes = _nodes(trees)
            if slip := find_slip(nodes):
                self._problems.warn(node, f"{owner}: {slip.message}", (slip.expr.start, slip.expr.end))
                parsed.has_slip = True
            parsed.loose_operators = loosely_bound(nodes)
            self._expand(parsed, trees, nodes)
        except FormulaSyntaxError as error:
            if self._are_sound(parsed.uses):
                self._problems.error(node, f"{owner}: {error.message}", (error.start, error.end))
        except FormulaError as error:
            self._problems.error(node, f"{owner}: {error.message}", (error.expr.start, error.expr.end))
        return parsed

    def _are_sound(self, names: Mapping[str, None]) -> bool:
        """If not, the definition's own error has been reported, and is enough."""
        return all(self.definitions.get(name) for name in names)

    def _expand(self, parsed: Parsed, trees: tuple[Expr, ...], nodes: list[Expr]) -> None:
        uses = self._uses(nodes) if self._texts else []
        parsed.uses.update(dict.fromkeys(use.value for use in uses))
        if not self._are_sound(parsed.uses):
            return
        bodies = [(use, body) for use in uses if (body := self.definitions[use.value])]
        parsed.size = len(nodes) + sum(body.size - 1 for _, body in bodies)
        self._total_size += max(len(nodes), min(parsed.size, MAX_FORMULA_NODES))
        if self._total_size > MAX_TOTAL_NODES:
            self._problems.stop(parsed.node, _too_large("the specification", MAX_TOTAL_NODES))
        if parsed.size > MAX_FORMULA_NODES:
            raise FormulaError(trees[0], _too_large("this", MAX_FORMULA_NODES))
        for use, definition in bodies:
            copy = copy_tree(definition.trees[0], use)
            use.alias = use.value
            use.op, use.args, use.value, use.bounds = copy.op, copy.args, copy.value, copy.bounds
        if parsed.size > MAX_NESTING:
            for tree in trees:
                check_nesting(tree)
        parsed.trees = trees

    def _uses(self, nodes: list[Expr]) -> list[Expr]:
        uses = [node for node in nodes if node.op == "name" and node.value in self._texts]
        if any(use.value in self._values for use in uses):
            # In `idle: mode == idle`, the second `idle` is the value.
            values: set[Expr] = set()
            for node in nodes:
                if node.op in ("==", "!="):
                    names = [each for arg in node.args for each in outcomes(arg) if each.op == "name"]
                    owners = [owner for each in names if (owner := self._variables.get(each.value))]
                    values.update(each for each in names for owner in owners if each.value in owner.values)
            uses = [use for use in uses if use not in values]
        return uses


def copy_tree(root: Expr, place: Expr | None = None) -> Expr:
    """A copy that shares no node. With `place`, every node gets its span."""
    copies: dict[Expr, Expr] = {}
    for node in reversed(_nodes((root,))):
        args = tuple([copies[arg] for arg in node.args])
        span = place or node
        copies[node] = Expr(node.op, args, node.value, node.bounds, span.start, span.end, node.alias)
    return copies[root]


def _nodes(trees: tuple[Expr, ...]) -> list[Expr]:
    """Level by level, which is quicker than `postorder` where no node is shared."""
    nodes = list(trees)
    for node in nodes:
        nodes += node.args
    return nodes


def _too_large(what: str, limit: int) -> str:
    return f"with definitions written out, {what} has more than {limit:,} operators and names; split it"


def _whole_value(root: Expr) -> int | None:
    values: dict[Expr, Fraction] = {}
    for node in reversed(_nodes((root,))):
        if node.op == "number":
            value = Fraction(node.value)
        elif node.op in _OPERATIONS and (node.op != "/" or values[node.args[1]]):
            value = _OPERATIONS[node.op](*[values[arg] for arg in node.args])
        else:
            return None
        if max(abs(value.numerator), value.denominator).bit_length() > MAX_NUMBER_BITS:
            return None
        values[node] = value
    return values[root].numerator if values[root].denominator == 1 else None
