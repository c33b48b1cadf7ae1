"""A green run has checked something, and what the reports advise is true."""

import json

import pytest

from tests.support.project import CONFLICT, GAPS, REDUNDANT, SOUND

CLASH = {"OFF": "G(window_open -> !heater)", "ON": "G(cold -> heater)"}
PROSE = {"LATER": {"text": "To be written."}}


def causes(project, *args):
    [spec] = project.report(*args)["specs"]
    return [(cause["message"], cause["checks"]) for cause in spec["causes"]]


def test_a_clash_warns_by_default(project):
    project.spec(CLASH)
    [finding] = project.checks()["realizability"]["findings"]
    assert finding["guessed_inputs"] == ["cold", "window_open"]
    assert project.last.ret == 0
    project.last.stdout.fnmatch_lines(
        [
            "  Warning: No system can meet OFF and ON*",
            "    When `cold` and `window_open`*",
            "*guess*",
            "*`role: input`*",
        ]
    )


def test_declared_roles_do_not_make_the_default_fail(project):
    roles = {name: {"type": "bool", "role": "input"} for name in ("cold", "window_open")}
    project.spec(CLASH, variables={**roles, "heater": "bool"})
    assert (project.checks()["realizability"]["outcome"], project.last.ret) == ("warned", 0)


def test_auto_is_for_realizability_alone(project):
    project.spec(SOUND, checks={"realizability": "auto"})
    project.write("pyproject.toml", "[tool.reqsanity]\nchecks = {realizability = 'auto'}")
    assert project.run().ret == 0
    project.spec(SOUND, checks={"vacuity": "auto"})
    project.run().assert_outcomes(failed=1)
    project.write("pyproject.toml", "[tool.reqsanity]\nchecks = {vacuity = 'auto'}")
    assert project.run().ret == pytest.ExitCode.USAGE_ERROR


@pytest.mark.slow
def test_the_cause_of_a_dead_trigger_is_told_once(project):
    project.spec({"A": "G(taxi -> beacon)", "B": "G(taxi -> !beacon)"})
    [(message, checks)] = causes(project)
    assert (message.startswith("`taxi` can never happen"), checks[-1]) == (True, "realizability")
    assert causes(project, "-m", "realizability")[0][0].startswith("No system can meet A and B")
    project.spec({"A": "G(taxi -> beacon)", "B": "G(taxi -> !beacon)", **CLASH})
    assert causes(project)[1][0].startswith("No system can meet OFF and ON")


@pytest.mark.slow
@pytest.mark.parametrize(
    "selection",
    [
        ["-k", "safety"],
        ["-m", "vacuity"],
        ["-m", "realizability"],
        ["-m", "coverage", "--reqsanity-fail-under=signals=0"],
        ["a.req.yaml::redundancy[ON]"],
        ["--deselect", "a.req.yaml::consistency", "-n", "2"],
    ],
)
def test_a_selection_without_consistency_fails_on_a_conflict(project, selection):
    safe = {"ltl": "G(fire -> alarm)", "tags": ["safety"], "waive": {"vacuity": "Known."}}
    project.spec({**CONFLICT, "SAFE": safe}, checks={"redundancy": "warn"})
    checks = project.checks(*selection).values()
    assert {(each["outcome"], each["blocked"], *each["conflict"]) for each in checks} == {
        ("failed", True, "ON", "OFF")
    }
    assert project.last.ret == pytest.ExitCode.TESTS_FAILED
    project.last.stdout.fnmatch_lines(["  ON and OFF contradict each other*could not be made."])


def test_a_blocked_check_shows_nothing_fixed(project):
    project.spec(REDUNDANT)
    project.run("--reqsanity-json=base.json")
    project.spec({**REDUNDANT, **CONFLICT})
    assert project.report("-m", "redundancy", "--reqsanity-baseline=base.json")["specs"][0]["fixed"] == []


def test_a_file_with_no_formula_does_not_read_as_checked(project):
    project.spec(PROSE)
    report = project.report("--reqsanity-markdown=out.md")
    assert (report["outcome"], report["specs"][0]["outcome"]) == ("incomplete", "incomplete")
    project.last.assert_outcomes(skipped=3)
    project.last.stdout.fnmatch_lines(["Nothing was checked in 1 specification with no formula."])
    assert project.read("out.md").startswith("## Requirements: incomplete")


@pytest.mark.parametrize(("threshold", "outcome"), [(75, "passed"), (90, "failed")])
def test_the_share_of_formalised_entries_needs_no_consistency(project, threshold, outcome):
    project.spec({**CONFLICT, **PROSE}, coverage={"formalised": threshold})
    check = project.checks("--reqsanity-html=out.html", "--reqsanity-codequality=out.json")[
        "coverage[formalised]"
    ]
    assert (check["outcome"], check["value"], check["findings"][0]["ids"]) == (outcome, 75, ["LATER"])
    assert "The share of entries with a formula is 75%" in project.read("out.html")


def test_one_dead_trigger_is_not_given_as_the_reason_for_another(project):
    project.spec(
        {
            "CALM": "G(!smoke & !wet)",
            "FIRE": "G(smoke -> X horn)",
            "LEAK": "G(wet -> X pump)",
            "LINK": "G(alarm -> smoke)",
            "BELL": "G(alarm -> X bell)",
        }
    )
    [(message, _)] = [each for each in causes(project) if "vacuity[FIRE]" in each[1]]
    assert message == "`wet` can never happen, and neither can `smoke`, because of CALM."
    project.last.stdout.fnmatch_lines(["*So FIRE and LEAK never apply.", "*helps to rule out*LINK and BELL."])


@pytest.mark.parametrize("selection", [[], ["a.req.yaml::redundancy[SOON]"]])
def test_no_removal_is_advised_on_the_word_of_a_faulty_entry(project, selection):
    project.spec(
        {
            "HOLD": "G(grab -> G closed) & G(tap -> X beep)",
            "RELEASE": "G(grab -> F !closed) & G(push -> X light)",
            "DEAD": "G(grab -> X arm)",
            "SOON": "G(tap -> F beep)",
        }
    )
    assert "Keep SOON for now" in project.checks(*selection)["redundancy[SOON]"]["message"]
    assert "remove" not in project.last.stdout.str().lower()


def test_proved_findings_come_before_undecided_checks(project):
    project.write(
        "a.req.yaml", GAPS + "      - {id: SLOW, ltl: G(cold -> F heater)}\n    coverage: {signals: 90}"
    )
    project.write("conftest.py", "def pytest_reqsanity_result(result): assert result.kind != 'consistency'")
    assert [checks for _, checks in causes(project)] == [
        ["coverage[signals]"],
        ["redundancy[SLOW]"],
        ["consistency"],
    ]
    assert "timeout" not in json.dumps(causes(project)) + project.last.stdout.str().partition("FAILURES")[2]
