"""A variable's value as people and loggers write it."""

from __future__ import annotations

import re
from collections.abc import Sequence
from contextlib import suppress
from fractions import Fraction

from .normal.domains import admits
from .syntax.lexer import normal_name, read_number
from .variables import OTHER_VALUE, Number, Value, Variable, format_number, simplest

# A spreadsheet saves TRUE and FALSE in its own language.
_TRUE = "true wahr vrai vero verdadero verdadeiro waar sant sand sann tosi prawda pravda igaz doğru истина"
_FALSE = "false falsch faux falso onwaar falskt falsk usann epätosi fałsz nepravda hamis yanliş ложь"
TRANSLATED_TRUTHS = dict.fromkeys(_TRUE.split(), True) | dict.fromkeys(_FALSE.split(), False)
_TRUTHS = (
    TRANSLATED_TRUTHS
    | dict.fromkeys(("t", "on", "yes", "y", "high"), True)
    | dict.fromkeys(("f", "off", "no", "n", "low"), False)
)
_RATIO = re.compile(r"([+-]?[0-9]{1,400})/([1-9][0-9]{0,400})")
_HEXADECIMAL = re.compile(r"0[xX][0-9a-fA-F]{1,32}")
_MOST_LISTED = 12
_LONGEST_QUOTED = 60


class NotAValueError(ValueError):
    """Something is no value of a variable.

    The text says what the variable's type allows. Whoever knows the place reports it.
    """

    def __init__(self, variable: Variable, written: str) -> None:
        shown = written if len(written) <= _LONGEST_QUOTED else f"{written[:_LONGEST_QUOTED]}..."
        super().__init__(f"`{variable.name}` is {_allowed(variable)}, so it cannot be `{shown}`")


def read_value(variable: Variable, text: str) -> Value:
    """Return the variable's value that the text stands for. Raise NotAValueError if its type has none."""
    text = text.strip()
    value: Value | None
    if variable.kind == "bool":
        value = _TRUTHS.get(text.casefold())
        if value is None and (number := read_number(text)) in (0, 1):
            value = bool(number)
    else:
        value = find_label(variable.values, text) if variable.kind == "enum" else read_exact(text)
    if value is None or not admits(variable, value):
        raise NotAValueError(variable, text)
    return value


def read_exact(text: str) -> Number | None:
    """Return the number that a decimal, a ratio such as `1/3`, or `0x1F` stands for; or else None."""
    if ratio := _RATIO.fullmatch(text):
        return simplest(Fraction(int(ratio[1]), int(ratio[2])))
    return int(text, 16) if _HEXADECIMAL.fullmatch(text) else read_number(text.removesuffix("."))


def find_label(labels: Sequence[str], text: str) -> str | None:
    """Return the label that the text names, or None.

    That is the one written so; or else the only one that differs in letter case, or is the same number.
    """
    text = normal_name(text)
    if text in labels:
        return text
    folded, number = text.casefold(), read_number(text)
    alike = [
        each
        for each in labels
        if each.casefold() == folded or (number is not None and read_number(each) == number)
    ]
    return alike[0] if len(alike) == 1 else None


def as_written(number: float) -> Number:
    """Return the shortest decimal that gives this float: 0.1 is a tenth, as whoever wrote it meant."""
    return simplest(Fraction(repr(number)))


def as_float(number: Number) -> float | None:
    """Return the float that `as_written` turns back into exactly this number, or None if there is none."""
    with suppress(OverflowError):
        if as_written(float(number)) == number:
            return float(number)
    return None


def format_value(value: Value) -> str:
    """Return the value as text that `read_value` reads back."""
    if isinstance(value, bool):
        return "true" if value else "false"
    return value if isinstance(value, str) else format_number(value)


def _allowed(variable: Variable) -> str:
    """Return the words for what the variable's type allows."""
    if variable.kind == "bool":
        return "a Boolean (`true` or `false`, `1` or `0`, `on` or `off`)"
    if variable.kind == "enum":
        labels = [f"`{each}`" for each in variable.named_values[:_MOST_LISTED]]
        is_cut = len(variable.named_values) > _MOST_LISTED
        labels += ["..."] if is_cut else [f"`{OTHER_VALUE}`"] if OTHER_VALUE in variable.values else []
        return f"one of {', '.join(labels)}"
    return with_limits("a whole number" if variable.kind == "int" else "a number", variable)


def with_limits(noun: str, variable: Variable) -> str:
    """Return the noun followed by the variable's limits, as in "int from 0 up to 9"."""
    limits = (("from", variable.minimum), ("up to", variable.maximum))
    return " ".join([noun, *(f"{word} {format_number(at)}" for word, at in limits if at is not None)])
