"""Can an entry's trigger happen? Vacuity reports it, and the advice of other checks rests on it."""

from __future__ import annotations

from pytest_reqsanity.logic.normal.formula import TRUE, Formula, negate
from pytest_reqsanity.logic.normal.lowering import lower
from pytest_reqsanity.logic.rules import Trigger
from pytest_reqsanity.solve.runtime.clock import Clock
from pytest_reqsanity.specification.model import Entry

from .context import Context
from .lattice import list_minimal_sets
from .outcomes import from_listing
from .results import Finding, Result


def check_triggers(context: Context, entry: Entry, scope: int, clock: Clock) -> Result | None:
    """The failure for the entry's outermost dead trigger, if it has one."""
    for trigger in entry.triggers:
        lattice = context.lattice(scope, firing(trigger), clock)
        listing = list_minimal_sets([lattice], context.most_findings(), clock)
        if listing.has_verdict:
            words = describe_trigger(entry, trigger)
            dead = [Finding("dead-trigger", context.ids(subset), *words) for subset in listing.sets]
            return from_listing(context, "vacuity", entry.id, listing, dead)
    return None


def firing(trigger: Trigger) -> Formula:
    """Holds on the behaviours in which the trigger happens."""
    return negate(lower(trigger.never_fires))


def setting_off(entry: Entry) -> Formula:
    """Holds where the entry applies. Its last trigger includes the others."""
    return firing(entry.triggers[-1]) if entry.is_rule and entry.triggers else TRUE


def describe_trigger(entry: Entry, trigger: Trigger) -> tuple[str, str, str]:
    """A finding's `part`, `noun` and `scope`."""
    part, scope = entry.syntax.describe(trigger, entry.triggers[0])
    return part, trigger.noun, scope
