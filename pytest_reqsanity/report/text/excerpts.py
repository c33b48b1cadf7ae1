"""Pieces of users' files, as they are quoted in messages."""

from __future__ import annotations

import hashlib
import json
import re
from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise
from pathlib import Path
from typing import TypeAlias

from pytest_reqsanity.checks.results import Suggestion
from pytest_reqsanity.report.records import DiagnosticRecord, EntryRecord
from pytest_reqsanity.specification.errors import place_name
from pytest_reqsanity.specification.languages import FORMULAS, language_of

from .escaping import for_log, one_line
from .phrases import display_width, pad, relative

_CONTEXT = 60
_LONGEST_FORMULA = 600
_LONGEST_UNDERLINE = 100

#: Where the pieces of an entry's text that play no part start and end, in order.
Cuts: TypeAlias = Sequence[tuple[int, int]]


def role(entry: EntryRecord) -> str:
    """Return what sets the entry apart from a plain requirement, if anything does."""
    words = {"assumptions": "assumption", "forbidden": "forbidden"}.get(entry.group, "")
    if entry.is_removed:
        return f"{words}, removed" if words else "removed"
    if entry.quantifier == "exists":
        return f"{words}, in some behaviour" if words else "in some behaviour"
    return words


def entry_table(
    entries: Iterable[EntryRecord], root: Path, cuts: Mapping[str, Cuts] | None = None
) -> list[str]:
    """Return the lines of a table with each entry's place and id, its prose, its formula and its reading.

    Where an entry has `cuts`, what is left of it is marked.
    """
    rows = [(place_of(entry, root), one_line(entry.id), entry) for entry in entries]
    place_width = max((display_width(place) for place, _, _ in rows), default=0)
    id_width = max((display_width(name) for _, name, _ in rows), default=0)
    lines = []
    for place, name, entry in rows:
        details = _details(entry, (cuts or {}).get(entry.id, ()))
        lines.append(f"{pad(place, place_width)}  {pad(name, id_width)}  {details[0]}")
        lines += [" " * (place_width + id_width + 4) + detail for detail in details[1:]]
    return lines


def _details(entry: EntryRecord, cuts: Cuts) -> list[str]:
    texts = entry.text, entry.sentence, shortened(entry.formula)
    details = [one_line(text) for text in texts if text] or [""]
    if role(entry):
        details[-1] += f"   ({role(entry)})"
    if cuts:
        details.insert(len(details) - bool(entry.sentence), _what_matters(entry.source, cuts))
    # A reading that stops short would say something else.
    if entry.english and (entry.has_own_notation or len(entry.english) <= _LONGEST_FORMULA):
        details.append(one_line(entry.english))
    return details


def shortened(text: str, most: int = _LONGEST_FORMULA) -> str:
    return text if len(text) <= most else f"{text[:most]} ..."


def pieces(text: str, cuts: Cuts) -> list[tuple[str, bool]]:
    """Return the text in stretches, each with whether it is left after the cuts."""
    edges = [0, *(edge for cut in cuts for edge in cut), len(text)]
    return [(text[a:b], at % 2 == 0) for at, (a, b) in enumerate(pairwise(edges)) if a < b]


def _what_matters(text: str, cuts: Cuts) -> str:
    """Return the line that marks what is left of a text after the cuts.

    That is an underline, unless the terminal would wrap the text or it is escaped.
    """
    if len(text) > _LONGEST_UNDERLINE or for_log(one_line(text)) != text.rstrip():
        left = "".join(piece if is_left else " ... " for piece, is_left in pieces(text, cuts))
        return f"what matters: {shortened(' '.join(one_line(left).split()))}"
    marks = (
        ("^" if is_left else " ") * display_width(piece) for piece, is_left in pieces(text.rstrip(), cuts)
    )
    return f"{''.join(marks).rstrip()} what matters"


def place_of(entry: EntryRecord, root: Path) -> str:
    """Return the entry's file and line, with only the name of a file outside `root`."""
    path = relative(entry.path, root)
    # The way to a distant file would crowd out the entry.
    return one_line(
        place_name(path.rpartition("/")[2] if path.startswith("../") else path, entry.line, entry.within)
    )


def located(problem: DiagnosticRecord, root: Path, label: str = "") -> list[str]:
    """Return the lines `file:line:column: cause`, and the source's line with the place underlined."""
    first, *rest = problem.message.split("\n")
    place = place_name(relative(problem.path, root), problem.line, problem.within, problem.column)
    lines = [f"{one_line(place)}: {label}{first}"]
    lines += [f"    {line}" for line in rest]
    if problem.source_line:
        source = problem.source_line.rstrip("\r\n").replace("\t", " ").replace("\n", " ")
        start = problem.column - 1
        end = start + min(problem.width, 2 * _CONTEXT)
        cut = max(0, start - _CONTEXT)
        margin = f"  {problem.line} | " + ("..." if cut else "")
        tail = "..." if len(source) > end + _CONTEXT else ""
        # Escaping makes text longer, so the underline is measured on the escaped text.
        before, through = (display_width(for_log(margin + source[cut:stop])) for stop in (start, end))
        lines.append(for_log(margin + source[cut : end + _CONTEXT] + tail))
        gutter = " " * len(f"  {problem.line} ") + "|"
        lines.append(pad(gutter, before) + "^" * max(1, through - before))
    return lines


def suggested_entry(suggestion: Suggestion, entry_id: str) -> list[str]:
    """Return the lines of YAML to paste under the group that the suggestion names."""
    lines, key = [f"- id: {entry_id}"], language_of(suggestion)
    if suggestion.reading and key == FORMULAS:
        lines.append(f"  text: {yaml_scalar(suggestion.reading)}")
    if suggestion.quantifier != "forall":
        lines.append(f"  quantifier: {suggestion.quantifier}")
    return [*lines, f"  {key}: {yaml_scalar(getattr(suggestion, key))}"]


def suggestion_id(suggestion: Suggestion) -> str:
    """Return an id made from the formula, so that one pasted today does not clash with next week's."""
    digest = hashlib.sha256(ascii((suggestion.group, suggestion.ltl)).encode()).hexdigest()
    return f"NEW-{digest[:6].upper()}"


def yaml_scalar(text: str) -> str:
    """Return the text as a quoted YAML string that is safe in a log, and reads back as the same text."""
    if text.isprintable() and for_log(text) == text:
        return "'" + text.replace("'", "''") + "'"
    # YAML's own escapes keep the meaning where ours would change it.
    escaped = json.dumps(text, ensure_ascii=False)
    return re.sub(r"[^\w -~]|#", lambda match: f"\\U{ord(match.group()):08x}", escaped)
