"""The examples of Barnat et al., and mistakes that are common in the field."""

import pytest

from pytest_reqsanity import Analysis
from pytest_reqsanity.solve.pool import Pool
from tests.support.specs import all_results, analysis_of, id_sets, options_of, spec_of

PLANE = {"height": "real", "speed": "real", "landing": "bool", "undercarriage": "bool"}
ASSUMED = {
    "A1": "G((height == 0) <-> (speed <= 200))",
    "A2": "F landing & G(landing -> F height == 0)",
    "A3": "G(!landing -> speed > 200)",
    "A4": "G((undercarriage -> F height == 0) & (undercarriage -> speed <= 100))",
    "A5": "G(!landing -> height != 0)",
    "A6": "G(speed > 200 | F height == 0)",
}
REQUIRED = [
    "G(landing -> F(G speed <= 200 & F G speed <= 100))",
    "G(landing -> F(speed <= 200 U speed <= 100))",
    "G(speed > 200 -> !undercarriage)",
    "F(landing U (undercarriage U speed <= 100))",
    "F(landing & G(speed > 100 | F speed > 200))",
    "F(speed > 200 & !undercarriage & X(speed > 200 & undercarriage) & X X(speed <= 200 & undercarriage))",
]


def aeroplane(assumptions, requirements):
    spec = spec_of(
        *REQUIRED[:requirements],
        variables=PLANE,
        assumptions=[{"id": name, "ltl": ltl} for name, ltl in list(ASSUMED.items())[:assumptions]],
        forbidden=[{"id": "F1", "ltl": "F(height == 0 & G height != 0)"}],
    )
    return Analysis(spec, options_of())


def findings(analysis, finding_type):
    with analysis:
        results = all_results(analysis)
    assert all(result.complete for result in results)
    return {result.subject: sets for result in results if (sets := id_sets(result, finding_type))}


def test_the_aeroplane_has_three_conflicts():
    with aeroplane(6, 6) as analysis:
        result = analysis.consistency()
        assert id_sets(result) == [["A4", "R6"], ["R1", "R5"], ["R3", "R6"]]
        assert result.touches_all == ("R1", "R6")
        assert analysis.redundancy("R2").outcome == analysis.vacuity("A3").outcome == "skipped"
        # The assumptions are consistent by themselves, and R2 has a consistent reason.
        assert id_sets(analysis.redundancy("A6")) == [["A1"], ["A2", "A3"]]
        assert ["R1"] in id_sets(analysis.redundancy("R2", allow_inconsistent=True))


def test_the_repaired_aeroplane_says_four_things_twice():
    assert findings(aeroplane(4, 4), "implied") == {
        "R2": [["R1"]],
        "R3": [["A4"]],
        "R4": [["A2", "R1"], ["A2", "R2"]],
        "F1": [[]],
    }


@pytest.mark.parametrize(
    ("formulas", "variables", "conflicts"),
    [
        (["G(lamp -> Y lamp)", "F lamp", "G(fan -> Z fan)", "F fan"], None, [["R1", "R2"]]),
        (["F(n > 3 & n < 4)", "F(x > 3 & x < 4)"], {"n": "int", "x": "real"}, [["R1"]]),
        (["F x > 80", "F x >= 80"], {"x": {"type": "real", "max": 80}}, [["R1"]]),
        (["G m != a", "G m != b"], {"m": ["a", "b"]}, [["R1", "R2"]]),
        (["G m != a", "G m != b"], None, []),
        (["G x > y", "G y > z", "F z > x", "F z > 3"], dict.fromkeys("xyz", "real"), [["R1", "R2", "R3"]]),
        (["F 2 * n == 2 * k + 1"], {"n": "int", "k": "int"}, [["R1"]]),
        (["v == 100", "G abs(v - prev(v)) <= 10", "F[0..6] v <= 30"], None, [["R1", "R2", "R3"]]),
        (["v == 100", "G abs(v - prev(v)) <= 10", "F[0..7] v <= 30"], None, []),
        (["v == 5", "G v >= prev(v)", "F v < 5"], None, [["R1", "R2", "R3"]]),
        (["false", "true"], None, [["R1"]]),
        (["G a", "G !a", "G b", "F !b", "G !a"], None, [["R1", "R2"], ["R1", "R5"], ["R3", "R4"]]),
    ],
)
def test_conflicts(formulas, variables, conflicts):
    with analysis_of(*formulas, variables=variables) as analysis:
        result = analysis.consistency()
    assert (result.outcome, id_sets(result)) == ("failed" if conflicts else "passed", conflicts)


@pytest.mark.slow
def test_numbers_that_grow_ever_faster_are_undecided_and_not_a_conflict():
    with analysis_of("G(n == 2 * prev(n, 1))", variables={"n": "int"}, timeout=1) as analysis:
        assert analysis.consistency().outcome == "undecided"


def test_existential_entries_do_not_conflict_with_each_other():
    entries = [{"ltl": ltl, "quantifier": "exists"} for ltl in ("G a", "G !a", "F X b", "F b")]
    assert findings(analysis_of(*entries), "conflict") == {}
    assert findings(analysis_of(*entries), "implied") == {"R4": [["R3"]]}


def test_a_bystander_is_implied_only_because_its_trigger_is_dead():
    with analysis_of("G(smoke -> F[0..5] vent)", "G(smoke -> F[0..5] horn)", "G !vent") as analysis:
        (dead,), (implied,) = analysis.vacuity("R2").findings, analysis.redundancy("R2").findings
    assert (dead.type, dead.ids, dead.part) == ("dead-trigger", ("R1", "R3"), "smoke")
    assert (implied.ids, implied.kills_trigger) == (("R1", "R3"), True)


def test_a_conjunction_of_rules_is_dead_only_if_all_its_triggers_are():
    rule = "G(a -> x) & G(b -> y)"
    assert findings(analysis_of(rule, "G !a"), "dead-trigger") == {}
    assert findings(analysis_of(rule, "G !a", "G !b"), "dead-trigger") == {"R1": [["R2", "R3"]]}


def test_an_atom_without_effect_is_a_warning_with_its_cause():
    with analysis_of("G(start & armed -> run)", "G armed") as analysis:
        result = analysis.vacuity("R1")
    (finding,) = result.findings
    assert (result.outcome, finding.type, finding.part) == ("warned", "no-effect", "armed")
    assert (finding.ids, finding.stronger) == (("R1", "R2"), "G(start & true -> run)")


def test_a_chain_of_fifty_responses():
    chain = [f"G(s{number} -> F s{number + 1})" for number in range(50)]
    with analysis_of("F s0", *chain, "G !s50") as analysis:
        assert [len(finding.ids) for finding in analysis.consistency().findings] == [52]


def test_waivers_and_severities():
    waived = {"ltl": "F a", "waive": {"redundancy": "Kept on purpose."}}
    with analysis_of(
        "G a", waived, "X a", {**waived, "ltl": "F b"}, checks={"redundancy": "warn"}
    ) as analysis:
        results = [analysis.redundancy(name) for name in ("R2", "R3", "R4")]
    assert [result.outcome for result in results] == ["waived", "warned", "failed"]
    assert results[0].reason == "Kept on purpose."
    assert "no longer hides anything" in results[2].reason


def test_a_variable_that_most_entries_mention():
    rules = [f"G(power -> X lamp{number})" for number in range(60)]
    with analysis_of(*rules, "G(start -> power)", "G(start -> G !lamp59)") as analysis:
        assert id_sets(analysis.vacuity("R61")) == [["R60", "R61", "R62"]]
        assert analysis.vacuity("R1").outcome == analysis.redundancy("R1").outcome == "passed"


@pytest.mark.usefixtures("engine_in_this_process")
def test_a_variable_that_most_entries_mention_is_changed_only_where_that_is_needed(monkeypatch):
    changed, judge = set(), Pool.judge_patch
    monkeypatch.setattr(
        Pool,
        "judge_patch",
        lambda pool, patch, *base: changed.update(patch.signals) or judge(pool, patch, *base),
    )
    with analysis_of(*(f"G(lamp{number} <-> power)" for number in range(60))) as analysis:
        assert {analysis.redundancy(f"R{number}").outcome for number in range(1, 61)} == {"passed"}
    assert {variable.name for variable in changed} == {f"lamp{number}" for number in range(60)}


def test_a_gear_that_cannot_lag_behind_a_speed_that_changes_slowly():
    """No stretch of steps proves this, since a gear that has missed its moment could stay so for ever."""

    def upon(gear, limit):
        event = f"(gear == {gear} & v <= {limit})"
        return f"G(!{event} & X {event} -> X X gear == {gear - 1})"

    rules = ["v == 120 & gear == 3", "G abs(v - prev(v)) <= 10", upon(3, 90), upon(2, 40)]
    rules += ["G(gear == 3 & v > 90 -> X gear == 3)", "G(gear == 2 & v > 40 -> X gear == 2)"]
    rules += ["G(gear == 1 -> X gear == 1)", "F(gear > 1 & v <= 30)"]
    with analysis_of(*rules, variables={"v": "real", "gear": "int"}) as analysis:
        result = analysis.consistency()
    assert (id_sets(result), result.complete) == ([[f"R{number}" for number in range(1, 9)]], True)
