"""A short run that sets a requirement off.

It is the start of a behaviour that meets all the universal constraints, so it breaks none of them.
"""

from __future__ import annotations

from dataclasses import replace
from enum import Enum, auto
from typing import NamedTuple

from pytest_reqsanity.checks.checker import Checker
from pytest_reqsanity.checks.examples import first_preferred, plainer, varying
from pytest_reqsanity.checks.triggers import setting_off
from pytest_reqsanity.logic.normal.formula import Formula, all_of, negate
from pytest_reqsanity.logic.normal.lowering import lower
from pytest_reqsanity.logic.traces.trace import Trace
from pytest_reqsanity.runs.judge import Judge
from pytest_reqsanity.runs.steps import RunBuilder
from pytest_reqsanity.solve.verdicts import Witness
from pytest_reqsanity.specification.model import Entry

from .judging import judge_of

MOST_STEPS = 100_000
_LENGTHS_TRIED = 200
_MOST_VARIED = 4


class NoExample(Enum):
    CONFLICT = auto()
    DEAD_TRIGGER = auto()
    #: No start of the behaviour within `MOST_STEPS` shows that the trigger has fired.
    TOO_LONG = auto()


class ExampleRun(NamedTuple):
    trace: Trace
    length: int


def find_example_run(checker: Checker, entry: Entry) -> ExampleRun | NoExample:
    """Return a short run that exercises the entry, or why there is none. Raises UndecidedError."""
    context, clock = checker.context, checker.clock()
    if not context.is_consistent(context.universal, clock):
        return NoExample.CONFLICT
    goal = setting_off(entry)
    answer = context.decide(context.universal, goal, clock)
    if not isinstance(answer, Witness):
        return NoExample.DEAD_TRIGGER

    def find(formula: Formula) -> Trace | None:
        found = context.decide(context.universal, formula, clock.slice(clock.remaining / 4))
        return found.trace if isinstance(found, Witness) else None

    goal, trace = first_preferred(goal, _preferences_for_a_run(entry), find) or (goal, answer.trace)
    trace = plainer(context, trace, goal, clock, entry.lowering.variables)
    length = _shortest_length(checker.shared(judge_of), entry, goal, trace, RunBuilder(checker.spec))
    return NoExample.TOO_LONG if length is None else ExampleRun(trace, length)


def _preferences_for_a_run(entry: Entry) -> list[Formula]:
    """Return what the run should also show, the best first.

    Left alone, a solver holds every signal still, and that tests little.
    """
    if not entry.triggers:
        varied = varying((test for test, _ in entry.constraint.outline.tests), _MOST_VARIED)
        return [all_of(varied), *varied[:1]]
    if entry.syntax.calls:  # Its parts are as typed, with functions that have no formula.
        return []
    antecedents, _, responses, _ = entry.triggers[-1]
    return [all_of(negate(lower(each)) for each in quiet) for quiet in (antecedents + responses, antecedents)]


def _shortest_length(
    judge: Judge, entry: Entry, goal: Formula, trace: Trace, steps: RunBuilder
) -> int | None:
    """Return how many of the trace's steps set the entry off and, where they can, meet its response.

    Return None if they do not set it off.
    """
    variables = judge.variables_of(entry)
    prefix, period = trace.shape(variables)
    reach = sum(node.steps for formula in (entry.constraint, goal) for node in formula.outline.nodes)
    signals = {each.name: trace.signal(each) for each in variables}
    for step in range(min(prefix + 2 * period + reach + 1, MOST_STEPS)):
        steps.add({name: own.at(step) for name, own in signals.items()})
    run = steps.run()
    fired_at = judge.first_firing(entry, run)
    if fired_at is None:
        return None
    changes = run.changes(signals, fired_at, run.length - 1)[:_LENGTHS_TRIED].tolist()
    waits = {0, 1, *(node.steps for node in entry.constraint.outline.nodes), reach}
    # With no trigger, one step would show too little of the entry.
    first = fired_at if entry.triggers else min(prefix + period, run.length - 1)
    ends = sorted(
        {at + wait for at in (first, *changes) for wait in waits if first <= at + wait < run.length}
    )
    for end in ends[:_LENGTHS_TRIED]:
        if judge.judge(replace(run, length=end + 1), [entry]).open_since.get(entry.id, end + 1) > fired_at:
            return end + 1
    return run.length
