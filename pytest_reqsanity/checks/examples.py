"""Behaviours to show to people."""

from __future__ import annotations

from collections.abc import Iterable

from pytest_reqsanity.logic.formula import TRUE
from pytest_reqsanity.logic.trace import Trace
from pytest_reqsanity.logic.variables import Value, Variable, format_number
from pytest_reqsanity.solve.runtime.clock import Clock
from pytest_reqsanity.solve.verdicts import Witness
from pytest_reqsanity.specification.model import Entry

from .context import Context
from .results import StepTable
from .triggers import firing

#: Nobody reads a longer table, and loops of unrelated lengths can make one of any size.
_MOST_STEPS = 100_000


def find_example(context: Context, entry: Entry | None, clock: Clock) -> StepTable | None:
    """A behaviour that satisfies the universal constraints, and in which `entry` applies."""
    scope = context.scope_for(entry, context.universal, clock) if entry else context.universal
    if not context.is_consistent(scope, clock):
        return None
    goal, variables = TRUE, tuple(context.spec.variables.values())
    if entry is not None:
        variables = entry.constraint.variables
        if not entry.is_universal:
            goal = entry.constraint
        elif entry.triggers:
            goal = firing(entry.triggers[-1])
    answer = context.oracle.decide(scope, goal, clock)
    if not isinstance(answer, Witness) or sum(answer.trace.shape(variables)) > _MOST_STEPS:
        return None
    return step_table(answer.trace, variables)


def step_table(trace: Trace, variables: Iterable[Variable]) -> StepTable:
    ordered = sorted(variables, key=lambda variable: variable.name)
    prefix, period = trace.shape(ordered)
    rows = [
        (
            variable.name,
            tuple(format_value(trace.signal(variable).at(step)) for step in range(prefix + period)),
        )
        for variable in ordered
    ]
    return StepTable(tuple(rows), prefix)


def format_value(value: Value) -> str:
    if isinstance(value, bool):
        return "true" if value else "false"
    return value if isinstance(value, str) else format_number(value)
