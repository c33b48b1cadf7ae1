"""Each decision method on its own, against the evaluator and against the others."""

import random

import pytest

from pytest_reqsanity import Trace, holds
from pytest_reqsanity.logic.formula import conjuncts, negate
from pytest_reqsanity.solve.bounded.lasso import Lasso, Obstacle
from pytest_reqsanity.solve.bounded.window import refute
from pytest_reqsanity.solve.runtime.clock import Clock
from pytest_reqsanity.solve.tableau.concretisation import concretise
from pytest_reqsanity.solve.tableau.fair_cycle import find_fair_cycle
from pytest_reqsanity.solve.verdicts import (
    Unknown,
    Unsatisfiable,
)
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
            found = Lasso(length, range(length), False, Trace({})).find(parts, variables, [], clock)
            if isinstance(found, Trace):
                assert cycle is not None
                assert all(holds(part, found) for part in parts)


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
        lasso = Lasso(28, range(28), False, trace)
        for each in (constraint, negate(constraint)):
            assert isinstance(lasso.find([each], [], columns, clock), Obstacle) != holds(each, trace)


@pytest.mark.parametrize(
    ("formulas", "satisfiable"),
    [
        (["F a", "G !a"], False),
        (["G F a", "F G !a"], False),
        (["a U b", "G !b"], False),
        (["a W b", "G !b"], True),
        (["F[0..5] a", "G[0..5] !a"], False),
        (["F[0..6] a", "G[0..5] !a"], True),
        (["F(O[0..5] a & H[0..5] !a)"], False),
        (["F(O[0..6] a & H[0..5] !a)"], True),
        # Against single steps too, since two counters that are both off by one still agree.
        (["F[0..3] a", "!a & X !a & X[2] !a"], True),
        (["F[0..3] a", "!a & X !a & X[2] !a & X[3] !a"], False),
        (["G[0..3] !a", "X[3] a"], False),
        (["G[0..3] !a", "X[4] a"], True),
        (["X[3] O[0..3] a", "X G !a"], True),
        (["X[4] O[0..3] a", "X G !a"], False),
        (["X[3] H[0..3] !a", "a"], False),
        (["X[4] H[0..3] !a", "a"], True),
        (["X[4] a", "G(a -> Y[5] true)"], False),
        (["X[5] a", "G(a -> Y[5] true)"], True),
    ],
)
def test_the_tableau_at_the_edge_of_each_bound(formulas, satisfiable):
    parts = [entry.constraint for entry in spec_of(*formulas).entries]
    assert (find_fair_cycle(parts, Clock(600)) is not None) == satisfiable


@pytest.mark.parametrize(("deadline", "refuted"), [(40, True), (41, False)])
def test_a_window_at_the_edge_of_a_bound(deadline, refuted):
    spec = spec_of("F a", f"G(a -> F[0..{deadline}] b)", "G(a -> G[0..40] !b)", "G(b -> X a)")
    parts = [entry.constraint for entry in spec.entries]
    verdict = refute(parts, 50, Clock(600))
    assert (isinstance(verdict, Unsatisfiable) and set(verdict.core) >= set(parts[:3])) == refuted


def test_a_window_does_not_invent_a_step_before_the_first():
    parts = [entry.constraint for entry in spec_of("F a", "G X !a", "G(a -> Z false)").entries]
    assert isinstance(refute(parts, 6, Clock(600)), Unknown)
