"""The HTML report in headless Chromium: `make browser-test`."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from playwright.sync_api import expect, sync_playwright

from benchmarks import workloads
from tests.support.project import as_yaml, commit

EXAMPLE = Path(__file__).parents[1] / "example_project"


def report_on(folder, *options):
    command = [sys.executable, "-m", "pytest", "-q", "--reqsanity-html=report.html", *options]
    run = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    assert run.returncode in (0, 1), run.stdout + run.stderr
    return (folder / "report.html").as_uri()


@pytest.fixture(scope="module")
def flawed(tmp_path_factory):
    return report_on(shutil.copytree(EXAMPLE / "flawed", tmp_path_factory.mktemp("example") / "flawed"))


@pytest.fixture(scope="module")
def browser():
    program = shutil.which("chromium") or shutil.which("google-chrome")
    assert program, "These tests need `chromium` or `google-chrome` on the PATH."
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program)


@pytest.fixture
def page(browser):
    """An offline page that must fetch nothing, and log nothing."""
    context = browser.new_context(offline=True)
    page, requests, complaints = context.new_page(), [], []
    page.on("request", lambda request: requests.append(request.url))
    page.on("console", lambda message: complaints.append(message.text))
    page.on("pageerror", complaints.append)
    yield page
    context.close()
    assert (len(requests), complaints) == (1, [])


def section(page, name):
    return page.locator("section", has=page.locator("h2", has_text=name))


def test_verdicts_come_first(page, flawed):
    page.goto(flawed)
    expect(page.locator("h1")).to_have_text("The requirements need attention")
    expect(page.locator(".verdicts .badge")).to_have_text(["failed"] * 5 + ["passed"])
    expect(page.locator(".verdicts tr").last).to_be_in_viewport()


def test_the_map_shows_which_entries_are_in_which_conflicts(page, flawed):
    page.goto(flawed)
    rows = section(page, "aeroplane").locator(".map tr:has(td)").all()
    dots = {row.locator(".id").inner_text(): row.locator(".dot").all_inner_texts() for row in rows}
    conflicts = [{name for name, marks in dots.items() if marks[column]} for column in range(3)]
    assert conflicts == [{"A4", "R6"}, {"R1", "R5"}, {"R3", "R6"}]


def test_one_mistake_is_one_cause(page, flawed):
    page.goto(flawed)
    cause = section(page, "dead_trigger").locator(".cause")
    expect(cause).to_have_count(1)
    expect(cause.locator("h4")).to_contain_text("can never happen, because of RAMP-1 and RAMP-2")


def test_a_search_narrows_the_entries_and_a_link_undoes_it(page, flawed):
    page.goto(flawed)
    brake = section(page, "redundant")
    brake.get_by_role("searchbox").fill("SAND handle")
    expect(brake.locator("tbody tr:visible b")).to_have_text(["BRAKE-4"])
    expect(brake.locator("output")).to_have_text("1 of 5 entries")
    brake.get_by_role("link", name="BRAKE-3").click()
    expect(brake.locator("tr:target")).to_be_in_viewport()


def test_an_entry_shows_its_reading_and_a_behaviour_with_its_loop(page, flawed):
    page.goto(flawed)
    row = section(page, "redundant").locator("tbody tr", has_text="BRAKE-2")
    expect(row).to_contain_text("Read as G((speed > 70) -> brake)")
    row.get_by_text("A behaviour in which it applies").click()
    expect(row.locator("svg .loop")).to_be_visible()
    assert "true" in row.locator("svg").get_attribute("aria-label").partition(";")[0]


def test_coverage_and_an_unrealizable_situation(page, flawed):
    page.goto(flawed)
    coverage = section(page, "gaps").locator(".coverage")
    widths = [coverage.locator(part).bounding_box()["width"] for part in (".short", ".track")]
    assert widths[0] / widths[1] == pytest.approx(0.25, abs=0.01)
    expect(coverage.locator("ol > li")).to_have_count(3)
    situation = section(page, "unrealizable").locator(".cause")
    expect(situation).to_contain_text("When cold and window_open hold together")
    expect(situation.locator(".timing svg")).to_be_visible()


def test_users_text_stays_text(page, tmp_path):
    hostile = '</script><img src=x onerror="document.title=1"> &amp; "'
    entries = [{"id": f"<i>{n}", "text": hostile, "tags": ["<u>"], "ltl": 'G F "<u>"'} for n in range(2)]
    (tmp_path / "a.req.yaml").write_text(json.dumps({"name": hostile, "requirements": entries}))
    page.goto(report_on(tmp_path))
    expect(page.locator("img, i, u")).to_have_count(0)
    expect(page.locator(".entries tbody tr", has_text="<i>1")).to_contain_text(hostile)
    assert page.title() == "Requirements: failed"


def test_a_thousand_requirements(page, tmp_path):
    workloads.write(workloads.plant(1000), tmp_path / "plant.req.yaml")
    page.goto(report_on(tmp_path))
    expect(page.locator(".entries output")).to_have_text("1,000 entries")
    page.get_by_role("searchbox").fill("S99-")
    expect(page.locator(".entries tbody tr:visible")).to_have_count(10)


@pytest.fixture(scope="module")
def gripper(tmp_path_factory):
    folder = tmp_path_factory.mktemp("gripper")
    rules = {"HOLD": "G(grip -> G(jaw < 2 & speed > 0))", "STOP": "G(grip -> X F(speed == 0))"}
    entries = [{"id": name, "ltl": ltl} for name, ltl in rules.items()]
    (folder / "a.req.yaml").write_text(json.dumps({"requirements": entries}))
    return report_on(folder)


def test_the_page_leads_with_the_cause_and_its_story_beside_the_diagram(page, gripper):
    page.goto(gripper)
    expect(page.locator(".verdicts .lead")).to_contain_text("grip can never happen")
    story, diagram = page.locator(".cause .story"), page.locator(".cause .timing svg")
    expect(story.locator("li")).to_have_text(
        [
            "Suppose grip holds.",
            "So from now on speed is above 0 (HOLD).",
            "But whenever grip holds, at some later step speed is 0 (STOP).",
        ]
    )
    expect(story).to_be_in_viewport()
    left, right = story.bounding_box(), diagram.bounding_box()
    assert left["x"] + left["width"] <= right["x"]
    assert right["y"] < left["y"] + left["height"]


def test_on_a_narrow_screen_the_diagram_goes_under_the_story(page, gripper):
    page.set_viewport_size({"width": 420, "height": 800})
    page.goto(gripper)
    story, diagram = (page.locator(f".cause {part}").bounding_box() for part in (".story", ".timing svg"))
    assert story["y"] + story["height"] <= diagram["y"]


def test_the_essence_is_marked(page, gripper):
    page.goto(gripper)
    typed = page.locator(".involved .typed").first
    expect(typed).to_have_text("G(grip -> G(jaw < 2 & speed > 0))")
    assert "".join(typed.locator("mark").all_text_contents()) == "G(grip -> G(speed > 0))"


def test_a_button_copies_the_repair(page, gripper):
    page.goto(gripper)
    repair = page.locator(".repairs li", has_text="at that step alone")
    repair.get_by_role("button").click()
    expect(repair.get_by_role("button")).to_have_text("Copied")
    search = page.get_by_role("searchbox")
    search.press("ControlOrMeta+v")
    expect(search).to_have_value("ltl: 'G(grip -> (jaw < 2 & speed > 0))'")


def test_what_a_change_gives_up_comes_first_with_its_diagram(page, tmp_path):
    path = tmp_path / "a.req.yaml"
    path.write_text(as_yaml({"A": "G(call -> F[0..2] open)", "<b>B</b>": "G(open -> lamp)"}))
    commit(tmp_path)
    path.write_text(as_yaml({"A": "G(call -> F[0..3] open)"}))
    page.goto(report_on(tmp_path, "--reqsanity-base=main"))
    page.get_by_role("link", name="This change gives up 2 guarantees").click()
    card = page.locator("article:target")
    expect(page.locator("h3").first).to_have_text("What this changes")
    expect(card.locator("svg")).to_have_count(2)
    expect(card.locator("tbody td:nth-child(-n+2)")).to_have_text(["<b>B</b>", "removed", "A", "weaker"])


def test_the_table_of_runs_leads_to_each_requirement(page, tmp_path):
    project = shutil.copytree(EXAMPLE, tmp_path / "example", ignore=shutil.ignore_patterns(".*"))
    page.goto(report_on(project, "requirements/heating.req.yaml", "tests", "-k", "not paths"))
    row = page.locator(".exercise tr", has_text="HEAT-3")
    expect(row).to_contain_text("climate-chamber.csv")
    expect(row).to_contain_text("test_the_weather_of_the_rig")
    expect(row).not_to_contain_text("test_a_cold_morning")
    row.get_by_role("link").click()
    expect(page.locator(".entries tr:target")).to_contain_text("A warm cabin is not heated.")
