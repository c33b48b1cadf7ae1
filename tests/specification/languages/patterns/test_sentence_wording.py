import random
import re
from pathlib import Path

import pytest

from pytest_reqsanity.logic.syntax.parser import FormulaSyntaxError, parse
from pytest_reqsanity.logic.syntax.printer import format_expr
from pytest_reqsanity.logic.traces.evaluate import holds
from pytest_reqsanity.specification.languages.patterns import parse_sentence, sentence_for
from pytest_reqsanity.specification.languages.patterns.catalogue import PATTERNS, SCOPES

from .mutation import mutated
from .traces import boolean, random_trace, trace


def expansion(text, **options):
    sentence = parse_sentence(text, **options)
    return sentence.expand()[0]


@pytest.mark.parametrize(
    "text",
    [
        "Globally, it is always the case that if a & b holds, then x > 1.5 holds after at most 3 time units.",
        "globally it is always the case that if a and b holds then x > 1.5 holds after at most 3 steps",
        "IT IS ALWAYS THE CASE THAT IF a AND b HOLDS THEN x > 1.5 HOLDS AFTER AT MOST 3 STEPS.",
        'Globally, it is always the case that if "a && b" holds then "x > 1.5" holds after at most "3" steps',
        "Globally , it is always the case that if “a ∧ b”"
        " holds, then ‘x > 1.5’ holds after at most 3.0 steps .",
        "Globally,\u00a0it is always\tthe case that\n if 'a' & \"b\""
        " holds, then (x > 1.5) holds after at most wait steps",
    ],
)
def test_punctuation_case_and_quotes_are_free(text):
    assert format_expr(expansion(text, constant={"wait": 3}.get)) == "G(a & b -> F[0..3] (x > 1.5))"


@pytest.mark.parametrize(
    ("text", "formula"),
    [
        ("After a b eventually holds", "!a W (a & F b)"),
        ("After a !b eventually holds", "!a W (a & F !b)"),
        ("Between a or b and c it is never the case that d holds", "G((a | b) & !c & F c -> (!d W c))"),
        ('Between "a and b" and c, it is never the case that d holds', "G((a & b) & !c & F c -> (!d W c))"),
        ('It is never the case that "door open" holds', 'G !"door open"'),
        ('It is never the case that "top speed" > 3 holds', 'G !("top speed" > 3)'),
        ("It is never the case that abs(x - prev(x, 0)) > 3 holds", "G !(abs(x - prev(x, 0)) > 3)"),
        ("It is never the case that F[0..2] a U b holds", "G !(F[0..2] a U b)"),
        ("It is never the case that Tür.offen holds.", "G !Tür.offen"),
        ("It is always the case that once holds", "G once"),
        ("If_a eventually holds", "F If_a"),
        ("Transitions to states in which a holds occur at most once", "!a W (a W G !a)"),
        ("Transitions to states in which a holds occur at most 0 times", "G !a"),
        (
            "It is always the case that if a holds then b eventually holds and is succeeded by x = 1.",
            "G(a -> F(b & X F(x == 1)))",
        ),
    ],
)
def test_finds_the_conditions(text, formula):
    assert format_expr(expansion(text)) == format_expr(parse(formula))


def test_a_declared_name_wins():
    assert (
        format_expr(expansion("After X, G eventually holds", declared={"X", "G"})) == '!"X" W ("X" & F "G")'
    )
    assert parse_sentence('"a-b" eventually holds', declared={"a-b"}).conditions[0].value == "a-b"


def test_conditions_know_their_place():
    text = 'After "a > 1", it is never the case that b or c holds'
    assert [text[each.start : each.end] for each in parse_sentence(text).conditions] == ["a > 1", "b or c"]


@pytest.mark.parametrize(
    ("text", "place", "advice"),
    [
        (
            "Globally, it is always the case that if a holds, then b eventualy holds",
            "eventualy",
            "Globally, it is always the case that if P holds, then S eventually holds.",
        ),
        (
            "Globaly, it is never the case that a holds",
            "Globaly",
            "Globally, it is never the case that P holds.",
        ),
        (
            "After a until b, it is never true that c holds",
            "true",
            "After Q until R, it is never the case that P",
        ),
        ("After a until, it is never the case that b holds", "it", "expected a condition"),
        (
            "It is always the case that a holds at least every 3 laps",
            "laps",
            "`steps`, `time units` or a unit",
        ),
        ("It is always the case that a holds at least every 0.5 steps", "0.5", "whole number"),
        ("It is always the case that once a becomes satisfied it holds for at least 0 steps", "0", "from 1"),
        ("Transitions to states in which a holds occur at most 51 times", "51", "to 50"),
        ("It is never the case that a", "", "ends where `holds` should follow"),
        ("It is never the case that a holds. Or b", "Or", "the end of the sentence"),
        ("It is never the case that a & holds", "&", "must follow"),
        ('It is never the case that "a and" holds', "and", "operator"),
        ('It is never the case that "a holds', '"', "never closed"),
        ("It is never the case that (a holds", "(", "never closed"),
        ("Between a and b and c, d eventually holds", "and b and", "brackets"),
        (
            "It is always the case that if a holds and is succeeded by b, then c eventually holds after d",
            "d",
            "`b` again",
        ),
    ],
)
def test_errors_give_the_place_and_a_way_on(text, place, advice):
    with pytest.raises(FormulaSyntaxError) as caught:
        parse_sentence(text)
    assert text[caught.value.start : caught.value.end] == place
    assert advice in caught.value.message


@pytest.mark.slow
def test_any_text_gives_a_sentence_or_a_located_error():
    rng = random.Random(6)
    wordings = [f"{scope}, {pattern.wording}." for scope in SCOPES.values() for pattern in PATTERNS]
    conditions = ["a", '"b && c"', "(x > 1.5)", "not d", "'e'"]
    parsed = 0
    for _ in range(1500):
        text = re.sub(r"\b[NM]\b", "3", rng.choice(wordings))
        text = mutated(re.sub(r"\b[A-Z]\b", lambda _: rng.choice(conditions), text), rng)
        try:
            format_expr(expansion(text))
            parsed += 1
        except FormulaSyntaxError as error:
            place = error.start, error.end
        else:
            continue
        assert 0 <= place[0] <= place[1] <= len(text), text
    assert 30 < parsed < 1400


@pytest.mark.parametrize(
    "formula",
    [
        *[
            "G p",
            "G !p",
            "F p",
            "!F p",
            "p & !q",
            "!p W s",
            "G F[0..3] p",
            "G(p -> q)",
            "G(p & s -> F(q | t))",
        ],
        *["G(p -> X q)", "G(p -> F[0..1] q)", "G(p -> G[0..2] q)", "G(p -> G q)", "G(p -> O q)"],
    ],
)
def test_a_suggested_sentence_has_the_formulas_meaning(formula):
    rng = random.Random(3)
    original, again = boolean(parse(formula)), boolean(expansion(sentence_for(parse(formula))))
    traces = [trace(random_trace(rng)) for _ in range(200)]
    assert [holds(again, each) for each in traces] == [holds(original, each) for each in traces]


@pytest.mark.parametrize("formula", ["G F p", "F[0..3] p", "G(p -> F[1..2] q)", "G(p -> X[2] q)", "p U q"])
def test_no_sentence_is_offered_where_none_fits(formula):
    assert sentence_for(parse(formula)) is None


def test_a_suggested_sentence_keeps_awkward_names():
    assert format_expr(expansion(sentence_for(parse("G(holds -> F(it & N))")))) == "G(holds -> F(it & N))"


def test_the_manual_lists_every_pattern():
    page = (Path(__file__).parents[4] / "docs" / "patterns.md").read_text(encoding="utf-8")
    for pattern in PATTERNS:
        assert pattern.wording.replace("it is always the case that", "…") + " |" in page
