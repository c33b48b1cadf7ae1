"""Imported sentences against a search for Ultimate's countertraces, in nearly continuous time."""

import random
import re

import pytest

from pytest_reqsanity.logic.traces.evaluate import holds
from pytest_reqsanity.specification.languages.patterns.catalogue import PATTERN_NAMED, SCOPES
from tests.specification.languages.patterns.traces import LETTERS, random_trace, trace

from .helpers import convert
from .wordings import sentence_in

pytestmark = pytest.mark.slow

#: What Ultimate forbids, with # for N and % for M.
#: A phase lists the letters that hold and, in capitals, those that do not. After `?`, it may be left out.
COUNTERTRACES = {
    "absence": ["p"],
    "universality": ["P"],
    "invariant": ["pS"],
    "bounded existence": ["p P p P p"],
    "persistence": ["p P"],
    "bounded response": ["pS S>#"],
    "bounded invariance": ["p .<# S"],
    "bounded recurrence": ["P>#"],
    "minimum duration": ["P p<# P"],
    "strict maximum duration": ["p>=#"],
    "edge response": ["P pS S>#"],
    "precedence": ["S p"],
    "precedence chain 1-2": ["T p . s"],
    "precedence chain 2-1": ["T p", "S p", "T sT T St S p"],
    "initialisation": ["P"],
    "response": ["pS S"],
    "response chain 1-2": ["p S", "p . s T"],
    "constrained chain": ["p S", "p . s T", "p . s T Tz . t ."],
    "sustained condition": ["p>=# S"],
    "sustained condition and response": ["p>=# s<%? S"],
    "sustained condition and deadline": ["p>=# S>%"],
    "sustained sequel": ["p s>=# T"],
    "entry condition": ["p>=# S"],
    "triggered entry condition": ["p>=# psT"],
    "triggered entry condition and deadline": ["p>=# psT T>%"],
    "delayed universality": [".>=# P"],
    "delayed invariant": ["ps pS", "pS S>#"],
    "lasting response": ["p S>#", "p S<#? s<% S"],
    "edge invariance": ["P p s<# S", "P pS"],
    "lasting edge response": ["P pS S>#", "P p .<# s<% S"],
    "pulse response": ["P p<=# PS"],
    "toggle": ["ps S ST"],
    "delayed toggle": ["ps S>=# ST"],
}
#: The phases before and after the pattern's own, and what each of those has besides.
AROUND = {
    "globally": ("", "", ""),
    "before": ("", "", "R"),
    "after": (". q", "", ""),
    "between": (". qR", "R r", "R"),
    "after-until": (". q", "", "R"),
}
#: These end with their scope.
TO_THE_END = ("response", "response chain 1-2", "constrained chain")
#: In full, where a pattern departs from the scheme.
IRREGULAR = {
    ("precedence", "between"): [". qRS RS Rp R r"],
    ("pulse response", "before"): ["R RP Rp>=# RPS"],
    ("sustained condition and response", "after"): [". q p>=# s<%? S"],
    # As the manual says, a run that ends with its scope counts in full.
    ("strict maximum duration", "between"): [". qR R Rp>=# R? r"],
}
CASES = [
    (name, scope)
    for name in COUNTERTRACES
    for scope in SCOPES
    if (name not in TO_THE_END or scope in ("before", "between"))
    and (name != "sustained sequel" or scope == "globally")
]
TICKS = 16


def countertraces(name, scope):
    opening, closing, inside = AROUND[scope]
    lead = [] if name in PATTERN_NAMED and PATTERN_NAMED[name].is_anchored else ["."]
    closing = "r" if name in TO_THE_END else closing
    return IRREGULAR.get((name, scope)) or [
        " ".join([opening, *(inside + phase for phase in lead + body.split()), closing])
        for body in COUNTERTRACES[name]
    ]


def occurs(phases, steps):
    """Whether the phases follow one another from time 0, on a grid much finer than the steps."""
    moments = [step for step in steps for _ in range(TICKS)]
    starts = {0}
    # As the manual says, a run that starts with its scope counts in full: the phases before it take no time.
    may_be_instant = ">=" in phases
    for phase in phases.split():
        letters, relation, length, optional = re.fullmatch(r"([^<>?]+)([<>]?=?)(\d*)(\??)", phase).groups()
        fits = [all((c.lower() in step) == c.islower() for c in letters.replace(".", "")) for step in moments]
        ticks = int(length or 0) * TICKS
        shortest = {">": ticks + 1, ">=": ticks}.get(relation, 1)
        longest = {"<": ticks - 1, "<=": ticks}.get(relation, len(moments))
        may_be_instant &= not relation and set(letters) <= set(".qR")
        ends = {each for each in starts if optional or (may_be_instant and fits[each : each + 1] == [True])}
        run_end = 0
        for start in sorted(starts):
            run_end = max(run_end, start)
            while run_end < len(moments) and fits[run_end]:
                run_end += 1
            ends.update(range(start + shortest, min(run_end, start + longest) + 1))
        starts = ends
    return bool(starts)


def trace_of_runs(rng):
    """Its signals seldom change, as the long patterns need."""
    holding, steps = {letter for letter in LETTERS if rng.random() < 0.5}, []
    for _ in range(rng.randrange(4, 16)):
        holding ^= {letter for letter in LETTERS if rng.random() < 0.2}
        steps.append("".join(sorted(holding)) or ".")
    return f"{' '.join(steps[:-1])} | {steps[-1]}"


def compare(folder, name, scope, numbers, count):
    """Returns the verdicts that were seen."""
    sentence = sentence_in("ultimate", scope, name, numbers)
    formula = convert(folder, f"A: {sentence}", "ultimate").spec.entry("A").constraint
    forbidden = [
        each.replace("#", str(numbers[0])).replace("%", str(numbers[1]))
        for each in countertraces(name, scope)
    ]
    rng, verdicts = random.Random(4), []
    for _ in range(2000):
        text = rng.choice([random_trace, trace_of_runs])(rng)
        verdict = holds(formula, trace(text))
        # Most traces meet a sentence, so those are not left to crowd out the others.
        if verdicts.count(verdict) < count:
            prefix, loop = (part.split() for part in text.split("|"))
            assert verdict != any(occurs(phases, prefix + loop * 9) for phases in forbidden), text
            verdicts.append(verdict)
        if len(verdicts) == 2 * count:
            break
    return set(verdicts)


@pytest.mark.parametrize(("name", "scope"), CASES)
def test_forbids_the_countertraces_that_ultimate_does(tmp_path, name, scope):
    assert compare(tmp_path, name, scope, (2, 3), 15) == {True, False}
