"""From the truth of atoms to values, or to the arithmetic facts that rule those truths out.

The tableau takes a comparison of several values for a free atom, so its lasso may be spurious. This is the
refining step of Clarke, Grumberg, Jha, Lu and Veith, "Counterexample-Guided Abstraction Refinement": Z3
looks for numbers, and a minimal clash among the comparisons becomes a lemma.

A lemma rests on arithmetic and the types alone, and on no formula or particular time. So it holds at every
step of every behaviour, and adding it to any set of formulas loses none.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

from pytest_reqsanity.logic.normal import formula as nf
from pytest_reqsanity.logic.normal import operators as ops
from pytest_reqsanity.logic.normal.domains import resting_value, value_with
from pytest_reqsanity.logic.normal.formula import Atom, Formula
from pytest_reqsanity.logic.traces.signals import Signal, signal
from pytest_reqsanity.logic.traces.trace import Trace
from pytest_reqsanity.logic.variables import Value, Variable
from pytest_reqsanity.solve.components import components
from pytest_reqsanity.solve.native.sat import minimised
from pytest_reqsanity.solve.native.smt import SmtSolver
from pytest_reqsanity.solve.one_step import ArithmeticClash, numbers_for
from pytest_reqsanity.solve.runtime.clock import Clock

from .fair_cycle import AtomLasso

_LEMMAS_AT_ONCE = 16


class Spurious(NamedTuple):
    """No numbers give the lasso's truths."""

    #: These hold in every behaviour, and exclude the lasso.
    lemmas: list[Formula]


def concretise(lasso: AtomLasso, variables: Iterable[Variable], clock: Clock) -> Trace | Spurious:
    """Return a trace of the variables with the lasso's truths, or lemmas that rule the lasso out.

    With previous values the numbers may not repeat when the atoms do, so the trace needs confirming.
    """
    atoms = {atom: None for step in lasso.steps for atom in step}
    related = {variable for atom in atoms if atom.summands for variable in atom.variables}
    signals: dict[Variable, Signal] = {}
    if related:
        solved = _solve_numbers(lasso, related, clock)
        if isinstance(solved, Spurious):
            return solved
        signals = solved
    tests: dict[Variable, list[Atom]] = {variable: [] for variable in variables if variable not in related}
    for atom in atoms:
        if atom.variable in tests:
            tests[atom.variable].append(atom)
    for variable, own in tests.items():
        outcomes = [{atom: step[atom] for atom in own if atom in step} for step in lasso.steps]
        signals[variable] = signal([value_with(variable, each) for each in outcomes], lasso.loop_start)
    return Trace(signals)


def _solve_numbers(
    lasso: AtomLasso, related: set[Variable], clock: Clock
) -> dict[Variable, Signal] | Spurious:
    """Return signals for the numbers that are compared with others, or the lemmas that forbid any.

    With previous values, they must fit three turns of the loop.
    """
    if not any(atom.lookback for step in lasso.steps for atom in step):
        return _step_by_step(lasso, related, clock)
    steps = lasso.steps + lasso.steps[lasso.loop_start :] * 2
    solver = SmtSolver()
    claims: dict[int, tuple[int, Formula]] = {}
    for time, step in enumerate(steps):
        for atom, truth in step.items():
            if atom.variable in related:
                # Steps before the first are left free, which makes a refutation valid at any time.
                literal = solver.test(atom, [time - each.delay for each in atom.terms])
                denial = nf.negate(nf.literal(atom)) if truth else nf.literal(atom)
                claims[literal if truth else -literal] = time, denial
    if solver.solve(list(claims), clock):
        return {
            name: signal(solver.numbers(name, range(len(lasso.steps))), lasso.loop_start) for name in related
        }
    # Each step that a lemma spans costs the tableau state variables, so the shortest come first.
    span = 1
    # Invariant: the claims clash, but not within half of `span` steps. The span comes to cover them all.
    while not (lemmas := _lemmas(solver, claims, span, clock)):
        span *= 2
    return Spurious(lemmas)


def _step_by_step(
    lasso: AtomLasso, related: set[Variable], clock: Clock
) -> dict[Variable, Signal] | Spurious:
    """Return signals for the `related` numbers, or the lemmas that forbid any.

    No atom of the lasso may read an earlier step, since each step is solved by itself.
    """
    columns: dict[Variable, list[Value]] = {number: [] for number in related}
    lemmas: dict[Formula, None] = {}
    for step in lasso.steps:
        tests = [(nf.literal(atom), truth) for atom, truth in step.items() if atom.variable in related]
        literals = [test if truth else nf.negate(test) for test, truth in tests]
        values: dict[Variable, Value] = {}
        for linked in components(literals, lambda literal: literal.variables):
            if isinstance(found := numbers_for(linked, clock), ArithmeticClash):
                lemmas[nf.always(nf.negate(nf.all_of(found.literals)))] = None
            else:
                values.update(found)
        for number, column in columns.items():
            column.append(values.get(number, resting_value(number)))
    if lemmas:
        return Spurious(list(lemmas))
    return {number: signal(column, lasso.loop_start) for number, column in columns.items()}


def _lemmas(
    solver: SmtSolver, claims: dict[int, tuple[int, Formula]], span: int, clock: Clock
) -> list[Formula]:
    """Return lemmas against claims that clash within `span` steps.

    `claims` has each one's time and its denial, under its literal.
    """
    lemmas: dict[Formula, None] = {}
    for start in range(max(max(time for time, _ in claims.values()) - span + 2, 1)):
        nearby = [literal for literal, (time, _) in claims.items() if start <= time < start + span]
        while len(lemmas) < _LEMMAS_AT_ONCE and not solver.solve(nearby, clock):
            core = minimised(solver, solver.core(), clock)
            first = min(claims[literal][0] for literal in core)
            denials = [nf.stepped(ops.NEXT, claims[each][1], claims[each][0] - first) for each in core]
            lemmas[nf.always(nf.any_of(denials))] = None
            nearby.remove(core[0])
    return list(lemmas)
