"""The share of the entries that have a formula. It needs no solver."""

from __future__ import annotations

from fractions import Fraction

from pytest_reqsanity.checks.results import Finding, Result
from pytest_reqsanity.specification.model import Specification

from .metric import as_percent


def check_formalised(spec: Specification, threshold: float, limit: int) -> Result:
    gaps = tuple(
        Finding("uncovered", (entry.id,), message=f"{entry.id} has no formula")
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
        reason=f"The list is partial: there are {len(gaps)} gaps." if is_partial else "",
        value=value,
        threshold=threshold,
    )
