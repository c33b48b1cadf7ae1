"""A file with errors, and an entry with no formula. They are items, though no check runs for them."""

from __future__ import annotations

from pathlib import Path

from pytest_reqsanity.report.records import Check, SpecRecord
from pytest_reqsanity.report.text.excerpts import located
from pytest_reqsanity.report.text.phrases import sentence
from pytest_reqsanity.report.text.wording import Wording


class SpecWording(Wording):
    rank = 0
    code_quality = "blocker"

    def headline(self, check: Check, spec: SpecRecord) -> str:
        if check.result.subject is not None or not spec.errors:
            return ""
        if len(spec.errors) > 1:
            return f"Nothing was checked, because of {len(spec.errors)} errors in the file."
        first = sentence(spec.errors[0].message.split("\n")[0])
        return f"Nothing was checked, because of an error in the file: {first}"

    def body(
        self, check: Check, spec: SpecRecord, root: Path, most_told: int | None = None
    ) -> list[list[str]]:
        return [located(error, root) for error in spec.errors if check.result.subject is None]


WORDING = SpecWording()
