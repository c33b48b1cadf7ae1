"""Gives each name in a tree its meaning, and checks the types.

In an `==` or a `!=`, a name may be both a variable and an enumeration's value. Which is meant never depends
on the side that it stands on, so `a == b` always means `b == a`.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Container, Mapping
from functools import cache, cached_property
from typing import NamedTuple, TypeAlias

from pytest_reqsanity.logic.syntax.expr import Expr, FormulaError
from pytest_reqsanity.logic.syntax.lexer import is_operator_run, read_number
from pytest_reqsanity.logic.syntax.notation import ARITHMETIC, COMPARISONS, SELECTORS
from pytest_reqsanity.logic.syntax.printer import format_name
from pytest_reqsanity.logic.variables import OTHER_VALUE, Number, Variable, format_number

CONDITION, NUMBER = "a condition", "a number"
#: One of those two, or the variable whose values are meant.
Type: TypeAlias = str | Variable

NUMERIC_OPERANDS = ARITHMETIC | (COMPARISONS - {"==", "!="})


def outcomes(term: Expr) -> list[Expr]:
    """Return the nodes that a term may take its value from, looking through `prev`, `next` and `ite`."""
    found, stack = [], [term]
    while stack:
        node = stack.pop()
        if node.op in SELECTORS:
            stack.extend(reversed(node.args[node.op == "ite" :]))
        else:
            found.append(node)
    return found


def glued_reading(word: str, names: Container[str]) -> str | None:
    """Return the other reading of a word such as `Fb` or `aUb`, as operators stuck to names; or None."""
    # Nobody glues more than a few operators together, and the limit keeps a long name cheap.
    for cut in range(1, min(len(word), 8)):
        operators, rest = word[:cut], word[cut:]
        if not is_operator_run(operators) and operators not in ("Y", "Z", "O", "H"):
            break
        # `OK` and `HP` are far likelier to be names than past operators.
        is_letter = len(rest) == 1 and rest.isalpha() and (rest.islower() or is_operator_run(operators))
        if rest in names or (is_letter and format_name(rest) == rest):
            return f"{operators} {format_name(rest)}"
    return " ".join(word) if re.fullmatch("[a-z][UWRMSTV][a-z]", word) else None


def describe_glued(word: str, reading: str) -> str:
    """Return the error message for a word that has a `glued_reading`."""
    return (
        f"`{word}` could be a name, or mean `{reading}`; write `{reading}` with the space, "
        f'or, for the name, declare it or write `"{word}"`'
    )


class Resolution(NamedTuple):
    """What resolving one tree found."""

    errors: list[FormulaError]
    #: Names that could be read in another way too, each with a message.
    doubts: list[tuple[Expr, str]]
    #: Whether some comparison is more than a variable against a constant.
    has_terms: bool


class Resolver:
    """Resolves trees over one specification's names.

    `hint` gives a "did you mean" for a word among some names. A variable of None has a faulty declaration.
    """

    def __init__(
        self,
        variables: Mapping[str, Variable | None],
        definitions: Collection[str],
        hint: Callable[[str, Collection[str]], str],
    ) -> None:
        self._variables = variables
        self._definitions = definitions
        self._hint = hint

    @cached_property
    def _names(self) -> set[str]:
        return {*self._variables, *self._definitions}

    @cached_property
    def _owners(self) -> dict[str, Variable]:
        """For each value of an enumeration, a variable that has it."""
        return {value: each for each in self._variables.values() if each for value in each.values}

    def is_value(self, name: str) -> bool:
        """Return whether the name is a value of some enumeration."""
        return name in self._owners

    def resolve(self, root: Expr, wanted: Type, text: str) -> Resolution:
        """Turn each name of a tree into a variable or a value, and return what is wrong or doubtful.

        The root must have the type `wanted`, and `text` is what the tree was parsed from. The tree changes in
        place, so nobody else may have seen it yet.
        """
        errors: list[FormulaError] = []
        doubts: list[tuple[Expr, str]] = []
        has_terms = False
        #: For each name in an equation of enumerations, what that equation makes of its names.
        readings: dict[Expr, _EquationReading] = {}
        stack = [(root, wanted)]
        # Invariant: each node in the list is paired with the type that its parent needs of it. Nothing below
        # a node with an error is added, so one mistake gives one error.
        for node, wanted in stack:
            op = node.op
            try:
                if not node.args:
                    if isinstance(wanted, Variable):
                        self._resolve_value(node, wanted, readings.get(node), text)
                    else:
                        self._resolve_leaf(node, wanted, text)
                    continue
                if op in SELECTORS:
                    stack += zip(
                        node.args, (CONDITION if op == "ite" else wanted, wanted, wanted), strict=False
                    )
                    continue
                found = NUMBER if op in ARITHMETIC else CONDITION
                if found != wanted:
                    raise self._mismatch(node, found, wanted, text)
                if op in COMPARISONS:
                    left, right = node.args
                    operands = self._compared_type(node)
                    is_constant = right.op == "number" or right.value not in self._variables
                    is_plain = is_constant and not (left.args or right.args)
                    has_terms = has_terms or not is_plain
                    if isinstance(operands, Variable) and not is_plain:
                        operands = self._read_equation(node, readings, doubts)
                    stack += ((left, operands), (right, operands))
                else:
                    stack += [(arg, found) for arg in node.args]
            except FormulaError as error:
                errors.append(error)
        return Resolution(errors, doubts, has_terms)

    def _read_equation(
        self, node: Expr, readings: dict[Expr, _EquationReading], doubts: list[tuple[Expr, str]]
    ) -> Variable:
        """Note which names of an equation are variables, and return the one whose values are meant."""
        reading = _read_enumerations(node, self._variables)
        owner = next(iter(reading.variables.values()))
        sides = [outcomes(side) for side in node.args]
        if owner.values[-1] == OTHER_VALUE and not any(map(reading.variables.keys().isdisjoint, sides)):
            # One stand-in for all the unnamed values cannot tell whether two of them differ.
            raise FormulaError(
                node, f"to compare it with a variable, list the values of `{owner.name}` in `variables`"
            )
        readings.update(dict.fromkeys(sides[0] + sides[1], reading))
        if OTHER_VALUE not in owner.values:  # Inference has told its own doubts.
            doubts += reading.doubts
        return owner

    def type_of(self, sources: list[Expr]) -> Type | None:
        """Return the type that some outcomes share, as far as they show it. An enumeration goes first."""
        found: Type | None = None
        for node in sources:
            if node.op != "name":
                found = found or (NUMBER if node.op == "number" or node.op in ARITHMETIC else CONDITION)
            elif variable := self._variables.get(node.value):
                if variable.kind == "enum":
                    return variable
                found = found or _type(variable)
        return found

    def _compared_type(self, node: Expr) -> Type:
        """Return the type that both sides of a comparison must have. Raises FormulaError if none shows."""
        if node.op in NUMERIC_OPERANDS:
            return NUMBER
        left, right = outcomes(node.args[0]), outcomes(node.args[1])
        compared = self.type_of(left + right)
        if compared is None:
            unknown = next((each for each in left + right if each.value not in self._owners), None)
            if unknown:
                raise self._undeclared(unknown)
            raise FormulaError(node, "this compares two values; one side must be a variable")
        return compared

    def _resolve_leaf(self, node: Expr, wanted: Type, text: str) -> None:
        """Resolve a leaf where a condition or a number is wanted, or raise FormulaError."""
        if node.op == "name":
            if variable := self._variables.get(node.value):
                if _type(variable) != wanted:
                    raise self._mismatch(node, _type(variable), wanted, text)
                node.op, node.value = "variable", variable
                return
            if node.value.lower() not in ("true", "false") or node.value not in self._owners:
                raise self._undeclared(node)
            node.op, node.value = node.value.lower(), None
        found = NUMBER if node.op == "number" else CONDITION
        if found != wanted:
            raise self._mismatch(node, found, wanted, text)

    def _resolve_value(
        self, node: Expr, owner: Variable, reading: _EquationReading | None, text: str
    ) -> None:
        """Resolve a leaf where a value of `owner` is wanted, or raise FormulaError.

        It becomes such a value, or a variable that shares values with those it is compared with.
        """
        compared = list(reading.variables.values()) if reading else [owner]
        is_variable = node in reading.variables if reading else node.value == owner.name
        spellings = () if is_variable else (_spelling(node, each, text) for each in compared)
        if value := next(filter(None, spellings), None):
            node.op, node.value = "value", value
        elif node.op == "name" and (other := self._variables.get(node.value)):
            partners = [each for each in compared if each is not other]
            if other is not owner and all(set(other.values).isdisjoint(each.values) for each in partners):
                raise self._mismatch(node, _type(other), owner, text)
            node.op, node.value = "variable", other
        else:
            word = format_number(node.value) if node.op == "number" else node.value or node.op
            named = owner.named_values
            advice = (
                self._hint(word, named) or f"; it has {', '.join(named[:12])}{', ...' * (len(named) > 12)}"
            )
            raise FormulaError(node, f"`{word}` is not a value of `{owner.name}`{advice}")

    def _undeclared(self, node: Expr) -> FormulaError:
        word = node.value
        if owner := self._owners.get(word):
            example = f"{format_name(owner.name)} == {format_name(word)}"
            return FormulaError(node, f"`{word}` is a value of `{owner.name}`; did you mean `{example}`?")
        if reading := glued_reading(word, self._names):
            message = (
                f"`{word}` is not declared; write `{reading}` if you mean that, or declare the name `{word}`"
            )
            return FormulaError(node, message)
        advice = self._hint(word, self._names) or self._hint(word, self._owners) or "; add it to `variables`"
        return FormulaError(node, f"`{word}` is not declared{advice}")

    def _mismatch(self, node: Expr, found: Type, wanted: Type, text: str) -> FormulaError:
        """Return the error for a node of the wrong type, with advice where the likely cause is known."""
        name = node.alias or (node.value if node.op == "name" else None)
        subject = f"`{name}`" if name else "this"
        actual = "an enumeration" if isinstance(found, Variable) else found
        needed = f"a value of `{wanted.name}`" if isinstance(wanted, Variable) else wanted
        advice = ""
        if node.op == "-" and re.fullmatch(r"[\w.]+(-[\w.]+)+", typed := text[node.start : node.end]):
            advice = f'; a name with a hyphen goes in double quotes: `"{typed}"`'
        elif isinstance(found, Variable) and wanted != NUMBER:
            advice = f"; compare it, as in `{format_name(found.name)} == {format_name(found.values[0])}`"
        elif isinstance(found, Variable):
            advice = "; its values have no order, so list those that you mean, as in `x in {a, b}`"
        elif name and wanted == CONDITION:
            advice = f"; compare it, as in `{format_name(name)} > 0`"
        return FormulaError(node, f"{subject} is {actual}, but {needed} is needed here{advice}")


def _spelling(node: Expr, owner: Variable, text: str) -> str | None:
    """Return the one value of the enumeration that a leaf stands for, if there is one."""
    if node.op == "name":
        spellings = [node.value]
    elif node.op == "number":
        # As typed comes first, because `1.1` and `1.10` may both be values.
        typed = text[node.start : node.end]
        is_listed = typed in owner.values and not node.alias
        spellings = [typed] if is_listed else _numbered_values(owner).get(node.value, [])
    else:
        spellings = [value for value in owner.values if value.lower() == node.op]
    return spellings[0] if len(spellings) == 1 and spellings[0] in owner.values else None


@cache
def _numbered_values(owner: Variable) -> dict[Number | None, list[str]]:
    """Return the values of an enumeration by the numbers that they spell."""
    values: dict[Number | None, list[str]] = {}
    for value in owner.values:
        values.setdefault(read_number(value), []).append(value)
    return values


def _type(variable: Variable) -> Type:
    if variable.kind == "enum":
        return variable
    return CONDITION if variable.kind == "bool" else NUMBER


class _EnumerationUse(NamedTuple):
    """A name that an enumeration variable has."""

    node: Expr
    variable: Variable
    is_whole_side: bool
    #: It stands in `prev` or `next`, where a value would make no sense.
    is_delayed: bool


class _EquationReading(NamedTuple):
    """Which names in an equation of enumerations are variables, and which are values."""

    #: The nodes that are variables, the one whose values are meant first. The other names are values.
    variables: dict[Expr, Variable]
    #: Nodes that would make sense under the other reading too, each with a message.
    doubts: list[tuple[Expr, str]]


def _read_enumerations(equation: Expr, variables: Mapping[str, Variable | None]) -> _EquationReading:
    """Return which names in an equation are variables, where some are also values of an enumeration."""
    uses = _enumeration_uses(equation, variables)
    if len(uses) < 2:
        return _EquationReading({use.node: use.variable for use in uses}, [])
    compared = {use.variable for use in uses}

    def may_be_a_value(use: _EnumerationUse) -> bool:
        others = compared - {use.variable}
        return not use.is_delayed and any(use.variable.name in other.values for other in others)

    def rank(use: _EnumerationUse) -> tuple[bool, bool, bool, str]:
        # Where each is a value of the other, only the names can decide.
        is_unsure = may_be_a_value(use)
        return is_unsure, not use.is_whole_side, use.is_delayed, use.variable.name if is_unsure else ""

    subject = min(uses, key=rank)
    owner = subject.variable
    reading = _EquationReading({subject.node: owner}, [])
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


def _enumeration_uses(equation: Expr, variables: Mapping[str, Variable | None]) -> list[_EnumerationUse]:
    """Return the names of enumeration variables that the sides of an equation may take their values from."""
    uses = []
    stack = [(side, False) for side in reversed(equation.args)]
    while stack:
        node, is_delayed = stack.pop()
        if node.op in ("prev", "next"):
            stack += [*((initial, is_delayed) for initial in node.args[1:]), (node.args[0], True)]
        elif node.op == "ite":
            stack += [(branch, is_delayed) for branch in reversed(node.args[1:])]
        elif node.op == "name" and (found := variables.get(node.value)) and found.kind == "enum":
            uses.append(_EnumerationUse(node, found, node in equation.args, is_delayed))
    return uses


def _doubt(name: str, taken: str, other: str) -> str:
    return f"`{name}` is read as {taken}, not as {other} of that name; to be sure, rename one of them"
