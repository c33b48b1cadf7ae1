"""`step`, and durations in bounds, definitions and patterns."""

from fractions import Fraction

import pytest

from pytest_reqsanity import Analysis, Options, extend_specification, load_specification, parse_specification
from pytest_reqsanity.logic.syntax.durations import greatest_step, read_duration
from pytest_reqsanity.logic.syntax.printer import format_expr
from pytest_reqsanity.report.text.english.reading import reading_of
from tests.specification.helpers import document, errors_of, load, only_error, underlined
from tests.support.specs import spec_of

HEAD = "step: 10 ms\ndefinitions: {TWICE: 2 * REACT + 20ms, REACT: 1.5 s, quick: F<=REACT b}"


@pytest.mark.parametrize(
    ("timed", "counted"),
    [
        ("F[0..200 ms] a & G[50ms..1.5 s] b", "F[0..20] a & G[5..150] b"),
        ("X[1 min] a & Y[0.5 h] b", "X[6000] a & Y[180000] b"),
        ("a U[20000 us, 30000 µs] b", "a U[2..3] b"),
        ("F[<=2 Seconds] a & O[10 milliseconds..] b", "F[0..200] a & Y O b"),
        ("F<=1 s a & F<=20ms (b) & F<=1 h !c", "F[0..100] a & F[0..2] b & F[0..360000] !c"),
        ("F<=5 s & F<=5 min(x, y) > 0 & F<=1 h[2]", "F[0..5] s & F[0..5] min(x, y) > 0 & F[0..1] h[2]"),
        ("F[1..REACT] a & G[0..TWICE] b & quick", "F[1..150] a & G[0..302] b & F[0..150] b"),
        ("G(t <= REACT)", "G(t <= 150)"),
    ],
)
def test_a_duration_is_its_steps(timed, counted):
    first, second = load(timed, counted, head=HEAD).entries
    assert first.constraint is second.constraint


@pytest.mark.parametrize(
    "time", ["2 seconds", "2s", '"2" s', "2000 ms", "WAIT", "WAIT steps", "20 time units"]
)
def test_a_pattern_takes_a_duration(time):
    sentence = f"It is always the case that if a holds, then b holds after at most {time}."
    spec = spec_of({"pattern": sentence}, "G(a -> F[0..20] b)", step="0.1 s", definitions={"WAIT": "2 s"})
    assert spec.entries[0].constraint is spec.entries[1].constraint


@pytest.mark.parametrize(
    ("head", "formula", "place", "words"),
    [
        ("", "F[0..25 ms] a", "[0..25 ms]", "`step: 25 ms`"),
        (
            "step: 10 ms",
            "F[0..25 ms] a",
            "[0..25 ms]",
            "write `20 ms` or `30 ms`, or shorten the step to `5 ms`",
        ),
        ("step: 7 s", "F<=1 min a", "<=1 min", "write `56 s` or `63 s`"),
        ("step: 1 s", "F[1..5 min] a", "[1..5 min]", "could mean steps or `1 min`"),
        ("step: 1 s", "F[1 min..5 s] a", "[1 min..5 s]", "1 min is after 5 s"),
        ("step: 1 s", "F[0..5 Ms] a", "[0..5 Ms]", "the units are"),
        ("step: 1 s", "F[0..-5 s] a", "[0..-5 s]", "negative"),
        ("step: 1 us", "F[0..1 h] a", "[0..1 h]", "choose a longer step"),
        ("step: 1 s", "G(t < 5 s)", "s", "a duration stands in a bound"),
        ("step: 10", "F[0..25 ms] a", "10", "such as `10 ms`"),
        ("step: 0 s", "F a", "0 s", "over zero"),
        ("step: 1 s\ndefinitions: {D: 1.5 s}", "F[0..D] a", "1.5 s", "write `1 s` or `2 s`"),
        ("definitions: {D: 2 s}", "F[0..D] a", "2 s", "`step: 2 s`"),
        ("step: 1 s\ndefinitions: {late: t > 5 s}", "F late", "5 s", "must be a constant"),
    ],
)
def test_errors_say_where_and_what_to_write(head, formula, place, words):
    error = only_error(document(formula, head=head))
    assert underlined(error) == place
    assert words in error.message


def test_a_real_that_meets_a_duration_draws_a_warning():
    head = "step: 10 ms\ndefinitions: {REACT: 1.5 s}\nvariables: {elapsed: real, count: int, a: bool}"
    [warning] = load(
        "G(elapsed <= REACT)", "G(count <= REACT)", "F[0..REACT] elapsed > 1", head=head
    ).warnings
    assert "`REACT` stands for its 150 steps" in warning.message
    assert underlined(warning) == "REACT"


def test_durations_are_printed_as_durations():
    [entry] = load("G(H[10ms..REACT] a -> F[0..TWICE] b)", head=HEAD).entries
    assert format_expr(entry.expr) == "G(H[10 ms..1.5 s] a -> F[0..3020 ms] b)"
    assert reading_of(entry.expr) == (
        "Whenever at every step 10 ms to 1.5 s earlier (if any) `a` held, within 3020 ms `b` holds."
    )


def test_included_files_share_one_step(tmp_path):
    (tmp_path / "_time.yaml").write_text("step: 0.5 s")
    main = tmp_path / "main.req.yaml"
    main.write_text(document("F[0..2 s] a", head="include: _time.yaml"))
    spec = load_specification(main)
    assert spec.step.seconds == Fraction(1, 2)
    assert extend_specification(spec, [{"id": "N", "ltl": "X[1 s] a"}]).entry("N").expr.bounds == (2, 2)
    main.write_text(document("F a", head="include: _time.yaml\nstep: 1 s"))
    assert "already 0.5 s, at _time.yaml:1" in errors_of(load_specification, main)[0].message


def test_a_new_step_is_checked_anew(tmp_path):
    def outcome(step):
        spec = parse_specification(document("F[0..1 s] a", "G[0..5] !a", head=f"step: {step}"))
        with Analysis(spec, Options(cache_dir=tmp_path)) as analysis:
            return analysis.consistency().outcome

    assert [outcome("100 ms"), outcome("200 ms")] == ["passed", "failed"]


@pytest.mark.parametrize(
    ("durations", "step"),
    [
        (["1 s", "200 ms"], "200 ms"),
        (["90 s", "1 h"], "90 s"),
        (["120 s", "0 s"], "2 min"),
        (["0.5 us"], "0.5 us"),
    ],
)
def test_the_greatest_step_that_fits(durations, step):
    assert str(greatest_step(map(read_duration, durations))) == step
