"""Decision diagrams and counters made of them. This is the one module that imports OxiDD."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from typing import TYPE_CHECKING, Any, TypeAlias

from pytest_reqsanity.solve.runtime.clock import Clock
from pytest_reqsanity.solve.runtime.errors import OutOfTimeError

if TYPE_CHECKING:
    from oxidd.bcdd import BCDDFunction

Bdd: TypeAlias = "BCDDFunction"

#: A manager's capacity is fixed. One that is nearly full collects garbage during an operation and
#: forgets what it has computed, which can take for ever. But capacity counts towards the process's
#: memory limit even while it is untouched, so each gets this many times the nodes that it may keep.
_HEADROOM = 16
_LARGEST_CAPACITY = 1 << 25
#: One operation cannot be interrupted, so a short attempt may only keep few nodes: seconds, and nodes.
_ALLOWANCES = ((0.15, 1 << 16), (1.0, 1 << 18), (5.0, 1 << 20), (float("inf"), 1 << 23))


class Diagrams:
    """A manager of binary decision diagrams, which may keep `allowance` nodes. Lower variables are on top."""

    def __init__(self, allowance: int) -> None:
        from oxidd.bcdd import BCDDManager

        self._allowance = allowance
        capacity = min(_HEADROOM * allowance, _LARGEST_CAPACITY)
        self._manager = BCDDManager(capacity, min(2 * allowance, 1 << 22), 1)
        self.true, self.false = self._manager.true(), self._manager.false()
        self.variables: list[Bdd] = []

    def reserve(self, count: int) -> None:
        """Make sure that there are at least `count` variables."""
        added = self._manager.add_vars(max(count - len(self.variables), 0))
        self.variables += [self._manager.var(number) for number in added]

    def tidy(self) -> None:
        """Collect garbage if there is much, and raise OutOfTimeError if too many nodes are still in use.

        Call this between operations.
        """
        if self._manager.approx_num_inner_nodes() > 2 * self._allowance:
            self._manager.gc()
            if self._manager.num_inner_nodes() > self._allowance:
                raise OutOfTimeError("the proof outgrew its memory")

    def cube(self, variables: Iterable[int], values: Sequence[bool | None] | None = None) -> Bdd:
        """Return the variables' conjunction. With `values`, a variable that is not true there is negated."""
        cube = self.true
        for number in sorted(variables, reverse=True):
            variable = self.variables[number]
            cube = (variable if values is None or values[number] else ~variable) & cube
        return cube

    def renaming(self, pairs: Iterable[tuple[int, int]]) -> Any:
        """Return the substitution that puts the second variable of each pair in the place of the first."""
        return self.true.make_substitution([(old, self.variables[new]) for old, new in pairs])

    def and_exists(self, left: Bdd, right: Bdd, variables: Bdd) -> Bdd:
        """Return `left & right` with the variables of a cube quantified away, in one pass."""
        return left.apply_exists(_conjunction(), right, variables)

    def number(self, value: int, width: int) -> list[Bdd]:
        """Return a constant's bits, lowest first."""
        return [self.true if value >> place & 1 else self.false for place in range(width)]

    def less(self, left: Sequence[Bdd], right: Sequence[Bdd]) -> Bdd:
        """Return where `left` is less than `right`. Both are numbers of one width, lowest bit first."""
        result = self.false
        for one, other in zip(left, right, strict=True):
            result = one.equiv(other).ite(result, other)
        return result

    def plus_one(self, bits: Sequence[Bdd]) -> list[Bdd]:
        """Return the number's successor, which is one bit wider."""
        carry, result = self.true, []
        for bit in bits:
            result.append(bit ^ carry)
            carry = carry & bit
        return [*result, carry]


@cache
def _conjunction() -> Any:
    from oxidd.util import BooleanOperator

    return BooleanOperator.AND


_shared = cache(Diagrams)


@contextmanager
def diagrams_for(clock: Clock) -> Iterator[Diagrams]:
    """Lend a manager that suits the time left. Filling it counts as running out of time."""
    from oxidd.util import DDMemoryError

    diagrams = _shared(next(nodes for seconds, nodes in _ALLOWANCES if clock.remaining <= seconds))
    try:
        yield diagrams
    except DDMemoryError:
        raise OutOfTimeError("the proof outgrew its memory") from None
