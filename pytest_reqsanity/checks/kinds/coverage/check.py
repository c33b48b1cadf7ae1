"""From a metric's measurement to the result of its item."""

from __future__ import annotations

from contextlib import closing

from pytest_reqsanity.checks.context import Context
from pytest_reqsanity.checks.outcomes import skipped_as_inconsistent
from pytest_reqsanity.checks.results import Result
from pytest_reqsanity.solve.runtime.clock import Clock

from .metric import Metric, NotMeasurableError, as_percent
from .paths import PathMetric
from .signals import SignalMetric
from .suggestions import Advice, offered_entries, suggest

_DEFAULT_ROUNDS = 3


def check_coverage(context: Context, metric: str, threshold: float, clock: Clock) -> Result:
    try:
        chosen: Metric = SignalMetric(context) if metric == "signals" else PathMetric(context)
    except NotMeasurableError as error:
        return Result("coverage", metric, "failed", reason=str(error), threshold=threshold)
    with closing(chosen):
        if not context.is_consistent(chosen.scope, clock):
            return skipped_as_inconsistent("coverage", metric)
        return _judge(context, metric, chosen, threshold, clock)


def _judge(context: Context, name: str, metric: Metric, threshold: float, clock: Clock) -> Result:
    share, gaps, upper = metric.measure(clock)
    value = as_percent(share)
    falls_short = value < threshold
    rounds = context.options.suggest
    if rounds is None:
        rounds = _DEFAULT_ROUNDS if falls_short else 0
    offered, warnings = offered_entries(context)
    advice = suggest(context, metric, share, offered, rounds, clock) if rounds and share < 1 else Advice()
    shortfalls = []
    limit = context.most_findings(of_conflicts=True)
    if 0 < limit < len(gaps):
        shortfalls.append(f"The list is partial: there are {len(gaps)} gaps.")
    if advice.cut_short:
        shortfalls.append(f"The figure stands, but the suggestions are partial: {advice.cut_short}.")
    return Result(
        "coverage",
        name,
        "failed" if falls_short else "passed",
        complete=not shortfalls,
        findings=gaps[: limit or None],
        reason=" ".join(shortfalls),
        warnings=tuple(warnings),
        value=value,
        threshold=threshold,
        interval=None if upper is None else (value, as_percent(upper)),
        suggestions=advice.suggestions,
    )
