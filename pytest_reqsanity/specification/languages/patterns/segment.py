"""The pieces that expansions are built from."""

from __future__ import annotations

from dataclasses import dataclass

from pytest_reqsanity.logic.syntax.expr import Expr


def op(name: str, *args: Expr) -> Expr:
    return Expr(name, args)


def no(condition: Expr) -> Expr:
    return op("not", condition)


def window(name: str, first: int, last: int, body: Expr) -> Expr:
    """Return `F` or `G` over these steps, written as plainly as it can be."""
    if first != last:
        return Expr(name, (body,), bounds=(first, last))
    return Expr("X", (body,), bounds=None if first == 1 else (first, first)) if first else body


def ahead(steps: int, body: Expr) -> Expr:
    return window("F", steps, steps, body)


@dataclass(frozen=True)
class Segment:
    """The steps from now up to, but not including, the first at which `end` holds.

    A pattern is written once, against a segment, and each scope chooses the segments.
    """

    #: None if the segment lasts for ever.
    end: Expr | None = None

    def inside(self, condition: Expr) -> Expr:
        return condition if self.end is None else op("and", condition, no(self.end))

    def or_over(self, condition: Expr) -> Expr:
        return condition if self.end is None else op("or", condition, self.end)

    def rising(self, condition: Expr) -> Expr:
        """Return what holds one step before the condition becomes true."""
        return op("and", no(condition), op("X", self.inside(condition)))

    def always(self, condition: Expr) -> Expr:
        return op("G", condition) if self.end is None else op("W", condition, self.end)

    def never(self, condition: Expr) -> Expr:
        return self.always(no(condition))

    def whenever(self, condition: Expr, response: Expr) -> Expr:
        return self.always(op("->", condition, response))

    def eventually(self, goal: Expr) -> Expr:
        return op("F", goal) if self.end is None else op("U", no(self.end), self.inside(goal))

    def later(self, goal: Expr) -> Expr:
        return op("X", self.eventually(goal))

    def until(self, condition: Expr, goal: Expr, bounds: tuple[int, int] | None = None) -> Expr:
        return Expr("U", (self.inside(condition), self.inside(goal)), bounds=bounds)

    def unless(self, condition: Expr, release: Expr) -> Expr:
        return op("W", condition, self.or_over(release))

    def within(self, steps: int, goal: Expr) -> Expr:
        """Return the demand that the goal comes within so many steps.

        It lapses when the segment ends first.
        """
        return window("F", 0, steps, self.or_over(goal))

    def after(self, steps: int, demand: Expr) -> Expr:
        """Return the demand so many steps later. Nothing is asked if the segment ends first."""
        delayed = ahead(steps, demand)
        return delayed if self.end is None else op("or", window("F", 0, steps, self.end), delayed)

    def throughout(self, steps: int, condition: Expr) -> Expr:
        """Return the demand that it holds now and at the next `steps` steps, or until the segment ends."""
        held = window("G", 0, steps, condition)
        return held if self.end is None else op("or", held, op("U", condition, self.end))
