"""Leaps through the tableau, against its steps."""

import random
from itertools import product

import pytest

from pytest_reqsanity.solve.runtime.clock import Clock
from pytest_reqsanity.solve.tableau.fair_cycle import find_fair_cycle, has_fair_path
from tests.support.formulas import FUTURE, PAST, by_definition, random_formula, text
from tests.support.seeds import seeds
from tests.support.specs import spec_of

SEEDS = seeds(10)


@pytest.mark.parametrize("seed", SEEDS)
def test_squaring_agrees_with_the_search_of_every_step(seed):
    rng, clock = random.Random(seed), Clock(600)
    for _ in range(30):
        rules = [(rng.choice("GGF"), None, random_formula(rng, 2, "ab", FUTURE + PAST, 4)) for _ in range(3)]
        formulas = [entry.constraint for entry in spec_of(*map(text, rules)).entries]
        assert has_fair_path(formulas, clock) == (find_fair_cycle(formulas, clock) is not None), rules


@pytest.mark.slow
@pytest.mark.parametrize("seed", SEEDS)
def test_nothing_that_a_short_behaviour_satisfies_is_refuted(seed):
    rng, clock, refuted = random.Random(seed), Clock(600), 0
    steps = [{"a": a, "b": b} for a, b in product([False, True], repeat=2)]
    lassos = [
        (each, start) for size in (1, 2, 3) for each in product(steps, repeat=size) for start in range(size)
    ]
    for _ in range(30):
        rules = [(op, None, random_formula(rng, 2, "ab", FUTURE + PAST, 4)) for op in "GGF"]
        if not has_fair_path([entry.constraint for entry in spec_of(*map(text, rules)).entries], clock):
            refuted += 1
            assert not any(all(by_definition(rule, *lasso) for rule in rules) for lasso in lassos), rules
    assert refuted
