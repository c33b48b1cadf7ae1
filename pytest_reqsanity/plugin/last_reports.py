"""The reports of the items that xdist's workers leave to the controller, since they need all the runs."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import pytest

from pytest_reqsanity.api.gate.over_runs import RunFigure
from pytest_reqsanity.report.records import SpecRecord
from pytest_reqsanity.report.text.escaping import for_log, one_line
from pytest_reqsanity.report.text.explain import explain

from .channel import CHANNEL
from .transport import Message, Outbox


class PendingItem(NamedTuple):
    """Such an item, in values that can travel between processes."""

    position: int
    nodeid: str
    location: tuple[str, int | None, str]
    #: The values of its `RunFigure`.
    figure: Sequence[Any]
    #: What its file has to tell, in case no other item of it runs.
    message: Message


def report_on(pending: PendingItem, spec: SpecRecord, session: pytest.Session) -> None:
    """Decide the item, and send its reports through pytest's hooks as if it had run here."""
    check, hook = RunFigure(*pending.figure).decide(spec), session.config.hook
    outbox = Outbox(spec, has_header=False)
    outbox.add_check(pending.position, check)
    outcome: Any = check.result.outcome
    texts: dict[str, Any] = {
        "failed": for_log(explain(check, spec, session.config.invocation_params.dir)),
        "skipped": (spec.path, 1, f"Skipped: {for_log(one_line(check.result.reason))}"),
    }
    keywords: Any = {"reqsanity": 1, check.kind: 1}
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
