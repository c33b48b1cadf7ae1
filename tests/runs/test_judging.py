"""What a run's result says, beside the step of each violation."""

from enum import Enum, IntEnum
from fractions import Fraction

import numpy as np
import pytest

from pytest_reqsanity import Analysis, WatchedRun
from pytest_reqsanity.report.text.steps import step_table
from pytest_reqsanity.runs import truth
from tests.support.runs import broken_at, judged, logged
from tests.support.specs import spec_of


def waves(**signals):
    """`a="010"` is true at step 1 alone."""
    return [
        dict(zip(signals, map(int, column), strict=True)) for column in zip(*signals.values(), strict=True)
    ]


@pytest.mark.parametrize(
    ("entry", "step", "trigger"),
    [
        ("G(a -> F[0..2] b)", 6, ("trigger", "a", 4)),
        ("G(!a | F[0..2] b)", 6, ("trigger", "a", 4)),
        ("G(m -> (a -> X X b))", 6, ("trigger", "m & a", 4)),
        ("G(b -> m) & G(a -> X X b)", 6, ("trigger", "a", 4)),
        ("G(a -> G[1..2](b | !m))", 2, ("trigger", "a", 1)),
        ("!a W b", 1, ("trigger", "a", 1)),
        ("G F[0..2] b", 2, None),
        ({"fretish": "in m when a the pump shall within 2 ticks satisfy b"}, 6, ("condition", "a", 4)),
        ({"fretish": "in m the pump shall within 1 tick satisfy b"}, 2, ("scope", "in m", 1)),
        (
            {
                "pattern": "After m, it is always the case that if a holds, "
                "then b holds after at most 2 time units."
            },
            6,
            ("condition", "a", 4),
        ),
    ],
)
def test_a_violation_says_where_its_trigger_fired(entry, step, trigger):
    spec = spec_of(entry, variables=dict.fromkeys("abm", "bool"))
    [finding] = judged(spec, waves(a="01001000", b="00010000", m="01111111")).findings
    assert (finding.step, finding.trigger and (finding.noun, finding.part, finding.trigger.step)) == (
        step,
        trigger,
    )


@pytest.mark.parametrize(
    ("formula", "since"),
    [
        ("G(a -> F b)", 2),
        ("G(a -> F[0..9] b)", 2),
        ("G(a -> X !b)", 3),
        ("G(a -> G[0..2] !b)", 2),
        ("G(a -> (a U b))", 2),
        ("F(a & b)", 0),
        ("G(a -> G !b)", None),
        ("G(a -> (a W b))", None),
        ("G(b -> F a)", None),
        ("G !(a & b)", None),
        ("G(a & X b -> X X a)", None),
    ],
)
def test_a_duty_that_is_open_at_the_end_is_listed_and_is_no_failure(formula, since):
    result = judged(spec_of(formula), waves(a="0011", b="1000"))
    assert (result.outcome, result.run.open.get("R1")) == ("passed", since)


def test_each_group_is_told_apart_though_the_entries_conflict():
    spec = spec_of(
        "G a",
        "G !a",
        {"ltl": "G b", "quantifier": "exists"},
        {"text": "It is quiet."},
        "G(b -> c & d)",
        "G(b -> X a)",
        assumptions=[{"id": "ENV", "ltl": "G(a -> X a)"}],
        forbidden=[{"id": "BAD", "ltl": "F(!a & X !a)"}],
    )
    result = judged(spec, waves(a="100", b="000"))
    assert [(*each.ids, each.group, each.step) for each in result.findings] == [
        ("R2", "requirements", 0),
        ("R1", "requirements", 1),
        ("ENV", "assumptions", 1),
        ("BAD", "forbidden", 2),
    ]
    run = result.run
    assert (run.fired, run.never_fired, run.not_judged) == (("R1", "R2"), ("R6",), {"R5": ("c", "d")})


def test_a_run_that_no_entry_can_judge_is_no_pass():
    result = judged(spec_of("G(a -> b)"), waves(a="01"))
    assert (result.outcome, result.reason) == ("failed", "every entry needs a variable that it lacks.")


def test_values_that_no_formula_names_stay_distinct():
    spec = spec_of("G(mode == idle -> a)", "G(changed(mode) -> a)")
    result = judged(spec, [{"mode": each, "a": False} for each in ("warm", "warm", "hot", "IDLE")])
    assert broken_at(result) == {"R1": 3, "R2": 2}
    assert result.notes == ("`mode` has values that no formula names: `warm`, `hot`.",)


def test_a_bound_of_millions_is_counted_exactly():
    spec = spec_of("G(a -> F[0..3000000] b)", "G(a -> F[0..3000001] b)", "G(b -> O[0..3000000] a)")
    run = WatchedRun(spec)
    run.step(a=True, b=False)
    run.step(a=False)
    run.hold(2_999_999)
    run.step(b=True)
    assert broken_at(Analysis(spec).judge(run)) == {"R1": 3_000_000, "R3": 3_000_001}


def test_forgetting_shared_rows_changes_nothing(monkeypatch):
    monkeypatch.setattr(truth, "_MOST_BITS_KEPT", 0)
    spec = spec_of("G(a -> X b)", "G(a -> X X b)", "G(b -> Y a)")
    assert broken_at(judged(spec, waves(a="1000", b="0101"))) == {"R2": 2, "R3": 3}


def test_a_long_wait_is_drawn_with_its_trigger_and_its_end(tmp_path):
    rows = [f"{int(step == 5)},{step * 7 % 11}" for step in range(300)]
    [finding] = logged(tmp_path, "\n".join(["a,x", *rows]), "G(a -> F[0..200] x > 50)").findings
    steps, a, x, caption = (line.split() for line in step_table(finding.trace))
    assert steps == ["step", "4", "5", "6", "7", "8", "9-199", *map(str, range(200, 206))]
    assert a[1:4] == ["false", "true", "false"]
    assert x[1:] == [str(int(each) * 7 % 11) if each.isdigit() else "..." for each in steps[1:]]
    assert " ".join(caption) == "Steps 9 to 199 are not shown."


class Mode(Enum):
    IDLE = 0
    RUN = 1


class Gear(IntEnum):
    LOW = 1


TYPES = {"a": "bool", "n": {"type": "int", "max": 9}, "x": "real", "mode": ["idle", "run"], "v[2]": "bool"}


@pytest.mark.parametrize(
    ("name", "value", "formula"),
    [
        ("a", np.True_, "a"),
        ("a", 1, "a"),
        ("a", "off", "!a"),
        ("n", np.int8(3), "n == 3"),
        ("n", 3.0, "n == 3"),
        ("n", Gear.LOW, "n == 1"),
        ("n", -(2**70), f"n == -{2**70}"),
        ("x", 0.1, "x == 0.1"),
        ("x", np.float32(0.1), "x == 0.1"),
        ("x", np.float64(0.1), "x == 0.1"),
        ("x", Fraction(1, 3), "3 * x == 1"),
        ("mode", Mode.RUN, "mode == run"),
        ("v[2]", True, "v[2]"),
    ],
)
def test_a_program_gives_values_in_its_own_types(name, value, formula):
    spec = spec_of(formula, f"!({formula})", variables=TYPES)
    assert broken_at(judged(spec, [{name: value}])) == {"R2": 0}


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"a": 2}, "step 1: `a` is a Boolean"),
        ({"a": None}, "cannot be `None`"),
        ({"n": 10}, "`n` is a whole number up to 9, so it cannot be `10`"),
        ({"n": 2.5}, "cannot be `2.5`"),
        ({"n": True}, "cannot be `True`"),
        ({"x": float("nan")}, "cannot be `nan`"),
        ({"mode": "off"}, "`mode` is one of `idle`, `run`, so it cannot be `off`"),
        ({"mod": "run"}, "no variable `mod`; did you mean `mode`?"),
        ({"v[2]": True}, "had no value before"),
    ],
)
def test_a_wrong_value_is_refused_and_adds_nothing(values, message):
    run = WatchedRun(spec_of("G a", variables=TYPES))
    run.step(a=True, n=0, x=0, mode="idle")
    with pytest.raises(ValueError, match="step 1") as error:
        run.step({"a": False, **values})
    assert message in str(error.value)
    assert (len(run), Analysis(run.spec).judge(run).outcome) == (1, "passed")


def test_a_hold_is_a_whole_number_of_steps_and_a_judged_run_is_over():
    run = WatchedRun(spec_of("G a", step="10 ms"))
    with pytest.raises(ValueError, match="before the first step"):
        run.hold(1)
    run.step(a=True)
    run.hold("1 s")
    for length in ("15 ms", -1, 0.5):
        with pytest.raises(ValueError, match="steps"):
            run.hold(length)
    assert Analysis(run.spec).judge(run).run.steps == 101
    with pytest.raises(ValueError, match="has been judged"):
        run.step(a=False)
