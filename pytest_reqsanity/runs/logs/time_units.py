"""The unit of a log's times, as its heading or a row of units shows it."""

from __future__ import annotations

import re
from collections.abc import Iterable

from pytest_reqsanity.logic.syntax.durations import log_unit_of

from .layout import split_unit

_TIME_WORDS = frozenset({"t", "ts", "time", "times", "timestamp", "stamp", "datetime", "elapsed", "zeit"})
#: They say where the times start, or how they are stored.
_NO_UNIT = re.compile(
    r"|[-\u2013\u2014]+|utc|local|unix|epoch|abs(olute)?|rel(ative)?|(u?int|float)[0-9]*|double|real|number|units?:?"
)
#: These count something, and only the logger knows how long that lasts.
_COUNTED = re.compile(
    r"(tick|cycle|clock|count|sample|frame|step|day)s?|jiffies|clk|cnt|[pcd]s|[0-9]+[mun]?s"
)
_WORD = re.compile(r"[0-9]*[^\W\d_]+")
_JOINT = re.compile(r"(?<=[a-z]{2})(?=[A-Z])|(?i:(?<=time)|(?<=stamp))(?=(?i:[mun]s|[mun]?secs?)$)")


def units_shown(heading: str, unit_cells: Iterable[str]) -> list[str]:
    """Return each unit that is shown, once: its symbol if it is known, and otherwise as it is written."""
    name, bracketed = split_unit(heading)
    stated = [cell.strip("[]() ") for cell in (*unit_cells, bracketed)]
    units = [
        _symbol(each) or each
        for each in stated
        if not (_NO_UNIT.fullmatch(each.lower()) or each.lower() in _TIME_WORDS)
    ]
    words = _words(name)
    for at, word in enumerate(words):
        # Only `ms` and the like name a unit wherever they stand: `h` and `min` may name anything.
        if (symbol := _symbol(word)) and (word not in ("s", "h", "min") or 0 < at == len(words) - 1):
            units.append(symbol)
    return list(dict.fromkeys(units or filter(_COUNTED.fullmatch, words[-1:])))


def names_times(heading: str) -> bool:
    """Return whether the heading says no more than that its column holds the times."""
    name, unit = split_unit(heading)
    # `T` is a temperature, and so is `t_oil`.
    if name == "T" and not _symbol(unit):
        return False
    words = _words(name)
    others = [word for word in words if word not in _TIME_WORDS]
    if others == words:
        return words in (["millis"], ["micros"], ["ms"], ["seconds"], ["ticks"])
    return all(_symbol(word) or _NO_UNIT.fullmatch(word) or _COUNTED.fullmatch(word) for word in others)


def _words(name: str) -> list[str]:
    return _WORD.findall(_JOINT.sub(" ", name[:200]).lower())


def _symbol(word: str) -> str | None:
    """Loggers write `MS` too, and none counts in megaseconds."""
    return log_unit_of(word.lower())
