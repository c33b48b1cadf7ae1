"""A table's rows as items: where its header is, which rows are headings, and which belong together."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from pytest_reqsanity.specification.errors import Diagnostic, Location, refusal
from pytest_reqsanity.specification.files.problems import listed
from pytest_reqsanity.specification.sources.choosing import fields_in_words, where
from pytest_reqsanity.specification.sources.items import FieldValue, ItemListing, SourceItem, folded
from pytest_reqsanity.specification.sources.reading import Selection, SourceReading

#: As Doorstop, StrictDoc, DOORS and people head these columns.
_IDS = ("id", "uid", "object identifier", "identifier", "req id", "reqid", "requirement id")
_TEXTS = (
    "text",
    "statement",
    "object text",
    "primary text",
    "requirement text",
    "requirement",
    "description",
)
_HEADINGS = ("object heading", "heading", "section", "chapter")
#: The rows with something in them, among which the header is looked for.
HEADER_ROWS = 50
_NAME = re.compile(r"[^\W\d][^=:@]{,59}")
_PLAIN_ID = re.compile(r"[^\w\s]*\w\S*")
_LIKE_A_FORMULA = re.compile(
    r"^[!~(\s]*(?:[GFX]+\s*[(\[!~]|[GF]+ +(?:[GFX] +)*[\w.]+\s*(?:$|[<>=!&|])"
    r"|(?:always|never|eventually) ?[(\[]|\[\]|<>|[□◇])"
    r"|\bshall\b.*\bsatisfy\b|(?i:\bit is (?:always|never) the case that\b)"
)
_CONTINUATION = re.compile(r"[&|)]|<?->")


class TableRow(NamedTuple):
    """A row that has something in it."""

    number: int
    #: By column, from 0. Empty cells are missing, and merged cells hold one and the same object.
    cells: dict[int, FieldValue]
    #: How many cells a CSV file gives it, with the empty ones.
    width: int = 0

    @property
    def names(self) -> set[str]:
        """Its cells, folded as the names of fields are."""
        return {folded(cell.text) for cell in self.cells.values() if len(cell.text) < 200}


class Header(NamedTuple):
    """The row that names a table's columns, by its position among the rows."""

    #: How many of the fields that are looked for it has.
    score: int
    position: int
    has_formulas: bool


def find_header(rows: Sequence[TableRow], selection: Selection) -> Header | None:
    """Return the first of the rows that have most of the wanted names; None if no row has any.

    Titles may stand above it.
    """
    ids, formulas = selection.candidates("id", _IDS), selection.formula_fields
    wanted = [ids, selection.candidates("text", _TEXTS), *([name] for name in formulas)]
    best = None
    for position, row in enumerate(rows):
        # Only below a table with no formulas is it worth looking further down, for one that has them.
        if position >= HEADER_ROWS and (best is None or best.has_formulas):
            break
        names = row.names
        has_formulas = not names.isdisjoint(formulas)
        if position >= HEADER_ROWS and not (has_formulas and names.intersection(ids)):
            continue
        score = sum(not names.isdisjoint(each) for each in wanted) + has_formulas
        if score > (best.score if best else 0):
            best = Header(score, position, has_formulas)
    return best


def likely_header(rows: Sequence[TableRow], place: Location) -> Header:
    """Return the fullest early row as the header, or raise SpecificationError if it does not look like one.

    It is for a table with none of the wanted names, so that the error can list those that it has.
    """
    early = rows[:HEADER_ROWS]
    position = max(range(len(early)), key=lambda at: len(early[at].cells), default=None)
    cells = [] if position is None else [cell.text.strip() for cell in early[position].cells.values()]
    # What does not look like a header is never quoted, since a source can name any file in the project.
    if position is None or not cells[1:] or not all(map(_NAME.fullmatch, cells)):
        raise refusal(
            place, "this has no header: a row that names its columns, such as `id`, `text` and `ltl`"
        )
    return Header(0, position, has_formulas=False)


def read_table(
    rows: Sequence[TableRow], header: Header, place: Location, reading: SourceReading, separator: str = ""
) -> ItemListing:
    """Return the items of a sheet or a CSV file, which may hold several tables, each under its own header."""
    table = _Table(place, reading, separator)
    start = next((at for at in range(header.position) if table.is_a_header(rows[at])), header.position)
    if start and table.joins(rows[start - 1], rows[start]):
        start -= 1
    for row in rows[:start]:
        table.pass_over(row)
    at = start
    # Invariant: each row before `at` is a header, in an item or left out; the last header is in force.
    while at < len(rows):
        row, below = rows[at], rows[at + 1] if at + 1 < len(rows) else None
        if at == start or table.is_a_header(row):
            is_joined = below is not None and table.joins(row, below)
            table.head(rows[at : at + 1 + is_joined])
            at += is_joined
        else:
            table.add(row)
        at += 1
    return table.listing


class _Table:
    """Turns the rows of one sheet or CSV file into items, from top to bottom."""

    def __init__(self, place: Location, reading: SourceReading, separator: str) -> None:
        self._place, self._reading, self._separator = place, reading, separator
        self.listing = ItemListing(_IDS, _TEXTS, is_table=True)
        selection = reading.selection
        self._ids, self._formulas = set(selection.candidates("id", _IDS)), selection.formula_fields
        self._says = {*selection.candidates("text", _TEXTS), *self._formulas}
        #: Of the header in force: the names by column, and where a formula would be lost.
        self._columns: dict[int, str] = {}
        self._doubtful: set[int] = set()
        self._id_column, self._width = -1, 0
        self._id_above: FieldValue | None = None

    def is_a_header(self, row: TableRow) -> bool:
        """Return whether it names the ids and what they say, or has `ltl` or the like where those were."""
        names = row.names
        if names.isdisjoint(self._says) or len(row.cells) < 2:
            return False
        in_place = (
            folded(cell.text[:200]) in self._formulas
            for column, cell in row.cells.items()
            if column == self._id_column or self._columns.get(column) in self._formulas
        )
        return not names.isdisjoint(self._ids) or any(in_place)

    def joins(self, upper: TableRow, lower: TableRow) -> bool:
        """Return whether the two rows are one header, with the ids' heading merged or in the upper alone."""
        for column, cell in upper.cells.items():
            if folded(cell.text[:200]) in self._ids:
                under = lower.cells.get(column)
                is_heading = lower.names & self._says and not lower.names & self._ids
                return under is cell or (
                    under is None and bool(is_heading) and not lower.names <= upper.names
                )
        return False

    def head(self, rows: Sequence[TableRow]) -> None:
        """Make these rows, one or two, the header in force."""
        known, wanted = set(self.listing.names), self._ids | self._says
        headings: dict[int, str] = {}
        for column, cell in (pair for row in rows for pair in row.cells.items()):
            if folded(cell.text) in wanted or folded(headings.get(column, "")) not in wanted:
                headings[column] = cell.text
        self._columns = {column: self.listing.name(text) for column, text in headings.items()}
        names = list(self._columns.values())
        _check_columns(names, self.listing, self._at(rows[0]), self._reading.selection)
        self._id_column = next(column for column, name in self._columns.items() if name in self._ids)
        self._width, self._id_above = max(row.width for row in rows), None
        # A later table may have its formulas under another name.
        has_lost_formulas = known.intersection(self._formulas) and not set(names) & set(self._formulas)
        self._doubtful = {at for at, name in self._columns.items() if has_lost_formulas and name not in known}

    def pass_over(self, row: TableRow) -> None:
        """Leave out a row above the first header, with a warning if it seems to hold a formula."""
        self._reading.leave_out("above the header", where(self._at(row)))
        if any(_LIKE_A_FORMULA.search(cell.text[:1000]) for cell in row.cells.values()):
            self._warn(row, "this seems to hold a formula, but stands above the header, so it is not checked")

    def add(self, row: TableRow) -> None:
        """Add a row as an item, or as more of the item above if the two share a merged id."""
        location, own_id = self._at(row), row.cells.get(self._id_column)
        if self._width and max(row.cells) >= self._width:
            advice = f"put a cell with {self._separator!r} in double quotes"
            raise refusal(location, f"this row has more cells than the header; {advice}")
        fields = {
            self._columns[column]: cell for column, cell in row.cells.items() if column in self._columns
        }
        self._account_for_strays(row, fields)
        if own_id is not None and own_id is self._id_above:
            _continue(self.listing.items[-1], fields, self._formulas)
            return
        self._id_above, item = own_id, SourceItem(location, fields)
        if self._says.isdisjoint(fields) and _is_heading(row, own_id, fields, location):
            item.kind = "heading"
        self._reading.add(self.listing, item)

    def _account_for_strays(self, row: TableRow, fields: dict[str, FieldValue]) -> None:
        """Tell of the cells that no heading claims.

        A formula among them becomes the row's, with a fault, so that `skip` still counts.
        """
        strays = [column for column in row.cells if column not in self._columns]
        for column in (*strays, *(self._doubtful & row.cells.keys())):
            if _LIKE_A_FORMULA.search(row.cells[column].text[:1000]) and self._formulas:
                fault = f"in column {column + 1} stands under no heading for formulas; move it, or add one"
                if fields.keys().isdisjoint(self._formulas):
                    fields[self._formulas[0]] = FieldValue(row.cells[column].text, fault)
                else:
                    self._warn(row, f"a second formula {fault}")
        if strays and fields:
            self._reading.leave_out("cells under no heading", where(self._at(row)))

    def _warn(self, row: TableRow, message: str) -> None:
        self._reading.warnings.append(Diagnostic(self._at(row), message))

    def _at(self, row: TableRow) -> Location:
        return replace(self._place, line=row.number)


def _check_columns(names: list[str], listing: ItemListing, place: Location, selection: Selection) -> None:
    """Raise SpecificationError unless one column holds the ids, and none that matters stands twice."""
    ids = [name for name in selection.candidates("id", _IDS) if name in names]
    for name in (*ids, *selection.formula_fields, *map(folded, selection.skip)):
        if names.count(name) > 1:
            raise refusal(place, f"two columns are called `{listing.names[name]}`; rename one")
    if len(ids) == 1:
        return
    problem = "no column is known to hold the ids"
    if ids:
        problem = f"each of {listed(listing.names[name] for name in ids)} may hold the ids"
    elif selection.fields.get("id"):
        problem = f"there is no column `{selection.fields['id']}` for the ids"
    advice = "name the one that does, as in `fields: {id: Number}`"
    if not set(selection.formula_fields) & set(names):
        advice = "name those with the ids and the formulas, as in `fields: {id: Number, ltl: Formal}`"
    raise refusal(place, f"{problem}; {fields_in_words(listing.names.values())}; {advice}")


def _is_heading(
    row: TableRow, own_id: FieldValue | None, fields: dict[str, FieldValue], place: Location
) -> bool:
    """Return whether a row with neither prose nor a formula is a heading.

    One with a plain id is not, but is still to be written. Raises SpecificationError if the row seems to
    continue a formula.
    """
    first, *others = row.cells.values()
    if _CONTINUATION.match(first.text.strip()):
        raise refusal(place, "this looks like the rest of the formula above; put all of it in one cell")
    is_title = own_id is None or (
        not others and (first.is_wide or not _PLAIN_ID.fullmatch(first.text.strip()))
    )
    return is_title or not fields.keys().isdisjoint(_HEADINGS)


def _continue(item: SourceItem, more: dict[str, FieldValue], formulas: Sequence[str]) -> None:
    """Add the fields of a further row to an item, since rows under one merged id are one item."""
    fields = dict(item.fields)
    for name, cell in more.items():
        before = fields.setdefault(name, cell)
        if before.text != cell.text:
            fault = "stands in several rows of one merged id; put it in one cell, or give each row an id"
            fields[name] = FieldValue(f"{before.text}\n{cell.text}", fault if name in formulas else "")
    item.fields = fields
    if not fields.keys().isdisjoint(_TEXTS):
        item.kind = ""
