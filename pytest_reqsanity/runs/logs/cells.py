"""From the text of a column's cells to values, some thousands of rows at a time.

A `CellReader` reads the cells of one type, and a `Track` gathers what it gives into the whole column.
"""

from __future__ import annotations

import re
from collections.abc import Callable
from contextlib import suppress
from operator import itemgetter
from typing import Any

import numpy as np

from pytest_reqsanity.logic.normal.domains import admits
from pytest_reqsanity.logic.values import NotAValueError, read_exact, read_value
from pytest_reqsanity.logic.variables import Number, Variable
from pytest_reqsanity.runs.comparisons import at_most
from pytest_reqsanity.runs.run import INEXACT, Array, Labels, exact, number_array
from pytest_reqsanity.specification.files.decoding import WINDOWS_CODE_PAGE
from pytest_reqsanity.specification.files.spreadsheets import plain_cell

MARK_NAMES = {".": "point", ",": "comma"}
_OTHER_MARK = {".": ",", ",": "."}
#: A thousand and more, with its digits in groups.
_GROUPED = r"[-+]?[1-9][0-9]{{0,2}}(?:{}[0-9]{{3}})+"
_GROUPED_BY = {mark: re.compile(_GROUPED.format(re.escape(mark))) for mark in ".,"}
_GROUPED_BY_BLANKS = re.compile(_GROUPED.format("[ '\u2019\u00a0\u202f]"))
_WHOLE_WITH_COMMA = re.compile(r"[0-9]+,0{1,2}")


class CellError(Exception):
    """A cell holds no value of its column."""

    def __init__(self, position: int, message: str) -> None:
        #: Among the cells that were given.
        self.position, self.message = position, message


class MarkError(CellError):
    """A cell holds a number, but with a doubtful or a wrong decimal mark."""


#: Takes cells of which none is empty. Raises CellError.
CellReader = Callable[[list[str]], Array]


class _Known(dict[str, Any]):
    """The values of the cells that have been read. A column of words has few that differ."""

    def __init__(self, read: Callable[[str], object], dtype: type) -> None:
        self._read, self._dtype = read, dtype

    def __missing__(self, cell: str) -> object:
        return self.setdefault(cell, self._read(_cleaned(cell)))

    def read_all(self, cells: list[str]) -> Array:
        """Return the cells' values. Raise CellError for the first that has none."""
        try:
            return np.fromiter(map(self.__getitem__, cells), self._dtype, len(cells))
        except NotAValueError as error:
            raise CellError(
                next(at for at, cell in enumerate(cells) if cell not in self), str(error)
            ) from None


def boolean_reader(signal: Variable) -> CellReader:
    """Return a reader of the variable's Booleans. It takes `1,0` for 1, as a spreadsheet may save it."""

    def read(text: str) -> object:
        return read_value(signal, text.replace(",", ".") if _WHOLE_WITH_COMMA.fullmatch(text) else text)

    return _Known(read, bool).read_all


def label_reader(signal: Variable, labels: Labels) -> CellReader:
    """Return a reader that gives each cell's position among the enumeration's `labels`."""
    return _Known(lambda text: labels.position(signal, text), np.int16).read_all


def _cleaned(cell: str) -> str:
    """Return the cell's text in its right code page, without blanks or a file's marks round it."""
    try:
        cell.encode()
    except UnicodeEncodeError:  # The first lines were plain, and only now does the code page show.
        cell = cell.encode("utf-8", "surrogateescape").decode(WINDOWS_CODE_PAGE, "replace")
    return plain_cell(cell.strip().lstrip("\ufeff").rstrip("\x1a"))


class NumberReader:
    """The `CellReader` of a column of numbers.

    A column keeps to one decimal mark: the one that is given, or else the first that its cells show.
    """

    def __init__(self, signal: Variable, mark: str, separator: str, shown: frozenset[str]) -> None:
        """Start with the decimal `mark` that is given, if any.

        `shown` has the marks that the log's first rows show beyond doubt, in any column.
        """
        self._signal, self.mark = signal, mark
        self._separator, self._shown = separator, shown
        #: A cell such as `1,234`, if the mark was chosen with only such cells in the column to go by.
        self.doubtful = ""

    def __call__(self, cells: list[str]) -> Array:
        """Return the cells' numbers. Raise CellError for the first that the variable cannot hold."""
        text = "\n".join(cells)
        if not self.mark and ("." in text or "," in text):
            self.mark = self._find_mark(cells)
        values = self._quickly(cells, text)
        if values is None:
            return number_array([self._exactly(at, cell) for at, cell in enumerate(cells)])
        signal, wrong = self._signal, np.zeros(len(values), bool)
        if signal.kind == "int":
            wrong |= values != np.rint(values)
        if signal.minimum is not None:
            wrong |= at_most(values, signal.minimum, strict=True)
        if signal.maximum is not None:
            wrong |= ~at_most(values, signal.maximum)
        if wrong.any():
            at = int(wrong.argmax())
            raise CellError(at, str(NotAValueError(signal, cells[at].strip())))
        return values

    def _quickly(self, cells: list[str], text: str) -> Array | None:
        """Return the cells as floats, or None unless all are plain decimals.

        `text` has them joined by lines.
        """
        if "_" in text or _OTHER_MARK[self.mark or "."] in text:
            return None
        plain = text.replace(",", ".").split("\n") if self.mark == "," else cells
        with suppress(ValueError):
            values = np.fromiter(map(float, plain), np.float64)
            if len(values) == len(cells) and (np.abs(values) < INEXACT).all():
                return values
        return None

    def _exactly(self, position: int, cell: str) -> Number:
        """Return one cell's exact number, whose digits may be in groups. Raises CellError."""
        written, mark = _cleaned(cell), self.mark or "."
        whole, point, rest = written.partition(mark)
        if _GROUPED_BY[_OTHER_MARK[mark]].fullmatch(whole) or _GROUPED_BY_BLANKS.fullmatch(whole):
            whole = re.sub(r"[^-+0-9]", "", whole)
        if _OTHER_MARK[mark] in whole + rest and read_exact(written.replace(",", ".")) is not None:
            message = f"this column has a decimal {MARK_NAMES[mark]}, so `{written}` is no number"
            raise MarkError(position, f"{message}; write all its numbers in one way")
        number = read_exact(f"{whole}{'.' if point else ''}{rest}")
        if number is None or not admits(self._signal, number):
            raise CellError(position, str(NotAValueError(self._signal, written)))
        return number

    def _find_mark(self, cells: list[str]) -> str:
        """Return the decimal mark that the cells show, or nothing if they show none.

        `1,234` and `1.234` can each be read in two ways, so other numbers settle it first. With none, the
        mark is a guess that sets `doubtful`, or MarkError is raised if the log speaks against it.
        """
        doubtful = None
        for at, cell in enumerate(map(_cleaned, cells)):
            marks: list[str] = re.findall("[.,]", cell)
            if len(marks) == 1 and _GROUPED_BY[marks[0]].fullmatch(cell):
                doubtful = doubtful or (at, cell, marks[0])
            elif marks and re.fullmatch(r"[^a-zA-Z]*([eE][-+]?[0-9]+)?", cell):
                return _OTHER_MARK[marks[0]] if marks[1:] and len(set(marks)) == 1 else marks[-1]
        if doubtful is None:
            return ""
        at, cell, mark = doubtful
        if _OTHER_MARK[mark] in self._shown or (mark == "," and not self._shown and self._separator != ";"):
            raise MarkError(at, in_doubt(cell, mark))
        self.doubtful = cell
        return mark


def in_doubt(cell: str, mark: str) -> str:
    """Return the message for a cell whose mark may be read in two ways."""
    message = f"the {MARK_NAMES[mark]} in `{cell}` may mark the decimals or the thousands"
    return f"{message}; give the recording `decimal: comma` or `decimal: point`"


class Track:
    """A log's column as it grows, part by part. An empty cell keeps the value above it."""

    def __init__(self, position: int, read: CellReader) -> None:
        self.position, self._read = position, read
        self._values: Array | None = None
        self._rows = 0
        #: The first row with a value.
        self.first_row: int | None = None

    def add(self, rows: list[list[str]]) -> None:
        """Add this column's cell of each row. Raises CellError, with the position among these rows."""
        cells = list(map(itemgetter(self.position), rows))
        if all(cells):
            self._append(self._read(cells))
            return
        given = np.flatnonzero(np.fromiter(map(bool, map(str.strip, cells)), bool, len(cells))).tolist()
        self._hold(given[0] if given else len(cells))
        if given:
            try:
                values = self._read([cells[at] for at in given])
            except CellError as error:
                raise CellError(given[error.position], error.message) from None
            self._append(np.repeat(values, np.diff(given, append=len(cells))))

    def _hold(self, rows: int) -> None:
        """Add so many rows with the last value, or with none if there has been none."""
        if self._values is None:
            self._rows += rows
        else:
            self._append(np.repeat(self._values[self._rows - 1 : self._rows], rows))

    def _append(self, values: Array) -> None:
        """Add a row for each value. The rows above the column's first value are filled with it."""
        start = self._rows
        self._rows += len(values)
        if self._values is None:
            self._values, self.first_row = np.full(start, values[0], values.dtype), start
        if self._values.dtype != values.dtype:
            self._values, values = exact(self._values), exact(values)
        if self._rows > len(self._values):
            # In place, or else a long log would need twice its memory at the end.
            self._values.resize(self._rows + self._rows // 8, refcheck=False)
        self._values[start : self._rows] = values

    def take(self, rows: int) -> Array:
        """Return the values of the first `rows` rows, and let go of them. There must be a value."""
        assert self._values is not None
        values, self._values = self._values[:rows], None
        return values
