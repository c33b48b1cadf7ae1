"""One variable's values at all steps, in finite form: a prefix, and then a loop.

Both are made of *runs*, in which a value stays as it is or changes by the same amount at each step. So a wait
or a count of a million steps is as small as one of two. A number may also *drift*: each turn of the loop adds
a constant to it, as for a clock that is never reset.
"""

from __future__ import annotations

from bisect import bisect
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import accumulate
from math import lcm
from typing import Any, TypeAlias

from pytest_reqsanity.logic.normal.domains import admits
from pytest_reqsanity.logic.variables import Number, Value, Variable, simplest

#: How many steps it has, its first value, and what each step adds. Only a number's slope is ever not zero.
LinearRun: TypeAlias = tuple[int, Any, Number]

#: Up to this many steps, equal signals are made one object, however their runs were cut.
_SHORT = 64


class Signal:
    """One variable's value at every step. Those values never change, and the loop has at least one step.

    Make one with `signal` or `signal_of_runs`.
    """

    __slots__ = ("_beginnings", "drift", "first_runs", "loop_runs", "period", "runs", "start", "truths")

    def __init__(
        self, first_runs: tuple[LinearRun, ...], loop_runs: tuple[LinearRun, ...], drift: Number
    ) -> None:
        self.first_runs, self.loop_runs, self.drift = first_runs, loop_runs, drift
        self.runs = first_runs + loop_runs
        self._beginnings = [0, *accumulate(steps for steps, _, _ in self.runs)]
        #: The step at which the loop starts, and its number of steps.
        self.start = self._beginnings[len(first_runs)]
        self.period = self._beginnings[-1] - self.start
        #: The evaluator's memory of where tests on this signal hold.
        self.truths: dict[object, Any] = {}

    def at(self, step: int) -> Any:
        """Return the value at this step, which may lie in any turn of the loop."""
        turns = 0
        if step >= self.start:
            turns, offset = divmod(step - self.start, self.period)
            step = self.start + offset
        index = bisect(self._beginnings, step) - 1
        _, first, slope = self.runs[index]
        if slope or self.drift:
            return simplest(first + slope * (step - self._beginnings[index]) + turns * self.drift)
        return first

    def bends(self, end: int) -> Iterator[int]:
        """Yield the steps before `end` at which a run begins. Between two, the values lie on a line."""
        yield from (step for step in self._beginnings[: len(self.first_runs) + 1] if step < end)
        (steps, _, slope), *others = self.loop_runs
        if others or (steps > 1 and self.drift != steps * slope):
            for shift in range(0, end - self.start, self.period):
                beginnings = (step + shift for step in self._beginnings[len(self.first_runs) + 1 :])
                yield from (step for step in beginnings if step < end)

    def suits(self, variable: Variable) -> bool:
        """Return whether the variable's type allows every value."""
        changes = [self.drift, *(slope for _, _, slope in self.runs)]
        if not all(admits(variable, first) for _, first, _ in self.runs):
            return False
        if not any(changes):
            return True
        return (
            variable.is_numeric
            and (variable.kind == "real" or all(change.denominator == 1 for change in changes))
            and all(admits(variable, first + (steps - 1) * slope) for steps, first, slope in self.runs)
            and not (self.drift > 0 and variable.maximum is not None)
            and not (self.drift < 0 and variable.minimum is not None)
        )

    def __reduce__(self) -> tuple[Any, ...]:
        return _interned, (self.first_runs, self.loop_runs, self.drift, isinstance(self.runs[0][1], bool))


def signal(values: Sequence[Value], loop_start: int) -> Signal:
    """Return the shortest signal that runs through `values` and then returns to `loop_start`."""
    # True equals 1, so the key has to tell Booleans from numbers.
    find = _shortest if len(values) <= _SHORT else _shortest.__wrapped__
    return find(tuple(values), loop_start, isinstance(values[0], bool))


def signal_of_runs(
    first_runs: Iterable[LinearRun], loop_runs: Iterable[LinearRun], drift: Number = 0
) -> Signal:
    """Return the signal with this prefix and this loop, to which each turn adds `drift`."""
    first, loop = _joined(first_runs), _joined(loop_runs)
    (steps, value, slope), *others = loop
    if not others and drift == steps * slope:  # one line, which may have begun before the loop
        loop, drift = ((1, value, 0),), slope
        if first and _continues(first[-1], value, slope):
            first, loop = first[:-1], ((1, first[-1][1], 0),)
    found = _interned(first, loop, drift, isinstance(value, bool))
    if drift or found.start + found.period > _SHORT:
        return found
    return signal(tuple(map(found.at, range(found.start + found.period))), found.start)


def joint_shape(signals: Iterable[Signal]) -> tuple[int, int]:
    """Return the lengths of the prefix and of the loop that the signals have together."""
    prefix, period = 0, 1
    for each in signals:
        if each.start > prefix:
            prefix = each.start
        if each.period > 1:
            period = lcm(period, each.period)
    return prefix, period


@lru_cache(maxsize=1 << 14)
def _shortest(values: tuple[Value, ...], start: int, is_boolean: bool) -> Signal:
    """Return the signal with its loop cut to the least period, and started as early as it can be."""
    loop = values[start:]
    period = next(p for p in range(1, len(loop) + 1) if len(loop) % p == 0 and loop[p:] == loop[:-p])
    while start and values[start - 1] == values[start - 1 + period]:
        start -= 1
    steps: list[LinearRun] = [(1, value, 0) for value in values[: start + period]]
    return _interned(_joined(steps[:start]), _joined(steps[start:]), 0, is_boolean)


@lru_cache(maxsize=1 << 14)
def _interned(
    first: tuple[LinearRun, ...], loop: tuple[LinearRun, ...], drift: Number, is_boolean: bool
) -> Signal:
    return Signal(first, loop, drift)


def _joined(runs: Iterable[LinearRun]) -> tuple[LinearRun, ...]:
    """Return the runs, with neighbours that lie on one line made one run."""
    joined: list[LinearRun] = []
    for steps, value, slope in runs:
        if joined:
            before, first, rate = joined[-1]
            if before == 1 and not isinstance(first, bool | str):
                rate = simplest(value - first)
            if _continues((before, first, rate), value, slope if steps > 1 else rate):
                joined[-1] = before + steps, first, rate
                continue
        joined.append((steps, value, slope if steps > 1 else 0))
    return tuple(joined)


def _continues(run: LinearRun, value: Any, slope: Number) -> bool:
    """Return whether the run leads on to this value, at this slope."""
    steps, first, rate = run
    return (steps == 1 or rate == slope) and bool((first + steps * slope if slope else first) == value)
