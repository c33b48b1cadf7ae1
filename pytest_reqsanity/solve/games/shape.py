"""A game without its names, so that one verdict serves all the units that are built alike.

Two games with the same shape differ only by a renaming of variables, and in thresholds of which nothing but
the order matters. So they have the same winner. The converse is not needed: where two operands look alike,
their order is a guess, and a bad guess only costs a game.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence
from functools import lru_cache
from typing import NamedTuple

from pytest_reqsanity.logic.normal import operators as ops
from pytest_reqsanity.logic.normal.domains import limits, tightness
from pytest_reqsanity.logic.normal.formula import Atom, Formula
from pytest_reqsanity.logic.variables import Variable


class _Template(NamedTuple):
    """A formula apart from its atoms."""

    #: The whole formula, with each atom as its position in `atoms`.
    text: str
    atoms: tuple[Atom, ...]


def shape_of(
    assumptions: Iterable[Formula], guarantees: Iterable[Formula], outputs: Collection[Variable]
) -> str:
    """Return a text that two games share only if they have the same winner."""
    sides = [sorted(map(_template, side), key=_by_text_and_names) for side in (assumptions, guarantees)]
    atoms: dict[Atom, int] = {}
    formulas = [
        [(text, [atoms.setdefault(atom, len(atoms)) for atom in own]) for text, own in side] for side in sides
    ]
    tests: dict[Variable, list[Atom]] = {}
    for atom in atoms:
        for variable in atom.variables:
            tests.setdefault(variable, []).append(atom)
    numbers = {variable: number for number, variable in enumerate(tests)}
    variables = [
        (variable in outputs, variable.kind, variable.values, [atoms[atom] for atom in _in_order(own)])
        for variable, own in tests.items()
    ]
    related = [variable for variable, own in tests.items() if any(atom.summands for atom in own)]
    arithmetic = [
        (
            numbers[variable],
            limits(variable),
            atoms[atom],
            atom.limit,
            atom.strict,
            atom.modulus,
            [(numbers[each], *rest) for each, *rest in atom.summands],
        )
        for variable in related
        for atom in tests[variable]
    ]
    return ascii((formulas, variables, [atom.label for atom in atoms], arithmetic))


def _in_order(tests: Sequence[Atom]) -> Sequence[Atom]:
    """Return one variable's tests, the tightest threshold first."""
    return sorted(tests, key=tightness) if len(tests) > 1 else tests


def _by_text_and_names(template: _Template) -> tuple[str, list[str]]:
    return template.text, [atom.variable.name for atom in template.atoms]


@lru_cache(maxsize=1 << 16)
def _template(formula: Formula) -> _Template:
    """Return the formula's template, with the operands of `&` and `|` sorted by form before name."""
    # Each node's key in that order: a hash of its form, and then the name of its first atom.
    looks: dict[Formula, tuple[int, str]] = {}
    operands: dict[Formula, Sequence[Formula]] = {}
    for node in formula.outline.nodes:
        if node.atom:
            looks[node] = (
                hash((node.op.number, len(node.atom.label))),
                node.atom.variable.name + node.atom.label,
            )
            operands[node] = ()
        else:
            args = operands[node] = (
                sorted(node.args, key=looks.__getitem__) if node.op in (ops.AND, ops.OR) else node.args
            )
            looks[node] = (
                hash((node.op.number, *[looks[arg][0] for arg in args])),
                looks[args[0]][1] if args else "",
            )
    # Each node is written once, and its operands as their places in the order of discovery.
    order, places, atoms, rows = [formula], {formula: 0}, dict[Atom, int](), []
    for node in order:
        for arg in operands[node]:
            if places.setdefault(arg, len(order)) == len(order):
                order.append(arg)
        below = (
            [atoms.setdefault(node.atom, len(atoms))]
            if node.atom
            else [places[arg] for arg in operands[node]]
        )
        rows.append((node.op.number, node.steps, *below))
    return _Template(repr(rows), tuple(atoms))
