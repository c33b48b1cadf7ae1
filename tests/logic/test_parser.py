import random
from fractions import Fraction

import pytest

from pytest_reqsanity.logic.lint import lint_precedence
from pytest_reqsanity.logic.syntax.expr import postorder
from pytest_reqsanity.logic.syntax.parser import FormulaSyntaxError, parse
from pytest_reqsanity.logic.syntax.printer import format_expr


def shape(text, **options):
    return [(n.op, len(n.args), n.value, n.bounds) for n in postorder(parse(text, **options))]


@pytest.mark.parametrize(
    ("template", "op", "spellings"),
    [
        ("{} a", "not", "! ~ not ¬ NOT"),
        ("{} a", "G", "G [] □"),
        ("{} a", "F", "F <> ◇"),
        ("{} a", "X", "X ○"),
        ("a {} b", "and", "& && and /\\ ∧ AND"),
        ("a {} b", "or", "| || or \\/ ∨ Or"),
        ("a {} b", "xor", "xor ^"),
        ("a {} b", "->", "-> => implies → ⇒ –> —>"),
        ("a {} b", "<->", "<-> <=> iff ↔ ⇔"),
        ("a {} b", "R", "R V"),
        ("a {} b", "==", "== ="),
        ("a {} b", "!=", "!= ≠"),
        ("a {} b", "<=", "<= ≤"),
        ("a {} b", ">=", ">= ≥"),
        ("a {} b", "-", "- − –"),
        ("{}", "true", "true True TRUE"),
        ("{}", "false", "false False fAlSe"),
    ],
)
def test_spellings(template, op, spellings):
    assert {parse(template.format(each)).op for each in spellings.split()} == {op}


@pytest.mark.parametrize(
    ("text", "bracketed"),
    [
        ("G speed > 3", "G (speed > 3)"),
        ("!a == b", "!(a == b)"),
        ("!a U b", "(!a) U b"),
        ("a U b W c S d", "a U (b W (c S d))"),
        ("a & b U c", "a & (b U c)"),
        ("a | b & c", "a | (b & c)"),
        ("a xor b | c", "a xor (b | c)"),
        ("a xor b -> c", "(a xor b) -> c"),
        ("a -> b <-> c -> d", "a -> (b <-> (c -> d))"),
        ("x - y - 1 < -z * 2 + 3 / 4", "((x - y) - 1) < (((-z) * 2) + (3 / 4))"),
        ("x<-1", "x < (-1)"),
        ("GFX a", "G(F(X a))"),
        ("GF[1..2] a", "G(F[1..2] a)"),
        ("G[]a", "G G a"),
        ("a\n  &\u00a0b\u200b", "a & b"),
    ],
)
def test_grouping(text, bracketed):
    assert shape(text) == shape(bracketed)


def test_chains_are_one_node_unless_bracketed():
    assert len(parse("a & b & c & d").args) == 4
    assert len(parse("(a | b) | c").args) == 2


@pytest.mark.parametrize("text", ["F[2..5] a", "G[2,5] a", "O [2:5] a", "a U[ 2 .. N ] b", "a S[2…5] b"])
def test_bounds(text):
    assert parse(text, constant={"N": 5}.get).bounds == (2, 5)


def test_steps_and_numbers_are_exact():
    assert parse("X[28800] a").bounds == (28800, 28800)
    values = [parse(text).value for text in ("0.1", "-2.50", "1e3", ".5", "007")]
    assert values == [Fraction(1, 10), Fraction(-5, 2), 1000, Fraction(1, 2), 7]


@pytest.mark.parametrize(
    "name", ["FAULT", "GearDown", "gps.ok", "Xu", "abs", "prev", "NOT", "température", "温度", "तापमान", "µ"]
)
def test_names(name):
    assert shape(f"F {name}")[0] == ("name", 0, name, None)


def test_quoted_names():
    names = [parse(text).value for text in ('"G"', "“door – open”", r'"a \"b\" \\"', "cafe\u0301")]
    assert names == ["G", "door – open", 'a "b" \\', "café"]


@pytest.mark.parametrize(
    ("text", "declared", "quoted"),
    [
        ("G(X -> F Y)", {"X", "Y"}, 'G("X" -> F "Y")'),
        ("GF & true", {"GF", "true"}, '"GF" & "true"'),
        ("F gear == F U gear == R", {"F", "R"}, 'F gear == "F" U gear == "R"'),
        ("G T > 3", {"G", "T"}, 'G "T" > 3'),
        ("X U U", {"X", "U"}, '"X" U "U"'),
        ("X - 1 > 0", {"X"}, '"X" - 1 > 0'),
        ("net == 5G", {"5G"}, 'net == "5G"'),
    ],
)
def test_a_declared_name_wins_wherever_a_name_can_stand(text, declared, quoted):
    assert shape(text, declared=declared) == shape(quoted)


def test_spans_include_inner_brackets_only():
    text = " ((a | b) & abs(x) > 1)"
    spans = [text[node.start : node.end] for node in postorder(parse(text))]
    assert spans == ["a", "b", "a | b", "x", "abs(x)", "1", "abs(x) > 1", "(a | b) & abs(x) > 1"]


@pytest.mark.parametrize(
    ("text", "place", "words"),
    [
        ("", "", "empty"),
        ("G(a -> b", "(", "never closed"),
        ("a)", ")", "closes nothing"),
        ("a &", "&", "must follow"),
        ("a & | b", "|", "missing before"),
        ("door open", "open", "double quotes"),
        ("g(a)", "(", "`G`"),
        ("x in {a, b", "x in {a, b", "add `}`"),
        ("x in {}", "}", "missing before"),
        ("(x in {a)", ")", "end with `}`"),
        ("x in {a} == b", "==", "chained"),
        ("a == x in {a}", "in", "chained"),
        ("valve[n]", "[n]", "`valve[2]`"),
        ("min(a)", "min(a)", "min(a, b)"),
        ("F[0..5 parsec] a", "[0..5 parsec]", "the units are"),
        ("F[<=] a", "[<=]", "missing"),
        ("X[2..] a", "[2..]", "X[3]"),
        ("gear == R", "R", '"R"'),
        ("1 < x <= 5", "<=", "chained"),
        ("x > 1,5", ",", "point"),
        ("x > 5ms", "5ms", "units"),
        ("x > 1e999999999", "1e999999999", "exponent"),
        ("F[5..2] a", "[5..2]", "empty"),
        ("F[3] a", "[3]", "F[0..5]"),
        ("X[1..2] a", "[1..2]", "X[3]"),
        ("F[0..1.5] a", "[0..1.5]", "whole number"),
        ("F[-1..2] a", "[-1..2]", "0 or more"),
        ("F[0..N] a", "[0..N]", "`N`"),
        ("F[0..99999999999] a", "[0..99999999999]", "at most"),
        ("a W[0..2] b", "[0..2]", "take a bound"),
        ("F[0..2 a", "[", "never closed"),
        ('a & "b', '"', "never closed"),
        ("ite(a, b)", "ite(a, b)", "ite(c, a, b)"),
        ("prev(x, 1, 2)", "prev(x, 1, 2)", "prev(x, initial)"),
        ("t > 5 °", "°", "degree sign"),
        ("a \x1b", "\x1b", "U+001B"),
    ],
)
def test_errors_have_a_place_and_a_cause(text, place, words):
    with pytest.raises(FormulaSyntaxError) as caught:
        parse(text)
    assert text[caught.value.start : caught.value.end] == place
    assert words in caught.value.message


def test_depth_is_not_bounded_by_recursion():
    text = "X(a & " * 5000 + "b" + ")" * 5000
    assert format_expr(parse(text)) == text


@pytest.mark.parametrize(
    ("text", "reading"),
    [
        ("G a -> F b", "(G a) -> (F b)"),
        ("G !a | b", "(G(!a)) | b"),
        ("G(a -> b & c -> d)", "a -> ((b & c) -> d)"),
        ("a -> b <-> c", "a -> (b <-> c)"),
        ("(G a) -> F b", None),
        ("G F a -> G F b", None),
        ("G a & G b", None),
        ("G(a U b) & !a", None),
        ("a -> (b & c -> d)", None),
        ("a -> (b & c) -> d", None),
    ],
)
def test_likely_slips(text, reading):
    slip = lint_precedence(postorder(parse(text)))
    assert (slip and slip.message.split("`")[1]) == reading


def test_any_text_gives_a_tree_or_a_located_error():
    rng = random.Random(1)
    pieces = [*'ab(()) FGXUYT!&|-<>=[].,"“”\\/*1ée\u0301\0', "->", "[0..2]", "[N]", "prev(", "ite(", " and "]
    pieces += [
        " in {",
        "}",
        "next(",
        "rose(",
        "min(",
        "always ",
        "never ",
        " until ",
        " mod ",
        "<=5 ",
        "[1]",
        "[2..]",
    ]
    parsed = 0
    for _ in range(30_000):
        text = "".join(rng.choices(pieces, k=rng.randint(1, 7)))
        try:
            tree = parse(text, declared=rng.choice([(), {"X", "T", "U"}]), constant={"N": 3}.get)
        except FormulaSyntaxError as error:
            span = error.start, error.end
        else:
            span = tree.start, tree.end
            parsed += 1
            assert shape(format_expr(tree)) == [
                (n.op, len(n.args), n.value, n.bounds) for n in postorder(tree)
            ]
        assert 0 <= span[0] <= span[1] <= len(text), text
    assert parsed > 1000
