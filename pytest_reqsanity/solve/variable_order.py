"""A variable order for decision diagrams.

This is FORCE (Aloul, Markov and Sakallah, 2003): each item moves toward the middle of the groups that it
belongs to, and the order in which the groups span least is kept. The result is always a permutation of the
items, and an order changes only the diagrams' size.
"""

from __future__ import annotations

from collections.abc import Collection, Hashable, Sequence
from functools import lru_cache
from typing import TypeVar

_Member = TypeVar("_Member", bound=Hashable)

_ROUNDS = 20


def force_order(items: Sequence[_Member], groups: Sequence[Collection[_Member]]) -> list[_Member]:
    """Return the items in an order that keeps the members of each group close together."""
    number = {item: index for index, item in enumerate(items)}
    edges = tuple(tuple(sorted(number[item] for item in group)) for group in groups if len(group) > 1)
    return [items[index] for index in _order(len(items), edges)]


# Specifications repeat themselves, so many small games have the same shape.
@lru_cache(maxsize=256)
def _order(count: int, edges: tuple[tuple[int, ...], ...]) -> Sequence[int]:
    """Return the numbers below `count` in FORCE's order. Up to twelve are too few to be worth moving."""
    order = best = list(range(count))
    best_span = None
    # Invariant: `best` is the order with the least total span of all that have been measured.
    for _ in range(_ROUNDS if count > 12 else 0):
        place = {index: position for position, index in enumerate(order)}
        pull, weight, span = [0.0] * count, [0.0] * count, 0
        for edge in edges:
            places = [place[index] for index in edge]
            span += max(places) - min(places)
            middle = sum(places) / len(edge)
            for index in edge:
                # A group that spans everything says little about where its items belong.
                pull[index] += middle / len(edge)
                weight[index] += 1 / len(edge)
        if best_span is None or span < best_span:
            best, best_span = order, span
        targets = [pull[i] / weight[i] if weight[i] else place[i] for i in range(count)]
        order, previous = sorted(order, key=targets.__getitem__), order
        if order == previous:
            break
    return best
