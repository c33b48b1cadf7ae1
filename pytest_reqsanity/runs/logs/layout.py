"""How a log is laid out, by its first lines: its encoding, its separator, its header and its units.

The header is the line that names the most of what is wanted, and no step may stand above it. An error here
never quotes the file, which until then may be anything in the project.
"""

from __future__ import annotations

import csv
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple

from pytest_reqsanity.logic.syntax.lexer import normal_name
from pytest_reqsanity.logic.values import NotAValueError, read_value
from pytest_reqsanity.logic.variables import Variable
from pytest_reqsanity.specification.errors import Location, refusal
from pytest_reqsanity.specification.files.limits import MAX_COLUMNS
from pytest_reqsanity.specification.files.problems import listed
from pytest_reqsanity.specification.files.spreadsheets import NAMED_SEPARATOR, SEPARATORS, plain_cell
from pytest_reqsanity.specification.model import Recording

#: How far down the header may be.
HEADER_LINES = 200
#: How many lines a row may take, where it is read by itself.
ROW_LINES = 4
#: As a recording's `time`, it says that each row is one step, whatever times the log has.
NO_TIMES = "none"
_MOST_UNIT_ROWS = 2
_MOST_LISTED = 8
#: `level [m]` and `level (m)`, but not `valve[2]`.
_WITH_UNIT = re.compile(
    r"(.+?)\s*[\[(]\s*(?![0-9]+[\])])([^\[\]()]*)[\])]|(.+?)\s+(?:/|in)\s+(\S+)", re.DOTALL
)
_NO_UNIT = re.compile(
    r"|[-\u2013\u2014]+|[\[(].*[\])]|units?:?|(?!n/a)\w+/\w+|bool(ean)?|bit|flag|logic(al)?|digital|enum|state|text|string",
    re.IGNORECASE,
)
#: What stands for a reading that failed, and so must not pass for a unit.
_NO_READING = re.compile(r"[-+]?(nan|inf(inity)?)|#.*|n/?a|null|none|err(or)?|\?+", re.IGNORECASE)
#: Numbers that show their decimal mark beyond doubt, which `1,234` and `1.234` do not.
_WITH_MARK = {
    mark: re.compile(
        rf"[-+]?(?![1-9][0-9]{{0,2}}[{mark}][0-9]{{3}}$)[0-9:{other}]*[0-9][{mark}][0-9]+([eE][-+]?[0-9]+)?"
    )
    for mark, other in (".,", ",.")
}
_BY_POSITION = re.compile(r"column ([1-9][0-9]{0,4})")
_NUMERAL = re.compile(r"\s*[-+.]?[0-9]")


class LogLayout(NamedTuple):
    """Where a log has its header, its units and its steps, and which column holds what."""

    separator: str
    #: The position of each variable's column, and of the times.
    positions: Mapping[str, int]
    time_position: int | None
    header: Sequence[str]
    #: The cells of each row of units or types.
    units: Sequence[Sequence[str]]
    header_line: int
    #: The first that may hold a step.
    first_line: int
    #: The cells of the first steps.
    first_rows: Sequence[Sequence[str]]
    #: The decimal marks that those show beyond doubt.
    marks: frozenset[str]
    notes: Sequence[str]

    @property
    def used(self) -> list[int]:
        """The positions of the columns that are read."""
        return [*self.positions.values(), *([] if self.time_position is None else [self.time_position])]

    def units_at(self, position: int) -> list[str]:
        """Return this column's cells in the rows of units."""
        return [row[position] for row in self.units if position < len(row)]

    def is_another_header(self, cells: Sequence[str]) -> bool:
        """Return whether a row names the columns that are used, or two of them at least."""
        used = {_folded(split_unit(self.header[at])[0]) for at in self.used} - {""}
        names = _header_cells(cells, self.separator)
        # With blanks between the cells, any remark could name two.
        if self.separator == " " and len(names) > len(self.header):
            return False
        return bool(used) and len(used & _forms(names)) >= min(len(used), 2)

    def is_the_header(self, cells: Sequence[str]) -> bool:
        """Return whether a row repeats the header."""
        return _header_cells(cells, self.separator) == self.header


class _HeadRow(NamedTuple):
    """A row among a log's first lines. A quoted cell may make it span several."""

    line: int
    last_line: int
    cells: list[str]


def find_layout(lines: Sequence[str], recording: Recording, variables: Mapping[str, Variable]) -> LogLayout:
    """Return the layout that a log's first lines show.

    Raises SpecificationError if there is no header, or if the header or a column is in doubt.
    """
    wanted = {name: recording.columns.get(name, name) for name in variables}
    separator, start = _find_header(lines, recording, {wanted[name]: variables[name] for name in wanted})
    rows = list(_rows(lines, separator, start))
    header, place = _header_cells(rows[0].cells, separator), Location(recording.path, rows[0].line)
    names = _HeaderIndex(header, place)
    has_times = recording.time and (recording.time != NO_TIMES or NO_TIMES in header)
    time_position = names.required(recording.time, "`time`") if has_times else None
    positions = {name: names.required(recording.columns[name], "`columns`") for name in recording.columns}
    # `Speed` is not also the column of `speed`, if it is exactly what something else is called.
    taken = {*positions.values(), *(at for at, cell in enumerate(header) if cell in wanted.values())}
    for name in variables.keys() - positions.keys():
        if (at := names.find(name)) is not None and (header[at] == name or at not in taken):
            positions[name] = at
    positions = dict(sorted(positions.items(), key=lambda each: (each[1], each[0])))
    typed = {at: variables[name] for name, at in positions.items()}
    below = [row for row in rows[1:] if any(row.cells)]
    units: list[_HeadRow] = []
    while below and len(units) < _MOST_UNIT_ROWS and _holds_units(below[0].cells, typed, time_position):
        units.append(below.pop(0))
    steps = [row.cells for row in below if not row.cells[0].startswith("# ")]
    notes = [f"Line {row.line} is taken for a row of units." for row in units]
    titles = [at for at in range(start) if lines[at].strip(f"{separator} \n") and lines[at][0] != "#"]
    if titles := [at for at in titles if not NAMED_SEPARATOR.match(lines[at])]:
        notes.append(f"What stands above the header, which is on line {start + 1}, is not read.")
    for at in titles if steps else ():
        cells = cells_of(lines, separator, at)
        if _is_a_step(cells, typed) and _numerals(cells) == _numerals(steps[0]):
            message = f"this looks like a step, but the header is further down, on line {start + 1}"
            raise refusal(Location(recording.path, at + 1), f"{message}; move it, or start it with `# `")
    marked = {cell.strip() for cells in steps for cell in cells if "," in cell or "." in cell}
    return LogLayout(
        separator,
        positions,
        time_position,
        header,
        [row.cells for row in units],
        rows[0].line,
        (units or rows[:1])[-1].last_line + 1,
        steps,
        frozenset(mark for mark, number in _WITH_MARK.items() if any(map(number.fullmatch, marked))),
        notes,
    )


def second_header(first_line: int) -> str:
    """Return the message for a row that names the columns again, below the header on `first_line`."""
    return (
        f"this row names the columns again, below the header on line {first_line}; "
        "give each run a file of its own, and remove a summary"
    )


def split_unit(heading: str) -> tuple[str, str]:
    """Return a heading's name and its unit, which may be empty: `level [m]` gives `level` and `m`."""
    found = _WITH_UNIT.fullmatch(heading) if len(heading) < 200 else None
    return (found[1] or found[3], (found[2] or found[4] or "").strip()) if found else (heading, "")


def _folded(name: str) -> str:
    """Return the name without its letter case, and with `_` for any blanks and hyphens."""
    return re.sub(r"[\s_-]+", "_", name.casefold())


def _forms(headings: Sequence[str]) -> set[str]:
    """Return the folded headings, each with and without its unit."""
    return {_folded(form) for cell in set(headings) for form in (cell, split_unit(cell)[0])}


def _find_header(
    lines: Sequence[str], recording: Recording, wanted: Mapping[str, Variable]
) -> tuple[str, int]:
    """Return the header's separator, and how many lines are above it.

    `wanted` has the variables by their columns.
    """
    named = NAMED_SEPARATOR.match(lines[0])
    signals = {_folded(name): signal for name, signal in wanted.items()}
    names = {*signals, *([_folded(recording.time)] if recording.time else [])}
    best, found, others = (0, 0), None, []
    for separator in named[1] if named else f"{SEPARATORS} ":
        for start in range(min(len(lines), HEADER_LINES)):
            cells = _header_cells(cells_of(lines, separator, start), separator)
            count = len(names & _forms(cells))
            if not count or (separator == " " and not _has_rows_like(lines, start, len(cells))):
                continue
            others.append((start, separator, cells))
            # Any title or remark would do for a header with blanks between its names.
            score = count, 0 if separator == " " else len(cells)
            if score > best and (separator != " " or best[0] < 2 or not best[1]):
                best, found = score, (separator, start)
    if found is None:
        message = (
            f"there is no header: none of the first {HEADER_LINES} lines names a variable, such as "
            f"{listed(sorted(wanted)[:_MOST_LISTED])}; "
            "if the columns have other names, give those under `columns`"
        )
        raise refusal(Location(recording.path), message)
    for start, separator, cells in sorted(others):
        typed = {at: signals[name] for at, cell in enumerate(cells) for name in _forms([cell]) & set(signals)}
        below = (cells_of(lines, separator, at) for at in range(start + 1, found[1]))
        if any(len(row) >= len(cells) and _is_a_step(row, typed) for row in below):
            raise refusal(Location(recording.path, found[1] + 1), second_header(start + 1))
    return found


def cells_of(lines: Sequence[str], separator: str, start: int) -> list[str]:
    """Return the cells of one row, read by itself, since a title may have a quote that is never closed."""
    row = next(_rows(lines[start : start + ROW_LINES], separator, 0), None)
    return row.cells if row and len(row.cells) <= MAX_COLUMNS else []


def _is_a_step(cells: Sequence[str], typed: Mapping[int, Variable]) -> bool:
    """Return whether some variable's cell is filled, and each that is filled may hold a value."""
    filled = {at: cells[at].strip() for at in typed if at < len(cells) and cells[at].strip()}
    return bool(filled) and all(
        _NUMERAL.match(cell) or _is_a_value(cell, typed[at]) for at, cell in filled.items()
    )


def _numerals(cells: Sequence[str]) -> list[bool]:
    """Return for each cell whether it starts as a number does."""
    return [bool(_NUMERAL.match(cell)) for cell in cells]


def _has_rows_like(lines: Sequence[str], start: int, width: int) -> bool:
    """Return whether the next few lines each have so many words, and no other separator."""
    below = [line for line in lines[start + 1 : start + 6] if line.strip()]
    return all(len(line.split()) == width and not re.search("[;|\t]", line) for line in below)


def _rows(lines: Sequence[str], separator: str, start: int) -> Iterator[_HeadRow]:
    """Yield the rows from `start` on, as far as they are sound. The reader of the steps reports the rest."""
    records = csv.reader(lines[start:], delimiter=separator, skipinitialspace=True, strict=True)
    line = start + 1
    with suppress(csv.Error):
        for cells in records:
            yield _HeadRow(line, start + records.line_num, cells)
            line = start + records.line_num + 1


def _header_cells(cells: Sequence[str], separator: str) -> list[str]:
    """Return the cells as names, without a leading `#` or empty cells at the end."""
    names = [normal_name(" ".join(plain_cell(cell).split())) for cell in cells]
    # NumPy and many loggers write the header as a comment.
    if names and names[0].startswith("#") and (names[0] != "#" or separator == " "):
        names[:1] = filter(None, [names[0].lstrip("# ")])
    while names and not names[-1]:
        names.pop()
    return names


class _HeaderIndex:
    """A header's columns by their names."""

    def __init__(self, header: Sequence[str], place: Location) -> None:
        self._header, self._place = header, place
        #: The positions by name: as it stands, in any letter case, and without its unit.
        self._tiers: list[defaultdict[str, list[int]]] = [defaultdict(list) for _ in range(3)]
        for at, cell in enumerate(header):
            for tier, key in zip(
                self._tiers, (cell, _folded(cell), _folded(split_unit(cell)[0])), strict=True
            ):
                tier[key].append(at)

    def find(self, name: str) -> int | None:
        """Return the position of the column that fits the name best, or None. Refuse two that fit alike."""
        for tier, key in zip(self._tiers, (name, _folded(name), _folded(name)), strict=True):
            if len(found := tier.get(key, [])) > 1:
                message = f"columns {found[0] + 1} and {found[1] + 1} could both be `{name}`"
                raise refusal(self._place, f"{message}; rename one, or choose one under `columns`")
            if found:
                return found[0]
        return None

    def required(self, name: str, key: str) -> int:
        """Return the position of a column that the recording's `key` gives, by name or as `column 3`.

        Raises SpecificationError if there is none.
        """
        if (at := self.find(normal_name(name))) is None:
            if (numbered := _BY_POSITION.fullmatch(name)) and int(numbered[1]) <= len(self._header):
                return int(numbered[1]) - 1
            named = [cell for cell in self._header if cell]
            columns = listed(named[: 3 * _MOST_LISTED]) + (", ..." if named[3 * _MOST_LISTED :] else "")
            raise refusal(self._place, f"there is no column `{name}`, which {key} names; there are {columns}")
        return at


def _holds_units(cells: Sequence[str], typed: Mapping[int, Variable], time_position: int | None) -> bool:
    """Return whether a row below the header holds units or types.

    In doubt it is a step, so that a wrong value is an error and is not passed over.
    """
    used = {at: cells[at].strip() for at in (*typed, time_position) if at is not None and at < len(cells)}
    if not any(used.values()):
        return not any(_numerals(cells))
    return all(_is_a_unit(cell, typed.get(at)) for at, cell in used.items())


def _is_a_value(cell: str, signal: Variable) -> bool:
    try:
        read_value(signal, cell)
    except NotAValueError:
        return False
    return True


def _is_a_unit(cell: str, signal: Variable | None) -> bool:
    """Return whether the cell can be the unit or type of this variable; or for None, of the times."""
    if signal is not None and _is_a_value(cell, signal):
        return False
    if _NO_UNIT.fullmatch(cell):
        return True
    is_a_word = not re.match(r"[-+.,=]?[0-9\"]", cell) and not _NO_READING.fullmatch(cell)
    return (signal is None or signal.is_numeric) and is_a_word
