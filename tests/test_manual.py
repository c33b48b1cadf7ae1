"""The manual's examples, run as they are printed. `test_hooks.py` runs those of the hooks."""

import re
import shlex
from pathlib import Path

import pytest

import pytest_reqsanity
from pytest_reqsanity import parse_specification
from tests.support.project import REDUNDANT

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "example_project" / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language=r"\w+"):
    return re.findall(rf"(?ms)^```({language})\n(.*?)^```", page.read_text("utf-8"))


def patched(text, diff):
    before, after = (
        "".join(line[1:] for line in diff.splitlines(True) if line[0] != other) for other in "+-"
    )
    assert text.count(before) == 1
    return text.replace(before, after)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "statuses"),
    [
        ("README.md", [1]),
        ("docs/explanations.md", [1]),
        ("docs/coverage.md", [1]),
        ("docs/changes.md", [0]),
        ("docs/runs.md", [1, 1, 1]),
        ("docs/tutorial.md", [1, 1, 1, 0, 0]),
    ],
)
def test_a_session_prints_what_the_page_shows(project, name, statuses):
    seen = []
    for language, text in blocks(ROOT / name):
        if language in ("yaml", "csv", "python"):
            path = project.write(text.splitlines()[0].removeprefix("# "), text)
        elif language == "diff":
            project.commit()
            path.write_text(patched(path.read_text(), text))
        elif language == "console":
            command, *shown = text.splitlines()
            result = project.run(*shlex.split(command.removeprefix("$ pytest")))
            assert not {line.strip() for line in shown} - {line.strip() for line in result.outlines}
            seen.append(result.ret)
    assert seen == statuses


def test_every_specification_loads_without_a_warning():
    texts = [text for page in PAGES for _, text in blocks(page, "yaml")]
    assert len(texts) > 5
    for text in texts:
        assert (
            parse_specification(text, ROOT / "example_project" / "requirements" / "page.req.yaml").warnings
            == ()
        )


def test_the_api_page_runs_and_names_the_whole_api():
    page = ROOT / "docs" / "api.md"
    [(_, code)] = blocks(page, "python")
    exec(code, {})
    assert not set(pytest_reqsanity.__all__) - set(re.findall(r"`(\w+)", page.read_text("utf-8")))


def test_the_configuration_page_works_and_names_every_option(project):
    page = ROOT / "docs" / "configuration.md"
    [(_, table)] = blocks(page, "toml")
    project.write("pyproject.toml", table)
    project.spec(REDUNDANT, "specs/cabin/heating.yaml")
    project.run("-m", "redundancy").assert_outcomes(passed=2)
    assert '"warned"' in project.read("reports/requirements.json")
    options = re.compile(r"--reqsanity-[a-z-]+")
    offered = set(options.findall(project.run("--help").stdout.str()))
    assert offered == set(options.findall(page.read_text("utf-8")))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_links_lead_somewhere(page):
    prose = re.sub(r"(?ms)^```.*?^```", "", page.read_text("utf-8"))
    for name, anchor in re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)\)", prose):
        target = page.parent / name if name else page
        assert target.is_file()
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", target.read_text("utf-8").lower())
            assert anchor in [re.sub(r"[^\w -]", "", each).replace(" ", "-") for each in headings]
