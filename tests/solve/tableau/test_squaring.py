"""Leaps through the tableau, against its steps."""

import os
import random

import pytest

from pytest_reqsanity.solve.runtime.clock import Clock
from pytest_reqsanity.solve.tableau.fair_cycle import find_fair_cycle
from pytest_reqsanity.solve.tableau.squaring import has_fair_path
from tests.support.formulas import FUTURE, PAST, random_formula, text
from tests.support.specs import spec_of

SEEDS = range(int(os.environ.get("REQSANITY_SEEDS", "10")))


@pytest.mark.parametrize("seed", SEEDS)
def test_squaring_agrees_with_the_search_of_every_step(seed):
    rng, clock = random.Random(seed), Clock(600)
    for _ in range(30):
        rules = [(rng.choice("GGF"), None, random_formula(rng, 2, "ab", FUTURE + PAST, 4)) for _ in range(3)]
        formulas = [entry.constraint for entry in spec_of(*map(text, rules)).entries]
        assert has_fair_path(formulas, clock) == (find_fair_cycle(formulas, clock) is not None), rules
