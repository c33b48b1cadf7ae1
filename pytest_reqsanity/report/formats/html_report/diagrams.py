"""The HTML report's pictures: timing diagrams, the conflict map and the coverage bar."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator
from itertools import groupby, pairwise

from pytest_reqsanity.checks.results import Result, StepTable
from pytest_reqsanity.logic.syntax.durations import Duration
from pytest_reqsanity.report.text.phrases import count, display_width, percent
from pytest_reqsanity.report.text.steps import ELLIPSIS, excerpt

from .markup import Markup, join, tag

# In pixels, for a 12-pixel monospaced font.
_CHARACTER, _ROW, _WAVE = 7.3, 26, 16
_MOST_SIGNALS, _MOST_STEPS = 30, 24
_MOST_SETS, _MOST_ENTRIES = 40, 40


def timing_diagram(table: StepTable, duration: Duration | None = None, remark: str = "") -> Markup:
    """Return a behaviour as an SVG figure, with `remark` under it. `duration` is that of a step."""
    shown = excerpt(table, _MOST_SIGNALS, _MOST_STEPS, duration)
    if not shown.steps:
        return Markup()
    lines = [*shown.heads, *shown.rows]
    labels = [value for _, values in lines for value in values]
    step = round(max(map(display_width, labels)) * _CHARACTER) + 22
    left = round(max(display_width(name) for name, _ in lines) * _CHARACTER) + 14
    right, bottom = left + step * len(shown.steps), _ROW * len(lines)

    shapes = []
    if shown.loop_column is not None:
        start = left + step * shown.loop_column
        shapes.append(tag("rect", x=start, y=0, width=right - start, height=bottom + 18, class_="loop"))
        shapes.append(tag("text", "↺ loop", x=start + 4, y=bottom + 12, class_="loop-label"))
    grid = "".join(f"M{left + step * column} 4V{bottom}" for column in range(len(shown.steps) + 1))
    shapes.append(tag("path", d=grid, class_="grid"))
    for row, (name, values) in enumerate(shown.heads):
        shapes.append(tag("text", name, x=0, y=_ROW * row + 16, class_="dim"))
        shapes += [
            tag("text", label, x=left + step * column + step // 2, y=_ROW * row + 16, class_="dim mid")
            for column, label in enumerate(values)
        ]
    for row, (name, values) in enumerate(shown.rows, len(shown.heads)):
        top = _ROW * row + 2
        shapes += [tag("text", name, x=0, y=top + 13), *_wave(values, left, top, step)]
    words = "; ".join(f"{name}: {', '.join(values)}" for name, values in shown.rows)
    picture = tag("svg", shapes, width=right + 20, height=bottom + 20, role="img", aria_label=words)
    return tag("figure", picture, tag("figcaption", f"{remark} {shown.caption}".strip()), class_="timing")


def _wave(values: list[str], left: int, top: int, step: int) -> Iterator[Markup]:
    """Yield one signal's shapes: a high or low line for a Boolean, and labelled boxes for the rest."""
    if ELLIPSIS in values and len(values) > 1:
        gap = values.index(ELLIPSIS)
        for start, end in pairwise(sorted({0, gap, gap + 1, len(values)})):
            yield from _wave(values[start:end], left + step * start, top, step)
        return
    if set(values) <= {"true", "false"}:
        levels = [top if value == "true" else top + _WAVE for value in values]
        line = f"M{left} {levels[0]}" + "".join(f"V{level}h{step}" for level in levels)
        yield tag("path", d=f"{line}V{top + _WAVE}H{left}z", class_="high")
        yield tag("path", d=line, class_="wave")
        return
    for value, run in groupby(values):
        width = step * len(list(run))
        yield tag("rect", x=left + 1, y=top, width=width - 2, height=_WAVE + 2, rx=5, class_="bus")
        yield tag("text", value, x=left + width // 2, y=top + 13, class_="mid")
        left += width


def conflict_map(result: Result, describe_entry: Callable[[str], Markup]) -> Markup:
    """Return a table with a row for each entry and a column for each set, the most used entries on top."""
    sets = [finding.ids for finding in result.findings]
    uses = Counter(each for ids in sets for each in ids)
    entries = sorted(uses, key=lambda each: (each not in result.touches_all, -uses[each]))[:_MOST_ENTRIES]
    columns = [set(ids) for ids in sets[:_MOST_SETS]]
    head = tag("tr", [tag("th", str(number)) for number in range(1, len(columns) + 1)], tag("th", "Entry"))
    rows = [
        tag(
            "tr",
            [tag("td", "●" if each in ids else "", class_="dot") for ids in columns],
            tag("td", describe_entry(each)),
            class_="key" if each in result.touches_all and len(sets) > 1 else None,
        )
        for each in entries
    ]
    caption = "Each column is one set: the entries with a dot cannot be met together."
    if result.touches_all and len(sets) > 1:
        caption += " The shaded entries between them touch every set."
    if len(columns) < len(sets) or len(entries) < len(uses):
        caption += (
            f" Shown: {len(columns)} of {count(len(sets), 'set')},"
            f" and {len(entries)} of {count(len(uses), 'entry', 'entries')}."
        )
    return tag("figure", tag("table", head, rows), tag("figcaption", caption), class_="map")


def coverage_bar(value: float, threshold: float, is_failing: bool) -> Markup:
    """Return a figure in per cent as an SVG bar, with a line at its threshold."""
    shapes = join(
        tag("rect", width="100%", y=4, height=14, rx=3, class_="track"),
        tag("rect", width=f"{value}%", y=4, height=14, rx=3, class_="short" if is_failing else "enough"),
        tag("line", x1=f"{threshold}%", x2=f"{threshold}%", y1=0, y2=22, class_="threshold"),
        tag("text", f"threshold {percent(threshold)}", x=f"{threshold}%", y=36, class_="dim mid"),
    )
    words = f"{percent(value)}, against a threshold of {percent(threshold)}"
    return tag("svg", shapes, height=40, class_="bar", role="img", aria_label=words)
