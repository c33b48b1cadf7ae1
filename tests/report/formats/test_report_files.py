import json
import re

import pytest
from junitparser import JUnitXml

from tests.support.project import CONFLICT, DEAD, GAPS, REDUNDANT, SOUND

FORMATS = ("json", "junit", "html", "markdown", "codequality")
ALL_REPORTS = [f"--reqsanity-{name}=out/{name}" for name in FORMATS]
HOSTILE = "<script>x</script> ]]> \x1b[2J \x07 \u202e | `a` @team ##[error]x\n::stop-commands::y"


def cases_of(path):
    return {case.name: case for suite in JUnitXml.fromfile(str(path)) for case in suite}


def test_the_json_report(project):
    project.spec(REDUNDANT, "requirements/a.yaml")
    project.write("requirements/broken.yaml", "requirements: [{id: A, ltl: G (}]")
    report = project.report()
    assert (report["version"], report["outcome"], report["complete"]) == (1, "failed", True)
    sound, broken = report["specs"]
    assert sound["path"] == "requirements/a.yaml"
    assert sound["stats"].keys() >= {"solver_calls", "cache_hits"}
    assert sound["checks"][2] == {
        "kind": "redundancy",
        "subject": "SLOW",
        "outcome": "failed",
        "complete": True,
        "location": {"path": "requirements/a.yaml", "line": 3},
        "findings": [
            {
                "type": "implied",
                "ids": ["FAST"],
                "essence": {"FAST": "G(cold -> X heater)"},
                "story": [
                    "Suppose SLOW is broken: at some step `cold` holds and from now on `heater` never holds.",
                    "But whenever `cold` holds, one step later `heater` holds (FAST).",
                ],
                "repairs": [],
            }
        ],
        "message": sound["checks"][2]["message"],
    }
    [check] = broken["checks"]
    assert (check["kind"], check["subject"], check["outcome"], len(check["errors"])) == (
        "spec",
        None,
        "failed",
        1,
    )


def test_pytests_own_junit_has_the_explanation_and_properties(project):
    project.spec({**REDUNDANT, "SLOW": {"ltl": REDUNDANT["SLOW"], "tags": ["comfort", "old"]}})
    project.run("--junitxml=out.xml", "-ojunit_family=xunit1", "--reqsanity-fail-under=signals=0")
    cases = cases_of(project.path / "out.xml")

    def properties(name):
        return {each.get("name"): each.get("value") for each in cases[name]._elem.iter("property")}

    [failure] = cases["redundancy[SLOW]"].result
    assert failure.message == "SLOW adds nothing: it follows from FAST."
    assert "a.req.yaml:2  FAST  G(cold -> X heater)" in failure.text
    assert properties("redundancy[SLOW]") == {
        "reqsanity.check": "redundancy",
        "reqsanity.outcome": "failed",
        "reqsanity.id": "SLOW",
        "reqsanity.tags": "comfort, old",
        "reqsanity.ids": "FAST",
    }
    assert properties("coverage[signals]").keys() >= {"reqsanity.coverage", "reqsanity.threshold"}


def test_the_junit_report_for_dashboards(project):
    project.spec(REDUNDANT, "sub/a.req.yaml")
    project.spec(CONFLICT, "b.req.yaml")
    project.run("--reqsanity-junit=out.xml")
    suites = JUnitXml.fromfile(str(project.path / "out.xml"))
    assert [(each.name, each.tests, each.failures, each.skipped) for each in suites] == [
        ("b.req.yaml", 8, 1, 7),
        ("sub/a.req.yaml", 6, 1, 0),
    ]
    cases = cases_of(project.path / "out.xml")
    assert len(cases) == 14
    case = cases["sub/a.req.yaml::redundancy[SLOW]"]
    assert case.classname.rpartition(".")[2] == "redundancy"
    assert (case._elem.get("file"), case._elem.get("line")) == ("sub/a.req.yaml", "3")
    assert "G(cold -> X heater)" in case.result[0].text


def test_code_quality_fingerprints_survive_moved_lines(project):
    def lines_by_fingerprint(formulas):
        project.spec(formulas)
        project.run("--reqsanity-codequality=out.json")
        issues = json.loads(project.read("out.json"))
        assert all(issue["severity"] in ("minor", "major") and issue["check_name"] for issue in issues)
        return {issue["fingerprint"]: issue["location"]["lines"]["begin"] for issue in issues}

    before = lines_by_fingerprint({**REDUNDANT, **DEAD})
    assert sorted(before.values()) == [3, 5, 5]
    after = lines_by_fingerprint({"NEW": "G F fan", **REDUNDANT, **DEAD})
    assert after == {fingerprint: line + 1 for fingerprint, line in before.items()}


def test_github_gets_annotations_and_a_summary_from_a_subfolder(project, monkeypatch):
    (project.path / ".git").mkdir()
    project.spec({f"R{n}": f"G(p{n} | !p{n})" for n in range(12)}, "cabin/a.req.yaml")
    project.spec(CONFLICT, "cabin/z,1.req.yaml")
    monkeypatch.setenv("GITHUB_ACTIONS", "true")
    monkeypatch.setenv("GITHUB_STEP_SUMMARY", str(project.write("summary.md", "Earlier.\n")))
    monkeypatch.chdir(project.path / "cabin")
    result = project.run("-q", "--reqsanity-markdown=comment.md")
    errors = [line for line in result.outlines if line.startswith("::error")]
    assert len(errors) == 10
    assert errors[0].startswith(
        "::error file=cabin/z%2C1.req.yaml,line=2,title=reqsanity%3A consistency::ON and OFF"
    )
    assert project.read("summary.md") == "Earlier.\n\n" + project.read("cabin/comment.md")
    assert "**Fails:** ON and OFF contradict each other" in project.read("summary.md")


def test_users_text_stays_text_everywhere(project, monkeypatch):
    monkeypatch.setenv("GITHUB_ACTIONS", "true")
    monkeypatch.setenv("CI", "true")
    formulas = {
        "::error::<b>": {"ltl": REDUNDANT["FAST"], "text": HOSTILE, "tags": ["<i>"]},
        "##[group]]]>": {"ltl": REDUNDANT["SLOW"], "text": "::error::x"},
        "WAIVED": {"ltl": "G(cold -> F[0..3] heater)", "waive": {"redundancy": HOSTILE}},
        "::warning::": {"text": HOSTILE},
    }
    project.spec(formulas, name="a.req.yaml", meta=HOSTILE)
    project.write("b.req.yaml", "requirements:\n  - id: A\n    ltl: |\n      ::error::x ##[error]y\n")
    result = project.run("-vv", "-rA", "--junitxml=out/plain", *ALL_REPORTS)
    result.assert_outcomes(passed=6, failed=2, xfailed=1, skipped=1)

    log = result.stdout.str()
    assert not re.search(r"[\x07\x1b\u202e]|##\[", log)
    commands = [line for line in result.outlines if line.lstrip().startswith("::")]
    assert commands
    assert all(re.match(r"::(error|warning) file=[ab].req.yaml,line=", line) for line in commands)
    for name in ("plain", "junit"):
        texts = "".join(
            each.text or "" for case in cases_of(project.path / "out" / name).values() for each in case.result
        )
        assert r"<script>x</script> ]]> \x1b[2J" in texts
    assert not re.search("<script>x|<b>[ ,<]|<i>|\x1b", project.read("out/html"))
    outside_fences = re.sub(r"(?s)\n(`{3,})text\n.*?\n\1\n", "", project.read("out/markdown"))
    assert not re.search("<script>|<b>|@team|\x1b", outside_fences)
    assert json.loads(project.read("out/json"))["specs"][0]["checks"][1]["subject"] == "::error::<b>"


@pytest.mark.slow
def test_reports_are_the_same_under_xdist_and_other_hash_seeds(project, monkeypatch):
    project.spec({**REDUNDANT, **DEAD, "SLIP": "G a -> F b", "LATER": {"text": "Later."}})
    project.spec(CONFLICT, "b.req.yaml")
    project.write("c.req.yaml", GAPS + "    coverage: {signals: 90}")
    project.write("d.req.yaml", "requirements: []")
    project.write("requirements/bot.yaml", "version: 2")

    def outputs(seed, *args):
        monkeypatch.setenv("PYTHONHASHSEED", seed)
        result = project.pytester.runpytest_subprocess("--reqsanity-no-cache", *ALL_REPORTS, *args)
        texts = {name: project.read(f"out/{name}") for name in FORMATS}
        texts["summary"] = (
            result.stdout.str().partition("requirements summary")[2].partition("JSON report")[0]
        )
        # Which of the many right examples is found depends on what that process solved before.
        effort = r'"stats": \{.*?\}| time=".*?"|\d+ solver calls?|<figure class="timing">.*?</figure>'
        return {name: re.sub(effort, "", text) for name, text in texts.items()}

    serial = outputs("1")
    assert "Left alone" in serial["summary"]
    assert outputs("2", "-n", "2") == serial


@pytest.mark.parametrize(
    ("path", "cause"), [("folder", "it is a folder"), ("file/out.json", "a file is in the way")]
)
def test_an_unwritable_report_is_refused_before_any_check(project, path, cause):
    project.spec(SOUND)
    project.write("file", "")
    (project.path / "folder").mkdir()
    result = project.run(f"--reqsanity-json={path}")
    assert result.ret == pytest.ExitCode.USAGE_ERROR
    result.stderr.fnmatch_lines([f"*Cannot write the reqsanity JSON report to *: {cause}*"])
    result.stdout.no_fnmatch_line("*collected*")


def test_a_report_that_fails_at_the_end_fails_the_run_and_spares_the_others(project):
    project.spec(SOUND)
    project.write("conftest.py", "import os\ndef pytest_collection_finish(): os.makedirs('out/json')")
    result = project.run(*ALL_REPORTS)
    assert result.ret == pytest.ExitCode.USAGE_ERROR
    result.stdout.fnmatch_lines(["Cannot write the reqsanity JSON report*"])
    assert sorted(path.name for path in (project.path / "out").iterdir()) == sorted(FORMATS)


def test_the_last_runs_report_is_gone_before_checking_starts_but_not_for_a_dry_run(project):
    project.spec(SOUND)
    project.write("out.json", "old")
    project.run("--reqsanity-json=out.json", "--collect-only")
    assert project.read("out.json") == "old"
    project.write(
        "conftest.py", "import os\ndef pytest_runtest_setup(): assert not os.path.exists('out.json')"
    )
    project.run("--reqsanity-json=out.json").assert_outcomes(passed=6)


def test_an_interrupted_run_looks_like_a_pass_in_no_report(project):
    project.spec(SOUND)
    project.spec(SOUND, "b.req.yaml")
    project.write(
        "conftest.py",
        """
        def pytest_reqsanity_result(result):
            if result.kind == "vacuity":
                raise KeyboardInterrupt
        """,
    )
    result = project.run(*ALL_REPORTS)
    assert result.ret == pytest.ExitCode.INTERRUPTED
    result.stdout.fnmatch_lines(["a.req.yaml: 3 passed, 3 not run", "The run stopped early*"])
    report = json.loads(project.read("out/json"))
    assert (report["outcome"], report["complete"], report["stopped_early"]) == ("incomplete", False, True)
    assert [(spec["outcome"], spec["not_run"]) for spec in report["specs"]] == [
        ("incomplete", 3),
        ("incomplete", 6),
    ]
    assert JUnitXml.fromfile(str(project.path / "out/junit")).errors == 1
    for name in ("html", "markdown", "codequality"):
        assert "The run stopped early" in project.read(f"out/{name}")


@pytest.mark.parametrize(
    ("selection", "caveat"), [("consistency", "Only 1 of 6 checks ran*"), ("coverage", "Only 0 of 6*")]
)
def test_a_selection_is_reported_as_incomplete(project, selection, caveat):
    project.spec(SOUND)
    report = project.report("-m", selection)
    assert (report["outcome"], report["complete"], report["stopped_early"]) == ("incomplete", False, False)
    project.last.stdout.fnmatch_lines([caveat])


def test_a_run_without_specifications_is_no_pass(project):
    assert project.report()["outcome"] == "incomplete"
    project.last.stdout.fnmatch_lines(["No specification was checked."])
