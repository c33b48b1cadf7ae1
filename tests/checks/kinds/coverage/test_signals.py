"""The `signals` metric, on known cases and against Spot deciding its definition."""

import random
import re
from itertools import combinations, product

import pytest

from benchmarks.workloads import plant
from pytest_reqsanity import Analysis, Options
from tests.support.formulas import RELATIONS, random_formula, spot_text, text
from tests.support.seeds import seeds
from tests.support.specs import spec_of

INPUT = {"type": "bool", "role": "input"}
SEEDS = seeds(40)


def signals(*formulas, variables, threshold=0, **groups):
    with Analysis(spec_of(*formulas, variables=variables, **groups), Options(suggest=0)) as analysis:
        return analysis.coverage("signals", threshold)


def gaps(result):
    return [finding.message for finding in result.findings]


def test_a_heater_that_is_never_turned_off_and_a_fan_that_is_never_mentioned():
    variables = {"cold": INPUT, "heater": "bool", "fan": "bool"}
    result = signals("G(cold -> X heater)", variables=variables, threshold=26)
    assert (result.outcome, result.value) == ("failed", 25)
    assert gaps(result) == ["nothing mentions `fan`", "nothing ever requires `heater` to be false"]


def test_enumerations_and_numbers():
    variables = {"cold": INPUT, "mode": ["off", "low", "high"], "power": "real"}
    result = signals(
        "G(cold -> mode == high)", "G(!cold -> mode == off)", "G power <= 5", variables=variables
    )
    assert result.value == 60
    assert gaps(result) == [
        "nothing ever requires `mode` to be `low`",
        "nothing ever bounds `power` from below",
    ]


@pytest.mark.parametrize(
    ("rule", "value"),
    [("G out <= source", 50), ("G out == 2 * source", 100), ("G abs(out - prev(out)) < 2", 100)],
)
def test_a_number_that_is_bounded_by_another(rule, value):
    assert (
        signals(rule, variables={"source": {"type": "real", "role": "input"}, "out": "real"}).value == value
    )


def test_a_rule_that_never_applies_covers_nothing():
    assumptions = [{"id": "A", "ltl": "G !cold"}]
    variables = {"cold": INPUT, "heater": "bool"}
    assert signals("G(cold <-> heater)", variables=variables, assumptions=assumptions).value == 50


def test_a_change_that_breaks_an_assumption_does_not_count():
    assumptions = [{"id": "A", "ltl": "G heater"}]
    assert signals("G F heater", variables={"heater": "bool"}, assumptions=assumptions).value == 0


def test_forbidden_behaviours_count_and_existential_entries_do_not():
    possible, forbidden = {"ltl": "F heater", "quantifier": "exists"}, [{"id": "F", "ltl": "F G heater"}]
    result = signals(possible, variables={"heater": "bool"}, forbidden=forbidden)
    assert gaps(result) == ["nothing ever requires `heater` to be true"]


@pytest.mark.slow
def test_only_everything_is_100_and_the_printed_figure_is_the_one_compared():
    variables = dict.fromkeys("abc", "bool")
    outcomes = [signals("G a", variables=variables, threshold=each).outcome for each in (16.7, 16.71)]
    assert outcomes == ["passed", "failed"]
    variables = {f"p{number}": "bool" for number in range(1001)}
    rules = [f"G F p{number} & G F !p{number}" for number in range(1000)]
    assert signals(*rules, "G p1000", variables=variables).value == 99.9


def test_with_no_outputs_it_fails_with_the_remedy():
    result = signals("G F cold", variables={"cold": INPUT})
    assert (result.outcome, result.value) == ("failed", None)
    assert "Declare the outputs" in result.reason


@pytest.mark.parametrize("threshold", [-1, 101, float("nan")])
def test_a_threshold_must_be_a_percentage(threshold):
    with pytest.raises(ValueError, match="from 0 to 100"):
        signals("G p", variables={"p": "bool"}, threshold=threshold)


def test_a_second_run_needs_no_solver(tmp_path):
    document = plant(50)
    spec = spec_of(*document["requirements"], variables=document["variables"])
    runs = []
    for _ in range(2):
        with Analysis(spec, Options(cache_dir=tmp_path, suggest=2)) as analysis:
            runs.append((analysis.coverage("signals"), analysis.stats.solver_calls))
    assert runs[0][1] > 0
    assert runs[1] == (runs[0][0], 0)


DOMAINS = {"mode": ["low", "mid", "high"], "n": [0, 1, 2]}
VARIABLES = {"i": INPUT, "o": "bool", "mode": DOMAINS["mode"], "n": {"type": "int", "min": 0, "max": 2}}
ATOMS = ("i", "o", "o", "mode == low", "mode != mid", "n < 1", "n == 1", "n >= 2")


def in_spot(formula, changed=None):
    """With a proposition for each value. The changed signal's have a `c` in front."""

    def name(variable):
        return "c" * (variable == changed) + variable

    def values(match):
        variable, relation, other = match.groups()
        other = int(other) if other.isdigit() else other
        fitting = [value for value in DOMAINS[variable] if RELATIONS[relation](value, other)]
        return "(" + " | ".join(f"{name(variable)}_{value}" for value in fitting) + ")"

    return re.sub(r"\bo\b", name("o"), re.sub(r"(mode|n) (\S+) (\w+)", values, spot_text(formula)))


def one_value(name, domain):
    each = [f"{name}_{value}" for value in domain]
    return f"G(({' | '.join(each)}) & " + " & ".join(f"!({a} & {b})" for a, b in combinations(each, 2)) + ")"


def directions():
    """Each obligation's signal and gap, and what a step of the changed behaviour may do."""

    def moves(name, is_allowed):
        pairs = [(a, b) for a, b in product(DOMAINS[name], repeat=2) if a == b or is_allowed(a, b)]
        steps = " | ".join(f"({name}_{a} & c{name}_{b})" for a, b in pairs)
        return f"G({steps}) & {one_value('c' + name, DOMAINS[name])}"

    yield "o", "nothing ever requires `o` to be true", "G(co -> o)"
    yield "o", "nothing ever requires `o` to be false", "G(o -> co)"
    for label in DOMAINS["mode"]:
        away = moves("mode", lambda a, b, label=label: a == label)
        yield "mode", f"nothing ever requires `mode` to be `{label}`", away
    yield "n", "nothing ever bounds `n` from above", moves("n", lambda a, b: b > a)
    yield "n", "nothing ever bounds `n` from below", moves("n", lambda a, b: b < a)


@pytest.mark.parametrize("seed", SEEDS)
def test_against_the_definition(seed):
    spot = pytest.importorskip("spot")
    rng = random.Random(seed)

    def rule():
        return ("G", None, ("->", None, rng.choice(ATOMS), random_formula(rng, rng.randint(0, 2), ATOMS)))

    def satisfiable(*texts):
        return not spot.translate(" & ".join(f"({each})" for each in texts), "low", "any").is_empty()

    assumed, required = [rule() for _ in range(rng.randint(0, 1))], [rule() for _ in range(rng.randint(1, 3))]
    assumptions = [{"id": "A", "ltl": text(each)} for each in assumed]
    result = signals(*map(text, required), variables=VARIABLES, assumptions=assumptions)
    allowed = [*map(in_spot, assumed + required), *(one_value(*each) for each in DOMAINS.items())]
    if not satisfiable(*allowed):
        assert result.outcome == "skipped"
        return
    expected = []
    for signal, gap, step in directions():
        kept = [in_spot(each, signal) for each in assumed]
        if not any(satisfiable(*allowed, step, *kept, f"!({in_spot(each, signal)})") for each in required):
            expected.append((signal, gap))
    assert result.value == round(100 * (7 - len(expected)) / 7, 1)
    unmentioned = {each.part for each in result.findings if each.message.startswith("nothing mentions")}
    listed = {each.message for each in result.findings if each.part not in unmentioned}
    assert listed == {gap for signal, gap in expected if signal not in unmentioned}
