"""The encoding of a lasso, against the evaluator."""

import random

import pytest

from pytest_reqsanity import Trace, holds
from pytest_reqsanity.logic.normal.formula import negate
from pytest_reqsanity.solve.bounded.lasso import Lasso, Obstacle
from pytest_reqsanity.solve.runtime.clock import Clock
from tests.support.formulas import FUTURE, PAST, random_formula, text
from tests.support.specs import spec_of


@pytest.mark.parametrize("seed", range(10))
def test_a_pinned_lasso_satisfies_a_formula_or_its_negation(seed):
    """Without past operators, the encoding is exact on a given lasso; with them, once it is unrolled."""
    rng, clock = random.Random(seed), Clock(600)
    for _ in range(15):
        formula = ("G", None, random_formula(rng, 2, ("a", "b"), FUTURE + PAST, longest_bound=5))
        spec = spec_of(text(formula), variables={"a": "bool", "b": "bool"})
        size = rng.randint(1, 4)
        columns = {name: [rng.random() < 0.6 for _ in range(size)] for name in spec.variables.values()}
        trace, constraint = Trace.from_steps(columns, rng.randrange(size)), spec.entries[0].constraint
        lasso = Lasso(28, range(28), False, [trace])
        for each in (constraint, negate(constraint)):
            assert isinstance(lasso.find([each], [], columns, clock), Obstacle) != holds(each, trace)
