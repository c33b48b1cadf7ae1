"""xdist workers with copies of the project of their own give the reports of one process."""

import json
import re
import shutil

import pytest

from tests.support.project import CONFLICT, DEAD, REDUNDANT, SOUND, as_yaml

pytestmark = pytest.mark.slow

FORMATS = ("json", "html", "markdown", "junit", "codequality")
OWN_COPIES = ("--dist=load", "--tx=popen//chdir=../one/copy", "--tx=popen//chdir=../two")
SYNCED = ("--dist=load", "--tx=popen//chdir=../one", "--tx=popen//chdir=../two")


@pytest.fixture
def home(project, monkeypatch):
    project.write(
        "home/pyproject.toml", '[tool.pytest.ini_options]\n[tool.reqsanity]\nchecks = {vacuity = "warn"}'
    )
    project.write("home/requirements/_part.yaml", as_yaml(DEAD))
    project.spec(
        {**REDUNDANT, "SLIP": "G a -> F b", "LATER": {"text": "Later."}},
        "home/requirements/a.yaml",
        include="_part.yaml",
    )
    project.spec(CONFLICT, "home/requirements/b.yaml")
    project.spec({"BROKEN": "G(a ->"}, "home/requirements/c.yaml")
    project.write("home/requirements/bot.yaml", "version: 2")
    monkeypatch.chdir(project.path / "home")
    return project.path / "home"


def hand_out(home):
    for copy in ("one/copy", "two"):
        shutil.copytree(home, home.parent / copy)


def outputs(project, *options):
    reports = [f"--reqsanity-{name}=../out/{name}" for name in FORMATS]
    shutil.rmtree(project.path / "out", ignore_errors=True)
    result = project.pytester.runpytest_subprocess("--reqsanity-no-cache", *reports, *options)
    texts = {name: project.read(f"out/{name}") for name in FORMATS}
    texts["summary"] = result.stdout.str().partition("requirements summary")[2].partition("JSON report")[0]
    texts["places"] = str(sorted(set(re.findall(r"\S+\.yaml:\d+", result.stdout.str()))))
    effort = r'"stats": \{.*?\}| time=".*?"|\d+ solver calls?|<figure class="timing">.*?</figure>'
    return result.ret, {name: re.sub(effort, "", text) for name, text in texts.items()}


def test_workers_in_their_own_checkouts(project, home):
    hand_out(home)
    alone = outputs(project)
    assert "requirements/_part.yaml" in alone[1]["json"]
    assert outputs(project, *OWN_COPIES) == alone


@pytest.mark.parametrize("synced", ["", "requirements"], ids=["the project", "only its requirements"])
def test_workers_that_xdist_copies_it_to(project, home, synced):
    target = str(home / "requirements")
    assert outputs(project, *SYNCED, f"--rsyncdir={home / synced}", target) == outputs(project, target)


def test_a_baseline_need_only_be_on_the_controller(project, home):
    hand_out(home)
    project.pytester.runpytest_subprocess("--reqsanity-json=base.json")
    alone = outputs(project, "--reqsanity-baseline=base.json")
    assert '"known": true' in alone[1]["json"]
    assert outputs(project, "--reqsanity-baseline=base.json", *OWN_COPIES) == alone


def test_a_pass_on_an_old_copy_of_an_included_file_does_not_count(project, home):
    for name in "abc":
        (home / f"requirements/{name}.yaml").unlink()
    project.write("home/requirements/_part.yaml", as_yaml({"EXTRA": "G(dark -> X lamp)"}))
    project.spec(SOUND, "home/requirements/a.yaml", include="_part.yaml")
    hand_out(home)
    project.write("home/requirements/_part.yaml", as_yaml({"EXTRA": "G(cold & !heater)"}))
    status, texts = outputs(project, *OWN_COPIES)
    assert status == pytest.ExitCode.TESTS_FAILED
    assert json.loads(project.read("out/json"))["specs"][0]["outcome"] == "incomplete"
    assert "a worker's copy of requirements/_part.yaml differs from this one" in texts["summary"]


def test_workers_compare_with_the_controllers_base(project, home):
    project.commit("home")
    project.spec({"ON": CONFLICT["ON"]}, "home/requirements/b.yaml")
    hand_out(home)
    project.git("branch", "only-here", folder="home")
    result = project.run("--reqsanity-base=only-here", *OWN_COPIES)
    result.stdout.fnmatch_lines(["*gives up 2 guarantees: OFF and OTHER.", "*requirements/b.yaml:3"])
