"""What may get a verdict for a check that has none."""

from __future__ import annotations

from pytest_reqsanity.logic.normal.domains import finite_range
from pytest_reqsanity.logic.variables import Variable
from pytest_reqsanity.solve.runtime.errors import OUT_OF_TIME
from pytest_reqsanity.solve.subsets import members
from pytest_reqsanity.specification.model import Entry

from . import registry
from .context import Context
from .remarks import EndlessNumbers, LongBound, MoreTimeMayHelp, StuckOn
from .results import Result

_LONG_BOUND = 100


def remedy_for(context: Context, result: Result, culprits: int) -> str:
    """Return the sentences that name the entries in the way of a verdict, and what may help.

    `culprits` is the subset that the solver was stuck on, if it said. More time is offered only if the
    question has a finite answer.
    """
    subset = context.universal | context.existential
    if registry.checks()[result.kind].entries and result.subject:
        entry = context.spec.entry(result.subject)
        own = context.subset([entry])
        subset = culprits | own if culprits else context.linked_to(entry.constraint, subset)
    else:
        subset = culprits or context.stuck or subset
    entries = [context.entries[number] for number in members(subset)]
    remarks: list[object] = [StuckOn(context.ids(culprits))] if culprits else []
    if endless := {entry.id: numbers for entry in entries if (numbers := _endless_numbers(entry))}:
        names = sorted({each.name for numbers in endless.values() for each in numbers})
        remarks.append(EndlessNumbers(list(endless), names))
    else:
        slowest = max(entries, key=lambda entry: entry.constraint.outline.longest_bound, default=None)
        if culprits and slowest and (steps := slowest.constraint.outline.longest_bound) >= _LONG_BOUND:
            remarks.append(LongBound(slowest.id, steps, context.spec.step))
        if OUT_OF_TIME in result.reason:
            remarks.append(MoreTimeMayHelp())
    return " ".join(map(context.say, remarks))


def _endless_numbers(entry: Entry) -> set[Variable]:
    """Return the numbers that the entry compares across steps, and that have no finite range."""
    return {
        variable
        for node in entry.constraint.outline.nodes
        if node.atom and node.atom.lookback
        for variable in node.atom.variables
        if finite_range(variable) is None
    }
