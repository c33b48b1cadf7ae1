"""Users' text in Markdown, where it must stay text."""

from __future__ import annotations

import re

from pytest_reqsanity.report.text.escaping import for_log, one_line

# Markup; and `@`, `#`, `:` and `www.`, which hosts turn into mentions, references, emoji and links.
_ACTIVE = re.compile(r"[\\`*_{}\[\]<>|&~$!@#]|:(?=\S)|(?<=www)\.|^[-+=]|(?<=\d)[.)](?= )", re.IGNORECASE)
_CODE_SPAN = re.compile(r"`([^`]+)`")


def fenced(text: str, language: str) -> str:
    """Return the text as a code block, with a fence that nothing in it can close."""
    fence = "`" * max([3, *(len(ticks) + 1 for ticks in re.findall("`+", text))])
    return f"{fence}{language}\n{text}\n{fence}"


def prose(text: str) -> str:
    """Return our own sentence with the users' text in it escaped. Code spans hold no markup, and stay."""
    pieces = _CODE_SPAN.split(one_line(text))
    if not all(pieces[2:-1:2]):  # Spans that touch would be read as one, with other limits.
        return escape(text)
    return "".join(
        f"`{for_log(piece)}`" if index % 2 else _escape_piece(piece) for index, piece in enumerate(pieces)
    )


def escape(text: str) -> str:
    """Return the text on one line, with nothing in it that a host would take for markup or a link."""
    return _escape_piece(one_line(text))


def _escape_piece(text: str) -> str:
    def entity(match: re.Match[str]) -> str:
        # Hosts look for mentions after they have undone escapes, so those need a break too.
        return f"&#{ord(match.group())};" + ("<!-- -->" if match.group() in "@#" else "")

    return _ACTIVE.sub(entity, text)
