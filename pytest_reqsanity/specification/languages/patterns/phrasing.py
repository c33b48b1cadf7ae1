"""From formulas and parsed sentences back to English."""

from __future__ import annotations

import re

from pytest_reqsanity.logic.syntax.durations import TimedSteps, format_steps
from pytest_reqsanity.logic.syntax.expr import Expr, postorder
from pytest_reqsanity.logic.syntax.notation import TEMPORAL
from pytest_reqsanity.logic.syntax.printer import format_expr

from .catalogue import PATTERN_NAMED, SCOPES
from .matching import condition_end, split_words
from .sentence import Sentence


def format_sentence(sentence: Sentence) -> str:
    """Return a sentence's text, in the catalogue's wording."""

    def fill(slot: re.Match[str]) -> str:
        content = sentence.slots[slot[0]]
        return format_steps(content) if isinstance(content, int) else _format_condition(content)

    wording = f"{SCOPES[sentence.scope]}, {sentence.pattern.wording}."
    for slot, content in sentence.slots.items():
        if isinstance(content, TimedSteps):
            wording = wording.replace(f"{slot} steps", slot)
        elif content == 1:
            wording = re.sub(rf"\b({slot} (step|time))s", r"\1", wording)
    return re.sub(r"\b[A-Z]\b", fill, wording)


def _format_condition(condition: Expr) -> str:
    text = format_expr(condition)
    words = split_words(text)
    could_be_wording = words[0].key in ("if", "once", "initially", "transitions")
    # A variable called `Z` or `O` would otherwise end the condition at that operator.
    is_open = could_be_wording or _is_temporal(condition) or condition_end(words, 0, ()) < len(words)
    return f"({text})" if is_open else text


def _is_temporal(condition: Expr) -> bool:
    return any(node.op in TEMPORAL for node in postorder(condition))


def sentence_for(expr: Expr) -> str | None:
    """Return a sentence with exactly the formula's meaning, where one fits."""
    found = _recognise(expr)
    if found is None:
        return None
    scope, name, slots = found
    sentence = Sentence(scope, PATTERN_NAMED[name], slots)
    if any(map(_is_temporal, sentence.conditions)):
        return None
    return format_sentence(sentence)


_Phrasing = tuple[str, str, dict[str, Expr | int]]


def _recognise(expr: Expr) -> _Phrasing | None:
    if expr.bounds is not None:
        return None
    match expr:
        case Expr(op="F", args=(p,)):
            return "globally", "existence", {"P": p}
        case Expr(op="not", args=(Expr(op="F", args=(p,), bounds=None),)):
            return "globally", "absence", {"P": p}
        case Expr(op="W", args=(Expr(op="not", args=(p,)), s)):
            return "globally", "precedence", {"P": p, "S": s}
        case Expr(op="G", args=(body,)):
            return _recognise_always(body)
    return "globally", "initialisation", {"P": expr}


def _recognise_always(body: Expr) -> _Phrasing:
    match body:
        case Expr(op="not", args=(p,)):
            return "globally", "absence", {"P": p}
        case Expr(op="F", args=(p,), bounds=(0, steps)):
            return "globally", "bounded recurrence", {"P": p, "N": steps}
        case Expr(op="->", args=(p, response)):
            return _recognise_rule(p, response)
    return "globally", "universality", {"P": body}


def _recognise_rule(p: Expr, response: Expr) -> _Phrasing:
    """Return the scope, the pattern and the slots that say `G(p -> response)`."""
    match response:
        case Expr(op="F", args=(s,), bounds=None):
            return "globally", "response", {"P": p, "S": s}
        case Expr(op="F", args=(s,), bounds=(0, steps)):
            return "globally", "bounded response", {"P": p, "S": s, "N": steps}
        case Expr(op="G", args=(s,), bounds=(0, steps)):
            return "globally", "bounded invariance", {"P": p, "S": s, "N": steps}
        case Expr(op="G", args=(s,), bounds=None):
            return "after", "universality", {"Q": p, "P": s}
        case Expr(op="X", args=(s,), bounds=None | (1, 1)):
            return "globally", "next-step response", {"P": p, "S": s}
        case Expr(op="O", args=(s,), bounds=None):
            return "globally", "precedence", {"P": p, "S": s}
    return "globally", "invariant", {"P": p, "S": response}
