"""One self-contained page, for a reviewer who does not read temporal logic."""

from __future__ import annotations

import base64
import hashlib
from collections import defaultdict
from collections.abc import Iterator
from importlib.resources import files
from pathlib import Path

from pytest_reqsanity.report.records import Check, EntryRecord, Run, SpecRecord
from pytest_reqsanity.report.text.catalogue import wording_of
from pytest_reqsanity.report.text.causes import Cause, find_causes
from pytest_reqsanity.report.text.excerpts import located, role, suggested_entry, suggestion_id
from pytest_reqsanity.report.text.explain import explain, headline
from pytest_reqsanity.report.text.overview import caveat, reuse, side_notes, tally
from pytest_reqsanity.report.text.phrases import count, percent, relative, sentence
from pytest_reqsanity.report.text.suggestions import question
from pytest_reqsanity.report.text.wording import ClashWording

from .diagrams import conflict_map, coverage_bar, timing_diagram
from .markup import Content, Markup, join, prose, tag

_VERDICTS = {
    "passed": "All checks passed",
    "failed": "The requirements need attention",
    "undecided": "Some checks reached no verdict",
    "incomplete": "Not everything was checked",
}
_LEVELS = {"error": "failed", "known": "known", "warning": "warned"}
_MOST_GAPS = 200
_MOST_SITUATIONS = 20


def render(run: Run) -> str:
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
    sections = [page.render() for page in pages if page.spec.ran]
    body = tag("body", header, tag("main", sections), tag("script", Markup(script)))
    # The page may be sent to a log, where `##` starts commands.
    return f"<!DOCTYPE html>\n{tag('html', head, body, lang='en')}\n".replace("##", "#&#35;")


def _digest(text: str) -> str:
    return "sha256-" + base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()


def _badge(outcome: str, label: str = "") -> Markup:
    return tag("span", label or outcome, class_=f"badge {outcome}")


def _folded(summary: str, *content: Content) -> Markup:
    return tag("details", tag("summary", summary), content)


class _Section:
    """One specification's part of the page."""

    def __init__(self, spec: SpecRecord, anchor: str, root: Path) -> None:
        self.spec = spec
        self._anchor = anchor
        self._root = root
        self._path = relative(spec.path, root)
        self._rows = {entry_id: f"{anchor}-{number}" for number, entry_id in enumerate(spec.entries)}
        self._causes = find_causes(spec)

    def verdict_row(self) -> Markup:
        spec = self.spec
        name = tag("a", self._path, href=f"#{self._anchor}") if spec.ran else self._path
        return tag(
            "tr", tag("td", _badge(spec.verdict)), tag("td", name), tag("td", tally(spec), class_="dim")
        )

    def render(self) -> Markup:
        spec = self.spec
        title = tag("h2", spec.name or self._path, tag("small", self._path) if spec.name else None)
        return tag("section", title, self._parts(), tag("p", reuse(spec), class_="dim"), id=self._anchor)

    def _parts(self) -> Iterator[Content]:
        spec = self.spec
        causes = [cause for cause in self._causes if cause.checks[0].result.value is None]
        if causes:
            yield tag("h3", "Findings, by cause"), map(self._cause, causes)
        if measured := [check for check in spec.checks if check.result.value is not None]:
            yield tag("h3", "Coverage"), map(self._coverage, measured)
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

    def _cause(self, cause: Cause) -> Markup:
        first = cause.checks[0]
        result = first.result
        content: list[Content] = [tag("h4", _badge(_LEVELS[cause.level]), " ", prose(cause.headline))]
        if result.kind == "spec":
            content += [tag("pre", "\n".join(located(error, self._root))) for error in self.spec.errors]
        elif result.findings and isinstance(wording_of(result.kind), ClashWording):
            content.append(conflict_map(result, self._brief))
        elif cause.ids:
            content.append(tag("ul", [tag("li", self._brief(each)) for each in cause.ids], class_="involved"))
        for number, finding in enumerate(result.findings[:_MOST_SITUATIONS], 1):
            if finding.message:
                label = tag("b", f"Set {number}: ") if len(result.findings) > 1 else None
                content.append(tag("p", label, prose(sentence(finding.message))))
            if finding.trace:
                content.append(timing_diagram(finding.trace, self.spec.step))
            if finding.assumption:
                content.append(tag("p", "This assumption would remove it: ", tag("code", finding.assumption)))
        content += [tag("p", text) for text in cause.consequences]
        if not result.complete and result.findings:
            content.append(tag("p", result.reason, class_="dim"))
        if cause.advice:
            content.append(tag("p", cause.advice, class_="advice"))
        if result.kind != "spec":
            texts = [tag("pre", explain(check, self.spec, self._root)) for check in cause.checks]
            content.append(_folded(f"In full: {count(len(texts), 'check')}", texts))
        return tag("article", content, class_=f"cause {cause.level}")

    def _brief(self, entry_id: str) -> Markup:
        entry = self.spec.entries[entry_id]
        words = entry.text or entry.pattern
        link = tag("a", entry.id, href=f"#{self._rows[entry_id]}", class_="id")
        return join(
            link, " ", words and f"{words} ", tag("code", entry.formula, class_="dim" if words else None)
        )

    def _coverage(self, check: Check) -> Markup:
        result = check.result
        gaps = [tag("li", prose(finding.message or finding.part)) for finding in result.findings[:_MOST_GAPS]]
        if len(result.findings) > _MOST_GAPS:
            gaps.append(tag("li", f"and {len(result.findings) - _MOST_GAPS:,} more"))
        heading = f"What the entries leave unsaid ({len(result.findings):,})"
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
            tag("h4", _badge(result.outcome), " ", headline(check, self.spec)),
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
        badges: defaultdict[str, list[Markup]] = defaultdict(list)
        for check in self.spec.checks:
            result = check.result
            outcome = "known" if check.is_known else result.outcome
            if result.subject is None:
                for each in dict.fromkeys(each for finding in result.findings for each in finding.ids):
                    badges[each].append(_badge(outcome, f"{check.kind} {outcome}"))
            elif check.is_about_an_entry:
                label = check.kind if check.kind == "unformalised" else f"{check.kind} {outcome}"
                badges[result.subject].append(_badge(outcome, label))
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
        about = [
            f"{relative(entry.path, self._root).rpartition('/')[2]}:{entry.line}",
            role(entry),
            ", ".join(entry.tags),
        ]
        says: list[Content] = [tag("div", text) for text in (entry.text, entry.pattern) if text]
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
                _folded("A behaviour in which it applies", timing_diagram(example, self.spec.step))
                if example
                else None,
            ),
            tag("td", [join(badge, " ") for badge in badges]),
            id=self._rows[entry.id],
        )
