"""How one entry was read, as `reqsanity explain` prints it."""

from __future__ import annotations

import textwrap
from dataclasses import replace
from pathlib import Path

from pytest_reqsanity.checks.illustrations import Example, Illustration
from pytest_reqsanity.logic.syntax.durations import Duration
from pytest_reqsanity.logic.syntax.expr import Expr, postorder
from pytest_reqsanity.logic.syntax.printer import format_expr, format_name
from pytest_reqsanity.specification.errors import place_name
from pytest_reqsanity.specification.languages import LANGUAGES
from pytest_reqsanity.specification.model import Entry

from .english.reading import reading_of_entry
from .escaping import one_line
from .phrases import indented, listing, relative
from .steps import step_table

_WIDTH = 100
_LABEL_WIDTH = 11
_GROUPS = {"assumptions": "assumption", "requirements": "requirement", "forbidden": "forbidden behaviour"}


def entry_page(entry: Entry, shown: Illustration | None, step: Duration | None, root: Path) -> list[str]:
    """Return the lines of an entry's page. `shown` is None for an entry with no formula."""
    path = entry.location.path
    near = relative(str(path), root)
    place = place_name(
        str(path) if near.startswith("../") else near, entry.location.line, entry.location.within
    )
    lines = _field("Text", entry.text)
    if entry.expr is None or shown is None:
        keys = listing([f"`{name}`" for name in LANGUAGES], joiner="or")
        lines.append(f"It has no formula, so nothing is checked. Give it {keys}.")
    else:
        lines += _field("Written", entry.source)
        lines += _field("Reading", reading_of_entry(entry, step))
        lines += _field("Where", _definitions(entry.expr))
        lines += _field("Formula", format_expr(entry.expr, expand=True, brackets=True))
        for part, noun, scope in shown.triggers:
            limit = f", within `{scope}`" if scope else ""
            lines += _field(noun.capitalize(), f"`{part}`{limit}")
        lines += ["", *_meeting(entry, shown, step), "", *_breaking(entry, shown.breaking, step)]
    return [one_line(f"{entry.id}  ({_GROUPS[entry.group]}, {place})"), *indented(lines)]


def _definitions(expr: Expr) -> str:
    """Return what each definition in a formula stands for. The reading has only their names."""
    named = {node.alias: node for node in postorder(expr) if node.alias is not None}
    return "; ".join(
        f"`{format_name(name)}` is `{format_expr(replace(node, alias=None))}`" for name, node in named.items()
    )


def _field(label: str, text: str) -> list[str]:
    text, opening = one_line(text), f"{label}:".ljust(_LABEL_WIDTH)
    if label == "Formula":  # It stays on one line, to be copied.
        return [opening + text]
    return textwrap.wrap(
        text,
        _WIDTH,
        initial_indent=opening,
        subsequent_indent=" " * _LABEL_WIDTH,
        break_long_words=False,
        break_on_hyphens=False,
    )


def _meeting(entry: Entry, shown: Illustration, step: Duration | None) -> list[str]:
    """Return the lines that show a behaviour which meets the entry, or say why there is none."""
    if shown.meeting.exists is False:
        return ["No behaviour meets it: it cannot hold, whatever the other entries say."]
    noun = shown.triggers[-1][1] if shown.triggers else ""
    # Under FRETish's `only`, an entry applies outside its scope.
    applies = "it applies" if noun == "scope" else f"its {noun} happens"
    what = "meets it" if entry.is_universal else "is of the kind that it asks for"
    if entry.group == "forbidden":
        what += ", by avoiding what it forbids"
    lines = _diagram(shown.meeting, f"{what}, and in which {applies}" if shown.can_fire else what, step)
    if noun and shown.meeting.exists and not shown.can_fire:
        if shown.can_fire is None:
            lines.append(f"It is not known whether there is also one in which {applies}.")
        else:
            lines.insert(0, f"No behaviour in which {applies} can meet it.")
    return lines


def _breaking(entry: Entry, example: Example, step: Duration | None) -> list[str]:
    if example.exists is False:
        return ["No behaviour breaks it: it always holds, so it demands nothing."]
    if entry.is_universal:
        how = ", by doing what it forbids" if entry.group == "forbidden" else ""
        return _diagram(example, f"breaks it{how}", step)
    lines = _diagram(example, "is not of that kind", step)
    return [*lines, "The entry is broken only if the specification allows none of the kind that it asks for."]


def _diagram(example: Example, what: str, step: Duration | None) -> list[str]:
    if example.exists is None:
        return [f"No behaviour was found that {what}, though there may be one: {one_line(example.reason)}."]
    if example.table is None:
        return [f"There is a behaviour that {what}, but the one that was found is too long to show."]
    if not example.table.rows:
        return [f"Every behaviour {what}."]
    return [f"A behaviour that {what}:", *indented(step_table(example.table, step=step))]
