"""Atoms in their canonical form, so that equal comparisons are the same formula."""

from __future__ import annotations

from collections.abc import Mapping
from fractions import Fraction
from math import ceil, floor, gcd, lcm

from . import operators as ops
from .domains import are_whole, fixed_outcome
from .formula import FALSE, TRUE, Atom, Formula, Summand, literal, negate, stepped
from .variables import Number, Variable, simplest

#: A variable, and how many steps ago it is read: -1 is the next step.
Reading = tuple[Variable, int]


def is_true(variable: Variable) -> Formula:
    return literal(Atom(variable))


def has_value(variable: Variable, label: str) -> Formula:
    return _test(Atom(variable, label))


def at_most(factors: Mapping[Reading, Number], limit: Number, strict: bool = False) -> Formula:
    """The weighted sum of the readings is at most `limit`, or under it if `strict`.

    Before a delayed reading exists the result means nothing, so the caller must guard it.
    """
    readings = sorted((key for key in factors if factors[key]), key=lambda key: (key[1], key[0].name))
    if not readings:
        return TRUE if (limit > 0 if strict else limit >= 0) else FALSE
    weights = [factors[reading] for reading in readings]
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
    """The weighted sum of some ints, which has whole factors, leaves a remainder of at most `limit`."""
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
    return stepped(ops.YESTERDAY if steps > 0 else ops.NEXT, test, abs(steps))


def _test(atom: Atom) -> Formula:
    outcome = fixed_outcome(atom)
    if outcome is None:
        return literal(atom)
    return TRUE if outcome else FALSE
