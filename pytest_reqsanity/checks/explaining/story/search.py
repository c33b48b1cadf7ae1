"""Looks for a short refutation, with the inferences first that are the easiest to follow.

It is forward chaining, and far from complete. The solver has proved the set already: this only finds a
proof that can be told, if there is a short one.
"""

from __future__ import annotations

from collections.abc import Callable, Container, Iterable, Iterator, Mapping
from contextlib import suppress
from typing import NamedTuple, TypeAlias

from pytest_reqsanity.logic.normal import operators as ops
from pytest_reqsanity.logic.normal.formula import FALSE, Formula, all_of, eventually, longest_path, negate
from pytest_reqsanity.solve.runtime.errors import UndecidedError
from pytest_reqsanity.solve.subsets import fewest

from .entailment import operands
from .facts import Fact, KnownFacts, Reason, TooLongError
from .inference import Inferences, weakest
from .timeline import START, Span

_WORK = 8_000
_DEEPEST_FORMULA = 60
_LONGEST_CHAIN = 10
_MOST_CASES = 4
_MOST_SPLITS = 2
_SPLITS_TRIED = 3
_NUMBERS = ("int", "real")


class Contradiction(NamedTuple):
    """Facts that cannot hold together."""

    facts: tuple[Fact, ...]
    #: One of them needs a step before the first.
    is_at_the_start: bool


class Cases(NamedTuple):
    """A proof by cases, each of which is refuted."""

    #: The choice, and what rules out those of its cases that are not listed.
    facts: tuple[Fact, ...]
    branches: list[tuple[Fact, Proof]]


Proof: TypeAlias = Contradiction | Cases


class Aids(NamedTuple):
    """What the search is told beside the formulas."""

    #: See `Inferences`.
    excuses: Mapping[str, Container[Formula]]
    #: The solver, for the arithmetic of a single step.
    are_possible: Callable[[Iterable[Formula]], bool]


def refute(supposed: Formula, given: Mapping[str, Formula], aids: Aids) -> Proof | None:
    """Return a proof that the entries' formulas, by id, rule out the supposition; or None if no short one is
    found.

    All are about the first step.
    """
    if max(longest_path(each, lambda node: 1) for each in (supposed, *given.values())) > _DEEPEST_FORMULA:
        return None
    known = KnownFacts(_WORK)
    known.add(Fact(supposed, Span.at(START), Reason.SUPPOSED))
    for source, formula in given.items():
        known.add(Fact(formula, Span.at(START), Reason.GIVEN, source))
    with suppress(TooLongError, UndecidedError):
        return _refute(known, aids, _MOST_SPLITS)
    return None


def facts_behind(facts: Iterable[Fact]) -> set[Fact]:
    """Return these facts, and all that they rest on."""
    found, stack = set[Fact](), list(facts)
    while stack:
        if (fact := stack.pop()) not in found:
            found.add(fact)
            stack += fact.grounds
    return found


def cited_in(proof: Proof) -> list[Fact]:
    """Return the facts that the proof and its branches name themselves."""
    below = [cited_in(each) for _, each in proof.branches] if isinstance(proof, Cases) else []
    return [*proof.facts, *(fact for facts in below for fact in facts)]


def _refute(known: KnownFacts, aids: Aids, splits: int) -> Proof | None:
    """Return a proof from these facts with at most so many nested case splits, or None."""
    infer = Inferences(known, aids.excuses)
    plain = infer.rules_set_off, infer.promises_kept, infer.beginnings, infer.rules_read_backwards
    late_rounds = 2
    # Invariant: every fact follows from the entries, the supposition and the cases assumed. Each turn adds
    # facts by the plainest inference that has any, and depth, moments and work are all bounded, so it ends.
    while not (clashes := list(_clashes(known))):
        if any(_add(known, inference()) for inference in plain):
            continue
        late_rounds -= 1
        if late_rounds < 0 or not (infer.add_a_late_moment() or _add(known, infer.later_promises_kept())):
            return _clash_of_sums(known, aids) or (_by_cases(known, aids, splits) if splits else None)
    return min(clashes, key=_length)


def _add(known: KnownFacts, facts: Iterable[Fact]) -> bool:
    """Add the facts whose chains are short enough, and return whether any was new."""
    before = len(known.facts)
    for fact in facts:
        if fact.depth <= _LONGEST_CHAIN:
            known.add(fact)
    return len(known.facts) > before


def _clashes(known: KnownFacts) -> Iterator[Contradiction]:
    """Yield a contradiction for each fact whose negation can be shown at one of its steps."""
    for fact in known.facts:
        op = fact.formula.op
        if op is ops.AND or op in (ops.ALWAYS, ops.THROUGHOUT, ops.NEXT):  # Their parts say as much.
            continue
        for time in known.steps_in(fact.span):
            against = () if fact.formula is FALSE else known.shows(negate(fact.formula), Span.at(time))
            if against is not None:
                looks_back = any(each.op is ops.YESTERDAY for each in operands(fact.formula, ops.OR))
                yield Contradiction(
                    (fact, *against, *(known.reality(time) or ())), looks_back and time == START
                )
                break


def _clash_of_sums(known: KnownFacts, aids: Aids) -> Contradiction | None:
    """Return comparisons of different sums that no values meet at one step, or None.

    An example is `a <= b`, `b < c` and `c <= a`.
    """

    def clash(facts: list[Fact]) -> bool:
        return not aids.are_possible([eventually(all_of(each.formula for each in facts))])

    numeric = [each for each in known.facts if (atom := each.formula.atom) and atom.variable.kind in _NUMBERS]
    for time in known.steps_in(Span(START, None)):
        facts = [each for each in numeric if known.timeline.covers(each.span, Span.at(time))]
        if any(each.formula.variables[1:] for each in facts) and clash(facts):
            needed = fewest(facts[::-1], clash)[::-1]  # The latest facts are dropped first.
            return Contradiction((*needed, *(known.reality(time) or ())), is_at_the_start=False)
    return None


def _length(clash: Contradiction) -> tuple[int, int]:
    facts = facts_behind(clash.facts)
    return sum(each.reason is not Reason.PART for each in facts), len(facts)


def _by_cases(known: KnownFacts, aids: Aids, splits: int) -> Proof | None:
    """Return a proof that splits one of the latest open choices, or None."""
    choices = [
        fact
        for fact in reversed(known.facts)
        if fact.formula.op is ops.OR and known.steps_in(Span.at(fact.span.first)) and _is_open(known, fact)
    ]
    # What holds at one step has come of the story so far, while a standing rule may be beside the point.
    choices.sort(key=lambda fact: fact.span.first != fact.span.last)
    attempts = (_split(known, choice, aids, splits) for choice in choices[:_SPLITS_TRIED])
    return next(filter(None, attempts), None)


def _is_open(known: KnownFacts, choice: Fact) -> bool:
    """Return whether the choice holds at some step, and none of its cases is shown at the first of those."""
    now = Span.at(choice.span.first)
    return known.timeline.in_order(*choice.span) and not any(
        known.shows(case, now) is not None for case in choice.formula.args
    )


def _split(known: KnownFacts, choice: Fact, aids: Aids, splits: int) -> Proof | None:
    """Return a proof by the cases of this choice; or None unless each is refuted with its own help."""
    now = Span.at(choice.span.first)
    against = {case: known.shows(negate(case), now) for case in choice.formula.args}
    cases = weakest([case for case, support in against.items() if support is None])
    if len(cases) > _MOST_CASES:
        return None
    branches = []
    for case in cases:
        assumed, branch = Fact(case, now, Reason.CASE, choice.source, choice), known.copy()
        branch.add(assumed)
        proof = _refute(branch, aids, splits - 1)
        if proof is None or assumed not in facts_behind(cited_in(proof)):
            return None
        branches.append((assumed, proof))
    return Cases((choice, *(fact for support in against.values() for fact in support or ())), branches)
