"""A workbook's cell as the text that its author sees."""

from __future__ import annotations

import re
from typing import Any

from openpyxl.cell.rich_text import CellRichText, TextBlock

from pytest_reqsanity.specification.sources.items import RAISED, STRUCK_OUT, Value

NEVER_COMPUTED = Value("", "is a spreadsheet formula that was never computed; open the workbook and save it")
_AS_TEXT = "format the column as text, and type it again"
_LITERAL = r'(?:"[^"]*"|\\.|[-_ :/()])*'
#: The formats that give an id its zeros, prefix or suffix: `000`, `0.00`, `"REQ-"#` or `"REQ-"General`.
_ID_FORMAT = re.compile(
    rf"(?P<prefix>{_LITERAL})(?:General|@|(?=[#0])#*(?P<whole>0*)(?:\.(?P<places>0+))?)(?P<suffix>{_LITERAL})(?:;.*)?"
)
_COLOUR = re.compile(r"^(\[[^]]*\])+")
_EXACT_DIGITS = 15
#: Excel writes a carriage return as `_x000D_`, and so the `_` of a text that looks like that as `_x005F_`.
#: A letter is never written so.
_ESCAPE = re.compile(r"_x(00[01][0-9A-F]|0020|005F|FFF[EF])_", re.IGNORECASE)
#: No text has this character.
_GUARD = "\ufdd0"


def with_escapes_kept(xml: bytes) -> bytes:
    """Return a part whose `_x005F_` openpyxl will leave alone. Its own unescaping is only a half."""
    return xml.replace(b"x005F_", f"x005F{_GUARD}_".encode())


def cell_value(cell: Any, bare_runs: int | None = None) -> Value | None:
    """Return its value, or None if it is empty.

    `bare_runs` is for rich text that openpyxl gives as plain: how many of its runs have the cell's font.
    """
    content = cell.value
    if content is None:
        return None
    if cell.data_type == "e":
        return Value(str(content), f"is the spreadsheet's error `{content}`; {_AS_TEXT}")
    if isinstance(content, str | CellRichText):
        return _text(cell, bare_runs)
    if isinstance(content, bool):
        return Value(str(content).lower())
    if isinstance(content, int | float):
        return _number(content, cell.number_format or "")
    return Value(
        str(content).removesuffix(" 00:00:00"), f"was made a date or a time by the spreadsheet; {_AS_TEXT}"
    )


def _text(cell: Any, bare_runs: int | None) -> Value | None:
    content, font = cell.value, cell.font
    text = _ESCAPE.sub(lambda escape: chr(int(escape[1], 16)), str(content).replace(_GUARD, ""))
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    if not text.strip():
        return None
    if "@" in (cell.number_format or "") and (shape := _ID_FORMAT.fullmatch(cell.number_format)):
        text = _framed(text, shape) if ";" not in cell.number_format else text
    if isinstance(content, str) and bare_runs is None:
        return Value(text, is_struck=bool(font.strike))
    runs = [] if isinstance(content, str) else [run for run in content if str(run).strip()]
    fonts = [run.font if isinstance(run, TextBlock) else font for run in runs] + [font] * bool(bare_runs)
    return Value(text, max((font_fault(bool(each.strike), each.vertAlign) for each in fonts), default=""))


def font_fault(is_struck: bool, alignment: str | None) -> str:
    return STRUCK_OUT if is_struck else RAISED if alignment == "superscript" else ""


def _number(number: float, number_format: str) -> Value:
    text = f"{number:.{_EXACT_DIGITS}g}"
    if "e" in text:
        return Value(text, f"was made a number by the spreadsheet, and has lost digits; {_AS_TEXT}")
    if shape := _ID_FORMAT.fullmatch(_COLOUR.sub("", number_format)):
        places = len(shape["places"] or "")
        padded = f"{number:0{len(shape['whole'] or '') + places + bool(places)}.{places}f}"
        return Value(_framed(padded if float(padded) == float(text) else text, shape), is_number=True)
    has_words = re.search(r'"[^"]*\w|\\\w', number_format.partition(";")[0])
    fault = f"is a number that is shown in the format `{number_format}`; {_AS_TEXT}" if has_words else ""
    return Value(text, fault, is_number=True)


def _framed(text: str, shape: re.Match[str]) -> str:
    # `_)` leaves a gap as wide as a bracket.
    prefix, suffix = (
        re.sub(r'"([^"]*)"|\\(.)|_[-() ]', r"\1\2", shape[side]) for side in ("prefix", "suffix")
    )
    return prefix + text + suffix
