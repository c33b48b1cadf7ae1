"""Which other constraints imply an entry?

A set implies the entry exactly if it rules out the entry's negation, so the implying sets are minimal
unsatisfiable subsets too (Barnat et al., "Analysing Sanity of Requirements for Avionics Systems"). The
entry is never in its own universe, and only consistent sets are listed, since any other implies everything.

A set may imply an entry only by ruling out its trigger. The finding says so, since such an entry may be a
safeguard, and must not be removed on that set's word.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from pytest_reqsanity.checks.checker import Checker
from pytest_reqsanity.checks.context import Context
from pytest_reqsanity.checks.lattice import Lattice, list_minimal_sets
from pytest_reqsanity.checks.outcomes import from_listing, skipped_as_inconsistent
from pytest_reqsanity.checks.results import Finding, Result
from pytest_reqsanity.checks.triggers import describe_trigger, firing
from pytest_reqsanity.logic.normal.formula import TRUE, Formula, all_of, eventually, negate
from pytest_reqsanity.logic.normal.lowering import lower
from pytest_reqsanity.logic.rules import find_guards
from pytest_reqsanity.solve.runtime.clock import Clock
from pytest_reqsanity.solve.runtime.errors import UndecidedError
from pytest_reqsanity.solve.subsets import members
from pytest_reqsanity.specification.model import Entry

from .suspects import Suspects


def run(checker: Checker, subject: str, allow_inconsistent: bool = False) -> Result:
    """Return the result of `redundancy[subject]`, with the entries marked on which no advice should rest."""
    entry = checker.spec.entry(subject)
    solving = partial(_find_implying_sets, entry=entry, allow_inconsistent=allow_inconsistent)
    if allow_inconsistent:
        result = checker.solve("redundancy", subject, solving)
    else:
        result = checker.solve_unless_known("redundancy", entry, solving)
    may_advise_removal = any(each.ids and not each.kills_trigger for each in result.findings)
    if may_advise_removal and "redundancy" not in entry.waivers:
        return checker.shared(Suspects).marked_in(result)
    return result


def _find_implying_sets(context: Context, clock: Clock, entry: Entry, allow_inconsistent: bool) -> Result:
    """Return a result with the minimal sets of other entries that imply this one."""
    scope = context.universal if entry.is_universal else context.universal | context.existential
    if entry.group == "assumptions":
        scope &= context.assumptions
    scope = context.scope_for(entry, scope, clock)
    consistent = context.is_consistent(scope, clock)
    if not consistent and not allow_inconsistent:
        return skipped_as_inconsistent(
            context, "redundancy", entry.id, assumptions_alone=entry.group == "assumptions"
        )

    lattices = _lattices(context, entry, scope & ~context.subset([entry]), consistent, clock)
    listing = list_minimal_sets(lattices, context.most_findings(), clock)
    findings = []
    for subset in listing.sets:
        try:
            findings.append(_finding(context, entry, subset, clock))
        except UndecidedError as error:
            listing.cut_short = str(error)
            findings.append(Finding("implied", context.ids(subset), unvetted=True))
    return from_listing(context, "redundancy", entry.id, listing, findings)


def _lattices(
    context: Context, entry: Entry, others: int, consistent: bool, clock: Clock
) -> Iterator[Lattice]:
    """Yield a lattice of the other universal entries: alone, and then with each existential one."""

    def is_consistent(subset: int) -> bool:
        return not context.rules_out(subset, TRUE, clock)

    violation, universal = negate(entry.constraint), others & context.universal
    for number in [None, *context.simplest_first(members(others & context.existential))]:
        goal = violation if number is None else all_of([violation, context.entries[number].constraint])
        if consistent:
            lattice = context.lattice(universal, goal, clock)
        else:  # an inconsistent set implies anything, which explains nothing
            lattice = replace(
                context.lattice(context.linked_to(goal, universal), goal, clock), accept=is_consistent
            )
        yield lattice if number is None else replace(lattice, fixed=1 << number)


def _finding(context: Context, entry: Entry, subset: int, clock: Clock) -> Finding:
    for trigger in entry.triggers:
        if context.rules_out(subset, firing(trigger), clock):
            part, noun, scope = describe_trigger(entry, trigger)
            return Finding("implied", context.ids(subset), part, noun, scope, kills_trigger=True)
    if subset and (guard := _dead_guard(context, entry, subset, clock)):
        return Finding("implied", context.ids(subset), guard, "trigger", kills_trigger=True)
    return Finding("implied", context.ids(subset))


def _dead_guard(context: Context, entry: Entry, subset: int, clock: Clock) -> str:
    """Return a condition that the subset rules out, and without which the entry asks nothing."""
    violation = negate(entry.constraint)
    for words, happens in guards_of(entry):
        if (
            context.rules_out(subset, happens, clock)
            and context.rules_out(0, all_of([negate(happens), violation]), clock)
            # An entry that bans the condition outright just repeats the subset.
            and not context.rules_out(0, all_of([happens, entry.constraint]), clock)
        ):
            return words
    return ""


def guards_of(entry: Entry) -> Iterator[tuple[str, Formula]]:
    """Yield each guard of the entry as its author would write it, with the behaviours in which it happens."""
    assert entry.expr is not None
    for guard in (
        find_guards(entry.expr, is_positive=entry.group != "forbidden") if entry.is_universal else ()
    ):
        yield entry.syntax.format(guard), eventually(lower(guard))
