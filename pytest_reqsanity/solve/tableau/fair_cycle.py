"""The complete method: does a tableau have a path that meets every fairness condition for ever?

The fixpoint is Emerson and Lei's. It starts from the reachable states, and drops those that have no
successor, or cannot reach some condition again. A state of a fair path is never dropped, so if no initial
state is left, there is no such path. From each state that is left, every condition can be met within the
set, so a walk must come to a fair cycle.

The lasso is built as in Clarke, Grumberg, McMillan and Zhao, "Efficient Generation of Counterexamples and
Witnesses in Symbolic Model Checking".
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import NamedTuple

from pytest_reqsanity.logic.normal.formula import Atom, Formula
from pytest_reqsanity.solve.native.bdd import Bdd, diagrams_for
from pytest_reqsanity.solve.runtime.clock import Clock

from .construction import Tableau
from .transitions import Transitions


class AtomLasso(NamedTuple):
    """A behaviour as the truth of atoms. Comparisons of several variables may be at odds in it."""

    steps: list[dict[Atom, bool]]
    loop_start: int


def find_fair_cycle(formulas: Sequence[Formula], clock: Clock) -> AtomLasso | None:
    """None is a proof that the formulas cannot all hold."""
    with diagrams_for(clock) as diagrams:
        tableau = Tableau(formulas, diagrams, clock)
        transitions = Transitions(tableau, clock)
        fair = _fair_states(tableau, transitions)
        if not (fair & tableau.initial).satisfiable():
            return None
        clock.prolong(8)  # the answer is known, and starting again would waste it
        states, loop_start = _lasso(tableau, transitions, fair)
        return AtomLasso([transitions.label(*pair) for pair in pairwise(states)], loop_start)


def _closure(states: Bdd, step: Callable[[Bdd], Bdd], within: Bdd) -> Bdd:
    frontier = states
    while frontier.satisfiable():
        frontier = step(frontier) & within & ~states
        states |= frontier
    return states


def _fair_states(tableau: Tableau, transitions: Transitions) -> Bdd:
    fair = _closure(tableau.initial, transitions.successors, tableau.diagrams.true)
    previous = None
    while fair != previous and (fair & tableau.initial).satisfiable():
        previous = fair
        while (alive := fair & transitions.predecessors(fair)) != fair:
            fair = alive
        for condition in tableau.fairness:
            fair = _closure(fair & transitions.predecessors(fair & condition), transitions.predecessors, fair)
    return fair


def _lasso(tableau: Tableau, transitions: Transitions, fair: Bdd) -> tuple[list[Bdd], int]:
    """States of a fair path, the last of which is also the one at the returned index."""
    path = [transitions.one_state(fair & tableau.initial)]
    path += _walk(transitions, path[-1], fair, fair)
    while True:
        start = len(path) - 1
        visited = path[start]
        for condition in tableau.fairness:
            if not (visited & condition).satisfiable():
                for state in _walk(transitions, path[-1], condition, fair):
                    path.append(state)
                    visited |= state
        path += _walk(transitions, path[-1], path[start], fair)
        if path[-1] == path[start]:
            return path, start


def _walk(transitions: Transitions, origin: Bdd, target: Bdd, within: Bdd) -> list[Bdd]:
    """A shortest path of at least one step to `target`; or, if there is none, to a farthest state."""
    rings = [transitions.successors(origin) & within]
    seen = rings[0]
    while not (rings[-1] & target).satisfiable():
        ring = transitions.successors(rings[-1]) & within & ~seen
        if not ring.satisfiable():
            target = rings[-1]
            break
        rings.append(ring)
        seen |= ring
    path = [transitions.one_state(rings.pop() & target)]
    while rings:
        path.append(transitions.one_state(rings.pop() & transitions.predecessors(path[-1])))
    return path[::-1]
