"""A check that consists of its two files, and of nothing else, has all that the others have."""

import json
from functools import partial

import pytest

pytestmark = pytest.mark.slow

DECLARATION = """
    from dataclasses import dataclass

    from pytest_reqsanity.checks.declaration import CheckKind, FindingKind
    from pytest_reqsanity.checks.results import Finding, Result


    @dataclass(frozen=True)
    class Crowd(Finding):
        names: tuple[str, ...] = ()


    def run(checker, subject):
        names = tuple(sorted(each.name for each in checker.spec.entry(subject).constraint.variables))
        findings = (Crowd("crowd", (subject,), names=names),) if len(names) > 2 else ()
        return Result("brevity", subject, "failed" if findings else "passed", findings=findings)


    CHECK = CheckKind(
        "brevity",
        marker="checks that an entry has few variables",
        position=99,
        function=run,
        findings={"crowd": FindingKind(make=Crowd)},
        severity="error",
        entries="all",
    )
"""
WORDING = """
    from pytest_reqsanity.report.text.wording import Wording


    class BrevityWording(Wording):
        settings = {"brevity": "Entries with many variables."}
        fixed = {"crowd": "{subject} had many variables"}

        def describe(self, finding, subject, spec):
            return f"{subject} speaks of {' and '.join(finding.names)}."


    WORDING = BrevityWording()
"""
#: Stands for putting the files into the package.
INSTALLER = """
    import os

    import pytest_reqsanity.checks.kinds
    import pytest_reqsanity.report.text.kinds

    pytest_reqsanity.checks.kinds.__path__.append(os.path.abspath("declaration"))
    pytest_reqsanity.report.text.kinds.__path__.append(os.path.abspath("wording"))
"""
LONG = "G(a & b -> X c)"


@pytest.fixture
def run(project):
    project.write("declaration/brevity.py", DECLARATION)
    project.write("wording/brevity.py", WORDING)
    project.write("installer.py", INSTALLER)
    waived = {"ltl": "G(d & e -> X f)", "waive": {"brevity": "It is one mechanism."}}
    project.spec({"LONG": LONG, "SHORT": "G(g -> X h)", "WAIVED": waived})
    return partial(project.pytester.runpytest_subprocess, "-p", "installer", "-m", "brevity")


@pytest.mark.parametrize("workers", ["0", "2"])
def test_it_has_items_a_marker_waivers_and_a_place_in_every_report(project, run, workers):
    formats = ("json", "junit", "html", "markdown", "codequality")
    result = run("-n", workers, *(f"--reqsanity-{each}=report.{each}" for each in formats))
    assert result.ret == 1
    for text in (result.stdout.str(), *(project.read(f"report.{each}") for each in formats)):
        assert "LONG speaks of a and b and c." in text
    [spec] = json.loads(project.read("report.json"))["specs"]
    assert [check["outcome"] for check in spec["checks"]] == ["failed", "passed", "waived"]
    assert spec["checks"][0]["findings"][0]["names"] == ["a", "b", "c"]


def test_it_has_a_severity_and_a_baseline(project, run):
    assert run("--reqsanity-json=before.json").ret == 1
    assert run("--reqsanity-baseline=before.json").ret == 0
    project.spec({"LONG": LONG}, checks={"brevity": "warn"})
    assert run().ret == 0
