"""One self-contained page, for a reviewer who does not read temporal logic."""

from __future__ import annotations

import base64
import hashlib
from collections import defaultdict
from collections.abc import Iterator
from importlib.resources import files
from pathlib import Path

from pytest_reqsanity.report.records import Check, EntryRecord, SessionRecord, SpecRecord
from pytest_reqsanity.report.text.accounts import question
from pytest_reqsanity.report.text.catalogue import wording_of
from pytest_reqsanity.report.text.causes import causes_beside_changes
from pytest_reqsanity.report.text.excerpts import located, role, suggested_entry, suggestion_id
from pytest_reqsanity.report.text.explain import headline
from pytest_reqsanity.report.text.overview import caveat, reuse, side_notes, tally
from pytest_reqsanity.report.text.phrases import count, percent, relative
from pytest_reqsanity.specification.errors import place_name

from .cards import Cards
from .changes import changes_card
from .diagrams import coverage_bar, timing_diagram
from .markup import Content, Markup, badge, folded, join, prose, tag
from .runs import exercise_table

_VERDICTS = {
    "passed": "All checks passed",
    "failed": "The requirements need attention",
    "undecided": "Some checks reached no verdict",
    "incomplete": "Not everything was checked",
}
_MOST_GAPS = 200


def render(run: SessionRecord) -> str:
    """Return the whole page."""
    style, script = (files(__package__).joinpath(name).read_text("utf-8") for name in ("page.css", "page.js"))
    # A second line of defence: whatever a specification holds, nothing else runs and nothing is fetched.
    policy = f"default-src 'none'; style-src '{_digest(style)}'; script-src '{_digest(script)}'"
    head = tag(
        "head",
        tag("meta", charset="utf-8"),
        tag("meta", http_equiv="Content-Security-Policy", content=policy),
        Markup('<meta name="viewport" content="width=device-width, initial-scale=1">'),
        tag("title", f"Requirements: {run.verdict}"),
        tag("style", Markup(style)),
    )
    pages = [_Section(spec, f"s{number}", run.root) for number, spec in enumerate(run.specs)]
    pages.sort(key=lambda page: page.spec.verdict == "passed")
    header = tag(
        "header",
        tag("h1", _VERDICTS[run.verdict], class_=run.verdict),
        tag("p", caveat(run), class_="caveat") if caveat(run) else None,
        tag("table", [page.verdict_row() for page in pages], class_="verdicts"),
        [
            tag("p", prose(f"Left alone: {relative(path, run.root)}, {why}."), class_="dim")
            for path, why in run.left_alone.items()
        ],
    )
    sections = [page.render() for page in pages if page.spec.has_results]
    body = tag("body", header, tag("main", sections), tag("script", Markup(script)))
    # The page may be sent to a log, where `##` starts commands.
    return f"<!DOCTYPE html>\n{tag('html', head, body, lang='en')}\n".replace("##", "#&#35;")


def _digest(text: str) -> str:
    return "sha256-" + base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()


class _Section:
    """One specification's part of the page."""

    def __init__(self, spec: SpecRecord, anchor: str, root: Path) -> None:
        self.spec = spec
        self._anchor = anchor
        self._root = root
        self._path = relative(spec.path, root)
        self._rows = {entry_id: f"{anchor}-{number}" for number, entry_id in enumerate(spec.entries)}
        # Coverage has a part of its own.
        self._causes = [
            cause for cause in causes_beside_changes(spec) if cause.checks[0].result.value is None
        ]

    def verdict_row(self) -> Markup:
        """Return the specification's row in the table at the top of the page."""
        spec = self.spec
        name = tag("a", self._path, href=f"#{self._anchor}") if spec.has_results else self._path
        about: list[Content] = [name, " ", tag("span", tally(spec), class_="dim")]
        if spec.comparison:
            lead = prose(headline(spec.comparison, spec))
            about.append(tag("a", lead, href=f"#{self._anchor}-changes", class_="lead"))
        if self._causes and self._causes[0].level == "error":
            about.append(
                tag("a", prose(self._causes[0].headline), href=f"#{self._anchor}-cause0", class_="lead")
            )
        return tag("tr", tag("td", badge(spec.verdict)), tag("td", about))

    def render(self) -> Markup:
        spec = self.spec
        title = tag("h2", spec.name or self._path, tag("small", self._path) if spec.name else None)
        return tag("section", title, self._parts(), tag("p", reuse(spec), class_="dim"), id=self._anchor)

    def _parts(self) -> Iterator[Content]:
        """Yield the parts of the specification's section, each under its heading."""
        spec = self.spec
        if spec.comparison:
            yield tag("h3", "What this changes")
            yield changes_card(spec.comparison, spec, self._rows, f"{self._anchor}-changes")
        if self._causes:
            cards = Cards(spec, self._rows, self._root)
            yield tag("h3", "Findings, by cause")
            yield [cards.card(each, f"{self._anchor}-cause{at}") for at, each in enumerate(self._causes)]
        if measured := [check for check in spec.checks if check.result.value is not None]:
            yield tag("h3", "Coverage"), map(self._coverage, measured)
        if table := exercise_table(spec, self._rows):
            yield tag("h3", "Which run set off which requirement"), table
        notes = [
            tag("li", tag("b", f"{label}: "), prose(text))
            for label, texts in side_notes(spec).items()
            for text in texts
        ]
        notes += [
            tag("li", tag("pre", "\n".join(located(each, self._root, "warning: ")))) for each in spec.warnings
        ]
        if notes:
            yield tag("h3", "Notes"), tag("ul", notes)
        if "" in spec.examples:
            yield (
                tag("h3", "A behaviour that satisfies the specification"),
                timing_diagram(spec.examples[""], spec.step),
            )
        if spec.entries:
            yield tag("h3", "Entries"), self._entries()

    def _coverage(self, check: Check) -> Markup:
        """Return a metric's card: its bar, what is lacking, and the suggestions."""
        result = check.result
        gaps = [tag("li", prose(finding.message or finding.part)) for finding in result.findings[:_MOST_GAPS]]
        if len(result.findings) > _MOST_GAPS:
            gaps.append(tag("li", f"and {len(result.findings) - _MOST_GAPS:,} more"))
        heading = f"{wording_of(result.kind).findings_heading(result)} ({len(result.findings):,})"
        is_short = check.is_failing and len(gaps) <= 10
        suggestions = [
            tag(
                "li",
                prose(question(each)),
                tag(
                    "div",
                    prose(f"If so, paste this under `{each.group}:`, for {percent(each.value)}."),
                    class_="dim",
                ),
                tag("pre", "\n".join(suggested_entry(each, suggestion_id(each)))),
            )
            for each in result.suggestions
        ]
        return tag(
            "article",
            tag("h4", badge(result.outcome), " ", headline(check, self.spec)),
            coverage_bar(result.value or 0, result.threshold or 0, check.is_failing),
            tag("p", result.reason, class_="dim") if result.reason else None,
            tag("details", tag("summary", heading), tag("ul", gaps), open="" if is_short else None)
            if gaps
            else None,
            (
                tag("p", "Suggestions, for you to decide on. Each figure counts those before it too."),
                tag("ol", suggestions),
            )
            if suggestions
            else None,
            class_="coverage",
        )

    def _entries(self) -> Markup:
        """Return the table of entries with their outcomes, under a search box."""
        badges: defaultdict[str, list[Markup]] = defaultdict(list)
        for check in self.spec.checks_and_tests:
            result = check.result
            outcome = "known" if check.is_known else result.outcome
            if result.subject is None or result.run or result.scenario:
                for each in dict.fromkeys(each for finding in result.findings for each in finding.ids):
                    badges[each].append(badge(outcome, f"{check.kind} {outcome}"))
            elif check.is_about_an_entry:
                label = check.kind if check.kind == "unformalised" else f"{check.kind} {outcome}"
                badges[result.subject].append(badge(outcome, label))
        head = tag("tr", [tag("th", title) for title in ("Id", "What it says", "Checks")])
        rows = [self._entry_row(entry, badges[entry.id]) for entry in self.spec.entries.values()]
        search = tag(
            "input",
            type="search",
            placeholder="Search ids, words, tags, outcomes",
            aria_label="Search the entries",
        )
        total = tag("output", count(len(rows), "entry", "entries"), class_="dim")
        return tag(
            "div", search, total, tag("table", tag("thead", head), tag("tbody", rows)), class_="entries"
        )

    def _entry_row(self, entry: EntryRecord, badges: list[Markup]) -> Markup:
        """Return an entry's row: where it stands, what it says, and its badges."""
        about = [
            place_name(relative(entry.path, self._root).rpartition("/")[2], entry.line, entry.within),
            role(entry),
            ", ".join(entry.tags),
        ]
        says: list[Content] = [tag("div", text) for text in (entry.text, entry.sentence) if text]
        if entry.formula:
            says.append(tag("div", tag("code", entry.formula)))
        if entry.reading and entry.reading != entry.formula:
            says.append(tag("div", "Read as ", tag("code", entry.reading), class_="dim"))
        if entry.english:
            says.append(tag("div", prose(entry.english), class_="dim"))
        example = self.spec.examples.get(entry.id)
        return tag(
            "tr",
            tag("td", tag("b", entry.id), [tag("div", text, class_="dim") for text in about if text]),
            tag(
                "td",
                says,
                folded("A behaviour in which it applies", timing_diagram(example, self.spec.step))
                if example
                else None,
            ),
            tag("td", [join(each, " ") for each in dict.fromkeys(badges)]),
            id=self._rows[entry.id],
        )
