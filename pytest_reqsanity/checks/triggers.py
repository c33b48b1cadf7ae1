"""Can an entry's trigger happen? Vacuity reports it, and the advice of other checks rests on it."""

from __future__ import annotations

from pytest_reqsanity.logic.normal.formula import TRUE, Formula, negate
from pytest_reqsanity.logic.normal.lowering import lower
from pytest_reqsanity.logic.rules import Trigger
from pytest_reqsanity.logic.syntax.expr import Expr
from pytest_reqsanity.logic.syntax.printer import format_expr
from pytest_reqsanity.solve.runtime.clock import Clock
from pytest_reqsanity.specification.clauses import Clauses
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
    if entry.clauses:
        return _describe_clause(entry.clauses, trigger)
    outermost = entry.triggers[0]
    is_scoped = trigger is not outermost and outermost.noun == "scope"
    return _conditions(trigger), trigger.noun, _conditions(outermost) if is_scoped else ""


def _describe_clause(clauses: Clauses, trigger: Trigger) -> tuple[str, str, str]:
    if trigger.noun == "scope":
        return clauses.scope_text, "scope", ""
    limits = [clauses.scope_text]
    if trigger.noun == "trigger":
        # It stands in the response, so it counts only at the steps where that is due.
        if clauses.condition:
            limits.append(f"{'when' if clauses.is_edge else 'whenever'} {format_expr(clauses.condition)}")
        if clauses.timing not in ("always", "eventually"):
            limits.append(clauses.timing_text)
    return _conditions(trigger), trigger.noun, " ".join(filter(None, limits))


def _conditions(trigger: Trigger) -> str:
    first, *others = dict.fromkeys(format_expr(condition) for condition in trigger.conditions)
    return format_expr(Expr("or", trigger.conditions)) if others else first
