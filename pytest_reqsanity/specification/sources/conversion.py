"""From a file in any of the formats to the text of its specifications."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from pytest_reqsanity.specification.errors import Diagnostic, Location, SpecificationError
from pytest_reqsanity.specification.files.decoding import read_text
from pytest_reqsanity.specification.sources.formats.fret import read_fret
from pytest_reqsanity.specification.sources.formats.plain import read_plain
from pytest_reqsanity.specification.sources.formats.specpro import read_specpro
from pytest_reqsanity.specification.sources.formats.ultimate import read_ultimate

from .draft import Draft
from .verifying import loadable_yaml


class _Format(NamedTuple):
    title: str
    read: Callable[[str, Path], list[Draft]]


_FORMATS = {
    "fret": _Format("FRET", read_fret),
    "specpro": _Format("SpecPro", read_specpro),
    "ultimate": _Format("Ultimate", read_ultimate),
    "ltl": _Format("plain LTL", read_plain),
}
FORMATS = tuple(_FORMATS)


@dataclass(frozen=True)
class Imported:
    """One component."""

    file_name: str
    #: YAML that is known to load.
    text: str
    format_title: str
    entry_count: int
    #: The reason for each entry that has `text` alone, by id.
    untranslated: dict[str, str]
    notes: tuple[str, ...]


def import_file(path: Path, format_name: str | None = None) -> list[Imported]:
    """Writes nothing. Raises SpecificationError if the file cannot be read as a whole."""
    text = read_text(path)
    detected = format_name or _detect(text, path)
    title, read = _FORMATS[detected or "ltl"]
    drafts = [draft for draft in read(text, path) if draft.entries]
    if not drafts:
        raise _refusal(path, f"read as {title}, this file has no requirements")
    imported = []
    for draft, file_name in zip(drafts, _file_names(drafts), strict=True):
        try:
            written = loadable_yaml(draft, f"Imported from {path.name} ({title}).")
        except SpecificationError as error:
            raise _refusal(path, f"{file_name} would not load: {error.diagnostics[0].message}") from None
        reasons = {entry.id: entry.reason for entry in draft.entries if entry.reason}
        count = sum(not entry.defines for entry in draft.entries)
        if not detected and len(reasons) * 2 > count:
            raise _refusal(
                path,
                "this is not a FRET, SpecPro or Ultimate file, and most of its lines are not formulas; "
                "to import it all the same, name its format with --format",
            )
        imported.append(Imported(file_name, written, title, count, reasons, tuple(draft.notes)))
    return imported


def _detect(text: str, path: Path) -> str | None:
    suffix = path.suffix.lower()
    if suffix == ".json" or re.match(r"\s*(\[\s*)?\{", text):
        return "fret"
    code = " ".join(re.sub(r"(?m)^\s*#.*|(?<!\S)#.*|//.*", "", text).split())
    if re.search(
        r'(?i)\b(input|output|internal) \S+ is (bool|int|real|unknown)\b|["”] (eventually )?holds\b', code
    ):
        return "ultimate"
    if re.search(r"(?i)\b(the case that|eventually holds|holds occur)\b", code):
        return "specpro"
    return "ltl" if suffix == ".ltl" else None


def _file_names(drafts: list[Draft]) -> list[str]:
    """Distinct even where letter case is ignored. A leading `_` would hide a file from the checks."""
    names: dict[str, str] = {}
    for draft in drafts:
        stem = candidate = re.sub(r"[^\w-]+", "-", draft.name)[:60].strip("_-") or "imported"
        copy = 1
        while candidate.casefold() in names:
            copy += 1
            candidate = f"{stem}-{copy}"
        names[candidate.casefold()] = f"{candidate}.req.yaml"
    return list(names.values())


def _refusal(path: Path, message: str) -> SpecificationError:
    return SpecificationError([Diagnostic(Location(path), message)])
