"""Lassos that wait and count, against the evaluator."""

import random

import pytest

from pytest_reqsanity import Trace, holds
from pytest_reqsanity.solve.bounded.ramps import Growth
from pytest_reqsanity.solve.bounded.timed_lasso import TimedLasso
from pytest_reqsanity.solve.runtime.clock import Clock
from tests.support.formulas import FUTURE, PAST, random_formula, text
from tests.support.seeds import seeds
from tests.support.specs import spec_of
from tests.support.terms import VARIABLES, random_comparison

SEEDS = seeds(12)


def found_for(spec, longest_bound, length=5):
    formulas = [entry.constraint for entry in spec.entries]
    growth = None if longest_bound else Growth.of(formulas)
    lasso = TimedLasso(length, longest_bound, growth, [Trace({})])
    found = lasso.find(formulas, list(spec.variables.values()), [], Clock(600))
    if not isinstance(found, Trace):
        return None
    assert all(holds(formula, found) for formula in formulas), [entry.ltl for entry in spec.entries]
    assert all(own.suits(variable) for variable, own in found.signals.items())
    return found


@pytest.mark.slow
@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("longest_bound", [15, None], ids=["in bits", "in arithmetic"])
def test_what_is_found_outlasts_its_bounds(seed, longest_bound):
    rng, found = random.Random(seed), 0
    for _ in range(12):
        rules = [
            (rng.choice("GGF"), None, random_formula(rng, 2, ("a", "b"), [*FUTURE, *PAST, *"FGOHXY" * 2], 12))
            for _ in range(2)
        ]
        wait = rng.choice(["G[0..9] a & F !a", "G F(a & X G[0..7] !a)", "F(b & H[0..6] !a & Y[7] a)"])
        spec = spec_of(wait, *map(text, rules), variables={"a": "bool", "b": "bool"})
        found += found_for(spec, longest_bound) is not None
    assert found


@pytest.mark.slow
@pytest.mark.parametrize("seed", SEEDS)
def test_what_is_found_counts_rightly(seed):
    rng, found = random.Random(seed), 0
    for _ in range(8):
        count = rng.choice(
            [
                "G n == prev(n, 0) + 1",
                "G n == ite(a, prev(n, 0) + 2, 0) & G F n > 20",
                "G X n < prev(n) & F m > 30",
            ]
        )
        rule = (
            rng.choice("GF"),
            None,
            random_formula(rng, 1, ["a", random_comparison(rng)], FUTURE + PAST, 6),
        )
        found += found_for(spec_of(count, text(rule), variables=VARIABLES), None) is not None
    assert found


@pytest.mark.parametrize("scale", [1, 1000])
def test_each_of_several_waits_gets_its_exact_length(scale):
    short, long = 30 * scale, 500 * scale
    spec = spec_of(f"G[0..{long}] !c & F[0..{long + 1}] c", f"G[0..{short}] !b & F[0..{short + 1}] b")
    trace = found_for(spec, long + 1 if scale == 1 else None)
    assert trace.signal(spec.variables["b"]).at(short + 1)
    assert trace.signal(spec.variables["c"]).at(long + 1)


def test_no_number_drifts_unless_it_must():
    spec = spec_of("G n == prev(n, 0) + 1", "G abs(m - prev(m)) <= 1 & F m > 50", variables=VARIABLES)
    trace = found_for(spec, None)
    assert trace.signal(spec.variables["n"]).drift > 0
    assert trace.signal(spec.variables["m"]).drift == 0
