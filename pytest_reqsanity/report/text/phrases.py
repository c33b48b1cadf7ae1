"""Small pieces of text that all reports share."""

from __future__ import annotations

import os
import unicodedata
from collections.abc import Sequence
from functools import lru_cache
from pathlib import Path

from pytest_reqsanity.logic.syntax.durations import Duration
from pytest_reqsanity.specification.errors import Within

from .escaping import one_line


def display_width(text: str) -> int:
    if text.isascii():
        return len(text)
    return sum(
        0 if unicodedata.combining(char) else 2 if unicodedata.east_asian_width(char) in "WF" else 1
        for char in text
    )


def pad(text: str, width: int) -> str:
    return text + " " * (width - display_width(text))


@lru_cache(maxsize=1024)
def relative(path: str, root: Path) -> str:
    try:
        return Path(os.path.relpath(path, root)).as_posix()
    except ValueError:  # On another Windows drive.
        return Path(path).as_posix()


def after_place(text: str, line: int, within: Within) -> str:
    """For a report that can name only a file and a line, and so loses the sheet or the archive's member."""
    if not within:
        return text
    return f"Sheet {within[1]}, row {line}: {text}" if within[0] == "sheet" else f"In {within[1]}: {text}"


def count(number: int, noun: str, plural: str = "") -> str:
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def timed(words: str, steps: int, step: Duration | None) -> str:
    """Words for a number of steps, with the time that those take, if a step has a length."""
    return f"{words} ({step.times(steps)})" if step and steps else words


def listing(names: Sequence[str], most: int | None = None, joiner: str = "and") -> str:
    """The names as in a sentence: "A, B and C", or "A, B and 7 more"."""
    shown = [one_line(name) for name in names]
    if most is not None and len(shown) > most + 1:
        shown[most:] = [f"{len(shown) - most:,} more"]
    return f"{', '.join(shown[:-1])} {joiner} {shown[-1]}" if len(shown) > 1 else "".join(shown)


def some_of(names: Sequence[str], most: int = 12) -> str:
    """Like `listing`, for a result's own sentences: the names stay as they are, and `most` is strict."""
    if len(names) > most:
        return f"{', '.join(names[:most])} and {len(names) - most} more"
    return " and ".join([", ".join(names[:-1]), names[-1]]) if len(names) > 1 else "".join(names)


def quoted(formula: str, most: int = 120) -> str:
    text = one_line(formula)
    return f"`{text if len(text) <= most else text[: most - 3] + '...'}`"


def percent(value: float) -> str:
    """Every digit that the comparison with the threshold sees."""
    return f"{value!r}".removesuffix(".0") + "%"


def sentence(text: str) -> str:
    text = one_line(text)
    first = text[:1].upper() if text.split(" ", 1)[0].isalpha() else text[:1]
    return first + text[1:] + ("" if text.endswith((".", "?", "!")) else ".")


def indented(lines: Sequence[str], by: int = 2) -> list[str]:
    return [" " * by + line if line else line for line in lines]
