"""The words for a single condition, and for a length of time."""

from __future__ import annotations

from pytest_reqsanity.logic.syntax.durations import Duration, TimedSteps
from pytest_reqsanity.logic.syntax.expr import Expr
from pytest_reqsanity.logic.syntax.notation import COMPARISONS, NOTATION
from pytest_reqsanity.logic.syntax.printer import format_expr
from pytest_reqsanity.report.text.phrases import count

_RELATIONS = {"==": "", "!=": "not ", "<": "below ", "<=": "at most ", ">": "above ", ">=": "at least "}
_BETWEEN_SIGNALS = {"==": "equal to ", "!=": "different from "}


def condition_words(node: Expr, is_denied: bool, is_past: bool) -> str:
    """Return a clause which says that a test at one step holds, or that it does not."""
    verb = "was" if is_past else "is"
    if node.alias is None and node.written:
        subject, *members = map(term_words, node.written.args)
        if node.written.op in ("changed", "stable"):
            is_steady = (node.written.op == "stable") != is_denied
            return f"{subject} {f'{verb} unchanged' if is_steady else 'changed' if is_past else 'changes'}"
        if node.written.op in ("in", "not in"):
            return f"{subject} {verb} {_choice(members, (node.written.op == 'in') != is_denied)}"
    if node.alias is None and node.op in COMPARISONS:
        op = NOTATION[node.op].dual if is_denied else node.op
        left, right = node.args
        relations = _RELATIONS if _is_number(right) or right.op == "value" else _RELATIONS | _BETWEEN_SIGNALS
        return f"{term_words(left)} {verb} {relations[op]}{term_words(right)}"
    if is_denied or _is_shifted(node):
        return f"{term_words(node)} {verb} {'false' if is_denied else 'true'}"
    return f"{term_words(node)} {'held' if is_past else 'holds'}"


def is_flag(node: Expr) -> bool:
    """Return whether it is a name that holds or is false."""
    return node.alias is not None or not node.args


def term_words(node: Expr) -> str:
    """Return a term as the subject or the object of a clause."""
    if _is_shifted(node):
        return f"the {'previous' if node.op == 'prev' else 'next'} value of `{format_expr(node.args[0])}`"
    text = format_expr(node)
    return text if _is_number(node) and node.alias is None and "(" not in text else f"`{text}`"


def _is_shifted(node: Expr) -> bool:
    return node.op in ("prev", "next") and node.alias is None and len(node.args) == 1


def _is_number(node: Expr) -> bool:
    return (node.args[0] if node.op == "neg" else node).op == "number"


def _choice(members: list[str], is_among: bool) -> str:
    *others, last = members
    if not others:
        return last if is_among else f"not {last}"
    if len(others) == 1:
        return f"either {others[0]} or {last}" if is_among else f"neither {others[0]} nor {last}"
    return f"{'one' if is_among else 'none'} of {', '.join(others)} or {last}"


def length_of(steps: int, step: Duration | None = None) -> str:
    """Return so many steps in words: in their author's unit, or else as a duration if `step` gives several
    steps one.
    """
    is_timed = steps > 1 or isinstance(steps, TimedSteps)
    return (is_timed and _duration(steps, step)) or count(steps, "step")


def span_of(first: int, last: int, step: Duration | None) -> str:
    """Return a window in words, as in "2 to 5 steps" and "20 ms to 1 s"."""
    opening, closing = _duration(first, step), _duration(last, step)
    if opening or closing:
        return f"{opening or count(first, 'step')} to {closing or count(last, 'step')}"
    return f"{first:,} to {count(last, 'step')}"


def _duration(steps: int, step: Duration | None) -> str:
    if isinstance(steps, TimedSteps):
        return steps.written
    text = str(step.times(steps)) if step else ""
    return "" if "/" in text else text
