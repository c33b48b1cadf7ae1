"""Linear sums of variables, and their remainders."""

from __future__ import annotations

from math import ceil, floor
from typing import NamedTuple

from .atoms import Reading, at_most, remainder_at_most
from .domains import are_whole, finite_range
from .formula import FALSE, Formula, all_of, any_of, negate
from .variables import Number


class Sum(NamedTuple):
    factors: dict[Reading, Number]
    constant: Number

    @property
    def is_whole(self) -> bool:
        """Whatever its variables hold."""
        numbers = (self.constant, *self.factors.values())
        return are_whole(variable for variable, _ in self.factors) and all(
            each.denominator == 1 for each in numbers
        )

    def plus(self, other: Sum) -> Sum:
        factors = dict(self.factors)
        for reading, factor in other.factors.items():
            factors[reading] = factors.get(reading, 0) + factor
        return Sum({key: factor for key, factor in factors.items() if factor}, self.constant + other.constant)

    def times(self, scale: Number) -> Sum:
        factors = {reading: factor * scale for reading, factor in self.factors.items() if scale}
        return Sum(factors, self.constant * scale)

    def delayed(self, steps: int) -> Sum:
        factors = {(name, delay + steps): factor for (name, delay), factor in self.factors.items()}
        return Sum(factors, self.constant)

    def is_negative(self, or_zero: bool = False) -> Formula:
        return at_most(self.factors, -self.constant, strict=not or_zero)


class Remainder(NamedTuple):
    """Of a sum that is always whole."""

    number: Sum
    modulus: int

    def quotients(self) -> range | None:
        """Those that the types allow, if there are finitely many."""
        least = most = self.number.constant
        for (variable, _), factor in self.number.factors.items():
            if (values := finite_range(variable)) is None:
                return None
            ends = factor * values[0], factor * values[-1]
            least, most = least + min(ends), most + max(ends)
        return range(least // self.modulus, most // self.modulus + 1)

    def with_quotient(self, quotient: int) -> tuple[Formula, Sum]:
        """When the quotient is this, and what the remainder is then. Both are linear."""
        rest = self.number.plus(Sum({}, -quotient * self.modulus))
        return all_of([negate(rest.is_negative()), rest.plus(Sum({}, -self.modulus)).is_negative()]), rest

    def between(self, first: int, last: int) -> Formula:
        """When it is one of these. The atoms leave the constant out, so the range may wrap round."""
        low, high = ((each - int(self.number.constant)) % self.modulus for each in (first, last))
        below, within = (remainder_at_most(self.number.factors, self.modulus, end) for end in (low - 1, high))
        return (all_of if low <= high else any_of)([negate(below), within])

    def equals(self, other: Sum) -> Formula:
        """For a sum that is always whole. It takes one atom on remainders, however large the modulus."""
        is_in_range, _ = Remainder(other, self.modulus).with_quotient(0)
        return all_of([is_in_range, Remainder(other.plus(self.number.times(-1)), self.modulus).between(0, 0)])

    def compared(self, relation: str, limit: Number) -> Formula:
        """When it is under, over or at the limit. `!=` counts as `==`, and is the caller's to negate."""
        first = {"<": 0, "<=": 0, ">": floor(limit) + 1}.get(relation, ceil(limit))
        last = {">": self.modulus, ">=": self.modulus, "<": ceil(limit) - 1}.get(relation, floor(limit))
        first, last = max(first, 0), min(last, self.modulus - 1)
        return self.between(first, last) if first <= last else FALSE
