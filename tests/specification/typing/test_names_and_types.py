import pytest

from pytest_reqsanity.logic.syntax.expr import postorder
from pytest_reqsanity.logic.syntax.printer import format_expr
from pytest_reqsanity.logic.variables import OTHER_VALUE
from tests.specification.helpers import document, load, only_error, readings, underlined

DECLARED = """\
variables:
  a: bool
  idle: bool
  x: real
  n: int
  mode: [idle, run]
  wanted: [run, idle]
  gear: [R, 1, 1.10, -2, true, null]
  door-open: bool"""


@pytest.mark.parametrize(
    ("formulas", "kinds"),
    [
        (["x > 3 -> a"], {"x": "real", "a": "bool"}),
        (["x == y", "z == y", "z == 1"], {"x": "real", "y": "real", "z": "real"}),
        (["x < y"], {"x": "real", "y": "real"}),
        (["mode == idle", "prev(mode, off) != run"], {"mode": "enum"}),
        (["mode == ite(a, idle, run)"], {"mode": "enum", "a": "bool"}),
        (["a == b", "F a"], {"a": "bool", "b": "bool"}),
        (["a == true", "b == prev(b)"], {"a": "bool", "b": "bool"}),
        (
            ["FAULT & OK & GO & X1 & status == Go"],
            {"status": "enum"} | dict.fromkeys(["FAULT", "OK", "GO", "X1"], "bool"),
        ),
        (['"Fb"'], {"Fb": "bool"}),
    ],
)
def test_inferred_types(formulas, kinds):
    assert {name: each.kind for name, each in load(*formulas).variables.items()} == kinds


def test_an_inferred_enumeration_may_have_further_values():
    assert load("mode == run", "mode != idle").variables["mode"].values == ("idle", "run", OTHER_VALUE)


@pytest.mark.parametrize(
    ("formulas", "word", "reading"),
    [(["mode == idle", "F mode"], "idle", "a Boolean variable"), (["out == inp", "F inp"], "inp", "a value")],
)
def test_doubtful_inferences_draw_a_warning(formulas, word, reading):
    [warning] = load(*formulas).warnings
    assert underlined(warning) == word
    assert f"is read as {reading}" in warning.message


@pytest.mark.parametrize(
    ("formula", "place", "words"),
    [
        ("G(a -> Fb)", "Fb", '`F b` with the space, or, for the name, declare it or write `"Fb"`'),
        ("GFready & ready", "GFready", "`GF ready`"),
        ("Ya", "Ya", "`Y a`"),
        ("aUb", "aUb", "`a U b`"),
        ("x & x > 1", "x", "is a number"),
    ],
)
def test_errors_without_declarations(formula, place, words):
    error = only_error(document(formula))
    assert underlined(error) == place
    assert words in error.message


@pytest.mark.parametrize(
    ("formula", "values"),
    [
        ("idle -> mode == idle", ["idle"]),
        ("run != mode", ["run"]),
        ("mode == prev(wanted, idle)", ["idle"]),
        ("gear == R | gear == 1 | gear == 1.10 | gear == -2 | gear == 1.0", ["R", "1", "1.10", "-2", "1"]),
        ("true -> gear == true | gear == null | gear == TRUE", ["true", "null", "true"]),
    ],
)
def test_values_of_enumerations(formula, values):
    tree = load(formula, head=DECLARED).entries[0].expr
    assert [node.value for node in postorder(tree) if node.op == "value"] == values


@pytest.mark.parametrize(
    ("formula", "place", "words"),
    [
        ("G b", "b", "not declared"),
        ("Fa", "Fa", "`F a`"),
        ("G run", "run", "== run"),
        ("mode == rnu", "rnu", "did you mean `run`"),
        ("gear == 4", "4", "not a value of `gear`"),
        ("mode == gear", "gear", "a value of `mode` is needed"),
        ("mode < x", "mode", "no order"),
        ("F mode", "mode", "mode == idle"),
        ("a + 1 > 0", "a", "a number is needed"),
        ("a == 1", "1", "a condition is needed"),
        ("prev(x, a) > 1", "a", "a number is needed"),
        ("ite(x, 1, 2) > n", "x", "a condition is needed"),
        ("F door-open", "door-open", '"door-open"'),
        ("G(x * n > 1)", "x * n", "linear"),
        ("x / (2 - 2) > 1", "x / (2 - 2)", "zero"),
    ],
)
def test_errors_with_declarations(formula, place, words):
    error = only_error(document(formula, head=DECLARED))
    assert underlined(error) == place
    assert words in error.message


def test_definitions_are_formulas_terms_constants_and_values():
    head = """\
variables: {x: real, mode: [idle, run], a: bool}
definitions:
  soon: F[2..LATEST] idle
  LATEST: 2 * BASE
  BASE: 5
  idle: mode == idle
  margin: x - BASE
  working: run"""
    spec = load("G(margin * 2 > 0 -> soon)", "X[BASE] mode == working", head=head)
    assert readings(spec) == ["G((x - 5) * 2 > 0 -> F[2..10] (mode == idle))", "X[5] (mode == run)"]
    assert format_expr(spec.entries[0].expr) == "G(margin * 2 > 0 -> soon)"


def test_each_use_of_a_definition_is_an_occurrence_with_its_own_place():
    tree = load("cold U cold", head="definitions: {cold: t < 18}").entries[0].expr
    assert [(node.start, node.end) for node in postorder(tree) if node.op == "variable"] == [(0, 4), (7, 11)]


@pytest.mark.parametrize(
    ("definitions", "words"),
    [
        ("{d: e & a, e: X f, f: '!e'}", "e -> f -> e"),
        ("{d: d}", "d -> d"),
        ("{d: 'X[d] a'}", "d -> d"),
        ("{d: e, e: a &}", "the definition of `e`"),
        ("{d: e > 1, e: x * x}", "the definition of `e`: this multiplies"),
        ("{d: a, unused: nowhere}", "`nowhere` is not declared"),
    ],
)
def test_a_faulty_definition_is_reported_once(definitions, words):
    head = f"variables: {{a: bool, x: int}}\ndefinitions: {definitions}"
    assert words in only_error(document("G d", "F d", head=head)).message
