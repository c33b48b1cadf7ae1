"""Comparisons as Booleans, against every setting of small numbers."""

import random
from itertools import product

import pytest

from pytest_reqsanity import Trace, holds
from pytest_reqsanity.solve.bounded.lasso import Lasso
from pytest_reqsanity.solve.bounded.window import refute
from pytest_reqsanity.solve.runtime.clock import Clock
from pytest_reqsanity.solve.tableau.concretisation import Spurious, concretise
from pytest_reqsanity.solve.tableau.fair_cycle import find_fair_cycle
from pytest_reqsanity.solve.verdicts import Unsatisfiable
from tests.support.formulas import RELATIONS, by_definition, random_formula, text
from tests.support.seeds import seeds
from tests.support.specs import spec_of

SEEDS = seeds(12)
STEPS = [dict(zip("xyz", values, strict=True)) for values in product(range(3), repeat=3)]


@pytest.mark.slow
@pytest.mark.parametrize("seed", SEEDS)
def test_every_method_agrees_with_trying_all_values(seed):
    rng, clock = random.Random(seed), Clock(600)
    for _ in range(10):
        atoms = [
            f"{one} {rng.choice(list(RELATIONS))} {other}" for one, other in ("xy", "yz", "zx", "x1", "z1")
        ]
        rules = [random_formula(rng, rng.randint(0, 2), atoms, ["&", "&", "|", "!"]) for _ in range(3)]
        spec = spec_of(
            *(f"G {text(rule)}" for rule in rules),
            variables={name: {"type": "int", "min": 0, "max": 2} for name in "xyz"},
        )
        formulas, numbers = [entry.constraint for entry in spec.entries], list(spec.variables.values())
        good = [step for step in STEPS if all(by_definition(rule, [step], 0) for rule in rules)]
        assert isinstance(refute(formulas, 2, clock), Unsatisfiable) == (not good)

        pinned = rng.randrange(3)
        lasso = Lasso(2, range(2), False, [Trace.from_steps({numbers[0]: [pinned]}, 0)])
        found = lasso.find(formulas, numbers[1:], numbers[:1], clock)
        assert isinstance(found, Trace) == any(step["x"] == pinned for step in good)
        assert not isinstance(found, Trace) or all(holds(formula, found) for formula in formulas)

        while (cycle := find_fair_cycle(formulas, clock)) and isinstance(
            found := concretise(cycle, numbers, clock), Spurious
        ):
            formulas += found.lemmas
        assert (cycle is None) == (not good)
        assert cycle is None or all(holds(formula, found) for formula in formulas)
