"""A workbook's cell as the text that its author sees."""

from __future__ import annotations

import re
from typing import Any

from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.utils.escape import unescape

from pytest_reqsanity.specification.sources.items import RAISED, STRUCK_OUT, Value

NEVER_COMPUTED = Value("", "is a spreadsheet formula that was never computed; open the workbook and save it")
_AS_TEXT = "format the column as text, and type it again"
#: The formats that give an id its zeros or its prefix: `000`, `0.00` or `"REQ-"000`.
_PADDING = re.compile(r'(?P<prefix>(?:"[^"]*"|\\.|[-_ ])*)(?P<whole>0+)(?:\.(?P<places>0+))?')
_EXACT_DIGITS = 15


def cell_value(cell: Any) -> Value | None:
    """None if it is empty."""
    content = cell.value
    if content is None:
        return None
    if cell.data_type == "e":
        return Value(str(content), f"is the spreadsheet's error `{content}`; {_AS_TEXT}")
    if isinstance(content, str | CellRichText):
        # Excel writes a carriage return as `_x000D_`.
        text = unescape(str(content)).replace("\r\n", "\n").replace("\r", "\n")
        return (
            Value(text, "" if isinstance(content, str) else _markup_fault(content)) if text.strip() else None
        )
    if isinstance(content, bool):
        return Value(str(content).lower())
    if isinstance(content, int | float):
        return _number(content, cell.number_format or "")
    return Value(
        str(content).removesuffix(" 00:00:00"), f"was made a date or a time by the spreadsheet; {_AS_TEXT}"
    )


def _markup_fault(content: CellRichText) -> str:
    fonts = [block.font for block in content if isinstance(block, TextBlock) and block.text.strip()]
    return max((font_fault(bool(font.strike), font.vertAlign) for font in fonts), default="")


def font_fault(is_struck: bool, alignment: str | None) -> str:
    return STRUCK_OUT if is_struck else RAISED if alignment == "superscript" else ""


def _number(number: float, number_format: str) -> Value:
    text = f"{number:.{_EXACT_DIGITS}g}"
    if "e" in text:
        return Value(text, f"was made a number by the spreadsheet, and has lost digits; {_AS_TEXT}")
    if padding := _PADDING.fullmatch(number_format):
        places = len(padding["places"] or "")
        padded = f"{number:0{len(padding['whole']) + places + bool(places)}.{places}f}"
        if float(padded) == float(text):
            text = re.sub(r'"|\\(.)', r"\1", padding["prefix"]) + padded
    return Value(text, is_number=True)
