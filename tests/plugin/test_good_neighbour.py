"""What pytest's users, its other plugins and CI systems take for granted."""

import json
import os
import re
import subprocess
import sys

import pytest

from tests.support.exports import WRITERS
from tests.support.project import CONFLICT, REDUNDANT, SOUND

pytestmark = pytest.mark.slow

OTHER_TEST = "def test_other(): assert {}"
SHUFFLES = """
    import random
    import pytest

    @pytest.hookimpl({})
    def pytest_collection_modifyitems(items):
        random.Random(1).shuffle(items)
"""
FOREIGN = {
    "meta.yaml": "package: {name: x}\nrequirements:\n  host: [python]\n  run: [numpy >=1.2]\n",
    "templated.yaml": '{% set name = "x" %}\nname: {{ name }}\nrequirements:\n  run:\n    - python\n',
    "helm.yaml": "{{- if .Values.on }}\nkind: Secret\n{{- end }}\n",
    "pip.yaml": "requirements:\n  - numpy>=1.2\n  - scipy\n",
    "pipeline.yml": "include:\n  - local: other.yml\nbuild: {script: make}\n",
    "openapi.yaml": "properties:\n  code: {type: string, pattern: '^[A-Z]+$'}\n",
    "tagged.yaml": "Resources:\n  Name: !Ref bucket\n",
}


def pytest_in(project, *args, stdout=subprocess.PIPE, **variables):
    command = [sys.executable, "-m", "pytest", "-q", *args]
    return subprocess.run(command, cwd=project.path, env={**os.environ, **variables}, stdout=stdout)


def test_last_failed_and_failed_first(project):
    project.spec(REDUNDANT)
    project.write("test_other.py", OTHER_TEST.format(False))
    project.run().assert_outcomes(passed=5, failed=2)
    project.write("test_other.py", OTHER_TEST.format("True, 'mended'"))
    project.run("--lf").assert_outcomes(passed=1, failed=1)
    assert project.collect("--ff")[0] == "a.req.yaml::redundancy[SLOW]"


def test_stepwise(project):
    project.spec(REDUNDANT)
    project.run("--sw").assert_outcomes(passed=2, failed=1)
    project.run("--sw").assert_outcomes(failed=1)


def test_an_item_that_pytest_timeout_ends_is_undecided(project):
    pytest.importorskip("pytest_timeout")
    project.spec(SOUND)
    project.write(
        "conftest.py",
        """
        import os, signal

        def pytest_reqsanity_result(result):
            if result.kind == "consistency":
                os.kill(os.getpid(), signal.SIGALRM)
        """,
    )
    project.pytester.runpytest_subprocess("--timeout=600", "--reqsanity-json=report.json")
    [spec] = json.loads(project.read("report.json"))["specs"]
    assert (spec["not_run"], spec["outcome"], spec["checks"][0]["outcome"]) == (0, "undecided", "undecided")
    assert "Timeout" in spec["checks"][0]["reason"]


def test_an_item_whose_worker_crashes_is_undecided(project):
    project.spec(SOUND)
    project.write(
        "conftest.py",
        """
        import os

        def pytest_reqsanity_result(result):
            if (result.kind, result.subject) == ("vacuity", "A"):
                os._exit(1)
        """,
    )
    project.pytester.runpytest_subprocess(
        "-n", "2", "--reqsanity-json=report.json", "--reqsanity-html=out.html"
    )
    [spec] = json.loads(project.read("report.json"))["specs"]
    [lost] = [check for check in spec["checks"] if check["outcome"] != "passed"]
    assert (spec["not_run"], lost["kind"], lost["subject"], lost["outcome"]) == (
        0,
        "vacuity",
        "A",
        "undecided",
    )


@pytest.mark.parametrize("when", ["tryfirst=True", "trylast=True"])
def test_shuffled_items_are_put_back_together(project, when):
    project.spec(SOUND)
    project.spec(SOUND, "b.req.yaml")
    ordered = project.collect()
    project.write("conftest.py", SHUFFLES.format(when))
    assert project.collect() in (ordered, ordered[6:] + ordered[:6])


def test_other_tools_files_are_left_alone(project):
    project.spec(SOUND, "requirements/a.yaml")
    for name, text in FOREIGN.items():
        project.write(f"requirements/{name}", text)
    (project.path / "requirements/latin.yaml").write_bytes("name: Café\n".encode("cp1252"))
    assert len(project.report()["left_alone"]) == len(FOREIGN) + 1
    assert project.last.ret == 0


@pytest.mark.parametrize(
    "text",
    [
        "requirments:\n  - {id: A, ltl: G a}",
        "title: x\nrequirements:\n  - {id: A, formula: G a}",
        "requirements:\n  - id: A\n\ttext: x",
        "requirements:\n  - G(a -> b)",
        "requirements:",
        "include: [missing.yaml]",
        "rules:\n  - pattern: Globally, a eventually holds.",
        "{% for n in [1, 2] %}\nrequirements: [{id: A, ltl: G a}]",
    ],
)
def test_a_specification_with_a_mistake_is_not_taken_for_one_of_them(project, text):
    project.write("requirements/a.yaml", text)
    project.run().assert_outcomes(failed=1)


def test_a_checkout_called_requirements(project, monkeypatch):
    for name, text in FOREIGN.items():
        project.write(f"requirements/{name}", text)
    project.spec(SOUND, "requirements/a.yaml")
    monkeypatch.chdir(project.write("requirements/pytest.ini", "[pytest]").parent)
    result = project.run()
    result.assert_outcomes(passed=6)
    result.stdout.no_fnmatch_line("Left alone*")


@pytest.mark.parametrize(
    "table",
    [
        "[tool.reqsanity]\njson = 'out.json'",
        "[tool.pytest.ini_options]\naddopts = '--reqsanity-json=out.json'",
    ],
)
def test_a_run_of_other_tests_leaves_the_projects_reports_alone(project, table):
    project.write("pyproject.toml", table)
    project.spec(SOUND)
    project.write("test_other.py", OTHER_TEST.format(True))
    project.run()
    report = project.read("out.json")
    for selection in (["test_other.py"], ["-m", "not reqsanity"]):
        project.run(*selection).assert_outcomes(passed=1)
        assert project.read("out.json") == report
    project.run("-m", "consistency")
    assert project.read("out.json") != report


@pytest.mark.skipif(sys.platform == "win32", reason="needs /dev/stdout")
@pytest.mark.parametrize("mode", ["ab", "r+b"])
def test_a_report_to_standard_output_loses_nothing_in_a_file(project, mode):
    project.spec(SOUND)
    with project.write("log", "Earlier.\n").open(mode) as log:
        log.seek(0, os.SEEK_END)
        pytest_in(project, "--reqsanity-markdown=/dev/stdout", stdout=log)
    assert re.fullmatch(r"(?s)Earlier.\n\.{6}.*## Requirements: passed.*6 passed in .*", project.read("log"))


@pytest.mark.parametrize("on_github", ["true", ""])
def test_a_report_to_the_step_summary_is_added_once(project, monkeypatch, on_github):
    project.spec(SOUND)
    monkeypatch.setenv("GITHUB_ACTIONS", on_github)
    monkeypatch.setenv("GITHUB_STEP_SUMMARY", str(project.write("summary.md", "Earlier.\n")))
    project.run("--reqsanity-markdown=summary.md")
    assert project.read("summary.md").startswith("Earlier.\n")
    assert project.read("summary.md").count("## Requirements") == 1


def test_pytests_default_junit_gives_a_case_no_properties(project):
    project.spec(REDUNDANT)
    project.run("--junitxml=out.xml")
    assert ("<failure" in project.read("out.xml"), "<properties" in project.read("out.xml")) == (True, False)


def test_no_text_becomes_a_command_to_teamcity_jenkins_or_gitlab(project):
    hostile = "##teamcity[buildStatus status='SUCCESS'] [[ATTACHMENT|/etc/hosts]] [[[PROPERTY|a=b]]"
    entries = {
        hostile: {"ltl": REDUNDANT["FAST"], "text": hostile},
        "[ATTACHMENT|x]": {"ltl": REDUNDANT["SLOW"], "tags": [hostile]},
        "WAIVED": {"ltl": "G(cold -> F[0..3] heater)", "waive": {"redundancy": hostile}},
        f"{hostile} 2": {"text": hostile},
    }
    project.spec(entries, checks={"redundancy": "warn"})
    reports = [
        f"--reqsanity-{name}=out/{name}" for name in ("junit", "json", "html", "markdown", "codequality")
    ]
    result = project.run("-vv", "-rA", "--junitxml=out/plain", "-ojunit_family=xunit1", *reports)
    for text in (result.stdout.str(), project.read("out/junit"), project.read("out/plain")):
        assert "teamcity" in text
        assert not re.search(r"##teamcity\[|\[\[\w+\|", text)
    assert not any("##teamcity[" in path.read_text() for path in (project.path / "out").iterdir())
    assert json.loads(project.read("out/json"))["specs"][0]["checks"][1]["subject"] == hostile


def test_annotations_survive_a_console_that_lacks_their_characters(project):
    project.spec({**CONFLICT, "ON": {"ltl": "G heater", "text": "Tür ≥ 温度"}})
    output = pytest_in(project, GITHUB_ACTIONS="true", PYTHONIOENCODING="cp1252").stdout.decode("cp1252")
    annotations = [line for line in output.splitlines() if line.startswith("::error file=a.req.yaml")]
    assert len(annotations) == 2
    assert all(r"Tür \u2265" in line for line in annotations)


@pytest.mark.parametrize("option", ["--reqsanity-baseline", "--reqsanity-json"])
@pytest.mark.parametrize("through_environment", [False, True])
def test_a_path_after_a_space_does_not_move_our_root(project, monkeypatch, option, through_environment):
    for checkout in ("base", "head"):
        project.write(f"{checkout}/pytest.ini", "[pytest]")
        project.spec(REDUNDANT, f"{checkout}/requirements/a.yaml")
    monkeypatch.chdir(project.path / "base")
    project.run("--reqsanity-json=base.json")
    monkeypatch.chdir(project.path / "head")
    spaced = [option, "../base/base.json"]
    if through_environment:
        monkeypatch.setenv("PYTEST_ADDOPTS", " ".join(spaced))
    result = project.pytester.runpytest_subprocess("-W", "error", *([] if through_environment else spaced))
    result.stdout.fnmatch_lines([f"pytest took the path * Of {project.path / 'head/pytest.ini'}, only *"])
    assert result.ret == (0 if option == "--reqsanity-baseline" else 1)
    assert [spec["path"] for spec in json.loads(project.read("base/base.json"))["specs"]] == [
        "requirements/a.yaml"
    ]


@pytest.mark.parametrize(
    "files",
    [
        {},
        {"pytest.ini": "", "sub/tox.ini": "[pytest]"},
        {"pytest.ini": "", "sub/tox.ini": "[tox]", "sub/pyproject.toml": "[project]"},
        {"setup.cfg": "[tool:pytest]", "sub/pyproject.toml": "[tool.pytest.ini_options]"},
        {"pyproject.toml": "", "sub/pyproject.toml": ""},
        {"sub/setup.py": ""},
        {"sub/setup.cfg": "[tool:pytest]\nmarkers =\n  slow: 100% slow"},
    ],
    ids=lambda files: ", ".join(files),
)
def test_both_spellings_give_the_same_report(project, files):
    for name, text in files.items():
        project.write(name, text)
    project.spec(REDUNDANT, "sub/requirements/a.yaml")
    project.run("sub", "--reqsanity-json=old.json", "--reqsanity-no-cache")
    joined = project.read("old.json")
    project.run("sub", "--reqsanity-json", "old.json", "--reqsanity-no-cache")
    assert project.read("old.json") == joined
    assert project.run("sub", "--reqsanity-baseline", "old.json").ret == 0


def test_a_threshold_in_the_configuration_that_pytest_passes_over_still_holds(project):
    project.write("pytest.ini", "[pytest]")
    project.write("sub/pytest.ini", "[pytest]\naddopts = -ra --reqsanity-fail-under formalised=100")
    project.spec({**SOUND, "LATER": {"text": "Still to do."}}, "sub/a.req.yaml")
    project.write("out.json", "")
    project.run("sub", "--reqsanity-json", "out.json").stdout.fnmatch_lines(["FAILED *formalised*"])


def test_pytest_starts_once_so_coverage_has_what_a_conftest_imports(project):
    project.write("pytest.ini", "[pytest]")
    project.write("sub/pytest.ini", "[pytest]")
    project.write("sub/pump.py", "LIMIT = 3")
    project.write("sub/conftest.py", "import pump\nopen('imports', 'a').write('x')")
    project.spec(REDUNDANT, "sub/a.req.yaml")
    project.run("sub", "--reqsanity-json=old.json", "--noconftest")
    done = pytest_in(project, "sub", "--reqsanity-baseline", "old.json", "--cov=pump", "--cov-fail-under=100")
    assert (done.returncode, project.read("imports")) == (0, "x")


def test_other_plugins_find_the_process_as_it_would_be_without_us(project):
    WRITERS["a.xlsx"](project.path / "a.xlsx", [("A", "agreed", "It holds.", "G a")])
    project.write("a.req.yaml", "sources: [a.xlsx]")
    project.write(
        "conftest.py",
        """
        import gc, sys, tempfile

        usual, seen = (gc.get_threshold(), list(sys.meta_path)), []

        def look():
            numpy = sys.modules.get("numpy")
            seen.append((gc.get_threshold(), sys.meta_path) == usual and (not numpy or numpy.__spec__))

        def pytest_reqsanity_amend(): look()
        def pytest_runtest_logreport(): look()

        class Careless:
            # In a cycle with the configuration, so only the collector's last round closes its files.
            def __init__(self, config):
                self.config, self.log = config, open("unflushed", "w")
                self.scratch = tempfile.NamedTemporaryFile(dir=".", suffix=".left")

            def pytest_sessionfinish(self): self.log.write(f"{len(seen) > 3} {all(seen)}")

        def pytest_configure(config): config.pluginmanager.register(Careless(config))
        """,
    )
    assert pytest_in(project).returncode == 0
    assert (project.read("unflushed"), list(project.path.glob("*.left"))) == ("True True", [])


@pytest.mark.parametrize(
    ("customisation", "variables"),
    [
        ("print('Welcome', end='', flush=True)", {}),
        ("print('Welcome')", {}),
        (
            "import sys\nif '-c' in sys.orig_argv: import warnings; warnings.warn('Old.')",
            {"PYTHONWARNINGS": "error"},
        ),
    ],
)
def test_the_solver_starts_in_an_odd_environment(project, customisation, variables):
    project.spec(SOUND, checks={"realizability": "auto"})
    project.write(
        "b.req.yaml",
        "variables: {a: {type: bool, role: input}, x: bool}\nrequirements: [{id: A, ltl: G F a <-> G F x}]",
    )
    folder = project.write("site/sitecustomize.py", customisation).parent
    done = pytest_in(project, "-rs", PYTHONPATH=str(folder), **variables)
    assert (done.returncode, b"crashed" in done.stdout, b"solver failed" in done.stdout) == (0, False, False)


def test_a_python_without_sqlite_has_no_cache_and_says_so(project):
    project.spec(SOUND)
    folder = project.write("site/sitecustomize.py", "import sys\nsys.modules['sqlite3'] = None").parent
    done = pytest_in(project, "--cache-clear", "--reqsanity-cache-dir=cache", PYTHONPATH=str(folder))
    assert (done.returncode, b"Note: This Python has no sqlite3" in done.stdout) == (0, True)
