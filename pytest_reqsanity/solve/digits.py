"""Whether a weighted sum of binary numbers is within a limit, as a circuit over their bits.

The bits are read from the lowest place up, and all that must be remembered is what is left of the limit
(Boudet and Comon, "Diophantine Equations, Presburger Arithmetic and Finite Automata"). Few such rests are
possible at each place, so the circuit grows only with the number of bits.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TypeVar

Wire = TypeVar("Wire")


def sum_at_most(
    terms: Sequence[tuple[Sequence[Wire], int]],
    limit: int,
    choose: Callable[[Wire, Wire, Wire], Wire],
    constants: tuple[Wire, Wire],
) -> Wire:
    """Return a wire that says that the sum of the terms is at most `limit`.

    A term is a number's bits, lowest first, and its factor. `choose(bit, then, otherwise)` makes a gate, and
    `constants` are false and true.
    """
    # Each bit with its factor, and whether it is the last of its place.
    reads: list[tuple[Wire, int, bool]] = []
    for place in range(max((len(bits) for bits, _ in terms), default=0)):
        here = [(bits[place], factor) for bits, factor in terms if place < len(bits)]
        reads += [(*each, number == len(here)) for number, each in enumerate(here, 1)]
    rests = [{limit}]
    for _, factor, is_last in reads:
        rests.append({(rest - taken) >> is_last for rest in rests[-1] for taken in (0, factor)})
    wires = {rest: constants[rest >= 0] for rest in rests.pop()}
    # Invariant: for each rest of the limit that earlier bits can leave, `wires` says that the later bits keep
    # within it.
    for bit, factor, is_last in reversed(reads):
        pairs = {rest: (wires[(rest - factor) >> is_last], wires[rest >> is_last]) for rest in rests.pop()}
        wires = {rest: then if then == low else choose(bit, then, low) for rest, (then, low) in pairs.items()}
    return wires[limit]
