"""Numbers as bits, against their values."""

import random
from fractions import Fraction
from itertools import product
from math import floor

import pytest

from pytest_reqsanity import Trace, holds
from pytest_reqsanity.solve.digits import sum_at_most
from pytest_reqsanity.solve.grid import Grid
from pytest_reqsanity.solve.runtime.clock import Clock
from pytest_reqsanity.solve.tableau.concretisation import concretise
from pytest_reqsanity.solve.tableau.fair_cycle import find_fair_cycle
from tests.support.formulas import FUTURE, PAST, by_definition, random_formula, text
from tests.support.seeds import seeds
from tests.support.specs import spec_of
from tests.support.terms import VARIABLES, random_comparison

pytestmark = pytest.mark.slow

SEEDS = seeds(15)
TYPES = [
    "int",
    "real",
    {"type": "real", "min": -1.5},
    {"type": "int", "max": 2},
    {"type": "real", "min": -2, "max": 1},
]


def test_a_sum_of_bits_is_compared_rightly():
    def bits(value, width):
        return [bool(value >> place & 1) for place in range(width)]

    for one, other, factor, limit in product(range(8), range(4), (-3, -1, 2), range(-10, 15)):
        terms = [(bits(one, 3), 1), (bits(other, 2), factor)]
        passes = sum_at_most(
            terms, limit, lambda bit, then, otherwise: then if bit else otherwise, (False, True)
        )
        assert passes == (one + factor * other <= limit)


def bits_of(axis, value):
    """The cell of a value, worked out apart from the product."""
    position = min(max(Fraction(value) / axis.unit, axis.low), axis.high) - axis.low
    halves = 2 * floor(position) + (position != floor(position))
    return {bit: bool(halves >> int(bit.values[2]) + 1 & 1) for bit in axis.bits}


@pytest.mark.parametrize("seed", SEEDS)
def test_what_must_hold_does_and_what_does_may(seed):
    rng = random.Random(seed)
    for _ in range(25):
        comparison = random_comparison(rng)
        types = VARIABLES | {"n": rng.choice(TYPES), "m": rng.choice(TYPES)}
        spec = spec_of(f"X X X {comparison}", "G n - prev(m) <= 1", variables=types)
        grid = Grid([entry.constraint for entry in spec.entries], is_blurred=lambda number: True)
        formula = spec.entries[0].constraint
        may, must = grid.may(formula), grid.must(formula)
        for _ in range(12):
            columns = {spec.variables["a"]: [rng.random() < 0.5 for _ in range(4)]}
            for number, axis in grid.axes.items():
                reach, parts = rng.choice([2, 2, 40]), 1 if number.kind == "int" else rng.choice([1, 2, 6])
                values = [Fraction(rng.randint(-reach * parts, reach * parts), parts) for _ in range(4)]
                values = [each if number.minimum is None else max(each, number.minimum) for each in values]
                columns[number] = [
                    each if number.maximum is None else min(each, number.maximum) for each in values
                ]
                columns |= {bit: [bits_of(axis, each)[bit] for each in columns[number]] for bit in axis.bits}
            trace = Trace.from_steps(columns, 0)
            assert holds(must, trace) <= holds(formula, trace) <= holds(may, trace), (
                comparison,
                types,
                columns,
            )


@pytest.mark.parametrize("seed", SEEDS)
def test_small_ints_get_the_verdict_of_trying_every_short_behaviour(seed):
    rng, clock = random.Random(seed), Clock(600)
    types = VARIABLES | {"n": {"type": "int", "min": -1, "max": 1}, "m": {"type": "int", "min": 0, "max": 1}}
    steps = [{"a": True, "mode": "low", "n": n, "m": m} for n in (-1, 0, 1) for m in (0, 1)]
    lassos = [
        (each, start) for size in (1, 2, 3) for each in product(steps, repeat=size) for start in range(size)
    ]
    for _ in range(3):
        atoms = [random_comparison(rng) for _ in range(3)]
        rules = [(op, None, random_formula(rng, rng.randint(0, 1), atoms, FUTURE + PAST)) for op in "GGF"]
        spec = spec_of(*map(text, rules), "G(a & mode == low & n - prev(m) <= 1)", variables=types)
        formulas = [entry.constraint for entry in spec.entries]
        grid = Grid(formulas, is_blurred=lambda number: True)
        over_bits = [grid.may(formula) for formula in formulas]
        cycle = find_fair_cycle(over_bits, clock)
        if cycle is None:
            assert not any(all(by_definition(rule, *lasso) for rule in rules) for lasso in lassos)
        else:
            bits = concretise(cycle, {each for formula in over_bits for each in formula.variables}, clock)
            trace = grid.with_numbers(bits, spec.variables.values())
            assert all(holds(formula, trace) for formula in formulas)
