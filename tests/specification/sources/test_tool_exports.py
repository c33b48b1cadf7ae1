"""Doorstop, sphinx-needs and StrictDoc, each by its own rules."""

import json

import pytest

from tests.specification.helpers import errors_of
from tests.support.exports import as_needs, as_strictdoc, write_doorstop

from .helpers import ENTRIES, ROWS, complaint, entries_in, sourced


def ids(spec):
    return [each.id for each in spec.entries]


@pytest.fixture
def document(tmp_path):
    write_doorstop(tmp_path / "reqs", ROWS[:1])
    return tmp_path / "reqs"


def test_doorstop_takes_items_in_the_order_of_their_levels(tmp_path, document):
    (document / "part").mkdir()
    files = {
        "GATE-2.yml": "level: 1.10\nLTL: G b\n",
        "part/GATE-3.yaml": "level: 1.9\nltl: G c\n",
        "GATE-4.yml": "level: 1.0\nnormative: false\ntext: Opening\n",
        "GATE-5.yml": "active: no\nltl: G !b\n",
        "GATE-6.md": "---\nltl: G d\n---\n",
        "index.yml": "outline: []\n",
        "README.md": "About these.",
        "own-1.req.yaml": "sources: [.]\n",
    }
    for name, text in files.items():
        (document / name).write_text(text)
    spec = sourced(tmp_path, "reqs")
    assert ids(spec) == ["GATE-1", "GATE-3", "GATE-2"]
    assert spec.notes == (
        "Left out of reqs: not in the document's `itemformat` (GATE-6.md); "
        "inactive (GATE-5); non-normative (GATE-4).",
    )


def test_a_document_within_another_is_its_own(tmp_path, document):
    write_doorstop(document / "software", [("SW-1", "", "", "G s")], "markdown", "SW")
    write_doorstop(tmp_path / "old", [("OLD-1", "", "", "G !s")], prefix="OLD")
    (tmp_path / "old" / ".doorstop.skip").touch()
    alone, both = sourced(tmp_path, "reqs"), sourced(tmp_path, "reqs", "reqs/software")
    assert (ids(alone), "reqs/software is a Doorstop document" in alone.notes[0]) == (["GATE-1"], True)
    assert (ids(both), both.notes) == (["GATE-1", "SW-1"], ())
    assert ids(sourced(tmp_path, ".")) == ["GATE-1", "SW-1"]
    assert ids(sourced(tmp_path, {"path": ".", "skip": {"document": "GATE"}})) == ["SW-1"]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("itemformat", ["yaml", "markdown"])
def test_items_in_any_encoding(tmp_path, itemformat, encoding):
    write_doorstop(tmp_path / "reqs", ROWS, itemformat)
    for path in (tmp_path / "reqs").iterdir():
        path.write_bytes(path.read_text("utf-8").replace("\n", "\r\n").encode(encoding))
    assert entries_in(tmp_path, "reqs") == ENTRIES


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("active: true\nltl: !p U q\n", "GATE-2.yml:2: YAML takes a leading `!` for a tag"),
        ("ltl: !p\n", "GATE-2.yml:1: YAML takes a leading `!` for a tag"),
        ("ltl: [a, b]\n", "the formula must be a single value"),
        ("ltl: G a\nltl: G b\n", "GATE-2.yml:2: `ltl` is given twice"),
        ("- a list\n", "one set of keys and values"),
    ],
)
def test_a_formula_that_yaml_would_change_is_refused(tmp_path, document, text, message):
    (document / "GATE-2.yml").write_text(text)
    assert message in complaint(tmp_path, "reqs")


def test_the_errors_of_all_items_come_together(tmp_path, document):
    for number in (2, 3):
        (document / f"GATE-{number}.yml").write_text("ltl: 'G a\n")
    assert [each.location.path.stem for each in errors_of(sourced, tmp_path, "reqs")] == ["GATE-2", "GATE-3"]


def test_an_item_may_not_lead_out_of_the_project(tmp_path, document):
    (tmp_path / "outside.yml").write_text("ltl: G a\n")
    (document / "GATE-2.yml").symlink_to(tmp_path / "outside.yml")
    assert "leads outside the project" in complaint(document, ".")


def test_to_skip_by_a_field_that_no_item_has_yet_is_no_error(tmp_path, document):
    spec = sourced(tmp_path, {"path": "reqs", "skip": {"retired": "yes"}})
    assert (ids(spec), "`retired`" in spec.notes[0]) == (["GATE-1"], True)


def test_a_need_points_to_its_page_while_that_still_has_it(tmp_path):
    needs = [
        {"id": "A", "ltl": "G a", "docname": "part/gate", "doctype": ".rst", "lineno": 3, "tags": ["x y"]},
        {"id": "B", "ltl": "G b", "docname": "part/gate", "doctype": ".rst", "lineno": 1, "title": "Moved"},
        {"id": "C", "ltl": "G c", "docname": "../../../outside", "lineno": 1},
    ]
    (tmp_path / "docs" / "part").mkdir(parents=True)
    (tmp_path / "docs" / "_build").mkdir()
    (tmp_path / "docs" / "part" / "gate.rst").write_text("Gate\n\n.. req:: First\n   :id: A\n")
    (tmp_path / "docs" / "_build" / "needs.json").write_text(as_needs(needs))
    first, second, third = sourced(tmp_path, "docs/_build/needs.json").entries
    assert (first.location.brief, first.tags) == ("gate.rst:3", ("x y",))
    assert (second.location.path.name, second.text, third.location.path.name) == (
        "needs.json",
        "Moved",
        "needs.json",
    )


def test_needs_come_from_the_current_version_with_their_defaults(tmp_path):
    schema = {"properties": {"status": {"default": "draft"}}}
    needs = [{"id": "A", "ltl": "G a", "status": "agreed"}, {"id": "B", "ltl": "G b"}]
    export = json.loads(as_needs(needs, needs_schema=schema, needs_defaults_removed=True))
    export["versions"] = {"0.9": {"needs": {"A": {"id": "A", "ltl": "G old"}}}, **export["versions"]}
    text = json.dumps(export, indent=1)
    (tmp_path / "needs.json").write_text(text)
    [entry] = sourced(tmp_path, {"path": "needs.json", "skip": {"status": "draft"}}).entries
    assert (entry.ltl, text.split("\n")[entry.location.line].strip()) == ("G a", '"ltl": "G a",')
    (tmp_path / "needs.json").write_text(json.dumps(export | {"current_version": "2"}))
    assert "must be one of `0.9`, `1.0`" in complaint(tmp_path, "needs.json")


def test_strictdoc_nests_its_nodes(tmp_path):
    child = {"_NODE_TYPE": "LOW_LEVEL", "MID": "abc", "LTL": "G b", "RELATIONS": [{"TYPE": "Parent"}]}
    nodes = [
        {"_NODE_TYPE": "TEXT", "STATEMENT": 'Of "_NODE_TYPE": "REQUIREMENT".'},
        {"_NODE_TYPE": "REQUIREMENT", "UID": "A", "LTL": "G a", "NODES": [child]},
        {"_NODE_TYPE": "REQUIREMENT", "STATEMENT": "With no id."},
    ]
    text = as_strictdoc([{"_NODE_TYPE": "SECTION", "TITLE": "Gate", "NODES": nodes}])
    (tmp_path / "index.json").write_text(text)
    spec = sourced(tmp_path, "index.json")
    lines = text.split("\n")
    assert [lines[each.location.line].strip() for each in spec.entries] == ['"UID": "A",', '"MID": "abc",']
    assert [lines[each.location.line].strip() for each in spec.warnings] == ['"STATEMENT": "With no id."']


def test_doorstop_looks_into_hidden_folders(tmp_path, document):
    for folder in (".drafts", ".git"):
        (document / folder).mkdir()
        (document / folder / f"GATE-{len(folder)}.yml").write_text("level: 2\nltl: G b\n")
    write_doorstop(tmp_path / ".hidden", [("SW-1", "", "", "G s")], prefix="SW")
    assert ids(sourced(tmp_path, "reqs")) == ["GATE-1", "GATE-7"]
    assert "SW-1" in ids(sourced(tmp_path, "."))


@pytest.mark.parametrize("key", ["active", "normative"])
@pytest.mark.parametrize("value", ["", "n", "y", "null", "''", "0", "True", "yes", "enabled", "2"])
def test_doorstop_takes_all_but_a_few_words_for_false(tmp_path, document, key, value):
    (document / "GATE-2.yml").write_text(f"{key}: {value}\nltl: G b\n")
    assert ("GATE-2" in ids(sourced(tmp_path, "reqs"))) == (value in ("True", "yes", "enabled", "2"))


def test_strictdoc_with_included_documents_and_multiple_choices(tmp_path):
    first, second, third = (
        {"_NODE_TYPE": "REQUIREMENT", "UID": uid, "LTL": "G a", "VARIANT": variant}
        for uid, variant in (("A", "Van, Bus"), ("B", "Van"), ("C", "Car"))
    )
    main = {"TITLE": "Main", "NODES": [first, second, {"_NODE_TYPE": "SECTION", "NODES": [third]}]}
    (tmp_path / "a.json").write_text(json.dumps({"DOCUMENTS": [main, {"TITLE": "Part", "NODES": [third]}]}))
    assert ids(sourced(tmp_path, "a.json")) == ["A", "B", "C"]
    assert ids(sourced(tmp_path, {"path": "a.json", "skip": {"variant": "bus", "document": "Part"}})) == ["B"]
    other = {"TITLE": "Other", "NODES": [third | {"LTL": "G !a"}]}
    (tmp_path / "a.json").write_text(json.dumps({"DOCUMENTS": [main, other]}))
    assert "`C` is already used" in complaint(tmp_path, "a.json")
