"""The few lines about a whole run or specification that the reports share."""

from __future__ import annotations

from pytest_reqsanity.checks.results import Result
from pytest_reqsanity.report.records import Check, SessionRecord, SpecRecord

from .catalogue import wording_of
from .escaping import one_line
from .phrases import count
from .wording import Wording

OUTCOMES = ("failed", "undecided", "known", "warned", "waived", "skipped", "passed")


def caveat(run: SessionRecord) -> str:
    """Return why the results do not speak for everything, or "" if they do."""
    if run.stopped_early:
        return "The run stopped early, so these results are incomplete."
    if not run.specs:
        return "No specification was checked."
    not_run = sum(spec.not_run for spec in run.specs)
    if not_run:
        planned = sum(spec.planned for spec in run.specs)
        return f"Only {planned - not_run} of {planned} checks ran, so these results are incomplete."
    if empty := sum(not spec.has_formulas for spec in run.specs):
        return f"Nothing was checked in {count(empty, 'specification')} with no formula."
    if watched := sum(spec.is_only_watched for spec in run.specs):
        return f"Of {count(watched, 'specification')}, only watched tests ran, and no checks."
    if metric := next(filter(None, (spec.partial_metric for spec in run.specs)), None):
        return f"`{metric}` is partial, so it was not held to its threshold."
    return ""


def tally(spec: SpecRecord) -> str:
    """Return how many checks had each outcome, as in "2 failed, 7 passed"."""
    counts = spec.counts
    parts = [f"{counts[outcome]:,} {outcome}" for outcome in OUTCOMES if counts[outcome]]
    checks = ", ".join([*parts, f"{spec.not_run:,} not run"] if spec.not_run else parts)
    if not spec.watched:
        return checks
    tests = count(len(spec.watched), "watched test")
    if failed := sum(check.is_failing for check in spec.watched.values()):
        tests += f", of which {failed:,} failed"
    return f"{checks}; {tests}" if checks else tests


def reuse(spec: SpecRecord) -> str:
    """Return the sentence on how much came from the cache, or "" if nothing was asked."""
    stats = spec.stats
    if not (stats.cache_hits or stats.solver_calls):
        return ""
    reused, calls = count(stats.cache_hits, "answer"), count(stats.solver_calls, "solver call")
    return f"{reused} reused from the cache, {calls}."


def side_notes(spec: SpecRecord) -> dict[str, list[str]]:
    """Return by label what is worth knowing and is not a finding."""
    results = [check.result for check in spec.checks]
    waived = [check for check in spec.checks if check.result.outcome == "waived"]
    groups = {
        "Warning": [warning for result in results for warning in result.warnings],
        **_passing_runs(spec, results),
        "Fixed": list(spec.fixed),
        "Waived": [f"{check.name}: {check.result.reason}" for check in waived],
        "Skipped": [
            it.result.reason
            for it in spec.checks
            if it.result.outcome == "skipped" and not it.is_a_comparison
        ],
        "Note": [*_notes_of_checks(spec), *sorted(spec.notes)],
    }
    return {
        label: [one_line(text) for text in dict.fromkeys(texts)] for label, texts in groups.items() if texts
    }


def _passing_runs(spec: SpecRecord, results: list[Result]) -> dict[str, list[str]]:
    if not (spec.watched or any(result.run for result in results)):
        return {}
    from .runs import passing_recordings, passing_tests  # Most files have no runs.

    return {"Recording": passing_recordings(spec), "Watched": passing_tests(spec)}


def _notes_of_checks(spec: SpecRecord) -> list[str]:
    """Return what each check's wording has to add. A plain pass has nothing, and so imports no wording."""
    by_wording: dict[Wording, list[Check]] = {}
    for check in spec.checks:
        if check.result.findings or not check.result.complete:
            by_wording.setdefault(wording_of(check.result.kind), []).append(check)
    ranked = sorted(by_wording, key=lambda wording: wording.rank)
    return [note for wording in ranked for note in wording.notes(by_wording[wording])]
