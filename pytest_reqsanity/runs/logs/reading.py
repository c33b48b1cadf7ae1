"""From a recording's file to its run."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace

import numpy as np

from pytest_reqsanity.logic.durations import Duration
from pytest_reqsanity.logic.variables import Variable, variable
from pytest_reqsanity.runs.labels import Labels
from pytest_reqsanity.runs.run import MAX_STEPS, Array, Column, Run
from pytest_reqsanity.specification.errors import Location, refusal
from pytest_reqsanity.specification.model import Recording, Specification

from .cells import CellError, CellReader, NumberReader, boolean_reader, label_reader
from .layout import find_layout, split_unit
from .rows import LogText, Part
from .times import Sample, TimeReader, sample, unit_in
from .tracks import Track

_LIKE_A_TIME = re.compile(r"(t|time|timestamp|elapsed|zeit)([\s_].*)?", re.IGNORECASE)


def read_recording(
    recording: Recording, spec: Specification, tick: Callable[[float], None] | None = None
) -> Run:
    """Raises SpecificationError for the file's first fault. `tick` is told what share has been read."""
    if recording.trouble:
        raise refusal(recording.location, recording.trouble)
    try:
        if recording.path.exists() and not recording.path.is_file():  # Opening a pipe could block for ever.
            raise refusal(Location(recording.path), "this is not an ordinary file")
        with recording.path.open("rb") as file:
            size, text = os.fstat(file.fileno()).st_size, LogText(recording.path, file)
            reader = _Reader(recording, spec, text)
            for part in text.parts(reader.layout):
                reader.add(part)
                if tick:
                    tick(min(text.bytes_read / size, 1))
            return reader.finish()
    except OSError as error:
        raise refusal(Location(recording.path), f"the file cannot be read: {error.strerror}") from None


class _Reader:
    def __init__(self, recording: Recording, spec: Specification, text: LogText) -> None:
        self._recording, self._spec, self._text, self._labels = recording, spec, text, Labels()
        self.layout = layout = find_layout(text.head, recording, spec.variables)
        self._notes, self._warnings = list(layout.notes), list[str]()
        self._tracks = {
            name: Track(at, self._cell_reader(spec.variables[name])) for name, at in layout.positions.items()
        }
        self._all_tracks = list(self._tracks.values())
        self._times: TimeReader | None = None
        if layout.time_position is not None:
            self._times = TimeReader(
                self._cell_reader(variable(recording.time, "real")), self._time_unit() or "s"
            )
            self._all_tracks.append(Track(layout.time_position, self._times))
        self._lines: list[Array] = []
        self._rows = 0
        #: The rows in which every cell is empty.
        self._blank: list[int] = []

    def _cell_reader(self, signal: Variable) -> CellReader:
        if signal.is_numeric:
            layout = self.layout
            return NumberReader(signal, self._recording.decimal, layout.separator, layout.has_decimal_commas)
        return boolean_reader(signal) if signal.kind == "bool" else label_reader(signal, self._labels)

    def _time_unit(self) -> str | None:
        layout, at, given = self.layout, self.layout.time_position, self._recording.unit
        assert at is not None
        shown = unit_in(layout.header[at], [row[at] for row in layout.units if at < len(row)])
        if given and shown and given != shown:
            message = f"the file gives its times in `{shown}`, but the recording's `unit` is `{given}`"
            raise self._text.error(layout.header_line, layout, at, f"{message}; correct one of them")
        return given or shown

    def add(self, part: Part) -> None:
        rows, lines = part
        if not all(map(any, rows)):
            # Beside times such a row says nothing, and above the first step there is nothing to keep.
            is_filled = np.fromiter(map(any, rows), bool, len(rows))
            kept = is_filled if self._times else np.logical_or.accumulate(is_filled) | bool(self._rows)
            rows, lines = [rows[at] for at in np.flatnonzero(kept).tolist()], lines[kept]
            self._blank += (self._rows + np.flatnonzero(~is_filled[kept])).tolist()
        errors = []
        for track in self._all_tracks if rows else ():
            try:
                track.add(rows)
            except CellError as error:
                errors.append((int(lines[error.position]), track.position, error.message))
        if errors:
            line, position, message = min(errors)
            raise self._text.error(line, self.layout, position, message)
        self._lines.append(lines)
        self._rows += len(rows)
        if self._rows > MAX_STEPS:
            raise refusal(
                Location(self._text.path, int(lines[-1])), f"a run may have {MAX_STEPS:,} rows at most"
            )

    def finish(self) -> Run:
        if not self._rows:
            raise refusal(
                Location(self._text.path, self.layout.header_line), "there is no row below this header"
            )
        lines = np.concatenate(self._lines)
        self._lines.clear()
        run = self._timed(self._times, lines) if self._times else self._row_by_row(lines)
        used = {track.position for track in self._all_tracks}
        unused = [name for at, name in enumerate(self.layout.header) if name and at not in used]
        clocks = [name for name in unused if _LIKE_A_TIME.fullmatch(split_unit(name)[0])]
        if clocks and self._spec.step and not self._times:
            self._notes.append(
                f"Each row is taken for one step of {self._spec.step}. "
                f"To go by the times in `{clocks[0]}`, name that column under `time`."
            )
        return replace(run, notes=[*self._notes, *self._labels.notes], warnings=self._warnings, unused=unused)

    def _row_by_row(self, lines: Array) -> Run:
        length = self._rows
        # A spreadsheet saves the empty rows below its table too.
        while self._blank and self._blank[-1] == length - 1:
            length = self._blank.pop()
        if self._blank:
            self._notes.append(
                f"An empty row, as on line {lines[self._blank[0]]}, is a step in which nothing changes."
            )
        if length < self._rows:
            self._notes.append(f"The empty rows from line {lines[length]} on are no steps.")
        return Run(dict(self._columns(lines, 0, length)), length, lines=lines[:length])

    def _timed(self, times: TimeReader, lines: Array) -> Run:
        track, step = self._all_tracks[-1], self._spec.step
        assert step is not None
        if track.first_row != 0:
            raise self._text.error(int(lines[0]), self.layout, track.position, "the first row has no time")
        is_in_doubt = not (times.is_a_clock or self._time_unit())
        if is_in_doubt:
            self._notes.append(
                f"The times in `{self._recording.time}` are taken for seconds, as no `unit` is given."
            )
        elapsed = track.take(self._rows)
        starts, length = times.in_steps(elapsed, step)
        if length > MAX_STEPS:
            advice = "check the times' `unit`, or split the log"
            message = f"by here the run has over {MAX_STEPS:,} steps of {step}; {advice}"
            raise self._text.error(
                int(lines[np.argmax(starts >= MAX_STEPS)]), self.layout, track.position, message
            )
        rows = sample(elapsed, starts, int(length))
        columns, unseen = {}, np.zeros(len(rows.passed_over), bool)
        for name, column in self._columns(lines, int(rows.seen[0]), self._rows):
            own = _is_unseen(column.values, rows)
            # A number that is sampled faster than the step always has such values, and no event is lost.
            unseen, is_in_doubt = (
                unseen | own,
                is_in_doubt or (not column.variable.is_numeric and bool(own.any())),
            )
            is_whole = len(rows.seen) == self._rows
            columns[name] = column if is_whole else column._replace(values=column.values[rows.seen])
        if unseen.any():
            note = _unseen_note(lines[rows.passed_over[unseen]], step)
            (self._warnings if is_in_doubt else self._notes).append(note)
        is_even = len(rows.seen) == length
        return Run(columns, int(length), None if is_even else rows.starts, lines[rows.seen], times.origin)

    def _columns(self, lines: Array, first_seen: int, rows: int) -> Iterator[tuple[str, Column]]:
        variables: Mapping[str, Variable] = self._spec.variables
        for name, track in self._tracks.items():
            if track.first_row is None:
                self._notes.append(f"The column `{self.layout.header[track.position]}` is empty.")
            elif track.first_row > first_seen:
                message = (
                    f"`{name}` has no value at the first step; an empty cell only keeps the one above it"
                )
                raise self._text.error(int(lines[first_seen]), self.layout, track.position, message)
            else:
                yield name, Column(self._labels.widened(variables[name]), track.take(rows))


def _is_unseen(values: Array, rows: Sample) -> Array:
    """For each row that is passed over: whether neither the step before it nor the next has its value."""
    after = np.searchsorted(rows.seen, rows.passed_over)
    before, following = (values[rows.seen.take(at, mode="clip")] for at in (after - 1, after))
    return np.asarray((values[rows.passed_over] != before) & (values[rows.passed_over] != following), bool)


def _unseen_note(lines: Array, step: Duration) -> str:
    which = (
        f"{len(lines):,} rows, the first on line {lines[0]}, have"
        if len(lines) > 1
        else f"Line {lines[0]} has"
    )
    return f"{which} values that come and go between two steps of {step}, so those were not judged."
