"""The atoms of a formula, as the search for parts with no effect sees them."""

from __future__ import annotations

from typing import NamedTuple

from .formula import Formula, negate
from .lowering import Lowering
from .notation import COMPARISONS, LOOKING_AWAY
from .syntax import Expr, postorder

_POSITIVE, _NEGATIVE, _BOTH = 1, 2, 3
_FLIPPED = {_POSITIVE: _NEGATIVE, _NEGATIVE: _POSITIVE, _BOTH: _BOTH}


class Part(NamedTuple):
    """An atom with all its copies. In `G(busy -> F !busy)` each copy could go, but the atom matters."""

    #: Each copy, and the constant that makes the formula stronger in its place. The first is leftmost.
    strengtheners: dict[Expr, bool]
    #: Whether another atom tests one of its variables at other steps, as `door == shut` may end a wait
    #: that `door == open` began.
    is_echoed: bool


def find_parts(root: Expr, lowering: Lowering) -> list[Part]:
    """The atoms that have no copy under `<->`, `xor` or the like, from left to right."""
    nodes = postorder(root, stop_at=_is_atom)
    polarities = {root: _POSITIVE}
    #: The nearest temporal operator above each node.
    times = {root: root}
    for node in reversed(nodes):
        if _is_atom(node):
            continue
        for position, arg in enumerate(node.args):
            if node.op in ("xor", "<->") or (node.op == "ite" and position == 0):
                polarity = _BOTH
            elif node.op in ("not", "->") and position == 0:
                polarity = _FLIPPED[polarities[node]]
            else:
                polarity = polarities[node]
            polarities[arg] = polarities.get(arg, 0) | polarity
            times[arg] = node if node.op in LOOKING_AWAY else times[node]

    copies: dict[Formula, list[Expr]] = {}
    tested_at: dict[object, set[Expr]] = {}
    for atom in filter(_is_atom, nodes):
        test = lowering.meaning(atom)
        copies.setdefault(negate(test) if negate(test) in copies else test, []).append(atom)
        for variable in test.variables:
            tested_at.setdefault(variable, set()).add(times[atom])
    return [
        Part(
            {atom: polarities[atom] == _NEGATIVE for atom in atoms},
            any(tested_at[variable] != {times[atom] for atom in atoms} for variable in test.variables),
        )
        for test, atoms in copies.items()
        if all(polarities[atom] != _BOTH for atom in atoms)
    ]


def _is_atom(node: Expr) -> bool:
    return node.op == "variable" or node.op in COMPARISONS
