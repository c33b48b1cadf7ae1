"""Formulas for Spot. This is the one module that imports it.

Spot cannot be interrupted, so call it only in a child process. It never sees a name of the user's:
it would read `FAULT` as `F(AULT)`.
"""

from __future__ import annotations

from collections.abc import Iterable
from importlib.util import find_spec
from itertools import combinations, pairwise
from typing import Any

from pytest_reqsanity.logic.normal import formula as nf
from pytest_reqsanity.logic.normal import operators as ops
from pytest_reqsanity.logic.normal.domains import Link, link_between, tightness
from pytest_reqsanity.logic.normal.formula import Atom, Formula
from pytest_reqsanity.logic.variables import Variable
from pytest_reqsanity.solve.runtime.errors import UndecidedError

#: Spot has no counters, so each step of a bound becomes a nested operator.
LONGEST_BOUND = 254
HOW_TO_INSTALL = (
    "install this package's `spot` extra (Linux on x86-64), or `spot` from conda-forge; "
    "the `spot` package on PyPI is unrelated"
)


def spot_is_installed() -> bool:
    """Return whether a module named `spot` can be found, without importing it."""
    try:
        return find_spec("spot") is not None
    except (ImportError, ValueError):
        return False


def import_spot() -> Any:
    """Return the `spot` module. Raise UndecidedError if it is missing, or is another package."""
    try:
        import spot
    except ImportError:
        raise UndecidedError(f"Spot is not installed: {HOW_TO_INSTALL}") from None
    if not hasattr(spot, "translate"):
        raise UndecidedError(f"the installed `spot` is not the automata library: {HOW_TO_INSTALL}")
    return spot


class Translation:
    """Turns formulas into Spot's, over propositions a0, a1, ... for atoms and m0, m1, ... for memory.

    Spot has no past operators. A memory proposition holds what a formula was one step ago.
    """

    def __init__(self) -> None:
        self.spot = import_spot()
        self.atoms: dict[Atom, str] = {}
        #: Each memory's name, and the formulas that define them all.
        self.memories: list[str] = []
        self.definitions: list[Any] = []
        self._done: dict[Formula, Any] = {}
        self._remembered: dict[tuple[Any, bool], Any] = {}

    def formula(self, formula: Formula) -> Any:
        """Return the formula as Spot's. The definitions of its memories are added to `definitions`."""
        for node in nf.postorder([formula], skip=self._done.__contains__):
            if node.steps > LONGEST_BOUND:
                raise UndecidedError(f"Spot cannot take a bound of more than {LONGEST_BOUND} steps")
            self._done[node] = self._node(node, [self._done[arg] for arg in node.args])
        return self._done[formula]

    def type_rules(self) -> list[Any]:
        """Return what the types say at each step, of the atoms so far that test one variable."""
        make = self.spot.formula
        tests: dict[Variable, list[Any]] = {}
        for atom in sorted(self.atoms, key=tightness):
            if not atom.summands:
                tests.setdefault(atom.variable, []).append(make.ap(self.atoms[atom]))
        rules = []
        for variable, own in tests.items():
            link = link_between(variable, own)
            if link is Link.CHAIN:
                rules += [make.Implies(tighter, looser) for tighter, looser in pairwise(own)]
            if link in (Link.AT_MOST_ONE, Link.EXACTLY_ONE):
                rules += [make.Not(make.And(list(pair))) for pair in combinations(own, 2)]
            if link is Link.EXACTLY_ONE:
                rules.append(make.Or(own))
        return rules

    def conjunction(self, formulas: Iterable[Formula]) -> Any:
        """Return the formulas together, with their memories' definitions and their types' rules."""
        make = self.spot.formula
        parts = [self.formula(formula) for formula in formulas]
        return make.And([*parts, *self.definitions, make.G(make.And(self.type_rules()))])

    def without_memories(self, automaton: Any) -> Any:
        """Return the automaton with the memory propositions quantified away."""
        remover = self.spot.remove_ap()
        for name in self.memories:
            remover.add_ap(name)
        return remover.strip(automaton)

    def _node(self, node: Formula, args: list[Any]) -> Any:
        """Return one node as Spot's formula, given those of its operands."""
        make, op = self.spot.formula, node.op
        if node.atom is not None:
            test = make.ap(self.atoms.setdefault(node.atom, f"a{len(self.atoms)}"))
            return test if op is ops.ATOM else make.Not(test)
        if op in (ops.AND, ops.TRUE):
            return make.And(args)
        if op in (ops.OR, ops.FALSE):
            return make.Or(args)
        plain = {ops.ALWAYS: make.G, ops.EVENTUALLY: make.F, ops.UNTIL: make.U, ops.RELEASE: make.R}
        if op in plain:
            return plain[op](*args)
        join, other = (make.Or, make.And) if op.is_existential else (make.And, make.Or)
        if op in (ops.SINCE, ops.TRIGGERED):
            memory = self._new_memory()
            result = join([args[1], other([args[0], memory])])
            self._define(memory, result, initially=not op.is_existential)
            return result
        result = args[0]
        for _ in range(node.steps):
            result = self._previous(result, not op.is_existential) if op.is_past else make.X(result)
            if op.is_window:
                result = join([args[0], result])
        return result

    def _previous(self, body: Any, initially: bool) -> Any:
        """Return the memory that holds what `body` was a step ago, and `initially` at the first."""
        if (body, initially) not in self._remembered:
            memory = self._remembered[body, initially] = self._new_memory()
            self._define(memory, body, initially)
        return self._remembered[body, initially]

    def _new_memory(self) -> Any:
        self.memories.append(f"m{len(self.memories)}")
        return self.spot.formula.ap(self.memories[-1])

    def _define(self, memory: Any, body: Any, initially: bool) -> None:
        """Add the formulas that make `memory` hold what `body` was a step ago."""
        make = self.spot.formula
        self.definitions += [
            memory if initially else make.Not(memory),
            make.G(make.Equiv(make.X(memory), body)),
        ]
