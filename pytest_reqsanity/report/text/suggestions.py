"""Suggested entries, each put to the reader as a question."""

from __future__ import annotations

from collections.abc import Sequence

from pytest_reqsanity.checks.results import Suggestion

from .excerpts import suggested_entry, suggestion_id
from .phrases import indented, percent, quoted, sentence


def suggestion_paragraphs(suggestions: Sequence[Suggestion]) -> list[list[str]]:
    """Return each suggestion's question and its YAML, as paragraphs of lines."""
    if not suggestions:
        return []
    paragraphs = [["Suggestions, for you to decide on. Each figure counts the suggestions before it too."]]
    for number, suggestion in enumerate(suggestions, 1):
        paragraphs.append(
            [
                f"{number}. {question(suggestion)}",
                f"   If so, paste this under `{suggestion.group}:`, for {percent(suggestion.value)}:",
            ]
        )
        paragraphs.append(indented(suggested_entry(suggestion, suggestion_id(suggestion))))
    return paragraphs


def question(suggestion: Suggestion) -> str:
    """Return the question that an engineer answers before pasting the suggestion."""
    opening = "Should this always hold?"
    if suggestion.group == "forbidden":
        opening = "Should this be forbidden?"
    elif suggestion.quantifier == "exists":
        opening = "Should this be possible?"
    return f"{opening} {sentence(suggestion.reading or quoted(suggestion.ltl))}"
