"""Infinite behaviours in finite form.

Each variable has a `Signal`, a lasso of its own. A change to a few variables is therefore a small patch on a
known trace, whatever the size of the specification.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from functools import cache

from pytest_reqsanity.logic.normal.domains import resting_value
from pytest_reqsanity.logic.variables import Value, Variable

from .signals import Signal, joint_shape, signal


@cache
def _resting(variable: Variable) -> Signal:
    return signal([resting_value(variable)], 0)


class Trace:
    """A behaviour. A variable that `signals` leaves out follows the base trace `base`, or else rests."""

    __slots__ = ("base", "signals")

    def __init__(self, signals: Mapping[Variable, Signal], base: Trace | None = None) -> None:
        self.signals = signals
        self.base = base

    @classmethod
    def from_steps(cls, columns: Mapping[Variable, Sequence[Value]], loop_start: int) -> Trace:
        """Return the trace that runs through each variable's values, and then returns to `loop_start`."""
        return cls({variable: signal(values, loop_start) for variable, values in columns.items()})

    def signal(self, variable: Variable) -> Signal:
        """Return the variable's signal: this trace's own, that of a base trace, or else a resting one."""
        trace: Trace | None = self
        while trace is not None:
            if (found := trace.signals.get(variable)) is not None:
                return found
            trace = trace.base
        return _resting(variable)

    def flattened(self) -> Trace:
        """Return the same behaviour with no base trace."""
        return self if self.base is None else Trace({**self.base.flattened().signals, **self.signals})

    def as_patch_on(self, base: Trace) -> Trace:
        """Return the same behaviour as one patch on `base`, which must be a trace that it rests on."""
        if self.base is base:
            return self
        assert self.base is not None
        return Trace({**self.base.as_patch_on(base).signals, **self.signals}, base)

    def shape(self, variables: Iterable[Variable]) -> tuple[int, int]:
        """Return the lengths of the prefix and of the loop that these variables have together."""
        return joint_shape([self.signal(variable) for variable in variables])
