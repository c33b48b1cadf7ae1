"""Formulas as a symbolic transition system, whose fair paths are exactly their behaviours.

The construction follows Clarke, Grumberg and Hamaguchi, "Another Look at LTL Model Checking", with two
changes. In negation normal form a state variable only has to imply its promise. And a time bound is a
binary counter, not a chain of `X`. A register of zero promises and claims nothing.

Every behaviour gives a fair path, by promising just what it keeps. So having no fair path is a proof. A
comparison of several values is a free atom here, which can only add paths; `concretisation` weeds those
out.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import reduce
from itertools import pairwise
from operator import and_, or_
from typing import NamedTuple, TypeAlias

from pytest_reqsanity.logic.normal import formula as nf
from pytest_reqsanity.logic.normal import operators as ops
from pytest_reqsanity.logic.normal.domains import Link, link_between, tightness
from pytest_reqsanity.logic.normal.formula import TRUE, Atom, Formula
from pytest_reqsanity.logic.variables import Variable
from pytest_reqsanity.solve.axes import place_of
from pytest_reqsanity.solve.native.bdd import Bdd, Diagrams
from pytest_reqsanity.solve.runtime.clock import Clock
from pytest_reqsanity.solve.variable_order import force_order

#: What keeps its diagram variables together: a temporal node's register, the atoms of one
#: variable, or a comparison of several. TRUE owns the register that marks the first step.
_Unit: TypeAlias = Formula | Variable | Atom
#: With more long counters than these, each keeps its bits together.
_MOST_INTERLEAVED = 6


class TransitionRule(NamedTuple):
    """One conjunct of the transition relation, and the variables that it may mention."""

    relation: Bdd
    support: frozenset[int]


class Tableau:
    """The transition system of some formulas: its `initial` states, its `rules`, and its `fairness` sets.

    State variable n has n + 1 for its next value, and n + 2 to spare. Atoms label transitions and are no part
    of states.
    """

    def __init__(self, formulas: Sequence[Formula], diagrams: Diagrams, clock: Clock) -> None:
        self.diagrams = diagrams
        self.atoms: dict[Atom, int] = {}
        self.state_variables: list[int] = []
        self.rules: list[TransitionRule] = []
        self.fairness: list[Bdd] = []
        self.initial = diagrams.true
        self._numbers: dict[_Unit, list[int]] = {}
        self._now: dict[Formula, Bdd] = {}
        self._reads: dict[Formula, frozenset[_Unit]] = {}

        invariants = [formula.args[0] for formula in formulas if formula.op is ops.ALWAYS]
        at_start = [formula for formula in formulas if formula.op is not ops.ALWAYS]
        nodes = nf.postorder([*invariants, *at_start])
        self._duals = _exact_duals(nodes)
        self._allocate(nodes, [*invariants, *at_start])
        for node in nodes:
            clock.check()
            diagrams.tidy()
            self._now[node] = self._expand(node, [self._now[arg] for arg in node.args])
        for body in invariants:
            self._require(self._now[body], self._reads[body])
        (first,), (first_again,) = self._register(TRUE)
        self.initial &= first
        self._require(~first_again, [TRUE])
        for formula in at_start:
            self._require(first.imp(self._now[formula]), self._reads[formula] | {TRUE})

    def _allocate(self, nodes: list[Formula], roots: list[Formula]) -> None:
        """Number the diagram variables of all atoms and registers, and require what the atoms' types say."""
        atoms: dict[_Unit, dict[Atom, None]] = {}
        units: dict[_Unit, None] = {}
        groups: list[frozenset[_Unit]] = []
        for node in nodes:
            reads: frozenset[_Unit] = frozenset().union(*[self._reads[arg] for arg in node.args])
            if node.atom is not None:
                unit = node.atom if node.atom.summands else node.atom.variable
                atoms.setdefault(unit, {})[node.atom] = units[unit] = None
                reads = frozenset([unit])
            elif self._duals.get(node) in units:
                reads = self._reads[self._duals[node]]
            elif node.op.is_temporal:
                units[node] = None
                groups.append(reads | {node})
                reads = frozenset([node]) if node.op.is_shift else groups[-1]
            self._reads[node] = reads
        order = [TRUE, *force_order(list(units), groups + [self._reads[root] for root in roots])]
        count = 0
        for owner in _interleaved(order):
            size = 2 if isinstance(owner, Formula) else len(atoms[owner])
            self._numbers.setdefault(owner, []).extend(range(count, count + size))
            if isinstance(owner, Formula):
                self.state_variables.append(count)
            else:
                self.atoms.update(zip(sorted(atoms[owner], key=tightness), self._numbers[owner], strict=True))
            count += size + isinstance(owner, Formula)
        self.diagrams.reserve(count)
        for owner, tests in atoms.items():
            if isinstance(owner, Variable) and (link := link_between(owner, tests)) is not Link.NONE:
                self._require(self._linked(owner, link), [owner])

    def _linked(self, variable: Variable, link: Link) -> Bdd:
        """Return the outcomes of the variable's tests that its type allows."""
        tests = [self.diagrams.variables[number] for number in self._numbers[variable]]
        if link is Link.CHAIN:
            ordered = self.diagrams.true
            for tighter, looser in pairwise(tests):
                ordered &= tighter.imp(looser)
            return ordered
        none, one = self.diagrams.true, self.diagrams.false
        # Invariant: `none` says that no test so far passes, and `one` that exactly one does.
        for test in reversed(tests):
            none, one = ~test & none, test.ite(none, one)
        return one if link is Link.EXACTLY_ONE else one | none

    def _register(self, node: Formula) -> tuple[list[Bdd], list[Bdd]]:
        """Return the node's bits now and at the next step, lowest first.

        The highest bit is on top in the diagram.
        """
        bits = [self.diagrams.variables[number] for number in self._numbers[node]]
        return bits[-2::-2], bits[::-2]

    def _require(self, relation: Bdd, units: Iterable[_Unit]) -> None:
        """Add a conjunct to the transition relation, which mentions only these units' variables."""
        self.rules.append(
            TransitionRule(relation, frozenset(n for unit in units for n in self._numbers[unit]))
        )

    def _expand(self, node: Formula, args: list[Bdd]) -> Bdd:
        """Return the transitions in which the node holds, and add the rule of its register if it has one."""
        true, false = self.diagrams.true, self.diagrams.false
        if node.atom is not None:
            test = self.diagrams.variables[self.atoms[node.atom]]
            return test if node.op is ops.ATOM else ~test
        if not node.op.is_temporal:
            return reduce(or_, args, false) if node.op.is_existential else reduce(and_, args, true)
        if node not in self._numbers:
            return ~self._now[self._duals[node]]
        bits, next_bits = self._register(node)
        starts_satisfied = node.op.is_past and not node.op.is_existential
        if not starts_satisfied and not (node.op is ops.NEXT and node in self._duals):
            self.initial &= ~_any(bits)
        elif node.op is not ops.NEXT and node in self._duals:
            self.initial &= ~_any([~bit for bit in bits])
        if node.op.is_shift:
            holds, rule = self._shift(node, args[0], bits, next_bits)
        elif node.op.is_window:
            holds, rule = self._counter(node, args[0], bits, next_bits)
        else:
            left = args[0] if node.op.arity == 2 else true if node.op is ops.EVENTUALLY else false
            relied_on, kept = (bits[0], next_bits[0]) if node.op.is_past else (next_bits[0], bits[0])
            holds = args[-1] | (left & relied_on) if node.op.is_existential else args[-1] & (left | relied_on)
            rule = kept.equiv(holds) if node in self._duals else kept.imp(holds)
            if node.op in (ops.EVENTUALLY, ops.UNTIL):
                self.fairness.append(~bits[0])
        self._require(rule, frozenset([node]).union(*[self._reads[arg] for arg in node.args]))
        return holds

    def _shift(self, node: Formula, body: Bdd, bits: list[Bdd], next_bits: list[Bdd]) -> tuple[Bdd, Bdd]:
        """Return when a shift holds, and the rule that moves its register along by one stage."""
        relied_on, kept = (next_bits, bits) if node.op is ops.NEXT else (bits, next_bits)
        rule = self.diagrams.true
        for stage, source in zip(kept, [body, *relied_on], strict=False):
            rule &= stage.equiv(source) if node in self._duals else stage.imp(source)
        return relied_on[-1], rule

    def _counter(self, node: Formula, body: Bdd, now: list[Bdd], then: list[Bdd]) -> tuple[Bdd, Bdd]:
        """Return when a window holds, and the rule by which its counter goes from `now` to `then`."""
        diagrams, less = self.diagrams, self.diagrams.less
        zero, bound = diagrams.number(0, len(now)), diagrams.number(node.steps, len(now))
        running, runs_on, in_range = less(zero, now), less(zero, then), ~less(bound, then)
        if node.op is ops.WITHIN:  # counts the steps that have been waited
            return body | runs_on, in_range & running.imp(body | less(now, then))
        if node.op is ops.WITHIN_PAST:  # counts the steps for which the last sighting still serves
            return body | running, in_range & runs_on.imp(body | less(then, now))
        if node.op is ops.THROUGHOUT:  # counts the steps that are still promised
            falls_by_one = ~less(diagrams.plus_one(then), [*now, diagrams.false])
            return body & ~less(then, bound), in_range & running.imp(body & falls_by_one)
        if node.op is ops.THROUGHOUT_PAST:  # counts the steps for which the body has held
            rises_by_one = ~less(diagrams.plus_one(now), [*then, diagrams.false])
            return body & ~less(now, bound), in_range & runs_on.imp(body & rises_by_one)
        raise NotImplementedError(node.op)


def _any(bits: list[Bdd]) -> Bdd:
    return reduce(or_, bits)


def _exact_duals(nodes: list[Formula]) -> dict[Formula, Formula]:
    """Return the temporal nodes that can share a register with their negations, each with its negation.

    They occur in both polarities, and need no fairness or counter. The shared register equals its promise,
    and does not merely imply it.
    """
    exact: set[Formula] = set()
    for node in nodes:
        only_remembers = node.op.is_shift or node.op in (ops.SINCE, ops.TRIGGERED)
        if (only_remembers or not node.op.is_temporal) and exact.issuperset(node.args):
            exact.add(node)
    return {node: nf.negate(node) for node in exact if node.op.is_temporal and nf.negate(node) in exact}


def _interleaved(order: list[_Unit]) -> list[_Unit]:
    """Return the units in their final order, with a register listed once for each of its bits.

    Counters and numbers run in step, and "as large as" is a small diagram only if equal places lie side by
    side. Many counters that have nothing to do with each other would multiply there, so those stay apart.
    """
    counters = [each for each in order if isinstance(each, Formula) and each.op.is_window and each.steps > 15]
    if len(counters) > _MOST_INTERLEAVED:
        counters = []
    apart: list[_Unit] = []
    together: list[tuple[int, _Unit]] = []
    for unit in order:
        width = _width(unit) if isinstance(unit, Formula) else 1
        if place := place_of(unit):
            together += [(place.power, unit)] * width
        elif unit in counters:
            together += [(power, unit) for power in range(width)]
        else:
            apart += [unit] * width
    return apart + [unit for _, unit in sorted(together, key=lambda each: -each[0])]


def _width(node: Formula) -> int:
    """Return the number of bits in the node's register."""
    return node.steps if node.op.is_shift else max(node.steps.bit_length(), 1)
