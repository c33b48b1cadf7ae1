"""Another tool's items, as its reader finds them: named fields of text, each item with its place."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Literal, NamedTuple

from pytest_reqsanity.logic.values import TRANSLATED_TRUTHS
from pytest_reqsanity.specification.errors import Location
from pytest_reqsanity.specification.files.nodes import Node

_GAP = re.compile(r"[\s_]+")
INVISIBLE = re.compile("[\u00ad\u200b\u200e\u200f\u2060\ufeff]")
#: Faults of rich text, whose plain letters would say something else.
STRUCK_OUT = "has a part that is struck through; delete that part"
RAISED = "has a superscript, which plain text would join to what it follows; write the number out"


@lru_cache(maxsize=4096)
def folded(name: str) -> str:
    """Return one spelling for a field's name or a status, whatever its letter case and blanks."""
    return _GAP.sub(" ", INVISIBLE.sub("", name)).strip().casefold()


def plain_word(text: str) -> str:
    """Return it folded, with `WAHR` and the like as `true` or `false`."""
    word = folded(text)
    return str(TRANSLATED_TRUTHS.get(word, word)).lower()


class FieldValue(NamedTuple):
    """What one field of an item holds."""

    text: str
    #: Why the text cannot be trusted as an id or a formula. It follows "the id" or "the formula".
    fault: str = ""
    #: If the field holds a list: its members.
    parts: tuple[str, ...] = ()
    #: Where it was written, if the file is YAML.
    node: Node | None = None
    #: Whether a spreadsheet holds it as a number, and so may have dropped zeros.
    is_number: bool = False
    #: Whether its cell is merged across columns, as a title's is.
    is_wide: bool = False
    #: Whether all of its cell is struck through.
    is_struck: bool = False


def list_value(parts: Iterable[str]) -> FieldValue:
    """Return the value of a field that holds a list. Its text is the members, with commas between them."""
    members = tuple(parts)
    return FieldValue(", ".join(members), parts=members)


@dataclass(slots=True)
class SourceItem:
    """One row, object or file of a source, which may become an entry."""

    location: Location
    #: By their folded names. An empty one may be missing.
    fields: Mapping[str, FieldValue]
    #: What its tool takes it for, if that is not a requirement.
    kind: Literal["", "heading", "non-normative"] = ""


@dataclass
class ItemListing:
    """The items of one file, sheet or document."""

    #: Where the format keeps an item's id and its prose. The first of these fields that is filled counts.
    ids: Sequence[str]
    texts: Sequence[str]
    items: list[SourceItem] = field(default_factory=list)
    #: All the fields, from their folded names to those that users see.
    names: dict[str, str] = field(default_factory=dict)
    #: Whether it has columns, so that a field which is not among `names` is surely a mistake.
    is_table: bool = False

    def name(self, written: str) -> str:
        """Return the folded name of a field, and add the field to `names`."""
        key = folded(written)
        self.names.setdefault(key, written.strip())
        return key
