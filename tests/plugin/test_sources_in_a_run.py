"""What pytest and the reports make of entries that come from other tools' files."""

import json

import pytest

from tests.support.exports import WRITERS, write_doorstop
from tests.support.project import SOUND

ROWS = [("FAST-1", "", "Soon.", "G(cold -> X heater)"), ("SLOW-2", "", "Some time.", "G(cold -> F heater)")]


@pytest.mark.slow
@pytest.mark.parametrize("workers", [(), ("-n2",)])
def test_every_report_gives_the_sheet_and_the_row(project, monkeypatch, workers):
    monkeypatch.setenv("GITHUB_ACTIONS", "true")
    WRITERS["a.xlsx"](project.path / "a.xlsx", ROWS)
    project.write("a.req.yaml", "sources: [a.xlsx]")
    check = project.checks("--reqsanity-codequality=q.json", "--reqsanity-html=r.html", *workers)[
        "redundancy[SLOW-2]"
    ]
    assert check["location"] == {"path": "a.xlsx", "line": 3, "sheet": "Gate"}
    assert "a.xlsx, sheet Gate, row 2  FAST-1" in check["message"]
    project.last.stdout.fnmatch_lines(
        ["::error file=a.xlsx,line=3,*::Sheet Gate, row 3: SLOW-2 adds nothing*"]
    )
    [issue] = json.loads(project.read("q.json"))
    assert (issue["location"], issue["description"][:18]) == (
        {"path": "a.xlsx", "lines": {"begin": 3}},
        "Sheet Gate, row 3:",
    )
    assert "a.xlsx, sheet Gate, row 3" in project.read("r.html")


def test_an_error_gives_them_too(project):
    WRITERS["a.xlsx"](project.path / "a.xlsx", [("A", "", "", "G(a\n& ?)")])
    project.write("a.req.yaml", "sources: [a.xlsx]")
    check = project.checks()["spec"]
    assert check["errors"][0]["location"] == {"path": "a.xlsx", "line": 2, "column": 7, "sheet": "Gate"}
    assert "  2 | G(a & ?)\n    |       ^" in check["message"]


def test_the_advice_to_waive_works_as_it_is_printed(project):
    WRITERS["a.csv"](project.path / "a.csv", [ROWS[0], ("SLOW: 2", *ROWS[1][1:])])
    project.write("a.req.yaml", "sources: [a.csv]")
    message = project.checks()["redundancy[SLOW: 2]"]["message"]
    line = message.split("add  ")[1].split("  under `waive:`")[0].replace("<reason>", "Kept.")
    project.write("a.req.yaml", f"sources: [a.csv]\nwaive:\n  {line}")
    assert project.checks()["redundancy[SLOW: 2]"]["outcome"] == "waived"


def test_a_repair_for_a_cell_is_the_cells_text(project):
    rows = [("A", "", "", "G(go -> F[0..2] run)"), ("B", "", "", "G(go -> G[0..3] !run)")]
    WRITERS["a.csv"](project.path / "a.csv", rows)
    project.write("a.req.yaml", "sources: [a.csv]")
    check = project.checks()["vacuity[A]"]
    assert f"\n      {check['findings'][0]['repairs'][0]['ltl']}\n" in check["message"]


def test_an_edit_of_a_source_is_seen_at_once_and_nothing_is_written_back(project):
    project.write("a.req.yaml", "sources: [a.csv]")
    for rows, status in ((ROWS[:1], 0), (ROWS, 1), (ROWS[1:], 0)):
        WRITERS["a.csv"](project.path / "a.csv", rows)
        before = project.read("a.csv")
        assert (project.run().ret, project.read("a.csv")) == (status, before)


@pytest.mark.parametrize("name", ["a.req.yaml", "z.req.yaml", "reqs/own.req.yaml"])
def test_doorstop_items_among_the_requirements_are_no_specifications(project, name):
    write_doorstop(project.path / "requirements" / "reqs", ROWS[:1])
    project.spec(SOUND, "requirements/reqs/beside.yaml")
    report = project.report()
    assert (report["outcome"], report["left_alone"]) == ("passed", ["requirements/reqs/.doorstop.yml"])
    project.write(f"requirements/{name}", f"sources: [{'.' if '/' in name else 'reqs'}]")
    report = project.report()
    assert (report["outcome"], report["left_alone"], len(report["specs"])) == ("passed", [], 2)


@pytest.mark.parametrize(
    ("text", "is_ours"),
    [
        ("sources:\n  - path: gone.csv\n", True),
        ("sources: [gone.csv]\n", True),
        ("varaibles: {a: bool}\nsources:\n  - path: gone.csv\n", True),
        ("sources:\n  - pth: gone.csv\n", True),
        ("sources:\n  - path: 'gone.csv\n", True),
        ("version: 2\nsources:\n  - name: shop\n    tables: [orders]\n", False),
        ("sources:\n  - url: https://example.org/simple\n", False),
        ("name: x\nsources: [https://example.org/simple]\n", False),
    ],
)
def test_a_broken_file_of_sources_fails_and_another_tools_is_left_alone(project, text, is_ours):
    project.write("requirements/a.yaml", text)
    report = project.report()
    assert (report["outcome"] == "failed", not report["left_alone"]) == (is_ours, is_ours)


@pytest.mark.slow
def test_after_a_workbook_the_projects_tests_get_openpyxl_with_the_real_numpy(project):
    WRITERS["a.xlsx"](project.path / "a.xlsx", [("A", "agreed", "It holds.", "G a")])
    project.write("a.req.yaml", "sources: [a.xlsx]")
    project.write(
        "test_own.py",
        """
        import sys

        def test_own():
            assert "openpyxl" in sys.modules
            import numpy, openpyxl
            assert numpy.int32 in openpyxl.compat.numbers.NUMERIC_TYPES
            assert openpyxl.Workbook().active.cell(1, 1, numpy.int32(3)).data_type == "n"
        """,
    )
    project.pytester.runpytest_subprocess("-k", "own or consistency").assert_outcomes(passed=2)


@pytest.mark.parametrize("place", ["file", "project", "command", "nowhere"])
def test_a_source_with_no_formula_yet_loads_under_a_formalised_threshold(project, place):
    project.write("a.csv", "id,text\nA,It is quiet.\n")
    project.write("a.req.yaml", "sources: [a.csv]\n" + "coverage: {formalised: 0}" * (place == "file"))
    if place == "project":
        project.write("pyproject.toml", "[tool.reqsanity]\ncoverage = {formalised = 0}")
    result = project.run(*["--reqsanity-fail-under=formalised=0"] * (place == "command"))
    result.stdout.fnmatch_lines(["*nothing in this source has a formula*"])
    assert result.ret == (place == "nowhere")
