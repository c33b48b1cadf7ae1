"""Atoms in their canonical form, so that equal comparisons are the same formula.

The functions make the formula of one test. `Sum` and `Remainder` are the numbers that a term can stand for;
they do its arithmetic, and compare it by those functions.
"""

from __future__ import annotations

from collections.abc import Mapping
from fractions import Fraction
from math import ceil, floor, gcd, lcm
from typing import NamedTuple

from pytest_reqsanity.logic.variables import Number, Variable, simplest

from . import operators as ops
from .domains import are_whole, finite_range, fixed_outcome
from .formula import FALSE, TRUE, Atom, Formula, Summand, all_of, any_of, literal, negate, stepped

#: A variable, and how many steps ago it is read: -1 is the next step.
Reading = tuple[Variable, int]


def is_true(variable: Variable) -> Formula:
    """Return the formula that a Boolean variable is true."""
    return literal(Atom(variable))


def has_value(variable: Variable, label: str) -> Formula:
    """Return the formula that an enumeration has this value. It is a constant if the type settles that."""
    return _test(Atom(variable, label))


def at_most(factors: Mapping[Reading, Number], limit: Number, strict: bool = False) -> Formula:
    """Return the formula that the weighted sum of the readings is at most `limit`, or under it if `strict`.

    Before a delayed reading exists the result means nothing, so the caller must guard it.
    """
    readings = sorted((key for key in factors if factors[key]), key=lambda key: (key[1], key[0].name))
    if not readings:
        return TRUE if (limit > 0 if strict else limit >= 0) else FALSE
    weights = [factors[reading] for reading in readings]
    # The canonical factors are whole, have no common divisor, and start with a positive one.
    scale = Fraction(lcm(*(w.denominator for w in weights)), gcd(*(w.numerator for w in weights)))
    flipped = weights[0] < 0
    if flipped:
        scale, strict = -scale, not strict
    limit = simplest(limit * scale)
    if are_whole(variable for variable, _ in readings):
        limit, strict = (ceil(limit) - 1 if strict else floor(limit)), False
    first, shared_delay = readings[0]
    if len(readings) == 1:
        test = _test(Atom(first, limit=limit, strict=strict))
    else:
        summands = tuple(
            Summand(variable, delay - shared_delay, int(weight * scale))
            for (variable, delay), weight in zip(readings, weights, strict=True)
        )
        test = literal(Atom(first, limit=limit, strict=strict, summands=summands))
    return _delayed(negate(test) if flipped else test, shared_delay)


def remainder_at_most(factors: Mapping[Reading, Number], modulus: int, limit: int) -> Formula:
    """Return the formula that a weighted sum of ints leaves a remainder of at most `limit`.

    The factors must be whole.
    """
    readings = sorted(
        (key for key in factors if factors[key] % modulus), key=lambda key: (key[1], key[0].name)
    )
    if not readings or not 0 <= limit < modulus - 1:
        return TRUE if limit >= 0 else FALSE
    first, shared_delay = readings[0]
    summands = tuple(
        Summand(each, delay - shared_delay, int(factors[each, delay] % modulus)) for each, delay in readings
    )
    return _delayed(literal(Atom(first, limit=limit, summands=summands, modulus=modulus)), shared_delay)


def _delayed(test: Formula, steps: int) -> Formula:
    """Return the formula that the test held so many steps ago, or for a negative number will hold."""
    return stepped(ops.YESTERDAY if steps > 0 else ops.NEXT, test, abs(steps))


def _test(atom: Atom) -> Formula:
    """Return the literal of a test on one variable, or a constant if its type leaves only one outcome."""
    outcome = fixed_outcome(atom)
    if outcome is None:
        return literal(atom)
    return TRUE if outcome else FALSE


class Sum(NamedTuple):
    """A linear sum of readings, plus a constant. No factor is zero."""

    factors: dict[Reading, Number]
    constant: Number

    @property
    def is_whole(self) -> bool:
        """Whether it is a whole number whatever its variables hold."""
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
        """Return the sum as it was so many steps earlier."""
        factors = {(name, delay + steps): factor for (name, delay), factor in self.factors.items()}
        return Sum(factors, self.constant)

    def is_negative(self, or_zero: bool = False) -> Formula:
        """Return the formula that the sum is under 0; or with `or_zero`, at most 0."""
        return at_most(self.factors, -self.constant, strict=not or_zero)


class Remainder(NamedTuple):
    """The remainder, from 0 to under `modulus`, of a sum that is always whole."""

    number: Sum
    modulus: int

    def quotients(self) -> range | None:
        """Return the quotients that the types allow, or None unless there are finitely many."""
        least = most = self.number.constant
        for (variable, _), factor in self.number.factors.items():
            if (values := finite_range(variable)) is None:
                return None
            ends = factor * values[0], factor * values[-1]
            least, most = least + min(ends), most + max(ends)
        return range(least // self.modulus, most // self.modulus + 1)

    def with_quotient(self, quotient: int) -> tuple[Formula, Sum]:
        """Return the formula that the quotient is this, and what the remainder is then. Both are linear."""
        rest = self.number.plus(Sum({}, -quotient * self.modulus))
        return all_of([negate(rest.is_negative()), rest.plus(Sum({}, -self.modulus)).is_negative()]), rest

    def between(self, first: int, last: int) -> Formula:
        """Return the formula that the remainder is from `first` to `last`.

        The atoms leave the constant out, so the range may wrap round.
        """
        low, high = ((each - int(self.number.constant)) % self.modulus for each in (first, last))
        below, within = (remainder_at_most(self.number.factors, self.modulus, end) for end in (low - 1, high))
        return (all_of if low <= high else any_of)([negate(below), within])

    def equals(self, other: Sum) -> Formula:
        """Return the formula that the remainder equals a sum that is always whole.

        It takes one atom on remainders, however large the modulus.
        """
        is_in_range, _ = Remainder(other, self.modulus).with_quotient(0)
        return all_of([is_in_range, Remainder(other.plus(self.number.times(-1)), self.modulus).between(0, 0)])

    def compared(self, relation: str, limit: Number) -> Formula:
        """Return the formula that the remainder is in this relation to the limit.

        `!=` counts as `==`, and is the caller's to negate.
        """
        first = {"<": 0, "<=": 0, ">": floor(limit) + 1}.get(relation, ceil(limit))
        last = {">": self.modulus, ">=": self.modulus, "<": ceil(limit) - 1}.get(relation, floor(limit))
        first, last = max(first, 0), min(last, self.modulus - 1)
        return self.between(first, last) if first <= last else FALSE
