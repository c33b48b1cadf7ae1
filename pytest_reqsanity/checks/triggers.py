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
from .registry import finder_of
from .results import Finding, Result


def check_triggers(context: Context, entry: Entry, scope: int, clock: Clock) -> Result | None:
    """Return the failure for the entry's outermost dead trigger, or None if it has none."""
    kind, finding_type = finder_of("trigger")
    for trigger in entry.triggers:
        lattice = context.lattice(scope, firing(trigger), clock)
        listing = list_minimal_sets([lattice], context.most_findings(), clock)
        if listing.has_verdict:
            words = describe_trigger(entry, trigger)
            dead = [Finding(finding_type, context.ids(subset), *words) for subset in listing.sets]
            return from_listing(context, kind, entry.id, listing, dead)
    return None


def firing(trigger: Trigger) -> Formula:
    """Return the formula that holds on the behaviours in which the trigger happens."""
    return negate(lower(trigger.never_fires))


def setting_off(entry: Entry) -> Formula:
    """Return the formula that holds on the behaviours in which the entry applies.

    Its last trigger includes the others.
    """
    return firing(entry.triggers[-1]) if entry.is_rule and entry.triggers else TRUE


def describe_trigger(entry: Entry, trigger: Trigger) -> tuple[str, str, str]:
    """Return the `part`, the `noun` and the `scope` of a finding about the trigger."""
    part, scope = entry.syntax.describe(trigger, entry.triggers[0])
    return part, trigger.noun, scope
