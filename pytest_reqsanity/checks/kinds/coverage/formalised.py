"""The share of the entries that have a formula. It needs no solver."""

from __future__ import annotations

from fractions import Fraction

from pytest_reqsanity.checks.checker import Checker
from pytest_reqsanity.checks.results import Finding, Result, as_percent

from .remarks import TooManyGaps, Unformalised


def check_formalised(checker: Checker, threshold: float) -> Result:
    """Return the result of `coverage[formalised]`, with a finding for each entry that has no formula."""
    spec, limit = checker.spec, checker.options.most_findings(of_conflicts=True)
    gaps = tuple(
        Finding("uncovered", (entry.id,), message=checker.say(Unformalised(entry.id)))
        for entry in spec.entries
        if not entry.is_formalised
    )
    value = as_percent(1 - Fraction(len(gaps), len(spec.entries)))
    is_partial = 0 < limit < len(gaps)
    return Result(
        "coverage",
        "formalised",
        "failed" if value < threshold else "passed",
        complete=not is_partial,
        findings=gaps[: limit or None],
        reason=checker.say(TooManyGaps(len(gaps))) if is_partial else "",
        value=value,
        threshold=threshold,
    )
