"""The metric `exercised`: the share of the requirements that some run has set off.

It takes plain results and no specification, since under xdist only the process that reports has all the runs.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from fractions import Fraction

from pytest_reqsanity.checks.remarks import Say
from pytest_reqsanity.checks.results import Finding, Outcome, Result, as_percent
from pytest_reqsanity.checks.runs.remarks import NeverSetOff, NoRequirements, PartialExercise

EXERCISED = "exercised"


def measure_exercise(
    requirements: Sequence[str],
    runs: Iterable[Result],
    threshold: float,
    is_partial: bool,
    say: Say,
    may_skip: bool = True,
) -> Result:
    """Return the result of `coverage[exercised]`.

    If some runs are missing, the figure is a lower bound. That is enough to pass. Under the threshold it is
    skipped, or fails if it may not be.
    """
    if not requirements:
        return Result("coverage", EXERCISED, "failed", reason=say(NoRequirements()), threshold=threshold)
    summaries = [each.run for each in runs]
    is_partial = is_partial or None in summaries
    fired = {name for each in summaries if each for name in each.fired}
    judged = {name for each in summaries if each for name in each.never_fired}
    gaps = tuple(
        Finding("uncovered", (name,), message=say(NeverSetOff(name, name in judged, bool(summaries))))
        for name in requirements
        if name not in fired
    )
    value = as_percent(1 - Fraction(len(gaps), len(requirements)))
    outcome: Outcome = "passed" if value >= threshold else "skipped" if is_partial and may_skip else "failed"
    reason = say(PartialExercise(value, threshold)) if is_partial else ""
    return Result(
        "coverage", EXERCISED, outcome, not is_partial, gaps, reason, value=value, threshold=threshold
    )
