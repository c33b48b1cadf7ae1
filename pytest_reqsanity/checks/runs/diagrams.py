"""The part of a run that shows a violation: from shortly before its trigger, up to the breach."""

from __future__ import annotations

from pytest_reqsanity.checks.results import StepTable
from pytest_reqsanity.logic.syntax.durations import Duration
from pytest_reqsanity.logic.values import format_value
from pytest_reqsanity.logic.variables import format_number
from pytest_reqsanity.runs.judge import Breach
from pytest_reqsanity.runs.run import Run

#: So many steps lead up to the trigger, unless the entry looks further back.
_STEPS_BEFORE = 2
#: Of more changes than the most, only so many of the first and of the last are kept.
_MOST_CHANGES, _FIRST_CHANGES, _LAST_CHANGES = 18, 6, 10


def diagram_of(run: Run, breach: Breach, step: Duration | None) -> StepTable:
    """Return a table of the entry's signals round the breach, with the trigger and the breach marked.

    It has only the steps at and beside a change. `step` is the specification's.
    """
    since, last = breach.occasion.step, breach.step
    first = max(since - max(breach.lookback + 1, _STEPS_BEFORE), 0)
    changes = run.changes(breach.names, first, last)
    if len(changes) > _MOST_CHANGES:  # The trigger matters more than what led up to it.
        first = max(since - _STEPS_BEFORE, 0)
        changes = changes[changes > first]
    omitted = range(0)
    if len(changes) > _MOST_CHANGES:
        omitted = range(changes[_FIRST_CHANGES - 1] + 1, changes[-_LAST_CHANGES])
        changes = changes[(changes < omitted.start) | (changes >= omitted.stop)]
    near = {at for bend in (first, since, last, *changes.tolist()) for at in (bend - 1, bend, bend + 1)}
    steps = sorted(at for at in near if first <= at <= last and at not in omitted)
    rows = [
        (name, tuple(format_value(run.columns[name].value(run.row_at(at))) for at in steps))
        for name in breach.names
    ]
    origin = Duration(run.origin, "s").in_unit(step.unit).amount if step else 0
    return StepTable(
        tuple(rows),
        None,
        steps=tuple(steps),
        omitted=(omitted[0], omitted[-1]) if omitted else (),
        origin=format_number(origin) if origin else "",
        marked=(since, last),
    )
