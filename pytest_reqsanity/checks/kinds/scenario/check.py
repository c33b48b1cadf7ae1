"""Is a scenario the start of some behaviour that meets the universal constraints?

It is judged with all that could follow: steps that break nothing yet are ruled out if they cannot go on.
"""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from itertools import accumulate

from pytest_reqsanity.checks.checker import Checker
from pytest_reqsanity.checks.context import Context
from pytest_reqsanity.checks.examples import in_order, plainer, step_table_of
from pytest_reqsanity.checks.lattice import list_minimal_sets
from pytest_reqsanity.checks.outcomes import from_listing, skipped_as_inconsistent
from pytest_reqsanity.checks.results import Finding, Result, StepTable
from pytest_reqsanity.logic.normal.lowering import Lowering
from pytest_reqsanity.logic.traces.trace import Trace
from pytest_reqsanity.solve.runtime.clock import Clock
from pytest_reqsanity.solve.verdicts import Core
from pytest_reqsanity.specification.model import LENGTH_KEY, Scenario

from .remarks import ManyRows, SelfContradictory

#: Stands for a value that a step leaves free.
_FREE = "(any)"
#: A behaviour takes in further signals only up to so many, so that its table stays readable.
_MOST_VARIABLES = 16
#: From about here on, the rows are what makes the question hard.
_MANY_ROWS = 50


def run(checker: Checker, subject: str) -> Result:
    """Return whether the scenario with the id `subject` is allowed or rejected as it expects, as a result."""
    scenario = checker.spec.scenarios[subject]
    solving = partial(_check, scenario=scenario)
    result = checker.solve_subject_unless_known("scenario", subject, solving, scenario.expect, scenario.steps)
    if result.outcome == "undecided" and len(scenario.steps) > _MANY_ROWS:
        result = replace(result, remedy=checker.say(ManyRows(len(scenario.steps))))
    return replace(result, scenario=_table(scenario), notes=(scenario.text,) if scenario.text else ())


def _check(context: Context, clock: Clock, scenario: Scenario) -> Result:
    """Return a result that passes if the entries allow the scenario, or reject it, as it expects."""
    lowering = scenario.lower()
    goal, name = lowering.formula, scenario.id
    if not context.is_consistent(context.universal, clock):
        return skipped_as_inconsistent(context, "scenario", name)
    answer = context.decide(context.universal, goal, clock)
    if not isinstance(answer, Core):
        if scenario.expect == "allowed":
            return Result("scenario", name, "passed")
        behaviour = _behaviour(context, lowering, answer.trace, clock)
        return Result("scenario", name, "failed", findings=(Finding("allowed", trace=behaviour),))
    if context.rules_out(0, goal, clock):  # As a rejected one it would pass, and show nothing of the entries.
        return Result("scenario", name, "failed", reason=context.say(SelfContradictory(name)))
    if scenario.expect == "rejected":
        return Result("scenario", name, "passed")
    listing = list_minimal_sets(
        [context.lattice(context.universal, goal, clock)], context.most_findings(), clock
    )
    findings = [Finding("ruled-out", context.ids(subset)) for subset in listing.sets]
    return from_listing(context, "scenario", name, listing, findings)


def _behaviour(context: Context, scenario: Lowering, trace: Trace, clock: Clock) -> StepTable | None:
    """Return a table of a behaviour that starts with the scenario.

    It has all the variables that bear on the scenario; or, if those are many, the nearest.
    """
    goal, shown = scenario.formula, dict.fromkeys(scenario.variables)
    for layer in context.oracle.pool.layers(goal.variables, context.universal):
        near = {each: None for number in layer for each in context.entries[number].constraint.variables}
        if len(shown | near) > _MOST_VARIABLES:
            break
        shown |= near
    table = step_table_of(plainer(context, trace, goal, clock), shown, folded=False)
    return table and in_order(table, shown)


def _table(scenario: Scenario) -> StepTable:
    """Return the scenario as typed, in a table with the first, second and last step of each of its rows."""
    names = dict.fromkeys(name for step in scenario.steps for name in step if name != LENGTH_KEY)
    points = {
        at: step
        for step, length, end in zip(
            scenario.steps, scenario.lengths, accumulate(scenario.lengths), strict=True
        )
        for at in (end - length, min(end - length + 1, end - 1), end - 1)
    }
    rows = tuple((name, tuple(step.get(name, _FREE) for step in points.values())) for name in names)
    return StepTable(rows, None, steps=tuple(points))
