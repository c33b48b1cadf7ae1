"""From what a check found to its outcome."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

from pytest_reqsanity.specification.model import Severity

from .context import Context
from .lattice import Listing
from .remarks import Inconsistent, NeedlessWaiver, NotNarrowed, NoVerdict, PartialList, Say, Shortfall
from .results import Finding, Outcome, Result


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
