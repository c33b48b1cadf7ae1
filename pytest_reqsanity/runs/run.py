"""A run that ends: a column of values for each variable that it has.

A row may last for many steps, so a log that holds only changes stays as small as its file.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from pytest_reqsanity.logic.syntax.lexer import normal_name
from pytest_reqsanity.logic.values import NotAValueError, as_float, as_written, find_label
from pytest_reqsanity.logic.variables import OTHER_VALUE, Number, Value, Variable, variable
from pytest_reqsanity.specification.files.limits import MAX_VALUES

Array: TypeAlias = NDArray[Any]

#: Each subformula takes a bit for each step.
MAX_STEPS = 100_000_000
#: From here on, a float no longer tells neighbouring whole numbers apart.
INEXACT = 2.0**53
_MOST_LISTED = 6


class RunColumn(NamedTuple):
    """One variable's value in each row of a run."""

    #: With any further values that the run gives an inferred enumeration.
    variable: Variable
    #: Booleans, or positions in the variable's values. Numbers are floats, each of which stands for
    #: what `as_written` makes of it; or objects, if some number has no such float.
    values: Array

    def value(self, row: int) -> Value:
        """Return the exact value in this row."""
        held = self.values[row]
        if self.variable.kind == "bool":
            return bool(held)
        if self.variable.kind == "enum":
            return self.variable.values[int(held)]
        number: Number = held if self.values.dtype == object else as_written(float(held))
        return number


@dataclass(frozen=True)
class Run:
    """A finite run. All its columns have the same rows, each of which lasts for one step or more."""

    columns: Mapping[str, RunColumn]
    #: In steps.
    length: int
    #: The step at which each row starts. None if each is one step.
    starts: Array | None = None
    #: The line of the file that each row is on.
    lines: Array | None = None
    #: What the log's own clock shows at step 0, in seconds.
    origin: Fraction = Fraction(0)
    #: What was left out of the file, or guessed about it.
    notes: Sequence[str] = ()
    #: The same, where it puts the verdict in doubt.
    warnings: Sequence[str] = ()
    #: The file's columns that stand for no variable.
    unused: Sequence[str] = ()

    def row_at(self, step: int) -> int:
        """Return the row that holds at this step."""
        return step if self.starts is None else int(np.searchsorted(self.starts, step, "right")) - 1

    def line_at(self, step: int) -> int | None:
        """Return the line of the file that this step comes from, or None if there is no file."""
        return None if self.lines is None else int(self.lines[self.row_at(step)])

    def changes(self, names: Iterable[str], first: int, last: int) -> Array:
        """Return the steps after `first`, up to `last`, at which one of these variables has a new value."""
        start, end = self.row_at(first), self.row_at(last)
        differs = np.zeros(end - start, bool)
        for name in names:
            values = self.columns[name].values
            differs |= values[start:end] != values[start + 1 : end + 1]
        rows = np.flatnonzero(differs) + start + 1
        return rows if self.starts is None else self.starts[rows]

    def steps(self) -> Iterator[dict[str, Value | float]]:
        """Yield each step's values as a program would have them: a `real` is a float if one can hold it."""
        for step in range(self.length):
            row = self.row_at(step)
            yield {name: _native(column.variable, column.value(row)) for name, column in self.columns.items()}


class Labels:
    """The values of the enumerations in one run, numbered as they are met.

    An inferred enumeration may have values that no formula names. Each of those keeps its own name, so that
    `changed(mode)` holds between two of them.
    """

    def __init__(self) -> None:
        #: By the values that the formulas give them, since variables that are compared share those.
        self._all: dict[tuple[str, ...], list[str]] = {}
        self._further: dict[str, dict[str, None]] = {}

    def position(self, signal: Variable, text: str) -> int:
        """Return the place of the text's value among those of the `widened` variable.

        Raises NotAValueError.
        """
        labels, text = self._all.setdefault(signal.values, list(signal.values)), normal_name(text.strip())
        if (label := find_label(signal.values, text)) is not None:
            return labels.index(label)
        if OTHER_VALUE not in signal.values or (text not in labels and len(labels) > MAX_VALUES):
            raise NotAValueError(signal, text)
        if text not in labels:
            labels.append(text)
        self._further.setdefault(signal.name, {})[text] = None
        return labels.index(text)

    def widened(self, signal: Variable) -> Variable:
        """Return the variable with the further values that were met so far."""
        labels = self._all.get(signal.values)
        return variable(signal.name, "enum", tuple(labels)) if labels else signal

    @property
    def notes(self) -> list[str]:
        """A sentence for each variable that has values which no formula names."""
        return [
            f"`{name}` has values that no formula names: "
            + ", ".join([*(f"`{each}`" for each in labels)][:_MOST_LISTED])
            + (", ..." if len(labels) > _MOST_LISTED else ".")
            for name, labels in self._further.items()
        ]


def _native(variable: Variable, value: Any) -> Any:
    """Return the value, as a float if the variable is a `real` and a float can hold it."""
    near = as_float(value) if variable.kind == "real" else None
    return value if near is None else near


def number_array(numbers: Sequence[Number | float]) -> Array:
    """Return the numbers as a column holds them: as floats if each has one, and otherwise as objects."""
    floats = [each if isinstance(each, float) else _small_float(each) for each in numbers]
    if None not in floats:
        return np.array(floats, np.float64)
    return np.array([as_written(each) if isinstance(each, float) else each for each in numbers], object)


def _small_float(number: Number) -> float | None:
    """Return the float that stands for exactly this number, or None if there is none or it is too large."""
    if not -INEXACT < number < INEXACT:
        return None
    return float(number) if isinstance(number, int) else as_float(number)


def exact(values: Array) -> Array:
    """Return a column's numbers as ints and fractions."""
    if values.dtype == object:
        return values
    distinct, positions = np.unique(values, return_inverse=True)
    return np.array([as_written(each) for each in distinct.tolist()], object)[positions]
