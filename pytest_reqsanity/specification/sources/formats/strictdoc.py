"""The `index.json` of `strictdoc export --formats json`."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from pytest_reqsanity.specification.errors import Location, refusal
from pytest_reqsanity.specification.files.limits import MAX_UNPACKED_BYTES
from pytest_reqsanity.specification.sources.containers.json_text import (
    Lines,
    are_records,
    field_value,
    read_json,
)
from pytest_reqsanity.specification.sources.items import FieldValue, ItemListing, SourceItem
from pytest_reqsanity.specification.sources.reading import SourceReading

#: Older releases have the second.
_TYPE_KEYS = ("_NODE_TYPE", "TYPE")
_STRUCTURE = frozenset({*_TYPE_KEYS[:1], "_TOC", "NODES", "RELATIONS"})
_TEXTS = ("statement", "description", "content", "title")
_PROSE = frozenset({*_TEXTS, "rationale", "comment"})


def read_strictdoc(path: Path, reading: SourceReading) -> list[ItemListing]:
    """Return the nodes of all the export's documents in the order of their outlines, as one listing."""
    text = reading.text(path, MAX_UNPACKED_BYTES)
    content = read_json(text, path)
    listing = ItemListing(("uid", "mid"), _TEXTS)
    seen: dict[str, dict[str, FieldValue]] = {}
    lines = Lines(text, "|".join(_TYPE_KEYS))
    for document in _nodes(content.get("DOCUMENTS") if isinstance(content, dict) else None, path):
        title = FieldValue(str(document.get("TITLE", "")))
        waiting = _nodes(document.get("NODES", []), path)[::-1]
        while waiting:
            node = waiting.pop()
            waiting += _nodes(node.get("NODES", []), path)[::-1]
            tag = str(next((node[key] for key in _TYPE_KEYS if key in node), ""))
            values = {
                listing.name(key): field_value(data) for key, data in node.items() if key not in _STRUCTURE
            }
            fields = {name: _with_choices(name, value) for name, value in values.items() if value}
            fields.setdefault(listing.name("type"), FieldValue(tag))
            fields.setdefault(listing.name("document"), title)
            item = SourceItem(Location(path, lines.take(tag)), fields)
            item.kind = "heading" if tag == "SECTION" else "non-normative" if tag == "TEXT" else ""
            name = next((fields[key].text for key in listing.ids if key in fields), "")
            first = seen.setdefault(name, fields) if name else fields
            # With `--included-documents`, an item stands in its own document and in each that includes it.
            if first["document"] != fields["document"] and first == fields | {"document": first["document"]}:
                first["document"] = first["document"]._replace(parts=(*first["document"].parts, title.text))
            else:
                reading.add(listing, item)
    return [listing]


def _with_choices(name: str, value: FieldValue) -> FieldValue:
    """Return the value with its parts, if it may be a multiple choice.

    One is exported as `A, B`, and its field's type as a string.
    """
    if name in _PROSE or value.parts or ", " not in value.text or ";" in value.text or "\n" in value.text:
        return value
    return value._replace(parts=tuple(value.text.split(",")))


def _nodes(data: object, path: Path) -> list[dict[str, Any]]:
    """Return the data if it is a list of nodes, or else raise SpecificationError."""
    if not are_records(data):
        raise refusal(
            Location(path), "this is not StrictDoc's export, which has `DOCUMENTS` that each have `NODES`"
        )
    return data
