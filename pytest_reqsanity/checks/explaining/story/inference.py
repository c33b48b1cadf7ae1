"""The ways to get new facts. Each is sound by itself, so a search may take them in any order."""

from __future__ import annotations

from collections.abc import Container, Iterator, Mapping

from pytest_reqsanity.logic.normal import operators as ops
from pytest_reqsanity.logic.normal.formula import (
    FALSE,
    Formula,
    all_of,
    always,
    any_of,
    binary,
    negate,
    stepped,
)

from .entailment import entails, operands, while_waiting
from .facts import Fact, KnownFacts, Reason
from .timeline import START, Span, Time

_MOST_MOMENTS = 14


class Inferences:
    """The rules of inference. Each method yields facts that are not known yet, for the caller to add."""

    def __init__(self, known: KnownFacts, excuses: Mapping[str, Container[Formula]]) -> None:
        """Draw on these facts.

        `excuses` are, for each entry, the cases of its choices in which a rule is just not set off.
        """
        self._known, self._line, self._excuses = known, known.timeline, excuses

    def rules_set_off(self) -> Iterator[Fact]:
        """Yield the responses of rules whose triggers are shown, by modus ponens."""
        for rule, span, ruled_out, rest in self._narrowed():
            excuses = self._excuses.get(rule.source, ())
            has_condition = any(each in excuses for each in rule.formula.args)
            if not any(each in excuses for each in rest) if has_condition else len(rest) == 1:
                yield from self._response(rule, span, ruled_out, any_of(rest))
        for rule in self._facts_with(ops.OR):
            yield from self._latched(rule, backwards=False)

    def rules_read_backwards(self) -> Iterator[Fact]:
        """Yield what is left of a choice once its other cases are ruled out, as by modus tollens."""
        for rule, span, ruled_out, rest in self._narrowed():
            if len({each.variables for each in rest}) == 1 or len(rest) == 1:
                yield from self._response(rule, span, ruled_out, any_of(rest))
        for rule in self._facts_with(ops.OR):
            yield from self._latched(rule, backwards=True)

    def promises_kept(self) -> Iterator[Fact]:
        """Yield what holds at a new moment: for each thing that must happen, and for the end of each wait
        that cannot last.
        """
        for fact in self._promises():
            if self._known.is_real(fact.span.first) and self._line.in_order(*fact.span):
                yield from self._kept(fact, fact.span.first)
        for wait in self._facts_with(ops.RELEASE):
            for time in self._known.steps_in(wait.span):
                yield from self._waited(wait, time)

    def later_promises_kept(self) -> Iterator[Fact]:
        """Yield what must happen again and again, also after the other moments."""
        for fact in self._promises():
            for time in reversed(self._known.steps_in(fact.span)):
                yield from self._kept(fact, time)

    def beginnings(self) -> Iterator[Fact]:
        """Yield a step at which a condition that holds has become true.

        That sets off a rule which waits for an edge.
        """
        known = self._known
        watched = [each for rule in self._facts_with(ops.OR) for each in rule.formula.args]
        for condition in dict.fromkeys(e.args[0] for e in watched if e.op is ops.YESTERDAY and e.steps == 1):
            edge = all_of([condition, stepped(ops.WEAK_YESTERDAY, negate(condition))])
            for time in known.steps_in(Span(START, None)):
                support = known.shows(condition, Span.at(time))
                earlier = known.steps_in(Span(START, time))
                if support and self._has_room and not any(known.shows(edge, Span.at(e)) for e in earlier):
                    rise = self._line.add([], time)
                    yield Fact(edge, Span.at(rise), Reason.LEMMA, support=support)
                    yield Fact(condition, Span(rise, time), Reason.LEMMA, support=support)

    def add_a_late_moment(self) -> bool:
        """Add a moment at which all that lasts for ever meets.

        Return False if there is one already, or no room.
        """
        starts = [fact.span.first for fact in self._known.facts if fact.span.last is None]
        steps = self._known.steps_in(Span(START, None))
        if not self._has_room or any(all(self._line.in_order(e, time) for e in starts) for time in steps):
            return False
        self._known.add_time(self._line.add(starts, None))
        return True

    @property
    def _has_room(self) -> bool:
        return len(self._line) < _MOST_MOMENTS

    def _facts_with(self, op: ops.Operator) -> list[Fact]:
        return [fact for fact in self._known.facts if fact.formula.op is op]

    def _promises(self) -> list[Fact]:
        """Return the facts which say that something happens at a step that they leave open."""
        return [
            fact
            for fact in self._known.facts
            if (op := fact.formula.op).is_existential and op.is_temporal and not op.is_shift
        ]

    def _narrowed(self) -> Iterator[tuple[Fact, Span, list[Formula], list[Formula]]]:
        """Yield each choice and a span in which some of its cases are ruled out, with those cases and the
        others.
        """
        known = self._known
        stretches = dict.fromkeys(fact.span for fact in known.facts if fact.span.first != fact.span.last)
        for rule in self._facts_with(ops.OR):
            cases = rule.formula.args
            # A case that looks at other steps may be ruled out by what holds there.
            shifts = [e.steps if e.op.is_past else -e.steps for e in cases if e.op.is_past or e.op.is_shift]
            spans = [span for each in stretches if (span := self._line.overlap(each, rule.span))]
            spans += map(Span.at, known.steps_in(rule.span, tuple(dict.fromkeys([0, *shifts]))))
            for span in dict.fromkeys(spans):
                ruled_out = [each for each in cases if known.shows(negate(each), span) is not None]
                if ruled_out and len(ruled_out) < len(cases):
                    yield rule, span, ruled_out, weakest([each for each in cases if each not in ruled_out])

    def _response(self, rule: Fact, span: Span, ruled_out: list[Formula], rest: Formula) -> Iterator[Fact]:
        if self._known.shows(rest, span) is None:
            support = self._known.shows_all((negate(each), span) for each in ruled_out)
            assert support is not None
            support += self._known.reality(span.first) or ()
            yield Fact(rest, span, Reason.RULE, rule.source, rule, support, negate(any_of(ruled_out)))

    def _latched(self, rule: Fact, backwards: bool) -> Iterator[Fact]:
        """Yield what lasts by induction, from a rule whose response sets it off again at the next step or the
        one before.

        Read `backwards`, a part of its condition stands for the response.
        """
        known, excuses = self._known, self._excuses.get(rule.source, ())
        shifts = [each for each in rule.formula.args if each.op.is_shift and each.steps == 1]
        for shift in (each for each in shifts if (each in excuses) == backwards):
            conditions = [negate(each) for each in rule.formula.args if each is not shift]
            renewed = all_of(each for each in conditions if entails(shift.args[0], each))
            standing = [each for each in conditions if not entails(renewed, each)]
            is_forwards = shift.op.is_future
            lasting = always(renewed) if is_forwards else _so_far(renewed)
            for time in known.steps_in(rule.span) if len(standing) < len(conditions) else ():
                now, span = Span.at(time), Span(time, None) if is_forwards else Span(START, time)
                support = known.shows_all([(renewed, now), *((each, span) for each in standing)])
                if support and self._line.covers(rule.span, span) and known.shows(lasting, now) is None:
                    throughout = always(all_of(standing)) if is_forwards else _so_far(all_of(standing))
                    premise = all_of([renewed, throughout])
                    yield Fact(lasting, now, Reason.RULE, rule.source, rule, support, premise)

    def _kept(self, promise: Fact, time: Time) -> Iterator[Fact]:
        """Yield the goal of a promise made at this time, at a new moment, and what holds until then."""
        formula, known = promise.formula, self._known
        if not self._has_room or known.witness(formula, Span.at(time)) is not None:
            return
        op, goal = formula.op, formula.args[-1]
        if op.is_future:
            moment = self._line.add([time], time.plus(formula.steps) if op.is_window else None)
        else:
            moment = self._line.add([time.plus(-formula.steps)] if op.is_window else [], time)
        support = known.reality(time) or ()
        yield Fact(goal, Span.at(moment), Reason.PART, promise.source, promise, support)
        if op.arity == 2:
            held = formula.args[0]
            gap = 0 if set(operands(held, ops.AND)) <= set(operands(goal, ops.AND)) else 1
            between = Span(time, moment.plus(-gap)) if op.is_future else Span(moment.plus(gap), time)
            yield Fact(held, between, Reason.PART, promise.source, promise, support)

    def _waited(self, wait: Fact, time: Time) -> Iterator[Fact]:
        """Yield what follows from a wait that starts at this time: that it lasts, or that it ends before it
        is broken.
        """
        known, end, held = self._known, wait.formula.args[0], while_waiting(wait.formula)
        # In `b R a`, unlike `a W b`, the `a` still holds at the step with `b`.
        beyond = int(held is wait.formula.args[1])
        later = known.steps_in(Span(time, None))
        for last in (None, *later):
            stretch = Span(time, last).widened(0, beyond)
            if (support := known.shows(negate(end), Span(time, last))) and known.shows(held, stretch) is None:
                yield Fact(held, stretch, Reason.WAIT, wait.source, wait, support, negate(end))
        for broken in later:
            support = known.shows(negate(held), Span.at(broken))
            latest = broken.plus(-1) if beyond and self._line.in_order(time.plus(1), broken) else broken
            if not support or any(known.shows(end, Span.at(e)) for e in known.steps_in(Span(time, latest))):
                continue
            if self._has_room:
                moment = self._line.add([time], latest)
                yield Fact(end, Span.at(moment), Reason.WAIT, wait.source, wait, support)
                before = Span(time, moment.plus(beyond - 1))
                yield Fact(held, before, Reason.PART, wait.source, wait)


def weakest(cases: list[Formula]) -> list[Formula]:
    """Return the same choice, without the cases that another one includes."""
    for case in list(cases):
        if any(other is not case and entails(case, other) for other in cases):
            cases = [each for each in cases if each is not case]
    return cases


def _so_far(formula: Formula) -> Formula:
    return binary(ops.TRIGGERED, FALSE, formula)
