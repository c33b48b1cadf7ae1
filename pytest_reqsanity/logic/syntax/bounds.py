"""What stands between the square brackets of `F[0..200 ms]`."""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeAlias

from .durations import UNITS_IN_WORDS, DurationError, SaidSteps, TimedSteps, format_steps, read_duration
from .lexer import FormulaSyntaxError, read_number, split_bound
from .notation import NOTATION, Bound
from .precedence import Bounds

MAX_BOUND = 10_000_000
STEP_WORDS = ("tick", "ticks", "step", "steps")

#: Gives the steps for a constant's name or for a duration, or None. It may raise DurationError.
Constants: TypeAlias = Callable[[str], int | None]


def read_bounds(op: str, text: str, start: int, end: int, constant: Constants) -> Bounds:
    """Return the first and last step of the bound `text`, which has its brackets and follows `op`.

    Raises FormulaSyntaxError, with the span from `start` to `end`, if `op` cannot take it.
    """

    def error(message: str) -> FormulaSyntaxError:
        return FormulaSyntaxError(message, start, end)

    parts, kind = split_bound(text), NOTATION[op].bound
    if kind is Bound.NONE:
        raise error("only F, G, U, O, H, S, X, Y and Z take a bound")
    if kind is Bound.STEPS and len(parts) != 1:
        raise error(f"`{op}` takes one number of steps, as in `{op}[3]`")
    if kind is Bound.RANGE and len(parts) != 2:
        raise error(f"`{op}` takes a first and a last step, as in `{op}[0..5]` or `{op}[<=5]`")
    first = read_steps(parts[0], start, end, constant)
    if not parts[-1] and text[:-1].rstrip().endswith(("..", "…")):
        return first, None
    last = read_steps(parts[-1], start, end, constant)
    if first > last:
        raise error(f"this bound is empty, because {format_steps(first)} is after {format_steps(last)}")
    if read_number(parts[0]) and (duration := read_duration(parts[-1])):
        raise error(f"`{first}` could mean steps or `{first} {duration.unit}`; give each end its unit")
    return first, last


def read_steps(text: str, start: int, end: int, constant: Constants) -> int:
    """Return the steps of a whole number, a constant or a duration, or raise FormulaSyntaxError."""
    if not text:
        raise FormulaSyntaxError("a number is missing from this bound", start, end)
    amount, _, word = text.rpartition(" ")
    if amount.strip() and " " not in amount.strip() and word.lower() in STEP_WORDS:
        count = read_steps(amount.strip(), start, end, constant)
        return count if isinstance(count, TimedSteps) else SaidSteps(count)
    steps = read_number(text)
    try:
        steps = constant(text) if steps is None else steps
    except DurationError as error:
        raise FormulaSyntaxError(str(error), start, end) from None
    if not isinstance(steps, int) or steps < 0:
        message = f"`{text}` is not a whole number of steps, 0 or more, nor a constant defined as one"
        if text[0].isdigit() and text[-1].isalpha():
            message = f"`{text}` is not a duration; the units are {UNITS_IN_WORDS}, or those words in full"
        raise FormulaSyntaxError(message, start, end)
    if steps > MAX_BOUND:
        raise FormulaSyntaxError(
            f"a bound may be at most {MAX_BOUND:,} steps; choose a longer step", start, end
        )
    return steps
