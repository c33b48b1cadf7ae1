"""A log's times, and which of its rows each step sees: the last that is not later than it."""

from __future__ import annotations

import re
from contextlib import suppress
from datetime import date
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from pytest_reqsanity.logic.syntax.durations import LOG_UNITS, Duration
from pytest_reqsanity.logic.values import as_written
from pytest_reqsanity.runs.run import Array

from .cells import CellError, CellReader, MarkError

_CLOCK = re.compile(
    r"(?:(?P<day>[0-9]{4}[-/][0-9]{1,2}[-/][0-9]{1,2}|[0-9]{1,2}\.[0-9]{1,2}\.[0-9]{4})[T ]\s*"
    r"|(?P<days>[0-9]{1,5}) days?,? )?"
    r"(?P<hours>[0-9]{1,5}):(?P<minutes>[0-5][0-9]):(?P<seconds>[0-5][0-9])(?:[.,](?P<decimals>[0-9]{1,9}))?"
    r"\s*(?:Z|UTC|(?P<sign>[-+])(?P<zone_hours>[0-9]{2}):?(?P<zone_minutes>[0-9]{2})?)?"
)
_FORMS = "a number, `12:30:05.250` or `2026-03-01 12:30:05.250`"
#: A time that was added up in floats is off by about this share of itself. Never by a visible part of a step.
_DRIFT, _MOST_DRIFT = 1e-9, 1e-4


class TimeReader:
    """Gives the time since the first row, in `unit`."""

    def __init__(self, numbers: CellReader, unit: str) -> None:
        self._numbers, self.unit = numbers, unit
        #: Whether the cells show a time of day, which has no need of a unit.
        self.is_a_clock = False
        self._first: Fraction | int | None = None
        self._last, self._last_cell = 0.0, ""
        #: The greatest that was read as a float, whose last digit is in doubt.
        self._largest = 0.0

    @property
    def origin(self) -> Fraction:
        """In seconds. A time of day counts from the first row."""
        return Fraction(0 if self.is_a_clock else (self._first or 0) * LOG_UNITS[self.unit])

    def __call__(self, cells: list[str]) -> Array:
        if self._first is None and ":" in cells[0]:
            self.is_a_clock, self.unit = True, "ns"
        times = self._read(cells)
        if self._first is None:
            self._first = times[0] if times.dtype == object else as_written(float(times[0]))
        if times.dtype == object:
            elapsed = np.clip(times - self._first, -1e300, 1e300).astype(np.float64)
        else:
            elapsed, self._largest = (
                times - float(self._first),
                max(self._largest, float(np.abs(times).max())),
            )
        if (backwards := np.diff(elapsed, prepend=self._last) < 0).any():
            at = int(backwards.argmax())
            before = cells[at - 1] if at else self._last_cell
            message = f"time runs backwards here, from `{before.strip()}` to `{cells[at].strip()}`"
            raise CellError(at, f"{message}; sort the rows, or give each run a file of its own")
        self._last, self._last_cell = float(elapsed[-1]), cells[-1]
        return np.asarray(elapsed)

    def _read(self, cells: list[str]) -> Array:
        if self.is_a_clock:
            return np.array([_nanoseconds(at, cell) for at, cell in enumerate(cells)], object)
        try:
            return self._numbers(cells)
        except MarkError:
            raise
        except CellError as error:
            raise _not_a_time(error.position, cells[error.position]) from None

    def in_steps(self, elapsed: Array, step: Duration) -> tuple[Array, float]:
        """For each row, the first step that is not before it; and how many steps there are."""
        steps_per_unit = float(LOG_UNITS[self.unit] / step.seconds)
        exact = elapsed * steps_per_unit
        slack = np.minimum(exact * _DRIFT, _MOST_DRIFT) + 2 * np.spacing(self._largest) * steps_per_unit
        slack = np.minimum(slack, 0.25)
        return np.ceil(exact - slack), float(np.floor(exact[-1] + slack[-1])) + 1


class Sample(NamedTuple):
    #: The rows that some step sees, and the step at which each starts.
    seen: Array
    starts: Array
    #: Those that lie between two steps, and that no later row with the same time completes.
    passed_over: Array


def sample(elapsed: Array, starts: Array, length: int) -> Sample:
    is_seen = (np.diff(starts, append=np.inf) > 0) & (starts < length)
    is_complete = np.diff(elapsed, append=np.inf) > 0
    return Sample(
        np.flatnonzero(is_seen), starts[is_seen].astype(np.int64), np.flatnonzero(is_complete & ~is_seen)
    )


def _nanoseconds(position: int, cell: str) -> int:
    if found := _CLOCK.fullmatch(cell.strip()):
        day, days, hours, minutes, seconds, decimals, sign, zone_hours, zone_minutes = found.groups("")
        with suppress(ValueError):
            zone = int(f"{sign}1") * (60 * int(zone_hours) + int(zone_minutes or 0)) if sign else 0
            whole_minutes = 60 * (24 * (_day_number(day) + int(days or 0)) + int(hours)) + int(minutes) - zone
            return (60 * whole_minutes + int(seconds)) * 10**9 + int(decimals.ljust(9, "0"))
    raise _not_a_time(position, cell)


@lru_cache(maxsize=16)
def _day_number(day: str) -> int:
    if not day:
        return 0
    parts = [int(part) for part in re.split("[-/.]", day)]
    return date(*(parts[::-1] if "." in day else parts)).toordinal()


def _not_a_time(position: int, cell: str) -> CellError:
    return CellError(position, f"`{cell.strip()[:60]}` is not a time; all must be of one form: {_FORMS}")
