"""From a metric's measurement to the result of its item."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from contextlib import closing
from fractions import Fraction
from functools import partial

from pytest_reqsanity.checks.checker import Checker
from pytest_reqsanity.checks.context import Context
from pytest_reqsanity.checks.outcomes import skipped_as_inconsistent
from pytest_reqsanity.checks.results import Finding, Result, as_percent
from pytest_reqsanity.solve.runtime.clock import Clock

from .exercise import EXERCISED, measure_exercise
from .metric import Metric, NotMeasurableError
from .paths import PathMetric
from .remarks import SuggestionsUnfinished, TooManyGaps, Unformalised
from .signals import SignalMetric
from .suggestions import Advice, offered_entries, suggest

_DEFAULT_ROUNDS = 3
_METRICS: dict[str, Callable[[Context], Metric]] = {"signals": SignalMetric, "paths": PathMetric}


def run(checker: Checker, subject: str, threshold: float = 0.0, runs: Iterable[Result] = ()) -> Result:
    """Return a metric's result. `runs` count towards `exercised`, beside the specification's recordings."""
    if subject == EXERCISED:
        spec = checker.spec
        recorded = [checker.run("recording", name) for name in spec.recordings]
        requirements = [entry.id for entry in spec.exercisable]
        return measure_exercise(requirements, [*recorded, *runs], threshold, False, checker.say)
    if subject == "formalised":
        return _check_formalised(checker, threshold)
    return checker.solve("coverage", subject, partial(_measure, metric=subject, threshold=threshold))


def _measure(context: Context, clock: Clock, metric: str, threshold: float) -> Result:
    try:
        chosen = _METRICS[metric](context)
    except NotMeasurableError as error:
        return Result("coverage", metric, "failed", reason=context.say(error.remark), threshold=threshold)
    with closing(chosen):
        if not context.is_consistent(chosen.scope, clock):
            return skipped_as_inconsistent(context, "coverage", metric)
        return _judge(context, metric, chosen, threshold, clock)


def _judge(context: Context, name: str, metric: Metric, threshold: float, clock: Clock) -> Result:
    """Return the metric's result: its figure against the threshold, its gaps, and any suggestions."""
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
        shortfalls.append(context.say(TooManyGaps(len(gaps))))
    if advice.cut_short:
        shortfalls.append(context.say(SuggestionsUnfinished(advice.cut_short)))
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


def _check_formalised(checker: Checker, threshold: float) -> Result:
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
