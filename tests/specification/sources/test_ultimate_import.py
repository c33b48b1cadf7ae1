import random
import re

import pytest

from pytest_reqsanity.logic.evaluate import holds
from pytest_reqsanity.specification.languages.patterns.catalogue import PATTERN_NAMED, SCOPES
from tests.specification.languages.patterns.traces import random_trace, trace

from .helpers import ULTIMATE, convert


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
        ('"a" holds at least every 2 msec', "G F[0..2000] a"),
        ('"a" holds at least every "5.0" time units', "G F[0..5] a"),
        ('"a" /* a remark\n over lines */ holds', "G a"),
        ('"n / 2 > 1" holds', "divides integers"),
        ('"n % 2 == 1" holds', "`mod`"),
        ('"e" holds', "not a known type"),
        ('"a" holds at least every 0.5 time units', "whole number"),
        ('if "a" holds then "a" toggles "a"', "at `toggles`"),
    ],
)
def test_conditions_and_durations(tmp_path, body, formula):
    declarations = "Input a is bool\nInput n is int\nInput e is event\nCONST LOW IS -2\n"
    outcome = convert(tmp_path, f"{declarations}A: Globally, it is always the case that {body}")
    if formula.startswith("G"):
        assert outcome.formulas == {"A": formula}
    else:
        assert formula in outcome.imported.untranslated["A"]


#: What Ultimate forbids, with N = 2.
#: A phase lists the letters that hold and, in capitals, those that do not.
COUNTERTRACES = {
    "absence": ["p"],
    "universality": ["P"],
    "invariant": ["pS"],
    "bounded existence": ["p P p P p"],
    "persistence": ["p P"],
    "bounded response": ["pS S>2"],
    "bounded invariance": ["p .<2 S"],
    "bounded recurrence": ["P>2"],
    "minimum duration": ["P p<2 P"],
    "edge response": ["P pS S>2"],
    "precedence chain 1-2": ["T p . s"],
    "precedence chain 2-1": ["T p", "S p", "T sT T St S p"],
    "initialisation": ["P"],
}
#: The phases before and after the pattern's own, and what each of those has besides.
AROUND = {
    "globally": ("", "", ""),
    "before": ("", "", "R"),
    "after": (". q", "", ""),
    "between": (". qR", "R r", "R"),
    "after-until": (". q", "", "R"),
}
TICKS = 16


def occurs(phases, steps):
    """Whether the phases follow one another from time 0, on a grid much finer than the steps."""
    moments = [step for step in steps for _ in range(TICKS)]
    starts = {0}
    for phase in phases.split():
        letters, relation, length = re.fullmatch(r"([^<>]+)([<>]?)(\d*)", phase).groups()
        fits = [all((c.lower() in step) == c.islower() for c in letters.replace(".", "")) for step in moments]
        shortest = int(length) * TICKS + 1 if relation == ">" else 1
        longest = int(length) * TICKS - 1 if relation == "<" else len(moments)
        ends, run_end = set(), 0
        for start in sorted(starts):
            run_end = max(run_end, start)
            while run_end < len(moments) and fits[run_end]:
                run_end += 1
            ends.update(range(start + shortest, min(run_end, start + longest) + 1))
        starts = ends
    return bool(starts)


@pytest.mark.parametrize("scope", SCOPES)
@pytest.mark.parametrize("name", COUNTERTRACES)
def test_forbids_the_countertraces_that_ultimate_does(tmp_path, scope, name):
    wording = re.sub(r"\bN\b", "2", f"{SCOPES[scope]}, {PATTERN_NAMED[name].wording}")
    sentence = re.sub(r"\b[A-Z]\b", lambda letter: f'"{letter[0].lower()}"', wording)
    formula = convert(tmp_path, f"A: {sentence}", "ultimate").spec.entry("A").constraint
    opening, closing, inside = AROUND[scope]
    lead = [] if PATTERN_NAMED[name].is_anchored else ["."]
    forbidden = [
        " ".join([opening, *(inside + phase for phase in lead + body.split()), closing])
        for body in COUNTERTRACES[name]
    ]
    rng = random.Random(4)
    for _ in range(15):
        text = random_trace(rng)
        prefix, loop = (part.split() for part in text.split("|"))
        expected = not any(occurs(phases, prefix + loop * 5) for phases in forbidden)
        assert holds(formula, trace(text)) == expected, text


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
