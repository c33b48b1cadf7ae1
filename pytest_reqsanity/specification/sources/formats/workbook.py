"""Excel's workbooks. openpyxl reads the cells, once the archive and its XML are known to be within limits."""

from __future__ import annotations

import io
import posixpath
import re
import warnings
import zipfile
from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

import openpyxl
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.utils.cell import range_boundaries

from pytest_reqsanity.specification.errors import Location, SpecificationError, refusal
from pytest_reqsanity.specification.files.limits import (
    MAX_CELLS,
    MAX_COLUMNS,
    MAX_SOURCE_BYTES,
    MAX_TAGS_BESIDE_CELLS,
    MAX_TAGS_PER_BYTE,
    MAX_UNPACKED_BYTES,
)
from pytest_reqsanity.specification.files.problems import listed
from pytest_reqsanity.specification.files.spreadsheets import TOO_MANY_COLUMNS
from pytest_reqsanity.specification.sources.containers.archives import ZIP_MARK, unpack
from pytest_reqsanity.specification.sources.containers.tables import (
    Header,
    TableRow,
    find_header,
    likely_header,
    read_table,
)
from pytest_reqsanity.specification.sources.containers.xml_walk import XmlWalk
from pytest_reqsanity.specification.sources.items import RAISED, STRUCK_OUT, FieldValue, ItemListing, folded
from pytest_reqsanity.specification.sources.reading import TOO_MUCH_TEXT, SourceReading

#: As in Excel. openpyxl would count up to any row that a file names.
_LAST_ROW = 1 << 20
_STRICT_NAMESPACE = "http://purl.oclc.org/ooxml/spreadsheetml/"
#: The outermost elements of the parts that openpyxl reads whole, but for their cells.
_READ_WHOLE = ("styleSheet", "workbook", "worksheet", "chartsheet", "Relationships", "Types", "Properties")
_TOO_MANY_TAGS = (
    f"this workbook has more styles, names and other XML tags than the limit of {MAX_TAGS_BESIDE_CELLS:,}; "
    "copy its cells' values to a new one"
)
_NEVER_COMPUTED = FieldValue(
    "", "is a spreadsheet formula that was never computed; open the workbook and save it"
)
_AS_TEXT = "format the column as text, and type it again"
_LITERAL = r'(?:"[^"]*"|\\.|[-_ :/()])*'
#: The formats that give an id its zeros, prefix or suffix: `000`, `0.00`, `"REQ-"#` or `"REQ-"General`.
_ID_FORMAT = re.compile(
    rf"(?P<prefix>{_LITERAL})(?:General|@|(?=[#0])#*(?P<whole>0*)(?:\.(?P<places>0+))?)(?P<suffix>{_LITERAL})(?:;.*)?"
)
_COLOUR = re.compile(r"^(\[[^]]*\])+")
#: As many as Excel keeps.
_EXACT_DIGITS = 15
#: Excel writes a carriage return as `_x000D_`, and so the `_` of a text that looks like that as `_x005F_`.
#: A letter is never written so.
_ESCAPE = re.compile(r"_x(00[01][0-9A-F]|0020|005F|FFF[EF])_", re.IGNORECASE)
#: No text has this character.
_GUARD = "\ufdd0"


def read_workbook(path: Path, reading: SourceReading) -> list[ItemListing]:
    """Return a listing for each sheet that is named, or else for each that seems to hold requirements."""
    data, selection = reading.data(path, MAX_SOURCE_BYTES), reading.selection
    if not data.startswith(ZIP_MARK):
        message = "this is not an `.xlsx` workbook, or it has a password; save it as one, without a password"
        raise refusal(Location(path), message)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # They are about styles and extensions, which play no part here.
            sheets = _Workbook(data, path).sheets(selection.sheets)
    except SpecificationError:
        raise
    except Exception as error:  # openpyxl has no exception of its own for a damaged file.
        message = f"this workbook cannot be read ({type(error).__name__}); save it again as `.xlsx`"
        raise refusal(Location(path), message) from error

    headers = {name: find_header(rows, selection) for name, rows in sheets.items()}
    chosen = [
        name for name, header in headers.items() if selection.sheets or (header and header.has_formulas)
    ]
    if not chosen:
        chosen = [name for name, header in headers.items() if header and header.score > 1]
    if not chosen and sheets:
        # It has no formula, and the error will list the fields of the likeliest sheet.
        chosen = [
            max(sheets, key=lambda name: ((headers[name] or Header(0, 0, False)).score, len(sheets[name])))
        ]
    for name in sheets:
        if name not in chosen:
            reading.leave_out("sheets with no column for formulas", name)
    listings = []
    for name in chosen:
        place, rows = Location(path, sheet=name), sheets[name]
        listings.append(read_table(rows, headers[name] or likely_header(rows, place), place, reading))
    return listings


class _WorkbookPart(XmlWalk):
    """What openpyxl does not tell of a part, in the mode that reads a row at a time."""

    def __init__(self, place: Location, tags_beside_cells: int) -> None:
        super().__init__(place)
        #: With those of the parts before it.
        self.tags_beside_cells = tags_beside_cells
        self.root, self._columns = "", 0
        self.merged: list[str] = []
        self.has_formulas = False
        #: By cell, for rich text that is not among the shared strings.
        self.markup_faults: dict[str, str] = {}
        #: By cell, for such text: how many of its runs have no font of their own, and so have the cell's.
        self.bare_runs: Counter[str] = Counter()
        self._cell = ""
        #: The workbook's sheets, each with its relationship; and a relationship's part.
        self.sheets: dict[str, str] = {}
        self.targets: dict[str, str] = {}

    def start(self, name: str, attributes: dict[str, str]) -> None:
        """Count the tag towards the limits, and note the sheets, merges, formulas and marked-up cells."""
        if not self.parents:
            self.root = name
            if any(value.startswith(_STRICT_NAMESPACE) for value in attributes.values()):
                message = (
                    "this is a Strict Open XML workbook; save it as an ordinary `Excel Workbook (*.xlsx)`"
                )
                raise refusal(Location(self.here.path), message)
        elif self.root in _READ_WHOLE and "sheetData" not in self.parents:
            self.tags_beside_cells += 1
            if self.tags_beside_cells > MAX_TAGS_BESIDE_CELLS:
                raise refusal(Location(self.here.path), _TOO_MANY_TAGS)
        if name == "c":
            self._cell = attributes.get("r", "")
            self._columns += self.root == "worksheet"
            if self._columns > MAX_COLUMNS:
                raise refusal(self.here, TOO_MANY_COLUMNS)
        elif name == "row":
            self._columns = 0
        elif name in ("r", "rPr") and "is" in self.parents:
            self.bare_runs[self._cell] += 1 if name == "r" else -1
        elif name == "f":
            self.has_formulas = True
        elif name in ("strike", "vertAlign") and "is" in self.parents:
            setting = attributes.get("val", "true")
            if fault := _font_fault(name == "strike" and setting in ("1", "true"), setting):
                self.markup_faults[self._cell] = fault
        elif name == "mergeCell":
            self.merged.append(attributes["ref"])
        elif name == "sheet" and self.parents == ["workbook", "sheets"]:
            self.sheets[attributes["name"]] = next(value for key, value in attributes.items() if ":id" in key)
        elif name == "Relationship":
            self.targets[attributes["Id"]] = attributes["Target"]


class _Workbook:
    """A workbook whose archive and XML are within the limits. Making one raises SpecificationError if not."""

    def __init__(self, data: bytes, path: Path) -> None:
        self._path = path
        self._cells = self._characters = 0
        self._parts: dict[str, _WorkbookPart] = {}
        # openpyxl gets only what has been looked at.
        self._vetted = io.BytesIO()
        members, tags = unpack(data, path, (".xml", ".rels")), 0
        most = max(2 * MAX_TAGS_BESIDE_CELLS, MAX_TAGS_PER_BYTE * len(data))
        if (count := sum(content.count(b"<") for content in members.values())) > most:
            message = f"this workbook has {count:,} XML tags, over the limit of {most:,} for one of its size"
            raise refusal(Location(path), f"{message}; copy its cells' values to a new one")
        with zipfile.ZipFile(self._vetted, "w") as vetted:
            for name, content in members.items():
                part = self._parts[name] = _WorkbookPart(Location(path, member=name), tags)
                if content:
                    part.walk(content)
                tags = part.tags_beside_cells
                vetted.writestr(
                    name, _with_escapes_kept(content) if part.root in ("sst", "worksheet") else content
                )

    def sheets(self, wanted: Sequence[str]) -> dict[str, list[TableRow]]:
        """Return the rows of the wanted sheets, or else of all that are not empty, by name.

        Hidden rows and sheets count too.
        """
        book = self._open(data_only=True)
        names = [sheet.title for sheet in book.worksheets]
        parts = dict(self._sheet_parts())
        for each in wanted:
            if folded(each) not in map(folded, names):
                raise refusal(Location(self._path), f"there is no sheet `{each}`; there are {listed(names)}")
        names = [name for name in names if not wanted or folded(name) in map(folded, wanted)]
        sheets = {name: self._rows(book[name], parts[name]) for name in names}
        return {name: rows for name, rows in sheets.items() if rows or wanted}

    def _open(self, data_only: bool) -> Any:
        return openpyxl.load_workbook(
            self._vetted, read_only=True, data_only=data_only, rich_text=True, keep_links=False
        )

    @cached_property
    def _with_formulas(self) -> Any:
        return self._open(data_only=False)

    def _sheet_parts(self) -> Iterator[tuple[str, _WorkbookPart]]:
        """Yield each sheet's name and its part.

        Raises KeyError for a sheet whose part is missing, which openpyxl would pass over.
        """
        for name, part in self._parts.items():
            folder, file = posixpath.split(name)
            for sheet, relationship in part.sheets.items():
                target = self._parts[posixpath.join(folder, "_rels", f"{file}.rels")].targets[relationship]
                yield sheet, self._parts[posixpath.normpath(posixpath.join("/", folder, target))[1:]]

    def _rows(self, sheet: Any, part: _WorkbookPart) -> list[TableRow]:
        """Return the rows of a sheet that have something in them, with merged cells filled in."""
        formulas = set()
        if part.has_formulas:
            cells = self._all_cells(self._with_formulas[sheet.title])
            formulas = {(cell.row, cell.column) for cell in cells if cell.data_type == "f"}
        rows: dict[int, dict[int, FieldValue]] = {}
        for cell in self._all_cells(sheet):
            value = _cell_value(cell, part.bare_runs.get(cell.coordinate) if part.bare_runs else None)
            # Any number of cells may refer to one long text.
            self._characters += len(value.text) if value else 0
            if self._characters > MAX_UNPACKED_BYTES:
                raise refusal(Location(self._path, cell.row, sheet=sheet.title), TOO_MUCH_TEXT)
            # A formula whose result is the empty text has the type of a text.
            if value is None and cell.data_type == "n" and (cell.row, cell.column) in formulas:
                value = _NEVER_COMPUTED
            if value and part.markup_faults:
                value = value._replace(fault=part.markup_faults.get(cell.coordinate, value.fault))
            if value:
                rows.setdefault(cell.row, {})[cell.column - 1] = value
        self._fill_merged(rows, part.merged, sheet.title)
        return [TableRow(number, dict(sorted(cells.items()))) for number, cells in rows.items()]

    def _all_cells(self, sheet: Any) -> Iterator[Any]:
        """Yield the cells that the sheet has, row by row, within the limits."""
        sheet.reset_dimensions()  # Some programs state too few rows, and the rest would be lost.
        for number, row in enumerate(sheet.iter_rows(), 1):
            if number > _LAST_ROW:
                raise refusal(
                    Location(self._path, sheet=sheet.title), f"a sheet may have at most {_LAST_ROW:,} rows"
                )
            self._count(len(row) or 1, sheet.title)
            yield from filter(lambda cell: hasattr(cell, "row"), row)

    def _fill_merged(self, rows: dict[int, dict[int, FieldValue]], merged: list[str], sheet: str) -> None:
        """Give the value of each merged cell to the rows that it covers.

        Only downwards: a cell that is merged across columns is a title, or one wide field.
        """
        numbers = sorted(rows)
        for reference in merged:
            column, first, right, last = (each or 0 for each in range_boundaries(reference))
            if value := rows.get(first, {}).get(column - 1):
                value = value._replace(is_wide=right > column)
                covered = numbers[bisect_left(numbers, first) : bisect_right(numbers, last)]
                self._count(len(covered), sheet)
                for number in covered:
                    rows[number][column - 1] = value

    def _count(self, cells: int, sheet: str) -> None:
        """Count so many more cells, and raise SpecificationError beyond the limit."""
        self._cells += cells
        if self._cells > MAX_CELLS:
            message = f"the workbook spans more than the limit of {MAX_CELLS:,} cells; delete those far out"
            raise refusal(Location(self._path, sheet=sheet), message)


def _with_escapes_kept(xml: bytes) -> bytes:
    """Return a part whose `_x005F_` openpyxl will leave alone. Its own unescaping is only a half."""
    return xml.replace(b"x005F_", f"x005F{_GUARD}_".encode())


def _cell_value(cell: Any, bare_runs: int | None = None) -> FieldValue | None:
    """Return a cell as the text that its author sees, or None if it is empty.

    `bare_runs` is for rich text that openpyxl gives as plain: how many of its runs have the cell's font.
    """
    content = cell.value
    if content is None:
        return None
    if cell.data_type == "e":
        return FieldValue(str(content), f"is the spreadsheet's error `{content}`; {_AS_TEXT}")
    if isinstance(content, str | CellRichText):
        return _text(cell, bare_runs)
    if isinstance(content, bool):
        return FieldValue(str(content).lower())
    if isinstance(content, int | float):
        return _number(content, cell.number_format or "")
    return FieldValue(
        str(content).removesuffix(" 00:00:00"), f"was made a date or a time by the spreadsheet; {_AS_TEXT}"
    )


def _text(cell: Any, bare_runs: int | None) -> FieldValue | None:
    """Return a cell of plain or rich text, or None if it is blank."""
    content, font = cell.value, cell.font
    text = _ESCAPE.sub(lambda escape: chr(int(escape[1], 16)), str(content).replace(_GUARD, ""))
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    if not text.strip():
        return None
    if "@" in (cell.number_format or "") and (shape := _ID_FORMAT.fullmatch(cell.number_format)):
        text = _framed(text, shape) if ";" not in cell.number_format else text
    if isinstance(content, str) and bare_runs is None:
        return FieldValue(text, is_struck=bool(font.strike))
    runs = [] if isinstance(content, str) else [run for run in content if str(run).strip()]
    fonts = [run.font if isinstance(run, TextBlock) else font for run in runs] + [font] * bool(bare_runs)
    return FieldValue(
        text, max((_font_fault(bool(each.strike), each.vertAlign) for each in fonts), default="")
    )


def _font_fault(is_struck: bool, alignment: str | None) -> str:
    """Return why text in such a font cannot be trusted as an id or a formula; or nothing."""
    return STRUCK_OUT if is_struck else RAISED if alignment == "superscript" else ""


def _number(number: float, number_format: str) -> FieldValue:
    """Return a number as its format shows it, with a fault if that cannot be done faithfully."""
    text = f"{number:.{_EXACT_DIGITS}g}"
    if "e" in text:
        return FieldValue(text, f"was made a number by the spreadsheet, and has lost digits; {_AS_TEXT}")
    if shape := _ID_FORMAT.fullmatch(_COLOUR.sub("", number_format)):
        places = len(shape["places"] or "")
        padded = f"{number:0{len(shape['whole'] or '') + places + bool(places)}.{places}f}"
        return FieldValue(_framed(padded if float(padded) == float(text) else text, shape), is_number=True)
    has_words = re.search(r'"[^"]*\w|\\\w', number_format.partition(";")[0])
    fault = f"is a number that is shown in the format `{number_format}`; {_AS_TEXT}" if has_words else ""
    return FieldValue(text, fault, is_number=True)


def _framed(text: str, shape: re.Match[str]) -> str:
    """Return the text with the prefix and the suffix of a match of `_ID_FORMAT`."""
    # `_)` leaves a gap as wide as a bracket.
    prefix, suffix = (
        re.sub(r'"([^"]*)"|\\(.)|_[-() ]', r"\1\2", shape[side]) for side in ("prefix", "suffix")
    )
    return prefix + text + suffix
