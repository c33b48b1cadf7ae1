"""Scenarios, recordings, watched tests and `exercised`, as pytest runs them."""

import json

import pytest
from junitparser import JUnitXml

pytestmark = pytest.mark.slow

RULES = {"FAN": "G(hot -> X fan)", "HORN": "G(smoke -> X horn)", "LAMP": "G(dark -> lamp)"}
HEAD = "import pytest\n\nSPEC = 'requirements/a.req.yaml'\n"
FAN = """
def test_fan(reqsanity):
    with reqsanity.watch(SPEC) as run:
        run.step(hot=True, fan=False)
        run.step(hot=False, fan={})
"""
HORN = """
def test_horn(reqsanity):
    with reqsanity.watch(SPEC) as run:
        run.step(smoke=True, horn=True)
"""


@pytest.fixture
def plant(project):
    """Two tests and a log, each of which sets off one of the three requirements."""
    project.write(
        "pyproject.toml", "[tool.pytest.ini_options]\n[tool.reqsanity.checks]\nrealizability = 'off'"
    )
    project.spec(RULES, "requirements/a.req.yaml", recordings=["night.csv"], coverage={"exercised": 100})
    project.write("requirements/night.csv", "dark,lamp\n1,1\n")
    project.write("tests/test_fan.py", HEAD + FAN.format(True))
    project.write("tests/test_horn.py", HEAD + HORN)
    project.write("tests/test_other.py", "def test_other(): assert True")
    return project


def exercised(project, *args):
    check = project.checks(*args)["coverage[exercised]"]
    return check["outcome"], check["value"], check["complete"]


def test_a_broken_run_fails_its_test_and_every_report(plant):
    plant.write("tests/test_fan.py", HEAD + FAN.format(False))
    options = [f"--reqsanity-{name}=out.{name}" for name in ("html", "junit", "markdown", "codequality")]
    report = plant.report(*options)
    plant.last.assert_outcomes(passed=11, failed=1)
    plant.last.stdout.fnmatch_lines(
        [
            "The run of test_fan breaks FAN at step 1.",
            "Its trigger `hot` fired at step 0.",
            "  requirements/a.req.yaml:2  FAN  G(hot -> X fan)",
            "  fan   false  false",
            "FAILED tests/test_fan.py::test_fan - The run of test_fan breaks FAN at step 1.",
            "requirements/a.req.yaml: 9 passed; 2 watched tests, of which 1 failed",
        ]
    )
    assert "watching.py" not in plant.last.stdout.str()
    watched = report["specs"][0]["watched"]
    assert (report["outcome"], [each["outcome"] for each in watched]) == ("failed", ["failed", "passed"])
    for name in ("html", "junit", "markdown", "codequality"):
        assert "at step 1" in plant.read(f"out.{name}")
    table = plant.read("out.html").partition('class="exercise"')[2].partition("</table>")[0]
    rows = table.split("<tr>")[2:]
    for row, run in zip(rows, ["tests/test_fan.py::test_fan", "test_horn", "night.csv"], strict=True):
        assert run in row


def test_a_recording_tells_the_entry_the_place_and_the_environments_part(project):
    assumed = [{"id": "ENV", "ltl": "G(hot -> X !hot)"}]
    project.spec(RULES, step="500 ms", assumptions=assumed, recordings=["*.csv"])
    project.write("bad.csv", "hot,fan,dark,lamp\n1,0,0,0\n1,1,0,0\n0,0,0,0\n")
    project.write("<b>wrong.csv", "hot,fan\n1,<i>\n")
    checks = project.checks("-m", "recording", "--reqsanity-html=out.html")
    project.last.stdout.fnmatch_lines(
        [
            "<b>wrong.csv:2:3: `fan` is a Boolean *",
            "bad.csv breaks 2 entries, first the assumption ENV at step 1 (0.5 s, line 3).",
            "FAN is broken at step 2 (1 s, line 4). Its trigger `hot` fired at step 1 (0.5 s, line 3). "
            "By then the run had broken the assumption ENV, so the system may not be at fault.",
            "Not judged: HORN, for want of `smoke` and `horn`.",
            "Never set off: LAMP.",
        ]
    )
    bad = checks["recording[bad.csv]"]
    finding = {key: bad["findings"][1][key] for key in ("type", "ids", "step", "time", "line", "trigger")}
    assert finding == {
        **{"type": "violation", "ids": ["FAN"], "step": 2, "time": "1 s", "line": 4},
        "trigger": {"step": 1, "time": "0.5 s", "line": 3},
    }
    assert (bad["steps"], bad["fired"], bad["never_fired"]) == (3, ["FAN"], ["LAMP"])
    [error] = checks["recording[<b>wrong.csv]"]["errors"]
    assert error["location"] == {"path": "<b>wrong.csv", "line": 2, "column": 3}
    assert "<i>" not in project.read("out.html")
    assert "<b>wrong" not in project.read("out.html")


def test_a_scenario_is_an_item_with_its_place_and_its_tags(project):
    steps = [{"hot": True}, {"fan": False, "for": 3}]
    project.spec(
        RULES, scenarios=[{"id": "FAN", "tags": ["summer"], "text": "It stays off.", "steps": steps}]
    )
    checks = project.checks("-m", "scenario", "-k", "summer", "--reqsanity-html=out.html")
    assert (list(checks), checks["scenario[FAN]"]["location"]["line"]) == (["scenario[FAN]"], 5)
    project.last.stdout.fnmatch_lines(
        ["The scenario FAN must be possible, but FAN rules it out.", "  It stays off.", "  step  0      1-3"]
    )
    assert "The scenario." in project.read("out.html")


def test_exercised_counts_recordings_and_tests_whatever_their_order(plant):
    assert exercised(plant) == ("passed", 100, True)
    plant.write("tests/test_horn.py", HEAD + HORN.replace("smoke=True", "smoke=False"))
    assert exercised(plant) == ("failed", 66.7, True)
    plant.last.stdout.fnmatch_lines(["What no run sets off:", "  - HORN: its trigger never fired"])
    assert plant.collect("--ff")[-1].endswith("coverage[exercised]")


@pytest.mark.parametrize(
    ("args", "figure"),
    [
        (["-k", "not test_horn"], ("skipped", 66.7, False)),
        (["-m", "not recording"], ("skipped", 66.7, False)),
        (["requirements"], ("skipped", 33.3, False)),
        (["--ignore=tests/test_fan.py"], ("skipped", 66.7, False)),
        (["requirements", "--reqsanity-fail-under=exercised=30"], ("passed", 33.3, False)),
        (["requirements", "--reqsanity-fail-under=exercised=100"], ("failed", 33.3, False)),
        (["-n1", "-m", "coverage", "--reqsanity-fail-under", "exercised=1"], ("failed", 0, False)),
        (["-k", "not test_other and not vacuity"], ("passed", 100, True)),
        (["requirements", "tests/test_fan.py", "tests/test_horn.py"], ("passed", 100, True)),
    ],
)
def test_exercised_is_partial_just_when_runs_are_left_out(plant, args, figure):
    assert exercised(plant, *args) == figure
    assert (" is partial" in plant.last.stdout.str() or "(partial" in plant.last.stdout.str()) != figure[2]
    if figure[0] == "skipped":
        assert json.loads(plant.read("report.json"))["outcome"] == "incomplete"


def test_a_typed_threshold_fails_a_run_that_collects_no_specification(plant):
    result = plant.run("tests", "--reqsanity-fail-under=exercised=100")
    result.stdout.fnmatch_lines(["--reqsanity-fail-under was not held for exercised, since no spec*"])
    assert result.ret == 1


@pytest.mark.parametrize("workers", ["0", "1"])
def test_a_sound_run_counts_only_if_its_test_passes(plant, workers):
    plant.write(
        "tests/test_fan.py",
        """
        import pytest

        def watching(reqsanity):
            with reqsanity.watch("requirements/a.req.yaml") as run:
                run.step(hot=True, fan=True)
                yield run

        run = pytest.fixture(watching, name="run")
        shared = pytest.fixture(watching, scope="module", name="shared")

        @pytest.fixture
        def faulty():
            yield
            raise OSError

        def test_in_a_fixture(run): assert False

        def test_after_the_block(reqsanity):
            list(watching(reqsanity))
            assert False

        def test_at_teardown(reqsanity, faulty): list(watching(reqsanity))

        @pytest.mark.xfail
        def test_known(run): assert False

        def test_giving_up(run): pytest.skip()

        def test_sharing(shared): pass

        @pytest.mark.skip
        def test_last(): pass
        """,
    )
    options = [f"--reqsanity-{name}=out.{name}" for name in ("html", "junit", "markdown", "codequality")]
    [spec] = plant.report("tests/test_fan.py", "requirements", "-n", workers, *options)["specs"]
    assert {each["subject"].partition("::")[2]: each["outcome"] for each in spec["watched"]} == {
        **dict.fromkeys(["test_in_a_fixture", "test_after_the_block", "test_at_teardown"], "failed"),
        "test_last": "passed",
    }
    for name in ("html", "junit", "markdown", "codequality"):
        assert "failed for a reason of its own" in plant.read(f"out.{name}")
    assert exercised(plant, "-k", "not test_sharing")[1] == 66.7


def test_with_no_watched_tests_a_folder_of_requirements_is_held_to_its_threshold(plant):
    for name in ("fan", "horn"):
        (plant.path / f"tests/test_{name}.py").unlink()
    assert exercised(plant, "requirements") == ("failed", 33.3, True)


def test_xdist_gives_the_same_report_and_status(plant):
    plant.write("tests/test_horn.py", HEAD + HORN.replace("smoke=True", "smoke=False"))
    alone = plant.report()
    shared = plant.report("-n2", "--junitxml=out.xml")
    for report in (alone, shared):
        del report["specs"][0]["stats"]
    assert shared == alone
    plant.last.assert_outcomes(passed=11, failed=1)
    assert plant.last.ret == 1
    [failed] = [case for suite in JUnitXml.fromfile(plant.path / "out.xml") for case in suite if case.result]
    assert failed.name == "coverage[exercised]"
    plant.run("-n1", "-m", "coverage").assert_outcomes(skipped=1)


def test_hypothesis_shrinks_a_broken_run_and_its_empty_ones_do_no_harm(plant):
    plant.write(
        "tests/test_fan.py",
        """
        import pytest
        from hypothesis import Phase, given, settings, strategies as st

        @pytest.mark.parametrize("lag", [0, 1])
        @settings(derandomize=True, max_examples=30, deadline=None, phases=[Phase.generate, Phase.shrink])
        @given(st.lists(st.booleans()))
        def test_fan(reqsanity, lag, heat):
            with reqsanity.watch("requirements/a.req.yaml") as run:
                for hot, fan in zip(heat, [False] * (1 + lag) + heat):
                    run.step(hot=hot, fan=fan)
        """,
    )
    result = plant.pytester.runpytest_subprocess("tests/test_fan.py", "--reqsanity-json=report.json")
    result.assert_outcomes(passed=1, failed=1)
    result.stdout.fnmatch_lines(
        ["The run of test_fan[[]1[]] breaks FAN at step 1.", "*heat=[[]True, False[]],*"]
    )
    sound, _ = json.loads(plant.read("report.json"))["specs"][0]["watched"]
    assert (sound["outcome"], sound["fired"]) == ("passed", ["FAN"])


def test_what_a_test_may_do_with_the_fixture(plant):
    plant.write("requirements/bad.req.yaml", "requirements: [{id: A, ltl: G(}]")
    plant.write(
        "conftest.py",
        """
        from pytest_reqsanity import extend_specification

        def pytest_reqsanity_amend(specification):
            return extend_specification(specification, [{"id": "ADDED", "ltl": "G !(fan & horn)"}])
        """,
    )
    plant.write(
        "tests/test_uses.py",
        """
        import pytest

        SPEC = "requirements/a.req.yaml"

        @pytest.fixture
        def run(reqsanity):
            with reqsanity.watch(SPEC) as run:
                yield run

        def test_in_a_fixture(run):
            run.step(dark=True, lamp=False)

        def test_expecting_it(reqsanity):
            with pytest.raises(AssertionError, match="breaks ADDED"), reqsanity.watch(SPEC) as run:
                run.step(fan=True, horn=True)

        @pytest.mark.xfail(strict=True)
        def test_known(reqsanity):
            with reqsanity.watch(SPEC) as run:
                run.step(dark=True, lamp=False)

        def test_with_no_steps(reqsanity):
            with reqsanity.watch(SPEC):
                pass

        def test_with_its_own_error(reqsanity):
            with reqsanity.watch(SPEC) as run:
                run.step(dark=True, lamp=False)
                raise KeyError("own")

        @pytest.mark.parametrize("name", ["gone", "bad"])
        def test_with_no_specification(reqsanity, name):
            with reqsanity.watch(f"requirements/{name}.req.yaml"):
                pass
        """,
    )
    report = plant.report("tests/test_uses.py")
    plant.last.assert_outcomes(passed=2, errors=1, xfailed=1, failed=4)
    told = {each["subject"].partition("::")[2]: each["outcome"] for each in report["specs"][0]["watched"]}
    assert told == {"test_in_a_fixture": "failed", "test_with_no_steps": "failed"}
    for words in (
        "test_with_no_steps checks nothing: it has no steps",
        "KeyError: 'own'",
        "There is no specification requirements/gone.req.yaml",
        "bad.req.yaml has errors",
    ):
        assert words in plant.last.stdout.str()


def test_tests_alone_leave_the_projects_reports_as_they_are(plant):
    plant.write("pyproject.toml", "[tool.pytest.ini_options]\n[tool.reqsanity]\njson = 'kept.json'")
    plant.write("kept.json", "earlier")
    result = plant.run("tests")
    assert (result.ret, plant.read("kept.json")) == (0, "earlier")
    assert (plant.report("tests")["outcome"], plant.last.ret) == ("incomplete", 0)


def test_a_run_with_no_recording_does_not_load_numpy(project):
    project.spec(RULES, scenarios=[{"id": "S", "steps": [{"hot": True}]}], coverage={"exercised": 0})
    project.write(
        "conftest.py", "import sys\n\ndef pytest_unconfigure(): print('NumPy:', 'numpy' in sys.modules)"
    )
    result = project.pytester.runpytest_subprocess("--reqsanity-html=out.html")
    assert (result.ret, result.outlines[-1]) == (0, "NumPy: False")
