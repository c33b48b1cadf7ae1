"""From a recording's file to its run."""

from __future__ import annotations

import json
import os
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace

import numpy as np

from pytest_reqsanity.logic.syntax.durations import LOG_UNITS, Duration
from pytest_reqsanity.logic.syntax.expr import postorder
from pytest_reqsanity.logic.variables import Variable, variable
from pytest_reqsanity.runs.run import MAX_STEPS, Array, Labels, Run, RunColumn
from pytest_reqsanity.specification.errors import Location, refusal
from pytest_reqsanity.specification.model import Recording, Specification

from .cells import (
    MARK_NAMES,
    CellError,
    CellReader,
    NumberReader,
    Track,
    boolean_reader,
    in_doubt,
    label_reader,
)
from .layout import NO_TIMES, find_layout
from .rows import LogPart, LogText
from .times import Sample, Spacing, TimeReader, find_times, numbers_the_rows, sample, units_shown


def read_recording(
    recording: Recording, spec: Specification, tick: Callable[[float], None] | None = None
) -> Run:
    """Return the run that the recording's file holds.

    Raises SpecificationError for the file's first fault. `tick` is told what share has been read.
    """
    if recording.trouble:
        raise refusal(recording.location, recording.trouble)
    try:
        if recording.path.exists() and not recording.path.is_file():  # Opening a pipe could block for ever.
            raise refusal(Location(recording.path), "this is not an ordinary file")
        with recording.path.open("rb") as file:
            size, text = os.fstat(file.fileno()).st_size, LogText(recording.path, file)
            reader = _LogReader(recording, spec, text)
            for part in text.parts(reader.layout):
                reader.add(part)
                if tick:
                    tick(min(text.bytes_read / size, 1))
            return reader.finish()
    except OSError as error:
        raise refusal(Location(recording.path), f"the file cannot be read: {error.strerror}") from None


class _LogReader:
    """Gathers a log's parts into a run, with notes on what it guessed or left out."""

    def __init__(self, recording: Recording, spec: Specification, text: LogText) -> None:
        self._recording, self._spec, self._text, self._labels = recording, spec, text, Labels()
        self.layout = layout = find_layout(text.head, recording, spec.variables)
        self._notes, self._warnings = list(layout.notes), list[str]()
        #: By position; and for a column whose decimal mark is a guess, the line that called for it.
        self._numbers: dict[int, NumberReader] = {}
        self._guesses: dict[int, int] = {}
        self._tracks = {
            name: Track(at, self._cell_reader(spec.variables[name], at))
            for name, at in layout.positions.items()
        }
        self._all_tracks = list(self._tracks.values())
        self._times: TimeReader | None = None
        if (at := layout.time_position) is not None:
            self._times = TimeReader(
                self._cell_reader(variable(recording.time, "real"), at), self._time_unit() or "s"
            )
            self._all_tracks.append(Track(at, self._times))
        self._unnamed = find_times(layout) if spec.step and not recording.time else None
        self._spacing: Spacing | None = None
        if self._unnamed is not None and _counts_steps(spec):
            self._spacing = Spacing(layout, self._unnamed, self._number_reader(variable("time", "real")))
        self._lines: list[Array] = []
        self._rows = 0
        #: The rows in which every cell is empty.
        self._blank: list[int] = []

    def _cell_reader(self, signal: Variable, position: int) -> CellReader:
        if signal.is_numeric:
            self._numbers[position] = self._number_reader(signal)
            return self._numbers[position]
        return boolean_reader(signal) if signal.kind == "bool" else label_reader(signal, self._labels)

    def _number_reader(self, signal: Variable) -> NumberReader:
        return NumberReader(signal, self._recording.decimal, self.layout.separator, self.layout.marks)

    def _time_unit(self) -> str | None:
        """Return the times' unit, or None for a time of day or if neither recording nor file gives one.

        Raises SpecificationError if they disagree, or if the file's unit is not known.
        """
        layout, at, given = self.layout, self.layout.time_position, self._recording.unit
        assert at is not None
        if any(":" in row[at] for row in layout.first_rows[:1] if at < len(row)):
            return None  # A time of day.
        shown = units_shown(layout.header[at], layout.units_at(at))
        known = [unit for unit in shown if unit in LOG_UNITS]
        if given and known and given not in known:
            message = f"the file gives its times in `{known[0]}`, but the recording's `unit` is `{given}`"
            raise self._text.error(layout.header_line, layout, at, f"{message}; correct one of them")
        if not given and shown != known[:1]:
            units = " and ".join(f"`{unit[:40]}`" for unit in shown)
            message = (
                f"the times are in {units}, so their length is not known; "
                "give the recording a `unit`: `ns`, `us`, `ms`, `s`, `min` or `h`"
            )
            raise self._text.error(layout.header_line, layout, at, message)
        return given or next(iter(known), None)

    def add(self, part: LogPart) -> None:
        """Read the next rows. Raise SpecificationError for the first cell among them that is at fault."""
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
        self._check_marks(LogPart(rows, lines))
        if self._spacing and rows:
            self._spacing.add(rows)
        self._lines.append(lines)
        self._rows += len(rows)
        if self._rows > MAX_STEPS:
            raise refusal(
                Location(self._text.path, int(lines[-1])), f"a run may have {MAX_STEPS:,} rows at most"
            )

    def _check_marks(self, part: LogPart) -> None:
        """Refuse a guess at a decimal mark as soon as another column has the other."""
        marks = {reader.mark for reader in self._numbers.values()} - {""}
        for at, reader in self._numbers.items():
            if reader.doubtful and at not in self._guesses:
                found = (number for number, row in enumerate(part.rows) if reader.doubtful in row[at])
                self._guesses[at] = int(part.lines[next(found, 0)])
            if reader.doubtful and len(marks) > 1:
                raise self._text.error(
                    self._guesses[at], self.layout, at, in_doubt(reader.doubtful, reader.mark)
                )

    def finish(self) -> Run:
        """Return the run, once every part has been added."""
        if not self._rows:
            raise refusal(
                Location(self._text.path, self.layout.header_line), "there is no row below this header"
            )
        lines = np.concatenate(self._lines)
        self._lines.clear()
        run = self._timed(self._times, lines) if self._times else self._row_by_row(lines)
        used = {track.position for track in self._all_tracks}
        unused = [name for at, name in enumerate(self.layout.header) if name and at not in used]
        if self._unnamed is not None:
            self._check_spacing(self._unnamed, run.length)
        if self._guesses and not self.layout.marks and self.layout.separator != ",":
            reader = self._numbers[min(self._guesses)]
            mark = MARK_NAMES[reader.mark]
            self._notes.append(f"`{reader.doubtful}` is read with a decimal {mark}; no `decimal` is given.")
        if comments := self._text.comments:
            more = f", and so are {len(comments) - 1:,} more" if comments[1:] else ""
            self._notes.append(f"Line {comments[0]} is taken for a comment{more}.")
        return replace(run, notes=[*self._notes, *self._labels.notes], warnings=self._warnings, unused=unused)

    def _check_spacing(self, position: int, rows: int) -> None:
        """Add a note on a column of times that the recording does not name, unless it numbers the rows.

        Raises SpecificationError if some entry counts steps, and by those times the rows are not one step
        apart.
        """
        layout, step = self.layout, self._spec.step
        assert step is not None
        name = layout.header[position] or f"column {position + 1}"
        if self._spacing and not self._spacing.is_one(step, rows):
            message = (
                f"this column seems to hold times, and by them the rows are not one step of {step} apart; "
                f"give the recording `time: {json.dumps(name, ensure_ascii=False)}` to go by them, "
                f"or `time: {NO_TIMES}` to take each row for one step"
            )
            raise self._text.error(layout.header_line, layout, position, message)
        if name != "t" and numbers_the_rows(layout, position):
            return
        self._notes.append(
            f"Each row is taken for one step of {step}. "
            f"To go by the times in `{name}`, name that under `time`."
        )

    def _row_by_row(self, lines: Array) -> Run:
        """Return the run in which each row is one step."""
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
        """Return the run in which each step has the last row that is not later than it."""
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

    def _columns(self, lines: Array, first_seen: int, rows: int) -> Iterator[tuple[str, RunColumn]]:
        """Yield each variable's name and column. Refuse one that has no value by the row `first_seen`."""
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
                yield name, RunColumn(self._labels.widened(variables[name]), track.take(rows))


def _counts_steps(spec: Specification) -> bool:
    """Return whether some entry would be judged otherwise if its steps were further apart."""
    nodes = (node for entry in spec.entries if entry.expr for node in postorder(entry.expr))
    return any(node.bounds or node.op in ("X", "next") for node in nodes)


def _is_unseen(values: Array, rows: Sample) -> Array:
    """Return for each row that is passed over whether neither the step before nor the next has its value."""
    after = np.searchsorted(rows.seen, rows.passed_over)
    before, following = (values[rows.seen.take(at, mode="clip")] for at in (after - 1, after))
    return np.asarray((values[rows.passed_over] != before) & (values[rows.passed_over] != following), bool)


def _unseen_note(lines: Array, step: Duration) -> str:
    """Return the note that the values on these lines came and went between two steps."""
    which = (
        f"{len(lines):,} rows, the first on line {lines[0]}, have"
        if len(lines) > 1
        else f"Line {lines[0]} has"
    )
    return f"{which} values that come and go between two steps of {step}, so those were not judged."
