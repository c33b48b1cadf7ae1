"""Subsets of a numbered list of formulas, held as integers with one bit for each."""

from __future__ import annotations

from collections.abc import Iterable, Iterator


def subset_of(indices: Iterable[int]) -> int:
    subset = 0
    for index in indices:
        subset |= 1 << index
    return subset


def members(subset: int) -> Iterator[int]:
    while subset:
        lowest = subset & -subset
        yield lowest.bit_length() - 1
        subset ^= lowest
