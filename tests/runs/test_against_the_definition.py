"""The evaluator of runs, beside one that is written straight from the definition."""

import random
from fractions import Fraction
from itertools import pairwise

import pytest

from pytest_reqsanity.logic.variables import format_number
from pytest_reqsanity.report.text.steps import excerpt
from tests.support.formulas import FUTURE, PAST, RELATIONS, by_definition, random_formula, text
from tests.support.runs import broken_at, first_broken_step, in_kleenes_logic, judged, logged
from tests.support.seeds import seeds
from tests.support.specs import spec_of
from tests.support.terms import LABELS, VARIABLES, random_comparison

each_seed = pytest.mark.parametrize("seed", seeds(25))
BOOLEANS = dict.fromkeys("abc", "bool")


def random_booleans(rng, length):
    odds = {name: rng.choice([0.1, 0.5, 0.9]) for name in "abc"}
    return [{name: rng.random() < odds[name] for name in "abc"} for _ in range(length)]


def random_rules(rng, atoms, number):
    formulas = [random_formula(rng, rng.randint(1, 4), atoms, FUTURE + PAST, 6) for _ in range(number)]
    return [("G", None, each) if rng.random() < 0.6 else each for each in formulas]


def expected(formulas, steps):
    found = {f"R{number}": first_broken_step(each, steps) for number, each in enumerate(formulas, 1)}
    return {name: step for name, step in found.items() if step is not None}


@each_seed
def test_every_operator(seed):
    rng = random.Random(seed)
    formulas = random_rules(rng, ("a", "b", "c", "a", "b", "c", "true", "false"), 24)
    steps = random_booleans(rng, rng.randint(1, 14))
    spec = spec_of(*map(text, formulas), variables=BOOLEANS)
    assert broken_at(judged(spec, steps)) == expected(formulas, steps)


@each_seed
def test_no_way_to_go_on_mends_a_broken_entry(seed):
    rng = random.Random(seed)
    formulas, steps = random_rules(rng, "abc", 8), random_booleans(rng, 6)
    for name, step in broken_at(judged(spec_of(*map(text, formulas), variables=BOOLEANS), steps)).items():
        longer = steps[: step + 1] + random_booleans(rng, 2)
        assert not by_definition(formulas[int(name[1:]) - 1], longer, rng.randrange(len(longer)))


@pytest.mark.slow
@each_seed
def test_terms_in_a_log_with_uneven_times(seed, tmp_path):
    rng = random.Random(seed)
    formulas = random_rules(rng, [random_comparison(rng) for _ in range(4)] + ["a"], 6)
    formulas += [("G", None, random_comparison(rng)) for _ in range(6)]
    times = [0]
    while len(times) < 7:
        times.append(times[-1] + rng.choice([0, 3, 10, 10, 17, 50]))
    rows = [
        {
            "a": rng.random() < 0.5,
            "n": rng.randint(-2, 2),
            "m": rng.randint(-2, 2),
            "mode": rng.choice(LABELS),
        }
        for _ in times
    ]
    lines = ["t,a,n,m,mode"]
    for at, row in enumerate(rows):
        kept = [name for name in row if at and rng.random() < 0.4]
        row.update({name: rows[at - 1][name] for name in kept})
        lines.append(
            ",".join([str(700 + times[at]), *("" if name in kept else str(row[name]) for name in row)])
        )
    steps = [
        [row for time, row in zip(times, rows, strict=True) if time <= now][-1]
        for now in range(0, times[-1] + 1, 10)
    ]
    result = logged(
        tmp_path,
        "\n".join(lines),
        *map(text, formulas),
        variables=VARIABLES,
        step="10 ms",
        recording={"time": "t", "unit": "ms"},
    )
    assert (result.run.steps, broken_at(result)) == (len(steps), expected(formulas, steps))


NUMBERS = {
    "short decimals": lambda rng: Fraction(rng.randint(-6, 6), 10),
    "floats in full": lambda rng: Fraction(repr(rng.randint(-3, 3) * 0.1 + rng.choice([0, 1e-17, 3e-17]))),
    "past what a float holds": lambda rng: Fraction(2**60 + rng.randint(-2, 2)),
    "too large to multiply": lambda rng: Fraction(10**15 * rng.randint(-8, 8) + rng.randint(0, 1)),
    "thirds": lambda rng: Fraction(rng.randint(-3, 3), 3),
    "far apart": lambda rng: Fraction(rng.choice(["1e-20", "2e-20", "1e9", "0", "-1e9"])),
}


@pytest.mark.slow
@pytest.mark.parametrize("kind", NUMBERS)
@pytest.mark.parametrize("seed", seeds(4))
def test_arithmetic_is_exact(seed, kind, tmp_path):
    """Each limit is what the sum comes to at some step, where rounding would decide."""
    rng = random.Random(seed)
    rows = [[NUMBERS[kind](rng) for _ in "xy"] for _ in range(8)]
    formulas, wanted = [], {}
    for number in range(1, 41):
        factors, relation = (
            rng.choice([(1, 0), (1, -1), (1, 1), (3, -7), (5000, 1)]),
            rng.choice(list(RELATIONS)),
        )
        sums = [factors[0] * x + factors[1] * y for x, y in rows]
        limit, step = rng.choice([*sums, 0]), rng.randrange(len(rows))
        step = sums.index(limit) if limit in sums and number % 2 else step
        formulas.append(f"X[{step}]({factors[0]} * x + {factors[1]} * y {relation} {format_number(limit)})")
        if not RELATIONS[relation](sums[step], limit):
            wanted[f"R{number}"] = step
    log = "x,y\n" + "".join(f"{format_number(x)},{format_number(y)}\n" for x, y in rows)
    assert broken_at(logged(tmp_path, log, *formulas, variables={"x": "real", "y": "real"})) == wanted


@each_seed
def test_a_trigger_is_told_where_it_fired_and_its_response_failed(seed):
    rng = random.Random(seed)
    steps = random_booleans(rng, 10)
    rules = [
        (
            random_formula(rng, 1, "ab", ["&", "O", "S"], 2),
            random_formula(rng, 2, "bc", ["X", "F", "G", "U", "&"], 3),
        )
        for _ in range(10)
    ]
    result = judged(spec_of(*(f"G({text(a)} -> {text(b)})" for a, b in rules), variables=BOOLEANS), steps)

    def truth(formula, at, last):
        return in_kleenes_logic(("X", (at, at), formula), steps[: last + 1])

    for finding in result.findings:
        trigger, response = rules[int(finding.ids[0][1:]) - 1]
        occasions = [
            at
            for at in range(finding.step + 1)
            if truth(trigger, at, finding.step) and truth(response, at, finding.step) is False
        ]
        assert finding.trigger.step == occasions[0]
    fired = [
        f"R{n}" for n, (trigger, _) in enumerate(rules, 1) if in_kleenes_logic(("F", None, trigger), steps)
    ]
    assert list(result.run.fired) == fired


@pytest.mark.parametrize("seed", seeds(25, first=100))
def test_a_diagram_shows_each_step_as_it_was(seed):
    rng, steps, level = random.Random(seed), [], 0
    while len(steps) < 150:
        level, slope = level + rng.randint(0, 1), rng.choice([0, 0, 1])
        for _ in range(rng.choice([1, 1, 2, 30] if seed % 2 else [3, 20, 60])):
            level += slope
            steps.append({"a": len(steps) == 20, "n": level})
    spec = spec_of(*(f"G(a & O[0..{wait}] n >= 0 -> F[0..{wait}] n < 0)" for wait in (0, 3, 15, 40, 120)))
    findings = judged(spec, steps).findings
    assert len(findings) == 5
    for finding in findings:
        shown = excerpt(finding.trace, 16, 12)
        spans = [[int(each) for each in span.split("-")] for span in shown.steps]
        assert ([20] in spans, spans[-1]) == (True, [finding.step])
        assert all(one[-1] + 1 == other[0] for one, other in pairwise(spans))
        for span, cell in zip(spans, dict(shown.rows)["n"], strict=True):
            held = [steps[at]["n"] for at in range(span[0], span[-1] + 1)]
            is_even = len({other - one for one, other in pairwise(held)}) < 2
            assert cell == "..." or (
                is_even and cell == "..".join(map(str, dict.fromkeys([held[0], held[-1]])))
            )
