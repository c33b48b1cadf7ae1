"""What a format's reader works with: the source's keys, the project's files, and a place for its notes."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from pytest_reqsanity.logic.syntax.durations import Duration
from pytest_reqsanity.specification.errors import Diagnostic, Location, refusal
from pytest_reqsanity.specification.files.decoding import (
    WINDOWS_CODE_PAGE,
    decode,
    likely_encoding,
    read_bytes,
)
from pytest_reqsanity.specification.files.limits import (
    MAX_BYTES,
    MAX_ITEMS,
    MAX_SOURCE_FILES,
    MAX_UNPACKED_BYTES,
)
from pytest_reqsanity.specification.files.paths import Project
from pytest_reqsanity.specification.files.problems import first_few
from pytest_reqsanity.specification.files.tree import LFS_POINTER
from pytest_reqsanity.specification.model import LANGUAGES

from .items import FieldValue, ItemListing, SourceItem, folded, plain_word

TOO_MUCH_TEXT = f"written out, the fields are over the limit of {MAX_UNPACKED_BYTES // 1_000_000} MB"
#: In characters, so that a great many empty fields count too.
_FIELD_COST = 10
_EXAMPLES = 3
#: The keys of `fields`.
ROLES = ("id", "text", *LANGUAGES, "tags", "quantifier")


class SourceReading:
    """The reading of one source: the files that it took, within the limits, and what it has to tell.

    A reader raises SpecificationError for a file that it cannot make sense of.
    """

    def __init__(self, project: Project, selection: Selection) -> None:
        self.project, self.selection = project, selection
        self.files: dict[Path, None] = {}
        self.notes: dict[str, None] = {}
        self.warnings: list[Diagnostic] = []
        #: What is no entry: for each reason, a name for each such item.
        self.left_out: dict[str, list[str]] = {}
        #: Files beside the source that a user may expect it to cover, each with what to say if none does.
        self.neighbours: dict[Path, str] = {}
        self._items = self._characters = 0

    def data(self, path: Path, most: int) -> bytes:
        """Return the bytes of a file of at most `most` bytes, and record it as one of the source's."""
        self.files[path] = None
        if len(self.files) > MAX_SOURCE_FILES:
            raise refusal(Location(path), f"a source may have at most {MAX_SOURCE_FILES:,} files")
        data = read_bytes(path, self.project.tree, most)
        if data.startswith(LFS_POINTER):
            raise refusal(Location(path), "this is only Git LFS's pointer to the file; run `git lfs pull`")
        return data

    def text(self, path: Path, most: int = MAX_BYTES) -> str:
        """Return a file's text, in the encoding that it likely has, and record it as one of the source's."""
        data = self.data(path, most)
        encoding = likely_encoding(data)
        if encoding == WINDOWS_CODE_PAGE:
            self.note(f"{path.name} is not UTF-8, so it is read in the Western Windows code page, 1252.")
        return decode(data, path, encoding)

    def add(self, listing: ItemListing, item: SourceItem) -> None:
        """Add the item to the listing, or raise SpecificationError if the source is then over a limit."""
        self._items += 1
        if self._items > MAX_ITEMS:
            raise refusal(item.location, f"a source may have at most {MAX_ITEMS:,} items")
        # A default or a merged cell is written once, and may count for every item.
        self._characters += sum(len(value.text) + _FIELD_COST for value in item.fields.values())
        if self._characters > MAX_UNPACKED_BYTES:
            raise refusal(item.location, TOO_MUCH_TEXT)
        listing.items.append(item)

    def note(self, message: str) -> None:
        """Add a note, unless it is there already."""
        self.notes[message] = None

    def leave_out(self, reason: str, name: str) -> None:
        """Record that the thing with this name is no entry, for this reason."""
        self.left_out.setdefault(reason, []).append(name)

    def account(self, title: str) -> list[str]:
        """Return the notes, and a sentence on all that was left out of the source called `title`."""
        reasons = [f"{reason} ({first_few(names, _EXAMPLES)})" for reason, names in self.left_out.items()]
        return [*self.notes, *([f"Left out of {title}: {'; '.join(reasons)}."] if reasons else [])]


@dataclass(frozen=True)
class Selection:
    """A source's `fields`, `skip` and `sheet`, or the same options of `reqsanity import`."""

    #: For some roles, the name of the field as it was typed. An empty name turns a role's default off.
    fields: Mapping[str, str] = field(default_factory=dict)
    #: By a field's name as it was typed: the values that leave an item out.
    skip: Mapping[str, Sequence[str]] = field(default_factory=dict)
    #: Of a workbook. By default, those with a column for formulas.
    sheets: Sequence[str] = ()
    #: The specification's own, which a file of sentences takes if its durations fit.
    step: Duration | None = None

    def candidates(self, role: str, usual: Sequence[str] | None = None) -> list[str]:
        """Return the folded names of the fields that may play a role.

        Unless `fields` names one, they are the format's `usual` ones, or else the role's own name.
        """
        if role in self.fields:
            return [folded(self.fields[role])] if self.fields[role] else []
        if usual is not None:
            return list(usual)
        is_taken = role in map(folded, self.fields.values())
        return [] if is_taken else [role]

    @property
    def formula_fields(self) -> list[str]:
        """The folded names of the fields that may hold a formula, in any language."""
        return [name for language in LANGUAGES for name in self.candidates(language)]

    def skips(self, fields: Mapping[str, FieldValue]) -> bool:
        """Return whether `skip` leaves out an item with these fields."""
        for name, unwanted in self.skip.items():
            value = fields.get(folded(name), FieldValue(""))
            if not set(map(plain_word, (value.text, *value.parts))).isdisjoint(map(plain_word, unwanted)):
                return True
        return False
