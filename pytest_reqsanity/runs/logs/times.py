"""A log's times, and which of its rows each step sees: the last that is not later than it.

Their unit is the one that the heading or a row of units shows. A log may also hold times though its recording
names none; its rows may then not be one step apart, which `Spacing` tells.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from datetime import date
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from pytest_reqsanity.logic.syntax.durations import LOG_UNITS, Duration, log_unit_of
from pytest_reqsanity.logic.values import as_written
from pytest_reqsanity.runs.run import Array

from .cells import CellError, CellReader, MarkError, Track
from .layout import LogLayout, split_unit

_CLOCK = re.compile(
    r"(?:(?P<day>[0-9]{4}[-/][0-9]{1,2}[-/][0-9]{1,2}|[0-9]{1,2}\.[0-9]{1,2}\.[0-9]{4})[T ]\s*"
    r"|(?P<days>[0-9]{1,5}) days?,? )?"
    r"(?P<hours>[0-9]{1,5}):(?P<minutes>[0-5][0-9]):(?P<seconds>[0-5][0-9])(?:[.,](?P<decimals>[0-9]{1,9}))?"
    r"\s*(?:Z|UTC|(?P<sign>[-+])(?P<zone_hours>[0-9]{2}):?(?P<zone_minutes>[0-9]{2})?)?"
)
_FORMS = "a number, `12:30:05.250` or `2026-03-01 12:30:05.250`"
#: A time that was added up in floats is off by about this share of itself. Never by a visible part of a step.
_DRIFT, _MOST_DRIFT = 1e-9, 1e-4
_TIME_WORDS = frozenset({"t", "ts", "time", "times", "timestamp", "stamp", "datetime", "elapsed", "zeit"})
#: They say where the times start, or how they are stored.
_NO_UNIT = re.compile(
    r"|[-\u2013\u2014]+|utc|local|unix|epoch|abs(olute)?|rel(ative)?|(u?int|float)[0-9]*|double|real|number|units?:?"
)
#: These count something, and only the logger knows how long that lasts.
_COUNTED = re.compile(
    r"(tick|cycle|clock|count|sample|frame|step|day)s?|jiffies|clk|cnt|[pcd]s|[0-9]+[mun]?s"
)
_WORD = re.compile(r"[0-9]*[^\W\d_]+")
_JOINT = re.compile(r"(?<=[a-z]{2})(?=[A-Z])|(?i:(?<=time)|(?<=stamp))(?=(?i:[mun]s|[mun]?secs?)$)")
_DAY_OR_HOUR = re.compile(r"([^:]*[ T])?[0-9]{1,2}:[0-9]{2}.*|[0-9]{4}-[0-9]{2}-[0-9]{2}")
_WHOLE = re.compile("[0-9]{1,18}")
#: As pandas heads its index.
_INDEX_HEADINGS = ("", "index", "Unnamed: 0")
#: As shares of a step: how far one gap between rows may be off, and how far their mean.
_JITTER, _MEAN_ERROR = 0.5, 0.1


class TimeReader:
    """The `CellReader` of a column of times. It gives the time since the first row, in `unit`."""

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
        """The first row's time, in seconds. A time of day counts from the first row, and so has 0."""
        return Fraction(0 if self.is_a_clock else (self._first or 0) * LOG_UNITS[self.unit])

    def __call__(self, cells: list[str]) -> Array:
        """Return each row's time since the first row. Raise CellError if time runs backwards."""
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
        """Return for each row the first step that is not before it; and how many steps there are."""
        steps_per_unit = float(LOG_UNITS[self.unit] / step.seconds)
        exact = elapsed * steps_per_unit
        slack = np.minimum(exact * _DRIFT, _MOST_DRIFT) + 2 * np.spacing(self._largest) * steps_per_unit
        slack = np.minimum(slack, 0.25)
        return np.ceil(exact - slack), float(np.floor(exact[-1] + slack[-1])) + 1


class Sample(NamedTuple):
    """Which rows of a timed log the steps see."""

    #: The rows that some step sees, and the step at which each starts.
    seen: Array
    starts: Array
    #: Those that lie between two steps, and that no later row with the same time completes.
    passed_over: Array


def sample(elapsed: Array, starts: Array, length: int) -> Sample:
    """Return which rows the steps see, given each row's time and the first step that is not before it."""
    is_seen = (np.diff(starts, append=np.inf) > 0) & (starts < length)
    is_complete = np.diff(elapsed, append=np.inf) > 0
    return Sample(
        np.flatnonzero(is_seen), starts[is_seen].astype(np.int64), np.flatnonzero(is_complete & ~is_seen)
    )


def _nanoseconds(position: int, cell: str) -> int:
    """Return a time of day, with any date and zone, in nanoseconds from a fixed origin. Raises CellError."""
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


def units_shown(heading: str, unit_cells: Iterable[str]) -> list[str]:
    """Return each unit that is shown, once: its symbol if it is known, and otherwise as it is written."""
    name, bracketed = split_unit(heading)
    stated = [cell.strip("[]() ") for cell in (*unit_cells, bracketed)]
    units = [
        _symbol(each) or each
        for each in stated
        if not (_NO_UNIT.fullmatch(each.lower()) or each.lower() in _TIME_WORDS)
    ]
    words = _words(name)
    for at, word in enumerate(words):
        # Only `ms` and the like name a unit wherever they stand: `h` and `min` may name anything.
        if (symbol := _symbol(word)) and (word not in ("s", "h", "min") or 0 < at == len(words) - 1):
            units.append(symbol)
    return list(dict.fromkeys(units or filter(_COUNTED.fullmatch, words[-1:])))


def _names_times(heading: str) -> bool:
    """Return whether the heading says no more than that its column holds the times."""
    name, unit = split_unit(heading)
    # `T` is a temperature, and so is `t_oil`.
    if name == "T" and not _symbol(unit):
        return False
    words = _words(name)
    others = [word for word in words if word not in _TIME_WORDS]
    if others == words:
        return words in (["millis"], ["micros"], ["ms"], ["seconds"], ["ticks"])
    return all(_symbol(word) or _NO_UNIT.fullmatch(word) or _COUNTED.fullmatch(word) for word in others)


def _words(name: str) -> list[str]:
    """Return the words of a heading in lower case: `TimeMs` has two."""
    return _WORD.findall(_JOINT.sub(" ", name[:200]).lower())


def _symbol(word: str) -> str | None:
    """Return the symbol of the unit that the word names, in any letter case; or None.

    Loggers write `MS` too, and none counts in megaseconds.
    """
    return log_unit_of(word.lower())


def find_times(layout: LogLayout) -> int | None:
    """Return the position of the likeliest column of times, among those that no variable has."""
    ranked = []
    for at in set(range(len(layout.header))) - set(layout.positions.values()):
        cells = [row[at].strip() for row in layout.first_rows if at < len(row) and row[at].strip()]
        if not cells or not cells[0].lstrip("-+.")[:1].isdigit():
            continue
        is_headed = _names_times(layout.header[at])
        is_a_clock = bool(_DAY_OR_HOUR.fullmatch(cells[0][:100])) and len(set(cells)) > 1
        if is_headed or is_a_clock or _is_an_index(layout, at):
            ranked.append((not is_headed, not is_a_clock, at))
    return min(ranked)[-1] if ranked else None


def _is_an_index(layout: LogLayout, position: int) -> bool:
    return position == 0 and layout.header[0] in _INDEX_HEADINGS


def numbers_the_rows(layout: LogLayout, position: int) -> bool:
    """Return whether the column is an index, or a plain `t`, that starts with whole numbers in a row."""
    cells = [row[position].strip() for row in layout.first_rows[:2] if position < len(row)]
    is_plain = _is_an_index(layout, position) or (layout.header[position] == "t" and not layout.units)
    return (
        is_plain
        and bool(cells)
        and all(map(_WHOLE.fullmatch, cells))
        and int(cells[-1]) - int(cells[0]) == len(cells) - 1
    )


class Spacing:
    """A column of times that the recording does not name, read to tell whether rows are one step apart."""

    def __init__(self, layout: LogLayout, position: int, numbers: CellReader) -> None:
        self._units = units_shown(layout.header[position], layout.units_at(position))
        self._may_count_rows = numbers_the_rows(layout, position)
        self._times = TimeReader(numbers, "s")
        self._track: Track | None = Track(position, self._times)

    def add(self, rows: list[list[str]]) -> None:
        """Read these rows' times. One that cannot be read ends the reading, and is no error."""
        try:
            if self._track:
                self._track.add(rows)
        except (CellError, IndexError):
            self._track = None

    def is_one(self, step: Duration, rows: int) -> bool:
        """Return whether the rows are one step apart, in any unit that the times may have.

        Unreadable times are not.
        """
        if self._track is None or self._track.first_row is None:
            return False
        gaps = np.diff(self._track.take(rows))
        units: Sequence[str] = ["ns"] if self._times.is_a_clock else self._units or list(LOG_UNITS)
        lengths = [float(step.seconds / LOG_UNITS[unit]) for unit in units if unit in LOG_UNITS]
        if self._may_count_rows:
            lengths.append(1)
        return not len(gaps) or any(_are_about_one(gaps / length) for length in lengths)


def _are_about_one(gaps: Array) -> bool:
    """Return whether the gaps, in steps, are each near 1 and nearer still on average."""
    return bool(
        (np.abs(gaps - 1) <= _JITTER).all()
        and abs(gaps.sum() - len(gaps)) <= _JITTER + _MEAN_ERROR * len(gaps)
    )
