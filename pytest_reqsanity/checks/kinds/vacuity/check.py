"""Can an entry's trigger happen, and does each of its atoms matter?

The second question uses the vacuity witnesses of Beer, Ben-David, Eisner and Rodeh, "Efficient
Detection of Vacuity in Temporal Model Checking", with the constraints in place of a model.
"""

from __future__ import annotations

from collections.abc import Iterator

from pytest_reqsanity.checks.context import Context
from pytest_reqsanity.checks.lattice import first_minimal_set, list_minimal_sets
from pytest_reqsanity.checks.outcomes import from_listing, skipped_as_inconsistent
from pytest_reqsanity.checks.results import Finding, Result
from pytest_reqsanity.logic.formula import FALSE, TRUE, Formula, negate
from pytest_reqsanity.logic.lowering import lower
from pytest_reqsanity.logic.parts import find_parts
from pytest_reqsanity.logic.printer import format_expr
from pytest_reqsanity.logic.syntax import Expr, substitute
from pytest_reqsanity.logic.triggers import Trigger
from pytest_reqsanity.solve.runtime.clock import Clock
from pytest_reqsanity.solve.runtime.errors import UndecidedError
from pytest_reqsanity.specification.model import Entry


def check_vacuity(context: Context, clock: Clock, entry: Entry) -> Result:
    if not context.is_consistent(context.universal, clock):
        return skipped_as_inconsistent("vacuity", entry.id)
    return check_triggers(context, entry, clock) or _check_atoms(context, entry, clock)


def check_triggers(context: Context, entry: Entry, clock: Clock) -> Result | None:
    """The failure for the entry's outermost dead trigger, if it has one."""
    for trigger in entry.triggers:
        lattice = context.lattice(context.universal, firing(trigger), clock)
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


def _check_atoms(context: Context, entry: Entry, clock: Clock) -> Result:
    findings: list[Finding] = []
    limit, cut_short = context.most_findings(), ""
    try:
        for finding in _atoms_without_effect(context, entry, clock):
            if 0 < limit <= len(findings):
                cut_short = f"there are more than {limit}"
                break
            findings.append(finding)
    except UndecidedError as error:
        if not findings:
            # What can fail an entry has been checked. This search only ever warns.
            reason = f"The search for parts with no effect did not finish: {error}."
            return Result("vacuity", entry.id, "passed", complete=False, reason=reason)
        cut_short = str(error)
    reason = f"The list is partial: {cut_short}." if cut_short else ""
    return Result(
        "vacuity", entry.id, "warned" if findings else "passed", not cut_short, tuple(findings), reason
    )


def _atoms_without_effect(context: Context, entry: Entry, clock: Clock) -> Iterator[Finding]:
    assert entry.expr is not None
    for strengtheners, is_echoed in find_parts(entry.expr, entry.lowering):
        constants = {atom: TRUE if constant else FALSE for atom, constant in strengtheners.items()}
        goal = negate(entry.lowering.replacing(constants))
        cause = first_minimal_set(context.lattice(context.universal, goal, clock), clock)
        if cause is None or (is_echoed and context.rules_out(context.subset([entry]), goal, clock)):
            continue
        # A sentence's author never saw its expansion, so showing that would not help.
        words = {atom: Expr("true" if constant else "false") for atom, constant in strengtheners.items()}
        text = "" if entry.pattern else format_expr(substitute(entry.expr, words))
        yield Finding("no-effect", context.ids(cause), format_expr(next(iter(words))), stronger=text)
