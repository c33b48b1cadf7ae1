"""GitHub Actions: annotations on the offending lines, and the job's summary page."""

from __future__ import annotations

from pathlib import Path

from pytest_reqsanity.report.records import Cause, Check, EntryRecord, SessionRecord, SpecRecord
from pytest_reqsanity.report.text.causes import find_causes, rank_of
from pytest_reqsanity.report.text.changes import finding_lines
from pytest_reqsanity.report.text.escaping import for_log, one_line
from pytest_reqsanity.report.text.explain import explain
from pytest_reqsanity.report.text.overview import caveat
from pytest_reqsanity.report.text.phrases import after_place, count, relative

#: GitHub shows no more of each level for a step.
_MOST_ANNOTATIONS = 10
_MOST_MESSAGE = 4_000
_MOST_SUMMARY_BYTES = 1024 * 1024


def workflow_commands(run: SessionRecord) -> list[str]:
    """Return the annotations. Each cause gets one line before any cause gets a second."""
    ranked: dict[str, list[tuple[tuple[float, ...], str]]] = {"error": [], "warning": [], "notice": []}
    for spec in run.specs:
        for problem in spec.warnings:
            message = after_place(problem.message, problem.line, problem.within)
            command = _command(
                "warning", relative(problem.path, run.root), problem.line, "reqsanity", message
            )
            ranked["warning"].append(((0,), command))
        for cause in find_causes(spec):
            level = "notice" if cause.level == "known" else cause.level
            for turn, (path, line, message) in enumerate(_places(cause, spec, run.root)[:_MOST_ANNOTATIONS]):
                command = _command(
                    level, relative(path, run.root), line, f"reqsanity: {cause.checks[0].kind}", message
                )
                ranked[level].append(((turn, *rank_of(cause)), command))
    commands = [error_command(caveat(run))] if run.stopped_early else []
    for level, candidates in ranked.items():
        room = _MOST_ANNOTATIONS - (len(commands) if level == "error" else 0)
        commands += [command for _, command in sorted(candidates, key=lambda each: each[0])[:room]]
    return commands


def error_command(message: str) -> str:
    """Return the annotation for an error that has no place in a file."""
    return f"::error title=reqsanity::{_data(message)}"


def _places(cause: Cause, spec: SpecRecord, root: Path) -> list[tuple[str, int, str]]:
    """Return the file, the line and the message of each annotation that a cause can have."""
    first = cause.checks[0]
    if errors := spec.errors_of(first):
        return [(each.path, each.line, after_place(each.message, each.line, each.within)) for each in errors]
    if first.is_a_comparison and first.result.findings:
        told = {each.ids[0]: finding_lines(each, first.result, spec, root) for each in first.result.findings}
        return [
            (spec.entries[name].path, spec.entries[name].line, "\n".join(lines))
            for name, lines in told.items()
        ]
    message = explain(first, spec, root)
    if len(cause.checks) > 1:
        lead = " ".join([cause.headline, *cause.consequences])
        message = f"{lead} That accounts for {count(len(cause.checks), 'finding')}.\n\n{message}"
    ids = list(cause.ids)
    if first.result.subject is None:
        ids += [each for finding in first.leading_findings for each in finding.ids]
    places: list[EntryRecord | Check] = [spec.entries[each] for each in dict.fromkeys(ids)]
    return [
        (each.path, each.line, after_place(message, each.line, each.within)) for each in places or [first]
    ]


def _command(level: str, path: str, line: int, title: str, message: str) -> str:
    if len(message) > _MOST_MESSAGE:
        message = message[:_MOST_MESSAGE] + "\n..."
    return f"::{level} file={_property(path)},line={line},title={_property(title)}::{_data(message)}"


def _data(text: str) -> str:
    return for_log(text).replace("%", "%25").replace("\n", "%0A")


def _property(text: str) -> str:
    return _data(one_line(text)).replace(":", "%3A").replace(",", "%2C")


def append_step_summary(text: str, path: Path) -> None:
    """Add Markdown to the step's summary page, or raise OSError if it does not fit."""
    content = f"\n{text}".encode("utf-8", "backslashreplace")
    with path.open("ab") as summary:
        # Past the limit, GitHub would drop what other tools wrote too.
        if summary.tell() + len(content) > _MOST_SUMMARY_BYTES:
            raise OSError("it would pass GitHub's limit of 1 MiB")
        summary.write(content)
