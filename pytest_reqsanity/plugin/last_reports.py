"""Decides `coverage[exercised]` in the process that reports. Under xdist, it makes the item's reports too."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import pytest

from pytest_reqsanity.checks.runs.exercise import measure_exercise
from pytest_reqsanity.report.records import Check, SpecRecord
from pytest_reqsanity.report.text.catalogue import say
from pytest_reqsanity.report.text.escaping import for_log, one_line
from pytest_reqsanity.report.text.explain import explain

from .channel import CHANNEL
from .transport import Message, Outbox


class Pending(NamedTuple):
    """The item, in values that can travel between processes."""

    nodeid: str
    location: tuple[str, int | None, str]
    position: int
    requirements: Sequence[str]
    #: How many the specification has.
    recordings: int
    threshold: float
    #: Whether the threshold comes from the command line, and so is never skipped.
    is_forced: bool
    is_partial: bool
    #: What its file has to tell, in case no other item of it runs.
    message: Message


def measure(pending: Pending, spec: SpecRecord) -> Check:
    recordings = [check.result for check in spec.checks if check.kind == "recording"]
    runs = [*recordings, *(check.result for check in spec.watched_tests)]
    is_partial = pending.is_partial or len(recordings) < pending.recordings
    result = measure_exercise(
        pending.requirements, runs, pending.threshold, is_partial, say, may_skip=not pending.is_forced
    )
    return Check(result, spec.path, 1)


def report_on(pending: Pending, spec: SpecRecord, session: pytest.Session) -> None:
    """As pytest would, had the item run here."""
    check, hook = measure(pending, spec), session.config.hook
    outbox = Outbox(spec, has_header=False)
    outbox.add_check(pending.position, check)
    outcome: Any = check.result.outcome
    texts: dict[str, Any] = {
        "failed": for_log(explain(check, spec, session.config.invocation_params.dir)),
        "skipped": (spec.path, 1, f"Skipped: {for_log(one_line(check.result.reason))}"),
    }
    keywords: Any = {"reqsanity": 1, "coverage": 1}
    setup, call, teardown = (
        pytest.TestReport(pending.nodeid, pending.location, keywords, "passed", None, when)
        for when in ("setup", "call", "teardown")
    )
    call.outcome, call.longrepr = outcome, texts.get(outcome)
    setattr(call, CHANNEL, pending.message | (outbox.take() or {}))
    hook.pytest_runtest_logstart(nodeid=pending.nodeid, location=pending.location)
    for report in (setup, call, teardown):
        hook.pytest_runtest_logreport(report=report)
    hook.pytest_runtest_logfinish(nodeid=pending.nodeid, location=pending.location)
