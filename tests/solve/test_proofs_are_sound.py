"""No method may refute formulas that some behaviour is known to satisfy."""

import random

import pytest

from pytest_reqsanity import Trace
from pytest_reqsanity.logic.normal.formula import conjuncts, negate
from pytest_reqsanity.solve.bounded.lasso import Lasso, Obstacle
from pytest_reqsanity.solve.bounded.window import refute
from pytest_reqsanity.solve.runtime.clock import Clock
from pytest_reqsanity.solve.verdicts import Unknown
from tests.support.formulas import FUTURE, PAST, by_definition, random_formula, text
from tests.support.seeds import seeds
from tests.support.specs import analysis_of, spec_of
from tests.support.terms import VARIABLES, random_comparison, random_steps

SEEDS = seeds(12)


def true_of(steps, loop_start, rng, count):
    """Random formulas over terms that the lasso satisfies."""
    formulas = []
    for _ in range(count):
        atoms = ["a", random_comparison(rng), random_comparison(rng)]
        formula = (rng.choice("GF"), None, random_formula(rng, rng.randint(0, 1), atoms, FUTURE + PAST, 2))
        formulas.append(text(formula if by_definition(formula, steps, loop_start) else ("!", None, formula)))
    return formulas


@pytest.mark.slow
@pytest.mark.parametrize("seed", SEEDS)
def test_formulas_over_terms_that_a_behaviour_satisfies(seed):
    rng, clock = random.Random(seed), Clock(600)
    for _ in range(4):
        steps, loop_start = random_steps(rng)
        formulas = true_of(steps, loop_start, rng, 3)
        spec = spec_of(*formulas, variables=VARIABLES)
        parts = [part for entry in spec.entries for part in conjuncts(entry.constraint)]
        assert isinstance(refute(parts, 4, clock), Unknown), formulas

        columns = {each: [step[name] for step in steps] for name, each in spec.variables.items()}
        lasso = Lasso(20, range(20), True, [Trace.from_steps(columns, loop_start)])
        assert not isinstance(lasso.find(parts, [], columns, clock), Obstacle), formulas
        assert isinstance(lasso.find([negate(spec.entries[0].constraint)], [], columns, clock), Obstacle)

        with analysis_of(*formulas, variables=VARIABLES) as analysis:
            assert analysis.consistency().outcome == "passed", formulas
