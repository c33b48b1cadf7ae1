"""The examples of docs/hooks.md, run as they are printed."""

import re
from pathlib import Path

import pytest

from tests.support.project import CONFLICT, GAPS, REDUNDANT, SOUND

PAGE = Path(__file__).parents[2] / "docs" / "hooks.md"


def example(hook):
    [code] = [
        each for each in re.findall(r"(?s)```python\n(.*?)```", PAGE.read_text("utf-8")) if hook in each
    ]
    return code


def test_amending_pulls_in_requirements_from_another_tool(project):
    project.write("conftest.py", example("pytest_reqsanity_amend"))
    project.spec({"OFF": "F !heater"})
    project.write("a.req.csv", "id,text,ltl\nON,The heater is always on.,G heater\n")
    [finding] = project.checks()["consistency"]["findings"]
    for key in ("essence", "story", "repairs"):
        assert finding.pop(key)
    assert finding == {"type": "conflict", "ids": ["OFF", "ON"]}

    project.write("a.req.csv", "id,text,ltl\nON,Broken.,G (\n")
    assert list(project.checks()) == ["spec"]


def test_amendments_build_on_each_other_within_their_folders(project):
    adds = """
        from pytest_reqsanity import extend_specification

        def pytest_reqsanity_amend(specification):
            return extend_specification(specification, [{{"id": "{0}", "ltl": "G F {0}"}}])
    """
    project.write("conftest.py", adds.format("outer"))
    project.write("sub/conftest.py", adds.format("inner"))
    project.spec(SOUND, "sub/a.req.yaml")
    project.spec(SOUND, "top.req.yaml")
    assert project.collect("-m", "vacuity", "-k", "inner or outer") == [
        "sub/a.req.yaml::vacuity[inner]",
        "sub/a.req.yaml::vacuity[outer]",
        "top.req.yaml::vacuity[outer]",
    ]


def test_a_faulty_hook_fails_its_own_file_or_item_and_is_no_pass(project):
    project.write("sub/conftest.py", "def pytest_reqsanity_amend(): return 1 / 0")
    project.write("conftest.py", "def pytest_reqsanity_result(result): assert result.subject != 'A'")
    project.spec(SOUND, "sub/a.req.yaml")
    project.spec(SOUND, "top.req.yaml")
    report = project.report()
    project.last.assert_outcomes(passed=4, failed=3)
    project.last.stdout.fnmatch_lines(["*ZeroDivisionError*"])
    assert [spec["outcome"] for spec in report["specs"]] == ["failed", "undecided"]


def test_candidates_become_suggestions(project):
    project.write("conftest.py", example("pytest_reqsanity_candidates"))
    project.write("a.req.yaml", GAPS)
    check = project.checks("--reqsanity-fail-under=signals=100")["coverage[signals]"]
    first = check["suggestions"][0]
    assert (first["value"], "<->" in first["ltl"], "fan" in first["ltl"]) == (100, True, True)


def test_each_result_is_received(project):
    project.write("conftest.py", example("pytest_reqsanity_result"))
    project.spec(REDUNDANT)
    project.run("-m", "redundancy")
    assert project.read("results.csv").splitlines() == [
        "a.req.yaml,redundancy,FAST,passed",
        "a.req.yaml,redundancy,SLOW,failed",
    ]


def test_another_engine_can_be_supplied(project):
    project.write("conftest.py", example("pytest_reqsanity_backend"))
    project.spec({"OFF": "G !heater"})
    project.run("--reqsanity-engine=at-rest", "-m", "consistency").assert_outcomes(passed=1)
    project.spec({"ON": "G F heater"})
    check = project.checks("--reqsanity-engine=at-rest", "-m", "consistency")["consistency"]
    assert check["outcome"] == "undecided"
    assert "only the system at rest was tried" in check["reason"]


def test_an_unknown_engine_checks_nothing(project):
    project.spec(SOUND)
    result = project.run("--reqsanity-engine=spt")
    result.assert_outcomes(failed=1)
    result.stdout.fnmatch_lines(["*There is no engine called 'spt'*"])


@pytest.mark.parametrize("formulas", [CONFLICT, REDUNDANT])
def test_spot_gives_a_second_opinion(project, formulas):
    pytest.importorskip("spot")
    project.spec(formulas)
    assert project.checks("--reqsanity-engine=spot", "--reqsanity-no-cache") == project.checks()
