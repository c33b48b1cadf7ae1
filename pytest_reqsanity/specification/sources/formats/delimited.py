"""CSV, with whichever separator the spreadsheet's language has."""

from __future__ import annotations

import csv
import io
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import islice
from pathlib import Path

from pytest_reqsanity.specification.errors import Location, SpecificationError, refusal
from pytest_reqsanity.specification.files.limits import (
    MAX_BYTES,
    MAX_CELLS,
    MAX_COLUMNS,
    MAX_CSV_LINE,
    MAX_ITEMS,
    MAX_UNPACKED_BYTES,
)
from pytest_reqsanity.specification.files.spreadsheets import (
    NAMED_SEPARATOR,
    SEPARATORS,
    TOO_MANY_COLUMNS,
    UNCLOSED_QUOTE,
    plain_cell,
)
from pytest_reqsanity.specification.sources.containers.tables import (
    HEADER_ROWS,
    TableRow,
    find_header,
    likely_header,
    read_table,
)
from pytest_reqsanity.specification.sources.items import FieldValue, ItemListing
from pytest_reqsanity.specification.sources.reading import SourceReading


def read_csv(path: Path, reading: SourceReading) -> list[ItemListing]:
    """Return the items of a CSV file, as one listing."""
    text, place = reading.text(path, MAX_UNPACKED_BYTES), Location(path)
    if "\0" in text:
        raise refusal(place, "this is not text; if it is a workbook, end its name with `.xlsx`")
    with _long_cells():
        if named := NAMED_SEPARATOR.match(text):
            text, separator = text[named.end() :], named[1]
        else:
            separator = max(SEPARATORS, key=lambda each: _fitness(text, each, path, reading))
        if text.count(separator) > MAX_CELLS:
            raise refusal(place, f"this has more than the limit of {MAX_CELLS:,} cells")
        rows = list(islice(_rows(text, separator, path), MAX_ITEMS + 1))
    if len(rows) > MAX_ITEMS:
        raise refusal(Location(path, rows[-1].number), f"a source may have at most {MAX_ITEMS:,} rows")
    header = find_header(rows, reading.selection) or likely_header(rows, place)
    return [read_table(rows, header, place, reading, separator)]


def _fitness(text: str, separator: str, path: Path, reading: SourceReading) -> tuple[int, int]:
    """Return how well a separator suits the text; greater is better.

    It goes by the header alone, since prose and formulas are full of commas and bars.
    """
    rows: list[TableRow] = []
    with suppress(SpecificationError):
        for row in islice(_rows(text[:MAX_BYTES], separator, path), HEADER_ROWS):
            rows.append(row)
    if header := find_header(rows, reading.selection):
        return header.score, len(rows[header.position].cells)
    return 0, max((len(row.cells) for row in rows[:3]), default=0)


def _rows(text: str, separator: str, path: Path) -> Iterator[TableRow]:
    """Yield the rows with something in them, numbered by the lines on which they start."""
    records = csv.reader(_lines(text, path), delimiter=separator, skipinitialspace=True, strict=True)
    line = 1
    try:
        for record in records:
            if len(record) > MAX_COLUMNS:
                raise refusal(Location(path, line), TOO_MANY_COLUMNS)
            if cells := {
                column: FieldValue(plain_cell(cell)) for column, cell in enumerate(record) if cell.strip()
            }:
                yield TableRow(line, cells, len(record))
            line = records.line_num + 1
    except csv.Error:
        raise refusal(Location(path, line), UNCLOSED_QUOTE) from None


def _lines(text: str, path: Path) -> Iterator[str]:
    for number, line in enumerate(io.StringIO(text), 1):
        if len(line) > MAX_CSV_LINE:
            raise refusal(
                Location(path, number), f"this line has over {MAX_CSV_LINE:,} characters, the limit"
            )
        yield line


@contextmanager
def _long_cells() -> Iterator[None]:
    """Raise the `csv` module's limit on a cell's length, and put it back afterwards."""
    usual = csv.field_size_limit(MAX_UNPACKED_BYTES)
    try:
        yield
    finally:
        csv.field_size_limit(usual)
