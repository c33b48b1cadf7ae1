import re

import pytest

from pytest_reqsanity.checks import registry
from tests.support.project import GAPS, REDUNDANT, SOUND


def test_the_help_names_every_metric(project):
    [help_text] = re.findall(r"Coverage threshold for[^.]*", project.run("--help").stdout.str())
    assert set(registry.metrics()) <= set(re.findall(r"\w+", help_text))


@pytest.mark.parametrize(
    ("option", "cause"),
    [
        ("timeout=0", "above 0"),
        ("timeout=nan", "above 0"),
        ("max-findings=-1", "whole number"),
        ("suggest=1.5", "whole number"),
        ("fail-under=90", "METRIC=PERCENT"),
        ("fail-under=signal=90", "Did you mean 'signals'?"),
        ("fail-under=paths=101", "from 0 to 100"),
        ("fail-under=paths=nan", "from 0 to 100"),
        ("json=a.req.yaml", "would overwrite"),
        ("baseline=missing.json", "No such file"),
    ],
)
def test_a_bad_option_is_refused(project, option, cause):
    result = project.run(f"--reqsanity-{option}")
    assert result.ret == pytest.ExitCode.USAGE_ERROR
    assert cause in result.stderr.str()


def test_every_bad_key_is_named_at_once(project):
    project.write(
        "pyproject.toml",
        """
        [tool.reqsanity]
        timout = 5
        no-cache = "yes"
        checks = {vacuity = "warning"}
        coverage = {paths = true}
        """,
    )
    result = project.run()
    assert result.ret == pytest.ExitCode.USAGE_ERROR
    result.stderr.fnmatch_lines(
        [
            "*pyproject.toml*timout*'timeout'?",
            "*no-cache*true or false*",
            "*checks*'warn'?",
            "*coverage*0 to 100*",
        ]
    )


def test_the_command_line_beats_the_file_and_the_file_beats_the_project(project):
    def threshold(*args):
        return project.checks("-m", "coverage", *args)["coverage[signals]"]["threshold"]

    project.write("pyproject.toml", "[tool.reqsanity]\ncoverage = {signals = 10}")
    project.write("a.req.yaml", GAPS)
    assert threshold() == 10
    project.write("a.req.yaml", GAPS + "    coverage: {signals: 20}")
    assert threshold() == 20
    assert threshold("--reqsanity-fail-under=signals=5") == 5


def test_a_files_severity_beats_the_projects(project):
    project.write("pyproject.toml", '[tool.reqsanity]\nchecks = {redundancy = "off", vacuity = "off"}')
    project.spec(REDUNDANT)
    project.run().assert_outcomes(passed=2)
    project.spec(REDUNDANT, checks={"redundancy": "error"})
    project.run().assert_outcomes(passed=3, failed=1)


def test_the_nearest_table_counts_and_its_paths_start_at_its_folder(project):
    project.write("pytest.ini", "[pytest]")
    project.write("cabin/pyproject.toml", '[tool.reqsanity]\njson = "out/report.json"')
    project.spec(SOUND, "cabin/requirements/a.yaml")
    project.run("cabin/requirements")
    assert "cabin/requirements/a.yaml" in project.read("cabin/out/report.json")


def solver_calls(project, *args):
    return project.report(*args)["specs"][0]["stats"]["solver_calls"]


@pytest.mark.slow
@pytest.mark.parametrize("where", [(), ("--reqsanity-cache-dir=kept",)])
def test_the_cache_is_reused_until_it_is_cleared(project, where):
    project.spec(REDUNDANT)
    bystander = project.write("kept/notes.txt", "mine")
    cold = solver_calls(project, *where)
    assert cold > 0
    assert solver_calls(project, *where) == 0
    project.last.stdout.re_match_lines([r"  [1-9]\d* answers? reused from the cache, 0 solver calls"])
    assert solver_calls(project, *where, "--reqsanity-no-cache") == cold
    assert solver_calls(project, *where, "--cache-clear") == cold
    assert bystander.exists()


def test_without_pytests_cache_only_a_named_folder_is_used(project):
    project.spec(REDUNDANT)
    off = ("-p", "no:cacheprovider")
    assert solver_calls(project, *off) == solver_calls(project, *off) > 0
    assert {path.name for path in project.path.iterdir()} == {"a.req.yaml", "report.json"}
    solver_calls(project, *off, "--reqsanity-cache-dir=kept")
    assert solver_calls(project, *off, "--reqsanity-cache-dir=kept") == 0


@pytest.mark.parametrize(
    "option", ["--override-ini=cache_dir=file/cache", "--reqsanity-cache-dir=file/cache"]
)
def test_an_unusable_cache_folder_is_only_a_note(project, option):
    project.spec(SOUND)
    project.write("file", "in the way")
    result = project.run(option)
    result.assert_outcomes(passed=6)
    result.stdout.fnmatch_lines(["  Note: *cache*"])
