"""Which constraints cannot hold together?

A conflict is a minimal inconsistent subset, as in Barnat et al., "Analysing Sanity of Requirements for
Avionics Systems". It holds universal constraints, and at most one existential entry, since each of those
may have a behaviour of its own.

Formulas that share no variable can be satisfied apart. So a minimal set never spans two independent parts,
and searching each part alone misses none.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from pytest_reqsanity.checks.checker import Checker
from pytest_reqsanity.checks.context import Context
from pytest_reqsanity.checks.lattice import Lattice, list_minimal_sets
from pytest_reqsanity.checks.outcomes import from_listing
from pytest_reqsanity.checks.results import Finding, Result
from pytest_reqsanity.logic.normal.formula import TRUE
from pytest_reqsanity.solve.runtime.clock import Clock
from pytest_reqsanity.solve.subsets import members

from .hitting_set import smallest_hitting_set
from .remarks import NoFormulas


def run(checker: Checker, subject: None) -> Result:
    return checker.solve_unless_known("consistency", None, _find_conflicts)


def _find_conflicts(context: Context, clock: Clock) -> Result:
    if not context.entries:
        return Result("consistency", None, "skipped", reason=context.say(NoFormulas()))
    context.prepare(clock, context.universal)
    listing = list_minimal_sets(_lattices(context, clock), context.most_findings(of_conflicts=True), clock)
    findings = [Finding("conflict", context.ids(conflict)) for conflict in listing.sets]
    result = from_listing(context, "consistency", None, listing, findings)
    return replace(result, touches_all=context.ids(smallest_hitting_set(listing.sets) or 0))


def _lattices(context: Context, clock: Clock) -> Iterator[Lattice]:
    # Parts that share no variable are searched apart, or their numbers of repairs would multiply.
    settled = context.universal & ~context.stuck
    inconsistent = context.rules_out(settled, TRUE, clock)
    if inconsistent:
        for part in context.independent_parts(settled):
            yield context.lattice(part, TRUE, clock)
    for number in context.simplest_first(members(context.existential)):
        goal = context.entries[number].constraint
        universe = context.linked_to(goal, context.universal) if inconsistent else settled
        if not context.linked_to(goal, context.stuck):
            yield replace(context.lattice(universe, goal, clock), fixed=1 << number)
    for why in context.oracle.first_base.stuck.values():
        raise why.error
