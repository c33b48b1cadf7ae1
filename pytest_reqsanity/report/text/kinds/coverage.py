"""Coverage figures, their gaps and the suggestions, in words."""

from __future__ import annotations

from pathlib import Path
from typing import ClassVar

from pytest_reqsanity.checks.kinds.coverage import remarks
from pytest_reqsanity.checks.results import Result
from pytest_reqsanity.report.records import Check, SpecRecord
from pytest_reqsanity.report.text.accounts import suggestion_paragraphs
from pytest_reqsanity.report.text.english.reading import reading_of
from pytest_reqsanity.report.text.escaping import one_line
from pytest_reqsanity.report.text.phrases import count, percent
from pytest_reqsanity.report.text.remarks import words
from pytest_reqsanity.report.text.wording import Wording

_METRICS = {
    "signals": "Signal coverage",
    "paths": "Path coverage",
    "formalised": "The share of entries with a formula",
    "exercised": "The share of requirements that were set off",
}
_GAPS_SHOWN = 50
_STEPS_SHOWN = 8
_OTHER_METRIC = "use the `signals` metric"
_LACKING = {
    remarks.Lacking.OUTPUTS: "There is no output that can change, so `signals` has nothing to measure. "
    "Declare the outputs under `variables`, or remove this threshold.",
    remarks.Lacking.ASSUMPTIONS: "There are no assumptions, and `paths` measures how much of what they allow "
    f"is described. Add universal `assumptions`, or {_OTHER_METRIC}, which needs none.",
    remarks.Lacking.DESCRIPTIONS: "Nothing is described, so `paths` has nothing to measure. "
    "Add `requirements` or `forbidden` entries that have formulas.",
}


class CoverageWording(Wording):
    settings: ClassVar = {
        "paths": "How much of the assumed behaviour is described.",
        "signals": "How many outputs are controlled in both directions.",
        "formalised": "How many entries have a formula.",
        "exercised": "How many requirements a recording or a watched test sets off.",
    }
    rank = 40

    def headline(self, check: Check, spec: SpecRecord) -> str:
        result, value = check.result, check.result.value
        if value is None:
            return ""
        figure = f"{_METRICS[result.subject or '']} is {percent(value)}"
        if result.interval:
            figure += f" (sampled: {percent(result.interval[0])} to {percent(result.interval[1])})"
        if result.subject == "exercised" and not result.complete:
            figure += " (partial: some runs are missing)"
        if check.previous is not None and check.has_fallen:
            figure += f", down from {percent(check.previous)} in the baseline"
        if not result.threshold:
            return f"{figure}."
        relation = "under" if value < result.threshold else "which meets"
        return f"{figure}, {relation} the threshold of {percent(result.threshold)}."

    def findings_heading(self, result: Result) -> str:
        return "What no run sets off" if result.subject == "exercised" else "What the entries leave unsaid"

    def body(
        self, check: Check, spec: SpecRecord, root: Path, most_told: int | None = None
    ) -> list[list[str]]:
        result, paragraphs = check.result, []
        gaps = [f"  - {one_line(finding.message or finding.part)}" for finding in result.findings]
        if len(gaps) > _GAPS_SHOWN:
            gaps[_GAPS_SHOWN:] = [
                f"  and {count(len(gaps) - _GAPS_SHOWN, 'more gap')}, which the JSON report lists"
            ]
        if gaps:
            paragraphs.append([f"{self.findings_heading(result)}:", *gaps])
        if result.value is not None and result.complete and result.outcome != "undecided" and result.reason:
            paragraphs.append([one_line(result.reason)])
        return paragraphs + suggestion_paragraphs(result.suggestions)


WORDING = CoverageWording()


@words.register
def _lacking(remark: remarks.Lacking) -> str:
    return _LACKING[remark]


@words.register
def _spot_missing(remark: remarks.SpotMissing) -> str:
    return (
        f"`paths` needs Spot, which is not installed: {remark.how_to_install}. "
        f"Or {_OTHER_METRIC}, which does not need it."
    )


@words.register
def _automata_unfinished(remark: remarks.AutomataUnfinished) -> str:
    return (
        f"{remark.cause}. `paths` needs whole automata, which grow quickly with the entries and their "
        f"bounds; {_OTHER_METRIC}, which needs none"
    )


@words.register
def _unformalised(remark: remarks.Unformalised) -> str:
    return f"{remark.entry_id} has no formula"


@words.register
def _unmentioned(remark: remarks.Unmentioned) -> str:
    return f"nothing mentions `{remark.name}`"


@words.register
def _uncontrolled(remark: remarks.Uncontrolled) -> str:
    signal, demand = remark
    if signal.is_numeric:
        return f"nothing ever bounds `{signal.name}` from {demand}"
    return f"nothing ever requires `{signal.name}` to be {demand if signal.kind == 'bool' else f'`{demand}`'}"


@words.register
def _undescribed_path(remark: remarks.UndescribedPath) -> str:
    steps = [f"`{step}`" if step else "any step" for step in remark.steps[:_STEPS_SHOWN]]
    if hidden := len(remark.steps) - len(steps):
        steps.append(f"{hidden} more")
    behaviour = f"a behaviour that starts with {', then '.join(steps)}"
    if not remark.percent:
        return f"nothing describes {behaviour}"
    return f"{behaviour} is only {remark.percent:g}% described"


@words.register
def _too_many_gaps(remark: remarks.TooManyGaps) -> str:
    return f"The list is partial: there are {remark.total} gaps."


@words.register
def _suggestions_unfinished(remark: remarks.SuggestionsUnfinished) -> str:
    return f"The figure stands, but the suggestions are partial: {remark.cause}."


@words.register
def _unreadable_candidate(remark: remarks.UnreadableCandidate) -> str:
    return f"The candidate `{remark.text}` was not tried: {remark.error}"


@words.register
def _reading(remark: remarks.FormulaInWords) -> str:
    return reading_of(remark.expr, remark.step)


@words.register
def _building_automata(remark: remarks.BuildingAutomata) -> str:
    return "building automata"


@words.register
def _at_obligation(remark: remarks.AtObligation) -> str:
    return f"obligation {remark.number} of {remark.total}"


@words.register
def _at_suggestion(remark: remarks.AtSuggestion) -> str:
    return f"suggestion {remark.number} of {remark.total}"
