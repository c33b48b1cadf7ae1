"""A log's text as rows of cells. It is read a part at a time, so only its values need fit in memory."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterator
from itertools import islice
from operator import itemgetter
from pathlib import Path
from typing import BinaryIO, NamedTuple

import numpy as np

from pytest_reqsanity.runs.run import Array
from pytest_reqsanity.specification.errors import Diagnostic, Location, SpecificationError, refusal
from pytest_reqsanity.specification.files.decoding import likely_encoding
from pytest_reqsanity.specification.files.limits import MAX_COLUMNS, MAX_LOG_LINE
from pytest_reqsanity.specification.files.spreadsheets import SEPARATORS, TOO_MANY_COLUMNS, UNCLOSED_QUOTE
from pytest_reqsanity.specification.files.tree import LFS_POINTER

from .layout import HEADER_LINES, ROW_LINES, LogLayout, cells_of, second_header

_HEAD_BYTES = 1 << 20
#: Few enough to stay in the processor's cache.
_CELLS_IN_A_PART = 40_000
_FEWEST_ROWS_IN_A_PART = 200
_NUMBERED = re.compile(r"#\s*[0-9]+\s*")
_NOT_TEXT = {
    LFS_POINTER: "this only stands for a file in Git LFS; fetch it with `git lfs pull`",
    b"PK\x03\x04": "this is a workbook or an archive; save the log as CSV",
    b"\xd0\xcf\x11\xe0": "this is a workbook; save the log as CSV",
    b"\x1f\x8b": "this is packed with gzip; unpack it",
}


class LogPart(NamedTuple):
    """Some consecutive rows of a log."""

    rows: list[list[str]]
    #: The line on which each starts.
    lines: Array


class LogText:
    """An open log, decoded. Making one raises SpecificationError if it is empty, no text, or over a limit."""

    def __init__(self, path: Path, file: BinaryIO) -> None:
        self.path, self._file = path, file
        head = file.read(_HEAD_BYTES)
        for start, cause in _NOT_TEXT.items():
            if head.startswith(start):
                raise refusal(Location(path), cause)
        # Half a letter at the end would pass for another encoding.
        encoding = likely_encoding(head if len(head) < _HEAD_BYTES else head[: head.rfind(b"\n") + 1] or head)
        errors = "surrogateescape" if encoding == "utf-8" else "replace"
        self._text = io.TextIOWrapper(file, encoding, errors)
        #: Python's `csv` on Windows writes these, unless it is told not to. Each reads as two.
        self._has_doubled_line_ends = b"\r\r\n" in head
        #: The lines below the header that were taken for comments.
        self.comments: list[int] = []
        self._refuse_long_lines()
        self.head = self._first_lines()
        if not any(line.strip() for line in self.head):
            raise refusal(Location(path), "the file is empty")
        if "\0" in self.head[0]:
            raise refusal(Location(path), "this is not text; save the log as CSV")
        self.head[0] = self.head[0].lstrip("\ufeff")

    def _refuse_long_lines(self) -> None:
        """Raise SpecificationError if a line is over the limit.

        It looks through the bytes first, since `csv` would hold all of a line in memory, cell by cell.
        """
        start = self._file.seek(0)
        # Invariant: `start` is where a line begins, and no line before it is too long.
        while len(block := self._file.read(MAX_LOG_LINE + 1)) > MAX_LOG_LINE:
            if (end := max(block.rfind(b"\n"), block.rfind(b"\r"))) < 0:
                self._file.seek(0)
                blocks = (
                    self._file.read(min(_HEAD_BYTES, start - at)) for at in range(0, start, _HEAD_BYTES)
                )
                place = Location(self.path, 1 + sum(each.count(b"\n") for each in blocks))
                raise refusal(place, f"this line is longer than the limit of {MAX_LOG_LINE:,} bytes")
            start = self._file.seek(start + end + 1)

    def _first_lines(self) -> list[str]:
        """Return enough lines to find the header and some steps below it."""
        lines, size = list[str](), 0
        for line in islice(self._from_line(1), 2 * HEADER_LINES):
            lines.append(line)
            if max(map(line.count, SEPARATORS)) >= MAX_COLUMNS and '"' not in line:
                raise refusal(Location(self.path, len(lines)), TOO_MANY_COLUMNS)
            if (size := size + len(line)) > 2 * MAX_LOG_LINE:
                break
        return lines

    @property
    def bytes_read(self) -> int:
        return self._file.tell()

    def parts(self, layout: LogLayout) -> Iterator[LogPart]:
        """Yield the rows below the header, without blank lines and comments.

        Each has the cells that are used.
        """
        above, width = layout.first_line - 1, len(layout.header)
        records = csv.reader(
            self._from_line(layout.first_line), delimiter=layout.separator, skipinitialspace=True, strict=True
        )
        size = max(_CELLS_IN_A_PART // width, _FEWEST_ROWS_IN_A_PART)
        while True:
            first, rows = above + records.line_num + 1, list[list[str]]()
            try:
                rows.extend(islice(records, size))
            except csv.Error as error:
                line = first + sum(map(_height, rows))
                # An unclosed quote makes one long cell too, of all the lines below it.
                is_long = "limit" in str(error) and not next(self._from_line(line)).count('"') % 2
                too_long = f"a cell here is longer than the limit of {csv.field_size_limit():,} characters"
                raise refusal(Location(self.path, line), too_long if is_long else UNCLOSED_QUOTE) from None
            if not rows:
                return
            lines = np.arange(first, first + len(rows))
            if above + records.line_num != lines[-1]:
                lines = first + np.cumsum([0, *map(_height, rows[:-1])])
            part = LogPart(rows, lines)
            yield part if _is_regular(rows, width) else self._evened(part, layout)

    def error(self, line: int, layout: LogLayout, position: int | None, message: str) -> SpecificationError:
        """Return an error that shows the line, with the cell at this position marked.

        If the line is a second header, the error says that instead.
        """
        lines = list(islice(self._from_line(line), ROW_LINES))
        text = "".join(lines[:1]).rstrip("\n")
        if line > layout.header_line and layout.is_another_header(cells_of(lines, layout.separator, 0)):
            position, message = None, second_header(layout.header_line)
        start, end = (0, len(text)) if position is None else _span(text, layout.separator, position)
        return SpecificationError(
            [Diagnostic(Location(self.path, line, start + 1), message, text, max(end - start, 1))]
        )

    def _from_line(self, line: int) -> Iterator[str]:
        """Return the lines from this one on. It moves the file, so no earlier reading can go on."""
        self._text.seek(0)
        return islice(self._text, line - 1, None)

    def _evened(self, part: LogPart, layout: LogLayout) -> LogPart:
        """Return the part without blank lines and comments. Refuse a row with too few or too many cells."""
        width = len(layout.header)
        needed = 1 + max(layout.used, default=0)
        rows, lines = [], []
        for row, line in zip(part.rows, part.lines.tolist(), strict=True):
            if len(row) > MAX_COLUMNS:
                raise refusal(Location(self.path, line), TOO_MANY_COLUMNS)
            if len(row) < 2 and not "".join(row).strip("\x1a \t"):
                if width > 1 or (self._has_doubled_line_ends and not row):
                    continue
                row = [""]  # That is how a spreadsheet saves an empty cell that is alone in its row.
            elif row[0].startswith("#") and self._is_a_comment(row, line, layout, needed):
                self.comments.append(line)
                continue
            elif not any(row):
                row = [""] * width
            elif len(row) < needed or any(row[width:]):
                raise self.error(line, layout, None, _uneven(len(row), width, layout.separator))
            rows.append(row)
            lines.append(line)
        return LogPart(rows, np.array(lines, np.int64))

    def _is_a_comment(self, row: list[str], line: int, layout: LogLayout, needed: int) -> bool:
        """Return whether a row that starts with `#` is a comment, and refuse one that is in doubt.

        A sample's number and a spreadsheet's error start so too.
        """
        if layout.is_another_header(row) and not layout.is_the_header(row):
            raise self.error(line, layout, None, second_header(layout.header_line))
        if row[0] == "#":
            return layout.separator == " " or not any(row[1:])
        if not row[0].startswith("# "):
            has_figures = _NUMBERED.fullmatch(row[0]) or any(cell[:1].isdigit() for cell in row[1:])
            return len(row) < max(needed, min(2, len(layout.header))) and not has_figures
        if _NUMBERED.fullmatch(row[0]) and len(row) >= needed and 0 not in layout.used:
            raise self.error(line, layout, 0, "this may be a comment or a step; remove the row, or its `# `")
        return True


def _height(row: list[str]) -> int:
    """Return how many lines the row takes."""
    return 1 + sum(cell.count("\n") for cell in row)


def _is_regular(rows: list[list[str]], width: int) -> bool:
    """Return whether the rows are all alike and full, with nothing that may be a comment."""
    lengths = set(map(len, rows))
    if len(lengths) > 1 or not width <= min(lengths) <= MAX_COLUMNS:
        return False
    firsts = "".join(map(itemgetter(0), rows))
    has_more = any(any(map(itemgetter(at), rows)) for at in range(width, min(lengths)))
    return not (has_more or "#" in firsts or "\x1a" in firsts)


def _uneven(cells: int, width: int, separator: str) -> str:
    """Return the message for a row with so many cells, under a header with `width`."""
    counts = f"the header has {width} cells, and this row has {cells}"
    if cells < width:
        return f"{counts}; complete it, or remove it if the logger was cut off"
    if separator == ",":
        return f"{counts}; a number with a decimal comma needs double quotes, or `;` between the cells"
    return f"{counts}; put a cell with {separator!r} in double quotes"


def _span(text: str, separator: str, position: int) -> tuple[int, int]:
    """Return where the cell at this position starts and ends in its line; or the whole line."""
    start, is_quoted = 0, False
    for at, character in enumerate(text + separator):
        is_quoted ^= character == '"'
        if at == start and character == " " and at < len(text):
            start += 1
        elif character == separator and not is_quoted:
            if not position:
                return start, at
            start, position = at + 1, position - 1
    return 0, len(text)
