"""The steps at which an atom holds on a trace, as a lasso of bits.

Along a run, a sum of values lies on a line, and so passes a limit at most once. Where a sum drifts, the
same goes for each step of the loop, from turn to turn. So the truth repeats even where the numbers do not,
and it is worked out by division, exactly and whatever the runs' lengths.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import lru_cache
from itertools import islice, pairwise
from math import gcd
from typing import Any, NamedTuple

from pytest_reqsanity.logic.normal.domains import atom_holds
from pytest_reqsanity.logic.normal.formula import Atom
from pytest_reqsanity.logic.variables import Number

from .signals import Signal, joint_shape

#: Loops of unrelated lengths multiply; past this many steps a loop is not worth unrolling.
MAX_PERIOD = 1 << 22
#: Waiting and looking back cost only bits. This leaves room for several of the longest bounds in a row.
MAX_STEPS = 1 << 27
#: Each of these costs arithmetic.
_MOST_PIECES = 1 << 18


class TraceTooLongError(Exception):
    """The trace could be neither confirmed nor refuted."""


class TruthLasso(NamedTuple):
    """The steps at which a test holds: a prefix of `start` steps, and then a loop of `period` steps."""

    #: One for each step, up to the end of the loop's first turn.
    bits: int
    start: int
    period: int


class _Piece(NamedTuple):
    """A test's truth at so many consecutive steps."""

    bits: int
    steps: int


def truth_of(atom: Atom, signals: tuple[Signal, ...]) -> TruthLasso:
    """Return where the atom holds, given a signal for each of its variables. Raises TraceTooLongError."""
    only = signals[0]
    if atom.summands or only.drift:
        return _truth_of_sum(atom, signals)
    return _shortened([_along(atom, *run) for run in only.runs], only.start, only.period)


def unrolled(bits: int, length: int, period: int, wanted: int) -> int:
    """Return the first `wanted` steps of a lasso of `length` steps, whose last `period` are its loop."""
    # Invariant: `bits` has `length` steps of the lasso, and its last `period` are whole turns of the loop.
    while length < wanted:
        bits |= (bits >> (length - period)) << length
        length += period
        period *= 2
    return bits & ((1 << wanted) - 1)


@lru_cache(maxsize=1 << 10)
def _truth_of_sum(atom: Atom, signals: tuple[Signal, ...]) -> TruthLasso:
    """Return where a comparison of several readings, or of one that drifts, holds."""
    summands = list(zip(atom.terms, signals, strict=True))

    def total(step: int) -> Any:
        return sum(factor * own.at(max(step - delay, 0)) for (_, delay, factor), own in summands)

    start, period = max(own.start + each.delay for each, own in summands), joint_shape(signals)[1]
    end = start + period
    bends = {0, start, end}
    for (_, delay, _), own in summands:
        bends.update(step + delay for step in islice(own.bends(end - delay), _MOST_PIECES + 1))
    drift = sum(each.factor * own.drift * (period // own.period) for each, own in summands)
    if atom.modulus:
        # A remainder lies on no line, but it repeats as soon as the drift adds up to the modulus.
        period *= atom.modulus // gcd(int(drift), atom.modulus)
        return _truth_of_remainder(atom, total, sorted(bends), start, period)
    if end > MAX_STEPS or max(len(bends), period if drift else 0) > _MOST_PIECES:
        raise TraceTooLongError
    pieces = [
        _along(atom, last - first, total(first), total(first + 1) - total(first))
        for first, last in pairwise(sorted(bends))
        if first < start or not drift
    ]
    if not drift:
        return _shortened(pieces, start, period)
    pieces += _turns(atom, [total(step) for step in range(start, end)], drift)
    return _shortened([*pieces, _Piece(drift < 0, 1)], sum(piece.steps for piece in pieces), 1)


def _truth_of_remainder(
    atom: Atom, total: Callable[[int], Any], bends: list[int], start: int, period: int
) -> TruthLasso:
    """Return where a test of a remainder holds. `total` gives the sum at a step.

    Up to the last bend the sum is made of lines, along each of which the truth repeats.
    """
    lines = [(first, last - first, atom.modulus) for first, last in pairwise(bends)]
    lines.append((bends[-1], start + period - bends[-1], period))
    if (
        start + period > MAX_STEPS
        or len(bends) > _MOST_PIECES
        or sum(min(each[1:]) for each in lines) > _MOST_PIECES
    ):
        raise TraceTooLongError
    pieces = []
    for first, steps, cycle in lines:
        shown = min(steps, cycle)
        digits = "".join("01"[atom_holds(atom, total(first + step))] for step in reversed(range(shown)))
        pieces.append(_Piece(unrolled(int(digits or "0", 2), shown, shown, steps), steps))
    return _shortened(pieces, start, period)


def _turns(atom: Atom, first_turn: Sequence[Number], drift: Number) -> list[_Piece]:
    """Return the turns of a drifting loop, until the truth at each of its steps is what it will remain."""
    period, changes = len(first_turn), dict[int, list[int]]()
    for offset, value in enumerate(first_turn):
        changes.setdefault(_crossing(atom, value, drift), []).append(offset)
    if max(changes) * period > MAX_STEPS:
        raise TraceTooLongError
    turn = 0 if drift < 0 else (1 << period) - 1
    pieces, done = [], 0
    for turns in sorted(changes):
        steps = (turns - done) * period
        pieces.append(_Piece(unrolled(turn, period, period, steps), steps))
        done = turns
        for offset in changes[turns]:
            turn ^= 1 << offset
    return pieces


def _along(atom: Atom, steps: int, first: Any, slope: Number) -> _Piece:
    """Return the atom's truth along a line of so many steps, which starts at `first`."""
    if steps > MAX_STEPS:
        raise TraceTooLongError
    everywhere = (1 << steps) - 1
    if not slope:
        return _Piece(everywhere if atom_holds(atom, first) else 0, steps)
    early = (1 << min(_crossing(atom, first, slope), steps)) - 1
    return _Piece(early if slope > 0 else everywhere ^ early, steps)


def _crossing(atom: Atom, first: Number, slope: Number) -> int:
    """Return after how many steps a line has reached the side of the limit on which it stays."""
    steps = max((atom.limit - first) // slope, 0)
    return steps + (atom_holds(atom, first + steps * slope) != (slope < 0))


def _shortened(pieces: list[_Piece], start: int, period: int) -> TruthLasso:
    """Return the pieces joined into a lasso. If the loop is constant, it is one step and starts early."""
    if start + period > MAX_STEPS:
        raise TraceTooLongError
    while len(pieces) > 1:  # in pairs, so that no bit is copied often
        pairs = zip(pieces[::2], [*pieces[1::2], _Piece(0, 0)], strict=False)
        pieces = [_Piece(one.bits | other.bits << one.steps, one.steps + other.steps) for one, other in pairs]
    bits, everywhere = int(pieces[0].bits), (1 << start + period) - 1
    changed = bits ^ everywhere if bits >> start & 1 else bits
    if changed >> start:
        return TruthLasso(bits, start, period)
    start = changed.bit_length()
    return TruthLasso(bits & ((2 << start) - 1), start, 1)
