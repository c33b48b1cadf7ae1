"""A table's rows as items: where its header is, which rows are headings, and which belong together."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from pytest_reqsanity.specification.errors import Location, refusal
from pytest_reqsanity.specification.files.problems import listed
from pytest_reqsanity.specification.sources.choosing import fields_in_words, where
from pytest_reqsanity.specification.sources.items import Item, Listing, Value, folded
from pytest_reqsanity.specification.sources.reading import Reading
from pytest_reqsanity.specification.sources.selection import Selection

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
_CONTINUATION = re.compile(r"[&|)]|<?->")


class Row(NamedTuple):
    number: int
    #: By column, from 0. Empty cells are missing, and merged cells hold one and the same object.
    cells: dict[int, Value]


class Header(NamedTuple):
    #: How many of the fields that are looked for it has.
    score: int
    position: int
    has_formulas: bool


def find_header(rows: Sequence[Row], selection: Selection) -> Header | None:
    """The first of the rows that have most of the wanted names. Titles may stand above it."""
    ids, formulas = selection.candidates("id", _IDS), selection.formula_fields
    wanted = [ids, selection.candidates("text", _TEXTS), *([name] for name in formulas)]
    best = None
    for position, row in enumerate(rows[:HEADER_ROWS]):
        names = {folded(cell.text) for cell in row.cells.values()}
        has_formulas = not names.isdisjoint(formulas)
        score = sum(not names.isdisjoint(each) for each in wanted) + has_formulas
        if score > (best.score if best else 0):
            best = Header(score, position, has_formulas)
    return best


def likely_header(rows: Sequence[Row], place: Location) -> Header:
    """For a table with none of the wanted names, so that the error can list those that it has."""
    early = rows[:HEADER_ROWS]
    position = max(range(len(early)), key=lambda at: len(early[at].cells), default=None)
    cells = [] if position is None else [cell.text.strip() for cell in early[position].cells.values()]
    # What does not look like a header is never quoted, since a source can name any file in the project.
    if position is None or not cells[1:] or not all(map(_NAME.fullmatch, cells)):
        raise refusal(
            place, "this has no header: a row that names its columns, such as `id`, `text` and `ltl`"
        )
    return Header(0, position, has_formulas=False)


def read_table(rows: Sequence[Row], header: Header, place: Location, reading: Reading) -> Listing:
    selection, head = reading.selection, rows[header.position]
    listing = Listing(_IDS, _TEXTS, is_table=True)
    columns = {column: listing.name(cell.text) for column, cell in head.cells.items()}
    _check_columns(list(columns.values()), listing, replace(place, line=head.number), selection)
    ids, formulas = selection.candidates("id", _IDS), selection.formula_fields
    id_column = next((column for column, name in columns.items() if name in ids), -1)
    says = {*selection.candidates("text", _TEXTS), *formulas}

    for row in rows[: header.position]:
        reading.leave_out("above the header", where(replace(place, line=row.number)))
    above: Value | None = None
    for row in rows[header.position + 1 :]:
        location, own_id = replace(place, line=row.number), row.cells.get(id_column)
        if {column: folded(cell.text[:100]) for column, cell in row.cells.items()} == columns:
            continue  # Printed and joined tables repeat their header.
        fields = {columns[column]: cell for column, cell in row.cells.items() if column in columns}
        if own_id is not None and own_id is above:
            _continue(listing.items[-1], fields, formulas)
            continue
        above, item = own_id, Item(location, fields)
        if says.isdisjoint(fields) and _is_heading(row, own_id, fields, location):
            item.kind = "heading"
        reading.add(listing, item)
    return listing


def _check_columns(names: list[str], listing: Listing, place: Location, selection: Selection) -> None:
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


def _is_heading(row: Row, own_id: Value | None, fields: dict[str, Value], place: Location) -> bool:
    """For a row with neither prose nor a formula. One with a plain id is still to be written."""
    first, *others = row.cells.values()
    if _CONTINUATION.match(first.text.strip()):
        raise refusal(place, "this looks like the rest of the formula above; put all of it in one cell")
    is_title = own_id is None or (
        not others and (first.is_wide or not _PLAIN_ID.fullmatch(first.text.strip()))
    )
    return is_title or not fields.keys().isdisjoint(_HEADINGS)


def _continue(item: Item, more: dict[str, Value], formulas: Sequence[str]) -> None:
    """Rows under one merged id are one item."""
    fields = dict(item.fields)
    for name, cell in more.items():
        before = fields.setdefault(name, cell)
        if before.text != cell.text:
            fault = "stands in several rows of one merged id; put it in one cell, or give each row an id"
            fields[name] = Value(f"{before.text}\n{cell.text}", fault if name in formulas else "")
    item.fields = fields
    if not fields.keys().isdisjoint(_TEXTS):
        item.kind = ""
