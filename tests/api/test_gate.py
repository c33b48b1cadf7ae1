"""`run_gate` gives the verdict that pytest gives, with no pytest."""

import shutil
import subprocess
import sys

import pytest

from pytest_reqsanity import run_gate
from tests.support.project import CONFLICT, DEAD, GAPS, REDUNDANT, SOUND


def agreed(project, *paths, **options):
    """The gate's verdict, once pytest has given the same status and the same report."""
    words = [f"--reqsanity-{key.replace('_', '-')}={value}" for key, value in options.items()]
    theirs = project.report(*paths, *words)
    ours = run_gate(*paths, **options)
    for report in (theirs, ours.report):
        for spec in report["specs"]:
            del spec["stats"]  # One of the two finds the other's answers in the cache.
    assert ours.report == theirs
    assert (ours.exit_status, ours.outcome) == (project.last.ret, theirs["outcome"])
    return ours


def failing(verdict):
    return {name for name, result in verdict.results.items() if result.outcome in ("failed", "undecided")}


@pytest.mark.slow
def test_the_example_project_without_a_base(example):
    verdict = agreed(example, "requirements", "flawed")
    assert verdict.exit_status == 1
    assert "flawed/aeroplane.req.yaml::consistency" in failing(verdict)
    assert verdict.results["requirements/doors.req.yaml::vacuity[DOOR-3]"].outcome == "passed"


@pytest.mark.slow
def test_the_example_project_with_a_base(example):
    example.commit()
    (example.path / "requirements/lighting.req.yaml").unlink()
    (example.path / "flawed/no_effect.req.yaml").rename(example.path / "flawed/renamed.req.yaml")
    example.spec(DEAD, "requirements/new.req.yaml")
    verdict = agreed(example, "requirements", "flawed", base="main")
    assert "requirements/new.req.yaml::vacuity[RULE]" in failing(verdict)
    assert not [name for name in failing(verdict) if name.startswith("flawed/redundant")], "they are known"
    deleted = verdict.results["requirements/lighting.req.yaml::changes"]
    assert {finding.type for finding in deleted.findings} == {"lost"}
    assert (
        "This file was flawed/no_effect.req.yaml."
        in verdict.results["flawed/renamed.req.yaml::changes"].notes
    )


def test_it_finds_the_files_that_pytest_finds(project):
    project.write("pytest.ini", "[pytest]\ntestpaths = specs requirements\nnorecursedirs = old\n")
    project.write("pyproject.toml", '[tool.reqsanity]\nfiles = ["specs/**/*.yaml"]\n')
    project.spec(SOUND, "specs/cabin/heating.yaml")
    project.write("requirements/broken.yaml", "requirements:\n  - {id: A, ltl: 'G(a'}\n")
    project.write("requirements/compose.yaml", "services: {web: {image: nginx}}\n")
    for unseen in ("specs/old/a.req.yaml", "elsewhere/a.req.yaml", "requirements/_part.yaml"):
        project.spec(CONFLICT, unseen)
    verdict = agreed(project)
    assert failing(verdict) == {"requirements/broken.yaml::spec"}
    assert verdict.report["left_alone"] == ["requirements/compose.yaml"]
    assert "specs/cabin/heating.yaml::consistency" in verdict.results


@pytest.mark.parametrize(
    ("setting", "paths", "found"),
    [
        ("", (), {"old/b", "old/drafts/c", "a"}),
        ("addopts = --ignore old", (), {"a"}),
        ("addopts = --ignore=old", ("old",), {"old/b", "old/drafts/c"}),
        ("addopts = --ignore-glob=*/b.req.yaml", (), {"old/drafts/c", "a"}),
        ("norecursedirs = old/drafts", (), {"old/b", "a"}),
        ("norecursedirs = ld/drafts", (), {"old/b", "old/drafts/c", "a"}),
        ("addopts = -q old/drafts", (), {"old/drafts/c"}),
        ("addopts = --strict-markers old/drafts", ("a.req.yaml",), {"old/drafts/c", "a"}),
        ("addopts = --confcutdir old", (), {"old/b", "old/drafts/c", "a"}),
        ("", ("a.req.yaml", "tools"), {"a", "tools/d"}),
    ],
)
def test_it_looks_where_pytest_is_told_to(project, setting, paths, found):
    project.write("pytest.ini", f"[pytest]\n{setting}\n")
    project.write("tools/pyvenv.cfg", "")
    for name in ("a", "old/b", "old/drafts/c", "tools/d", "old/__pycache__/e"):
        project.spec(SOUND, f"{name}.req.yaml")
    assert {name.partition(".")[0] for name in agreed(project, *paths).results} == found


@pytest.mark.slow
@pytest.mark.parametrize("setting", ["addopts = --ignore=specs/old", "norecursedirs = specs/old"])
def test_a_deleted_file_that_was_never_checked_is_no_loss(project, setting):
    project.write("pytest.ini", f"[pytest]\n{setting}\n")
    project.spec(SOUND, "specs/a.req.yaml")
    project.spec(DEAD, "specs/old/b.req.yaml")
    project.commit()
    shutil.rmtree(project.path / "specs/old")
    assert {name.partition("::")[0] for name in agreed(project, base="main").results} == {"specs/a.req.yaml"}


@pytest.mark.slow
def test_a_file_deleted_from_an_environment_counts_only_where_those_are_collected(project):
    project.spec(SOUND)
    project.write("tools/pyvenv.cfg", "")
    project.spec(SOUND, "tools/b.req.yaml")
    project.commit()
    (project.path / "tools/b.req.yaml").unlink()
    assert {name.partition("::")[0] for name in agreed(project, base="main").results} == {"a.req.yaml"}
    report = project.report("--reqsanity-base=main", "--collect-in-virtualenv")
    assert [spec["path"] for spec in report["specs"]] == ["a.req.yaml", "tools/b.req.yaml"]


def test_it_takes_the_settings_that_pytest_takes(project):
    project.spec(REDUNDANT)
    project.write("gaps.req.yaml", GAPS)
    project.write(
        "pyproject.toml",
        """
        [tool.pytest.ini_options]
        addopts = "-q --reqsanity-fail-under signals=20"
        [tool.reqsanity]
        checks = {redundancy = "warn"}
        """,
    )
    assert agreed(project).exit_status == 0
    assert failing(agreed(project, "gaps.req.yaml", fail_under="signals=90")) == {
        "gaps.req.yaml::coverage[signals]"
    }


def test_a_baseline_forgives_what_it_has(project):
    project.spec(REDUNDANT)
    project.run("--reqsanity-json=old.json")
    assert agreed(project, baseline=project.path / "old.json").exit_status == 0
    assert agreed(project).exit_status == 1


@pytest.mark.parametrize(("test", "outcome"), [("pass", "failed"), ("reqsanity", "incomplete")])
def test_a_figure_over_runs_is_partial_only_if_some_test_may_be_watched(project, test, outcome):
    project.spec(SOUND, coverage={"exercised": 50})
    project.write("test_it.py", f"def test_it():\n    {test}\n")
    assert agreed(project, "a.req.yaml").outcome == outcome


def test_nothing_to_check_is_no_pass(project):
    verdict = agreed(project)
    assert (verdict.exit_status, verdict.outcome) == (5, "incomplete")


@pytest.mark.parametrize(
    ("path", "options", "error", "words"),
    [
        ("gone", {}, ValueError, "There is no file or folder"),
        (".", {"timeout": -1}, ValueError, "expected a number of seconds above 0"),
        (".", {"baseline": "gone.json"}, ValueError, "as the reqsanity baseline"),
        (".", {"base": "main"}, ValueError, "--reqsanity-base"),
        (".", {"json": "report.json"}, TypeError, "takes no json"),
    ],
)
def test_a_wrong_argument_is_refused(project, path, options, error, words):
    project.spec(SOUND)
    with pytest.raises(error, match=words):
        run_gate(path, **options)


def test_it_imports_no_pytest(project):
    project.spec(DEAD)
    code = "import sys, pytest_reqsanity as it; print(it.run_gate().exit_status, 'pytest' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "1 False\n"
