"""At which steps of a run an atom holds. It takes whole columns at once, and its arithmetic is exact.

Floats decide wherever that is safe. Rounding keeps the order of numbers, so one reading is compared with a
limit as it is. A sum of short decimals is made in whole numbers. Any other sum is made in floats, and again
in fractions for the rows that come too close to the limit.
"""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from math import ceil, floor
from typing import NamedTuple

import numpy as np

from pytest_reqsanity.logic.normal.formula import Atom
from pytest_reqsanity.logic.values import as_written
from pytest_reqsanity.logic.variables import Number

from .run import INEXACT, Array, Run, exact

#: Every decimal with so many digits has a float of its own.
_SAFE_DIGITS = 15
#: Half of what one can hold, so that sums and limits up to this size are safe.
_ROOM_IN_AN_INT64 = 2**62
#: Several times what rounding can add to a sum for each term, as a share of the terms' sizes.
_ROUNDING = 1e-15
#: Near 0, rounding is no longer in proportion to size. This much slack covers that.
_SMALLEST_NORMAL = 1e-300
#: So many rows are tried first, since most wrong numbers of decimals show there.
_SAMPLE = 500


class _Term(NamedTuple):
    """A summand's factor, and its value in each row."""

    factor: int
    values: Array
    #: How many decimals its numbers have. None if they are not all short.
    places: int | None


class Comparisons:
    """The truth of atoms on one run."""

    def __init__(self, run: Run) -> None:
        self._run = run
        self._places: dict[str, int | None] = {}
        self._held = None if run.starts is None else np.diff(run.starts, append=run.length)

    def bits(self, atom: Atom) -> int:
        """Return the steps at which the atom holds, with bit n for step n.

        Before a delayed reading exists the result means nothing, and the formula guards it.
        """
        column, held = self._run.columns[atom.variable.name], self._held
        if atom.summands:
            passes, held = self._of_a_sum(atom)
        elif atom.variable.is_numeric:
            passes = at_most(column.values, atom.limit, atom.strict)
        elif atom.variable.kind == "enum":
            passes = column.values == column.variable.values.index(atom.label)
        else:
            passes = column.values
        by_step = passes if held is None else np.repeat(passes, held)
        return int.from_bytes(np.packbits(by_step, bitorder="little").tobytes(), "little")

    def _of_a_sum(self, atom: Atom) -> tuple[Array, Array | None]:
        """Return a sum's outcomes, and for how many steps each holds: None for one step each."""
        held, copies = self._held, None
        if held is not None and atom.lookback:
            # Once the oldest reading lies within a row too, the outcome stays as it is to the row's end.
            copies = np.minimum(held, atom.lookback + 1)
            rest, held = held - copies, np.ones(int(copies.sum()), np.int64)
            held[np.cumsum(copies) - 1] += rest
        terms = []
        for variable, delay, factor in atom.summands:
            values = self._run.columns[variable.name].values
            if variable.name not in self._places:
                self._places[variable.name] = _decimal_places(values)
            values = values if copies is None else np.repeat(values, copies)
            terms.append(
                _Term(factor, np.roll(values, delay) if delay else values, self._places[variable.name])
            )
        return _sum_at_most(terms, atom), held


def at_most(values: Array, limit: Number, strict: bool = False) -> Array:
    """Return for each of a column's numbers whether it is at most `limit`, or under it if `strict`."""
    if values.dtype == object:
        return np.asarray(values < limit if strict else values <= limit, bool)
    try:
        edge = float(limit)
    except OverflowError:
        return np.full(len(values), limit > 0)
    does_the_edge_pass = as_written(edge) < limit if strict else as_written(edge) <= limit
    return values <= edge if does_the_edge_pass else values < edge


def _decimal_places(values: Array) -> int | None:
    """Return the fewest decimals that write all the numbers exactly, or None if they are not all short."""
    if values.dtype == object:
        return None
    largest = float(np.abs(values).max())
    for places in range(_SAFE_DIGITS + 1):
        scale = 10.0**places
        if largest * scale >= (10.0**_SAFE_DIGITS if places else INEXACT):
            break
        if all((np.rint(part * scale) / scale == part).all() for part in (values[:_SAMPLE], values)):
            return places
    return None


def _sum_at_most(terms: Sequence[_Term], atom: Atom) -> Array:
    """Return for each row whether the sum passes the atom's test, by the quickest way that is exact."""
    if (passes := _in_whole_numbers(terms, atom)) is not None:
        return passes
    if not atom.modulus and all(term.values.dtype != object for term in terms):
        with suppress(OverflowError):
            return _in_floats(terms, atom)
    return _in_fractions(terms, atom)


def _in_whole_numbers(terms: Sequence[_Term], atom: Atom) -> Array | None:
    """Return the outcomes by 64-bit arithmetic, or None if a decimal is long or a sum could overflow."""
    if any(term.places is None for term in terms) or atom.modulus >= _ROOM_IN_AN_INT64:
        return None
    most = max(term.places or 0 for term in terms)
    total, size = np.zeros(len(terms[0].values), np.int64), 0
    for factor, values, places in terms:
        whole, weight = (
            np.rint(values * 10.0 ** (places or 0)).astype(np.int64),
            factor * 10 ** (most - (places or 0)),
        )
        size += abs(weight) * (int(np.abs(whole).max()) + 1)
        if size >= _ROOM_IN_AN_INT64:
            return None
        total += weight * whole
    scaled = atom.limit * 10**most
    limit = ceil(scaled) - 1 if atom.strict else floor(scaled)
    passes: Array = (total % atom.modulus if atom.modulus else total) <= max(
        -size - 1, min(limit, _ROOM_IN_AN_INT64)
    )
    return passes


def _in_floats(terms: Sequence[_Term], atom: Atom) -> Array:
    """Return the outcomes by floats, and by fractions for the rows in which rounding could decide."""
    if [term.factor for term in terms] == [1, -1] and not atom.limit:
        # Two readings are often equal for most of a run, and their floats are in the same order as they are.
        left, right = (term.values for term in terms)
        return left < right if atom.strict else left <= right
    limit = float(atom.limit)
    with np.errstate(all="ignore"):
        parts = [float(term.factor) * term.values for term in terms]
        excess = np.asarray(sum(parts) - limit)
        slack = _ROUNDING * len(terms) * (sum(map(np.abs, parts)) + abs(limit)) + _SMALLEST_NORMAL
        passes, close = excess < 0, np.flatnonzero(~(np.abs(excess) > slack))
    passes[close] = _in_fractions([term._replace(values=term.values[close]) for term in terms], atom)
    return passes


def _in_fractions(terms: Sequence[_Term], atom: Atom) -> Array:
    total = np.asarray(sum(term.factor * exact(term.values) for term in terms), object)
    return at_most(total % atom.modulus if atom.modulus else total, atom.limit, atom.strict)
