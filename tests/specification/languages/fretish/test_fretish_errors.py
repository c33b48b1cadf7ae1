"""Any text gives a formula, or an error at a word."""

import json
import random

import pytest

from pytest_reqsanity import SpecificationError, extend_specification, parse_specification
from tests.specification.helpers import only_error, underlined
from tests.specification.languages.patterns.mutation import mutated
from tests.support.seeds import seeds

SEEDS = seeds(4)


def document(sentence, head="step: 10 ms"):
    return f"{head}\nrequirements:\n  - id: R1\n    fretish: {json.dumps(sentence, ensure_ascii=False)}\n"


@pytest.mark.parametrize(
    ("sentence", "place", "words"),
    [
        ("wen fault the pump shall satisfy r", "wen", "did you mean `when`"),
        ("when the pump shall satisfy r", "the", "expected a condition"),
        ("when door open the pump shall satisfy r", "open", "goes in double quotes"),
        ("when c in m pump shall satisfy r", "in", "one scope, which comes first"),
        ("if c then the pump shall satisfy r", "then", "the component and `shall`"),
        ("when c shall immediately satisfy r", "immediately", "the component's name"),
        ("when mode is run pump shall satisfy r", "run", "write `=`"),
        ("only when c pump shall satisfy r", "when", "`in`, `during`, `while`, `before` or `after`"),
        ("pump must always satisfy r", "must", "expected `shall`"),
        ("the bilge pump shall satisfy r", "pump", "one word"),
        ("pump shall withn 3 ticks satisfy r", "withn", "did you mean `within`"),
        ("pump shall always r", "r", "expected `satisfy`"),
        ("pump shall within 3 satisfy r", "satisfy", "a unit: `ticks`"),
        ("pump shall within satisfy r", "satisfy", "a time, such as"),
        ("pump shall within 1.5 ticks satisfy r", "1.5 ticks", "whole number"),
        ("pump shall within 25 ms satisfy r", "25 ms", "`20 ms` or `30 ms`"),
        ("pump shall for 10000001 ticks satisfy r", "10000001 ticks", "at most"),
        ("pump shall at the second timepoint satisfy r", "second", "`first`, `same`, `next` or `last`"),
        ("pump shall satisfy r within 3 ticks", "within", "stands before `satisfy`"),
        ("pump shall satisfy r when c", "when", "before the component"),
        ("pump shall satisfy", "satisfy", "ends too early; expected the response"),
        ("pump shall satisfy (a & b", "b", "`)`"),
        ("pump shall satisfy if a b", "b", "`then`"),
        ("pump shall satisfy a U b", "U", "the end of the sentence"),
        ("pump shall satisfy 1 < x < 2", "<", "chained"),
        ("pump shall satisfy a ? b", "?", "cannot stand in a sentence"),
        ("pump shall satisfy persistd(2, a)", "persistd", "did you mean `persisted`"),
        ("pump shall satisfy persisted(3, 2, a)", "persisted(3, 2,", "3 is after 2"),
        ("pump shall satisfy preBool(a)", "preBool(a)", "preBool(initial, x)"),
        ("pump shall satisfy x ^ 2 > 1", "x ^ 2", "multiplies two variables"),
        ("pump shall satisfy LAST => a", "LAST", "never end"),
        ("pump shall satisfy x + 1", "x + 1", "a condition is needed"),
        ("pump shall with probability > 0.9 satisfy r", "with probability", "probabilistic"),
        ("pump shall finally satisfy r", "finally", "demands nothing"),
        ("after m pump shall at the last timepoint satisfy r", "at the last timepoint", "demands nothing"),
        ("only before m pump shall finally satisfy r", "finally", "demands nothing"),
    ],
)
def test_an_error_points_to_the_word_and_says_what_could_stand_there(sentence, place, words):
    error = only_error(document(sentence))
    assert underlined(error) == place
    assert words in error.message


def test_a_misspelt_mode_is_offered_the_value():
    error = only_error(document("in rnu pump shall satisfy a", "variables: {mode: [run, hold], a: bool}"))
    assert (underlined(error), "did you mean `run`" in error.message) == ("rnu", True)


def test_an_entry_has_one_language():
    assert "both `ltl` and `fretish`" in only_error(document("x shall satisfy a") + "    ltl: F a").message


@pytest.mark.parametrize("key", ["ltl", "pattern"])
def test_a_sentence_under_another_key_is_told_where_it_belongs(key):
    assert "under `fretish`" in only_error(document("x shall satisfy a").replace("fretish", key)).message


def test_a_sentence_is_typed_again_when_the_specification_grows():
    spec = parse_specification(document("while gear = low pump shall within 20 ms satisfy r"))
    grown = extend_specification(spec, [{"id": "R2", "fretish": "pump shall satisfy gear = high"}])
    assert grown.variables["gear"].named_values == ("high", "low")
    assert grown.variables["gear"] in grown.entry("R1").constraint.variables


@pytest.mark.slow
@pytest.mark.parametrize(
    ("response", "words"),
    [
        ("!" * 6000 + "a", "nests more than"),
        ("a & " * 100_001 + "a", "more than 100,000"),
        ("prevOcc(" * 40 + "a" + ", b)" * 40, "written out"),
        ("2" + "^64)" * 9 + " > 1", "cannot stand"),
        ("(" * 9 + "2" + "^64)" * 9 + " > 1", "written out"),
    ],
    ids=["deep", "long", "doubling", "unbalanced", "powers"],
)
def test_the_input_limits_hold(response, words):
    assert words in only_error(document(f"pump shall satisfy {response}")).message


@pytest.mark.slow
def test_depth_is_not_bounded_by_recursion():
    sentence = "in m pump shall satisfy " + "(occurs(1, " * 2000 + "a" + "))" * 2000
    assert parse_specification(document(sentence)).entries[0].constraint.variables


SAMPLES = [
    "only in run mode, when a & !b is false, or whenever x > 2 shall the pump within 20 ms "
    "satisfy if a then b.",
    'after "boot up" upon persisted(1, 2, a) pump shall until n in {1, 2} satisfy '
    "absReal(x - preReal(0.0, x)) < 2^3",
    "while not a the pump shall at the next timepoint satisfy at the previous occurrence of a, "
    "load% mod 2 = v[1]",
]
WORDS = " ".join(SAMPLES).split()


@pytest.mark.slow
@pytest.mark.parametrize("seed", SEEDS)
def test_any_text_gives_a_formula_or_a_located_error(seed):
    rng, loaded = random.Random(seed), 0
    for turn in range(900):
        words = rng.choice(SAMPLES).split()
        at = rng.randrange(len(words))
        words[at : at + rng.choice([0, 1, 1, 3, 30])] = rng.choices(WORDS, k=rng.randrange(3))
        sentence = " ".join(words) if turn % 2 else mutated(rng.choice(SAMPLES), rng)
        try:
            spec = extend_specification(
                parse_specification(document("x shall satisfy z")), [{"id": "R2", "fretish": sentence}]
            )
        except SpecificationError as error:
            diagnostics = error.diagnostics
        else:
            diagnostics, loaded = (), loaded + 1
            assert spec.entry("R2").constraint.digest
        assert all(each.message and 1 <= each.location.column <= len(sentence) + 1 for each in diagnostics), (
            sentence
        )
    assert loaded > 50
