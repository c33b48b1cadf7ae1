"""From what a check found to its outcome."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

from pytest_reqsanity.specification.model import Severity

from .context import Context
from .lattice import Listing
from .results import CheckKind, Finding, Outcome, Result


def from_listing(
    context: Context, kind: CheckKind, subject: str | None, listing: Listing, findings: Iterable[Finding]
) -> Result:
    """Failed if the listing has a verdict, and passed if it proved that there is no set."""
    reason = f"The list is partial: {listing.cut_short}." if listing.cut_short else ""
    if listing.unshrunk is not None:
        ids = ", ".join(context.ids(listing.unshrunk))
        reason = f"This is proved of {ids} together, but not narrowed to a minimal set: {listing.cut_short}."
    outcome: Outcome = "failed" if listing.has_verdict else "passed"
    return Result(kind, subject, outcome, not listing.cut_short, tuple(findings), reason)


def skipped_as_inconsistent(kind: CheckKind, subject: str | None, what: str = "constraints") -> Result:
    reason = f"The {what} are inconsistent. Resolve their conflicts first."
    return Result(kind, subject, "skipped", reason=reason, blocked=True)


def undecided(kind: CheckKind, subject: str | None, cause: Exception) -> Result:
    return Result(kind, subject, "undecided", complete=False, reason=f"There is no verdict: {cause}.")


def with_policy(result: Result, severity: Severity, waiver: str | None = None) -> Result:
    if waiver is not None and result.outcome in ("failed", "warned"):
        return replace(result, outcome="waived", reason=waiver)
    if waiver is not None and result.outcome == "passed" and result.complete:
        reason = f"The {result.kind} waiver of {result.subject} no longer hides anything. Remove it."
        return replace(result, outcome="failed", reason=reason)
    if severity == "warn" and result.outcome == "failed":
        return replace(result, outcome="warned")
    return result
