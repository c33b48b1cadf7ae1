"""Two versions of a specification: which entry is which, and how much of one the other has."""

from __future__ import annotations

from collections import defaultdict, deque
from collections.abc import Callable, Hashable
from dataclasses import replace
from typing import NamedTuple

from .model import Entry, Specification

#: Fewer are as likely to be edits that happen to repeat another entry.
_MOVED_IN_A_RENUMBERING = 3
#: Sources whose sentences need have no id, so that a new one shifts all that follow.
_NUMBERED_BY_POSITION = ("specpro", "ultimate", "ltl")


class Pair(NamedTuple):
    """One of the two is None for an entry that was added or removed."""

    old: Entry | None
    new: Entry | None


def pair_entries(old: Specification, new: Specification) -> list[Pair]:
    """Return each new entry with its old version, in the new order, and then those that are gone.

    One whose id another has taken is `former ID`. The id counts first, and then what an entry says; but it is
    the other way round after a renumbering.
    """
    unpaired = {entry.id: entry for entry in old.entries}
    kept = [entry.id for entry in new.entries if entry.id in unpaired]
    partners = {name: unpaired.pop(name) for name in kept if _says(unpaired[name]) == _says(new.entry(name))}
    if _is_renumbered([entry for entry in new.entries if entry.id not in partners], unpaired):
        _pair_alike(_says, new, unpaired, partners)
    partners |= {name: unpaired.pop(name) for name in kept if name in unpaired and name not in partners}
    for likeness in (_says, wording, _meaning):
        _pair_alike(likeness, new, unpaired, partners)
    taken = set(kept)
    return [
        *(Pair(partners.get(entry.id), entry) for entry in new.entries),
        *(
            Pair(replace(each, id=former(name)) if name in taken else each, None)
            for name, each in unpaired.items()
        ),
    ]


def former(entry_id: str) -> str:
    return f"former {entry_id}"


def _is_renumbered(changed: list[Entry], unpaired: dict[str, Entry]) -> bool:
    earlier = set(map(_says, unpaired.values()))
    moved = [entry for entry in changed if _says(entry) in earlier]
    return len(moved) >= _MOVED_IN_A_RENUMBERING or any(
        entry.origin in _NUMBERED_BY_POSITION for entry in moved
    )


def _pair_alike(
    likeness: Callable[[Entry], Hashable],
    new: Specification,
    unpaired: dict[str, Entry],
    partners: dict[str, Entry],
) -> None:
    alike: defaultdict[Hashable, deque[str]] = defaultdict(deque)
    for entry in unpaired.values():
        if (entry.is_formalised or likeness is _says) and (entry.source or entry.text):
            alike[likeness(entry)].append(entry.id)
    for entry in new.entries if alike else ():
        if entry.id not in partners and (ids := alike.get(likeness(entry))):
            partners[entry.id] = unpaired.pop(ids.popleft())


def wording(entry: Entry) -> tuple[str, ...]:
    """Return all that the entry's author wrote and the checks see, apart from the id and the layout."""
    return entry.group, entry.quantifier, entry.language, " ".join(entry.source.split())


def _says(entry: Entry) -> Hashable:
    return entry.text, wording(entry)


def _meaning(entry: Entry) -> Hashable:
    return entry.group == "assumptions", entry.quantifier, entry.is_formalised and entry.constraint


def share_words(old: Specification, new: Specification) -> bool:
    """Return whether one text is sure to have one meaning in both."""
    steps = [spec.step and spec.step.seconds for spec in (old, new)]
    # A hook may have put entries together that no text stands for.
    are_as_read = old.entries is old.compiled_entries and new.entries is new.compiled_entries
    if not (are_as_read and steps[0] == steps[1] and old.definitions == new.definitions):
        return False
    return old.variables == new.variables


def are_alike(old: Specification, new: Specification) -> bool:
    """Return whether every check is sure to find the same in both."""
    if not share_words(old, new) or old.inputs != new.inputs or len(old.entries) != len(new.entries):
        return False
    return all(
        a.id == b.id and wording(a) == wording(b) for a, b in zip(old.entries, new.entries, strict=True)
    )


def share_kept(old: Specification, new: Specification) -> float:
    """Return the share of the old entries that the new one has word for word, or by id and about the same
    signals.
    """
    texts = {entry.source or entry.text for entry in new.entries}
    signals = {entry.id: _signals(entry) for entry in new.entries}
    kept = sum(
        (entry.source or entry.text) in texts or not _signals(entry).isdisjoint(signals.get(entry.id, ()))
        for entry in old.entries
    )
    return kept / max(len(old.entries), 1)


def _signals(entry: Entry) -> set[str]:
    return {variable.name for variable in entry.lowering.variables} if entry.is_formalised else set()
