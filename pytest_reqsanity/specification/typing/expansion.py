"""Parses formulas and sentences, and writes out the definitions that they use."""

from __future__ import annotations

import operator
from collections import Counter
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from itertools import pairwise

from pytest_reqsanity.logic.lint import lint_precedence, loosely_bound
from pytest_reqsanity.logic.syntax.durations import TimedSteps, count_steps, read_duration
from pytest_reqsanity.logic.syntax.expr import Expr, FormulaError, copy_tree, levelwise
from pytest_reqsanity.logic.syntax.lexer import split_bound, tokenize
from pytest_reqsanity.logic.syntax.parser import FormulaSyntaxError, parse
from pytest_reqsanity.specification.files.limits import (
    MAX_FORMULA_NODES,
    MAX_NESTING,
    MAX_NUMBER_BITS,
    MAX_TOTAL_NODES,
    check_nesting,
)
from pytest_reqsanity.specification.files.nodes import Node
from pytest_reqsanity.specification.files.sections import Draft
from pytest_reqsanity.specification.languages import Language, Names, language_named, wrong_key_hint
from pytest_reqsanity.specification.languages.ltl import PLAIN_FORMULA, Ltl

from .resolving import outcomes

_OPERATIONS: dict[str, Callable[..., Fraction]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "mod": operator.mod,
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
    syntax: Language = PLAIN_FORMULA
    #: The definitions that it names.
    uses: dict[str, None] = field(default_factory=dict)
    size: int = 0
    has_unclear_brackets: bool = False
    #: Operators that may cover more than was meant. Only the types can tell.
    loose_operators: list[Expr] = field(default_factory=list)
    #: Its value, if it is a whole number.
    constant: int | None = None


class Expander:
    """Parses texts, and puts each definition in the place of its name, within the limits on size."""

    def __init__(self, draft: Draft) -> None:
        self._variables = variables = draft.variables
        self._texts = texts = draft.definitions
        self._problems = draft.problems
        self._step = draft.step
        self._has_faulty_step = draft.step is None and draft.step_node is not None
        self._values = {value for each in variables.values() if each for value in each.values}
        self._declared = {*variables, *texts, *self._values}
        self._total_size = 0
        #: Whether some definition is a duration.
        self.has_durations = False
        #: The definitions that have been read, each after those that it uses. None after an error.
        self.definitions: dict[str, Parsed | None] = {}

    @cached_property
    def _owners(self) -> dict[str, str]:
        """For each value that is nothing else, and belongs to one enumeration: that variable."""
        pairs = [(value, name) for name, each in self._variables.items() if each for value in each.values]
        uses = Counter([*self._variables, *self._texts, *(value for value, _ in pairs)])
        return {value: name for value, name in pairs if uses[value] == 1}

    def read_definitions(self) -> None:
        """Read each definition after those that it uses, depth first, and report any cycle."""
        for first in self._texts:
            path: dict[str, list[str]] = {} if first in self.definitions else {first: []}
            # Invariant: each definition on `path` is unread, and uses the one after it.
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
        parsed = self.read(f"the definition of `{name}`", node, None) if node else None
        if parsed and parsed.trees:
            parsed.constant = _whole_value(parsed.trees[0])
            self._keep_duration(parsed)
        self.definitions[name] = parsed if parsed and parsed.trees else None

    def _keep_duration(self, definition: Parsed) -> None:
        """Mark a constant that is made of durations, so that it is shown as one."""
        timed = [node for node in levelwise(*definition.trees) if isinstance(node.value, TimedSteps)]
        typed = [node for node in timed if read_duration(definition.node.value[node.start : node.end])]
        if timed and self._step and definition.constant is not None:
            self.has_durations = True
            definition.constant = TimedSteps(definition.constant)
            is_plain = definition.trees[0] is timed[0]
            definition.constant.written = (
                timed[0].value.written if is_plain else str(self._step.times(definition.constant))
            )
        elif typed:
            message = (
                "a definition with a duration in it must be a constant that comes to a whole number of steps"
            )
            self._problems.error(
                definition.node, f"{definition.owner}: {message}", (typed[0].start, typed[0].end)
            )
            definition.trees = ()

    def _constant(self, name: str) -> int | None:
        if name not in self._texts and (duration := read_duration(name)):
            return count_steps(duration, self._step)
        definition = self.definitions.get(name)
        return definition.constant if definition else None

    def _needs(self, name: str) -> list[str]:
        """Return the unread definitions that a definition names, in its bounds or elsewhere."""
        node = self._texts[name]
        if node is None:
            return []
        tokens = [token for token, _ in tokenize(node.value)]
        needs = [part for token in tokens if token[:1] == "[" for part in split_bound(token)]
        needs += [bound for sign, bound in pairwise(tokens) if sign in ("<=", "≤")]
        # An unread constant stops the parse. A real error is reported when the definition is read.
        with suppress(FormulaSyntaxError):
            tree = parse(node.value, declared=self._declared, constant=self._constant, has_durations=True)
            needs += [use.value for use in self._uses(levelwise(tree))]
        return [name for name in reversed(needs) if name in self._texts and name not in self.definitions]

    def _report_cycle(self, names: list[str]) -> None:
        node = self._texts[names[0]]
        assert node is not None
        self._problems.error(
            node, f"these definitions go round in a circle: {' -> '.join([*names, names[0]])}"
        )

    def read(self, owner: str, node: Node, language: str | None) -> Parsed:
        """Return the text parsed, and report its errors. `language` is None for a definition."""
        parsed = Parsed(owner, node)

        def constant(name: str) -> int | None:
            # A faulty `step` counts as an unsound definition: its own error is enough.
            if name in self._texts or (self._has_faulty_step and read_duration(name)):
                parsed.uses[name] = None
            return self._constant(name)

        names = Names(self._declared, constant, self._owners)
        try:
            parsed.syntax = syntax = (
                language_named(language).parse(node.value, names)
                if language
                else Ltl.parse(node.value, names, has_durations=True)
            )
            trees = syntax.trees
            nodes = levelwise(*trees)
            if not syntax.has_own_notation and (warning := lint_precedence(nodes)):
                self._problems.warn(
                    node, f"{owner}: {warning.message}", (warning.expr.start, warning.expr.end)
                )
                parsed.has_unclear_brackets = True
            parsed.loose_operators = loosely_bound(nodes)
            self._expand(parsed, trees, nodes)
        except FormulaSyntaxError as error:
            if self._are_sound(parsed.uses):
                message = (language and wrong_key_hint(node.value, language)) or error.message
                self._problems.error(node, f"{owner}: {message}", (error.start, error.end))
        except FormulaError as error:
            self._problems.error(node, f"{owner}: {error.message}", (error.expr.start, error.expr.end))
        return parsed

    def _are_sound(self, names: Mapping[str, None]) -> bool:
        """Return whether these definitions have no error.

        If one has, that has been reported, and is enough.
        """
        return all(self.definitions.get(name) for name in names)

    def _expand(self, parsed: Parsed, trees: tuple[Expr, ...], nodes: list[Expr]) -> None:
        """Put the definitions into the trees, and give those to `parsed` unless a definition has an error."""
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
            use.written = copy.written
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


def _too_large(what: str, limit: int) -> str:
    return f"with definitions written out, {what} has more than {limit:,} operators and names; split it"


def _whole_value(root: Expr) -> int | None:
    values: dict[Expr, Fraction] = {}
    for node in reversed(levelwise(root)):
        if node.op == "number":
            value = Fraction(node.value)
        elif node.op in _OPERATIONS and (node.op not in ("/", "mod") or values[node.args[1]]):
            value = _OPERATIONS[node.op](*[values[arg] for arg in node.args])
        else:
            return None
        if max(abs(value.numerator), value.denominator).bit_length() > MAX_NUMBER_BITS:
            return None
        values[node] = value
    return values[root].numerator if values[root].denominator == 1 else None
