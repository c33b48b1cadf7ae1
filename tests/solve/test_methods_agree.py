"""The decision methods against each other, and against the evaluator."""

import random

import pytest

from pytest_reqsanity import Trace, holds
from pytest_reqsanity.logic.normal.formula import conjuncts
from pytest_reqsanity.solve.bounded.lasso import Lasso
from pytest_reqsanity.solve.bounded.window import refute
from pytest_reqsanity.solve.runtime.clock import Clock
from pytest_reqsanity.solve.tableau.concretisation import concretise
from pytest_reqsanity.solve.tableau.fair_cycle import find_fair_cycle
from pytest_reqsanity.solve.verdicts import Unknown
from tests.support.formulas import FUTURE, PAST, random_formula, text
from tests.support.specs import spec_of

VARIABLES = {"a": "bool", "b": "bool", "n": "int", "mode": ["low", "mid", "high"]}
ATOMS = ("a", "b", "a", "b", "a", "n < 1", "n == 2", "mode == low", "mode != mid")


def random_parts(rng, longest_bound):
    formulas = [
        (
            rng.choice("GGGFX"),
            None,
            random_formula(rng, rng.randint(1, 3), ATOMS, FUTURE + PAST, longest_bound),
        )
        for _ in range(rng.randint(2, 4))
    ]
    spec = spec_of(*map(text, formulas), variables=VARIABLES)
    return [part for entry in spec.entries for part in conjuncts(entry.constraint)], list(
        spec.variables.values()
    )


@pytest.mark.parametrize("seed", range(20))
def test_tableau_lasso_and_window_agree(seed):
    rng, clock = random.Random(seed), Clock(600)
    for _ in range(20):
        parts, variables = random_parts(rng, rng.choice([0, 3, 6]))
        cycle = find_fair_cycle(parts, clock)
        if cycle is not None:
            trace = concretise(cycle, variables, clock)
            assert all(holds(part, trace) for part in parts)
            assert isinstance(refute(parts, 9, clock), Unknown)
        for length in (1, 3, 8) if cycle is None else (1, 3, len(cycle.steps) + 1):
            found = Lasso(length, range(length), False, [Trace({})]).find(parts, variables, [], clock)
            if isinstance(found, Trace):
                assert cycle is not None
                assert all(holds(part, found) for part in parts)
