"""Behaviours to show to people."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from typing import TypeVar

from pytest_reqsanity.logic.normal.formula import TRUE, Formula, all_of, eventually, negate
from pytest_reqsanity.logic.traces.signals import joint_shape
from pytest_reqsanity.logic.traces.trace import Trace
from pytest_reqsanity.logic.values import format_value
from pytest_reqsanity.logic.variables import Variable, format_number
from pytest_reqsanity.solve.runtime.clock import Clock
from pytest_reqsanity.solve.runtime.errors import UndecidedError
from pytest_reqsanity.solve.subsets import members
from pytest_reqsanity.solve.verdicts import Witness
from pytest_reqsanity.specification.model import Entry

from .context import Context
from .results import StepTable
from .triggers import firing

#: Nobody reads a larger table, and loops of unrelated lengths can make one of any size.
_MOST_STEPS = 100_000
_MOST_ENTRIES_TIDIED = 60
_TIDYING_SECONDS = 1.0
_Found = TypeVar("_Found")


def find_example(context: Context, entry: Entry | None, clock: Clock, folded: bool) -> StepTable | None:
    """Return a behaviour that satisfies the universal constraints, and in which `entry` applies.

    Unless it is `folded` or very long, it has every step.
    """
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
    answer = context.decide(scope, goal, clock)
    return step_table_of(answer.trace, variables, folded) if isinstance(answer, Witness) else None


def first_preferred(
    goal: Formula, preferences: Iterable[Formula], find: Callable[[Formula], _Found | None]
) -> tuple[Formula, _Found] | None:
    """Return the goal joined with the first preference that `find` can meet too, and what it found for that.

    Left alone, a solver holds every signal still, which shows neither a bound nor a cause. A preference is a
    soft constraint that asks for more to happen. One that stays undecided is passed over.
    """
    for preference in preferences:
        with suppress(UndecidedError):
            if found := find(preferred := all_of([goal, preference])):
                return preferred, found
    return None


def varying(tests: Iterable[Formula], most: int) -> list[Formula]:
    """Return a preference for each of the first `most` tests: that it holds at times, and fails at times."""
    return [all_of([eventually(test), eventually(negate(test))]) for test in islice(tests, most)]


def plainer(
    context: Context, trace: Trace, goal: Formula, clock: Clock, also: Iterable[Variable] = ()
) -> Trace:
    """Return a witness for the goal, with no needless steps in what bears on it or on `also`, if that is
    little.
    """
    from pytest_reqsanity.logic.traces.tidying import tidied

    own = [*goal.variables, *also]
    linked = context.oracle.pool.linked_to(own, context.universal)
    if linked.bit_count() > _MOST_ENTRIES_TIDIED:
        return trace
    whole = all_of([goal, *(context.entries[number].constraint for number in members(linked))])
    variables = list(dict.fromkeys([*own, *whole.variables]))
    tidy = tidied(trace, variables, whole, clock.slice(_TIDYING_SECONDS).is_running)
    return Trace({each: tidy.signal(each) for each in variables}, trace)


def step_table_of(trace: Trace, variables: Iterable[Variable], folded: bool) -> StepTable | None:
    """Return a table of these variables in the trace, or None if it would be too long.

    If it is `folded` or very long, it has only the steps round each change.
    """
    signals = {each.name: trace.signal(each) for each in sorted(variables, key=lambda each: each.name)}
    prefix, period = joint_shape(signals.values())
    length = prefix + period
    steps: Sequence[int] = range(length)
    if folded or length > _MOST_STEPS:
        bends = {prefix, length}.union(
            *(islice(own.bends(length), _MOST_STEPS + 1) for own in set(signals.values()))
        )
        steps = sorted({step for bend in bends for step in (bend - 1, bend, bend + 1) if 0 <= step < length})
    if len(steps) > _MOST_STEPS:
        return None
    return StepTable(
        tuple((name, tuple(format_value(own.at(step)) for step in steps)) for name, own in signals.items()),
        prefix,
        tuple(
            (name, format_number(own.drift * (period // own.period)))
            for name, own in signals.items()
            if own.drift
        ),
        tuple(steps) if len(steps) < length else (),
    )


def in_order(table: StepTable, variables: Iterable[Variable]) -> StepTable:
    rows = dict(table.rows)
    return replace(table, rows=tuple((each.name, rows[each.name]) for each in variables))
