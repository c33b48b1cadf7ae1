"""What pytest's list of failures says of each item, so that one cause is told once."""

from __future__ import annotations

from pathlib import Path

from pytest_reqsanity.report.records import Cause, Check, SpecRecord
from pytest_reqsanity.report.text.causes import find_causes
from pytest_reqsanity.report.text.escaping import for_log, one_line
from pytest_reqsanity.report.text.explain import explain, headline

from .terminal import told_in_the_summary

#: For one file's failures. Each takes three whatever is told, with pytest's own heading and closing line.
_LINES = 230
_LINES_FOR_A_FAILURE = 3
#: So that very many failures do not crowd out every cause but the first.
_LEAST_LINES_FOR_CAUSES = 80
_MOST_SETS_TOLD = 3


def failure_texts(spec: SpecRecord, root: Path) -> dict[str, str]:
    """Return the text of each failed check, by its name.

    One that is undecided keeps its own text, which may be a traceback.
    """
    causes = find_causes(spec)
    summarised = told_in_the_summary([each for each in causes if not each.checks[0].is_a_comparison])
    room = max(_LINES - _LINES_FOR_A_FAILURE * spec.counts["failed"], _LEAST_LINES_FOR_CAUSES)
    texts: dict[str, str] = {}
    for cause in causes:
        failed = [each for each in cause.checks if each.result.outcome == "failed"]
        if not failed:
            continue
        first, *others = failed
        text = _in_full(first, cause if cause in summarised else None, spec, root)
        # The errors of a file that does not load are all there is to say of it.
        if text.count("\n") <= room or not texts:
            room -= text.count("\n")
        else:
            text = f"{headline(first, spec)} (-v tells more)"
        texts[first.name] = text
        for check in others:
            texts[check.name] = f"{headline(check, spec)} Same cause as {one_line(first.name)}."
    return {name: for_log(text) for name, text in texts.items()}


def _in_full(check: Check, summarised: Cause | None, spec: SpecRecord, root: Path) -> str:
    if summarised and check is summarised.checks[0]:
        return explain(check, spec, root, most_told=0, elsewhere="The summary below")
    return explain(check, spec, root, most_told=_MOST_SETS_TOLD, elsewhere="-v")
