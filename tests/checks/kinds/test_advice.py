"""What advice rests on: triggers in any spelling, entries in doubt, and parts with no effect."""

import random

import pytest

from pytest_reqsanity import Analysis, Options, Trace, UndecidedError, holds
from pytest_reqsanity.checks.kinds.redundancy import suspects
from pytest_reqsanity.checks.kinds.vacuity import check as vacuity
from pytest_reqsanity.logic.normal.lowering import lower
from pytest_reqsanity.solve.runtime.errors import OutOfTimeError
from tests.support.formulas import random_formula, text
from tests.support.specs import analysis_of, id_sets, spec_of

#: R3 follows from R1, which clashes with R2 whenever `grab` holds.
GRIPPER = "G(grab -> G closed)", "G(grab -> F !closed)", "G(grab -> X closed)"


def give_up(*arguments):
    raise OutOfTimeError


@pytest.mark.parametrize(
    "safeguard",
    [
        "G(!launch | X abort)",
        "G(abort | !launch)",
        "G !(launch & !abort)",
        "G !(launch & X armed)",
        "!F(launch & !O cleared)",
        "X G(launch -> abort)",
        "G((!launch | abort) & (!launch | F horn))",
        "G(armed -> (launch -> X abort))",
        "!launch W cleared",
        "cleared R !launch",
        "!(!cleared U launch)",
    ],
)
def test_a_dead_trigger_in_any_spelling(safeguard):
    with analysis_of("G !launch", safeguard) as analysis:
        [dead], [implied] = analysis.vacuity("R2").findings, analysis.redundancy("R2").findings
    assert (dead.type, dead.ids, dead.scope) == ("dead-trigger", ("R1",), "")
    assert dead.part in ("launch", "armed & launch")
    assert implied.kills_trigger


@pytest.mark.parametrize(
    ("ban", "safeguard"),
    [
        ("G !launch", "G !(armed & launch)"),
        ("G !launch", "G(!abort -> !launch)"),
        ("G !launch", "G !launch | F(launch & F abort)"),
        ("G !launch", "G(armed -> G(launch -> F abort))"),
        ("G !launch", "G(armed -> (!launch W cleared))"),
        ("G speed <= 0", "G(speed <= 0 | locked)"),
    ],
)
def test_a_spelling_with_no_clear_trigger_is_kept_but_not_called_dead(ban, safeguard):
    with analysis_of(ban, safeguard) as analysis:
        assert [finding.kills_trigger for finding in analysis.redundancy("R2").findings] == [True]
        assert id_sets(analysis.vacuity("R2"), "dead-trigger") == []


def test_a_forbidden_entry_can_be_a_safeguard():
    spec = spec_of("G !launch", forbidden=[{"id": "BAD", "ltl": "F(launch & !cleared)"}])
    with Analysis(spec) as analysis:
        assert [(each.part, each.kills_trigger) for each in analysis.redundancy("BAD").findings] == [
            ("launch", True)
        ]


@pytest.mark.parametrize(
    ("strong", "weak"),
    [
        ("G powered", "powered W shutdown"),
        ("G !(x > 3)", "G !(x > 5)"),
        ("G a", "G(a | b)"),
        ("G !heater", "G(open -> !heater)"),
        ("G(!a | b)", "G(!a | F b)"),
    ],
)
def test_a_merely_weaker_entry_may_go(strong, weak):
    with analysis_of(strong, weak) as analysis:
        assert [finding.supports_removal for finding in analysis.redundancy("R2").findings] == [True]


@pytest.mark.slow
def test_a_formula_holds_wherever_its_trigger_never_fires():
    rng, tried = random.Random(1), 0
    for _ in range(1500):
        formula = text(random_formula(rng, rng.randint(1, 4), operators=[*"!!!&||GGFXWR", "->"]))
        entry = spec_of(formula).entries[0]
        for trigger in entry.triggers:
            for _ in range(8):
                columns = {each: rng.choices([False, True], k=3) for each in entry.constraint.variables}
                trace = Trace.from_steps(columns, rng.randrange(3))
                if holds(lower(trigger.never_fires), trace):
                    tried += 1
                    assert holds(entry.constraint, trace), formula
    assert tried > 300


@pytest.mark.parametrize(
    ("formulas", "doubted"),
    [
        (GRIPPER, ("R1",)),
        (("G(cold -> heater)", "G(open -> !heater)", "G(cold & !open -> heater)"), ("R1",)),
        (("G(a -> b)", {"ltl": "F(a & !b)", "quantifier": "exists"}, "G(a -> F b)"), ("R1",)),
        (("G(a -> b)", "G(p -> q & !q)", "G(a -> F b)"), ()),
    ],
)
def test_an_implying_entry_that_another_finding_names_is_a_suspect(formulas, doubted):
    with analysis_of(*formulas) as analysis:
        [finding] = analysis.redundancy("R3").findings
    assert (finding.ids, finding.suspects, finding.supports_removal) == (("R1",), doubted, not doubted)


def test_a_waived_dead_trigger_puts_nothing_in_doubt():
    safeguard = {"ltl": "G(dry & high -> alarm)", "waive": {"vacuity": "A faulty sensor."}}
    with analysis_of(
        "G(dry -> !high)", safeguard, "G(dry -> F !high)", checks={"realizability": "off"}
    ) as it:
        assert [finding.supports_removal for finding in it.redundancy("R3").findings] == [True]


def test_no_removal_is_supported_while_a_trigger_is_undecided(monkeypatch):
    monkeypatch.setattr(suspects, "check_triggers", give_up)
    with analysis_of("G(a -> b)", "G(a -> F b)") as analysis:
        result = analysis.redundancy("R2")
    assert (result.outcome, [finding.unvetted for finding in result.findings]) == ("failed", [True])


@pytest.mark.parametrize(
    "idiom",
    [
        "G(busy -> F !busy)",
        "G(run & ask -> F[0..5](ack | !run))",
        "G(req & !grant -> F grant)",
        "G(level > 8 -> F level <= 8)",
        "G(door == open -> F door == shut)",
        "G(run -> ((ask -> F ack) W !run))",
        "G(!ask & X ask -> X F ack) & (ask -> F ack)",
    ],
)
def test_a_sound_idiom_has_no_part_without_effect(idiom):
    booleans = dict.fromkeys(["busy", "run", "ask", "ack", "req", "grant"], "bool")
    with analysis_of(idiom, variables={**booleans, "level": "real", "door": ["open", "shut"]}) as analysis:
        assert analysis.vacuity("R1").outcome == "passed"


@pytest.mark.parametrize(
    ("formulas", "part"),
    [
        (["G(armed & ask -> F(ack | !armed))", "G armed"], "armed"),
        (["G(x > 5 & x > 3 -> y)"], "x > 3"),
    ],
)
def test_a_part_that_truly_has_no_effect_is_told_once(formulas, part):
    with analysis_of(*formulas) as analysis:
        assert [finding.part for finding in analysis.vacuity("R1").findings] == [part]


@pytest.mark.parametrize("waive", [{}, {"vacuity": "Known."}])
def test_a_search_for_parts_that_runs_out_of_time_fails_nothing_and_is_not_kept(monkeypatch, tmp_path, waive):
    formulas = {"ltl": "G(start & armed -> run)", "waive": waive}, "G armed"
    with monkeypatch.context() as patch, analysis_of(*formulas, cache_dir=tmp_path) as analysis:
        patch.setattr(vacuity, "first_minimal_set", give_up)
        result = analysis.vacuity("R1")
    assert (result.outcome, result.complete) == ("passed", False)
    with analysis_of(*formulas, cache_dir=tmp_path) as analysis:
        assert analysis.vacuity("R1").outcome == ("waived" if waive else "warned")


@pytest.mark.parametrize(
    ("formula", "cause", "words"),
    [
        ("G F a", "the time ran out", "Raise --reqsanity-timeout"),
        ("G F a", "the solver crashed", None),
        ("G(n == prev(n, 0) + 1)", "the time ran out", "`prev` in R1"),
    ],
)
def test_more_time_is_offered_only_where_it_can_help(formula, cause, words):
    class GivesUp:
        name = "gives-up"

        def solve(self, formulas, seconds):
            raise UndecidedError(cause)

    with Analysis(spec_of(formula), Options(backend=GivesUp())) as analysis:
        remedy = analysis.consistency().remedy
    assert words in remedy if words else not remedy
    assert ("timeout" in remedy) == (words == "Raise --reqsanity-timeout")
