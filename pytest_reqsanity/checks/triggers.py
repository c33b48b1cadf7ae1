"""Can an entry's trigger happen? Vacuity reports it, and the advice of other checks rests on it."""

from __future__ import annotations

from pytest_reqsanity.logic.formula import Formula, negate
from pytest_reqsanity.logic.lowering import lower
from pytest_reqsanity.logic.printer import format_expr
from pytest_reqsanity.logic.syntax import Expr
from pytest_reqsanity.logic.triggers import Trigger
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


def describe_trigger(entry: Entry, trigger: Trigger) -> tuple[str, str, str]:
    """A finding's `part`, `noun` and `scope`."""
    outermost = entry.triggers[0]
    is_scoped = trigger is not outermost and outermost.noun == "scope"
    return _conditions(trigger), trigger.noun, _conditions(outermost) if is_scoped else ""


def _conditions(trigger: Trigger) -> str:
    first, *others = dict.fromkeys(format_expr(condition) for condition in trigger.conditions)
    return format_expr(Expr("or", trigger.conditions)) if others else first
