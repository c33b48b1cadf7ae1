"""Entries that mean less than they read, and other notations' spellings."""

import json

import pytest

from pytest_reqsanity import parse_specification
from tests.specification.helpers import only_error, readings

RESPONSE = "Globally, it is always the case that if a holds, then b holds after at most"


def text_of(language, *sources, group="requirements", **top_level):
    entries = [{"id": f"R{at}", language: each} for at, each in enumerate(sources, 1)]
    return json.dumps({group: entries, **top_level})


def warnings_of(*arguments, **top_level):
    return [each.message for each in parse_specification(text_of(*arguments, **top_level)).warnings]


def test_fretish_with_no_timing_is_told_once():
    sentences = ["the kiln shall satisfy a", "the kiln shall eventually satisfy a", "in m k shall satisfy a"]
    [warning] = warnings_of("fretish", *sentences)
    assert warning.startswith("R1, R3: with no timing, FRETish means `eventually`")
    assert warnings_of("fretish", *sentences, group="forbidden") == []


@pytest.mark.parametrize(
    ("language", "bare", "said"),
    [
        ("ltl", "G(a -> F[0..3] b)", "G(a -> F[0..3 steps] b)"),
        ("ltl", "G(a -> F<=3 b)", "G(a -> F<=3 steps b)"),
        ("ltl", "G(a -> X[3] b)", "G(a -> X[6 s] b)"),
        ("ltl", "G(a -> G[3..] b)", "G(a -> G[3 ticks..] b)"),
        ("ltl", "G(a -> b U[1..N] c)", "G(a -> b U[1..N steps] c)"),
        ("fretish", "upon a k shall within N satisfy b", "upon a k shall within N ticks satisfy b"),
        ("fretish", "k shall never satisfy persisted(3, a)", "k shall never satisfy persisted(3 steps, a)"),
        ("pattern", f"{RESPONSE} N", f"{RESPONSE} 3 steps"),
    ],
)
def test_a_bound_with_no_unit_beside_a_step(language, bare, said):
    [warning] = warnings_of(language, bare, said, bare, step="2 s", definitions={"N": 3})
    assert warning.startswith("R1, R3: a bound with no unit counts steps of 2 s, so 3 is 6 s.")
    assert warnings_of(language, bare, definitions={"N": 3}) == []


def test_steps_mean_what_a_bare_bound_does_and_are_printed():
    spec = parse_specification(text_of("ltl", "F[2..3 steps] a", "F[2..3] a", "G(a -> F[0..1] b)"))
    assert spec.entries[0].constraint is spec.entries[1].constraint
    assert readings(spec)[0] == "F[2..3 steps] a"
    assert warnings_of("ltl", "G(a -> F[0..1] b)", step="2 s") == []


def test_a_label_is_no_variable():
    [warning] = warnings_of("ltl", "out = always(a -> F b)", "G c", "out = (always[0:2](a)) & G c")
    assert warning.startswith("R1, R3: `out =` looks like a label")
    assert warnings_of("ltl", "ready = F a", "G(ready -> b)") == []
    assert warnings_of("ltl", "ready = a & G b") == []


@pytest.mark.parametrize(
    ("language", "source", "offer"),
    [
        ("ltl", "G(slot' = 1)", "`next(slot)`"),
        ("fretish", "k shall always satisfy slot' = 1", "`next(slot)`"),
        ("ltl", "G(a -> previous b)", "`prev(b)`"),
        ("ltl", "G(x > previous(x))", "`prev(x)`"),
        ("fretish", "k shall always satisfy x > previous x", "`prev(x)`"),
        ("fretish", "k shall always satisfy x > previous(x)", "`prev(x)`"),
        ("ltl", "G(if a then b else c)", "`ite(c, a, b)`"),
        ("ltl", "G((a -> b) else c)", "`ite(c, a, b)`"),
        ("fretish", "k shall always satisfy (if a then b else c)", "`ite(c, a, b)`"),
        ("ltl", "alw_[0,8] (x < 3)", "`G[0..8]`"),
        ("ltl", "G(a -> ev_[1,2] b)", "`F[1..2]`"),
        ("ltl", "a until_[0,2] b", "`U[0..2]`"),
        ("ltl", "alw (x < 3)", "`G`"),
        (
            "pattern",
            "Globally, it is always the case that if a holds for less than 3 steps",
            "meaning differs",
        ),
    ],
)
def test_an_error_offers_our_spelling(language, source, offer):
    assert offer in only_error(text_of(language, source)).message
