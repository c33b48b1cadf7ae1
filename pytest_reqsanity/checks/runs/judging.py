"""From a run to its result, for a recording and for a watched test alike. No solver takes part."""

from __future__ import annotations

import os
from collections.abc import Iterator
from difflib import get_close_matches
from pathlib import Path

from pytest_reqsanity.checks.checker import Checker
from pytest_reqsanity.checks.remarks import NoVerdict
from pytest_reqsanity.checks.results import Finding, Result, StepTable
from pytest_reqsanity.checks.run_results import FileError, Moment, RunSummary
from pytest_reqsanity.checks.triggers import describe_trigger
from pytest_reqsanity.logic.syntax.durations import Duration
from pytest_reqsanity.logic.values import format_value
from pytest_reqsanity.logic.variables import format_number
from pytest_reqsanity.runs.judge import Breach, Judge, RunVerdict
from pytest_reqsanity.runs.run import Run
from pytest_reqsanity.solve.runtime.clock import Clock
from pytest_reqsanity.solve.runtime.errors import UndecidedError
from pytest_reqsanity.specification.errors import Diagnostic, SpecificationError

from .remarks import AtEntry, LongRun, NothingJudged, ReadingLog, SimilarColumn

_MOST_COLUMNS_COMPARED = 200
#: So many steps lead up to the trigger, unless the entry looks further back.
_STEPS_BEFORE = 2
#: Of more changes than the most, only so many of the first and of the last are kept.
_MOST_CHANGES, _FIRST_CHANGES, _LAST_CHANGES = 18, 6, 10


def judge_recording(checker: Checker, name: str, kind: str) -> Result:
    """Read one of the specification's recordings, and return its result as one of the check `kind`."""
    from pytest_reqsanity.runs.logs.reading import read_recording  # A watched test has no file.

    spec, clock = checker.spec, checker.clock()

    def tick(share: float) -> None:
        clock.status = ReadingLog(share)
        clock.check()

    try:
        return judge_run(checker, kind, name, read_recording(spec.recordings[name], spec, tick), clock)
    except SpecificationError as error:
        errors = tuple(_file_error(each, spec.path.parent) for each in error.diagnostics)
        return Result(kind, name, "failed", errors=errors)
    except UndecidedError as error:
        reason, remedy = checker.say(NoVerdict(str(error))), checker.say(LongRun())
        return Result(kind, name, "undecided", complete=False, reason=reason, remedy=remedy)


def judge_run(
    checker: Checker, kind: str, subject: str | None, run: Run, clock: Clock | None = None
) -> Result:
    """Return the result of holding a run against each universal entry. A run that checks nothing fails."""

    def tick(number: int, total: int) -> None:
        if clock:
            clock.status = AtEntry(number, total)
            clock.check()

    verdict = checker.shared(judge_of).judge(run, tick=tick) if run.length else RunVerdict()
    breaches = sorted(verdict.breaches, key=lambda breach: breach.step)
    summary = RunSummary(
        run.length, tuple(verdict.fired), tuple(verdict.never_fired), verdict.open_since, verdict.lacking
    )
    return Result(
        kind,
        subject,
        "failed" if breaches or not verdict.judged else "passed",
        findings=tuple(_violation(each, run, checker.spec.step) for each in breaches),
        reason="" if verdict.judged else checker.say(NothingJudged(bool(run.length), bool(verdict.lacking))),
        warnings=(
            *(f"{subject}: {each}" for each in run.warnings),
            *map(checker.say, _similar_columns(subject or "", run, verdict)),
        ),
        notes=tuple(run.notes),
        run=summary,
    )


def judge_of(checker: Checker) -> Judge:
    """Return the judge for `Checker.shared`."""
    return Judge(checker.spec)


def _violation(breach: Breach, run: Run, step: Duration | None) -> Finding:
    """Return a breach as a finding, with its moment, its trigger's, and a diagram."""
    entry, (since, trigger) = breach.entry, breach.occasion
    part, noun, _ = describe_trigger(entry, trigger) if trigger else ("", "", "")
    at = _moment(run, breach.step, step)
    return Finding(
        "violation",
        (entry.id,),
        part,
        noun,
        trace=_diagram_of(run, breach, step),
        step=at.step,
        time=at.time,
        line=at.line,
        group=entry.group,
        trigger=_moment(run, since, step) if trigger else None,
    )


def _moment(run: Run, at: int, step: Duration | None) -> Moment:
    seconds = None if step is None else run.origin + at * step.seconds
    return Moment(at, "" if seconds is None else f"{format_number(seconds)} s", run.line_at(at))


def _similar_columns(recording: str, run: Run, verdict: RunVerdict) -> Iterator[SimilarColumn]:
    """Yield the unused columns that look like a variable which the run lacks.

    A misspelt header would otherwise only show as entries that are not judged.
    """
    unused = {name.casefold(): name for name in run.unused[:_MOST_COLUMNS_COMPARED]}
    lacking = list(dict.fromkeys(name for names in verdict.lacking.values() for name in names))
    for name in lacking[:_MOST_COLUMNS_COMPARED] if unused else ():
        whole_words = [each for each in unused if name.casefold() in each.replace("_", " ").split()]
        close = whole_words or get_close_matches(name.casefold(), unused, n=1, cutoff=0.8)
        # `valve_2` is a neighbour of `valve_1`, and no misspelling of it.
        if close and _digits(close[0]) == _digits(name):
            yield SimilarColumn(recording, name, unused[close[0]])


def _digits(name: str) -> list[str]:
    return [each for each in name if each.isdigit()]


def _file_error(error: Diagnostic, folder: Path) -> FileError:
    place = error.location
    path = Path(os.path.relpath(place.path, folder)).as_posix()
    return FileError(path, place.line, place.column, error.message, error.source_line, error.width)


def _diagram_of(run: Run, breach: Breach, step: Duration | None) -> StepTable:
    """Return a table of the entry's signals round the breach, with the trigger and the breach marked.

    It has only the steps at and beside a change. `step` is the specification's.
    """
    since, last = breach.occasion.step, breach.step
    first = max(since - max(breach.lookback + 1, _STEPS_BEFORE), 0)
    changes = run.changes(breach.names, first, last)
    if len(changes) > _MOST_CHANGES:  # The trigger matters more than what led up to it.
        first = max(since - _STEPS_BEFORE, 0)
        changes = changes[changes > first]
    omitted = range(0)
    if len(changes) > _MOST_CHANGES:
        omitted = range(changes[_FIRST_CHANGES - 1] + 1, changes[-_LAST_CHANGES])
        changes = changes[(changes < omitted.start) | (changes >= omitted.stop)]
    near = {at for bend in (first, since, last, *changes.tolist()) for at in (bend - 1, bend, bend + 1)}
    steps = sorted(at for at in near if first <= at <= last and at not in omitted)
    rows = [
        (name, tuple(format_value(run.columns[name].value(run.row_at(at))) for at in steps))
        for name in breach.names
    ]
    origin = Duration(run.origin, "s").in_unit(step.unit).amount if step else 0
    return StepTable(
        tuple(rows),
        None,
        steps=tuple(steps),
        omitted=(omitted[0], omitted[-1]) if omitted else (),
        origin=format_number(origin) if origin else "",
        marked=(since, last),
    )
