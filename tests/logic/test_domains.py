"""What the solvers are told of a type, against trying its values."""

from fractions import Fraction
from itertools import combinations, product

import pytest

from pytest_reqsanity.logic.normal import domains
from pytest_reqsanity.logic.normal.formula import Atom
from pytest_reqsanity.logic.variables import variable

NUMBERS = [Fraction(halves, 2) for halves in range(-4, 12)]
WHOLE = list(range(-2, 6))
#: Each variable, with values of it that show every outcome of the tests below.
TYPES = {
    variable("switch"): [False, True],
    variable("only", "enum", ("a",)): ["a"],
    variable("pair", "enum", ("a", "b")): ["a", "b"],
    variable("four", "enum", ("a", "b", "c", "d")): ["a", "b", "c", "d"],
    variable("count", "int"): WHOLE,
    variable("gear", "int", (), 1, 3): [1, 2, 3],
    variable("fixed", "int", (), 2, 2): [2],
    variable("level", "real"): NUMBERS,
    variable("share", "real", (), 1, 3): [each for each in NUMBERS if 1 <= each <= 3],
}
each_type = pytest.mark.parametrize("signal", TYPES, ids=lambda signal: signal.name)


def atoms_on(signal):
    if signal.is_numeric:
        strictness = [False, True] if signal.kind == "real" else [False]
        return [Atom(signal, limit=limit, strict=strict) for limit in range(5) for strict in strictness]
    return [Atom(signal, label) for label in "abc"] if signal.kind == "enum" else [Atom(signal)]


def outcomes(atoms, values):
    return {tuple(domains.atom_holds(atom, value) for atom in atoms) for value in values}


@each_type
def test_the_values_that_it_admits(signal):
    offered = [*NUMBERS, "a", "b", "c", "d"] if signal.kind != "bool" else [False, True, 0, 1, "a"]
    assert [value for value in offered if domains.admits(signal, value)] == TYPES[signal]
    assert domains.resting_value(signal) in TYPES[signal]
    assert domains.is_constant(signal) == (len(TYPES[signal]) == 1)


@each_type
def test_an_outcome_is_fixed_only_if_every_value_gives_it(signal):
    for atom in atoms_on(signal):
        fixed = domains.fixed_outcome(atom)
        assert outcomes([atom], TYPES[signal]) == ({(False,), (True,)} if fixed is None else {(fixed,)})


@each_type
def test_tests_can_turn_out_exactly_as_some_value_makes_them(signal):
    open_tests = [atom for atom in atoms_on(signal) if domains.fixed_outcome(atom) is None]
    for atoms in (chosen for size in range(4) for chosen in combinations(open_tests, size)):
        possible = outcomes(atoms, TYPES[signal])
        assert outcomes(atoms, domains.telling_values(signal, atoms)) == possible
        for truths in product([False, True], repeat=len(atoms)):
            wanted = dict(zip(atoms, truths, strict=True))
            fails, passes = ([atom for atom in atoms if wanted[atom] == truth] for truth in (False, True))
            assert domains.has_value_that(signal, fails, passes) == (truths in possible)
            if truths in possible:
                value = domains.value_with(signal, wanted)
                assert (domains.admits(signal, value), outcomes(atoms, [value])) == (True, {truths})
