"""Files written for a release keep opening. Never edit `tests/stored`: a new format gets a new folder."""

import json
import shutil
from pathlib import Path

import pytest

VERSIONS = sorted(Path(__file__).parent.joinpath("stored").iterdir())
#: A later release may word, count or suggest differently, but it keeps these keys.
FREE_VALUES = {"message", "reason", "stats", "causes", "suggestions"}


@pytest.fixture(params=VERSIONS, ids=lambda folder: folder.name)
def stored(request, project):
    shutil.copytree(request.param, project.path, dirs_exist_ok=True)
    (project.path / "configuration.toml").rename(project.path / "pyproject.toml")
    return project


def assert_kept(old, new, where="report"):
    if isinstance(old, dict):
        assert old.keys() <= new.keys(), where
        for key in old.keys() - FREE_VALUES:
            assert_kept(old[key], new[key], f"{where}.{key}")
    elif isinstance(old, list):
        for index, pair in enumerate(zip(old, new, strict=True)):
            assert_kept(*pair, f"{where}[{index}]")
    else:
        assert new == old, where


def test_a_stored_project_gets_the_report_that_it_got_then(stored):
    stored.run()
    assert_kept(json.loads(stored.read("report.json")), json.loads(stored.read("today.json")))


def test_a_stored_report_serves_as_a_baseline(stored):
    forgivable = ("-m", "not recording")  # A log that breaks an entry fails every time.
    assert stored.run(*forgivable).ret == pytest.ExitCode.TESTS_FAILED
    assert stored.run(*forgivable, "--reqsanity-baseline=report.json").ret == pytest.ExitCode.OK
