"""What the reports show of FRETish, and of the length of a step."""

import pytest

from pytest_reqsanity.checks.results import StepTable
from pytest_reqsanity.logic.syntax.durations import read_duration
from pytest_reqsanity.report.text.english.fretish import reading_of_clauses
from pytest_reqsanity.report.text.steps import step_table
from tests.support.specs import spec_of


@pytest.mark.parametrize(
    ("sentence", "words"),
    [
        (
            "when c x shall immediately satisfy r",
            "becomes true or starts out so (not again while it stays true)",
        ),
        ("whenever c x shall immediately satisfy r", "at every step where `c` holds"),
        ("x shall satisfy r", "however late: with no timing, there is no deadline"),
        ("x shall immediately satisfy r", "from the first step only"),
        ("in m x shall within 1 s satisfy r", "within 1 s (100 steps), unless the scope ends first"),
        ("x shall for 150 ticks satisfy r", "150 steps (1.5 s)"),
        ("only in m x shall satisfy r", "while `m` is false, `r` must be false at every step"),
        ("after m x shall always satisfy r", "once `m` has held and ended"),
    ],
)
def test_the_reading_spells_out_what_surprises(sentence, words):
    spec = spec_of({"fretish": sentence}, step="10 ms")
    assert words in reading_of_clauses(spec.entries[0].clauses, spec.step)


def test_a_table_gives_each_step_its_time():
    table = StepTable((("a", ("true", "false", "false", "true")),), None)
    assert [line.split() for line in step_table(table, step=read_duration("2.5 ms"))[:2]] == [
        ["step", "0", "1-2", "3"],
        ["time", "(ms)", "0", "2.5-5", "7.5"],
    ]


@pytest.mark.slow
@pytest.mark.parametrize("options", [(), ("-n1",)])
def test_every_report_has_the_sentence_and_the_times(project, options):
    late = "in <run> when start the pump shall after 200 ms satisfy valve".replace("<run>", '"<run>"')
    project.spec(
        {
            "LATE": {"fretish": late},
            "STOP": {"fretish": "whenever stop pump shall immediately satisfy !valve"},
        },
        step="100 ms",
    )
    files = {"html": "r.html", "markdown": "r.md", "junit": "r.xml"}
    [spec] = project.report(*options, *(f"--reqsanity-{kind}={name}" for kind, name in files.items()))[
        "specs"
    ]
    told = next(check["message"] for check in spec["checks"] if check["kind"] == "realizability")
    assert spec["step"] == "100 ms"
    assert late in told
    assert " ms) later" in told
    assert " ms] !" in told, "the assumption that is offered has the unit too"
    for text in (told, project.last.stdout.str(), project.read("r.html")):
        assert "time (ms)" in text
        assert "for 200 ms (2 steps) more" in text
        assert "Z !" not in text
    assert "<run>" not in project.read("r.html")


def test_a_dead_scope_is_told_in_the_sentences_words(project):
    rules = {
        "ON": "x shall always satisfy on",
        "A": "only in on x shall satisfy a",
        "B": "before on x shall satisfy b",
    }
    project.spec({name: {"fretish": text} for name, text in rules.items()})
    checks = project.checks("-m", "vacuity")
    assert project.report("-m", "vacuity")["specs"][0]["causes"][0]["message"].startswith("B never applies")
    assert (
        "there is never a step outside its scope `only in on`, because of ON"
        in checks["vacuity[A]"]["message"]
    )
    assert "its scope `before on` can never happen, because of ON" in checks["vacuity[B]"]["message"]
