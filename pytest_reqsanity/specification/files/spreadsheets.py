"""What spreadsheets do to a CSV file, whether it holds requirements or a log."""

from __future__ import annotations

import re

from .limits import MAX_COLUMNS

SEPARATORS = ",;\t|"
#: Excel's way to name the separator.
NAMED_SEPARATOR = re.compile(r'"?sep=(.)"?[,;\t]*(?=\n)', re.IGNORECASE)
UNCLOSED_QUOTE = (
    "a double quote in this row is not closed where its cell ends; "
    "put the whole cell in double quotes, and write each one within it twice"
)
TOO_MANY_COLUMNS = f"this row has more than the limit of {MAX_COLUMNS:,} cells"
#: Its way to keep `007` from becoming a number.
_KEPT_AS_TEXT = re.compile(r'="([^"]*)"')
#: A cell that starts so is taken for a formula of its own, unless an apostrophe stands before it.
_FORMULA_STARTS = ("=", "+", "-", "@")


def plain_cell(cell: str) -> str:
    """Return the cell's text, without the marks by which a spreadsheet keeps it as text."""
    if kept := _KEPT_AS_TEXT.fullmatch(cell):
        return kept[1]
    return cell[1:] if cell.startswith("'") and cell.startswith(_FORMULA_STARTS, 1) else cell


def guarded(text: str) -> str:
    """Return the text as a cell that no spreadsheet takes for a formula."""
    return f"'{text}" if text.startswith(_FORMULA_STARTS) else text
