"""`mod`. On narrow ints it is a case for each quotient, and on others an atom of its own."""

import random

import pytest

from pytest_reqsanity import Analysis, Trace, holds
from pytest_reqsanity.logic.normal import terms
from pytest_reqsanity.logic.traces.signals import signal_of_runs
from tests.specification.helpers import document, load, only_error, underlined
from tests.support.formulas import random_formula, text
from tests.support.games import game_of, only_finding
from tests.support.seeds import seeds
from tests.support.specs import analysis_of, id_sets, options_of, spec_of

pytestmark = pytest.mark.slow

SEEDS = seeds(12)
NARROW = {"type": "int", "min": -3, "max": 7}
TESTS = [
    "n mod 2 == 0",
    "(n + 1) % 3 > 0",
    "(2 * m - n) mod 4 < 2",
    "m mod 3 != n mod 2",
    "n <= m",
    "n == 5",
    "m > 1",
    "1.5 < prev(n) mod 4",
    "(m + 2) mod 5 >= 0",
    "(n - 1) mod 5 <= 2",
]
LOOKING_BACK = ["n == prev(n) + 1", "(n - prev(m)) mod 3 == 1", "next(n) == (n + 2) mod 5"]


def random_rules(rng, looks_back):
    atoms = rng.sample(TESTS, 3) + rng.sample(LOOKING_BACK, looks_back)
    return [f"{rng.choice(['G', 'G', 'G F'])}{text(random_formula(rng, 1, atoms))}" for _ in range(3)]


def both_ways(monkeypatch, make, ask):
    """The answers with a case for each quotient, and with none. An undecided one is left out."""
    answers = []
    for most in (1000, 0):
        monkeypatch.setattr(terms, "FEW_QUOTIENTS", most)
        with Analysis(make(), options_of(timeout=10, suggest=0)) as analysis:
            answers.append(
                [
                    (each.outcome, each.value, id_sets(each)) if each.complete else None
                    for each in ask(analysis)
                ]
            )
    return [pair for pair in zip(*answers, strict=True) if all(pair)]


@pytest.mark.parametrize("seed", SEEDS)
def test_both_forms_give_the_same_findings(seed, monkeypatch):
    rules = random_rules(random.Random(seed), seed % 2)
    answers = both_ways(
        monkeypatch,
        lambda: spec_of(*rules, variables={"m": NARROW, "n": NARROW}),
        lambda each: [
            each.consistency(),
            each.redundancy("R1"),
            each.redundancy("R2"),
            each.coverage("signals"),
        ],
    )
    assert answers
    assert all(one == other for one, other in answers), rules


@pytest.mark.parametrize("seed", SEEDS)
def test_both_forms_give_the_same_winner(seed, monkeypatch):
    rules = random_rules(random.Random(seed), seed % 2)[:2]
    answers = both_ways(
        monkeypatch,
        lambda: game_of({"m": NARROW}, {"n": NARROW}, *rules),
        lambda each: [each.realizability()],
    )
    if not answers:
        pytest.skip("a long campaign meets games that take more time")
    assert answers[0][0] == answers[0][1], rules


@pytest.mark.parametrize("seed", range(30))
def test_the_evaluator_follows_a_remainder_along_ramps_and_drifts(seed):
    rng = random.Random(seed)
    runs = [(rng.randint(1, 15), rng.randint(-9, 9), rng.randint(-3, 3)) for _ in range(4)]
    course = signal_of_runs(runs[:2], runs[2:], rng.randint(-4, 4))
    for step in rng.sample(range(1, 400), 20):
        rest = (3 * course.at(step) - course.at(step - 1) + 1) % 7
        spec = spec_of(f"X[{step}] (3 * n - prev(n) + 1) mod 7 == {rest}", variables={"n": "int"})
        assert holds(spec.entries[0].constraint, Trace({spec.variables["n"]: course}))


@pytest.mark.parametrize(
    ("rules", "conflicts"),
    [
        (["G n mod 2 == 0", "F n == 1001"], [["R1", "R2"]]),
        (["G n mod 1000 < 500", "F n == -1", "F n == 123456"], [["R1", "R2"]]),
        (["G n mod 6 == 3", "F n mod 4 == 2"], [["R1", "R2"]]),
        (["n == 0", "G next(n) == n + 2", "F n mod 2 == 1"], [["R1", "R2", "R3"]]),
        (["n == 0", "G next(n) == n + 1", "G(tick <-> n mod 4 == 3)", "G F tick"], []),
        (["G next(n) == (n + 1) mod 100", "G F n == 0"], []),
        (["G n == (prev(n, 0) + 1) mod 60", "G(tick <-> 0 == n mod 60)", "G F tick"], []),
        (["G n == (prev(n, 0) + 1) mod 3600", "F n > 3599"], [["R1", "R2"]]),
    ],
)
def test_an_int_needs_no_limits(rules, conflicts):
    with analysis_of(*rules, variables={"n": "int", "tick": "bool"}) as analysis:
        result = analysis.consistency()
        assert (result.complete, id_sets(result)) == (True, conflicts)


def test_a_lost_game_names_the_remainder():
    spec = game_of({"n": {"type": "int"}}, "a", "G(n mod 4 == 1 -> a)", "G(n > 100 -> !a)")
    assert "`n % 4 == 1` and `n > 100` hold together" in only_finding(spec).message


def test_a_name_whose_remainder_is_taken_is_inferred_to_be_an_int():
    spec = load("G((n + ite(x > 0, k, 1)) mod 2 == y)")
    assert {name for name, each in spec.variables.items() if each.kind == "int"} == {"n", "k"}


@pytest.mark.parametrize(
    ("term", "words"),
    [
        ("x mod 2", "declare `x` as an `int`"),
        ("n mod n", "only linear"),
        ("n mod -2", "over 0"),
        ("n mod 1.5", "a whole number over 0"),
        ("n / 2 mod 2", "may be a fraction"),
        ("n mod 5000 + 1", "more than 4096 cases"),
    ],
)
def test_other_remainders_are_refused(term, words):
    error = only_error(document(f"G({term} == 0)", head="variables: {x: real, n: int}"))
    assert (underlined(error), words in error.message) == (term, True)
