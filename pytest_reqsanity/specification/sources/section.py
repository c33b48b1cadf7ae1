"""The `sources` of a specification: other tools' files, read as if the specification held their entries."""

from __future__ import annotations

from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from pytest_reqsanity.specification.errors import Location, SpecificationError, refusal
from pytest_reqsanity.specification.files.nodes import Node, field_text
from pytest_reqsanity.specification.files.paths import PathError, Project
from pytest_reqsanity.specification.files.problems import Problems, listed
from pytest_reqsanity.specification.files.recognising import DOORSTOP_CONFIG, OWN_SUFFIXES
from pytest_reqsanity.specification.files.sections import SOURCE_KEYS, Draft
from pytest_reqsanity.specification.loader import Sourced
from pytest_reqsanity.specification.model import GROUPS, Group

from .catalogue import FORMATS, detect, read_drafts, read_items
from .choosing import Chosen, choose_entries
from .items import ItemListing
from .reading import ROLES, Selection, SourceReading

if TYPE_CHECKING:
    from .translating import Merger


class _SourceKeys(NamedTuple):
    """What one item of `sources` says."""

    #: Its `path`, for errors and for the file that it is relative to.
    node: Node
    pattern: str
    format: str | None
    group: Group
    selection: Selection


def read_sources(sections: list[Node], draft: Draft, project: Project, allows_prose: bool = False) -> Sourced:
    """Add the entries of these `sources` sections to the draft, and return what else was read.

    `allows_prose` admits a source with no formula.
    """
    problems, reader = draft.problems, _SectionReader(draft, project, allows_prose)
    notes: list[str] = []
    readings: list[SourceReading] = []
    is_complete = True
    for section in sections:
        for node in [section] if section.kind == "mapping" else problems.one_or_more(section, "`sources`"):
            source = _read_keys(node, draft)
            reading = reader.read(source) if source else None
            if source and reading:
                readings.append(reading)
                notes += reading.account(source.pattern)
            is_complete &= reading is not None
    files = {path: None for reading in readings for path in reading.files}
    notes += [note for each in readings for path, note in each.neighbours.items() if path not in files]
    return Sourced(list(files), list(dict.fromkeys(notes)), is_complete)


def _read_keys(node: Node, draft: Draft) -> _SourceKeys | None:
    """Return what one item of `sources` says.

    None after an error: with half of its keys, a source would only give more errors.
    """
    problems, before = draft.problems, draft.problems.count
    keys = {"path": node} if node.kind == "scalar" else problems.fields(node, "a source", SOURCE_KEYS)
    if "path" not in keys:
        if problems.count == before:
            problems.error(node, "a source needs a `path`: a file, a Doorstop folder or a glob")
        return None
    pattern = problems.exact(keys["path"], "`path`")
    format_name = problems.choice(keys["format"], "`format`", FORMATS) if "format" in keys else None
    group = problems.choice(keys["group"], "`group`", GROUPS) if "group" in keys else None
    fields = {
        role: "" if name.is_empty and role != "id" else problems.exact(name, "a field's name") or ""
        for role, name in problems.fields(keys.get("fields"), "`fields`", ROLES).items()
    }
    skip = {
        key.value: _words(values, problems) or [""]
        for key, values in problems.pairs(keys.get("skip"), "`skip`")
    }
    selection = Selection(fields, skip, _words(keys.get("sheet"), problems), draft.step)
    if pattern is None or problems.count > before:
        return None
    return _SourceKeys(keys["path"], pattern, format_name, group or "requirements", selection)


def _words(node: Node | None, problems: Problems) -> list[str]:
    return [problems.prose(each, "a value") for each in problems.one_or_more(node, "this")]


class _SectionReader:
    """Adds sources to one specification's draft."""

    def __init__(self, draft: Draft, project: Project, allows_prose: bool) -> None:
        self._draft, self._project, self._allows_prose = draft, project, allows_prose

    def read(self, source: _SourceKeys) -> SourceReading | None:
        """Add the source's entries to the draft, and return its reading; None after an error."""
        problems, reading = self._draft.problems, SourceReading(self._project, source.selection)
        try:
            self._read_files(source, reading)
        except PathError as error:
            problems.error(source.node, f"`{source.pattern}` {error}")
        except SpecificationError as error:
            problems.add(error.diagnostics)
        else:
            for warning in reading.warnings:
                problems.add_warning(warning)
            return reading
        return None

    def _read_files(self, source: _SourceKeys, reading: SourceReading) -> None:
        """Read each of the source's files in its format, and add their entries to the draft."""
        listings: list[ItemListing] = []
        origins: dict[Location, str] = {}
        has_items = False
        for path in self._paths(source):
            name = source.format or detect(path, reading)
            if name is None:
                raise refusal(
                    Location(path),
                    f"the format of this file is not known; give its source a `format`: {listed(FORMATS)}",
                )
            if source.selection.sheets and name != "xlsx":
                raise refusal(Location(path), "this is no workbook, so its source takes no `sheet`")
            if FORMATS[name].has_items:
                has_items, own = True, read_items(name, path, reading)
                listings += own
                origins |= {item.location: name for listing in own for item in listing.items}
            else:
                self._translate(name, path, source, reading)
        # Its keys are what to mend, so that is where an error in the source as a whole stands.
        for each in (
            choose_entries(listings, reading, source.node.diagnostic, self._allows_prose) if has_items else ()
        ):
            self._add(each, source.group, origins[each.location])

    def _paths(self, source: _SourceKeys) -> list[Path]:
        """Return the files and Doorstop folders that the source's `path` matches, or raise PathError."""
        tree = self._project.tree
        named = source.node.source.path.parent / source.pattern.replace("\\", "/")

        def is_wanted(path: Path) -> bool:
            if path == named:
                return tree.is_file(path) or tree.is_folder(path)
            # Excel keeps `~$name.xlsx` beside a workbook that is open.
            is_ours = path.name.lower().endswith(OWN_SUFFIXES)
            is_file = tree.is_file(path) and not path.name.startswith("~$") and not is_ours
            return is_file or tree.is_file(path / DOORSTOP_CONFIG)

        return self._project.matches(source.node.source.path, source.pattern, is_wanted)

    def _translate(self, name: str, path: Path, source: _SourceKeys, reading: SourceReading) -> None:
        """Add a file in the translated format `name` to the draft."""
        from .translating import apply_selection

        drafts = apply_selection(read_drafts(name, path, reading, is_merged=True), path, reading)
        self._merger.add(drafts, path, name, source.group, reading)

    @cached_property
    def _merger(self) -> Merger:
        from .translating import Merger  # The other formats need none of the translators.

        return Merger(self._draft)

    def _add(self, chosen: Chosen, group: Group, origin: str) -> None:
        """Add an item to the draft as an entry. `origin` is its format."""
        place = field_text("", chosen.location)
        fields = {}
        for role, value in chosen.values.items():
            if role == "tags":
                tags = [field_text(tag, chosen.location) for tag in value.parts]
                fields[role] = Node("list", tags, place.source, 0, 0)
            else:
                fields[role] = value.node or field_text(value.text, chosen.location)
        self._draft.read_entry(group, place, fields, origin)
