"""Successors and predecessors of sets of a tableau's states.

The relation is kept in clusters, and each variable is quantified away after the last cluster that mentions
it (Burch, Clarke and Long, "Symbolic Model Checking with Partitioned Transition Relations"). That is exact
as long as each rule's `support` has every variable that the rule mentions.
"""

from __future__ import annotations

from collections import Counter

from pytest_reqsanity.logic.normal.formula import Atom
from pytest_reqsanity.solve.native.bdd import Bdd
from pytest_reqsanity.solve.runtime.clock import Clock

from .construction import Tableau, TransitionRule

#: Larger clusters make each step of an image dearer, and smaller ones make more steps.
_CLUSTER_NODES = 3000


class Transitions:
    """A tableau's transition relation, in clusters, with the atoms quantified away."""

    def __init__(self, tableau: Tableau, clock: Clock) -> None:
        self._tableau, self._clock = tableau, clock
        diagrams = self._diagrams = tableau.diagrams
        now = frozenset(tableau.state_variables)
        then = frozenset(number + 1 for number in now)
        atoms = frozenset(tableau.atoms.values())
        self._clusters = self._clustered(atoms)
        self._to_next = diagrams.renaming((number, number + 1) for number in now)
        self._to_now = diagrams.renaming((number + 1, number) for number in now)
        self._forward = self._schedule(now | atoms)
        self._backward = self._schedule(then | atoms)
        self._labelled: list[Bdd] = []

    def successors(self, states: Bdd) -> Bdd:
        return self._image(states, self._forward).substitute(self._to_now)

    def predecessors(self, states: Bdd) -> Bdd:
        return self._image(states.substitute(self._to_next), self._backward)

    def relation(self) -> Bdd:
        """Return the relation between a state and a next one, in one piece."""
        return self._image(self._diagrams.true, self._schedule(frozenset(self._tableau.atoms.values())))

    def one_state(self, states: Bdd) -> Bdd:
        """Return one of the states, with every state variable fixed."""
        return self._diagrams.cube(self._tableau.state_variables, states.pick_cube())

    def label(self, state: Bdd, successor: Bdd) -> dict[Atom, bool]:
        """Return values of the atoms that allow the transition. Those left out do not matter."""
        self._clock.check()
        self._diagrams.tidy()
        self._labelled = self._labelled or [rule.relation for rule in self._clustered(frozenset())]
        step = state & successor.substitute(self._to_next)
        for relation in self._labelled:
            step &= relation
        values = step.pick_cube()
        assert values is not None
        return {atom: value for atom, n in self._tableau.atoms.items() if (value := values[n]) is not None}

    def _clustered(self, hidden: frozenset[int]) -> list[TransitionRule]:
        """Return the rules, with neighbours joined up to a size.

        A `hidden` variable is quantified away as soon as all its rules are in one cluster.
        """
        rules = sorted(self._tableau.rules, key=lambda rule: -sum(rule.support) / max(len(rule.support), 1))
        uses = Counter(number for rule in rules for number in rule.support & hidden)
        clusters: list[TransitionRule] = []
        joined: Counter[int] = Counter()
        current = TransitionRule(self._diagrams.true, frozenset())
        # Invariant: `clusters` and `current` together say what the rules so far do, but for the variables
        # that are gone. `joined` counts each hidden variable's rules in `current`.
        for rule in rules:
            self._clock.check()
            self._diagrams.tidy()
            merged = self._join(current, rule, uses, joined)
            if current.support and merged.relation.node_count() > _CLUSTER_NODES:
                clusters.append(current)
                joined.clear()
                merged = self._join(TransitionRule(self._diagrams.true, frozenset()), rule, uses, joined)
            joined.update(rule.support & hidden)
            current = merged
        return [*clusters, current]

    def _join(
        self, cluster: TransitionRule, rule: TransitionRule, uses: Counter[int], joined: Counter[int]
    ) -> TransitionRule:
        """Return the cluster with the rule, less the hidden variables whose last rule this is."""
        finished = {number for number in rule.support if joined[number] + 1 == uses[number]}
        relation = self._diagrams.and_exists(cluster.relation, rule.relation, self._diagrams.cube(finished))
        return TransitionRule(relation, (cluster.support | rule.support) - finished)

    def _schedule(self, quantified: frozenset[int]) -> list[tuple[Bdd, Bdd]]:
        """Return each cluster's relation, with those of the variables that no later cluster mentions."""
        last_use = dict.fromkeys(quantified, 0)
        for position, cluster in enumerate(self._clusters):
            last_use.update(dict.fromkeys(cluster.support & quantified, position))
        return [
            (cluster.relation, self._diagrams.cube(n for n, last in last_use.items() if last == position))
            for position, cluster in enumerate(self._clusters)
        ]

    def _image(self, states: Bdd, schedule: list[tuple[Bdd, Bdd]]) -> Bdd:
        """Return the states' conjunction with all the clusters, less the schedule's variables."""
        for relation, variables in schedule:
            self._clock.check()
            self._diagrams.tidy()
            states = self._diagrams.and_exists(states, relation, variables)
        return states
