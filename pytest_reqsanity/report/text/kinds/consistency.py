"""Conflicts, in words."""

from __future__ import annotations

from typing import ClassVar

from pytest_reqsanity.checks.kinds.consistency import remarks
from pytest_reqsanity.checks.results import Finding
from pytest_reqsanity.report.records import SpecRecord
from pytest_reqsanity.report.text.phrases import listing
from pytest_reqsanity.report.text.remarks import words
from pytest_reqsanity.report.text.wording import IDS_IN_A_HEADLINE, ClashWording


class ConsistencyWording(ClashWording):
    fixed: ClassVar = {"conflict": "the conflict of {ids}"}
    rank = 10
    proved = "The entries cannot all hold."
    several = "The specification has {amount} conflicts: sets of entries that cannot all hold."
    set_heading = "Each of these sets is a conflict, and needs all of its entries to be one:"

    def describe(self, finding: Finding, subject: str, spec: SpecRecord) -> str:
        ids = listing(finding.ids, IDS_IN_A_HEADLINE)
        if len(finding.ids) == 1:
            return f"{ids} can never hold, even alone."
        return f"{ids} contradict each other: they cannot {'both' if len(finding.ids) == 2 else 'all'} hold."

    def effect(self, finding: Finding) -> tuple[str, str]:
        return "cannot hold", "cannot hold together"


WORDING = ConsistencyWording()


@words.register
def _no_formulas(remark: remarks.NoFormulas) -> str:
    return "No entry has a formula yet, so nothing was checked."
