"""Deciding a small set of formulas outright: the built-in engine's only source of "unsatisfiable".

It tries its methods in an order that suits the formulas, and remembers which could
not tell. Each method is sound alone, so the first verdict stands:

- The *tableau* is exact on atoms. Where numbers rule its lasso out, it learns lemmas and starts again.
- The *untimed* tableau replaces each long bound by something that follows from it, so it can only refute.
- On a *grid*, it takes numbers as bits. That is exact for ints with limits, and otherwise allows too much.
- *Squaring* takes the tableau's steps in leaps. It gives no trace, so it only refutes.
- A *window* assumes the best of the time around it, so it too can only refute.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from contextlib import suppress
from functools import partial
from typing import NamedTuple

from pytest_reqsanity.logic.normal import formula as nf
from pytest_reqsanity.logic.normal import operators as ops
from pytest_reqsanity.logic.normal.atoms import is_true
from pytest_reqsanity.logic.normal.formula import Formula
from pytest_reqsanity.logic.traces.evaluate import confirms, holds
from pytest_reqsanity.logic.traces.trace import Trace
from pytest_reqsanity.logic.variables import variable
from pytest_reqsanity.solve.bounded.window import lookahead, refute
from pytest_reqsanity.solve.grid import Grid
from pytest_reqsanity.solve.pool import Pool
from pytest_reqsanity.solve.runtime.clock import Clock
from pytest_reqsanity.solve.runtime.errors import OutOfTimeError
from pytest_reqsanity.solve.tableau.concretisation import Spurious, concretise
from pytest_reqsanity.solve.tableau.fair_cycle import find_fair_cycle, has_fair_path
from pytest_reqsanity.solve.verdicts import MethodVerdict, Satisfiable, Unknown, Unsatisfiable

#: From this many steps on, a bound makes the tableau slower than a window.
_LONG_BOUND = 16
#: From this many steps on, squaring is quicker than taking each step.
_VERY_LONG_BOUND = 2000
#: `X[n]` needs n state variables in the tableau.
_LONGEST_SHIFT = 2000
#: The most steps that a window takes from the search's length: without previous values, and before the grid.
_LONGEST_PLAIN_WINDOW = 32
_LONGEST_FIRST_WINDOW = 16
#: Steps times formula nodes: at most, and that can be written down in a second.
_LARGEST_WINDOW, _WINDOW_PER_SECOND = 4_000_000, 400_000
#: Between more counters and numbers than these, squaring is far slower than taking each step.
_MOST_SQUARED = 2


class _Method(NamedTuple):
    """One way to decide a set of formulas, ready to run."""

    #: Under this it is remembered if it could not tell.
    name: object
    run: Callable[[Clock], MethodVerdict]
    #: How many turns' time it gets.
    weight: int = 1


class Prover:
    """Decides small sets of formulas, and remembers its cores, traces and lemmas for later sets.

    What it remembers rests on the formulas alone, and on no question or pin.
    """

    def __init__(self, pool: Pool) -> None:
        self._pool = pool
        #: Proved cores, each filed under one of its members.
        self._proved: dict[Formula, list[frozenset[Formula]]] = {}
        self._traces: dict[frozenset[Formula], Trace] = {}
        self._inconclusive: set[tuple[frozenset[Formula], object]] = set()
        #: Each lemma, and the sets that called for it. A long one would only weigh on the others.
        self._lemmas: dict[Formula, set[frozenset[Formula]]] = {}

    def known_core(self, formulas: Collection[Formula]) -> Unsatisfiable | None:
        """Return an earlier proof about some of these formulas, or None if there is none."""
        present = set(formulas)
        for formula in formulas:
            for core in self._proved.get(formula, ()):
                if core <= present:
                    return Unsatisfiable(list(core))
        return None

    def decide(self, formulas: Sequence[Formula], length: int, seconds: float, clock: Clock) -> MethodVerdict:
        """Return the first verdict that a method reaches on the formulas together, or `Unknown`.

        Each method gets `seconds`, times its weight. `length` is how far the lasso search has come, which
        sizes the windows.
        """
        if known := self.known_core(formulas):
            return known
        key = frozenset(formulas)
        if key in self._traces:
            return Satisfiable(self._traces[key])
        formulas = sorted(key, key=lambda formula: formula.digest)
        # Invariant: no method so far has a verdict. One that could not tell is never run on this set again,
        # and one that ran out of time is, at the next call.
        for name, method, weight in self._methods(formulas, length, seconds):
            if (key, name) in self._inconclusive:
                continue
            with suppress(OutOfTimeError):
                verdict = method(clock.slice(weight * seconds))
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

    def _methods(self, formulas: list[Formula], length: int, seconds: float) -> list[_Method]:
        """Return the methods that suit the formulas and the time, the most promising first."""
        reaches = [lookahead(formula) for formula in formulas]
        size = sum(len(formula.outline.nodes) for formula in formulas)
        recurrent = any(formula.outline.recurrent for formula in formulas)
        if not recurrent:  # the tableau is better at long chains, unless they need arithmetic
            length = min(length, _LONGEST_PLAIN_WINDOW)

        def window(steps: int) -> _Method:
            return _Method(steps, partial(refute, formulas, steps))

        windows = [
            window(steps)
            for steps in dict.fromkeys(max(length, reach + 2) for reach in (max(reaches), sum(reaches)))
            if steps * size <= min(_LARGEST_WINDOW, _WINDOW_PER_SECOND * seconds)
        ]
        exact = _Method("exact", partial(self._by_tableau, formulas), 1 if recurrent else 2)
        squared = _Method("squared", partial(self._by_squaring, formulas), 4)
        if recurrent:
            on_a_grid = _Method("grid", partial(self._on_a_grid, formulas), 4)
            methods = [window(min(length, _LONGEST_FIRST_WINDOW)), squared, on_a_grid, *windows, exact]
        elif max(reaches) >= _LONG_BOUND:
            methods = [*([squared] if max(reaches) >= _VERY_LONG_BOUND else []), *windows, exact]
        else:
            # The tableau settles a few small formulas at once, but its cost grows faster than a window's.
            methods = [exact, *windows] if size <= 200 else [*windows, exact]
        if max(reaches) >= _LONG_BOUND:
            methods.insert(0, _Method("untimed", partial(self._without_deadlines, formulas)))
        return methods

    def _on_a_grid(self, formulas: list[Formula], clock: Clock) -> MethodVerdict:
        """Decide the formulas by the tableau, with numbers as the bits of a blurred grid.

        The grid allows too much, so a trace counts only if the evaluator confirms it.
        """
        grid = Grid(formulas, is_blurred=lambda number: True)
        verdict = self._by_tableau([grid.may(formula) for formula in formulas], clock)
        if not isinstance(verdict, Satisfiable):
            return Unsatisfiable(formulas) if isinstance(verdict, Unsatisfiable) else verdict
        found = grid.with_numbers(verdict.trace, {each for formula in formulas for each in formula.variables})
        # A clock runs off the grid, but it may run just as it does on the base trace.
        clocks = {number: self._pool.base.trace.signal(number) for number in grid.axes}
        for trace in (found, Trace({**found.signals, **clocks})):
            if all(confirms(formula, trace) for formula in formulas):
                return Satisfiable(trace)
        return Unknown()

    def _by_squaring(self, formulas: list[Formula], clock: Clock) -> MethodVerdict:
        """Refute formulas that have one or two counts, one very long, by squaring; or return `Unknown`."""
        grid = Grid(formulas, is_blurred=lambda number: True)
        timed = [node for node in nf.postorder(formulas) if node.steps >= _LONG_BOUND]
        counts = [*(node.steps for node in timed), *(axis.high - axis.low for axis in grid.axes.values())]
        if (
            len(counts) > _MOST_SQUARED
            or max(counts, default=0) < _VERY_LONG_BOUND
            or any(node.op.is_shift for node in timed)
        ):
            return Unknown()
        return Unknown() if has_fair_path(list(map(grid.may, formulas)), clock) else Unsatisfiable(formulas)

    def _without_deadlines(self, formulas: list[Formula], clock: Clock) -> MethodVerdict:
        """Refute the formulas with their long bounds as opaque propositions, or return `Unknown`."""
        weaker = [nf.rewrite(formula, _abstracted) for formula in formulas]
        is_refuted = weaker != formulas and find_fair_cycle(weaker, clock) is None
        return Unsatisfiable(formulas) if is_refuted else Unknown()

    def _by_tableau(self, formulas: list[Formula], clock: Clock) -> MethodVerdict:
        """Decide the formulas by the tableau, learning lemmas for as long as numbers rule its lassos out."""
        nodes = nf.postorder(formulas)
        if any(n.op.is_shift and n.steps > _LONGEST_SHIFT for n in nodes):
            return Unknown()
        atoms = {node.atom for node in nodes}
        variables = {name: None for formula in formulas for name in formula.variables}
        key, recurrent = frozenset(formulas), any(formula.outline.recurrent for formula in formulas)
        # Invariant: each lemma holds in every behaviour, so a refutation with them is one of the formulas.
        # Each round adds a new lemma. With previous values there may be no last one, and the clock ends the
        # loop.
        while True:
            lemmas = [
                lemma
                for lemma, needed_by in self._lemmas.items()
                if key in needed_by
                or (lookahead(lemma) <= 1 and all(node.atom in atoms for node in lemma.outline.nodes))
            ]
            # With previous values a cycle is often spurious, so it earns no extra time.
            lasso = find_fair_cycle(
                [*formulas, *lemmas], clock.slice(clock.remaining) if recurrent else clock
            )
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
    """Return a long bound as a proposition, which its negation shares, with what the bound plainly implies.

    Return any other node as it is.
    """
    if node.steps < _LONG_BOUND:
        return node
    dual = nf.negate(node)
    name = is_true(variable(f"\0{min(node.digest, dual.digest).hex()}"))
    return nf.all_of([name if node.digest < dual.digest else nf.negate(name), _weakened(node)])


def _weakened(node: Formula) -> Formula:
    """Return a formula without the node's long bound, which follows from the node."""
    if node.op in (ops.WITHIN, ops.NEXT):
        return nf.eventually(node.args[0])
    if node.op in (ops.WITHIN_PAST, ops.YESTERDAY):
        return nf.binary(ops.SINCE, nf.TRUE, node.args[0])
    return nf.TRUE if node.op is ops.WEAK_YESTERDAY else nf.stepped(node.op, node.args[0], 2)
