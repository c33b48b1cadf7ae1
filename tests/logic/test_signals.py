"""Signals that wait, count and drift, against their values written out one by one."""

import pickle
import random
from fractions import Fraction
from math import lcm

import pytest

from pytest_reqsanity import Trace, holds
from pytest_reqsanity.cache.records import read_trace, trace_record
from pytest_reqsanity.logic.traces.atom_truth import TraceTooLongError
from pytest_reqsanity.logic.traces.signals import signal, signal_of_runs
from pytest_reqsanity.logic.variables import variable
from tests.support.formulas import by_definition, random_formula, text
from tests.support.seeds import seeds
from tests.support.specs import spec_of
from tests.support.terms import VARIABLES, Comparison, random_comparison

SEEDS = seeds(20)


def random_course(rng, slopes):
    def runs(count):
        return [(rng.choice([1, 1, 2, 3]), rng.randint(-3, 3), rng.choice(slopes)) for _ in range(count)]

    return runs(rng.randint(0, 2)), runs(rng.randint(1, 2)), rng.choice(slopes)


def written_out(course, length):
    first, loop, drift = course
    values = [start + step * slope for steps, start, slope in first for step in range(steps)]
    for turn in range(length):
        values += [
            start + step * slope + turn * drift for steps, start, slope in loop for step in range(steps)
        ]
    return values[:length]


@pytest.mark.slow
@pytest.mark.parametrize("seed", SEEDS)
def test_a_signal_keeps_its_values_wherever_it_goes(seed):
    rng, number = random.Random(seed), variable("x", "real")
    for _ in range(50):
        course = random_course(rng, [0, 0, 1, -2, Fraction(1, 2)])
        made = signal_of_runs(*course)
        stored = read_trace(trace_record({number: made}), {"x": number}.get)[number]
        for each in (made, stored, pickle.loads(pickle.dumps(made))):
            assert [each.at(step) for step in range(40)] == written_out(course, 40), course


@pytest.mark.slow
@pytest.mark.parametrize("seed", SEEDS)
def test_formulas_on_growing_numbers_agree_with_their_definition(seed):
    rng = random.Random(seed)
    for _ in range(12):
        courses = {name: random_course(rng, [0, 0, 1, -1, 2]) for name in "nm"}
        period = lcm(*(sum(steps for steps, _, _ in loop) for _, loop, _ in courses.values()))
        # By then every comparison of such small numbers has made up its mind.
        settled = 12 + 70 * period
        columns = {name: written_out(course, settled + 2 * period) for name, course in courses.items()}
        columns |= {"a": [True] * len(columns["n"]), "mode": ["low"] * len(columns["n"])}
        atoms = [random_comparison(rng), Comparison("<=", "n", rng.randint(-9, 9))]
        body = rng.choice([*atoms, random_formula(rng, 1, atoms, ["&", "|", "X", "Y"], 3)])
        spec = spec_of(
            *(f"X[{step}] {text(body)}" for step in range(30)), f"F G {text(body)}", variables=VARIABLES
        )
        signals = {spec.variables[name]: signal_of_runs(*course) for name, course in courses.items()}
        trace = Trace({**signals, spec.variables["a"]: signal([True], 0)})
        steps = [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]

        def at(step, body=body, steps=steps):
            return by_definition(("X", (step, step), body), steps + steps[-1:] * 4, len(steps))

        expected = [*map(at, range(30)), all(map(at, range(settled - 4, settled - 4 + period)))]
        assert [holds(entry.constraint, trace) for entry in spec.entries] == expected, (text(body), courses)


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("G(n == prev(n, -1) + 1)", True),
        ("G[0..999999] n < 1000000 & X[1000000] G n >= 1000000", True),
        ("G[0..1000000] n < 1000000", False),
        ("G F n == 5", False),
    ],
)
def test_a_clock(formula, expected):
    spec = spec_of(formula, variables={"n": "int"})
    clock = signal_of_runs([], [(1, 0, 0)], drift=1)
    assert holds(spec.entries[0].constraint, Trace({spec.variables["n"]: clock})) == expected


def test_a_limit_that_is_too_far_off_is_neither_confirmed_nor_refuted():
    spec = spec_of("G n < 1000000000000", variables={"n": "int"})
    with pytest.raises(TraceTooLongError):
        holds(spec.entries[0].constraint, Trace({spec.variables["n"]: signal_of_runs([], [(1, 0, 0)], 1)}))


@pytest.mark.parametrize(
    ("course", "limits", "suits"),
    [
        (([], [(1, 0, 0)], 1), (0, None), True),
        (([], [(1, 0, 0)], 1), (0, 10**9), False),
        (([], [(1, 0, 0)], -1), (0, None), False),
        (([(11, 0, 1)], [(1, 0, 0)], 0), (0, 10), True),
        (([(12, 0, 1)], [(1, 0, 0)], 0), (0, 10), False),
        (([(101, 0, Fraction(1, 2))], [(1, 0, 0)], 0), (None, None), False),
    ],
)
def test_a_type_must_allow_every_value(course, limits, suits):
    assert signal_of_runs(*course).suits(variable("n", "int", (), *limits)) == suits
