"""`prev`, `ite` and `abs` mean in the normal form what they mean by definition."""

import random

import pytest

from pytest_reqsanity import Trace, holds
from tests.support.formulas import FUTURE, PAST, by_definition, random_formula, text
from tests.support.specs import spec_of
from tests.support.terms import VARIABLES, random_comparison, random_steps


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(10))
def test_terms_against_their_definition(seed):
    rng = random.Random(seed)
    for _ in range(40):
        atoms = [random_comparison(rng) for _ in range(2)]
        formula = random_formula(rng, rng.randint(0, 2), atoms, FUTURE + PAST, longest_bound=3)
        spec = spec_of(text(formula), variables=VARIABLES)
        for _ in range(6):
            steps, loop_start = random_steps(rng)
            columns = {each: [step[name] for step in steps] for name, each in spec.variables.items()}
            found = holds(spec.entries[0].constraint, Trace.from_steps(columns, loop_start))
            assert found == by_definition(formula, steps, loop_start), (text(formula), steps, loop_start)
