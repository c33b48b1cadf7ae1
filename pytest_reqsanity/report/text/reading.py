"""A formula in plain English. Brackets show the grouping where words would not."""

from __future__ import annotations

from pytest_reqsanity.logic.durations import Duration, TimedSteps, format_steps
from pytest_reqsanity.logic.notation import COMPARISONS
from pytest_reqsanity.logic.printer import format_expr
from pytest_reqsanity.logic.syntax import Expr, postorder

_RELATIONS = {
    "==": "is",
    "!=": "is not",
    "<": "is under",
    "<=": "is at most",
    ">": "is over",
    ">=": "is at least",
}
_WORDINGS = {
    "not": "it is not so that {0}",
    "->": "if {0}, then {1}",
    "<->": "{0} exactly when {1}",
    "xor": "either {0} or {1}, but not both",
    "X": "{0} at the next step",
    "F": "{0} then or later",
    "G": "{0} from then on",
    "Y": "{0} at the step before",
    "Z": "{0} at the step before, if there is one",
    "O": "{0} then or earlier",
    "H": "{0} at every step so far",
    "U": "{0} until {1}, which must happen",
    "W": "{0} until {1}, or else for ever",
    "R": "{1} up to and including a step at which {0}, or else for ever",
    "M": "{1} up to and including a step at which {0}, which must happen",
    "S": "{0} ever since a step at which {1}",
    "T": "{1} from the last step at which {0}, or else from the start",
}
_SHORTHANDS = {
    "rose": "{0} has just become true",
    "fell": "{0} has just become false",
    "changed": "{0} has just changed",
    "stable": "{0} is as at the step before",
    "in": "{0} is one of {1}",
    "not in": "{0} is none of {1}",
}
_BOUNDED = {
    "X": "{0} {last} later",
    "F": "{0} at some step {window} later",
    "G": "{0} at every step {window} later",
    "U": "{0} until {1}, which must happen {window} later",
    "Y": "{0} {last} earlier",
    "Z": "{0} {last} earlier, if there is such a step",
    "O": "{0} at some step {window} earlier",
    "H": "{0} at every step {window} earlier",
    "S": "{0} ever since a step {window} earlier at which {1}",
}


def reading_of(expr: Expr, step: Duration | None = None) -> str:
    """A sentence, for a formula that is to hold at the first step."""
    text = _from_the_start(expr, _phrases(expr))
    return f"{text[0].upper()}{text[1:]}."


def phrase_of(expr: Expr, step: Duration | None = None) -> str:
    """A clause, for a formula that holds at a step of which the reader has just been told."""
    return _phrases(expr)[expr]


def _phrases(expr: Expr) -> dict[Expr, str]:
    phrases: dict[Expr, str] = {}
    for node in postorder(expr, stop_at=_is_plain):
        phrases[node] = _plain(node) if _is_plain(node) else _compound(node, phrases)
    return phrases


def _from_the_start(expr: Expr, phrases: dict[Expr, str]) -> str:
    if expr.op not in ("G", "F") or expr.bounds or expr.alias:
        return f"at the first step, {phrases[expr]}"
    body = expr.args[0]
    if body.alias is None and body.bounds is None:
        match expr.op, body.op:
            case "G", "->":
                return f"whenever {phrases[body.args[0]]}, {phrases[body.args[1]]}"
            case "G", "F":
                return f"again and again, {phrases[body.args[0]]}"
            case "F", "G":
                return f"from some step on, {phrases[body.args[0]]}"
    return f"at {'every' if expr.op == 'G' else 'some'} step, {phrases[body]}"


def _is_plain(node: Expr) -> bool:
    if node.op == "not" and node.alias is None:
        return node.args[0].op == "variable" or node.args[0].alias is not None
    return node.alias is not None or node.written is not None or node.op not in (*_WORDINGS, "and", "or")


def _plain(node: Expr) -> str:
    if node.alias is None and node.written and node.written.op in _SHORTHANDS:
        subject, *members = map(_term, node.written.args)
        return _SHORTHANDS[node.written.op].format(subject, ", ".join(members))
    if node.alias is None:
        if node.op == "not":
            return f"{_term(node.args[0])} is false"
        if node.op in COMPARISONS:
            return f"{_term(node.args[0])} {_RELATIONS[node.op]} {_term(node.args[1])}"
    return f"{_term(node)} is true"


def _term(node: Expr) -> str:
    return format_expr(node) if node.op == "number" and node.alias is None else f"`{format_expr(node)}`"


def _compound(node: Expr, phrases: dict[Expr, str]) -> str:
    parts = [phrases[arg] if _is_plain(arg) else f"({phrases[arg]})" for arg in node.args]
    if node.op in ("and", "or"):
        return f" {node.op} ".join(parts)
    if node.bounds is None:
        return _WORDINGS[node.op].format(*parts)
    first, steps = node.bounds
    last = length_of(steps)
    opening = (
        length_of(first)
        if first and isinstance(first, TimedSteps) != isinstance(steps, TimedSteps)
        else format_steps(first)
    )
    return _BOUNDED[node.op].format(*parts, last=last, window=f"{opening} to {last}")


def length_of(steps: int) -> str:
    """In the unit that its author chose."""
    return steps.written if isinstance(steps, TimedSteps) else f"{steps} step{'' if steps == 1 else 's'}"
