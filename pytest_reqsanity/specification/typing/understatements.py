"""Warnings on entries that mean less than they read. Each is a habit, and so is told once for a file."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

from pytest_reqsanity.logic.syntax.bounds import STEP_WORDS
from pytest_reqsanity.logic.syntax.durations import Duration
from pytest_reqsanity.logic.syntax.expr import Expr, postorder
from pytest_reqsanity.logic.syntax.notation import TEMPORAL
from pytest_reqsanity.specification.errors import Diagnostic
from pytest_reqsanity.specification.files.problems import first_few
from pytest_reqsanity.specification.model import Entry, Specification

_MOST_IDS = 50
_LABEL = re.compile(r"\s*[\w.]+\s*=")
_SAYS_STEPS = re.compile(rf"\b({'|'.join(STEP_WORDS)}|time\s+units?)\b", re.IGNORECASE)
#: Their bounds come from a translator, which has notes of its own on units.
_TRANSLATED = ("fret", "specpro", "ultimate")


def find_understatements(spec: Specification) -> Iterator[Diagnostic]:
    """Yield one warning for each habit, with the entries that have it."""
    entries = [entry for entry in spec.entries if entry.is_formalised]
    understated: dict[str, list[Entry]] = {}
    for entry in entries:
        if entry.is_rule and (message := entry.syntax.understatement):
            understated.setdefault(message, []).append(entry)
    yield from (_warning(alike, message) for message, alike in understated.items())
    if spec.step:
        counts = {
            each: count for each in entries if each.origin not in _TRANSLATED and (count := _bare_bound(each))
        }
        if counts:
            yield _warning(list(counts), _on_bare_bound(next(iter(counts.values())), spec.step))
    labels = {each: label for each in entries if _LABEL.match(each.ltl) and (label := _label_of(each))}
    if labels:
        nodes = {node for each in entries if each.expr for node in postorder(each.expr)} - set(
            labels.values()
        )
        signals = {node.value for node in nodes if node.op == "variable"}
        if labelled := [each for each, label in labels.items() if label.value not in signals]:
            name = labels[labelled[0]].value.name
            yield _warning(
                labelled,
                f"`{name} =` looks like a label, but makes `{name}` a variable, "
                "and with that false the formula may be broken. Remove the label",
            )


def _warning(entries: Sequence[Entry], message: str) -> Diagnostic:
    ids = first_few([entry.id for entry in entries], _MOST_IDS)
    return Diagnostic(entries[0].location, f"{ids}: {message}")


def _bare_bound(entry: Entry) -> int:
    """Return a bound above 1 that is written with no unit, or 0. One with a unit is of a subclass of int."""
    assert entry.expr is not None
    bounds = entry.syntax.time_bounds(entry.expr, entry.source)
    bare = (count for count, text in bounds if type(count) is int and not _SAYS_STEPS.search(text))
    return next((count for count in bare if count > 1), 0)


def _on_bare_bound(count: int, step: Duration) -> str:
    return (
        f"a bound with no unit counts steps of {step}, so {count} is {step.times(count)}. "
        f"Give it a unit of time; or write `{count} steps`, if you mean that"
    )


def _label_of(entry: Entry) -> Expr | None:
    """Return the `verdict` of `verdict = always(...)`, which other monitors' notations start with."""
    node = entry.expr
    while node and node.args and node.op != "==" and node.args[0].start == node.start:
        node = node.args[0]
    if node is None or node.op != "==" or node.args[0].op != "variable":
        return None
    return node.args[0] if any(each.op in TEMPORAL for each in postorder(node.args[1])) else None
