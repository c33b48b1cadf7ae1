"""Subsets of a numbered list of formulas, held as integers with one bit for each."""

from __future__ import annotations

from collections.abc import Iterable, Iterator


def subset_of(indices: Iterable[int]) -> int:
    listed = list(indices)
    if len(listed) < 64:
        subset = 0
        for index in listed:
            subset |= 1 << index
        return subset
    # Each `|` would copy the whole number.
    digits = bytearray(b"0") * (max(listed) + 1)
    for index in listed:
        digits[~index] = ord("1")
    return int(digits, 2)


def members(subset: int) -> Iterator[int]:
    while subset:
        lowest = subset & -subset
        yield lowest.bit_length() - 1
        subset ^= lowest
