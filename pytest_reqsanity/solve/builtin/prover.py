"""Deciding a small set of formulas outright: the built-in engine's only source of "unsatisfiable".

It tries its methods in an order that suits the formulas, each for the same time, and remembers which could
not tell. Each method is sound alone, so the first verdict stands:

- The *tableau* is exact on atoms. Where numbers rule its lasso out, it learns lemmas and starts again.
- The *untimed* tableau replaces each long bound by something that follows from it, so it can only refute.
- On a *grid*, it takes numbers as bits. That is exact for ints with limits, and otherwise allows too much.
- A *window* assumes the best of the time around it, so it too can only refute.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from contextlib import suppress
from functools import partial
from typing import TypeAlias

from pytest_reqsanity.logic import formula as nf
from pytest_reqsanity.logic import operators as ops
from pytest_reqsanity.logic.atoms import is_true
from pytest_reqsanity.logic.evaluate import holds
from pytest_reqsanity.logic.formula import Formula
from pytest_reqsanity.logic.trace import Trace
from pytest_reqsanity.logic.variables import variable
from pytest_reqsanity.solve.bounded.window import lookahead, refute
from pytest_reqsanity.solve.grid import Grid
from pytest_reqsanity.solve.runtime.clock import Clock
from pytest_reqsanity.solve.runtime.errors import OutOfTimeError
from pytest_reqsanity.solve.tableau.concretisation import Spurious, concretise
from pytest_reqsanity.solve.tableau.fair_cycle import find_fair_cycle
from pytest_reqsanity.solve.verdicts import Satisfiable, Unknown, Unsatisfiable, Verdict

#: From this many steps on, a bound makes the tableau slower than a window.
_LONG_BOUND = 16
#: `X[n]` needs n state variables in the tableau.
_LONGEST_SHIFT = 2000
_LONGEST_PLAIN_WINDOW = 32
_LARGEST_WINDOW = 4_000_000

#: A name, under which it is remembered if it could not tell; and the method.
_Method: TypeAlias = tuple[object, Callable[[Clock], Verdict]]


class Prover:
    def __init__(self) -> None:
        #: Proved cores, each filed under one of its members.
        self._proved: dict[Formula, list[frozenset[Formula]]] = {}
        self._traces: dict[frozenset[Formula], Trace] = {}
        self._inconclusive: set[tuple[frozenset[Formula], object]] = set()
        #: Each lemma, and the sets that called for it. A long one would only weigh on the others.
        self._lemmas: dict[Formula, set[frozenset[Formula]]] = {}

    def known_core(self, formulas: Collection[Formula]) -> Unsatisfiable | None:
        """An earlier proof about some of these formulas."""
        present = set(formulas)
        for formula in formulas:
            for core in self._proved.get(formula, ()):
                if core <= present:
                    return Unsatisfiable(list(core))
        return None

    def decide(self, formulas: Sequence[Formula], length: int, seconds: float, clock: Clock) -> Verdict:
        """Gives each method `seconds`. No lasso of `length` steps was found."""
        if known := self.known_core(formulas):
            return known
        key = frozenset(formulas)
        if key in self._traces:
            return Satisfiable(self._traces[key])
        formulas = sorted(key, key=lambda formula: formula.digest)
        for name, method in dict(self._methods(formulas, length)).items():
            if (key, name) in self._inconclusive:
                continue
            with suppress(OutOfTimeError):
                verdict = method(clock.slice(seconds))
                match verdict:
                    case Satisfiable(trace):
                        self._traces[key] = trace
                        return verdict
                    case Unsatisfiable(core):
                        self._proved.setdefault(core[0], []).append(frozenset(core))
                        return verdict
                    case Unknown():
                        self._inconclusive.add((key, name))
        return Unknown()

    def _methods(self, formulas: list[Formula], length: int) -> list[_Method]:
        reaches = [lookahead(formula) for formula in formulas]
        size = sum(len(formula.outline.nodes) for formula in formulas)
        recurrent = any(formula.outline.recurrent for formula in formulas)
        if not recurrent:  # the tableau is better at long chains, unless they need arithmetic
            length = min(length, _LONGEST_PLAIN_WINDOW)
        windows: list[_Method] = [
            (steps, partial(refute, formulas, steps))
            for steps in dict.fromkeys(max(length, reach + 2) for reach in (max(reaches), sum(reaches)))
            if steps * size <= _LARGEST_WINDOW
        ]
        exact: _Method = "exact", partial(self._by_tableau, formulas)
        methods = [exact, *windows] if size <= 200 and not recurrent else [*windows, exact]
        if recurrent:
            short = length, partial(refute, formulas, length)
            methods = [short, ("grid", partial(self._on_a_grid, formulas)), *methods]
        if max(reaches) >= _LONG_BOUND:
            return [("untimed", partial(self._without_deadlines, formulas)), *methods]
        return methods

    def _on_a_grid(self, formulas: list[Formula], clock: Clock) -> Verdict:
        grid = Grid(formulas, is_blurred=lambda number: True)
        verdict = self._by_tableau([grid.may(formula) for formula in formulas], clock)
        if isinstance(verdict, Satisfiable):
            trace = grid.with_numbers(
                verdict.trace, {each for formula in formulas for each in formula.variables}
            )
            return Satisfiable(trace) if all(holds(formula, trace) for formula in formulas) else Unknown()
        return Unsatisfiable(formulas) if isinstance(verdict, Unsatisfiable) else verdict

    def _without_deadlines(self, formulas: list[Formula], clock: Clock) -> Verdict:
        weaker = [nf.rewrite(formula, _abstracted) for formula in formulas]
        is_refuted = weaker != formulas and find_fair_cycle(weaker, clock) is None
        return Unsatisfiable(formulas) if is_refuted else Unknown()

    def _by_tableau(self, formulas: list[Formula], clock: Clock) -> Verdict:
        nodes = nf.postorder(formulas)
        if any(n.op.is_shift and n.steps > _LONGEST_SHIFT for n in nodes):
            return Unknown()
        atoms = {node.atom for node in nodes}
        variables = {name: None for formula in formulas for name in formula.variables}
        key = frozenset(formulas)
        while True:
            lemmas = [
                lemma
                for lemma, needed_by in self._lemmas.items()
                if key in needed_by
                or (lookahead(lemma) <= 1 and all(node.atom in atoms for node in lemma.outline.nodes))
            ]
            lasso = find_fair_cycle([*formulas, *lemmas], clock)
            if lasso is None:
                return Unsatisfiable(formulas)
            found = concretise(lasso, variables, clock)
            if not isinstance(found, Spurious):
                return Satisfiable(found) if all(holds(formula, found) for formula in formulas) else Unknown()
            if set(lemmas).issuperset(found.lemmas):
                return Unknown()
            for lemma in found.lemmas:
                self._lemmas.setdefault(lemma, set()).add(key)


def _abstracted(node: Formula) -> Formula:
    """A long bound as a proposition of its own, which its negation shares, with what it plainly implies."""
    if node.steps < _LONG_BOUND:
        return node
    dual = nf.negate(node)
    name = is_true(variable(f"\0{min(node.digest, dual.digest).hex()}"))
    return nf.all_of([name if node.digest < dual.digest else nf.negate(name), _weakened(node)])


def _weakened(node: Formula) -> Formula:
    if node.op in (ops.WITHIN, ops.NEXT):
        return nf.eventually(node.args[0])
    if node.op in (ops.WITHIN_PAST, ops.YESTERDAY):
        return nf.binary(ops.SINCE, nf.TRUE, node.args[0])
    return nf.TRUE if node.op is ops.WEAK_YESTERDAY else nf.stepped(node.op, node.args[0], 2)
