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
    entries = [entry for entry in spec.entries if entry.is_formalised]
    if untimed := [
        each for each in entries if each.is_rule and each.clauses and not each.clauses.timing_text
    ]:
        yield _warning(
            untimed,
            "with no timing, FRETish means `eventually`, so the response need hold only once, however late. "
            "Before `satisfy`, put a timing such as `always`; or `eventually`, if you mean that",
        )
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
    #: Each with the text that may say `steps` for it.
    bounds: list[tuple[object, str]]
    if clauses := entry.clauses:
        nodes = [node for part in clauses.parts.values() for node in postorder(part) if node.bounds]
        bounds = [(_end(node), entry.fretish[node.start : node.end]) for node in nodes]
        bounds.append((clauses.steps, clauses.timing_text))
    elif parts := entry.pattern_parts:
        slots = [] if parts.name == "bounded existence" else parts.slots.values()
        bounds = [(slot, entry.pattern) for slot in slots]
    else:
        bounds = [(_end(node), "") for node in postorder(entry.expr) if node.bounds]
    bare = (count for count, text in bounds if type(count) is int and not _SAYS_STEPS.search(text))
    return next((count for count in bare if count > 1), 0)


def _end(node: Expr) -> int:
    assert node.bounds is not None
    return node.bounds[1] or node.bounds[0]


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
