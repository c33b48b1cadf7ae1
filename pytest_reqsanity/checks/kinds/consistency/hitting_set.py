"""The fewest entries that touch every conflict, by branch and bound.

Some member of the smallest set that is still missed must be chosen, and each is tried. Sets that are
disjoint need a member each, so their number is a lower bound, and a branch is cut only if it cannot beat
the best so far. A search that is not finished gives no answer, never one that may not be smallest.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

from pytest_reqsanity.solve.subsets import members

#: The problem is NP-hard. A count of steps, unlike a time limit, gives the same answer everywhere.
_MOST_STEPS = 20_000


def smallest_hitting_set(sets: Sequence[int]) -> int | None:
    """A smallest subset that meets each of the non-empty sets, or None if that is too hard to find."""
    best = None
    stack = [(0, sorted(sets, key=int.bit_count))]
    for _ in range(_MOST_STEPS):
        if not stack:
            return best
        chosen, missed = stack.pop()
        if best is not None and chosen.bit_count() + _disjoint_count(missed) >= best.bit_count():
            continue
        if not missed:
            best = chosen
            continue
        counts = Counter(member for each in missed for member in members(each))
        options = sorted(members(missed[0]), key=lambda member: -counts[member])
        # A member of this set alone is never better than another member.
        options = [member for member in options if counts[member] > 1] or options[:1]
        for member in reversed(options):
            stack.append((chosen | 1 << member, [each for each in missed if not each >> member & 1]))
    return None


def _disjoint_count(sets: Sequence[int]) -> int:
    used = count = 0
    for each in sets:
        if not each & used:
            used, count = used | each, count + 1
    return count
