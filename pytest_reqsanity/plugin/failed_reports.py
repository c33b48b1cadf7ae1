"""Shortens failures for the terminal alone.

Causes are known only once every item has run, perhaps on other workers. So each report keeps its whole text,
which is what JUnit and other plugins read, and lends its place to a shorter one while pytest prints it.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pytest

from pytest_reqsanity.report.records import Check, SpecRecord


class _ShortText:
    """Stands in for a report's `longrepr`."""

    def __init__(self, text: str, whole: object) -> None:
        self._text = text
        #: pytest's one-line summaries come from here.
        self.reprcrash = getattr(whole, "reprcrash", None)

    def __str__(self) -> str:
        return self._text

    def toterminal(self, writer: Any) -> None:
        writer.line(self._text)


class FailedReports:
    """The reports of our failed items, by file and item name."""

    def __init__(self) -> None:
        self._reports: defaultdict[str, dict[str, pytest.TestReport]] = defaultdict(dict)

    def add(self, report: pytest.TestReport, spec: SpecRecord, check: Check) -> None:
        self._reports[spec.path][check.name] = report

    @contextmanager
    def shortened(self, specs: Iterable[SpecRecord], root: Path) -> Iterator[None]:
        """Give these specifications' reports their short texts, for the length of the block."""
        wholes = []
        for spec in specs:
            if reports := self._reports.get(spec.path):
                from pytest_reqsanity.report.formats.failures import failure_texts

                for name, text in failure_texts(spec, root).items():
                    if report := reports.get(name):
                        wholes.append((report, report.longrepr))
                        report.longrepr = _ShortText(text, report.longrepr)  # type: ignore[assignment]
        try:
            yield
        finally:
            for report, whole in wholes:
                report.longrepr = whole
