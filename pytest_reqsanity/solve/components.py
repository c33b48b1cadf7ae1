"""Items, split into the sets that hang together."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable
from typing import TypeVar

Item = TypeVar("Item")


def components(items: Iterable[Item], links: Callable[[Item], Iterable[Hashable]]) -> list[list[Item]]:
    """Items that have a link in common are in the same set. The order of the items is kept."""
    listed = list(items)
    holders: dict[Hashable, list[int]] = {}
    for position, item in enumerate(listed):
        for link in links(item):
            holders.setdefault(link, []).append(position)
    leaders: dict[int, int] = {}
    found: dict[int, list[Item]] = {}
    for position, item in enumerate(listed):
        stack = [position]
        while stack:
            reached = stack.pop()
            if reached not in leaders:
                leaders[reached] = position
                stack += [other for link in links(listed[reached]) for other in holders.pop(link, ())]
        found.setdefault(leaders[position], []).append(item)
    return list(found.values())
