"""A card for each cause: its entries, its story beside a timing diagram, and its repairs."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from pathlib import Path

from pytest_reqsanity.checks.results import Finding
from pytest_reqsanity.report.records import Cause, Check, SpecRecord
from pytest_reqsanity.report.text.accounts import cuts_in, pasted, repairs_heading
from pytest_reqsanity.report.text.catalogue import wording_of
from pytest_reqsanity.report.text.excerpts import Cuts, located, pieces
from pytest_reqsanity.report.text.explain import explain
from pytest_reqsanity.report.text.phrases import count, listing, sentence
from pytest_reqsanity.report.text.wording import IDS_IN_A_HEADLINE, ClashWording

from .diagrams import conflict_map, timing_diagram
from .markup import Content, Markup, badge, folded, join, prose, tag
from .runs import violations

_LEVELS = {"error": "failed", "known": "known", "warning": "warned"}
_MOST_SETS = 20
#: Further sets are folded away.
_MOST_OPEN_SETS = 3


class Cards:
    """Draws the cards of one specification."""

    def __init__(self, spec: SpecRecord, anchors: Mapping[str, str], root: Path) -> None:
        """Link each entry to its row, by `anchors`."""
        self._spec, self._anchors, self._root = spec, anchors, root

    def card(self, cause: Cause, anchor: str) -> Markup:
        title = tag("h4", badge(_LEVELS[cause.level]), " ", prose(cause.headline))
        return tag("article", title, self._content(cause), class_=f"cause {cause.level}", id=anchor)

    def _content(self, cause: Cause) -> Iterator[Content]:
        """Yield what a cause's card holds: its entries, its account, the advice, and each check in full."""
        spec, first = self._spec, cause.checks[0]
        result = first.result
        if errors := spec.errors_of(first):
            yield [tag("pre", "\n".join(located(error, self._root))) for error in errors]
            return
        if result.scenario:
            yield (
                [tag("p", each) for each in result.notes],
                timing_diagram(result.scenario, spec.step, "The scenario."),
            )
        cuts = cuts_in(first)
        if not any(cuts.values()):  # To mark everything would say nothing.
            cuts = {}
        legend = (
            tag("p", tag("mark", "Marked"), ": the parts that matter here.", class_="dim") if cuts else None
        )
        consequences = [tag("p", text) for text in cause.consequences]
        if result.run:
            yield violations(first, spec, lambda each: self._brief(each, None))
        elif result.findings[1:] and isinstance(wording_of(result.kind), ClashWording):
            yield conflict_map(result, lambda each: self._brief(each, cuts.get(each)))
            yield legend, self._sets(first), consequences
        else:
            briefs = [tag("li", self._brief(each, cuts.get(each))) for each in cause.ids]
            yield tag("ul", briefs, class_="involved") if briefs else None
            yield (
                legend,
                self._account(first.main_finding, result.kind, consequences)
                if result.findings
                else consequences,
            )
        if not result.complete and result.findings:
            yield tag("p", result.reason, class_="dim")
        if cause.advice:
            yield tag("p", prose(cause.advice), class_="advice")
        texts = [tag("pre", explain(check, spec, self._root)) for check in cause.checks]
        yield folded(f"In full: {count(len(texts), 'check')}", texts)

    def _brief(self, entry_id: str, cuts: Cuts | None) -> Markup:
        """Return an entry's id and words, with what is left of it after `cuts` marked."""
        entry = self._spec.entries[entry_id]
        link = tag("a", entry.id, href=f"#{self._anchors[entry_id]}", class_="id")
        typed: Content = entry.source
        if cuts is not None:
            typed = [tag("mark", text) if is_left else text for text, is_left in pieces(entry.source, cuts)]
        words = entry.text or ("" if entry.has_own_notation else entry.english)
        return join(
            link, " ", words and (entry.text or prose(words), tag("br")), tag("code", typed, class_="typed")
        )

    def _sets(self, check: Check) -> Iterator[Markup]:
        """Yield each set's account, numbered as the map's columns are."""
        for number, finding in enumerate(check.result.findings[:_MOST_SETS], 1):
            if account := self._account(finding, check.result.kind):
                title = tag("summary", f"Set {number}: {listing(finding.ids, IDS_IN_A_HEADLINE)}")
                yield tag(
                    "details", title, account, class_="set", open="" if number <= _MOST_OPEN_SETS else None
                )

    def _account(self, finding: Finding, kind: str, consequences: Content = None) -> Markup:
        """Return a finding's story beside its diagram, and then the ways to mend it."""
        words = join(
            tag("p", prose(sentence(finding.message))) if finding.message else None,
            tag("ol", [tag("li", prose(each)) for each in finding.story], class_="story")
            if finding.story
            else None,
        )
        sides = [side for side in (words and tag("div", words), self._diagram(finding, kind)) if side]
        return join(
            tag("div", sides, class_="account") if sides else None,
            consequences,
            self._repairs(finding),
            tag("p", "This assumption would remove it: ", tag("code", finding.assumption))
            if finding.assumption
            else None,
        )

    def _diagram(self, finding: Finding, kind: str) -> Markup:
        if finding.trace:
            caption = wording_of(kind).trace_caption(finding)
            return timing_diagram(finding.trace, self._spec.step, caption and f"{caption}.")
        if not finding.illustration:
            return Markup()
        keeps = "follows the story as far as it can" if finding.story else "keeps to what matters of the rest"
        return timing_diagram(
            finding.illustration, self._spec.step, f"This {keeps}, and breaks {finding.broken}."
        )

    def _repairs(self, finding: Finding) -> Content:
        """Return the list of a finding's repairs under its heading, or None if it has none."""
        # The script shows the buttons, since some dashboards serve a page without running it.
        repairs = [
            tag(
                "li",
                prose(each.message),
                tag(
                    "div",
                    tag("pre", pasted(each, self._spec)),
                    tag("button", "Copy", type="button", hidden="", aria_live="polite"),
                    class_="paste",
                ),
            )
            for each in finding.repairs
        ]
        heading = tag("p", repairs_heading(finding), class_="advice")
        return (heading, tag("ul", repairs, class_="repairs")) if repairs else None
