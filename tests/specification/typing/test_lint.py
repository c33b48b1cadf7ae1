"""Formulas that load, but hardly say what was meant; and hints for those that do not load."""

import re

import pytest

from pytest_reqsanity import parse_specification
from tests.specification.helpers import document, load, only_error

HEAD = "variables: {a: bool, b: bool, c: bool, n: int, m: int, mode: [idle, run], wanted: [idle, run]}"


@pytest.mark.parametrize(
    ("formula", "meant"),
    [
        ("a -> b", "G(a -> b)"),
        ("(a -> F b)", "G(a -> F b)"),
        ("a -> G b", "G(a -> G b)"),
        ("!a | X b", "G(!a | X b)"),
        ("(a -> b) & (c -> !b)", "G((a -> b) & (c -> !b))"),
        ("a <-> X b", "G(a <-> X b)"),
        ("H(n != 7)", "G(n != 7)"),
        ("H a & G b", "G a & G b"),
        ("!O a", "!F a"),
        ("a -> O b", "G(a -> O b)"),
        ("abs(n - prev(n)) <= 2", "G(abs(n - prev(n)) <= 2)"),
        ("G(X(a) == b)", "G((X a) == b)"),
        ("G(F(a) != b)", "G((F a) != b)"),
        ("G(X(n) == n + 1)", "G X(n == prev(n) + 1)"),
        ("G(X n - n <= 1)", "G X(n - prev(n) <= 1)"),
        ("G(a -> X(mode) == wanted)", "G(a -> X(mode == prev(wanted)))"),
        ("G(Y(n) < m)", "G(prev(n) < m)"),
    ],
)
def test_a_warning_gives_the_formula_that_was_probably_meant(formula, meant):
    [warning] = load(formula, head=HEAD).warnings
    assert re.search("you probably mean `(.*?)`", warning.message)[1] == meant
    assert load(meant, head=HEAD).warnings == ()


@pytest.mark.parametrize(
    "formula",
    [
        "!a & n == 0",
        "a | b",
        "a <-> n > 4",
        "mode == idle & X mode == run",
        "G[0..0](a -> b)",
        "Z false -> a",
        "F a -> (!b U a)",
        "true -> G a",
        "a -> G(b -> F c)",
        "!a W b",
        "(b R !a) & G(b -> F a)",
        "G(!a & X a -> X b) & (a -> b)",
        "G(a -> H b)",
        "G(X(a == b))",
        "G(a -> X(mode) == run)",
        "G(a -> X n <= m)",
        "G(X n == prev(n) + 1)",
        "G(n) <= m",
    ],
)
def test_a_sound_formula_draws_none(formula):
    assert load(formula, head=HEAD).warnings == ()


def test_forbidden_and_existential_entries_and_definitions():
    spec = parse_specification(
        """
        definitions: {latched: X(q) == d}
        requirements:
          - {id: SOME, ltl: a -> b, quantifier: exists}
          - {id: LATCH, ltl: G(latched & (q | d))}
        forbidden: [{id: BAD, ltl: a & b}, {id: EVER, ltl: F(a & !b)}]
        variables: {a: bool, b: bool, q: bool, d: bool}
        """
    )
    assert [re.search("mean `(.*?)`", each.message)[1] for each in spec.warnings] == [
        "(X q) == d",
        "F(a & b)",
    ]


@pytest.mark.parametrize(
    ("formula", "words"),
    [
        ("G(x in (1, 2))", "`x in {a, b}`"),
        ("G(mode == {idle, run})", "`x in {a, b}`"),
        ("G(next n == n + 1)", "`next(t)`"),
        ("globally a & b", "all that it covers"),
        ("G(a unless b)", "`a` and `unless`"),
        ("G(mode is idle)", "`mode` and `is`"),
        ("G(a ? b : c)", "`?` cannot stand"),
        ("G(n² > 4)", "cannot stand"),
        ("G(n > 5 s)", "no units"),
    ],
)
def test_no_hint_turns_an_operator_into_a_name_or_another_operator(formula, words):
    message = only_error(document(formula, head=HEAD)).message
    assert words in message
    assert not re.search("quotes|did you mean", message)
