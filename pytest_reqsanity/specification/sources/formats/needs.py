"""The `needs.json` that sphinx-needs builds."""

from __future__ import annotations

import json
import re
from functools import cache
from itertools import islice
from pathlib import Path
from typing import Any

from pytest_reqsanity.specification.errors import Location, SpecificationError, refusal
from pytest_reqsanity.specification.files.decoding import read_text
from pytest_reqsanity.specification.files.limits import MAX_UNPACKED_BYTES
from pytest_reqsanity.specification.files.paths import Project
from pytest_reqsanity.specification.files.problems import listed
from pytest_reqsanity.specification.sources.containers.json_text import (
    Lines,
    are_records,
    field_value,
    read_json,
)
from pytest_reqsanity.specification.sources.items import ItemListing, SourceItem
from pytest_reqsanity.specification.sources.reading import SourceReading

#: Where Sphinx's sources lie, from a folder above the build's.
_SOURCE_FOLDERS = (".", "source", "docs", "doc", "docs/source")
_FOLDERS_ABOVE = 5
#: A directive's options follow it at once.
_OPTION_LINES = 40


def read_needs(path: Path, reading: SourceReading) -> list[ItemListing]:
    """Return the needs of the export's current version, as one listing."""
    text = reading.text(path, MAX_UNPACKED_BYTES)
    name, version = _current_version(read_json(text, path), path)
    opening = re.search(rf"{re.escape(json.dumps(name))}\s*:\s*\{{", text)
    lines, pages = Lines(text, "id", opening.end() if opening else 0), _Pages(path, reading.project)
    listing, defaults = ItemListing(("id",), ("content", "description", "title")), _defaults(version)
    for key, own in version["needs"].items():
        need = {"id": key, **defaults, **own}
        values = {listing.name(name): field_value(data) for name, data in need.items()}
        location = pages.place_of(need) or Location(path, lines.take(need["id"]))
        reading.add(listing, SourceItem(location, {name: value for name, value in values.items() if value}))
    return [listing]


def _current_version(content: Any, path: Path) -> tuple[str, dict[str, Any]]:
    """Return the name and the content of the version to read, or raise SpecificationError."""
    versions = content.get("versions") if isinstance(content, dict) else None
    if isinstance(versions, dict) and versions and are_records(list(versions.values())):
        name = str(content.get("current_version")) if len(versions) > 1 else next(iter(versions))
        if name not in versions:
            raise refusal(Location(path), f"`current_version` must be one of {listed(versions)}")
        needs = versions[name].get("needs")
        if isinstance(needs, dict) and are_records(list(needs.values())):
            return name, versions[name]
    raise refusal(Location(path), "this is not a `needs.json`, which has `versions` that each have `needs`")


def _defaults(version: dict[str, Any]) -> dict[str, Any]:
    """Return the fields' defaults, if `needs_json_remove_defaults` has left them out of the needs."""
    schema = version.get("needs_schema")
    properties = schema.get("properties") if isinstance(schema, dict) else None
    if not (version.get("needs_defaults_removed") and isinstance(properties, dict)):
        return {}
    return {
        name: each["default"]
        for name, each in properties.items()
        if isinstance(each, dict) and "default" in each
    }


class _Pages:
    """Finds the page that a need is written on. The export names it, but not the folder that it lies in."""

    def __init__(self, export: Path, project: Project) -> None:
        self._project = project
        above = islice(export.absolute().parents, _FOLDERS_ABOVE)
        self._folders = [folder / name for folder in above for name in _SOURCE_FOLDERS]
        self._pages = cache(self._read_pages)

    def place_of(self, need: dict[str, Any]) -> Location | None:
        """Return the place of the need's directive, if its id stands there.

        A stale export must not point to another need.
        """
        name, line = f"{need.get('docname')}{need.get('doctype') or '.rst'}", str(need.get("lineno"))
        if not (line.isdecimal() and len(line) < 10 and name.isprintable() and int(line)):
            return None
        for page, lines in self._pages(name):
            for each in lines[int(line) - 1 : int(line) + _OPTION_LINES]:
                if each.strip().lstrip(":").startswith("id:"):
                    if each.partition("id:")[2].strip() == need["id"]:
                        return Location(page, int(line))
                    break
        return None

    def _read_pages(self, name: str) -> list[tuple[Path, list[str]]]:
        """Return each file in the project that may be the page of this name, with its lines."""
        project, pages = self._project, []
        for page in dict.fromkeys(folder / name for folder in self._folders):
            try:
                if project.tree.is_file(page) and project.contains(page):
                    pages.append((page, read_text(page, project.tree).split("\n")))
            except SpecificationError:
                continue
        return pages
