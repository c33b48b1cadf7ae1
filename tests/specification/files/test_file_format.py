from fractions import Fraction
from pathlib import Path

import pytest

from pytest_reqsanity import extend_specification, parse_specification
from pytest_reqsanity.logic.syntax.printer import format_expr
from pytest_reqsanity.logic.variables import OTHER_VALUE, variable
from pytest_reqsanity.specification.errors import Location, NotASpecificationError
from pytest_reqsanity.specification.loader import read_formula
from tests.specification.helpers import document, errors_of, load, only_error, readings, underlined

EVERYTHING = """\
name: Pump
meta: {owner: plant, revisions: [1.10, on]}
variables:
  pump: [on, off]
  level: {type: real, role: input, min: -0.5, max: 80}
  dry: {type: bool, role: input}
  starts: int
definitions:
  low: level < 18
forbidden:
  - id: BAD-1
    ltl: F G pump == on
assumptions:
  - id: ENV-1
    ltl: G F !dry
requirements:
  - id: P-1
    text: A low tank is filled.
    ltl: G(low -> F[0..5] pump == on)
    tags: [safety]
    waive: {redundancy: Kept for the audit.}
    meta: {source: 4.2}
  - id: P-2
    pattern: Globally, it is never the case that dry and low holds.
  - id: P-3
    quantifier: exists
    ltl: F starts > 0
  - id: P-4
    text: The pump is quiet.
checks: {vacuity: warn, realizability: off}
coverage: {paths: 0, signals: 87.5}
candidates:
  - G(dry -> pump == off)
  - pattern: Globally, it is always the case that low holds.
"""


def test_every_key():
    spec = parse_specification(EVERYTHING, Path("pump.req.yaml"))
    assert (spec.name, spec.meta) == ("Pump", {"owner": "plant", "revisions": ["1.10", "on"]})
    assert [entry.id for entry in spec.entries] == ["BAD-1", "ENV-1", "P-1", "P-2", "P-3", "P-4"]
    assert [entry.group for entry in spec.entries[:3]] == ["forbidden", "assumptions", "requirements"]
    assert spec.variables["pump"].values == ("on", "off")
    assert spec.variables["level"] is variable("level", "real", (), Fraction(-1, 2), 80)
    assert spec.inputs == {"level", "dry"}
    assert spec.checks == {"vacuity": "warn", "realizability": "off"}
    assert spec.coverage == {"paths": 0, "signals": 87.5}
    first = spec.entry("P-1")
    assert first.location == Location(Path("pump.req.yaml"), 17, 5)
    assert (first.text, first.tags, first.meta) == ("A low tank is filled.", ("safety",), {"source": "4.2"})
    assert first.waivers == {"redundancy": "Kept for the audit."}
    assert spec.entry("P-2").constraint is load("G !(dry & low)", head=HEAD).entries[0].constraint
    assert not spec.entry("P-3").is_universal
    assert not spec.entry("P-4").is_formalised
    assert [format_expr(each.expr) for each in spec.candidates] == ["G(dry -> pump == off)", "G low"]
    assert spec.warnings == ()


HEAD = EVERYTHING[: EVERYTHING.index("forbidden:")]


@pytest.mark.parametrize(
    ("before", "after", "place", "words"),
    [
        ("checks:", "check:", "check", "did you mean `checks`"),
        ("    ltl: G F", "    formula: G F", "formula", "did you mean `ltl`"),
        ("starts: int", "starts: integer", "integer", "did you mean `int`"),
        ("starts: int", "starts: {role: input}", "{role: input}", "needs a type"),
        ("starts: int", "starts: {type: int, max: 1.5}", "1.5", "whole"),
        ("starts: int", "starts: int\n  starts: real", "starts", "already declared"),
        ("min: -0.5", "min: 81", "81", "above `max`"),
        ("min: -0.5", "min: nan", "nan", "a number"),
        ("bool, role", "bool, min: 0, role", "0", "only `int` and `real`"),
        ("[on, off]", "[on, off, on]", "on", "twice"),
        ("[on, off]", "[]", "[]", "list of 1 to"),
        ("  low:", "  dry: true\n  low:", "dry", "already a variable"),
        ("id: P-3", "id: ENV-1", "ENV-1", "already used at <string>:14"),
        ("- id: P-4\n    text", "- text", "text: The pump is quiet.", "no `id`"),
        ("    text: The pump is quiet.\n", "", "id: P-4", "says nothing"),
        ("ltl: G F !dry", "ltl: G F !dry\n    ltl: dry", "ltl", "twice"),
        ("ltl: G F !dry", "ltl: G F !dry\n    pattern: x", "x", "both"),
        ("ltl: G F !dry", "ltl: ''", "''", "empty"),
        ("id: BAD-1", "id: BAD-1\n    quantifier: exists", "exists", "under `requirements`"),
        ("quantifier: exists", "quantifier: exist", "exist", "did you mean `exists`"),
        ("quantifier: exists", "quantifier: exists\n    waive: {vacuity: x}", "x", "no vacuity check"),
        ("Kept for the audit.", "''", "''", "needs a reason"),
        ("{redundancy: Kept for the audit.}", "redundancy", "redundancy", "a check and a reason"),
        ("{redundancy: Kept", "{consistency: Kept", "consistency", "`redundancy`, `vacuity`"),
        ("vacuity: warn", "vacuity: loud", "loud", "`error`, `warn`, `off`"),
        *[("87.5", bad, bad, "0 to 100") for bad in ("101", "-1", "nan", ".nan", "inf", "1e999")],
        ("  - G(dry ->", "  - G(dyr ->", "dyr", "did you mean `dry`"),
        ("that dry and low", "that dry and loww", "loww", "did you mean `low`"),
    ],
)
def test_one_mistake_gives_one_located_error(before, after, place, words):
    assert before in EVERYTHING
    error = only_error(EVERYTHING.replace(before, after))
    assert underlined(error) == place
    assert words in error.message


def test_all_errors_come_at_once_in_the_order_of_the_file():
    text = EVERYTHING.replace("G F !dry", "[] <> dry").replace("tags", "tag").replace("F starts", "F (starts")
    errors = errors_of(parse_specification, text.replace("F G pump", "F G pmp").replace("87.5", "870"))
    assert [underlined(error) for error in errors] == ["pmp", "[] <> dry", "tag", "(", "870"]


@pytest.mark.parametrize(
    "text", ["", "- a\n- b", "name: x\ndependencies: [numpy]", "a: !Ref b\na: c", "word"]
)
def test_other_tools_files_are_told_apart(text):
    with pytest.raises(NotASpecificationError):
        parse_specification(text)


@pytest.mark.parametrize("text", ["requirements:", "requirments:\n- {id: a, ltl: b}", "a: [", "include: []"])
def test_a_broken_specification_is_never_taken_for_another_tools(text):
    with pytest.raises(Exception, match="<string>:1") as caught:
        parse_specification(text)
    assert not isinstance(caught.value, NotASpecificationError)


def test_extending_checks_entries_like_those_of_a_file():
    spec = parse_specification(EVERYTHING)
    marker = object()
    more = [{"id": 7, "ltl": "G(low -> alarm)", "tags": ("db",), "meta": marker}]
    extended = extend_specification(spec, more, group="assumptions", variables={"alarm": "bool"})
    assert extended.entries[:-1] == spec.entries
    assert (extended.entry("7").group, extended.entry("7").meta) == ("assumptions", marker)
    assert format_expr(extended.entry("7").expr, expand=True) == "G(level < 18 -> alarm)"
    assert (extended.checks, extended.inputs, extended.name) == (spec.checks, spec.inputs, "Pump")
    errors = errors_of(extend_specification, spec, [{"id": "P-1", "ltl": "dry"}, {"id": "N", "ltl": "F wet"}])
    assert "already used" in errors[0].message
    assert underlined(errors[1]) == "wet"


def test_extending_infers_types_again():
    spec = load("G a -> mode == idle")
    extended = extend_specification(spec, [{"id": "N", "ltl": "F mode == run"}], variables={"n": "int"})
    assert extended.variables["mode"].values == ("idle", "run", OTHER_VALUE)
    assert extended.variables["mode"] in extended.entry("R1").constraint.variables
    assert extended.warnings == spec.warnings != ()
    assert extend_specification(extended, [{"id": "M", "ltl": "n > 1"}]).variables["n"].kind == "int"


def test_reading_a_formula_against_a_specification():
    spec = parse_specification(EVERYTHING)
    assert format_expr(read_formula(spec, "F low"), expand=True) == "F(level < 18)"
    assert underlined(errors_of(read_formula, spec, "F wet")[0]) == "wet"
    assert "not declared" in errors_of(read_formula, load("a"), "b")[0].message
    assert format_expr(read_formula(load("a", head="definitions: {unused: z}"), "X a")) == "X a"


def test_slips_are_located_warnings():
    spec = parse_specification(document("x & (G a -> F b)"))
    assert readings(spec) == ["x & ((G a) -> F b)"]
    assert [underlined(warning) for warning in spec.warnings] == ["G a -> F b"]
