"""Which constraints cannot hold together?

A conflict is a minimal inconsistent subset, as in Barnat et al., "Analysing Sanity of Requirements for
Avionics Systems". It holds universal constraints, and at most one existential entry, since each of those
may have a behaviour of its own.

Formulas that share no variable can be satisfied apart. So a minimal set never spans two independent parts,
and searching each part alone misses none.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

from pytest_reqsanity.checks.checker import Checker
from pytest_reqsanity.checks.context import Context
from pytest_reqsanity.checks.lattice import Lattice, list_minimal_sets
from pytest_reqsanity.checks.outcomes import from_listing
from pytest_reqsanity.checks.results import Finding, Result
from pytest_reqsanity.logic.normal.formula import TRUE
from pytest_reqsanity.solve.runtime.clock import Clock
from pytest_reqsanity.solve.subsets import members

from .remarks import NoFormulas

#: A smallest hitting set is NP-hard. A count of steps, unlike a time, gives the same answer everywhere.
_MOST_STEPS = 20_000


def run(checker: Checker, subject: None) -> Result:
    """Return the specification's conflicts, and the fewest entries that touch them all."""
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
    """Yield a lattice for each independent part if the whole conflicts, and one for each existential entry.

    After the last, raise UndecidedError if some part is undecided.
    """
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


def smallest_hitting_set(sets: Sequence[int]) -> int | None:
    """Return a smallest subset that meets each of the non-empty sets, or None if that is too hard to find.

    This is branch and bound. Some member of the smallest set that is still missed must be chosen, and each is
    tried. A search that is not finished gives no answer, never one that may not be smallest.
    """
    best = None
    stack = [(0, sorted(sets, key=int.bit_count))]
    # Invariant: if some hitting set is smaller than `best`, then a branch on the stack leads to one.
    for _ in range(_MOST_STEPS):
        if not stack:
            return best
        chosen, missed = stack.pop()
        if best is not None and chosen.bit_count() + _disjoint_count(missed) >= best.bit_count():
            continue
        if not missed:
            best = chosen
            continue
        counts = Counter(member for each in missed for member in members(each))
        options = sorted(members(missed[0]), key=lambda member: -counts[member])
        # A member of this set alone is never better than another member.
        options = [member for member in options if counts[member] > 1] or options[:1]
        for member in reversed(options):
            stack.append((chosen | 1 << member, [each for each in missed if not each >> member & 1]))
    return None


def _disjoint_count(sets: Sequence[int]) -> int:
    """Return the size of a greedy choice of disjoint sets. Each needs a member, so it is a lower bound."""
    used = count = 0
    for each in sets:
        if not each & used:
            used, count = used | each, count + 1
    return count
