"""Typed variables. `domains` says which values each type allows."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, cached_property
from math import gcd, lcm
from typing import Any, Literal, TypeAlias

Kind: TypeAlias = Literal["bool", "enum", "int", "real"]
Number: TypeAlias = int | Fraction
Value: TypeAlias = bool | str | int | Fraction

#: Stands for the values of an inferred enumeration that no formula names. Further ones may follow it.
OTHER_VALUE = "(other)"


@dataclass(frozen=True, eq=False)
class Variable:
    """A signal and its type. Make one with `variable`, so that equal ones are the same object."""

    name: str
    kind: Kind
    values: tuple[str, ...]
    minimum: Number | None
    maximum: Number | None

    @property
    def is_numeric(self) -> bool:
        return self.kind in ("int", "real")

    @property
    def named_values(self) -> tuple[str, ...]:
        """The values that a formula can name."""
        values = self.values
        return values[: values.index(OTHER_VALUE)] if OTHER_VALUE in values else values

    @cached_property
    def signature(self) -> str:
        """The name and the type, as cache keys see them."""
        return ascii((self.name, self.kind, sorted(self.values), str(self.minimum), str(self.maximum)))

    def __reduce__(self) -> tuple[Any, ...]:
        return _interned, (self.name, self.kind, self.values, self.minimum, self.maximum)


@cache
def _interned(
    name: str, kind: Kind, values: tuple[str, ...], minimum: Number | None, maximum: Number | None
) -> Variable:
    return Variable(name, kind, values, minimum, maximum)


def variable(
    name: str,
    kind: Kind = "bool",
    values: tuple[str, ...] = (),
    minimum: Number | None = None,
    maximum: Number | None = None,
) -> Variable:
    """Return the variable with this name and type. The limits of an int must be whole numbers."""
    low, high = (None if limit is None else simplest(limit) for limit in (minimum, maximum))
    return _interned(name, kind, values, low, high)


def simplest(number: Number) -> Number:
    """Return the number as an int if it is whole: ints hash and compare much faster than fractions."""
    return number.numerator if number.denominator == 1 else number


def common_measure(numbers: Sequence[Number]) -> Fraction:
    """Return the greatest number of which each is a whole multiple, or 0 if all are 0."""
    return Fraction(gcd(*(each.numerator for each in numbers)), lcm(*(each.denominator for each in numbers)))


def format_number(number: Number) -> str:
    """Return the exact value as text: a decimal where one exists, otherwise `p/q`."""
    if number.denominator == 1:
        return str(number.numerator)
    places = number.denominator.bit_length()
    scaled, remainder = divmod(abs(number.numerator) * 10**places, number.denominator)
    if remainder:
        return f"{number.numerator}/{number.denominator}"
    digits = str(scaled).rjust(places + 1, "0")
    return f"{'-' if number < 0 else ''}{digits[:-places]}.{digits[-places:].rstrip('0')}"
