"""A FRETish sentence in plain English, with what its author is least likely to expect spelt out."""

from __future__ import annotations

from typing import TYPE_CHECKING

from pytest_reqsanity.logic.syntax.durations import Duration, TimedSteps
from pytest_reqsanity.logic.syntax.expr import Expr
from pytest_reqsanity.logic.syntax.printer import format_expr
from pytest_reqsanity.report.text.phrases import count, timed

if TYPE_CHECKING:
    from pytest_reqsanity.specification.languages.fretish import Clauses

#: A longer part is called by its name, since the sentence stands beside the reading.
_LONGEST_PART = 40
_SCOPES = {
    "in": "while {} holds",
    "not in": "while {} is false",
    "before": "until {} first holds",
    "after": "once {} has held and ended",
    "only in": "while {} is false",
    "only before": "once {} has held",
    "only after": "until {} has held and ended",
}
#: Each timing's duty, and the opposite one that `only` gives it.
_DUTIES = {
    "immediately": ("must hold at that step", "must be false at that step"),
    "next": ("must hold one step later{lapses}", "must be false one step later{lapses}"),
    "always": ("must hold {on}", "must be false at some step{first}"),
    "never": ("must be false {on}", "must hold at some step{first}"),
    "eventually": ("must hold at some step{first}, however late", "must be false {on}"),
    "within": ("must hold within {time}{lapses}", "must be false at that step and for {time} more{lapses}"),
    "for": (
        "must hold at that step and for {time} more{lapses}",
        "must be false at some step within {time}{lapses}",
    ),
    "after": (
        "must be false at that step and for {time} more, and hold at the step after{lapses}",
        "must not hold for the first time just after {time}",
    ),
    "until": (
        "must hold until {stop} does, if ever{lapses}",
        "must be false at some step before {stop} holds, if it does",
    ),
    "before": (
        "must hold before {stop} does, if it does{lapses}",
        "must be false until {stop} holds, if ever{lapses}",
    ),
    "finally": ("must hold at the scope's last step", "must be false at the scope's last step"),
}


def reading_of_clauses(clauses: Clauses, step: Duration | None) -> str:
    """Return a FRETish sentence's meaning in plain words; nothing for an invariant, which says what it seems
    to.
    """
    if clauses.timing in ("always", "never") and not (clauses.scope or clauses.condition):
        return ""
    return f"Read as: {clause_words(clauses, step, _LONGEST_PART)}."


def clause_words(clauses: Clauses, step: Duration | None, longest_part: int | None = None) -> str:
    """Return what a sentence demands, in plain words. A part longer than `longest_part` is only named."""

    def named(part: Expr, noun: str) -> str:
        text = format_expr(part)
        return noun if longest_part and len(text) > longest_part else f"`{text}`"

    is_only, can_end = clauses.is_only, clauses.scope_can_end
    is_lasting = clauses.timing in (("eventually",) if is_only else ("always", "never"))
    steps = count(clauses.steps, "step")
    duty = _DUTIES[clauses.timing][is_only].format(
        on=("from then on" + " in the scope" * can_end) if clauses.condition else "at every step",
        first=" before the scope ends" * can_end,
        lapses=", unless the scope ends first" * can_end,
        time=f"{clauses.steps.written} ({steps})"
        if isinstance(clauses.steps, TimedSteps)
        else timed(steps, clauses.steps, step),
        stop=named(clauses.stop, "the stop condition") if clauses.stop else "",
    )
    phrases = [_SCOPES[clauses.scope].format(named(clauses.mode, "the mode"))] if clauses.mode else []
    if clauses.condition:
        condition = named(clauses.condition, "the condition")
        if not clauses.is_edge:
            phrases.append(f"at every step where {condition} holds")
        elif is_lasting:
            phrases.append(f"once {condition} holds")
        else:
            phrases.append(
                f"each time {condition} becomes true or starts out so (not again while it stays true)"
            )
    elif not is_lasting and clauses.timing != "finally":
        phrases.append(
            "counting from each start of the scope" if clauses.mode else "counting from the first step only"
        )
    text = ", ".join([*phrases, f"{named(clauses.response, 'the response')} {duty}"])
    if not clauses.timing_text and not is_only:
        text += ": with no timing, there is no deadline"
    return text
