"""Items, split into the sets that hang together."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable
from typing import TypeVar

_Member = TypeVar("_Member")


def components(
    items: Iterable[_Member], links: Callable[[_Member], Iterable[Hashable]]
) -> list[list[_Member]]:
    """Return the connected components of the items, where those with a link in common are connected.

    The order of the items is kept.
    """
    listed = list(items)
    holders: dict[Hashable, list[int]] = {}
    for position, item in enumerate(listed):
        for link in links(item):
            holders.setdefault(link, []).append(position)
    leaders: dict[int, int] = {}
    found: dict[int, list[_Member]] = {}
    # Invariant: each item that is connected to an earlier one has its component's first as its leader. A link
    # leaves `holders` when it is followed, so none is followed twice.
    for position, item in enumerate(listed):
        stack = [position]
        while stack:
            reached = stack.pop()
            if reached not in leaders:
                leaders[reached] = position
                stack += [other for link in links(listed[reached]) for other in holders.pop(link, ())]
        found.setdefault(leaders[position], []).append(item)
    return list(found.values())
