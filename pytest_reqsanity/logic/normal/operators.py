"""The operators of the normal form, and their properties. `notation` has those that authors write.

They come in dual pairs: negating one gives the other over the negated operands. The first of a pair
speaks of every operand or step, and the second of some. So a pass over formulas can treat one of each
pair, and get the other by negation.
"""

from __future__ import annotations

from enum import Enum, auto
from typing import Final


class Direction(Enum):
    """Which way in time an operator looks."""

    PRESENT = auto()
    FUTURE = auto()
    PAST = auto()


class Reach(Enum):
    """Which steps a temporal operator looks at. A shift and a window have a number of `steps`."""

    #: The one that is so many steps away.
    SHIFT = auto()
    #: This one, and all up to so many steps away.
    WINDOW = auto()
    UNBOUNDED = auto()


class Operator:
    """An operator of the normal form. There is one object for each, so compare them with `is`.

    The properties are plain attributes, since the inner loops read them.
    """

    def __init__(self, name: str, arity: int | None, direction: Direction, reach: Reach | None) -> None:
        self.name = name
        #: Its place in the table. Digests hold it, so a new operator goes at the end.
        self.number = len(BY_NUMBER)
        #: None for two or more.
        self.arity = arity
        self.dual = self
        #: Whether it needs some operand or step to hold, and so fails where there is none.
        self.is_existential = False
        self.is_future = direction is Direction.FUTURE
        self.is_past = direction is Direction.PAST
        self.is_temporal = direction is not Direction.PRESENT
        self.is_shift = reach is Reach.SHIFT
        self.is_window = reach is Reach.WINDOW
        BY_NUMBER.append(self)

    def __repr__(self) -> str:
        return self.name


BY_NUMBER: Final[list[Operator]] = []


def _duals(
    names: str, arity: int | None, direction: Direction = Direction.PRESENT, reach: Reach | None = None
) -> tuple[Operator, Operator]:
    """Return a new universal operator and its existential dual. `names` has both, with a blank between."""
    universal, existential = (Operator(name, arity, direction, reach) for name in names.split())
    universal.dual, existential.dual = existential, universal
    existential.is_existential = True
    return universal, existential


TRUE, FALSE = _duals("true false", 0)
ATOM, NOT_ATOM = _duals("atom !atom", 0)
AND, OR = _duals("& |", None)
ALWAYS, EVENTUALLY = _duals("G F", 1, Direction.FUTURE, Reach.UNBOUNDED)
RELEASE, UNTIL = _duals("R U", 2, Direction.FUTURE, Reach.UNBOUNDED)
THROUGHOUT, WITHIN = _duals("G[0..n] F[0..n]", 1, Direction.FUTURE, Reach.WINDOW)
WEAK_YESTERDAY, YESTERDAY = _duals("Z[n] Y[n]", 1, Direction.PAST, Reach.SHIFT)
TRIGGERED, SINCE = _duals("T S", 2, Direction.PAST, Reach.UNBOUNDED)
THROUGHOUT_PAST, WITHIN_PAST = _duals("H[0..n] O[0..n]", 1, Direction.PAST, Reach.WINDOW)
#: Its own dual, since every step has a next one.
NEXT = Operator("X[n]", 1, Direction.FUTURE, Reach.SHIFT)
