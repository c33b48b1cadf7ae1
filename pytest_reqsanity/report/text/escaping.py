"""Keeps users' text as text, wherever it is printed."""

from __future__ import annotations

import re

#: Controls, line separators, overrides of the writing direction, and what XML or UTF-8 cannot hold.
UNPRINTABLE = r"\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff"
_UNPRINTABLE = re.compile(f"(?!\n)[{UNPRINTABLE}]")
_LINE_BREAK = re.compile(r"[ \t]*\r?\n\s*|\t")
# GitHub's runner obeys `::` at the start of a line and `##[` anywhere; Azure's obeys `##vso[`, and
# TeamCity `##teamcity[`. In JUnit files, Jenkins and GitLab obey `[[ATTACHMENT|` and its kin.
_LEADING_COMMAND = re.compile(r"^([^\S\n]*):(?=:)", re.MULTILINE)
_INLINE_COMMAND = re.compile(r"(##\w*|\[(?=\[\w+\|))\[")


def visible(text: str) -> str:
    """Return the text with each unprintable character spelt out. Line feeds stay."""
    return _UNPRINTABLE.sub(lambda match: ascii(match.group())[1:-1], text)


def one_line(text: str) -> str:
    """Return the text on one line, with each unprintable character spelt out."""
    return visible(_LINE_BREAK.sub(" ", text.strip()))


def for_log(text: str) -> str:
    """Return the text in a form that neither a terminal nor a CI runner takes for a command."""
    return _INLINE_COMMAND.sub(r"\1\\[", _LEADING_COMMAND.sub(r"\1:\\", visible(text)))
