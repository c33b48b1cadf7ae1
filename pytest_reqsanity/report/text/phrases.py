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
    """Return how many columns of a terminal the text takes."""
    if text.isascii():
        return len(text)
    return sum(
        0 if unicodedata.combining(char) else 2 if unicodedata.east_asian_width(char) in "WF" else 1
        for char in text
    )


def pad(text: str, width: int) -> str:
    """Return the text with blanks added, up to that many columns."""
    return text + " " * (width - display_width(text))


@lru_cache(maxsize=1024)
def relative(path: str, root: Path) -> str:
    """Return the path from `root`, with forward slashes."""
    try:
        return Path(os.path.relpath(path, root)).as_posix()
    except ValueError:  # On another Windows drive.
        return Path(path).as_posix()


def after_place(text: str, line: int, within: Within) -> str:
    """Return the text led by its sheet or archive member, for a report that names only a file and a line."""
    if not within:
        return text
    return f"Sheet {within[1]}, row {line}: {text}" if within[0] == "sheet" else f"In {within[1]}: {text}"


def count(number: int, noun: str, plural: str = "") -> str:
    """Return the number with its noun, as in "1 step" and "1,200 steps"."""
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def timed(words: str, steps: int, step: Duration | None) -> str:
    """Return the words for a number of steps with the time that those take, if a step has a length."""
    return f"{words} ({step.times(steps)})" if step and steps else words


def listing(names: Sequence[str], most: int | None = None, joiner: str = "and") -> str:
    """Return the names as in a sentence: "A, B and C", or "A, B and 7 more"."""
    shown = [one_line(name) for name in names]
    if most is not None and len(shown) > most + 1:
        shown[most:] = [f"{len(shown) - most:,} more"]
    return f"{', '.join(shown[:-1])} {joiner} {shown[-1]}" if len(shown) > 1 else "".join(shown)


def some_of(names: Sequence[str], most: int = 12) -> str:
    """Return what `listing` does, for a result's sentences: names stay as they are, and `most` is strict."""
    if len(names) > most:
        return f"{', '.join(names[:most])} and {len(names) - most} more"
    return " and ".join([", ".join(names[:-1]), names[-1]]) if len(names) > 1 else "".join(names)


def quoted(formula: str, most: int = 120) -> str:
    """Return a formula on one line between backticks, cut to `most` characters."""
    text = one_line(formula)
    return f"`{text if len(text) <= most else text[: most - 3] + '...'}`"


def percent(value: float) -> str:
    """Return a figure with its sign, and with every digit that the comparison with the threshold sees."""
    return f"{value!r}".removesuffix(".0") + "%"


def sentence(text: str) -> str:
    """Return the text on one line with a full stop, and a capital unless it starts with a name or code."""
    text = one_line(text)
    first = text[:1].upper() if text.split(" ", 1)[0].isalpha() else text[:1]
    return first + text[1:] + ("" if text.endswith((".", "?", "!")) else ".")


def indented(lines: Sequence[str], by: int = 2) -> list[str]:
    return [" " * by + line if line else line for line in lines]
