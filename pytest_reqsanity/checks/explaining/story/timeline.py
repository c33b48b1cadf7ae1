"""Steps of a behaviour whose places are known only relative to each other."""

from __future__ import annotations

from math import inf
from typing import NamedTuple


class Time(NamedTuple):
    """So many steps after a moment. With a negative offset it may lie before the first step."""

    moment: int
    offset: int = 0

    def plus(self, steps: int) -> Time:
        return Time(self.moment, self.offset + steps)


START = Time(0)


class Span(NamedTuple):
    """The steps that there are from `first` to `last`, which may be none. Without a `last` it never ends."""

    first: Time
    last: Time | None

    @classmethod
    def at(cls, time: Time) -> Span:
        return cls(time, time)

    def widened(self, at_first: int, at_last: int) -> Span:
        """Return the span with each end moved forwards by so many steps."""
        return Span(self.first.plus(at_first), self.last and self.last.plus(at_last))

    def shifted(self, steps: int) -> Span:
        return self.widened(steps, steps)


class Timeline:
    """Difference constraints on moments. Each question asks what is sure, whatever their places are.

    Invariant: the matrix of leads is closed under shortest paths, so one entry answers each question.
    """

    def __init__(self) -> None:
        #: How far, at most, the row's moment lies after the column's.
        self._leads: list[list[float]] = [[0]]

    def __len__(self) -> int:
        return len(self._leads)

    def copy(self) -> Timeline:
        twin = Timeline()
        twin._leads = [list(row) for row in self._leads]
        return twin

    def add(self, after: list[Time], before: Time | None) -> Time:
        """Add a moment within these limits, and return it.

        There must be such a step, so that nothing new follows for other moments.
        """
        leads = self._leads
        for row in leads:
            row.append(min(row[each.moment] - each.offset for each in [START, *after]))
        own = [before.offset + lead for lead in leads[before.moment][:-1]] if before else [inf] * len(leads)
        leads.append([*own, 0])
        return Time(len(leads) - 1)

    def in_order(self, earlier: Time | None, later: Time | None) -> bool:
        """Return whether `earlier` is surely no later than `later`. None stands for after every step."""
        if later is None or earlier is None:
            return later is None
        return self._leads[earlier.moment][later.moment] + earlier.offset <= later.offset

    def covers(self, outer: Span, inner: Span) -> bool:
        """Return whether each step of `inner` surely is one of `outer`."""
        starts_in_time = self.in_order(outer.first, inner.first) or self.in_order(outer.first, START)
        return starts_in_time and self.in_order(inner.last, outer.last)

    def is_empty(self, span: Span) -> bool:
        """Return whether the span surely has no step."""
        after = span.last and span.last.plus(1)
        return self.in_order(after, span.first) or self.in_order(after, START)

    def overlap(self, one: Span, other: Span) -> Span | None:
        """Return the steps that two spans share, or None if the order of their ends is open."""
        pairs = [(one, other), (other, one)]
        firsts = [late.first for early, late in pairs if self.in_order(early.first, late.first)]
        lasts = [early.last for early, late in pairs if self.in_order(early.last, late.last)]
        return Span(firsts[0], lasts[0]) if firsts and lasts else None
