"""Which values a type allows, and what follows for the tests on a variable.

Every solver takes its knowledge of types from here, and only says it in its own terms: as clauses, as
a diagram, or as a formula for Spot. A number that is only compared with constants needs no arithmetic,
since the order of those thresholds is all that there is to know.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence, Sized
from enum import Enum, auto
from fractions import Fraction
from math import ceil, floor
from typing import Any

from pytest_reqsanity.logic.variables import Number, Value, Variable, simplest

from .formula import Atom


def admits(variable: Variable, value: object) -> bool:
    """Return whether the variable's type allows the value."""
    if variable.kind == "bool":
        return isinstance(value, bool)
    if variable.kind == "enum":
        return value in variable.values
    if isinstance(value, bool) or not isinstance(value, int | Fraction):
        return False
    return (
        (variable.kind == "real" or value.denominator == 1)
        and (variable.minimum is None or variable.minimum <= value)
        and (variable.maximum is None or value <= variable.maximum)
    )


def resting_value(variable: Variable) -> Value:
    """Return what the variable holds in a trace that does not mention it.

    That is false, the first value of an enumeration, or the allowed number that is nearest to 0.
    """
    if variable.kind == "bool":
        return False
    if variable.kind == "enum":
        return variable.values[0]
    if variable.minimum is not None and variable.minimum > 0:
        return variable.minimum
    if variable.maximum is not None and variable.maximum < 0:
        return variable.maximum
    return 0


def limits(variable: Variable) -> list[tuple[str, Number]]:
    """Return the comparisons that every value of a number passes: ">=" its minimum, and "<=" its maximum."""
    both = (">=", variable.minimum), ("<=", variable.maximum)
    return [(relation, limit) for relation, limit in both if limit is not None]


def finite_range(variable: Variable) -> range | None:
    """Return the values of an int that has both limits, and None for any other variable."""
    if variable.kind != "int" or variable.minimum is None or variable.maximum is None:
        return None
    return range(int(variable.minimum), int(variable.maximum) + 1)


def is_constant(variable: Variable) -> bool:
    """Return whether the type allows one value only."""
    return len(variable.values) == 1 or (
        variable.minimum is not None and variable.minimum == variable.maximum
    )


def are_whole(variables: Iterable[Variable]) -> bool:
    """Return whether a sum of these, with whole factors, is always whole."""
    return all(variable.kind == "int" for variable in variables)


def atom_holds(atom: Atom, value: Any) -> bool:
    """Return whether the variable's value, or the sum of the atom's summands, passes the test."""
    if atom.variable.kind == "bool":
        return bool(value)
    if atom.variable.kind == "enum":
        return bool(value == atom.label)
    if atom.modulus:
        return bool(value % atom.modulus <= atom.limit)
    return bool(value < atom.limit if atom.strict else value <= atom.limit)


def fixed_outcome(atom: Atom) -> bool | None:
    """Return the outcome of a test on one enumeration or number if its type leaves only one, or else None."""
    variable = atom.variable
    if variable.kind == "enum":
        if atom.label not in variable.values:
            return False
        return True if len(variable.values) == 1 else None
    if variable.minimum is not None and not atom_holds(atom, variable.minimum):
        return False
    if variable.maximum is not None and atom_holds(atom, variable.maximum):
        return True
    return None


def tightness(atom: Atom) -> tuple[Number, bool]:
    """Return the key that sorts one variable's thresholds so that each implies the next."""
    return atom.limit, not atom.strict


class Link(Enum):
    """All that a type says of some tests on its variable, none of which has a `fixed_outcome`."""

    NONE = auto()
    #: In the order of `tightness`, each implies the next.
    CHAIN = auto()
    AT_MOST_ONE = auto()
    EXACTLY_ONE = auto()


def link_between(variable: Variable, tests: Sized) -> Link:
    """Return how the type ties together these distinct tests on the variable."""
    if variable.kind == "enum":
        return Link.EXACTLY_ONE if len(tests) == len(variable.values) else Link.AT_MOST_ONE
    return Link.CHAIN if variable.is_numeric else Link.NONE


def has_value_that(variable: Variable, fails: Sequence[Atom], passes: Sequence[Atom]) -> bool:
    """Return whether the type has a value that fails all of some tests and passes all of others.

    No test may be on both sides.
    """
    match link_between(variable, [*fails, *passes]):
        case Link.NONE:
            return True
        case Link.CHAIN:
            return not (fails and passes) or max(map(tightness, fails)) < min(map(tightness, passes))
        case Link.AT_MOST_ONE:
            return len(passes) <= 1
        case Link.EXACTLY_ONE:
            return len(passes) == 1


def value_with(variable: Variable, outcomes: Mapping[Atom, bool]) -> Value:
    """Return the plainest value for which the variable's own tests turn out so. There must be one."""
    if variable.kind == "bool":
        return any(outcomes.values())
    if variable.kind == "enum":
        chosen = [atom.label for atom, passes in outcomes.items() if passes]
        tested = {atom.label for atom in outcomes}
        return chosen[0] if chosen else next(label for label in variable.values if label not in tested)
    failing = sum(not passes for passes in outcomes.values())
    return value_between(variable, sorted(outcomes, key=tightness), failing, resting_value(variable))


def value_between(variable: Variable, thresholds: Sequence[Atom], failing: int, preferred: Value) -> Value:
    """Return a plain value that fails the first `failing` of the sorted thresholds and passes the rest.

    It is `preferred` if that will do.
    """
    below = thresholds[failing - 1] if failing else None
    above = thresholds[failing] if failing < len(thresholds) else None

    def fits(value: Value) -> bool:
        return (
            admits(variable, value)
            and not (below and atom_holds(below, value))
            and (not above or atom_holds(above, value))
        )

    if fits(preferred):
        return preferred
    low = below.limit if below else variable.minimum
    high = above.limit if above else variable.maximum
    candidates: list[Number] = []
    if below:
        candidates += [below.limit, floor(below.limit) + 1]
    if above:
        candidates += [above.limit, ceil(above.limit) - 1]
    if low is not None and high is not None:
        candidates.append(simplest(Fraction(low + high, 2)))
    return next(filter(fits, candidates))


def telling_values(variable: Variable, atoms: Sequence[Atom]) -> list[Value]:
    """Return a value for each outcome of the variable's own tests, the plainest first."""
    if variable.kind == "bool":
        return [False, True]
    if variable.kind == "enum":
        tested = {atom.label for atom in atoms}
        other = next((label for label in variable.values if label not in tested), None)
        return [label for label in variable.values if label in tested or label == other]
    thresholds, resting = sorted(atoms, key=tightness), resting_value(variable)
    values = [value_between(variable, thresholds, failing, resting) for failing in range(len(atoms) + 1)]
    return sorted(values, key=lambda value: value != resting)
