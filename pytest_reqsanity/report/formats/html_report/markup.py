"""Builds HTML in which every string is escaped, unless it was built here."""

from __future__ import annotations

import html
from collections.abc import Iterable
from typing import TypeAlias

from pytest_reqsanity.report.text.escaping import visible


class Markup(str):
    """HTML that is safe as it stands."""


Content: TypeAlias = "str | Iterable[Content] | None"


def join(*content: Content) -> Markup:
    """Return the pieces as one, with each plain string escaped and each None left out."""
    parts = []
    for each in content:
        if isinstance(each, str):
            parts.append(each if isinstance(each, Markup) else html.escape(visible(each), quote=False))
        elif each is not None:
            parts.append(join(*each))
    return Markup("".join(parts))


def tag(name: str, *content: Content, **attributes: object) -> Markup:
    """Return an element with its content and attributes escaped.

    `class_` stands for `class`, and `aria_label` for `aria-label`. None leaves an attribute out.
    """
    pairs = "".join(
        f' {key.rstrip("_").replace("_", "-")}="{html.escape(visible(str(value)))}"'
        for key, value in attributes.items()
        if value is not None
    )
    return Markup(f"<{name}{pairs}>{join(*content)}{'' if name in ('br', 'input', 'meta') else f'</{name}>'}")


def badge(outcome: str, label: str = "") -> Markup:
    """Return a label in the outcome's colour."""
    return tag("span", label or outcome, class_=f"badge {outcome}")


def folded(summary: str, *content: Content) -> Markup:
    """Return the content folded away under a summary."""
    return tag("details", tag("summary", summary), content)


def prose(text: str) -> Markup:
    """Return a sentence, with what stands between backticks shown as code."""
    pieces = text.split("`")
    if len(pieces) % 2 == 0:
        return join(text)
    return join(tag("code", piece) if index % 2 else piece for index, piece in enumerate(pieces))
