"""A draft as YAML that is known to load. Whatever does not load is given up, with the reason."""

from __future__ import annotations

import textwrap
from collections import defaultdict
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import yaml

from pytest_reqsanity.logic.syntax.expr import Expr, names_in
from pytest_reqsanity.logic.syntax.printer import format_expr
from pytest_reqsanity.specification.errors import SpecificationError
from pytest_reqsanity.specification.loader import parse_text
from pytest_reqsanity.specification.model import CheckKeys

from .draft import DraftComponent, DraftEntry, DraftVariable

_WIDTH = 110


@dataclass
class _WrittenYaml:
    """The lines of a file, each with what it stands for, so that an error in loading can be traced."""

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
    """Return the text on one line, with control characters spelt out."""
    line = " ".join(text.split())
    return "".join(
        char if char.isprintable() or char in "\u200c\u200d" else ascii(char)[1:-1] for char in line
    )


def _write_yaml(draft: DraftComponent, origin: str) -> _WrittenYaml:
    """Return the draft as YAML that knows which lines belong to each entry and name."""
    document = _WrittenYaml()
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


def _declaration(signal: DraftVariable) -> object:
    """Return what follows a variable's name under `variables`: its type alone, if that says all."""
    details: dict[str, object] = {"role": "input"} if signal.is_input else {}
    if signal.is_unsigned:
        details["min"] = 0
    if signal.values:
        details["values"] = list(signal.values)
    return {"type": signal.kind, **details} if details else signal.kind


def _fields(entry: DraftEntry) -> dict[str, object]:
    """Return the keys and values that an entry is written with."""
    text = entry.text or ("" if entry.formula else "(no text)")
    written = {"id": entry.id, "text": text, entry.language: entry.formula}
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


def loadable_yaml(draft: DraftComponent, origin: str) -> str:
    """Return the draft as YAML under the comment `origin`, after giving up in it whatever does not load.

    Raises SpecificationError only for a fault of the whole file, such as its size.
    """
    _give_distinct_ids(draft)
    # Invariant: all that failed to load so far is given up or lost. Each turn adds to that, or is the last.
    while True:
        _drop_users_of_lost_names(draft)
        document = _write_yaml(draft, origin)
        try:
            parse_text(document.text, Path("<string>"), None, CheckKeys())
        except SpecificationError as error:
            if not _drop_faulty(draft, document, error):
                raise
        else:
            return document.text


def _give_distinct_ids(draft: DraftComponent) -> None:
    """Name the entries that have no id, and rename those whose id an earlier one has."""
    wanted = {printable(entry.id) for entry in draft.entries}
    taken: set[str] = set()
    for position, entry in enumerate(draft.entries, start=1):
        given = printable(entry.id)
        entry.id = stem = given or f"R{position}"
        copy = 1
        while entry.id in taken or (entry.id != given and entry.id in wanted):
            copy += 1
            entry.id = f"{stem}-{copy}"
        taken.add(entry.id)
        if given and entry.id != given:
            draft.note(f"The id {given} is used more than once, so a later entry is now {entry.id}.")
        elif not given:
            draft.note("Entries with no id are named by their position: R1, R2 and so on.")


def _drop_users_of_lost_names(draft: DraftComponent) -> None:
    """Drop the lost names and all that is defined by them, and give up the entries that use any of those."""
    users: dict[str, list[str]] = defaultdict(list)
    meanings: dict[str, tuple[Expr, ...]] = {name: (body,) for name, body in draft.definitions.items()}
    for user, trees in (
        meanings | {entry.defines: entry.parts for entry in draft.entries if entry.defines}
    ).items():
        for name in names_in(*trees):
            users[name].append(user)
    causes = {name: f"it needs `{name}`, where {reason}" for name, reason in draft.lost.items()}
    unvisited = list(causes)
    # Invariant: each name in `causes` is lost or needs one that is, and is dropped or in `unvisited`.
    while unvisited:
        name = unvisited.pop()
        draft.variables.pop(name, None)
        draft.definitions.pop(name, None)
        draft.note(f"`{name}` is left out: {draft.lost.get(name, causes[name])}")
        for user in users[name]:
            if user not in causes:
                causes[user] = causes[name]
                unvisited.append(user)
    draft.entries = [entry for entry in draft.entries if entry.defines not in causes]
    for entry in draft.entries:
        if cause := next((causes[name] for name in names_in(*entry.parts) if name in causes), None):
            entry.give_up(cause)


def _drop_faulty(draft: DraftComponent, document: _WrittenYaml, error: SpecificationError) -> bool:
    """Give up the entries and names on whose lines the errors stand, and return whether there are any."""
    blamed: dict[DraftEntry | str, str] = {}
    for diagnostic in error.diagnostics:
        line = diagnostic.location.line
        owner = document.owners[line - 1] if 0 < line <= len(document.owners) else None
        if isinstance(owner, str):
            blamed.setdefault(owner, diagnostic.message.removeprefix(f"the definition of `{owner}`: "))
        elif owner and not owner.reason:
            blamed.setdefault(owner.defines or owner, diagnostic.message.removeprefix(f"{owner.id}: "))
    for culprit, reason in blamed.items():
        if isinstance(culprit, str):
            draft.lost[culprit] = reason
        else:
            culprit.give_up(reason)
    return bool(blamed)
