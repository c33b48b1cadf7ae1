"""How long a step must be for a file's sentences, and their durations in terms of it."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from fractions import Fraction

from pytest_reqsanity.logic.syntax.durations import (
    Duration,
    TimedSteps,
    count_steps,
    greatest_step,
    read_duration,
    unit_of,
)
from pytest_reqsanity.logic.syntax.lexer import read_number
from pytest_reqsanity.logic.variables import Number, simplest

_DURATION = re.compile(
    r"\b(?P<limit>most|least(?! every)|than|every) "
    r'(?:" ?(?P<quoted>[^\s"]+) ?" ?|(?P<number>[\d.]+) ?|(?P<name>[\w.]+) )'
    r"(?P<unit>time units?|[^\W\d]+)\b",
    re.IGNORECASE,
)
_BARE_UNIT = re.compile(r"time units?|steps?", re.IGNORECASE)


class Timing:
    """For one file. `time_unit` is what a bare one is beside units, and `own_units` the tool's symbols.

    The step is the one that is `wanted`, if that fits.
    """

    def __init__(
        self,
        sentences: Iterable[str],
        constants: Mapping[str, Number],
        time_unit: Duration,
        own_units: Mapping[str, str],
        wanted: Duration | None = None,
    ) -> None:
        self._constants, self._time_unit, self._own_units = constants, time_unit, own_units
        durations = {
            found: duration
            for sentence in sentences
            for found in _DURATION.finditer(sentence)
            if (duration := self._read(found))
        }
        bare = [found for found in durations if _BARE_UNIT.fullmatch(found["unit"])]
        has_units = len(bare) < len(durations)
        step = greatest_step([*durations.values(), *([] if has_units else [time_unit])]) or time_unit
        self.is_halved = _is_too_long(step, durations)
        if self.is_halved:
            step = greatest_step([Duration(step.seconds / 2, "s")]) or step
        if has_units and wanted and divides(wanted, step):
            step, self.is_halved = wanted, False
        #: None if no duration has a unit.
        self.step = step if has_units else None
        self.mixes_units = has_units and bool(bare)
        self.steps_per_time_unit = time_unit.seconds / step.seconds

    def respelt(self, sentence: str) -> str:
        """With each duration in words that mean the same here."""

        def respell(found: re.Match[str]) -> str:
            duration = self._read(found)
            if duration is None or (unit_of(found["unit"]) and read_number(_amount(found)) is not None):
                return found[0]
            if self.step:
                return f"{found['limit']} {duration}"
            if self.steps_per_time_unit == 1:
                return found[0]
            steps = duration.seconds / self._time_unit.seconds * self.steps_per_time_unit
            return f"{found['limit']} {steps} step{'s' * (steps != 1)}"

        return _DURATION.sub(respell, sentence)

    def steps(self, text: str) -> int | None:
        """For a duration or a constant. It is printed as the text was, so a constant keeps its name."""
        if duration := read_duration(text):
            return count_steps(duration, self.step)
        value = self._constants.get(text)
        # A constant counts time units. Where those are not steps, `respelt` has put its value in its place.
        if not isinstance(value, int) or self.steps_per_time_unit != 1:
            return None
        if not text.isidentifier():
            return value
        steps = TimedSteps(value)
        steps.written = text
        return steps

    def _read(self, found: re.Match[str]) -> Duration | None:
        written, word = _amount(found), found["unit"]
        amount = self._constants.get(written, read_number(written))
        if amount is None or amount < 0:
            return None
        if _BARE_UNIT.fullmatch(word):
            return Duration(simplest(amount * self._time_unit.amount), self._time_unit.unit)
        unit = self._own_units.get(word) or unit_of(word)
        return Duration(amount, unit) if unit else None


def divides(step: Duration, duration: Duration) -> bool:
    return duration.seconds % step.seconds == 0


def _amount(found: re.Match[str]) -> str:
    return found["quoted"] or found["number"] or found["name"]


def _is_too_long(step: Duration, durations: Mapping[re.Match[str], Duration]) -> bool:
    """Whether a sentence speaks of something shorter than a duration, and the steps have no room for that."""
    limits, holds = set(), {Fraction(0)}
    for found, duration in durations.items():
        before, after = found.string[: found.end("limit")].lower(), found.string[found.end() :]
        if before.endswith("less than"):
            limits.add(duration.seconds)
        elif before.endswith(" it holds for at least"):
            # Every signal lasts for a step, so this would ask nothing.
            if duration.seconds == step.seconds:
                return True
        elif before.endswith("for at least") and not after.strip(" ."):
            holds.add(duration.seconds)
    # A response that counts from the end of a step takes one more.
    return any(limit - step.seconds in holds for limit in limits)
