"""JSON exports, and the lines on which their records stand."""

from __future__ import annotations

import json
import re
from collections import defaultdict, deque
from pathlib import Path
from typing import Any, TypeGuard

from pytest_reqsanity.specification.errors import Location, refusal
from pytest_reqsanity.specification.sources.items import FieldValue, list_value

_SURROGATE = re.compile("[\ud800-\udfff]")


def read_json(text: str, path: Path) -> Any:
    """Return the data, with numbers as text; None if it nests too deeply to be an export.

    Raises SpecificationError if it is not JSON.
    """
    try:
        return json.loads(text, parse_int=str, parse_float=str, strict=False)
    except json.JSONDecodeError as error:
        raise refusal(
            Location(path, error.lineno, error.colno), f"this is not valid JSON: {error.msg}"
        ) from None
    except RecursionError:
        return None


def are_records(value: object) -> TypeGuard[list[dict[str, Any]]]:
    """Return whether the value is a list of JSON objects."""
    return isinstance(value, list) and all(isinstance(record, dict) for record in value)


def field_value(data: object) -> FieldValue | None:
    """Return JSON data as a field's value; None if it is empty, or neither a word nor a list of words."""
    if isinstance(data, list):
        words = [_text(each) for each in data if isinstance(each, str | bool)]
        return list_value(words) if words else None
    return FieldValue(_text(data)) if isinstance(data, str | bool) and data != "" else None


def _text(data: str | bool) -> str:
    return str(data).lower() if isinstance(data, bool) else _SURROGATE.sub("\ufffd", data)


class Lines:
    """The lines on which the keys that match a pattern have their string values, from offset `start` on.

    `json` keeps no places, and a parser that does is far slower.
    """

    def __init__(self, text: str, key_pattern: str, start: int = 0) -> None:
        self._lines: defaultdict[str, deque[int]] = defaultdict(deque)
        line, counted = 1, 0
        # Within a string, the key's closing quote would have a backslash before it.
        pairs = re.compile(rf'"(?:{key_pattern})"\s*:\s*("(?:[^"\\]|\\.)*")', re.DOTALL)
        for found in pairs.finditer(text, start):
            line, counted = line + text.count("\n", counted, found.start()), found.start()
            self._lines[json.loads(found[1], strict=False).strip()].append(line)

    def take(self, value: object) -> int:
        """Return the line of this value's next use, which is then used up; or 1."""
        lines = self._lines.get(str(value).strip())
        return lines.popleft() if lines else 1
