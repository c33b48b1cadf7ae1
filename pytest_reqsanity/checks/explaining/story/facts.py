"""What is known to hold where, each fact with its reason; and what follows from that at a glance."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator
from copy import copy
from dataclasses import dataclass, field
from enum import Enum, auto
from itertools import count
from typing import TypeAlias

from pytest_reqsanity.logic.normal import operators as ops
from pytest_reqsanity.logic.normal.formula import FALSE, TRUE, Formula, negate
from pytest_reqsanity.logic.variables import Variable

from .entailment import exclude_each_other, quantity
from .timeline import START, Span, Time, Timeline


class Reason(Enum):
    """The rule of inference that gave a fact."""

    #: An entry says so.
    GIVEN = auto()
    SUPPOSED = auto()
    #: It is a piece of its parent, or what the parent says of other steps.
    PART = auto()
    #: Its parent is a choice, whose other cases the support rules out.
    RULE = auto()
    #: Its parent is a wait, which the support shows to end, or to last.
    WAIT = auto()
    #: It is one case of its parent.
    CASE = auto()
    #: The support shows it with no entry's help.
    LEMMA = auto()


@dataclass(eq=False)
class Fact:
    """The formula holds at each step of the span."""

    formula: Formula
    span: Span
    reason: Reason
    #: The id of the entry that it comes from. Empty for the supposition.
    source: str = ""
    parent: Fact | None = None
    support: tuple[Fact, ...] = ()
    #: For a rule: what sets it off.
    premise: Formula = TRUE
    #: Later facts have higher numbers.
    number: int = field(default_factory=count().__next__)
    #: The most rules and waits on a path to it.
    depth: int = field(init=False)

    def __post_init__(self) -> None:
        own = self.reason in (Reason.RULE, Reason.WAIT)
        self.depth = own + max((each.depth for each in self.grounds), default=0)

    @property
    def grounds(self) -> tuple[Fact, ...]:
        return (self.parent, *self.support) if self.parent else self.support


#: The facts that show something, or None if it was not shown.
Support: TypeAlias = tuple[Fact, ...] | None


class TooLongError(Exception):
    """The search has done as much work as a short story can need."""


class KnownFacts:
    """The facts derived so far, and the proof search over them.

    Invariant: in each behaviour that meets the entries and the supposition, the timeline's moments can be
    placed so that all the facts hold.
    """

    def __init__(self, work: int) -> None:
        """Start with no facts.

        The work is counted, not timed, so that the same set always gets the same story.
        """
        self.timeline = Timeline()
        self.facts: list[Fact] = []
        #: The ends of the facts' spans: the only steps that are worth a look.
        self.times: dict[Time, None] = {START: None}
        self._work = iter(range(work))
        self._filed: dict[Hashable, tuple[Fact, ...]] = {}
        #: Steps that are known to come no earlier than the first, and why.
        self._real: list[tuple[Time, Fact]] = []
        self._shown: dict[tuple[Formula, Span], tuple[Fact, ...]] = {}
        #: What could not be shown, and how many facts there were then; and when each variable last got one.
        self._unshown: dict[tuple[Formula, Span], int] = {}
        self._news: dict[Variable, int] = {}
        self._steps: dict[tuple[Span, tuple[int, ...]], list[Time]] = {}

    def copy(self) -> KnownFacts:
        """Return a copy in which a case can be assumed. The two draw on the same amount of work."""
        twin = copy(self)
        twin.timeline, twin.facts, twin.times = self.timeline.copy(), list(self.facts), dict(self.times)
        twin._filed, twin._real, twin._news = dict(self._filed), list(self._real), dict(self._news)
        twin._shown, twin._unshown, twin._steps = dict(self._shown), dict(self._unshown), {}
        return twin

    def add(self, fact: Fact) -> None:
        """Add a fact unless it is known, with the parts of it that need no new moment."""
        formula, key = fact.formula, _key(fact.formula)
        known = self._filed.get(key, ())
        if formula is TRUE or any(
            each.formula is formula and self.timeline.covers(each.span, fact.span) for each in known
        ):
            return
        self.facts.append(fact)
        self._filed[key] = (*known, fact)
        self._news.update(dict.fromkeys(formula.variables, len(self.facts)))
        for time in filter(None, fact.span):
            self.add_time(time)
        for part, span in self._parts(fact):
            self.add(Fact(part, span, Reason.PART, fact.source, fact))

    def add_time(self, time: Time) -> None:
        if time not in self.times:
            self.times[time] = None
            self._steps.clear()

    def _parts(self, fact: Fact) -> list[tuple[Formula, Span]]:
        """Return what follows from the fact's outermost operator alone, each with its span."""
        formula, span = fact.formula, fact.span
        op, steps = formula.op, formula.steps
        if op is ops.AND:
            return [(each, span) for each in formula.args]
        if not op.is_temporal:
            return []
        body, has_a_step = formula.args[-1], self.timeline.in_order(*span) and self.is_real(span.first)
        if op.is_shift and op.is_past:
            if op is ops.YESTERDAY and has_a_step:
                self._real.append((span.first.plus(-steps), fact))
                self._steps.clear()
            return [(body, span.shifted(-steps))]
        if op is ops.NEXT:
            return [(body, span.shifted(steps))] if self.is_real(span.first) else []
        if op.is_existential:
            return []
        if has_a_step and (reach := _reach(formula, span)):
            return [(body, reach)]
        return [(body, span)]

    def is_real(self, time: Time) -> bool:
        """Return whether the time is known to be a step, and so not before the first."""
        return self.reality(time) is not None

    def reality(self, time: Time) -> Support:
        """Return the facts which show that the time is not before the first step, or None."""
        if self.timeline.in_order(START, time):
            return ()
        return next(((fact,) for known, fact in self._real if self.timeline.in_order(known, time)), None)

    def steps_in(self, span: Span, offsets: tuple[int, ...] = (0,)) -> list[Time]:
        """Return the times worth a look, each moved by each offset, that surely are steps of the span."""
        if (span, offsets) not in self._steps:
            moved = dict.fromkeys(time.plus(offset) for offset in offsets for time in self.times)
            inside = [time for time in moved if self.timeline.covers(span, Span(time, time))]
            self._steps[span, offsets] = list(filter(self.is_real, inside))
        return self._steps[span, offsets]

    def shows(self, formula: Formula, span: Span) -> Support:
        """Return the facts which show that the formula holds at each step of the span, or None.

        Raises TooLongError once the work is spent.
        """
        claim = formula, span
        if claim in self._shown:
            return self._shown[claim]
        tried = self._unshown.get(claim)
        if tried is not None and all(self._news.get(each, 0) <= tried for each in formula.variables):
            return None
        if next(self._work, None) is None:
            raise TooLongError
        if (support := self._show(formula, span)) is None:
            self._unshown[claim] = len(self.facts)
        else:
            self._shown[claim] = support
        return support

    def shows_all(self, claims: Iterable[tuple[Formula, Span]]) -> Support:
        """Return the facts that show all the claims, or None."""
        support: list[Fact] = []
        for claim in claims:
            if (own := self.shows(*claim)) is None:
                return None
            support += own
        return tuple(support)

    def witness(self, formula: Formula, span: Span) -> Support:
        """Return what `shows` does, for a temporal operator, and from what holds at other steps alone."""
        return _first(map(self.shows_all, self._ways(formula, span)))

    def _show(self, formula: Formula, span: Span) -> Support:
        """Return what `shows` does, by the formula's outermost operator."""
        if formula is TRUE or self.timeline.is_empty(span):
            return ()
        near = [each for each in self._filed.get(_key(formula), ()) if self.timeline.covers(each.span, span)]
        if formula.atom:
            at_once = _excluding(negate(formula), near)
            return self._pieced_together(formula, span) if at_once is None else at_once
        if formula.op is ops.AND:
            by_parts = self.shows_all((each, span) for each in formula.args)
        elif formula.op is ops.OR:
            by_parts = _first(self.shows(each, span) for each in formula.args)
            by_parts = self._narrower_choice(formula, span) if by_parts is None else by_parts
        elif formula.op is ops.YESTERDAY:
            real, earlier = self.reality(span.first.plus(-formula.steps)), self.witness(formula, span)
            by_parts = None if real is None or earlier is None else real + earlier
        else:
            by_parts = None if formula is FALSE else self.witness(formula, span)
        # The parts come first, so that a story need tell only those that matter.
        return by_parts if by_parts is not None else next(((e,) for e in near if e.formula is formula), None)

    def _pieced_together(self, test: Formula, span: Span) -> Support:
        """Return facts that show the test piece by piece, on numbered steps with no gap, as in a scenario."""
        pieces = [
            each
            for each in self._filed.get(_key(test), ())
            if all(time and time.moment == START.moment for time in each.span)
            and exclude_each_other([negate(test), each.formula])
        ]
        support, needed = [], span.first
        while fitting := [each for each in pieces if self.timeline.in_order(each.span.first, needed)]:
            support.append(max(fitting, key=lambda each: each.span.last or START))
            end = support[-1].span.last or START
            if self.timeline.in_order(span.last, end):
                return tuple(support)
            pieces, needed = [each for each in pieces if each not in fitting], end.plus(1)
        return None

    def _narrower_choice(self, choice: Formula, span: Span) -> Support:
        """Return a fact whose cases are all among those of the choice, or None."""
        for each in self._filed.get(ops.OR, ()):
            if set(choice.args).issuperset(each.formula.args) and self.timeline.covers(each.span, span):
                return (each,)
        return None

    def _ways(self, formula: Formula, span: Span) -> Iterator[list[tuple[Formula, Span]]]:
        """Yield lists of claims, each enough for a temporal formula to hold throughout the span."""
        op, steps, (first, last), body = formula.op, formula.steps, span, formula.args[-1]
        if op.is_shift:
            yield [(body, span.shifted(-steps if op.is_past else steps))]
            return
        if op.is_existential:
            yield [(body, span)]
        else:
            yield [(body, _reach(formula, span) or _to_the_end(op, span))]
            if op.arity == 1:
                return
        if op is ops.WITHIN:
            yield [(body, span.shifted(steps))]
        if op is ops.EVENTUALLY:
            yield from ([(body, Span(time, None))] for time in self.times)
        if op.is_future:
            reach = last and Span(last, first.plus(steps) if op.is_window else None)
        elif op.is_window:
            reach = last and Span(last.plus(-steps), first)
        else:
            reach = Span(START, first)
        for time in self.steps_in(reach) if reach else ():
            if op.arity == 1:
                yield [(body, Span.at(time))]
            elif op.is_existential:
                between = Span(first, time.plus(-1)) if op.is_future else Span(time.plus(1), last)
                yield [(body, Span.at(time)), (formula.args[0], between)]
            else:
                through = Span(first, time) if op.is_future else Span(time, last)
                yield [(formula.args[0], Span.at(time)), (body, through)]


def _key(formula: Formula) -> Hashable:
    return quantity(formula) if formula.atom else ops.OR if formula.op is ops.OR else formula


def _reach(formula: Formula, span: Span) -> Span | None:
    """Return where the operand of a universal operator must hold. None for a wait, which may end."""
    if formula.op.is_window:
        return span.widened(0, formula.steps) if formula.op.is_future else span.widened(-formula.steps, 0)
    is_endless = formula.op is ops.ALWAYS or formula.args[0] is FALSE
    return _to_the_end(formula.op, span) if is_endless else None


def _to_the_end(op: ops.Operator, span: Span) -> Span:
    return Span(span.first, None) if op.is_future else Span(START, span.last)


def _first(attempts: Iterable[Support]) -> Support:
    return next((each for each in attempts if each is not None), None)


def _excluding(test: Formula, facts: list[Fact]) -> Support:
    """Return the fewest and earliest of these literals that rule the test out, or None."""

    def excludes(some: list[Fact]) -> bool:
        return exclude_each_other([test, *(each.formula for each in some)])

    if not facts or not excludes(facts):
        return None
    for fact in reversed(facts):
        if excludes(rest := [each for each in facts if each is not fact]):
            facts = rest
    return tuple(facts)
