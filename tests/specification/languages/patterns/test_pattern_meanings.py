"""Each pattern in each scope, on traces that must and must not satisfy it."""

import random
import re
from pathlib import Path

import pytest

from pytest_reqsanity.logic.syntax.expr import postorder
from pytest_reqsanity.logic.syntax.parser import parse
from pytest_reqsanity.logic.traces.evaluate import holds
from pytest_reqsanity.specification.languages.patterns import parse_sentence
from pytest_reqsanity.specification.languages.patterns.catalogue import PATTERN_NAMED, SCOPES

from .traces import boolean, random_trace, satisfies, trace

#: For each pattern, with N = 2 and M = 2: segments that meet it, and segments that break it.
#: The last step of each may last for ever.
SEGMENTS = {
    "absence": ([". . ."], [". p .", "p ."]),
    "universality": (["p p p"], ["p . p", ". p"]),
    "existence": ([". . p", "p ."], [". ."]),
    "bounded existence": ([". .", "p p . p p ."], ["p . p . p", ". p . p . p ."]),
    "invariant": (["ps . s"], ["ps p s"]),
    "precedence": (["s . p", ". ps p", ". ."], [". p s", "p"]),
    "precedence chain 1-2": (["t p s", "s p .", "ps .", "pt s"], ["p . s", "p t s"]),
    "precedence chain 2-1": (["t s p", "t . ps", "s t ."], ["s t p", "st p", "t p s", "s p"]),
    "response": (["p . s", "ps .", ". ."], ["s p .", "p s p"]),
    "response chain 1-2": (["p s . t", "ps t"], ["p t s", "p st .", "p s"]),
    "response chain 2-1": (["p s . t", "p st .", "s p .", "ps ."], ["p t s", "t p s ."]),
    "constrained chain": (["p s . t", "pz s tz", "p s z s t"], ["p s z t", "p sz t", "p s ."]),
    "initialisation": (["p ."], [". p"]),
    "persistence": ([". p p", ". ."], ["p . p"]),
    "next-step response": (["p s ."], ["ps . s"]),
    "bounded response": (["p . s", "ps . . ."], ["p . . s"]),
    "bounded invariance": (["ps s s ."], ["ps s . s", "p s s"]),
    "bounded recurrence": ([". . p . . p"], ["p . . . p", ". . . p"]),
    "minimum duration": ([". p p .", "p . ."], [". p . p"]),
    "maximum duration": (["p p . p p ."], [". p p p ."]),
    "strict maximum duration": (["p . p ."], [". p p ."]),
    "edge response": ([". p p ps p p p", "p p p p"], [". p . . s"]),
    "sustained condition": (["p p s .", "p . ."], ["ps ps . s", "p p ps ."]),
    "sustained condition and response": (["p p s s .", "p . ."], ["p p s . s", "p p . s"]),
    "sustained condition and deadline": (["p p . . s .", "p . ."], ["p ps . . . s"]),
    "sustained sequel": (["p s s t .", "p s . s s .", "p s s st t ."], ["p s s . t", "p s s st ."]),
    "entry condition": (["p p s .", "p . ."], ["ps ps . s", "p p ps ."]),
    "triggered entry condition": (["p p pst p .", "ps ps s ."], ["p p ps t", "p p p ps ."]),
    "triggered entry condition and deadline": (["p p ps . t .", "ps ps s ."], ["pt pt ps . . t"]),
    "delayed universality": ([". . p p"], ["p p . p", ". . p . p"]),
    "delayed invariant": (["p p ps ps .", "p . s ."], ["p . . s", "ps p s ."]),
    "lasting response": (["p . s s .", "ps s s ."], ["p . . s s", "p s . s s", "ps s . s s"]),
    "edge invariance": ([". ps s .", ". ps ps p", "p ."], [". p s s", ". ps . s"]),
    "lasting edge response": ([". p . s s .", ". ps ps p", "p ."], [". p . . s s", ". ps . s s"]),
    "pulse response": ([". p p s .", ". p p p .", "p ."], [". ps . s", ". p p ."]),
}


def sentence(scope, name):
    text = re.sub(r"\b[NM]\b", "2", f"{SCOPES[scope]}, {PATTERN_NAMED[name].wording}")
    return parse_sentence(re.sub(r"\b[A-Z]\b", lambda letter: letter[0].lower(), text))


def formula(scope, name):
    parsed = sentence(scope, name)
    return parsed.expand()[0]


def endless(segment):
    *steps, last = segment.split()
    return f"{' '.join([*steps, last])} | {last}"


def placements(scope, good, bad):
    """Traces made of one good and one bad segment, each with whether it meets the scoped pattern."""
    return {
        "globally": {endless(good): True, endless(bad): False},
        "before": {f"{good} r {bad} r": True, f"{bad} r {good} r": False, endless(bad): True},
        "after": {f"{bad} q{endless(good)}": True, f"{good} q{endless(bad)}": False, endless(bad): True},
        "between": {
            f"{bad} q{good} r {bad} r": True,
            f"q{good} r q{bad} r": False,
            f"q{endless(bad)}": True,
            f"qr {bad} r": True,
        },
        "after-until": {
            f"{bad} q{good} r {bad} r": True,
            f"q{good} r q{bad} r": False,
            f"q{endless(good)}": True,
            f"q{endless(bad)}": False,
            f"qr {bad} r": True,
        },
    }[scope]


@pytest.mark.parametrize("scope", SCOPES)
@pytest.mark.parametrize("name", PATTERN_NAMED)
def test_pattern_in_scope(scope, name):
    expr = boolean(formula(scope, name))
    goods, bads = SEGMENTS[name]
    for good in goods:
        for bad in bads:
            expected = placements(scope, good, bad)
            assert {text: holds(expr, trace(text)) for text in expected} == expected


@pytest.mark.parametrize(
    ("scope", "name", "text", "expected"),
    [
        ("between", "absence", "q . pr", True),
        ("between", "existence", "q . pr", False),
        ("between", "response", "q p sr", False),
        ("between", "response chain 1-2", "q p s tr", False),
        ("before", "existence", "r p", False),
        ("after", "precedence", "q p q s p", False),
        ("after", "precedence", "q s q p", True),
        ("after", "existence", "q p q", True),
        ("after-until", "bounded response", "q p . r", True),
        ("after-until", "bounded response", "q p . . r", False),
        ("after-until", "bounded invariance", "q ps r", True),
        ("after-until", "minimum duration", "q p r", True),
        ("after-until", "maximum duration", "q p p pr", True),
    ],
)
def test_the_edges_of_a_scope(scope, name, text, expected):
    assert satisfies(text, formula(scope, name)) == expected


@pytest.mark.parametrize(
    ("scope", "name", "published"),
    [
        ("before", "existence", "!r W (p & !r)"),
        ("after", "existence", "G !q | F(q & F p)"),
        ("between", "existence", "G(q & !r -> (!r W (p & !r)))"),
        ("between", "absence", "G(q & !r & F r -> (!p U r))"),
        ("globally", "bounded existence", "!p W (p W (!p W (p W G !p)))"),
        ("before", "precedence", "F r -> (!p U (s | r))"),
        ("globally", "precedence chain 1-2", "F(p & X F s) -> (!p U t)"),
        ("globally", "precedence chain 2-1", "F p -> (!p U (t & !p & X(!p U s)))"),
        ("before", "response", "F r -> ((p -> (!r U (s & !r))) U r)"),
        ("globally", "response chain 2-1", "G(p & X F s -> X F(s & F t))"),
    ],
)
def test_agrees_with_the_published_formula(scope, name, published):
    rng = random.Random(1)
    ours, theirs = boolean(formula(scope, name)), boolean(parse(published))
    traces = [trace(random_trace(rng)) for _ in range(300)]
    assert [holds(ours, each) for each in traces] == [holds(theirs, each) for each in traces]


@pytest.mark.slow
@pytest.mark.parametrize("scope", SCOPES)
@pytest.mark.parametrize("name", PATTERN_NAMED)
def test_a_sentence_that_is_never_set_off_holds(scope, name):
    parsed = sentence(scope, name)
    expr, triggers = parsed.expand()
    assert {node for node in postorder(expr) if not node.args} == set(parsed.conditions)
    has_condition = bool(re.search("that (if|once|after) P", parsed.pattern.wording))
    nouns = ["scope"] * (scope != "globally") + ["condition"] * has_condition
    assert [trigger.noun for trigger in triggers] == nouns
    chain = [*(boolean(trigger.never_fires) for trigger in triggers), boolean(expr)]
    rng = random.Random(2)
    for text in (random_trace(rng) for _ in range(40)):
        verdicts = [holds(link, trace(text)) for link in chain]
        assert verdicts == sorted(verdicts), text


@pytest.mark.parametrize(
    ("scope", "name", "text", "never_fire"),
    [
        ("after-until", "response", "p qr p", [True, True]),
        ("after-until", "response", "p q . r p", [False, True]),
        ("after-until", "response", "q p s", [False, False]),
        ("between", "response", "q p s", [True, True]),
        ("before", "invariant", "r p", [True, True]),
        ("before", "invariant", ". r p", [False, True]),
        ("globally", "minimum duration", "p p .", [True]),
        ("globally", "minimum duration", ". p p", [False]),
        ("globally", "response chain 2-1", "s p", [True]),
    ],
)
def test_triggers_tell_the_scope_from_the_condition(scope, name, text, never_fire):
    parsed = sentence(scope, name)
    _, triggers = parsed.expand()
    assert [satisfies(text, trigger.never_fires) for trigger in triggers] == never_fire


@pytest.mark.parametrize("name", PATTERN_NAMED)
def test_the_manual_gives_the_formula(name):
    page = (Path(__file__).parents[4] / "docs" / "patterns.md").read_text(encoding="utf-8")
    [printed] = re.findall(rf"(?im)^\| {name} \| [^|]+ \| `([^`]+)`", page)
    text = re.sub(r"\b[NM]([+-]1)?(?=\])", lambda bound: str(2 + int(bound[1] or 0)), printed)
    ours, shown = boolean(formula("globally", name)), boolean(parse(text.replace("\\|", "|")))
    rng = random.Random(5)
    traces = [trace(random_trace(rng)) for _ in range(150)]
    assert [holds(ours, each) for each in traces] == [holds(shown, each) for each in traces]
