"""A run that a program gives step by step."""

from __future__ import annotations

import numbers
from collections.abc import Mapping
from decimal import Decimal
from difflib import get_close_matches
from enum import Enum
from fractions import Fraction
from math import isfinite
from typing import Any

import numpy as np

from pytest_reqsanity.logic.normal.domains import admits
from pytest_reqsanity.logic.syntax.durations import count_steps, read_duration
from pytest_reqsanity.logic.syntax.lexer import normal_name
from pytest_reqsanity.logic.values import NotAValueError, as_written, find_label, read_value
from pytest_reqsanity.logic.variables import Variable, simplest
from pytest_reqsanity.specification.model import Specification

from .run import MAX_STEPS, Labels, Run, RunColumn, number_array


class RunBuilder:
    """The steps of a run so far. The first one settles which variables it has.

    Each method raises ValueError for what it cannot take, and then adds nothing.
    """

    def __init__(self, spec: Specification) -> None:
        self._spec, self._labels = spec, Labels()
        self._columns: dict[str, list[Any]] = {}
        self._starts: list[int] = []
        self.length = 0

    def add(self, values: Mapping[str, object]) -> None:
        """Add a step with these values. A variable that is left out keeps its value."""
        try:
            fresh = dict(self._cell(name, value) for name, value in values.items())
        except ValueError as error:
            raise ValueError(f"step {self.length}: {error}") from None
        if not self.length:
            self._columns = {name: [] for name in fresh}
        for name, column in self._columns.items():
            column.append(fresh[name] if name in fresh else column[-1])
        self._starts.append(self.length)
        self.length += 1

    def hold(self, length: int | str) -> None:
        """Add so many more steps, or so much more time, with the values as they are."""
        steps: object = length
        if isinstance(length, str) and (duration := read_duration(length)):
            steps = count_steps(duration, self._spec.step)
        if not isinstance(steps, numbers.Integral) or not 0 <= int(steps) <= MAX_STEPS - self.length:
            wanted = f"a duration such as '2 s' or a number of steps, up to {MAX_STEPS:,} in all"
            raise ValueError(f"expected {wanted}, not {length!r}")
        if not self.length:
            raise ValueError("there are no values to hold before the first step")
        self.length += int(steps)

    def run(self) -> Run:
        """Return the run of the steps so far."""
        columns = {
            name: self._column(self._spec.variables[name], held) for name, held in self._columns.items()
        }
        starts = None if len(self._starts) == self.length else np.array(self._starts, np.int64)
        return Run(columns, self.length, starts, notes=self._labels.notes)

    def _column(self, signal: Variable, held: list[Any]) -> RunColumn:
        if signal.is_numeric:
            return RunColumn(signal, number_array(held))
        return RunColumn(
            self._labels.widened(signal), np.array(held, bool if signal.kind == "bool" else np.int16)
        )

    def _cell(self, written: str, value: object) -> tuple[str, object]:
        """Return the variable's name, and the value as its column holds it."""
        name, spec = normal_name(str(written)), self._spec
        if name in spec.definitions:
            raise ValueError(f"`{name}` is a definition; give the variables that it is made of")
        if name not in spec.variables:
            close = get_close_matches(name[:100], spec.variables, n=1)
            hint = f"; did you mean `{close[0]}`?" if close else ""
            raise ValueError(f"{spec.path.name} has no variable `{name}`{hint}")
        if self.length and name not in self._columns:
            raise ValueError(f"`{name}` had no value before; give it one at the first step")
        signal = spec.variables[name]
        value = (
            value.item() if isinstance(value, np.generic) and not isinstance(value, np.floating) else value
        )
        if signal.kind == "enum":
            return name, self._labels.position(signal, _label(signal, value))
        return name, _plain(signal, value.value if isinstance(value, Enum) else value)


def _label(signal: Variable, value: object) -> str:
    """Return the text of an enumeration's value, which is given as a string, an int or an `Enum`."""
    if isinstance(value, Enum):
        # The specification may use either the members' names or their values.
        return str(value.value) if find_label(signal.values, str(value.value)) else value.name
    if not isinstance(value, str | int):
        raise NotAValueError(signal, repr(value))
    return str(value)


def _plain(signal: Variable, value: object) -> object:
    """Return the value of a Boolean or a number. Raise NotAValueError unless the type allows it."""
    if isinstance(value, str):
        return read_value(signal, value)
    if signal.kind == "bool":
        if isinstance(value, numbers.Real) and value in (0, 1):
            return bool(value)
    elif isinstance(value, float | np.floating) and isfinite(value):
        # Through its text, so that a narrower float's 0.1 is a tenth too.
        number = float(value if isinstance(value, float) else str(value))
        is_free = signal.kind == "real" and signal.minimum is None and signal.maximum is None
        if is_free or admits(signal, as_written(number)):
            return number
    elif isinstance(value, int | Fraction) or (isinstance(value, Decimal) and value.is_finite()):
        exact = simplest(Fraction(value)) if isinstance(value, Decimal) else value
        if admits(signal, exact):
            return exact
    raise NotAValueError(signal, repr(value))
