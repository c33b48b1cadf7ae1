"""What may get a verdict for a check that has none."""

from __future__ import annotations

from pytest_reqsanity.logic.domains import finite_range
from pytest_reqsanity.logic.variables import Variable
from pytest_reqsanity.solve.runtime.errors import OUT_OF_TIME
from pytest_reqsanity.solve.subsets import members
from pytest_reqsanity.specification.model import Entry

from . import registry
from .context import Context
from .remarks import EndlessNumbers, MoreTimeMayHelp
from .results import Result


def remedy_for(context: Context, result: Result) -> str:
    """More time is offered only if time ran out, on a question that has a finite answer."""
    subset = context.universal | context.existential
    # Without a base, what is stuck is the whole.
    if context.has_base and registry.checks()[result.kind].entries and result.subject:
        entry = context.spec.entry(result.subject)
        subset = context.linked_to(entry.constraint, subset)
    endless = {
        entry.id: numbers
        for entry in (context.entries[number] for number in members(subset))
        if (numbers := _endless_numbers(entry))
    }
    if endless:
        names = sorted({each.name for numbers in endless.values() for each in numbers})
        return context.say(EndlessNumbers(list(endless), names))
    return context.say(MoreTimeMayHelp()) if OUT_OF_TIME in result.reason else ""


def _endless_numbers(entry: Entry) -> set[Variable]:
    """Those that the entry compares across steps, and that have no finite range."""
    return {
        variable
        for node in entry.constraint.outline.nodes
        if node.atom and any(summand.delay for summand in node.atom.summands)
        for variable in node.atom.variables
        if finite_range(variable) is None
    }
