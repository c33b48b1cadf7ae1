"""Spot as a second opinion. It translates whole conjunctions, so it suits small sets only.

This is the method of Barnat et al., "Analysing Sanity of Requirements for Avionics Systems": an empty
automaton is the proof. A word that is spurious for its numbers adds lemmas, as it does in the tableau.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from pytest_reqsanity.logic.normal.formula import Atom, Formula
from pytest_reqsanity.logic.traces.evaluate import holds
from pytest_reqsanity.logic.traces.trace import Trace
from pytest_reqsanity.solve.native.spot import Translation
from pytest_reqsanity.solve.runtime.child import borrowed_child
from pytest_reqsanity.solve.runtime.clock import Clock
from pytest_reqsanity.solve.runtime.errors import UndecidedError
from pytest_reqsanity.solve.tableau.concretisation import Spurious, concretise
from pytest_reqsanity.solve.tableau.fair_cycle import AtomLasso


class SpotBackend:
    """The `Backend` that asks Spot, in a child process."""

    name = "spot"

    def solve(self, formulas: Sequence[Formula], seconds: float) -> Trace | None:
        with borrowed_child() as child:
            return child.call(Clock(seconds), _solve, list(formulas), seconds)


def _solve(formulas: list[Formula], seconds: float) -> Trace | None:
    """Return a confirmed trace of the formulas, or None if their automaton is empty."""
    clock = Clock(seconds)
    variables = {variable: None for formula in formulas for variable in formula.variables}
    # Invariant: `formulas` have the behaviours that they had at first, since a lemma holds in every one. Each
    # round rules out the last word. With previous values, only the clock may end the loop.
    while True:
        translation = Translation()
        automaton = translation.spot.translate(translation.conjunction(formulas), "low", "any")
        word = automaton.accepting_word()
        if word is None:
            return None
        steps = [_letter(translation, condition) for condition in (*word.prefix, *word.cycle)]
        found = concretise(AtomLasso(steps, len(word.prefix)), variables, clock)
        if isinstance(found, Spurious):
            formulas += found.lemmas
        elif all(holds(formula, found) for formula in formulas):
            return found
        else:
            raise UndecidedError("no repeating numbers fit the behaviour that Spot found")


def _letter(translation: Translation, condition: Any) -> dict[Atom, bool]:
    """Return one way to meet an edge's condition, as values of the atoms that matter to it."""
    spot = translation.spot
    choices = spot.bdd_to_formula(condition)
    cube = choices[0] if choices.kind() == spot.op_Or else choices
    literals = {str(each) for each in (cube if cube.kind() == spot.op_And else [cube])}
    return {
        atom: name in literals for atom, name in translation.atoms.items() if {name, f"!{name}"} & literals
    }
