import pytest

from pytest_reqsanity.checks import registry
from tests.support.project import CONFLICT, REDUNDANT, SOUND

FOREIGN = "version: 2\nupdates: [{package-ecosystem: pip}]\n"


def files_of(nodeids):
    return sorted({nodeid.partition("::")[0] for nodeid in nodeids})


def test_files_are_claimed_by_name_by_place_and_by_glob(project):
    project.write("pyproject.toml", '[tool.reqsanity]\nfiles = ["specs/*.yaml", "deep/**/x.yml"]')
    claimed = [
        "a.req.yaml",
        "b/c.req.yml",
        "deep/1/2/x.yml",
        "deep/x.yml",
        "requirements/d/e.yml",
        "specs/f.yaml",
    ]
    for name in [*claimed, "other.yaml", "_g.req.yaml", "requirements/_h.yaml", "specs/sub/i.yaml"]:
        project.spec(SOUND, name)
    assert files_of(project.collect()) == claimed
    assert files_of(project.collect("other.yaml")) == ["other.yaml"]


def test_a_folder_above_the_project_claims_nothing(project, monkeypatch):
    project.spec(SOUND, "requirements/checkout/other.yaml")
    monkeypatch.chdir(project.write("requirements/checkout/pytest.ini", "[pytest]").parent)
    assert project.collect() == []


def test_another_tools_file_and_a_fragment_are_named_and_left_alone(project):
    project.spec(SOUND, "requirements/a.yaml")
    project.write("requirements/bot.yaml", FOREIGN)
    project.write("requirements/_part.yaml", "variables: {x: bool}")
    result = project.run("requirements/a.yaml", "requirements/bot.yaml", "requirements/_part.yaml")
    result.assert_outcomes(passed=6)
    result.stdout.fnmatch_lines(
        ["Left alone: requirements/_part.yaml, *only for including.", "Left alone: requirements/bot.yaml, *"]
    )


@pytest.mark.parametrize("name", ["bot.req.yaml", "bot.yaml"])
def test_a_file_claimed_by_name_is_never_left_alone(project, name):
    project.write(name, FOREIGN)
    project.run(name).assert_outcomes(failed=1)


def test_the_items_of_a_specification(project):
    project.write(
        "a.req.yaml",
        """
        assumptions: [{id: ENV, ltl: G F cold}]
        requirements:
          - {id: ALL, ltl: G(cold -> heater)}
          - {id: SOME, ltl: F fan, quantifier: exists}
          - {id: LATER, text: To be written.}
        forbidden: [{id: BAD, ltl: F G heater}]
        checks: {realizability: warn}
        coverage: {signals: 0}
        """,
    )
    items, _ = project.pytester.inline_genitems()
    assert [(item.name, item.location[1] + 1) for item in items] == [
        ("consistency", 1),
        ("redundancy[ENV]", 1),
        ("redundancy[ALL]", 3),
        ("redundancy[SOME]", 4),
        ("redundancy[BAD]", 6),
        ("vacuity[ENV]", 1),
        ("vacuity[ALL]", 3),
        ("coverage[signals]", 1),
        ("realizability", 1),
        ("unformalised[LATER]", 5),
    ]
    for item in items:
        kind = item.name.partition("[")[0]
        assert {mark.name for mark in item.iter_markers()} == {"reqsanity", kind} - {"unformalised"}


def test_an_included_entry_points_to_its_own_file(project):
    project.spec(SOUND, "_part.yaml")
    project.write("a.req.yaml", "include: [_part.yaml]")
    [item], _ = project.pytester.inline_genitems("a.req.yaml::vacuity[B]")
    assert item.location[:2] == ("_part.yaml", 2)


def test_selection_by_marker_and_by_tag(project):
    project.spec({**SOUND, "C": {"ltl": "G(fire -> alarm)", "tags": ["safety"]}})
    assert project.collect("--strict-markers", "-m", "consistency") == ["a.req.yaml::consistency"]
    assert project.collect("-k", "safety") == ["a.req.yaml::redundancy[C]", "a.req.yaml::vacuity[C]"]


def test_collection_solves_nothing(project, monkeypatch):
    monkeypatch.setattr("pytest_reqsanity.checks.checker.Context", None)
    project.spec(CONFLICT)
    assert len(project.collect()) == 8


def test_a_broken_file_is_one_item_with_every_error_underlined(project):
    project.spec(SOUND, "good.req.yaml")
    project.write(
        "bad.req.yaml",
        """
        requirements:
          - id: A
            ltl: G(cold -> $ heater)
          - id: B
            ltl: F fan
            txet: Spelt wrong.
        """,
    )
    result = project.run()
    result.assert_outcomes(passed=6, failed=1)
    result.stdout.fnmatch_lines(
        [
            "Nothing was checked, because of 2 errors in the file.",
            "bad.req.yaml:3:20: *",
            "  3 |     ltl: G(cold -> $ heater)",
            "    |                    ^",
            "bad.req.yaml:6:5: *text*",
            "    |     ^^^^",
            "FAILED bad.req.yaml::spec*",
        ]
    )
    result.stdout.no_fnmatch_line("*Traceback*")


@pytest.mark.parametrize("expression", ["consistency", "vacuity", "not redundancy", "reqsanity"])
def test_markers_cannot_hide_a_broken_file(project, expression):
    project.write("a.req.yaml", "requirements: []")
    assert project.collect("-m", expression) == ["a.req.yaml::spec"]


def test_a_broken_file_stays_out_of_an_unrelated_selection(project):
    project.write("a.req.yaml", "requirements: []")
    assert project.collect("-m", "not reqsanity") == []


@pytest.mark.slow
def test_odd_ids_make_unique_names_that_select_their_item(project):
    ids = ["1.10", "a b", "a[1]", "a]", "a::b", "a%3A%3Ab", "a:b", "##[error]x", "Тепло-1"]
    project.spec({each: f"G F p{number}" for number, each in enumerate(ids)}, checks={"vacuity": "off"})
    nodeids = project.collect("-m", "redundancy")
    assert len(set(nodeids)) == len(ids)
    for nodeid, entry_id in zip(nodeids, ids, strict=True):
        assert nodeid.count("::") == 1
        assert "##[" not in nodeid
        [item], _ = project.pytester.inline_genitems(nodeid)
        assert item.subject == entry_id


def test_an_item_is_the_same_when_run_alone(project):
    project.spec(REDUNDANT)
    together = project.checks("--reqsanity-no-cache")
    alone = project.checks("--reqsanity-no-cache", "a.req.yaml::redundancy[SLOW]")
    assert alone == {"redundancy[SLOW]": together["redundancy[SLOW]"]}


def test_an_unrelated_run_imports_no_engine(project):
    project.write(
        "pyproject.toml", "[tool.reqsanity]\ncoverage = {signals = 90}\nchecks = {vacuity = 'warn'}"
    )
    project.write("data.yaml", FOREIGN)
    project.write("test_other.py", "def test_nothing(): pass")
    project.write(
        "conftest.py",
        """
        import sys

        def pytest_unconfigure():
            print("imported", *sys.modules)
        """,
    )
    result = project.pytester.runpytest_subprocess()
    result.assert_outcomes(passed=1)
    result.stdout.no_fnmatch_line("*requirements summary*")
    [modules] = [line.split() for line in result.outlines if line.startswith("imported")]
    assert not {"yaml", "pysat", "z3", "oxidd", "spot", "junit_xml", "numpy"} & set(modules)
    ours = {
        name.removeprefix("pytest_reqsanity.") for name in modules if name.startswith("pytest_reqsanity.")
    }
    declarations = {f"checks.kinds.{name}" for name in registry.checks()}
    others = {name for name in ours - declarations if not name.startswith("plugin")}
    settings = {"api", "api.gate", "api.gate.settings", "api.gate.pytest_config", "api.gate.discovery"}
    assert others == {"checks", "checks.declaration", "checks.registry", "checks.kinds", *settings}
