import os

import pytest

from pytest_reqsanity import load_specification
from tests.specification.helpers import document, errors_of, underlined


@pytest.fixture
def write(tmp_path):
    (tmp_path / "project" / ".git").mkdir(parents=True)

    def write(name, text):
        path = tmp_path / "project" / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text, encoding="utf-8")
        return path

    return write


def entry(entry_id, head=""):
    return f"{head}\nrequirements: [{{id: {entry_id}, ltl: a}}]"


def test_includes_merge_in_order_and_once_each(write):
    write(
        "common/_signals.yaml", "name: Signals\nvariables: {a: bool}\nchecks: {vacuity: off, redundancy: off}"
    )
    write("specs/parts/b.yaml", entry("B", "include: ../../common/_signals.yaml"))
    first = write("specs/parts/a/a.yaml", entry("A"))
    head = "include: ['..\\common\\_signals.yaml', '**/*.yaml']\nchecks: {vacuity: warn}"
    spec = load_specification(write("specs/main.yaml", entry("M", head)))
    assert [each.id for each in spec.entries] == ["A", "B", "M"]
    assert spec.entries[0].location.path == first
    assert (spec.name, spec.inferred) == ("", None)
    assert spec.checks == {"vacuity": "warn", "redundancy": "off"}


def test_errors_point_into_the_included_file(write):
    included = write("_signals.yaml", "variables: {a: boool}")
    [error] = errors_of(load_specification, write("main.yaml", entry("M", "include: [_signals.yaml]")))
    assert (error.location.path, underlined(error)) == (included, "boool")


def test_a_cycle_is_named(write):
    write("b.yaml", "include: [c.yaml]")
    write("c.yaml", "include: [b.yaml]")
    [error] = errors_of(load_specification, write("a.yaml", entry("A", "include: [b.yaml]")))
    assert "b.yaml -> c.yaml -> b.yaml" in error.message


@pytest.mark.parametrize(
    ("target", "words"), [("gone.yaml", "not a file"), ("gone/*.yaml", "matches no file")]
)
def test_a_missing_include_does_not_make_every_name_undeclared(write, target, words):
    main = write("main.yaml", document("a & b", head=f"include: [{target}]\nvariables: {{a: bool}}"))
    [error] = errors_of(load_specification, main)
    assert words in error.message


@pytest.mark.parametrize(
    "target",
    ["../out/x.yaml", "{out}/x.yaml", "../*/x.yaml", "*/../../out/x.yaml", "link.yaml", "door/*", "l*.yaml"],
)
def test_an_include_cannot_leave_the_project(write, tmp_path, target):
    outside = write("../out/x.yaml", entry("X")).resolve()
    main = write("main.yaml", entry("M", f"include: ['{target.format(out=outside.parent)}']"))
    (main.parent / "link.yaml").symlink_to(outside)
    (main.parent / "door").symlink_to(outside.parent)
    [error] = errors_of(load_specification, main)
    assert "outside the project" in error.message


def test_the_caller_may_name_the_project(write, tmp_path):
    write("../x.yaml", entry("X"))
    main = write("main.yaml", "include: [../x.yaml]")
    assert load_specification(main, root=tmp_path).entries[0].id == "X"


def test_links_that_loop_do_not_multiply_a_glob(write):
    main = write("main.yaml", entry("M", f"include: ['{'*/' * 30}x.yaml']"))
    write("x.yaml", entry("X"))
    for name in "abcdef":
        (main.parent / name).symlink_to(".")
    assert len(load_specification(main).entries) == 2


@pytest.mark.parametrize("name", ["other.yaml", ".env"])
@pytest.mark.parametrize(
    "text",
    [
        "TOKEN=hunter2",
        "password: hunter2",
        "hunter2: [",
        "a: *hunter2",
        "a: !hunter2!b c",
        "a: hunter2\0",
        "variables: {TOKEN: hunter2}",
        "variables: {TOKEN: hunter2}\ninclude: [hunter2]\nstages: [test]",
        "hunter2: {pattern: '.*'}",
        "hunter2: x\nrequirements: {build: [python]}",
    ],
)
def test_another_tools_file_is_never_quoted(write, name, text):
    write(name, text)
    errors = errors_of(load_specification, write("main.yaml", entry("M", f"include: [{name}]")))
    assert "hunter2" not in repr(errors)


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
def test_only_ordinary_files_are_read(tmp_path):
    os.mkfifo(tmp_path / "pipe.yaml")
    assert "ordinary file" in errors_of(load_specification, tmp_path / "pipe.yaml")[0].message
    assert "cannot be read" in errors_of(load_specification, tmp_path / "gone.yaml")[0].message
