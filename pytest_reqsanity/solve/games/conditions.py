"""Sets of moves, told in the specification's own atoms."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import TypeVar

from pytest_reqsanity.logic.normal import formula as nf
from pytest_reqsanity.logic.normal.atoms import at_most
from pytest_reqsanity.logic.normal.domains import tightness
from pytest_reqsanity.logic.normal.formula import Atom, Formula
from pytest_reqsanity.solve.native.bdd import Bdd

from .arena import Arena
from .game import Condition, Demand

Item = TypeVar("Item")


class Conditions:
    def __init__(self, arena: Arena) -> None:
        self._arena, self._encoding = arena, arena.encoding

    def moves(self, condition: Iterable[Formula]) -> Bdd:
        return self._arena.all_of(self._arena.truth(self._encoding.formula(test)) for test in condition)

    def on_inputs(self, inputs: Bdd, good: Bdd) -> Condition:
        """As little as it takes, of what is true of these inputs, to stay among the good ones."""
        facts = [fact for group in self._encoding.groups for fact in self._facts(group.input_tests, inputs)]
        facts = self._values_on_axes(inputs) + facts
        allowed = good | self.moves(facts)
        return _fewest(facts, lambda rest: self.moves(rest).imp(allowed).valid())

    def demands(self, position: Bdd, inputs: Bdd) -> tuple[Demand, ...]:
        """Obligations that no outputs meet together, and what each needs if one variable shows it."""
        arena = self._arena
        given = arena.registers & arena.inputs
        needs = [
            (guarantee, inputs & arena.diagrams.and_exists(position & inputs, ~threat, given))
            for guarantee, threat in arena.guaranteed.threats
        ]
        clashing = _fewest(needs, lambda rest: not arena.all_of(need for _, need in rest).satisfiable())
        if len(clashing) > 1:
            for group in self._encoding.groups:
                demands = [self._demand(*each, group.atoms, inputs) for each in clashing]
                if not (inputs & arena.all_of(self.moves(each.condition) for each in demands)).satisfiable():
                    return tuple(demands)
        return tuple(Demand(guarantee, ()) for guarantee, _ in clashing)

    def _values_on_axes(self, inputs: Bdd) -> list[Formula]:
        """Each input's value, as its two bounds."""
        facts = []
        for number, axis in self._encoding.grid.axes.items():
            if number not in self._encoding.game.outputs:
                value = axis.value(lambda bit: inputs.imp(self._arena.bit(bit)).valid())
                facts += [at_most({(number, 0): sign}, sign * value) for sign in (1, -1)]
        return [fact for fact in facts if fact.atom]

    def _demand(self, guarantee: int, need: Bdd, atoms: Sequence[Atom], inputs: Bdd) -> Demand:
        own = {node.atom for node in self._encoding.game.guarantees[guarantee].outline.nodes}
        facts = self._facts([atom for atom in atoms if atom in own], need)
        implied = inputs & self.moves(facts)
        return Demand(guarantee, _fewest(facts, lambda rest: inputs & self.moves(rest) == implied))

    def _facts(self, atoms: Iterable[Atom], moves: Bdd) -> list[Formula]:
        """The atoms and negations that hold in all the moves, those that are better left unsaid first."""
        tests = [nf.literal(atom) for atom in sorted(atoms, key=tightness)]
        candidates = [*map(nf.negate, reversed(tests)), *tests]
        return [fact for fact in candidates if moves.imp(self.moves([fact])).valid()]


def _fewest(items: Sequence[Item], suffices: Callable[[list[Item]], bool]) -> tuple[Item, ...]:
    """Leaves out one item after another, wherever the rest suffice."""
    kept: list[Item] = []
    for position, item in enumerate(items):
        if not suffices([*kept, *items[position + 1 :]]):
            kept.append(item)
    return tuple(kept)
