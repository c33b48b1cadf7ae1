"""Types for the names in a specification that has no `variables`.

Most uses of a name show its type. An equation does not: in `mode == idle`, `idle` may be a value of
`mode`, or both may be Booleans or numbers. So types spread along equations, as in inference by
unification, in a fixed order. The order and the guesses are this project's own.

1. *Numbers* are the names in arithmetic or in an ordering, and all that is equated with one.
   They are reals, but for those whose remainder is taken.
2. In the other equations, the names that must be variables become the *subjects*.
3. Subjects that meet in an equation form a *family*, which has one type.
4. *Booleans* are the names used as conditions, the families that are compared with a condition or
   with no value at all, and all that those are compared with.
5. Each other family is an *enumeration* of the names that it is compared with.

No step takes back what an earlier one gave, so each name gets one type. Nothing here is trusted: the
resolver checks every formula against these types, and reports a name that is used in two ways. Where
another reading would pass that check too, the guess comes with a `Doubt`. An enumeration also gets
values that no formula names, so that no conflict is proved from a list that is merely unfinished.

Other tools' languages have no enumerations' values, so there every comparison joins its two sides and no
guess is needed. `Unification` is that plain case, for the importers, and spreads types by the same search.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise
from typing import Literal, NamedTuple, TypeAlias, TypeVar

from pytest_reqsanity.logic.syntax.expr import Expr, postorder
from pytest_reqsanity.logic.syntax.notation import ARITHMETIC, COMPARISONS
from pytest_reqsanity.logic.variables import OTHER_VALUE, Kind, Variable, variable

from .uses import Equation, Uses

#: What a use tells of a type. "number" leaves open whether that is int or real.
Clue: TypeAlias = Kind | Literal["number"]
_Typed = TypeVar("_Typed")


class Doubt(NamedTuple):
    """A guess about a name that the resolver would have accepted the other way too."""

    #: The tree, and the name in it that could be read in another way.
    root: Expr
    node: Expr
    message: str


class Inferred(NamedTuple):
    """The variables that inference found, and its doubts about them."""

    #: Those that are not declared, in the order of their names.
    variables: dict[str, Variable]
    doubts: list[Doubt]


def infer_types(uses: Uses) -> Inferred:
    """Return a type for each undeclared name in the uses that is no enumeration's value.

    It takes the module's five steps, and may move names between an equation's subjects and objects.
    """
    numbers = _numbers(uses)
    equations = [
        each for each in uses.equations if not each.has_enumeration and numbers.isdisjoint(each.names)
    ]
    _settle_subjects(equations)
    families = _families(equations)
    plain_booleans = uses.as_conditions | {name for name, family in families.items() if family.is_boolean}
    booleans, boolean_equations = _booleans(plain_booleans - numbers, families, equations)

    found = {name: variable(name, "enum", family.labels) for name, family in families.items()}
    found |= {name: variable(name, "bool") for name in booleans}
    found |= {name: variable(name, "int" if name in uses.as_whole_numbers else "real") for name in numbers}
    return Inferred(
        {name: found[name] for name in sorted(found) if name not in uses.declared},
        list(_doubts(equations, boolean_equations, plain_booleans, families)),
    )


def _numbers(uses: Uses) -> set[str]:
    """Return the names that are used as numbers, or equated with one."""
    beside_a_number = {name for each in uses.equations if each.has_number for name in each.names}
    # Beside a declared enumeration, a name may be one of its values, whatever it is elsewhere.
    links = [(each.names, each.names) for each in uses.equations if not each.has_enumeration]
    return _spread(uses.as_numbers | beside_a_number, links)


def _settle_subjects(equations: Sequence[Equation]) -> None:
    """Make the subjects of each equation those of its names that must be variables.

    Authors mostly put the variable on the left. This mends the equations that show otherwise.
    """
    compared_with: dict[str, set[str]] = defaultdict(set)
    for equation in equations:
        for subject in equation.subjects:
            compared_with[subject.value].update(node.value for node in equation.objects)
    for equation in equations:
        left, right = equation.node.args
        own = {node.value for node in equation.subjects}
        for node in [each for each in equation.objects if each.value in compared_with]:
            # This object is a subject somewhere, so it may be a variable.
            is_mutual = node is right and left.op == "name" and left.value in compared_with[right.value]
            follows_prev = node is right and left.op in ("prev", "next")
            if is_mutual and (chosen := _more_compared(left, right, compared_with)):
                equation.subjects, equation.objects = [chosen], [right if chosen is left else left]
            elif is_mutual or follows_prev or node.value in own:
                equation.objects.remove(node)
                equation.subjects.append(node)


def _more_compared(left: Expr, right: Expr, compared_with: Mapping[str, set[str]]) -> Expr | None:
    """Return the side that alone meets further names too, or None.

    Given `mode == idle` and `idle == mode`, that one is the variable.
    """
    sides = [side for side in (left, right) if len(compared_with[side.value]) > 1]
    return sides[0] if len(sides) == 1 else None


@dataclass(eq=False)
class _VariableFamily:
    """Subjects that meet in equations, directly or through others, and so have one type."""

    names: list[str]
    #: The objects of its equations.
    values: set[str] = field(default_factory=set)
    meets_a_condition: bool = False
    #: Over how many steps its variables are compared with each other.
    span: int = 0

    @property
    def is_boolean(self) -> bool:
        return self.meets_a_condition or not self.values

    @cached_property
    def labels(self) -> tuple[str, ...]:
        """Its values, with enough unnamed ones for all the readings that can meet to differ."""
        further = [f"(other {number})" for number in range(2, len(self.names) * self.span + 1)]
        return (*sorted(self.values - {OTHER_VALUE}), OTHER_VALUE, *further)


def _families(equations: Sequence[Equation]) -> dict[str, _VariableFamily]:
    """Return each subject's family, by union-find: the smaller of two families joins the larger."""
    families = {node.value: _VariableFamily([node.value]) for each in equations for node in each.subjects}
    for equation in equations:
        for pair in pairwise(equation.subjects):
            small, large = sorted((families[node.value] for node in pair), key=lambda each: len(each.names))
            if small is not large:
                large.names += small.names
                families.update(dict.fromkeys(small.names, large))
    for equation in equations:
        if equation.subjects:
            family = families[equation.subjects[0].value]
            family.values.update(node.value for node in equation.objects)
            family.meets_a_condition |= equation.has_condition
            if len(equation.subjects) > 1 and equation.has_subjects_on_both_sides:
                family.span = max(family.span, equation.span)
    return families


def _booleans(
    plain: set[str], families: Mapping[str, _VariableFamily], equations: Sequence[Equation]
) -> tuple[set[str], set[Equation]]:
    """Return the Boolean variables, and the equations that compare Booleans.

    `plain` holds the names that are Booleans with no guess.
    """
    links = [(family.names, [*family.names, *family.values]) for family in set(families.values())]
    booleans, boolean_equations = _spread(plain, links), set()
    for equation in equations:
        if equation.has_condition or any(node.value in booleans for node in equation.subjects):
            boolean_equations.add(equation)
            booleans.update(node.value for node in equation.objects)
    return booleans, boolean_equations


def _doubts(
    equations: Sequence[Equation],
    boolean_equations: Collection[Equation],
    plain_booleans: Collection[str],
    subjects: Collection[str],
) -> Iterator[Doubt]:
    """Yield a doubt for each object that was read as a variable and may be a value, or the reverse."""
    for equation in equations:
        for node in equation.objects:
            if equation in boolean_equations:
                if not (equation.has_condition or node.value in plain_booleans):
                    yield _doubt(equation, node, "a Boolean variable, not as a value")
            elif node.value in plain_booleans or node.value in subjects:
                yield _doubt(equation, node, "a value, though it is a variable elsewhere")


def _doubt(equation: Equation, node: Expr, reading: str) -> Doubt:
    subject = (equation.subjects or [node])[0].value
    message = f"`{node.value}` is read as {reading}; to be sure, declare `{subject}` under `variables`"
    return Doubt(equation.root, node, message)


class Unification:
    """The names and nodes that must have the same type, and the clues that their uses give to it.

    It settles nothing: a name may have no clue, or several that clash, and each importer has its own rule for
    that. A name in `known` is a clue wherever it stands, and does not join its uses to each other. With
    `is_strict`, ints and reals never mix, so all that stands in one sum or product has one type too.
    """

    def __init__(
        self,
        conditions: Sequence[Expr],
        definitions: Mapping[str, Expr],
        known: Mapping[str, Kind],
        *,
        is_strict: bool = False,
    ) -> None:
        alike: list[Sequence[Expr | str]] = list(definitions.items())
        clues: dict[Clue, set[Expr | str]] = defaultdict(set, {"bool": set(conditions)})
        for name, kind in known.items():
            clues[kind].add(name)
        for node in (node for tree in (*conditions, *definitions.values()) for node in postorder(tree)):
            if node.op == "name" and node.value in known:
                clues[known[node.value]].add(node)
            elif node.op == "name":
                alike.append((node, node.value))
            elif node.op == "number":
                clues["int" if isinstance(node.value, int) else "real"].add(node)
            elif node.op in ("prev", "ite"):
                alike.append((node, *node.args[-2:]))
                clues["bool"].update(node.args[:-2])
            elif node.op in ARITHMETIC:
                alike += [(node, *node.args)] if is_strict else []
                clues["number"].add(node)
            elif node.op in COMPARISONS:
                alike.append(node.args)
                clues["bool"].add(node)
                clues["number"].update(() if node.op in ("==", "!=") else node.args)
            else:
                clues["bool"].update((node, *node.args))
        self._links, self._clues = [(group, group) for group in alike], clues

    def names_with(self, clue: Clue) -> set[str]:
        """Return the names that have this clue, or must have the type of something that has it."""
        return {each for each in _spread(self._clues[clue], self._links) if isinstance(each, str)}


def _spread(names: set[_Typed], links: Iterable[tuple[Sequence[_Typed], Sequence[_Typed]]]) -> set[_Typed]:
    """Return the names, and all that they reach. A link leads from any of its sources to all its targets."""
    leaving: dict[_Typed, list[list[_Typed]]] = defaultdict(list)
    for sources, targets in links:
        unvisited = list(targets)
        for source in sources:
            leaving[source].append(unvisited)
    reached, queue = set(names), list(names)
    # Invariant: `queue` has each name of `reached` once, and all links from those before `name` are followed.
    for name in queue:
        for unvisited in leaving[name]:
            queue += set(unvisited) - reached
            reached.update(unvisited)
            unvisited.clear()  # Its sources share the list, so that a link is followed once.
    return reached
