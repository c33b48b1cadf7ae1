"""The action's steps and the GitLab job, run as their systems would run them, on real repositories."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
import yaml

from tests.support.project import SOUND, as_yaml, commit, git

pytestmark = pytest.mark.slow

ROOT = Path(__file__).parents[1]
ACTION = yaml.safe_load((ROOT / "action.yml").read_text())
STEPS = {step["name"]: step for step in ACTION["runs"]["steps"]}
LOST = "gives up the guarantee of A."


def write(folder, steps, **more):
    (folder / "requirements").mkdir(exist_ok=True, parents=True)
    formulas = {**SOUND, "A": f"G(cold -> F[0..{steps}] heater)", **more}
    (folder / "requirements" / "a.req.yaml").write_text(as_yaml(formulas))
    return commit(folder)


@pytest.fixture
def origin(tmp_path):
    """`feature` widens a deadline. `main` has gained an entry since, and `merge` joins the two."""
    folder = tmp_path / "origin"
    write(folder, 2)
    git(folder, "switch", "-c", "feature")
    write(folder, 5)
    git(folder, "switch", "main")
    (folder / "requirements" / "b.req.yaml").write_text(as_yaml({"LATER": "G z"}))
    commit(folder)
    git(folder, "switch", "-c", "merge")
    git(folder, "merge", "--no-edit", "feature")
    return folder


def checkout(origin, branch, depth=1):
    """As actions/checkout leaves it: one commit, and no branch."""
    folder = origin.parent / "work"
    folder.mkdir()
    git(folder, "init")
    git(folder, "remote", "add", "origin", origin.as_uri())
    git(folder, "fetch", *([f"--depth={depth}"] if depth else []), "origin", *([branch] if depth else []))
    git(folder, "switch", "--detach", "FETCH_HEAD" if depth else f"origin/{branch}")
    return folder


def shell(script, folder, **environment):
    environment = {
        name: value for name, value in os.environ.items() if not name.startswith(("GITHUB_", "CI_"))
    } | environment
    command = ["bash", "--noprofile", "--norc", "-eo", "pipefail", "-c", script]
    return subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)


def run_step(name, folder, python=sys.executable, variables=(), **inputs):
    inputs = {key: each["default"] for key, each in ACTION["inputs"].items()} | {"base": "main"} | inputs
    values = {f"inputs.{key}": value for key, value in inputs.items()}
    values["runner.temp"] = str(folder.parent)
    values["steps.python.outputs.python-path || 'python'"] = python
    values["inputs.spot == 'true' && '[spot]' || ''"] = "[spot]" if inputs["spot"] == "true" else ""
    step = STEPS[name]
    environment = {
        key: re.sub(r"\$\{\{ (.*?) \}\}", lambda at: values[at[1]], text) for key, text in step["env"].items()
    }
    summary = str(folder.parent / "summary.md")
    return shell(
        step["run"],
        folder,
        **dict(variables) | environment,
        GITHUB_ACTIONS="true",
        GITHUB_ACTION_PATH=str(ROOT),
        GITHUB_STEP_SUMMARY=summary,
    )


def check(folder, **inputs):
    return run_step("Check the requirements", folder, **inputs)


def test_it_fits_the_schema():
    command = [sys.executable, "-m", "check_jsonschema", "--builtin-schema", "vendor.github-actions"]
    subprocess.run([*command, ROOT / "action.yml"], check=True)


def test_no_script_holds_an_expression_and_every_input_is_used():
    assert [step["name"] for step in STEPS.values() if "${{" in step.get("run", "")] == []
    assert set(re.findall(r"inputs\.([\w-]+)", yaml.safe_dump(ACTION["runs"], width=999))) == set(
        ACTION["inputs"]
    )


def test_it_installs_itself(tmp_path):
    run = run_step("Install the plugin", tmp_path, python="echo", spot="true")
    assert run.stdout == f"-m pip install --quiet {ROOT}[spot]\n"


@pytest.mark.parametrize("branch", ["merge", "feature"])
def test_a_pull_request_gets_annotations_a_summary_and_a_cache(origin, branch):
    folder = checkout(origin, branch)
    run = check(folder, arguments="-p no:cacheprovider\n'--reqsanity-json=../my report.json'")
    assert (run.returncode, LOST in run.stdout, "LATER" in run.stdout) == (0, True, False)
    assert "::warning file=requirements/a.req.yaml,line=2," in run.stdout
    assert "### What this changes" in (folder.parent / "summary.md").read_text()
    assert (folder.parent / "my report.json").is_file()
    assert git(folder, "status", "--porcelain", "--ignored") == ""
    [cache] = {STEPS[name]["with"]["path"] for name in STEPS if "cache" in name}
    assert any(Path(cache.replace("${{ runner.temp }}", str(folder.parent))).glob("*.sqlite"))


def test_it_fetches_as_much_history_as_it_needs(origin):
    tip = git(origin, "rev-parse", "feature")
    for _ in range(70):
        tip = git(origin, "commit-tree", "feature^{tree}", "-p", tip, "-m", "More")
    git(origin, "branch", "--force", "feature", tip)
    assert LOST in check(checkout(origin, "feature")).stdout


def test_a_whole_clone_stays_whole_and_needs_no_credentials(origin):
    folder = checkout(origin, "merge", depth=0)
    assert LOST in check(folder).stdout
    assert git(folder, "rev-parse", "--is-shallow-repository") == "false"
    git(folder, "remote", "set-url", "origin", origin.parent / "nowhere")
    assert LOST in check(folder).stdout


@pytest.mark.parametrize("has_credentials", [True, False])
def test_a_tag_with_the_branchs_name_does_not_stand_for_it(origin, has_credentials):
    for name in ("main", "origin/main"):
        git(origin, "tag", name, "feature")
    folder = checkout(origin, "merge", depth=int(has_credentials))
    if not has_credentials:
        git(folder, "fetch", "--tags")
        git(folder, "remote", "set-url", "origin", origin.parent / "nowhere")
    assert LOST in check(folder).stdout


def test_a_tag_or_a_commit_may_be_the_base(origin):
    git(origin, "tag", "v1", "main")
    folder = checkout(origin, "merge")
    for base in ("v1", git(origin, "rev-parse", "main")):
        assert LOST in check(folder, base=base).stdout


@pytest.mark.parametrize("is_anothers", [False, True])
def test_a_shallow_submodule_is_compared_also_in_a_container(tmp_path, is_anothers):
    inner, origin = tmp_path / "inner", tmp_path / "origin"
    write(inner, 2)
    origin.mkdir()
    commit(origin)
    git(origin, "submodule", "add", inner.as_uri(), "shared")
    commit(origin)
    git(origin, "switch", "-c", "feature")
    write(inner, 5)
    git(origin, "submodule", "update", "--remote")
    commit(origin)
    folder = checkout(origin, "feature")
    git(folder, "submodule", "update", "--init", "--depth=1")
    # The origins stand for servers, which do not ask who owns them.
    settings = tmp_path / "own settings"
    trusted = [each for server in (inner, origin) for each in (server, server / ".git")]
    settings.write_text("[safe]\n" + "".join(f"directory = {each}\n" for each in trusted))
    before = settings.read_text()
    variables = {"GIT_TEST_ASSUME_DIFFERENT_OWNER": str(int(is_anothers)), "GIT_CONFIG_GLOBAL": str(settings)}
    assert (shell("git status", folder, **variables).returncode != 0) == is_anothers
    assert LOST in check(folder, paths="shared", variables=variables).stdout
    assert settings.read_text() == before


@pytest.mark.parametrize("step", ["Install the plugin", "Check the requirements"])
def test_python_finds_its_library_and_writes_utf_8(tmp_path, step):
    python = tmp_path / "tool cache" / "bin" / "python"
    python.parent.mkdir(parents=True)
    python.write_text('#!/bin/sh\necho "$LD_LIBRARY_PATH $PYTHONUTF8"')
    python.chmod(0o755)
    run = run_step(step, tmp_path, python=str(python), variables={"LD_LIBRARY_PATH": "/own"})
    assert run.stdout == f"{tmp_path}/tool cache/lib:/own 1\n"


def test_a_push_has_no_base_and_a_failure_fails_the_step(origin):
    folder = checkout(origin, "main")
    write(folder, 2, SLOW="G(cold -> F heater)")
    run = check(folder, base="")
    assert (run.returncode, "Changes:" in run.stdout) == (1, False)


@pytest.mark.parametrize(
    "inputs",
    [
        {"base": "$(touch ../ran)"},
        {"base": "--upload-pack=touch ../ran"},
        {"base": "gone\n::warning::injected"},
        {"paths": "requirements; touch ../ran"},
        {"arguments": "'unclosed `touch ../ran`"},
    ],
)
def test_an_input_is_never_a_command(origin, inputs):
    run = check(checkout(origin, "merge"), **inputs)
    assert (run.returncode, (origin.parent / "ran").exists()) == (4, False)
    assert not re.search(r"(?m)^::warning::injected", run.stdout + run.stderr)


@pytest.mark.parametrize(
    ("branch", "variables"),
    [
        ("feature", {"CI_MERGE_REQUEST_DIFF_BASE_SHA": "feature^", "CI_MERGE_REQUEST_TARGET_BRANCH_SHA": ""}),
        (
            "merge",
            {"CI_MERGE_REQUEST_DIFF_BASE_SHA": "feature^", "CI_MERGE_REQUEST_TARGET_BRANCH_SHA": "main"},
        ),
        ("main", {}),
    ],
)
def test_the_gitlab_job_passes_its_base(origin, branch, variables):
    job = yaml.safe_load((ROOT / "example_project" / ".gitlab-ci.yml").read_text())[".requirements"]
    folder = checkout(origin, branch, depth=job["variables"]["GIT_DEPTH"])
    hashes = {name: ref and git(origin, "rev-parse", ref) for name, ref in variables.items()}
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    run = shell("\n".join(job["script"][1:]), folder, **hashes, PATH=path)
    assert (LOST in run.stdout, "Added: LATER" in run.stdout) == (bool(variables), False)
    assert (folder / "reports" / "code-quality.json").is_file()
