"""Spot's parity games, which take every formula but only small sets of them.

The objective is "the assumptions imply the guarantees", over the bits of an `Encoding`. Spot has no past
operators, so they become memories that the objective defines. The system sets those, and loses if it sets
one falsely. A memory of the future would let it guess, so such a game is made deterministic first.
"""

from __future__ import annotations

from typing import Any

from pytest_reqsanity.logic.normal import formula as nf
from pytest_reqsanity.logic.variables import Variable
from pytest_reqsanity.solve.native.spot import HOW_TO_INSTALL, Translation, spot_is_installed
from pytest_reqsanity.solve.runtime.errors import UndecidedError

from .encoding import Encoding
from .game import Counterplay, Step
from .obligations import looks_back_at_future


def require_spot() -> None:
    """Raise UndecidedError unless Spot is installed."""
    if not spot_is_installed():
        raise UndecidedError(f"formulas such as `F G a` need Spot: {HOW_TO_INSTALL}")


class ParityGame:
    """An encoded game that Spot has solved. Making one cannot be interrupted."""

    def __init__(self, encoding: Encoding) -> None:
        self._encoding = encoding
        translation = Translation()
        spot = self._spot = translation.spot
        objective = nf.implies(nf.all_of(encoding.assumptions), nf.all_of(encoding.guarantees))
        formula = translation.conjunction([objective])
        self._bits = {name: atom.variable for atom, name in translation.atoms.items()}
        outputs = [name for name, bit in self._bits.items() if bit in encoding.output_bits]
        if any(map(looks_back_at_future, objective.outline.nodes)):
            self._arena = _deterministic_arena(formula, translation, outputs)
        else:
            self._arena = spot.ltl_to_game(formula, [*outputs, *translation.memories])
        self.environment_wins = not spot.solve_game(self._arena)

    def counterplay(self) -> Counterplay:
        """Return a looping play that the environment wins, against a system that hopes while it can."""
        arena = self._arena
        strategy, hopes = self._spot.get_strategy(arena), self._spot.scc_info(arena)
        state = arena.get_init_state_number()
        steps: list[Step] = []
        seen: dict[int, int] = {}
        # Invariant: the environment is to move at `state`, and wins from there. Both players' choices depend
        # on the state alone, so the first state to come again closes the loop.
        while state not in seen:
            seen[state] = len(steps)
            move = arena.edge_storage(strategy[state]) if strategy[state] else next(iter(arena.out(state)))
            reply = max(arena.out(move.dst), key=lambda edge: hopes.is_useful_state(edge.dst))
            steps.append(Step(self._encoding.values(self._true_bits(move.cond & reply.cond))))
            state = reply.dst
        return Counterplay(tuple(steps), seen[state])

    def _true_bits(self, letters: Any) -> set[Variable]:
        """Return the bits that must be true in these letters, when each in turn is false if it can be."""
        spot, arena, true_bits = self._spot, self._arena, set()
        for name, bit in self._bits.items():
            without = letters & spot.formula_to_bdd(spot.formula(f"!{name}"), arena.get_dict(), arena)
            if spot.bdd_to_formula(without, arena.get_dict()).is_ff():
                true_bits.add(bit)
            else:
                letters = without
        return true_bits


def system_can_break_assumptions(encoding: Encoding) -> bool:
    """Return whether some inputs leave it to the system whether the assumptions can be kept."""
    translation = Translation()
    spot = translation.spot
    formula = translation.conjunction([nf.negate(nf.all_of(encoding.assumptions))])
    outputs = [name for atom, name in translation.atoms.items() if atom.variable in encoding.output_bits]
    arena = _deterministic_arena(formula, translation, outputs)
    spot.solve_parity_game(arena, True)
    system_wins, system_moves = spot.get_state_winners(arena), spot.get_state_players(arena)
    # With every move given to the environment, it loses only where nothing can keep the assumptions.
    spot.set_state_players(arena, [False] * arena.num_states())
    spot.solve_parity_game(arena, True)
    is_lost = spot.get_state_winners(arena)
    return any(
        system_moves[state] and system_wins[state] and not is_lost[state] for state in range(len(is_lost))
    )


def _deterministic_arena(formula: Any, translation: Translation, outputs: list[str]) -> Any:
    """Return an arena with every play in it, in which the system's aim is the formula.

    A memory of the future is a guess, and no move of the system's.
    """
    spot = translation.spot
    guessing = translation.without_memories(spot.translate(formula))
    automaton = spot.postprocess(guessing, "parity max odd", "deterministic", "complete", "colored")
    for name in outputs:
        automaton.register_ap(name)
    cube = spot.formula.And([spot.formula.ap(name) for name in outputs])
    return spot.split_2step(automaton, spot.formula_to_bdd(cube, automaton.get_dict(), automaton), True)
