"""The complete method: does a tableau have a path that meets every fairness condition for ever?

The fixpoint is Emerson and Lei's. It starts from the reachable states, and drops those that have no
successor, or cannot reach some condition again. A state of a fair path is never dropped, so if no initial
state is left, there is no such path. From each state that is left, every condition can be met within the
set, so a walk must come to a fair cycle.

The lasso is built as in Clarke, Grumberg, McMillan and Zhao, "Efficient Generation of Counterexamples and
Witnesses in Symbolic Model Checking". `has_fair_path` answers the same question by iterative squaring, which
suits long counts and gives no lasso.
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
    """Return a lasso of the formulas' tableau, or None, which proves that they cannot all hold."""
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
    """Return the states, and all that repeated steps reach from them without leaving `within`."""
    frontier = states
    # Invariant: `states` has all that one step reaches from those of them that are not in `frontier`.
    while frontier.satisfiable():
        frontier = step(frontier) & within & ~states
        states |= frontier
    return states


def _fair_states(tableau: Tableau, transitions: Transitions) -> Bdd:
    """Return the reachable states that start a fair path, or a set with no initial state if none does."""
    fair = _closure(tableau.initial, transitions.successors, tableau.diagrams.true)
    previous = None
    # Invariant: `fair` has every reachable state that starts a fair path. It shrinks in each round but the
    # last.
    while fair != previous and (fair & tableau.initial).satisfiable():
        previous = fair
        while (alive := fair & transitions.predecessors(fair)) != fair:
            fair = alive
        for condition in tableau.fairness:
            fair = _closure(fair & transitions.predecessors(fair & condition), transitions.predecessors, fair)
    return fair


def _lasso(tableau: Tableau, transitions: Transitions, fair: Bdd) -> tuple[list[Bdd], int]:
    """Return the states of a fair path, and the earlier index at which its last state stands too."""
    path = [transitions.one_state(fair & tableau.initial)]
    path += _walk(transitions, path[-1], fair, fair)
    # Invariant: `path` leads from an initial state, within `fair`. A round that cannot return to its start
    # ends in a lower strongly connected component, so some round does return.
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
    """Return a shortest path of at least one step to `target`; or, if there is none, to a farthest state.

    The path stays `within` those states, and leaves out `origin`.
    """
    rings = [transitions.successors(origin) & within]
    seen = rings[0]
    # Invariant: ring n has the states whose shortest path from `origin` has n + 1 steps.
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


def has_fair_path(formulas: Sequence[Formula], clock: Clock) -> bool:
    """Return whether the formulas' tableau has a fair path. False proves that they cannot all hold.

    The usual fixpoints take a round for each step that a counter counts, and this one for each of its bits.
    The relation "leads to" is composed with itself, which doubles the length of the paths that it covers
    (Burch, Clarke, McMillan, Dill and Hwang, "Symbolic Model Checking: 10^20 States and Beyond"). Its diagram
    can be huge, but between counters it is only a few inequalities.

    There is a fair path exactly if the start leads to a state that leads, for each condition, to a state that
    meets it and from there back.
    """
    with diagrams_for(clock) as diagrams:
        tableau = Tableau(formulas, diagrams, clock)
        now = tableau.state_variables
        then, middle = ([number + shift for number in now] for shift in (1, 2))
        ends_in_the_middle = diagrams.renaming(zip(then, middle, strict=True))
        starts_in_the_middle = diagrams.renaming(zip(now, middle, strict=True))
        turned_round = diagrams.renaming(zip(now + then, then + now, strict=True))

        leads_to, shorter = Transitions(tableau, clock).relation(), diagrams.false
        # Invariant: after n rounds, `leads_to` relates the ends of all paths of 1 to 2^n steps.
        while leads_to != shorter:
            clock.check()
            diagrams.tidy()
            shorter = leads_to
            halves = shorter.substitute(ends_in_the_middle), shorter.substitute(starts_in_the_middle)
            leads_to |= diagrams.and_exists(*halves, diagrams.cube(middle))

        there_and_back = leads_to & leads_to.substitute(turned_round)
        fair = diagrams.and_exists(leads_to, tableau.initial, diagrams.cube(now))
        for condition in tableau.fairness or [diagrams.true]:
            fair &= diagrams.and_exists(there_and_back, condition, diagrams.cube(now))
        return fair.satisfiable()
