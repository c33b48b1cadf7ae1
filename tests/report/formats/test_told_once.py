"""How the reports tell a cause: in full once, with its essence, story and repairs."""

from xml.etree import ElementTree

import pytest
import yaml

GRIPPER = {
    "HOLD": "G(grip -> G(jaw < 2 & speed > 0))",
    "STOP": "G(grip -> X F(speed == 0))",
    "LIFT": "G(lift -> O grip)",
}
CLASH = "But whenever `grip` holds, at some later step `speed` is 0 (STOP)."
REPAIR = "G(grip -> (jaw < 2 & speed > 0))"


def failures_of(result):
    """Each failed item's lines, by its name."""
    text = result.stdout.str().partition("= FAILURES =")[2].partition("= short test summary")[0]
    sections = [each.splitlines() for each in text.split("\n__")[1:]]
    return {
        heading.split()[1]: [line for line in lines if line.strip("= ") and not line.startswith("[gw")]
        for heading, *lines in sections
    }


@pytest.mark.slow
@pytest.mark.parametrize("options", [[], ["-n2"]])
def test_the_terminal_tells_a_cause_once(project, options):
    project.spec(GRIPPER)
    result = project.run("-m", "vacuity", *options)
    result.assert_outcomes(failed=3)
    assert result.stdout.str().count(CLASH) == result.stdout.str().count(REPAIR) == 1
    failures = failures_of(result)
    for name in ("vacuity[STOP]", "vacuity[LIFT]"):
        [line] = failures[name]
        assert line.endswith("Same cause as vacuity[HOLD].")


def test_the_essence_is_underlined_in_the_entrys_own_text(project):
    project.spec(GRIPPER)
    lines = project.run().outlines
    at = next(number for number, line in enumerate(lines) if "^ what matters" in line)
    marked = "".join(letter for letter, mark in zip(lines[at - 1], lines[at], strict=False) if mark == "^")
    assert marked == "G(grip -> G(speed > 0))"


def test_an_entry_with_no_text_is_read_in_english(project):
    project.spec({"ON": {"ltl": "G heater", "text": "It is warm."}, "OFF": "F !heater"})
    output = project.run("--reqsanity-explain=0").stdout.str()
    assert "At some step, `heater` is false." in output
    assert "It is warm." in output
    assert "At every step" not in output


@pytest.mark.slow
def test_verbose_tells_each_item_in_full(project):
    project.spec(GRIPPER)
    failures = failures_of(project.run("-m", "vacuity", "-v"))
    assert len(failures) == 3
    assert all(CLASH in "\n".join(lines) for lines in failures.values())


@pytest.mark.parametrize("option", ["--junitxml", "--reqsanity-junit"])
def test_each_junit_case_stands_alone(project, option):
    project.spec(GRIPPER)
    project.run("-m", "vacuity", f"{option}=junit.xml")
    texts = [each.text for each in ElementTree.fromstring(project.read("junit.xml")).iter("failure")]
    assert len(texts) == 3
    assert all(CLASH in text and REPAIR in text and "Same cause" not in text for text in texts)


def test_an_item_that_runs_alone_points_to_no_other(project):
    project.spec(GRIPPER)
    output = project.run("a.req.yaml::vacuity[LIFT]").stdout.str()
    assert CLASH in output
    assert "Same cause" not in output


@pytest.mark.parametrize("style", ["line", "short", "native", "no"])
def test_the_story_is_told_with_any_traceback_style(project, style):
    project.spec(GRIPPER)
    result = project.run("-m", "vacuity", f"--tb={style}")
    result.assert_outcomes(failed=3)
    assert CLASH in result.stdout.str()


def test_many_causes_fit_in_300_lines_and_each_keeps_its_headline(project):
    rules = {f"{name}{n}": f"G(go{n} -> {wait} on{n})" for n in range(30) for name, wait in ("AX", "BF")}
    project.spec(rules)
    result = project.run("-m", "redundancy")
    assert len(result.outlines) <= 300
    failures = failures_of(result)
    assert [lines[0].split()[0] for lines in failures.values()] == [f"B{n}" for n in range(30)]
    assert failures["redundancy[B29]"] == ["B29 adds nothing: it follows from A29. (-v tells more)"]


def test_repairs_that_several_conflicts_share_are_listed_once(project):
    project.spec({"NEVER": "G(off & !on)", "SOON": "X on", "LATER": "X X on"})
    output = project.run().stdout.str()
    assert output.count("In NEVER, drop `!on`.") == 1
    assert "What mends set 1 mends this one too." in output


def test_markdown_tells_a_cause_once_and_outside_the_details(project):
    project.spec(GRIPPER)
    project.run("-m", "vacuity", "--reqsanity-markdown=report.md")
    shown, _, folded = project.read("report.md").partition("<details>")
    assert shown.count(CLASH) == shown.count(REPAIR) == 1
    assert CLASH not in folded
    assert REPAIR not in folded


def test_the_json_report_has_the_explanation(project):
    project.spec(GRIPPER)
    [finding] = project.checks()["vacuity[HOLD]"]["findings"]
    assert finding["essence"] == {"HOLD": "G(grip -> G(speed > 0))", "STOP": GRIPPER["STOP"]}
    assert finding["story"][-1] == CLASH
    assert ("HOLD", REPAIR) in [(each["id"], each["ltl"]) for each in finding["repairs"]]
    assert all(each.keys() == {"id", "ltl", "message"} for each in finding["repairs"])


@pytest.mark.slow
@pytest.mark.parametrize(
    "entries",
    [
        GRIPPER,
        {"A": 'G("it\'s: #1" -> G[0..5] on)', "B": 'G("it\'s: #1" -> F[0..3] !on)'},
        {
            "A": {"fretish": "When call, the lift shall within 3 ticks satisfy motor."},
            "B": {"fretish": "When call, the lift shall for 5 ticks satisfy !motor."},
        },
    ],
)
def test_each_printed_repair_can_be_pasted(project, entries):
    project.spec(entries)
    lines = project.run("-m", "vacuity").outlines
    offers = [
        (line.split()[2].rstrip(","), lines[at + 1]) for at, line in enumerate(lines) if "- In " in line
    ]
    assert offers
    for entry_id, pasted in offers:
        project.spec({**entries, entry_id: yaml.safe_load(pasted)})
        assert project.run("-m", "vacuity or consistency").ret == 0


def test_names_in_a_story_stay_text(project):
    name = '"<b>@all\x1b[2J"'
    project.spec({"::error::*A*": f"G {name}", "B": f"F !{name}"})
    result = project.run("--reqsanity-markdown=report.md", "--reqsanity-html=report.html")
    assert "Why:" in result.stdout.str()
    assert "\x1b" not in result.stdout.str() + project.read("report.md")
    assert not any(line.lstrip().startswith("::") for line in result.outlines)
    assert "*A*" not in project.read("report.md").partition("<details>")[0]
    assert "<b>@all" not in project.read("report.html")
