"""Recordings and watched tests, in words."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path

from pytest_reqsanity.checks.results import Finding, Result
from pytest_reqsanity.checks.run_results import Moment
from pytest_reqsanity.checks.runs import remarks
from pytest_reqsanity.report.records import Check, SpecRecord

from .escaping import one_line
from .excerpts import entry_table, located
from .phrases import count, indented, listing, percent, quoted, sentence, timed
from .remarks import words
from .steps import step_table
from .wording import Wording

#: So many violations get their diagram where room is short, and so many at most.
_FEWEST_TOLD, _MOST_TOLD = 4, 40
_MOST_NAMED = 12


class RunWording(Wording):
    """The wording of any run that is held against the entries."""

    rank = 26
    #: What the headline calls the run, with `{}` for the item's subject.
    run_name = "{}"

    def headline(self, check: Check, spec: SpecRecord) -> str:
        result = check.result
        name = self.run_name.format(one_line(result.subject or ""))
        if result.errors:
            cause = one_line(result.errors[0].message)
            if cause.startswith(f"`{name}` "):
                return f"Nothing was judged: {cause}."
            return f"{name} was not judged: {cause}."
        if result.run is None:
            return ""
        if not result.findings:
            if result.reason:
                return f"{name} checks nothing: {result.reason}"
            length = timed(count(result.run.steps, "step"), result.run.steps, spec.step)
            return f"{name} breaks no entry in its {length}."
        first = result.findings[0]
        several = f"{len(result.findings):,} entries, first " if result.findings[1:] else ""
        return f"{name} breaks {several}{_named(first)} at {_when(_breach(first))}."

    def describe(self, finding: Finding, subject: str, spec: SpecRecord) -> str:
        name = _named(finding)
        name = name[0].upper() + name[1:] if finding.group != "requirements" else name
        return f"{name} is broken at {_when(_breach(finding))}."

    def at_fault(self, check: Check) -> tuple[str, ...]:
        return tuple(finding.ids[0] for finding in check.result.findings)

    def advice(self, check: Check) -> str:
        groups = {finding.group == "assumptions" for finding in check.result.findings}
        advice = {
            True: "Either the run's conditions were wrong, or the assumption is.",
            False: "Either the system is wrong, or the entry does not say what was meant.",
        }
        return " ".join(advice[is_assumed] for is_assumed in sorted(groups, reverse=True))

    def body(
        self, check: Check, spec: SpecRecord, root: Path, most_told: int | None = None
    ) -> list[list[str]]:
        result = check.result
        paragraphs = [located(error, root) for error in spec.errors_of(check)]
        told = result.findings[: _MOST_TOLD if most_told is None else _FEWEST_TOLD]
        for finding in told:
            lead = [self.describe(finding, "", spec)] if result.findings[1:] else []
            opening = " ".join([*lead, *circumstances(finding, result)])
            paragraphs.append(
                [*filter(None, [opening]), *indented(entry_table([spec.entries[finding.ids[0]]], root))]
            )
            paragraphs.append(indented(step_table(finding.trace, step=spec.step)) if finding.trace else [])
        if untold := result.findings[len(told) :]:
            names = listing([f"{each.ids[0]} (step {each.step})" for each in untold], _MOST_TOLD)
            elsewhere = "The JSON report" if most_told is None else "-v"
            paragraphs.append([f"It also breaks {names}. {elsewhere} tells more."])
        return [*paragraphs, remarks_on(result), [self.advice(check)]]


def circumstances(finding: Finding, result: Result) -> list[str]:
    """Return sentences on where a violation's trigger fired, and on assumptions broken by then."""
    sentences = []
    if finding.trigger:
        where = "that step" if finding.trigger.step == finding.step else _when(finding.trigger)
        verb = {"scope": "applied", "condition": "was met"}.get(finding.noun, "fired")
        sentences.append(f"Its {finding.noun} {quoted(finding.part)} {verb} at {where}.")
    excuses = [
        each.ids[0]
        for each in result.findings
        if each.group == "assumptions" and (each.step or 0) <= (finding.step or 0)
    ]
    if excuses and finding.group != "assumptions":
        assumed = f"the assumption{'s' * bool(excuses[1:])} {listing(excuses, 3)}"
        sentences.append(f"By then the run had broken {assumed}, so the system may not be at fault.")
    return sentences


def remarks_on(result: Result) -> list[str]:
    """Return sentences on what the run leaves unchecked, and on what was guessed about it."""
    run, lines = result.run, []
    if run and run.not_judged:
        lines.append(f"Not judged: {_unjudged(run.not_judged)}.")
    if run and run.never_fired:
        lines.append(f"Never set off: {listing(run.never_fired, _MOST_NAMED)}.")
    if run and run.open:
        duties = [f"{name} (since step {step})" for name, step in run.open.items()]
        lines.append(f"Still open at the end: {listing(duties, _MOST_NAMED)}.")
    return [*lines, *map(sentence, result.notes)]


def passing_recordings(spec: SpecRecord) -> list[str]:
    """Return a line for each recording that passed.

    Those that leave entries out come first, since a summary cuts the list short.
    """
    passed = [each for each in spec.checks if each.result.run and each.result.outcome == "passed"]
    passed.sort(key=lambda check: not (check.result.run and check.result.run.not_judged))
    return [" ".join([RunWording().headline(check, spec), *remarks_on(check.result)]) for check in passed]


def passing_tests(spec: SpecRecord) -> list[str]:
    """Return what the watched tests that passed leave unchecked, for all together: they may be thousands."""
    results = [check.result for check in spec.watched_tests if check.result.outcome == "passed"]
    runs = [result.run for result in results if result.run]
    unjudged = {name: needs for run in runs for name, needs in run.not_judged.items()}
    still_open = dict.fromkeys(name for run in runs for name in run.open)
    lines = []
    if unjudged:
        tests = count(sum(bool(run.not_judged) for run in runs), "test")
        lines.append(f"Not judged in {tests}: {_unjudged(unjudged)}.")
    if still_open:
        tests = count(sum(bool(run.open) for run in runs), "test")
        lines.append(f"Still open at the end of {tests}: {listing(list(still_open), _MOST_NAMED)}.")
    return [*lines, *(note for result in results for note in result.notes)]


def _unjudged(needs: Mapping[str, Sequence[str]]) -> str:
    names = [quoted(name) for name in dict.fromkeys(name for names in needs.values() for name in names)]
    return f"{listing(list(needs), _MOST_NAMED)}, for want of {listing(names, _MOST_NAMED)}"


def _named(finding: Finding) -> str:
    role = {"assumptions": "the assumption ", "forbidden": "the forbidden entry "}.get(finding.group, "")
    return f"{role}{one_line(finding.ids[0])}"


def _breach(finding: Finding) -> Moment:
    return Moment(finding.step or 0, finding.time, finding.line)


def _when(moment: Moment) -> str:
    details = ", ".join(filter(None, [moment.time, f"line {moment.line}" if moment.line else ""]))
    return f"step {moment.step} ({details})" if details else f"step {moment.step}"


@words.register
def _own_failure(remark: remarks.OwnFailure) -> str:
    return f"{remark.test} failed for a reason of its own. Its run broke no entry, and does not count."


@words.register
def _reading_log(remark: remarks.ReadingLog) -> str:
    return f"reading, {remark.share:.0%}"


@words.register
def _at_entry(remark: remarks.AtEntry) -> str:
    return f"entry {remark.number} of {remark.total}"


@words.register
def _long_run(remark: remarks.LongRun) -> str:
    return "Raise --reqsanity-timeout, or split the log."


@words.register
def _nothing_judged(remark: remarks.NothingJudged) -> str:
    if not remark.has_steps:
        return "it has no steps."
    if remark.has_entries:
        return "every entry needs a variable that it lacks."
    return "the specification has no universal entry with a formula."


@words.register
def _similar_column(remark: remarks.SimilarColumn) -> str:
    return (
        f"{remark.recording} has no column `{remark.variable}`, but has `{remark.column}`. "
        "If that is the same signal, say so under the recording's `columns`."
    )


@words.register
def _no_requirements(remark: remarks.NoRequirements) -> str:
    return "There is no universal requirement with a formula, so `exercised` has nothing to measure."


@words.register
def _never_set_off(remark: remarks.NeverSetOff) -> str:
    if remark.was_judged:
        return f"{remark.entry_id}: its trigger never fired"
    why = "no run has all of its variables" if remark.has_runs else "there is no recording or watched test"
    return f"{remark.entry_id}: {why}"


@words.register
def _partial_exercise(remark: remarks.PartialExercise) -> str:
    cause = "since some recordings or watched tests were left out or not judged"
    if remark.percent >= remark.threshold:
        return f"The figure is partial, {cause}."
    return (
        f"`exercised` is partial, {cause}. The rest set off {percent(remark.percent)} of the requirements. "
        f"Run them all together, to hold it to {percent(remark.threshold)}."
    )
