"""Numbers that are only compared with constants. Their order is all that a solver needs to know."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from math import ceil, floor

from .evaluate import atom_holds
from .formula import Atom
from .variables import Number, Value, Variable, simplest


def tightness(atom: Atom) -> tuple[Number, bool]:
    """Sorts one variable's thresholds so that each implies the next."""
    return atom.limit, not atom.strict


def value_between(variable: Variable, thresholds: Sequence[Atom], failing: int, preferred: Value) -> Value:
    """A plain value that fails the first `failing` of the sorted thresholds and passes the rest."""
    below = thresholds[failing - 1] if failing else None
    above = thresholds[failing] if failing < len(thresholds) else None

    def fits(value: Value) -> bool:
        return (
            variable.admits(value)
            and not (below and atom_holds(below, value))
            and (not above or atom_holds(above, value))
        )

    if fits(preferred):
        return preferred
    low = below.limit if below else variable.minimum
    high = above.limit if above else variable.maximum
    candidates: list[Number] = []
    if below:
        candidates += [below.limit, floor(below.limit) + 1]
    if above:
        candidates += [above.limit, ceil(above.limit) - 1]
    if low is not None and high is not None:
        candidates.append(simplest(Fraction(low + high, 2)))
    return next(filter(fits, candidates))
