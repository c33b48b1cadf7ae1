import pytest

from pytest_reqsanity.logic.normal.lowering import lower
from pytest_reqsanity.logic.rules import Polarity, find_conditions, find_polarities, find_triggers, is_atom
from pytest_reqsanity.logic.syntax.printer import format_expr
from tests.support.specs import spec_of

SIGNS = {Polarity.POSITIVE: "+", Polarity.NEGATIVE: "-", Polarity.MIXED: "±"}


def tree(text):
    return spec_of({"id": "R", "ltl": text}).entries[0].expr


def signed(polarities):
    return [f"{SIGNS[polarity]} {format_expr(node)}" for node, polarity in polarities]


@pytest.mark.parametrize(
    "text", ["G(a -> X b)", "G(!a | X b)", "G(X b | !a)", "G !(a & !X b)", "!F(a & !X b)"]
)
def test_every_spelling_of_a_rule_has_the_same_parts(text):
    [trigger] = find_triggers(tree(text))
    assert format_expr(trigger.expr) == "a"
    assert [lower(each) for each in trigger.responses] == [lower(tree("X b"))]
    assert lower(trigger.never_fires) is lower(tree("G !a"))


def test_nested_rules_have_an_outer_trigger_and_a_whole_one():
    triggers = find_triggers(tree("G(a -> (b -> (c -> d)))"))
    assert [format_expr(each.expr) for each in triggers] == ["a", "a & b & c"]


@pytest.mark.parametrize("text", ["G a", "G !(a & b)", "G((a -> b) & c)", "G(a <-> b)"])
def test_a_formula_that_does_not_say_what_sets_it_off_has_no_trigger(text):
    assert find_triggers(tree(text)) == ()


@pytest.mark.parametrize(
    ("text", "conditions"),
    [
        ("X(b & c) | F d", ["+ b", "+ c", "+ d"]),
        ("b | c", ["+ b | c"]),
        ("!F(b & c)", ["- b & c"]),
        ("(b & c) U d", ["+ b", "+ c", "+ d"]),
        ("b -> X c", ["- b", "+ c"]),
        ("b <-> X c", ["± b", "± c"]),
        ("X(rose(b) & O c)", ["+ rose(b)", "+ O c"]),
    ],
)
def test_the_conditions_of_a_response(text, conditions):
    assert signed(find_conditions(tree(text)).items()) == conditions


def test_a_forbidden_behaviour_turns_each_polarity():
    assert signed(find_conditions(tree("F(b & X !c)"), Polarity.NEGATIVE).items()) == ["- b", "- !c"]


@pytest.mark.parametrize(
    ("text", "atoms"),
    [
        ("G(a & !b -> c W n > 1)", ["- a", "+ b", "+ c", "+ n > 1"]),
        ("(a -> b) -> c", ["+ a", "- b", "+ c"]),
        ("a xor (b & c)", ["± a", "± b", "± c"]),
    ],
)
def test_the_polarity_of_each_atom(text, atoms):
    polarities = find_polarities(tree(text), stop_at=is_atom)
    assert signed(each for each in polarities.items() if is_atom(each[0])) == atoms
