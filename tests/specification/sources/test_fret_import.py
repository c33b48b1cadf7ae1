import json

import pytest

from pytest_reqsanity.logic.syntax.parser import parse
from pytest_reqsanity.logic.syntax.printer import format_expr
from pytest_reqsanity.specification.errors import SpecificationError
from pytest_reqsanity.specification.sources.conversion import import_file

from .helpers import convert, export, requirement, signal


def translate(tmp_path, variables=(), **semantics):
    return convert(tmp_path, export([requirement("A", **semantics)], variables))


@pytest.mark.parametrize(
    ("key", "theirs", "ours"),
    [
        ("ftInfAUExpanded", "(G (((a & b) & c) -> (X (x = -1.0))))", "G(a & b & c -> X(x == -1))"),
        ("ftInfAUExpanded", "((G[0,5] a) | (G a))", "G[0..5] a"),
        ("ftInfAUExpanded", "(G[<3] a) & (F[<=2+1] b) & (F[=4] c)", "G[0..2] a & F[0..3] b & F[4..4] c"),
        ("ftInfAUExpanded", "((b | c) V (a | (b | c)))", "a W (b | c)"),
        ("ftInfAUExpanded", "(गति ≥ –1)", "गति >= -1"),
        ("ftInfAUExpanded", "((a U b) | (G a))", "a W b"),
        ("ftInfAUExpanded", "(b V (a | c))", "b R (a | c)"),
        ("ftInfAUExpanded", "((a U[1,2] b) | (G a))", "(a U[1..2] b) | G a"),
        ("ftInfAUExpanded", "(G ((! (a & b)) | (X c)))", "G(a & b -> X c)"),
        ("ftInfAUExpanded", "a -> b -> c <-> d", "(a -> (b -> c)) <-> d"),
        ("ftInfAUExpanded", "(G (x <= T * 2))", 'G(x <= "T" * 2)'),
        ("ftInfAUExpanded", "(G (FTP | preBool(TRUE,a)))", "G(FTP | prev(a, true))"),
        ("ftInfAUExpanded", "(absReal(preReal(0.0,x) - x) <= 10.0)", "G[0..0] abs(prev(x, 0) - x) <= 10"),
        ("ftInfAUExpanded", "(a -> b)", "G[0..0](a -> b)"),
        ("ftInfAUExpanded", "(maxInt(x,1) > minReal(y,2))", "ite(x >= 1, x, 1) > ite(y <= 2, y, 2)"),
        ("ftInfAUExpanded", "(G persisted(2,a))", "G(H[0..2] a & Y[2] true)"),
        ("ftInfAUExpanded", "(G occurred(1,3,a))", "G O[1..3] a"),
        ("ftInfAUExpanded", "(persists(2,a) & occurs(3,b))", "G[0..2] a & F[0..3] b"),
        ("ftInfAUExpanded", "(G prevOcc(a,b))", "G Z !(!a S (a & !b))"),
        ("ftInfAUExpanded", "(G nextOcc(a,b))", "G X(!a W (a & b))"),
        ("ftExpanded", "(LAST V (a -> (LAST | (X b))))", "G(a -> X b)"),
        ("ftExpanded", "((! LAST) U a)", "F a"),
        ("ftExpanded", "((F[<=3] a) | (F[<3] LAST))", "F[0..3] a"),
        ("ftExpanded", "((b V (a | b)) | (LAST V a))", "a W b"),
        ("ft", "(LAST V <b><i>(x &lt; 1 &notify & y<b)</i></b>)", "G(x < 1 & notify & y < b)"),
        ("ptExpanded", "(H ((a & (Z (! a))) -> b))", "G(a & Z !a -> b)"),
        ("pt", "(O a)", "G F O a"),
        ("pt", "(H (a SI b))", "G(a S (a & b))"),
    ],
)
def test_formulas(tmp_path, key, theirs, ours):
    assert translate(tmp_path, **{key: theirs}).formulas == {"A": format_expr(parse(ours))}


def test_prefers_the_infinite_trace_formula(tmp_path):
    assert translate(tmp_path, ftInfAUExpanded="a", ftExpanded="b", ptExpanded="(H c)").formulas == {"A": "a"}


def test_a_scoped_look_back_comes_from_the_past_time_formula(tmp_path):
    scoped = {"scope": {"type": "in"}, "ftInfAUExpanded": "(G (m -> occurred(1,a)))"}
    past = "(H (m -> (a | ((Y m) & (Y a)))))"
    assert translate(tmp_path, ptExpanded=past, **scoped).formulas == {"A": "G(m -> a | (Y m & Y a))"}
    assert "depends on the scope" in translate(tmp_path, **scoped).imported.untranslated["A"]


@pytest.mark.parametrize(
    ("semantics", "reason"),
    [
        ({}, "not formalised"),
        ({"ft": "(G (x * y > 0))"}, "multiplies two variables"),
        ({"ft": "(G (x ^ 2 > 0))"}, "linear"),
        ({"ft": "(G (sin(x) > 0))"}, "`sin`"),
        ({"ft": "(G (2 / n > 0))"}, "linear"),
        ({"ft": "(G (a"}, "never closed"),
        ({"ft": "(LAST V (LAST -> a))", "pt": "a", "timing": "finally"}, "never ends"),
        ({"ft": "(LAST V (LAST -> a))"}, "end of a trace"),
        ({"ftInfAUExpanded": "TRUE", "pt": "a"}, "demands nothing"),
        ({"ftInfAUExpanded": "(G (c -> TRUE))", "timing": "finally"}, "never ends"),
        (
            {"ftInfAUExpanded": "(F m) | (G !m)", "timing": "finally", "scope": {"type": "after"}},
            "never ends",
        ),
        ({"ft": "(G a)", "probability": "bound"}, "probabilistic"),
    ],
)
def test_what_cannot_be_translated_keeps_its_text(tmp_path, semantics, reason):
    imported, spec = translate(tmp_path, [signal("n", "Input", "integer")], **semantics)
    assert reason in imported.untranslated["A"]
    assert (spec.entry("A").text, spec.entry("A").is_formalised) == ("The text of A", False)


def test_keeps_types_roles_and_internal_variables(tmp_path):
    variables = [
        signal("a", "Input", "boolean"),
        signal("n", "Input", "unsigned integer"),
        signal("x", "Output", "single"),
        signal("open", "Input", ""),
        signal("top", "Internal", "integer", "3"),
        signal("rise", "Internal", "double", "0.0 -> x - pre x"),
        signal("was", "Internal", "boolean", "true -> pre (not a or n <> 1)"),
        signal("busy", "Mode", "boolean", modeRequirement="a and n > top"),
        {"project": "lift", "component_name": "door", "variable_name": "port", "dataType": ["double"]},
    ]
    _, spec = translate(tmp_path, variables, ft="(G ((busy & was & open) -> (rise > 0)))")
    assert {name: each.kind for name, each in spec.variables.items()} == {
        **{"a": "bool", "n": "int", "x": "real", "open": "bool"}
    }
    assert (spec.inputs, spec.variables["n"].minimum) == ({"a", "n", "open"}, 0)
    assert format_expr(spec.entry("A").expr, expand=True) == format_expr(
        parse("G((a & n > 3) & prev(!a | n != 1, true) & open -> ite(Z false, 0, x - prev(x)) > 0)")
    )


def test_guessed_types_are_named(tmp_path):
    outcome = translate(tmp_path, ft="(G (a & (a = b) & (x = y) & (z > 1)))")
    kinds = {name: each.kind for name, each in outcome.spec.variables.items()}
    assert kinds == {"a": "bool", "b": "bool", "x": "real", "y": "real", "z": "real"}
    assert "no type for a, b, x, y, z" in outcome.notes


def test_a_variable_with_a_role_but_no_type_is_not_called_an_output(tmp_path):
    outcome = translate(tmp_path, [signal("a", "Input", "")], ft="(G (a -> b))")
    assert outcome.spec.inputs == {"a"}
    assert [note.split(".")[0] for note in outcome.imported.notes if "an output" in note] == [
        "The source gives no type for b"
    ]
    assert "no type for a." in outcome.notes


def test_roles_and_types_are_read_in_any_letter_case(tmp_path):
    spec = translate(tmp_path, [signal("n", "input", "Integer")], ft="(G (n > 3))").spec
    assert (spec.inputs, spec.variables["n"].kind) == ({"n"}, "int")


def test_a_latch_becomes_a_variable_with_an_entry(tmp_path):
    outcome = translate(tmp_path, [signal("l", "Internal", "boolean", "a or (false -> pre l)")], ft="(F l)")
    assert outcome.formulas == {"A": "F l", "l-definition": "G(l <-> a | prev(l, false))"}
    assert outcome.imported.entry_count == 1


@pytest.mark.parametrize("assignment", ["x * x", "0.0 -> pre bad * x", "sqrt(x)", "x +"])
def test_a_lost_definition_takes_its_users_along(tmp_path, assignment):
    variables = [
        signal("bad", "Internal", "double", assignment),
        signal("big", "Internal", "boolean", "bad > 1"),
    ]
    outcome = convert(tmp_path, export([requirement("A", ft="big"), requirement("B", ft="x > 1")], variables))
    assert outcome.formulas == {"A": None, "B": "x > 1"}
    assert "`bad`" in outcome.imported.untranslated["A"]
    assert "`big` is left out" in outcome.notes


def test_ids_and_prose(tmp_path):
    records = [
        requirement(reqid, ft="a") for reqid in ("1.10", "x_assumption", "Assumption", "1.10", "", "1.10-2")
    ]
    records[0] |= {
        "rationale": "Line one\nno: # two",
        "parent_reqid": "007",
        "fulltext": "! within 2 seconds",
    }
    outcome = convert(tmp_path, json.dumps(records))
    assert [(entry.id, entry.group) for entry in outcome.spec.entries] == [
        ("x_assumption", "assumptions"),
        ("Assumption", "assumptions"),
        *[(each, "requirements") for each in ("1.10", "1.10-3", "R5", "1.10-2")],
    ]
    first = outcome.spec.entry("1.10")
    assert (first.text, first.meta) == (
        "! within 2 seconds",
        {"rationale": "Line one no: # two", "parent": "007"},
    )
    for subject in ("is now 1.10-3", "by their position", "units of time"):
        assert subject in outcome.notes


def test_each_component_gets_a_safe_file_name(tmp_path):
    components = [("door", "lift"), ("door", "tram"), ("Motor", "lift"), ("motor", "lift"), ("../_x", "lift")]
    path = tmp_path / "export.json"
    path.write_text(export([requirement("A", *each, ft="a") for each in components]))
    names = [each.file_name.removesuffix(".req.yaml") for each in import_file(path)]
    assert names == ["lift-door", "tram-door", "Motor", "motor-2", "x"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"requirements":\n [}', "door.txt:2:3: this is not valid JSON"),
        ('{"name": "a package"}', "not a FRET export"),
        ('[{"a": 1}]', "not a FRET export"),
        ('{"a":' * 100_000, "not a FRET export|not valid JSON"),
        ('{"requirements": []}', "no requirements"),
    ],
    ids=["broken", "object", "list", "deep", "empty"],
)
def test_other_json_is_refused(tmp_path, text, message):
    with pytest.raises(SpecificationError, match=message):
        convert(tmp_path, text)


@pytest.mark.parametrize(
    ("declared", "mapped", "name"),
    [
        ("bus.level", "bus_DOT_level", "bus.level"),
        ("bus_DOT_level", "bus_DOT_level", "bus.level"),
        ("load%", "load_PRC_", "load%"),
        ('"tank level-2"', "_DQT_tank_SPC_level_HYP_2_DQT_", "tank level-2"),
        ("LOW_RPM_LIMIT", "LOW_RPM_LIMIT", "LOW_RPM_LIMIT"),
    ],
)
def test_a_name_with_special_characters_keeps_its_role_and_type(tmp_path, declared, mapped, name):
    _, spec = translate(
        tmp_path, [signal(declared, "Input", "integer")], ftInfAUExpanded=f"(G ({mapped} > 3))"
    )
    assert ({name: each.kind for name, each in spec.variables.items()}, spec.inputs) == (
        {name: "int"},
        {name},
    )
