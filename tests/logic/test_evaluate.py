import random
from fractions import Fraction

import pytest

from pytest_reqsanity import Trace, holds
from pytest_reqsanity.logic.normal.formula import negate
from tests.support.formulas import FUTURE, PAST, by_definition, random_formula, text
from tests.support.specs import spec_of

VARIABLES = {"a": "bool", "b": "bool", "n": "int", "x": "real", "mode": ["low", "mid", "high"]}
ATOMS = ("a", "b", "a", "b", "n < 1", "n == 1", "x >= 0.5", "x <= n", "mode == low", "mode != mid")
VALUES = {
    "a": [False, True],
    "b": [False, True],
    "n": [0, 1, 2],
    "x": [0, Fraction(1, 2), 1],
    "mode": VARIABLES["mode"],
}


def satisfied(formula, loop_start, **columns):
    spec = spec_of(formula, variables=VARIABLES)
    trace = Trace.from_steps({spec.variables[name]: values for name, values in columns.items()}, loop_start)
    constraint = spec.entries[0].constraint
    assert holds(negate(constraint), trace) != holds(constraint, trace)
    return holds(constraint, trace)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(20))
def test_every_operator_agrees_with_its_definition(seed):
    rng = random.Random(seed)
    for _ in range(25):
        formula = random_formula(rng, rng.randint(1, 4), ATOMS, FUTURE + PAST, longest_bound=7)
        for _ in range(4):
            steps = [
                {name: rng.choice(own) for name, own in VALUES.items()} for _ in range(rng.randint(1, 6))
            ]
            loop_start = rng.randrange(len(steps))
            columns = {name: [step[name] for step in steps] for name in VALUES}
            # Under X or G, the formula is also tried at later steps, where the past has more to say.
            whole = (rng.choice("XGF"), None, formula) if rng.random() < 0.6 else formula
            expected = by_definition(whole, steps, loop_start)
            assert satisfied(text(whole), loop_start, **columns) == expected, (text(whole), steps, loop_start)


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("G(abs(n - prev(n)) <= 2)", True),
        ("G(abs(n - prev(n)) <= 1)", False),  # the loop jumps from 3 back to 1
        ("prev(n) == 0", True),
        ("prev(n, 7) == 7 & X prev(n, 7) == 0", True),
        ("X X X prev(prev(n)) == 1", True),
        ("X[20] " + "prev(" * 19 + "n" + ")" * 19 + " == 1", True),
        ("G(prev(a) <-> (Y a | (Z false & a)))", True),
        ("X mode != prev(mode) & mode == prev(mode)", True),
        ("G(ite(a, n, 0 - n) <= 1)", False),
        ("G(2 * n / 4 <= 1.5)", True),
    ],
)
def test_terms(formula, expected):
    columns = {"n": [0, 1, 2, 3], "a": [True, False, True, False], "mode": ["low", "high", "high", "mid"]}
    assert satisfied(formula, 1, **columns) == expected


def test_a_bound_longer_than_the_lasso_wraps_round_it():
    assert satisfied("X[10001] a & G F[0..20000] a & !G[5..20000] a", 0, a=[False, True])


@pytest.mark.parametrize(
    ("one", "other"),
    [
        ("a & b", "b && (a)"),
        ("a -> b", "b | !a"),
        ("n > 3", "4 <= n"),
        ("2 * x < 1", "!(x >= 0.5)"),
        ("x - n <= 0", "n >= x"),
        ("G a", "!F !a"),
    ],
)
def test_equal_meanings_have_one_normal_form(one, other):
    first, second = spec_of(one, other, variables=VARIABLES).entries
    assert first.constraint is second.constraint


def test_a_digest_covers_the_types():
    types = ["real", "int", {"type": "int", "min": 0}, {"type": "int", "max": 9}]
    digests = {spec_of("G n <= 3", variables={"n": each}).entries[0].constraint.digest for each in types}
    assert len(digests) == len(types)
