"""From a run to its result, for a recording and for a watched test alike. No solver takes part."""

from __future__ import annotations

import os
from collections.abc import Iterator
from difflib import get_close_matches
from pathlib import Path

from pytest_reqsanity.checks.checker import Checker
from pytest_reqsanity.checks.remarks import NoVerdict
from pytest_reqsanity.checks.results import Finding, Result
from pytest_reqsanity.checks.run_results import FileError, Moment, RunSummary
from pytest_reqsanity.checks.triggers import describe_trigger
from pytest_reqsanity.logic.syntax.durations import Duration
from pytest_reqsanity.logic.variables import format_number
from pytest_reqsanity.runs.judge import Breach, Judge, RunVerdict
from pytest_reqsanity.runs.run import Run
from pytest_reqsanity.solve.runtime.clock import Clock
from pytest_reqsanity.solve.runtime.errors import UndecidedError
from pytest_reqsanity.specification.errors import Diagnostic, SpecificationError

from .diagrams import diagram_of
from .remarks import AtEntry, LongRun, NothingJudged, ReadingLog, SimilarColumn

_MOST_COLUMNS_COMPARED = 200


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
    entry, (since, trigger) = breach.entry, breach.occasion
    part, noun, _ = describe_trigger(entry, trigger) if trigger else ("", "", "")
    at = _moment(run, breach.step, step)
    return Finding(
        "violation",
        (entry.id,),
        part,
        noun,
        trace=diagram_of(run, breach, step),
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
