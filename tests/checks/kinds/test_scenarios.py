import random

import pytest

from pytest_reqsanity import Analysis, Options
from pytest_reqsanity.checks.explaining.story.search import Aids, refute
from pytest_reqsanity.logic.normal.formula import TRUE
from tests.support.formulas import random_formula, text
from tests.support.runs import judged
from tests.support.seeds import seeds
from tests.support.specs import id_sets, spec_of

LIFT = ("G(open -> !motor)", "G(call -> F[0..3] motor)", "G(!open & X open -> X G[0..4] open)")
LATE = [{"open": False}, {"open": True, "call": True}]


def scenario(steps, expect="allowed", name="S"):
    return {"id": name, "expect": expect, "steps": steps}


def result_of(steps, *formulas, expect="allowed", others=(), **options):
    spec = spec_of(*formulas, scenarios=[scenario(steps, expect), *others])
    with Analysis(spec, Options(**{"max_findings": 0, **options})) as analysis:
        return analysis.scenario("S"), analysis.stats


def test_a_scenario_is_judged_with_all_that_could_follow_it():
    result, _ = result_of(LATE, *LIFT)
    [finding] = result.findings
    assert (result.outcome, finding.type, finding.ids) == ("failed", "ruled-out", ("R1", "R2", "R3"))
    assert finding.story[0] == (
        "Suppose, as in the scenario, that at step 0 `open` is false; "
        "at step 1 `open` holds and `call` holds."
    )
    assert [each[-4:-2] for each in finding.story[1:]] == ["R3", "R1", "R2"]
    assert finding.repairs
    for repair in finding.repairs:
        mended = [repair.ltl if repair.id == f"R{number}" else each for number, each in enumerate(LIFT, 1)]
        assert result_of(LATE, *mended)[0].outcome == "passed"


def test_a_story_joins_steps_that_follow_each_other():
    steps = [{"call": True, "open": True}, {"open": True, "for": 2}, {"open": True, "alarm": True}]
    rules = "G(open -> !motor)", "G(call -> F[0..3] motor)", "G(alarm -> open)"
    assert len(result_of(steps, *rules)[0].findings[0].story) == 3


def test_no_story_steps_over_a_gap():
    spec = spec_of("G(open -> !motor)", "F[0..3] motor", "open & X[2] G[0..1] open")
    given = {entry.id: entry.constraint for entry in spec.entries}
    assert refute(TRUE, given, Aids({}, lambda formulas: True)) is None


def test_no_repair_lets_a_rejected_scenario_through():
    steps, rules = [{"call": True, "motor": False, "for": 5}], ["G(call -> F[0..3] motor)"]
    assert "G(call -> F[0..5] motor)" in [
        each.ltl for each in result_of(steps, *rules)[0].findings[0].repairs
    ]
    too_late = scenario([{"call": True, "motor": False}, {"motor": False, "for": 3}], "rejected", "T")
    assert result_of(steps, *rules, others=[too_late])[0].findings[0].repairs == ()


def test_a_wrongly_allowed_scenario_shows_a_behaviour_that_starts_so():
    steps = [{"call": True, "motor": False, "for": 3}]
    [finding] = result_of(steps, *LIFT, expect="rejected")[0].findings
    rows = dict(finding.trace.rows)
    assert (finding.type, list(rows)) == ("allowed", ["call", "motor", "open"])
    assert (rows["call"][:3], rows["motor"][:4]) == (("true",) * 3, ("false",) * 3 + ("true",))
    shown = [dict(zip(rows, column, strict=True)) for column in zip(*rows.values(), strict=True)]
    assert judged(spec_of(*LIFT), shown + shown[finding.trace.loop_start :] * 6).outcome == "passed"


@pytest.mark.parametrize("expect", ["allowed", "rejected"])
def test_nothing_passes_on_a_conflict_or_by_contradicting_itself(expect):
    assert result_of([{"a": True}], "G a", "G b", "F !b", expect=expect)[0].blocked
    spec = spec_of(
        "G(hot -> a)", definitions={"hot": "t > 9"}, scenarios=[scenario([{"hot": 1, "t": 2}], expect)]
    )
    with Analysis(spec) as analysis:
        result = analysis.scenario("S")
    assert (result.outcome, result.findings) == ("failed", ())
    assert "contradicts itself" in result.reason


def test_a_long_scenario_with_no_verdict_is_told_to_be_shorter():
    result, _ = result_of([{"call": step % 3 == 0} for step in range(60)], *LIFT, timeout=1e-9)
    assert (result.outcome, result.remedy[:25]) == ("undecided", "The scenario has 60 rows.")


def test_an_existential_entry_does_not_bind_a_scenario():
    assert result_of([{"a": False}], {"ltl": "G a", "quantifier": "exists"})[0].outcome == "passed"


def test_it_is_cached_and_an_edit_of_its_steps_is_seen(tmp_path):
    first, _ = result_of(LATE, *LIFT, cache_dir=tmp_path)
    again, stats = result_of(LATE, *LIFT, cache_dir=tmp_path)
    assert (again, again.findings[0].story) == (first, first.findings[0].story)
    assert (stats.solver_calls, stats.explaining_calls) == (0, 0)
    later, _ = result_of([{}, *LATE], *LIFT, cache_dir=tmp_path)
    assert "at step 2 `open` holds" in later.findings[0].story[0]
    assert result_of(LATE[1:], *LIFT, cache_dir=tmp_path)[0].outcome == "passed"
    assert result_of(LATE, *LIFT, expect="rejected", cache_dir=tmp_path)[0].outcome == "passed"


@pytest.mark.parametrize("seed", seeds(8))
def test_the_sets_are_the_conflicts_that_its_steps_would_bring_as_an_entry(seed):
    rng, variables = random.Random(seed), dict.fromkeys("abc", "bool")
    rules = [f"G({rng.choice('abc')} -> {text(random_formula(rng, 2, longest_bound=2))})" for _ in range(4)]
    steps = [{name: rng.random() < 0.6 for name in rng.sample("abc", 2)} for _ in range(3)]
    values = [f"X[{at}] {'!' * (not on)}{name}" for at, step in enumerate(steps) for name, on in step.items()]
    options = Options(max_findings=0, explain=0)
    with Analysis(spec_of(*rules, " & ".join(values), variables=variables), options) as analysis:
        conflicts = id_sets(analysis.consistency())
    with Analysis(spec_of(*rules, variables=variables, scenarios=[scenario(steps)]), options) as analysis:
        result = analysis.scenario("S")
    assert result.blocked == any("R5" not in each for each in conflicts)
    assert result.blocked or id_sets(result) == sorted(each[:-1] for each in conflicts)
