"""Lengths of time, and how many steps they make."""

from __future__ import annotations

import re
from collections.abc import Iterable
from fractions import Fraction
from math import ceil, floor
from typing import NamedTuple

from pytest_reqsanity.logic.variables import Number, common_measure, format_number, simplest

from .lexer import read_number

#: In seconds, from the shortest.
_LENGTHS: dict[str, Number] = {
    "us": Fraction(1, 10**6),
    "ms": Fraction(1, 1000),
    "s": 1,
    "min": 60,
    "h": 3600,
}
_WORDS = {
    "us": "microsecond microsec usec",
    "ms": "millisecond millisec msec",
    "s": "second sec",
    "min": "minute min",
    "h": "hour hr",
}
#: A symbol's letter case matters, as `Ms` and `mS` show. A word's does not.
_SYMBOLS = {symbol: symbol for symbol in _LENGTHS} | {"\u00b5s": "us", "\u03bcs": "us"}
_UNIT_OF = {
    word + plural: symbol
    for symbol, words in _WORDS.items()
    for word in words.split()
    for plural in ("", "s")
}
#: Loggers also count in nanoseconds.
LOG_UNITS: dict[str, Number] = {"ns": Fraction(1, 10**9), **_LENGTHS}
_LOG_WORDS = {"nanosecond": "ns", "nsec": "ns", "nano": "ns", "micro": "us", "milli": "ms"}
_DURATION = re.compile(r"(.*[0-9])\s*([^\W\d_]+)", re.DOTALL)
UNITS_IN_WORDS = "`us`, `ms`, `s`, `min` and `h`"


class DurationError(ValueError):
    """A duration that cannot be given in steps. Whoever knows its place reports it."""


class Duration(NamedTuple):
    """A length of time, in the unit that it was written in. To compare two, use their `seconds`."""

    amount: Number
    #: "us", "ms", "s", "min" or "h".
    unit: str

    @property
    def seconds(self) -> Fraction:
        return Fraction(self.amount * _LENGTHS[self.unit])

    def __str__(self) -> str:
        return f"{format_number(self.amount)} {self.unit}"

    def times(self, count: int) -> Duration:
        """Return so many of these, in a longer unit where that needs no more than one decimal."""
        product = Duration(simplest(self.amount * count), self.unit)
        longer = [product.in_unit(unit) for unit, length in _LENGTHS.items() if length > _LENGTHS[self.unit]]
        return [product, *(each for each in longer if each.amount >= 1 and each.amount * 10 % 1 == 0)][-1]

    def in_unit(self, unit: str) -> Duration:
        """Return the same length of time in another unit."""
        return Duration(simplest(self.seconds / _LENGTHS[unit]), unit)


class TimedSteps(int):
    """A number of steps that its author wrote as a duration, and that is printed so."""

    written: str


class SaidSteps(int):
    """A number of steps that its author wrote with the word `steps`, and that is printed so."""


def unit_of(word: str) -> str | None:
    """Return the symbol of the unit that a word names, as `ms` for `milliseconds`; or None."""
    return _SYMBOLS.get(word) or _UNIT_OF.get(word.lower())


def log_unit_of(word: str) -> str | None:
    """Return the symbol of a unit in a log, which may also be `ns` or a word such as `millis`; or None."""
    return _LOG_WORDS.get(word.lower().removesuffix("s")) or ("ns" if word == "ns" else unit_of(word))


def read_duration(text: str) -> Duration | None:
    """Return the duration in text such as `200 ms`, `1.5s` or `2 hours`; None for other text."""
    found = _DURATION.fullmatch(text.strip()) if len(text) < 200 else None
    amount, unit = (read_number(found[1]), unit_of(found[2])) if found else (None, None)
    return None if amount is None or unit is None else Duration(amount, unit)


def count_steps(duration: Duration, step: Duration | None) -> TimedSteps:
    """Return how many steps the duration lasts, or raise DurationError unless that is a whole number.

    Nothing is rounded, since a deadline and a hold would each want it the other way.
    """
    if duration.amount < 0:
        raise DurationError(f"`{duration}` is negative, and a duration cannot be")
    if step is None:
        raise DurationError(
            f"`{duration}` is a duration, so the file must say how long one step lasts; "
            f"add a line such as `step: {greatest_step([duration]) or '1 s'}`"
        )
    count = duration.seconds / step.seconds
    if count.denominator != 1:
        nearest = [step.times(whole) for whole in (floor(count), ceil(count))]
        in_own_unit = [each.in_unit(duration.unit) for each in nearest]
        shorter, longer = nearest if any("/" in str(each) for each in in_own_unit) else in_own_unit
        raise DurationError(
            f"`{duration}` is not a whole number of steps of {step}; write `{shorter}` or `{longer}`, "
            f"or shorten the step to `{greatest_step([duration, step])}`"
        )
    steps = TimedSteps(count.numerator)
    steps.written = str(duration)
    return steps


def divides(step: Duration, duration: Duration) -> bool:
    """Return whether the step fits into the duration a whole number of times."""
    return duration.seconds % step.seconds == 0


def greatest_step(durations: Iterable[Duration]) -> Duration | None:
    """Return the longest step that fits into each a whole number of times. None if all are zero."""
    seconds = common_measure([each.seconds for each in durations])
    if not seconds:
        return None
    choices = [Duration(seconds, "s").in_unit(unit) for unit in _LENGTHS]
    return [choices[0], *(each for each in choices if isinstance(each.amount, int))][-1]


def format_steps(steps: int) -> str:
    """Return a number of steps as its author wrote it: bare, with `steps`, or as a duration."""
    if isinstance(steps, SaidSteps):
        return f"{steps:d} step{'' if steps == 1 else 's'}"
    return steps.written if isinstance(steps, TimedSteps) else str(steps)
