"""Infinite behaviours in finite form.

Each variable has a lasso of its own. A change to a few variables is therefore a small patch on a
known trace, whatever the size of the specification.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from functools import cache, lru_cache
from math import lcm
from typing import Any

from .domains import resting_value
from .formula import Atom
from .variables import Value, Variable


class Signal:
    """One variable's values: `prefix`, then `loop` for ever. Make one with `signal`."""

    __slots__ = ("loop", "masks", "prefix")

    def __init__(self, prefix: tuple[Value, ...], loop: tuple[Value, ...]) -> None:
        self.prefix = prefix
        self.loop = loop
        #: The evaluator's memory of where an atom holds in the first so many steps.
        self.masks: dict[tuple[Atom, int], int] = {}

    def at(self, step: int) -> Value:
        if step < len(self.prefix):
            return self.prefix[step]
        return self.loop[(step - len(self.prefix)) % len(self.loop)]

    def __reduce__(self) -> tuple[Any, ...]:
        return signal, (self.prefix + self.loop, len(self.prefix))


def signal(values: Sequence[Value], loop_start: int) -> Signal:
    """The shortest signal that runs through `values` and then returns to `loop_start`."""
    # True equals 1, so the key has to tell Booleans from numbers.
    return _shortest(tuple(values), loop_start, isinstance(values[0], bool))


@lru_cache(maxsize=1 << 14)
def _shortest(values: tuple[Value, ...], start: int, is_boolean: bool) -> Signal:
    loop = values[start:]
    period = next(p for p in range(1, len(loop) + 1) if len(loop) % p == 0 and loop[p:] == loop[:-p])
    while start and values[start - 1] == values[start - 1 + period]:
        start -= 1
    if start + period < len(values):
        return _shortest(values[: start + period], start, is_boolean)
    return Signal(values[:start], values[start:])


@cache
def _resting(variable: Variable) -> Signal:
    return signal([resting_value(variable)], 0)


class Trace:
    """A behaviour. A variable that `signals` leaves out follows `base`, or else rests."""

    __slots__ = ("base", "signals")

    def __init__(self, signals: Mapping[Variable, Signal], base: Trace | None = None) -> None:
        self.signals = signals
        self.base = base

    @classmethod
    def from_steps(cls, columns: Mapping[Variable, Sequence[Value]], loop_start: int) -> Trace:
        return cls({variable: signal(values, loop_start) for variable, values in columns.items()})

    def signal(self, variable: Variable) -> Signal:
        trace: Trace | None = self
        while trace is not None:
            if (found := trace.signals.get(variable)) is not None:
                return found
            trace = trace.base
        return _resting(variable)

    def flattened(self) -> Trace:
        """The same behaviour with no base."""
        return self if self.base is None else Trace({**self.base.flattened().signals, **self.signals})

    def shape(self, variables: Iterable[Variable]) -> tuple[int, int]:
        """The lengths of the prefix and of the loop that these variables have together."""
        return joint_shape([self.signal(variable) for variable in variables])


def joint_shape(signals: Iterable[Signal]) -> tuple[int, int]:
    prefix, period = 0, 1
    for each in signals:
        if len(each.prefix) > prefix:
            prefix = len(each.prefix)
        if len(each.loop) > 1:
            period = lcm(period, len(each.loop))
    return prefix, period
