"""A draft as YAML."""

from __future__ import annotations

import textwrap
from dataclasses import dataclass, field
from typing import Any

import yaml

from pytest_reqsanity.logic.syntax.printer import format_expr

from .draft import Draft, DraftEntry, Signal

_WIDTH = 110


@dataclass
class Document:
    lines: list[str] = field(default_factory=list)
    #: For each line: its entry, the name that it declares or defines, or None.
    owners: list[DraftEntry | str | None] = field(default_factory=list)

    @property
    def text(self) -> str:
        return "\n".join(self.lines) + "\n"

    def add(self, text: str, owner: DraftEntry | str | None = None, indent: str = "") -> None:
        for line in text.removesuffix("\n").split("\n"):
            self.lines.append((indent + line).rstrip())
            self.owners.append(owner)

    def add_comment(self, comment: str, indent: str = "") -> None:
        for line in textwrap.wrap(printable(comment), _WIDTH - 4):
            self.add(f"# {line}", indent=indent)


def printable(text: str) -> str:
    """On one line, with control characters spelt out."""
    line = " ".join(text.split())
    return "".join(
        char if char.isprintable() or char in "\u200c\u200d" else ascii(char)[1:-1] for char in line
    )


def write_yaml(draft: Draft, origin: str) -> Document:
    document = Document()
    for comment in (origin, *draft.notes):
        document.add_comment(comment)
    document.add(_dump({"name": printable(draft.name)}))
    if draft.step:
        document.add(f"step: {draft.step}")
    if draft.variables:
        document.add("\nvariables:")
    for name, signal in draft.variables.items():
        document.add(
            _dump(
                {name: _declaration(signal)},
                inline=bool(signal.is_input or signal.is_unsigned or signal.values),
            ),
            name,
            "  ",
        )
    if draft.definitions:
        document.add("\ndefinitions:")
    for name, body in draft.definitions.items():
        document.add(_dump({name: _Text(format_expr(body))}), name, "  ")
    for group, is_assumption in (("assumptions", True), ("requirements", False)):
        entries = [entry for entry in draft.entries if entry.is_assumption == is_assumption]
        if entries:
            document.add(f"\n{group}:")
        for entry in entries:
            if entry.comments and entry is not entries[0]:
                document.add("")
            for comment in entry.comments:
                document.add_comment(comment, "  ")
            if entry.reason:
                document.add_comment(f"Not translated: {entry.reason}", "  ")
            document.add(_dump([_fields(entry)]), entry, "  ")
    return document


def _declaration(signal: Signal) -> object:
    details: dict[str, object] = {"role": "input"} if signal.is_input else {}
    if signal.is_unsigned:
        details["min"] = 0
    if signal.values:
        details["values"] = list(signal.values)
    return {"type": signal.kind, **details} if details else signal.kind


def _fields(entry: DraftEntry) -> dict[str, object]:
    formal = {"pattern": entry.pattern, "fretish": entry.fretish, "ltl": entry.ltl}
    written = {"id": entry.id, "text": entry.text or ("" if any(formal.values()) else "(no text)"), **formal}
    fields: dict[str, object] = {key: printable(value) for key, value in written.items() if value}
    if entry.quantifier:
        fields["quantifier"] = printable(entry.quantifier)
    if entry.tags:
        fields["tags"] = list(map(printable, entry.tags))
    if entry.meta:
        fields["meta"] = {key: printable(value) for key, value in entry.meta.items()}
    return fields


class _Text(str):
    """A definition, which needs no quotes just because it looks like a number."""


class _Dumper(yaml.SafeDumper):
    def represent_text(self, text: _Text) -> yaml.ScalarNode:
        tag = self.resolve(yaml.ScalarNode, text, (True, False))  # type: ignore[no-untyped-call]
        return self.represent_scalar(tag, str(text))


_Dumper.add_representer(_Text, _Dumper.represent_text)


def _dump(data: Any, inline: bool = False) -> str:
    return yaml.dump(
        data,
        Dumper=_Dumper,
        allow_unicode=True,
        sort_keys=False,
        width=_WIDTH,
        default_flow_style=None if inline else False,
    )
