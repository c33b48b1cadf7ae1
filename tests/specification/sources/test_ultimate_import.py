import pytest

from pytest_reqsanity.logic.traces.evaluate import holds
from tests.specification.languages.patterns.traces import trace

from .helpers import ULTIMATE, convert

UNKNOWN = """\
CONST WHOLE IS 2
CONST REAL IS 2.0
Input a IS bool
Input n IS int
Input mode IS ENUM_INT
Input x IS unknown
Input y IS unknown
"""


def test_keeps_declarations_constants_and_sentences(tmp_path):
    outcome = convert(tmp_path, ULTIMATE)
    assert {name: each.kind for name, each in outcome.spec.variables.items()} == {
        **{"pressed": "bool", "speed": "real", "open": "bool"}
    }
    assert outcome.spec.inputs == {"pressed"}
    assert outcome.spec.entry("D2_0").pattern.endswith('at least every "LIMIT" time units')
    assert outcome.formulas["D1_0"] == "G(pressed & speed > -1.5 -> open)"
    assert "F[0..3]" in outcome.formulas["D2_0"]
    [note] = outcome.imported.notes
    assert "continuous" in note


@pytest.mark.parametrize(
    ("body", "formula"),
    [
        ('"!a == a" holds', "G((!a) == a)"),
        ('"a ==> max(n, LOW) ≥ 1" holds', "G(a -> max(n, LOW) >= 1)"),
        ('"n / 2.0 > 1" holds', "G(n / 2 > 1)"),
        ('"a" holds at least every 2 msec', "G F[0..2 ms] a"),
        ('"a" holds at least every "5.0" time units', "G F[0..5] a"),
        ('"a" /* a remark\n over lines */ holds', "G a"),
        ('"n / 2 > 1" holds', "G((n - n % 2) / 2 > 1)"),
        ('"n % 2 == 1" holds', "G(n % 2 == 1)"),
        ('"2 / n == 1" holds', "only linear"),
        ('"e" holds', "not a known type"),
        ('"a" holds at least every 2.5 time units', "G F[0..5] a"),
        ('"a" holds at least every "LOW" time units', "whole number"),
        ('"a" holds at least every "n" time units', "whole number"),
        ('"n >= prev(n) && prev(a)" holds', "G(n >= prev(n) & prev(a))"),
        ('"n >= prev(n, 0)" holds', "one argument"),
        ('"n >= old(n)" holds', "the function `old`"),
        ('\nafter "a" holds for at least 1 time units, then "!a" holds', "G(a -> X !a)"),
        ('if "a" holds then "n > 0" enables "!a"', "G(a & n > 0 & X !(n > 0) -> X(!a W n > 0))"),
        ('if "a" holds then "a" flips "a"', "at `flips`"),
        (
            'if "a" holds then there is at least one execution sequence such that "a" eventually holds',
            "some continuation",
        ),
    ],
)
def test_conditions_and_durations(tmp_path, body, formula):
    declarations = "Input a is bool\nInput n is int\nInput e is event\nCONST LOW IS -2\n"
    outcome = convert(tmp_path, f"{declarations}A: Globally, it is always the case that {body}")
    if formula.startswith("G"):
        assert outcome.formulas == {"A": formula}
    else:
        assert formula in outcome.imported.untranslated["A"]


@pytest.mark.parametrize(
    ("sentence", "met", "broken"),
    [
        ('Globally, it is always the case that if "p" holds then "s" previously held', "ps", ". ps"),
        ('After "q", it is always the case that if "p" holds then "s" previously held', "qs s p", "qs . p"),
        ('Before "r", it is never the case that "p" holds', "r p", "p"),
        ('Before "r", "p" eventually holds', ". p r", "p . r"),
        ('After "q" until "r", it is never the case that "p" holds', "qr r p", "qr p"),
        (
            'Before "r", it is always the case that if "p" holds '
            'then "s" eventually holds and is succeeded by "t"',
            "p st r",
            "p s r",
        ),
    ],
)
def test_says_where_the_meaning_differs(tmp_path, sentence, met, broken):
    outcome = convert(tmp_path, f"A: {sentence}")
    entry = outcome.spec.entry("A")
    assert (holds(entry.constraint, trace(met)), holds(entry.constraint, trace(broken))) == (True, False)
    assert entry.text == sentence
    assert "A would mean something else" in outcome.notes


@pytest.mark.parametrize(
    ("sentence", "reason"),
    [
        ('Globally, location "a" is an initial location', "automaton"),
        ('Globally, if in location "a" for at least "2" transition to "!a" is enabled .', "automaton"),
        ("Globally, TestCase for B, trace has to hold: (1, a), (2, !a)", "test case"),
    ],
)
def test_refuses_what_is_no_requirement_by_itself(tmp_path, sentence, reason):
    assert reason in convert(tmp_path, f"Input a is bool\nA: {sentence}").imported.untranslated["A"]


def test_reads_the_former_wording_of_a_maximum_duration(tmp_path):
    outcome = convert(
        tmp_path, 'A: Globally, it is always the case that "a" holds for less than 3 time units'
    )
    assert outcome.formulas == {"A": "G(a -> F[0..2] !a)"}


def test_a_rewritten_sentence_still_names_its_constant(tmp_path):
    sentence = 'Before "b", it is always the case that "a" holds at least every "WAIT" time units'
    outcome = convert(tmp_path, f"CONST WAIT IS 5.0\nA: {sentence}")
    assert outcome.spec.entry("A").pattern.endswith("at least every WAIT.")
    assert "F[0..5]" in outcome.formulas["A"]


@pytest.mark.parametrize(
    ("condition", "kind"),
    [
        ("x", "bool"),
        ("a && !prev(x)", "bool"),
        ("x == a", "bool"),
        ("x == y && y != true", "bool"),
        ("x > 5", "int"),
        ("x == n", "int"),
        ("x == mode", "int"),
        ("abs(x - y) <= WHOLE", "int"),
        ("x > 5.0", "real"),
        ("x == REAL", "real"),
        ("x > 0 && x < 0.5", "real"),
        ("x < y", "real"),
    ],
)
def test_infers_an_unknown_type(tmp_path, condition, kind):
    outcome = convert(tmp_path, f'{UNKNOWN}A: Globally, it is never the case that "{condition}" holds')
    assert not outcome.imported.untranslated
    assert (outcome.spec.variables["x"].kind, "x" in outcome.spec.inputs) == (kind, True)
    assert f"inferred from use: x is {kind}" in outcome.notes


@pytest.mark.parametrize(
    ("condition", "reason"),
    [("x != y", "no use tells"), ("x && x > 1", "as a condition and as a number")],
)
def test_does_not_guess_an_unknown_type(tmp_path, condition, reason):
    outcome = convert(tmp_path, f'{UNKNOWN}A: Globally, it is never the case that "{condition}" holds')
    assert reason in outcome.imported.untranslated["A"]
