"""From what a check found to its outcome; and, where it has no verdict, what may get one."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

from pytest_reqsanity.logic.normal.domains import finite_range
from pytest_reqsanity.logic.variables import Variable
from pytest_reqsanity.solve.runtime.errors import OUT_OF_TIME
from pytest_reqsanity.solve.subsets import members
from pytest_reqsanity.specification.model import Entry, Severity

from . import registry
from .context import Context
from .lattice import Listing
from .remarks import (
    EndlessNumbers,
    Inconsistent,
    LongBound,
    MoreTimeMayHelp,
    NeedlessWaiver,
    NotNarrowed,
    NoVerdict,
    PartialList,
    Say,
    Shortfall,
    StuckOn,
)
from .results import Finding, Outcome, Result

_LONG_BOUND = 100


def from_listing(
    context: Context, kind: str, subject: str | None, listing: Listing, findings: Iterable[Finding]
) -> Result:
    """Return a result that fails if the listing has a verdict, and passes if there is no set."""
    reason = context.say(PartialList(listing.cut_short)) if listing.cut_short else ""
    if listing.unshrunk is not None:
        reason = context.say(NotNarrowed(context.ids(listing.unshrunk), listing.cut_short))
    outcome: Outcome = "failed" if listing.has_verdict else "passed"
    return Result(kind, subject, outcome, not listing.cut_short, tuple(findings), reason)


def skipped_as_inconsistent(
    context: Context, kind: str, subject: str | None, assumptions_alone: bool = False
) -> Result:
    """Return the skip of a check that means nothing while the entries, or the assumptions alone, conflict."""
    reason = context.say(Inconsistent(assumptions_alone))
    return Result(kind, subject, "skipped", reason=reason, blocked=True)


def undecided(context: Context, kind: str, subject: str | None, cause: Shortfall) -> Result:
    """Return the result of a check that got no verdict, for this cause."""
    return Result(kind, subject, "undecided", complete=False, reason=context.say(NoVerdict(cause)))


def with_policy(result: Result, severity: Severity, waiver: str | None, say: Say) -> Result:
    """Return the result with the waiver and the severity applied.

    `waiver` is the reason that the entry gives, if it has one. A waiver of a complete pass is needless, and
    fails.
    """
    if waiver is not None and result.outcome in ("failed", "warned"):
        return replace(result, outcome="waived", reason=waiver)
    if waiver is not None and result.outcome == "passed" and result.complete:
        reason = say(NeedlessWaiver(result.kind, result.subject))
        return replace(result, outcome="failed", reason=reason)
    if severity == "warn" and result.outcome == "failed":
        return replace(result, outcome="warned")
    return result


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
