"""A column that holds times, in a log whose recording names none. Its rows may not be one step apart."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from pytest_reqsanity.logic.syntax.durations import LOG_UNITS, Duration
from pytest_reqsanity.runs.run import Array

from .cells import CellError, CellReader
from .layout import Layout
from .time_units import names_times, units_shown
from .times import TimeReader
from .tracks import Track

_DAY_OR_HOUR = re.compile(r"([^:]*[ T])?[0-9]{1,2}:[0-9]{2}.*|[0-9]{4}-[0-9]{2}-[0-9]{2}")
_WHOLE = re.compile("[0-9]{1,18}")
#: As pandas heads its index.
_INDEX_HEADINGS = ("", "index", "Unnamed: 0")
#: As shares of a step: how far one gap between rows may be off, and how far their mean.
_JITTER, _DRIFT = 0.5, 0.1


def find_times(layout: Layout) -> int | None:
    """Return the position of the likeliest column of times, among those that no variable has."""
    ranked = []
    for at in set(range(len(layout.header))) - set(layout.positions.values()):
        cells = [row[at].strip() for row in layout.first_rows if at < len(row) and row[at].strip()]
        if not cells or not cells[0].lstrip("-+.")[:1].isdigit():
            continue
        is_headed = names_times(layout.header[at])
        is_a_clock = bool(_DAY_OR_HOUR.fullmatch(cells[0][:100])) and len(set(cells)) > 1
        if is_headed or is_a_clock or _is_an_index(layout, at):
            ranked.append((not is_headed, not is_a_clock, at))
    return min(ranked)[-1] if ranked else None


def _is_an_index(layout: Layout, position: int) -> bool:
    return position == 0 and layout.header[0] in _INDEX_HEADINGS


def numbers_the_rows(layout: Layout, position: int) -> bool:
    """Return whether it is an index, or a plain `t`, that starts with whole numbers in a row."""
    cells = [row[position].strip() for row in layout.first_rows[:2] if position < len(row)]
    is_plain = _is_an_index(layout, position) or (layout.header[position] == "t" and not layout.units)
    return (
        is_plain
        and bool(cells)
        and all(map(_WHOLE.fullmatch, cells))
        and int(cells[-1]) - int(cells[0]) == len(cells) - 1
    )


class Spacing:
    """Follows such a column, to tell whether the rows are one step apart."""

    def __init__(self, layout: Layout, position: int, numbers: CellReader) -> None:
        self._units = units_shown(layout.header[position], layout.units_at(position))
        self._may_count_rows = numbers_the_rows(layout, position)
        self._times = TimeReader(numbers, "s")
        self._track: Track | None = Track(position, self._times)

    def add(self, rows: list[list[str]]) -> None:
        try:
            if self._track:
                self._track.add(rows)
        except (CellError, IndexError):
            self._track = None

    def is_one(self, step: Duration, rows: int) -> bool:
        """Return whether it does, in any unit that the times may have. Unreadable times do not."""
        if self._track is None or self._track.first_row is None:
            return False
        gaps = np.diff(self._track.take(rows))
        units: Sequence[str] = ["ns"] if self._times.is_a_clock else self._units or list(LOG_UNITS)
        lengths = [float(step.seconds / LOG_UNITS[unit]) for unit in units if unit in LOG_UNITS]
        if self._may_count_rows:
            lengths.append(1)
        return not len(gaps) or any(_are_about_one(gaps / length) for length in lengths)


def _are_about_one(gaps: Array) -> bool:
    return bool(
        (np.abs(gaps - 1) <= _JITTER).all() and abs(gaps.sum() - len(gaps)) <= _JITTER + _DRIFT * len(gaps)
    )
