"""Makes sure that a draft loads, by giving up whatever does not."""

from __future__ import annotations

from collections import defaultdict
from pathlib import Path

from pytest_reqsanity.logic.syntax.expr import Expr, names_in
from pytest_reqsanity.specification.errors import SpecificationError
from pytest_reqsanity.specification.loader import parse_text
from pytest_reqsanity.specification.model import CheckKeys

from .draft import Draft, DraftEntry
from .writing import Document, printable, write_yaml


def loadable_yaml(draft: Draft, origin: str) -> str:
    """Raises SpecificationError only for a fault of the whole file, such as its size."""
    _give_distinct_ids(draft)
    while True:
        _drop_users_of_lost_names(draft)
        document = write_yaml(draft, origin)
        try:
            parse_text(document.text, Path("<string>"), None, CheckKeys())
        except SpecificationError as error:
            if not _drop_faulty(draft, document, error):
                raise
        else:
            return document.text


def _give_distinct_ids(draft: Draft) -> None:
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


def _drop_users_of_lost_names(draft: Draft) -> None:
    users: dict[str, list[str]] = defaultdict(list)
    meanings: dict[str, tuple[Expr, ...]] = {name: (body,) for name, body in draft.definitions.items()}
    for user, trees in (
        meanings | {entry.defines: entry.parts for entry in draft.entries if entry.defines}
    ).items():
        for name in names_in(*trees):
            users[name].append(user)
    causes = {name: f"it needs `{name}`, where {reason}" for name, reason in draft.lost.items()}
    unvisited = list(causes)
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


def _drop_faulty(draft: Draft, document: Document, error: SpecificationError) -> bool:
    """Returns whether anything could be blamed."""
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
