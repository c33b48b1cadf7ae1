"""Types for the names in a specification that has no `variables`."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise
from typing import Generic, TypeVar

from pytest_reqsanity.logic.notation import ARITHMETIC
from pytest_reqsanity.logic.syntax import Expr
from pytest_reqsanity.logic.variables import OTHER_VALUE, Variable, variable

from .resolving import CONDITION, NUMBER, NUMERIC_OPERANDS, outcomes

_Owner = TypeVar("_Owner")


@dataclass(eq=False)
class _Equation:
    """The names in an `==` or `!=`. Subjects are variables; objects are variables or values."""

    node: Expr
    subjects: list[Expr] = field(default_factory=list)
    objects: list[Expr] = field(default_factory=list)
    #: The types of whatever else stands in it.
    others: set[str] = field(default_factory=set)
    #: How many steps it looks back.
    delay: int = 0

    @property
    def compares_variables(self) -> bool:
        return all(any(node in self.subjects for node in outcomes(side)) for side in self.node.args)


class Inference(Generic[_Owner]):
    """Watches how names are used. An owner is whatever the caller needs to locate a warning."""

    def __init__(self, declared: Mapping[str, Variable | None]) -> None:
        self._declared = declared
        self._uses: dict[str, set[str]] = {CONDITION: set(), NUMBER: set()}
        self._equations: list[tuple[_Equation, _Owner]] = []
        self.warnings: list[tuple[_Owner, Expr, str]] = []

    def observe(self, root: Expr, wanted: str | None, owner: _Owner) -> None:
        stack = [(root, wanted)]
        for node, wanted in stack:
            if node.op == "name":
                if wanted:
                    self._uses[wanted].add(node.value)
            elif node.op in ("prev", "ite"):
                stack += zip(
                    node.args, (CONDITION if node.op == "ite" else wanted, wanted, wanted), strict=False
                )
            elif node.op in ("==", "!="):
                self._equations.append((self._equation(node), owner))
                stack += [(arg, None) for arg in node.args]
            else:
                stack += [(arg, NUMBER if node.op in NUMERIC_OPERANDS else CONDITION) for arg in node.args]

    def _equation(self, root: Expr) -> _Equation:
        equation = _Equation(root)
        stack = [(root.args[0], True, 0), (root.args[1], False, 0)]
        for node, is_subject, delay in stack:
            equation.delay = max(equation.delay, delay)
            if node.op == "prev":
                stack += zip(node.args, (True, False), (delay + 1, delay), strict=False)
            elif node.op == "ite":
                stack += [(arg, is_subject, delay) for arg in node.args[1:]]
            elif node.op != "name":
                equation.others.add(NUMBER if node.op == "number" or node.op in ARITHMETIC else CONDITION)
            elif known := self._declared.get(node.value):
                equation.others.add(NUMBER if known.is_numeric else known.kind)
            else:
                (equation.subjects if is_subject else equation.objects).append(node)
        return equation

    def variables(self) -> dict[str, Variable]:
        """The variables that are not declared, in the order of their names."""
        numbers = self._numbers()
        owners = {
            equation: owner
            for equation, owner in self._equations
            if "enum" not in equation.others and not any(node.value in numbers for node in _names(equation))
        }
        _settle_sides(list(owners))
        families = _families(owners)
        used_alone = self._uses[CONDITION] | numbers
        used_alone.update(
            name for name, family in families.items() if family.meets_a_condition or not family.values
        )
        booleans = _with_objects(used_alone - numbers, families)
        for equation, owner in owners.items():
            is_boolean = equation.others or any(node.value in booleans for node in equation.subjects)
            for node in equation.objects:
                if is_boolean and node.value not in used_alone and not equation.others:
                    self._doubt(owner, node, "a Boolean variable, not as a value", equation)
                elif not is_boolean and (node.value in used_alone or node.value in families):
                    self._doubt(owner, node, "a value, though it is a variable elsewhere", equation)
                if is_boolean:
                    booleans.add(node.value)

        found = {name: variable(name, "enum", family.labels) for name, family in families.items()}
        found |= {name: variable(name) for name in booleans} | {n: variable(n, "real") for n in numbers}
        return {name: found[name] for name in sorted(found) if name not in self._declared}

    def _doubt(self, owner: _Owner, node: Expr, reading: str, equation: _Equation) -> None:
        subject = (equation.subjects or [node])[0].value
        message = f"`{node.value}` is read as {reading}; to be sure, declare `{subject}` under `variables`"
        self.warnings.append((owner, node, message))

    def _numbers(self) -> set[str]:
        """The names used as numbers, and all that are equated with those."""
        numbers = set(self._uses[NUMBER])
        containing: dict[str, list[_Equation]] = defaultdict(list)
        for equation, _ in self._equations:
            for node in _names(equation):
                containing[node.value].append(equation)
                if NUMBER in equation.others:
                    numbers.add(node.value)
        followed: set[_Equation] = set()
        queue = list(numbers)
        for name in queue:
            for equation in containing[name]:
                if equation not in followed and "enum" not in equation.others:
                    followed.add(equation)
                    fresh = {node.value for node in _names(equation)} - numbers
                    numbers |= fresh
                    queue += fresh
        return numbers


def _names(equation: _Equation) -> list[Expr]:
    return equation.subjects + equation.objects


def _settle_sides(equations: list[_Equation]) -> None:
    """Moves the names that other equations show to be on the unusual side."""
    compared: dict[str, set[str]] = defaultdict(set)
    for equation in equations:
        for subject in equation.subjects:
            compared[subject.value].update(node.value for node in equation.objects)
    for equation in equations:
        own = {node.value for node in equation.subjects}
        left, right = equation.node.args
        for node in list(equation.objects):
            named = compared.get(node.value)
            if named is None:
                continue
            is_mutual = left.op == "name" and node is right and left.value in named
            if is_mutual and left.value != node.value and (len(named) > 1) != (len(compared[left.value]) > 1):
                # In `idle == mode`, the variable is the one that is compared with further names.
                if len(named) > 1:
                    equation.subjects, equation.objects = [right], [left]
            elif is_mutual or node.value in own or (node is right and left.op == "prev"):
                equation.objects.remove(node)
                equation.subjects.append(node)


@dataclass(eq=False)
class _Family:
    """Variables that are compared with each other, and so have one type."""

    names: list[str]
    values: set[str] = field(default_factory=set)
    meets_a_condition: bool = False
    #: Over how many steps its variables are compared with each other.
    span: int = 0

    @cached_property
    def labels(self) -> tuple[str, ...]:
        """With enough unnamed values for all the readings that can meet to differ."""
        further = [f"(other {number})" for number in range(2, len(self.names) * self.span + 1)]
        return (*sorted(self.values - {OTHER_VALUE}), OTHER_VALUE, *further)


def _families(equations: Collection[_Equation]) -> dict[str, _Family]:
    families = {node.value: _Family([node.value]) for each in equations for node in each.subjects}
    for equation in equations:
        for one, other in pairwise(equation.subjects):
            small, large = sorted((families[one.value], families[other.value]), key=lambda f: len(f.names))
            if small is not large:
                large.names += small.names
                families.update(dict.fromkeys(small.names, large))
    for equation in equations:
        if equation.subjects:
            family = families[equation.subjects[0].value]
            family.values.update(node.value for node in equation.objects)
            family.meets_a_condition |= bool(equation.others)
            if len(equation.subjects) > 1 and equation.compares_variables:
                family.span = max(family.span, equation.delay + 1)
    return families


def _with_objects(booleans: set[str], families: Mapping[str, _Family]) -> set[str]:
    """What a Boolean is compared with is a Boolean too."""
    found, queue, followed = set(booleans), list(booleans), set()
    for name in queue:
        if (family := families.get(name)) and family not in followed:
            followed.add(family)
            fresh = {*family.names, *family.values} - found
            found |= fresh
            queue += fresh
    return found
