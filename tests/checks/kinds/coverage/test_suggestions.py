"""A suggestion, pasted as it is printed, keeps its promises."""

import random

import pytest
import yaml

from pytest_reqsanity import Analysis, Options, extend_specification
from pytest_reqsanity.report.text.excerpts import suggested_entry
from tests.support.formulas import random_formula, text
from tests.support.seeds import seeds
from tests.support.specs import spec_of

INPUT = {"type": "bool", "role": "input"}
SEEDS = seeds(40)
VARIABLES = {"go": INPUT, "stop": INPUT, "run": "bool", "mode": ["idle", "busy", "odd one"], "level": "int"}
ATOMS = ("go", "stop", "run", "mode == idle", "mode != busy", "level > 3")
HEATING = {"cold": INPUT, "heater": "bool", "fan": "bool"}


def coverage(spec, metric, **options):
    with Analysis(spec, Options(**options)) as analysis:
        return analysis.coverage(metric, 100)


def dead_triggers(spec):
    with Analysis(spec) as analysis:
        assert analysis.consistency().outcome == "passed"
        checked = [each.id for each in spec.entries if each.is_universal and each.group != "forbidden"]
        return {name for name in checked if analysis.vacuity(name).outcome not in ("passed", "warned")}


def check_promises(spec, metric):
    result = coverage(spec, metric)
    if result.outcome == "skipped":
        return None
    assert result.complete
    dead, value = dead_triggers(spec), result.value
    for number, suggestion in enumerate(result.suggestions):
        pasted = yaml.safe_load("\n".join(suggested_entry(suggestion, f"NEW-{number}")))
        spec = extend_specification(spec, pasted, group=suggestion.group)
        assert dead_triggers(spec) == dead
        assert value < suggestion.value == coverage(spec, metric, suggest=0).value
        assert suggestion.reading
        value = suggestion.value
    return result.suggestions


def random_spec(rng, atoms):
    def rule():
        response = random_formula(rng, rng.randint(0, 1), atoms[2:], list("!XF&|"))
        return text(("G", None, ("->", None, rng.choice(atoms), response)))

    assumption = rng.choice(["G F go", "G !(go & stop)", "G(go -> F stop)"])
    rules = [rule() for _ in range(rng.randint(1, 3))]
    return spec_of(*rules, variables=VARIABLES, assumptions=[{"id": "A", "ltl": assumption}])


@pytest.mark.slow
@pytest.mark.parametrize("seed", SEEDS[: len(SEEDS) // 2])
def test_signal_suggestions(seed):
    assert check_promises(random_spec(random.Random(seed), ATOMS), "signals") != ()


@pytest.mark.slow
@pytest.mark.parametrize("seed", SEEDS[: len(SEEDS) // 10])
def test_path_suggestions(seed):
    pytest.importorskip("spot")
    for suggestion in check_promises(random_spec(random.Random(seed), ATOMS[:4]), "paths") or ():
        assert suggestion.group == "forbidden" or suggestion.quantifier == "exists"


def test_the_converse_of_a_rule_comes_first():
    suggestions = check_promises(spec_of("G(cold -> X heater)", variables=HEATING), "signals")
    assert suggestions[0].ltl == "G(heater -> Y cold)"
    assert [each.value for each in suggestions] == [50, 75, 100]


def test_the_number_of_rounds():
    spec = spec_of("G(cold -> X heater)", variables=HEATING)
    assert [len(coverage(spec, "signals", suggest=each).suggestions) for each in (0, 1, 9)] == [0, 1, 3]
    with Analysis(spec) as analysis:
        assert analysis.coverage("signals", 25).suggestions == ()


def test_the_files_own_candidates_compete():
    spec = spec_of("G(cold -> X heater)", variables=HEATING, candidates=["G(fan <-> heater)"])
    assert [(each.ltl, each.value) for each in check_promises(spec, "signals")] == [
        ("G(fan <-> heater)", 100)
    ]


@pytest.mark.parametrize(
    "harmful",
    [
        "G(fan <-> heater) & G !heater",  # it kills the trigger `cold`
        "G(fan <-> heater) & F(cold & X !heater)",  # it is inconsistent
        "G(fan <-> heater) & F G cold",  # it is false under the assumption
        "G(F G cold -> (fan <-> heater))",  # it is true under the assumption
    ],
)
def test_a_harmful_or_trivial_candidate_is_not_offered(harmful):
    assumptions = [{"id": "A", "ltl": "G F !cold"}]
    spec = spec_of("G(cold -> X heater)", variables=HEATING, assumptions=assumptions, candidates=[harmful])
    assert [each.value for each in check_promises(spec, "signals")] == [50, 75, 100]


def test_a_candidate_that_cannot_be_read_is_a_warning():
    result = coverage(spec_of("G(cold -> X heater)", variables=HEATING), "signals", candidates=["G fna"])
    assert "`G fna` was not tried" in result.warnings[0]
    assert result.value == 25


def test_the_order_of_entries_changes_no_suggestion():
    rules = ["G(go -> X run)", "G(stop -> F mode == idle)", "G(run -> level > 3)"]
    forward, backward = (spec_of(*each, variables=VARIABLES) for each in (rules, rules[::-1]))
    assert coverage(forward, "signals") == coverage(backward, "signals")
