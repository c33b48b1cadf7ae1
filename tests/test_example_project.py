import subprocess
import sys
from pathlib import Path

import pytest
import yaml

from tests.support.project import EXAMPLE

ROOT = Path(__file__).parents[1]


def test_the_requirements_pass(example):
    pytest.importorskip("spot")
    assert example.report()["outcome"] == "passed"
    example.last.assert_outcomes(passed=59)


def test_a_fault_in_the_controller_breaks_a_requirement(example, monkeypatch):
    example.write("heating.py", example.read("heating.py").replace("COOLING_DOWN = 3", "COOLING_DOWN = 1"))
    monkeypatch.chdir("tests")
    result = example.run()
    result.assert_outcomes(failed=2)
    result.stdout.fnmatch_lines(["The run of test_a_cold_morning breaks HEAT-4 at step 101 (10.1 s)."])
    result.stdout.fnmatch_lines(["The run of test_the_weather_of_the_rig breaks HEAT-4 *"])


def test_the_doorstop_document_and_the_spreadsheet_are_checked(example):
    report = example.report("-k", "sanding or lighting")
    places = {
        check["subject"]: (*check["location"].values(), check["outcome"])
        for spec in report["specs"]
        for check in spec["checks"]
        if check["kind"] == "vacuity"
    }
    assert list(places) == ["LIGHT-1", "LIGHT-2", "LIGHT-4", "SAND-002", "SAND-003", "SAND-004"]
    assert places["LIGHT-4"] == ("sheets/lighting.xlsx", 9, "Lighting", "passed")
    assert places["SAND-003"] == ("doorstop/sanding/SAND-003.yml", 7, "passed")


@pytest.mark.slow
def test_each_flawed_file_shows_its_kind_of_finding(example):
    found = {
        Path(spec["path"]).name: {each["type"] for check in spec["checks"] for each in check["findings"]}
        for spec in example.report("flawed")["specs"]
    }
    assert found == {
        "aeroplane.req.yaml": {"conflict", "implied"},
        "dead_trigger.req.yaml": {"dead-trigger", "implied"},
        "gaps.req.yaml": {"uncovered"},
        "no_effect.req.yaml": {"no-effect"},
        "redundant.req.yaml": {"implied"},
        "unrealizable.req.yaml": {"unrealizable"},
    }


@pytest.mark.slow
@pytest.mark.parametrize(
    ("schema", "path"),
    [
        ("github-workflows", ".github/workflows/ci.yml"),
        ("github-workflows", "example_project/.github/workflows/requirements.yml"),
        ("gitlab-ci", "example_project/.gitlab-ci.yml"),
    ],
)
def test_a_workflow_fits_its_schema_and_its_gate_runs(example, schema, path):
    command = [sys.executable, "-m", "check_jsonschema", "--builtin-schema", f"vendor.{schema}", ROOT / path]
    subprocess.run(command, check=True)
    options = [word for word in (ROOT / path).read_text().split() if word.startswith("--reqsanity-")]
    assert example.run("requirements/doors.req.yaml", *options).ret == 0
    assert (example.path / "reports" / "requirements.xml").is_file()


def test_a_merge_request_reads_a_cache_that_the_default_branch_only_writes():
    jobs = yaml.safe_load((EXAMPLE / ".gitlab-ci.yml").read_text())
    request, default = jobs["requirements"]["cache"], jobs["requirements on the default branch"]["cache"]
    [shared] = [cache for cache in default if cache.get("unprotect")]
    assert (request["fallback_keys"], request["unprotect"], shared["policy"]) == (
        [shared["key"]],
        True,
        "push",
    )
