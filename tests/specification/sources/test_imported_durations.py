"""The step that SpecPro's and Ultimate's importers choose."""

import pytest

from pytest_reqsanity import Analysis

from .helpers import convert

ALWAYS = "Globally, it is always the case that"


def every(*durations):
    return "\n".join(f"{ALWAYS} a holds at least every {each}." for each in durations)


def bounds(outcome):
    return [entry.expr.args[0].bounds[1] for entry in outcome.spec.entries]


@pytest.mark.parametrize(
    ("tool", "durations", "step", "steps"),
    [
        ("ultimate", ["200 msec", "1.5 sec"], "100 ms", [2, 15]),
        ("ultimate", ['"2" SEC', "500 µsec"], "500 us", [4000, 1]),
        ("ultimate", ["1 msec", '"250" time units'], "250 us", [4, 1]),
        ("specpro", ["1.5 m"], "90 s", [1]),
        ("specpro", ["2 h", "30m", "0.5 s"], "500 ms", [14400, 3600, 1]),
        ("specpro", ["1 m", "20 time units"], "20 s", [3, 1]),
    ],
)
def test_writes_the_greatest_step_that_fits(tmp_path, tool, durations, step, steps):
    outcome = convert(tmp_path, every(*durations), tool)
    assert (str(outcome.spec.step), bounds(outcome)) == (step, steps)
    assert f"One step lasts {step}" in outcome.notes
    assert "mean something else" not in outcome.notes
    assert ("a time unit is" in outcome.notes) == any("time units" in each for each in durations)


def test_durations_keep_their_units(tmp_path):
    text = f"CONST WAIT IS 500.0\n{every('2 msec', 'WAIT time units')}\n"
    text += 'Before "b", it is always the case that once "a" becomes satisfied, "c" holds for at least 1 sec'
    kept, constant, rewritten = convert(tmp_path, text, "ultimate").spec.entries
    assert (kept.pattern, kept.text) == (every("2 msec"), "")
    assert (constant.pattern, constant.text) == (every("500 us"), every("WAIT time units"))
    assert "G[0..1 s] c" in rewritten.pattern


def test_a_duration_of_zero_has_a_step_too(tmp_path):
    outcome = convert(tmp_path, every("0 sec"), "ultimate")
    assert (str(outcome.spec.step), outcome.formulas) == ("1 us", {"R1": "G a"})


def test_whole_time_units_are_steps(tmp_path):
    outcome = convert(tmp_path, every("10 time units", "20 time units"), "ultimate")
    assert (outcome.spec.step, bounds(outcome)) == (None, [10, 20])


@pytest.mark.parametrize("tool", ["ultimate", "specpro"])
def test_fractions_scale_every_duration(tmp_path, tool):
    outcome = convert(tmp_path, every("2.5 time units", "0.2 time units", "3 time units"), tool)
    assert (outcome.spec.step, bounds(outcome)) == (None, [25, 2, 30])
    assert "One time unit is now 10 steps" in outcome.notes


def test_scaling_leaves_a_constant_its_value_in_conditions(tmp_path):
    text = f'CONST T IS 2.5\nInput x IS real\n{ALWAYS} "x > T" holds at least every "T" time units'
    outcome = convert(tmp_path, text)
    assert (outcome.spec.definitions, bounds(outcome)) == ({"T": "2.5"}, [5])


@pytest.mark.parametrize(
    ("limit", "hold", "is_halved", "outcome"),
    [
        ("1 time units", None, True, "passed"),
        ("50 msec", None, True, "passed"),
        ("2 time units", None, False, "passed"),
        ("200 msec", "100 msec", True, "passed"),
        ("5 time units", "4 time units", True, "passed"),
        ("5 time units", "3 time units", False, "passed"),
        ("5 time units", "5 time units", False, "failed"),
    ],
)
def test_less_than_has_room_for_whatever_is_shorter(tmp_path, limit, hold, is_halved, outcome):
    rule = (
        f'if "b" holds, then "a" holds for at least {hold}'
        if hold
        else 'if "a" holds, then "b" holds as well'
    )
    text = f'A: {ALWAYS} once "a" becomes satisfied, it holds for less than {limit}\nB: {ALWAYS} {rule}'
    imported = convert(tmp_path, text)
    assert ("half as long" in imported.notes) == is_halved
    with Analysis(imported.spec) as analysis:
        assert analysis.vacuity("B").outcome == outcome


@pytest.mark.parametrize(("length", "step"), [("200 msec", "100 ms"), ("1 time units", "None")])
def test_a_minimum_duration_still_asks_something(tmp_path, length, step):
    sentence = f'{ALWAYS} once "a" becomes satisfied, it holds for at least {length}'
    outcome = convert(tmp_path, f"Input a is bool\nA: {sentence}")
    assert str(outcome.spec.step) == step
    with Analysis(outcome.spec) as analysis:
        assert analysis.redundancy("A").outcome == "passed"
