"""Subsets of a list: as integers with one bit for each numbered formula, and the fewest that will do."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import TypeVar

_Member = TypeVar("_Member")


def subset_of(indices: Iterable[int]) -> int:
    """Return the subset that has just these members."""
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
    """Yield the numbers of the subset's members, in rising order."""
    while subset:
        lowest = subset & -subset
        yield lowest.bit_length() - 1
        subset ^= lowest


def fewest(items: Sequence[_Member], suffices: Callable[[list[_Member]], bool]) -> tuple[_Member, ...]:
    """Return a minimal part of the items that still suffices, dropping earlier ones first."""
    kept: list[_Member] = []
    # Invariant: `kept` and the items from `position` on suffice together.
    for position, item in enumerate(items):
        if not suffices([*kept, *items[position + 1 :]]):
            kept.append(item)
    return tuple(kept)
