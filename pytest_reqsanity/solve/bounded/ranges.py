"""Gates over ranges of steps, at a cost that does not grow with the range.

A range is cut at the roundest step number inside it, into a suffix of one block and a prefix of the
next. Ranges of one width share those chains, so a sliding window costs a few gates for each step. The
prefix and the suffix cover the range exactly, so the gate means what a flat one would.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence


class Ranges:
    def __init__(self, row: Sequence[int], gate: Callable[[Sequence[int]], int]) -> None:
        self._row = row
        self._gate = gate
        self._chains: dict[tuple[int, int], list[int]] = {}
        self._known: dict[tuple[int, int], int] = {}

    def over(self, first: int, last: int) -> int:
        """The gate over the steps from `first` to `last`, inclusive."""
        found = self._known.get((first, last))
        if found is None:
            if last - first < 6:
                found = self._gate(self._row[first : last + 1])
            else:
                shift = (first ^ last).bit_length() - 1
                cut = last >> shift << shift
                found = self._gate([self._chain(cut - 1, first, -1), self._chain(cut, last, 1)])
            self._known[first, last] = found
        return found

    def _chain(self, origin: int, end: int, direction: int) -> int:
        chain = self._chains.setdefault((origin, direction), [self._row[origin]])
        distance = abs(end - origin)
        while len(chain) <= distance:
            chain.append(self._gate([chain[-1], self._row[origin + direction * len(chain)]]))
        return chain[distance]
