"""From a file in any of the formats to the text of its specifications."""

from __future__ import annotations

import re
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from pytest_reqsanity.logic.syntax.durations import greatest_step, read_duration
from pytest_reqsanity.specification.errors import Diagnostic, Location, SpecificationError, refusal
from pytest_reqsanity.specification.files.paths import PathError, Project
from pytest_reqsanity.specification.model import LANGUAGES

from .catalogue import FORMATS, detect, read_drafts, read_items
from .choosing import Chosen, choose_entries
from .draft import DraftComponent, DraftEntry
from .reading import Selection, SourceReading
from .translating import apply_selection
from .writing import loadable_yaml

_AMOUNT_AND_WORD = re.compile(r"(?<!\w)[0-9]+(?:\.[0-9]+)?\s*[^\W\d_]+\b")


@dataclass(frozen=True)
class Imported:
    """The specification for one component of an imported file."""

    file_name: str
    #: YAML that is known to load.
    text: str
    format_title: str
    entry_count: int
    #: The reason for each entry that has `text` alone, by id.
    untranslated: dict[str, str]
    notes: tuple[str, ...]


def import_file(
    path: Path, format_name: str | None = None, selection: Selection | None = None
) -> list[Imported]:
    """Return a specification for each component of another tool's file. Nothing is written.

    Raises SpecificationError if the file cannot be read as a whole.
    """
    # Whoever runs the command chose the file, so it may lie anywhere.
    reading = SourceReading(Project(Path(path.absolute().anchor)), selection or Selection())
    detected = format_name or detect(path, reading)
    title, drafts = FORMATS[detected or "ltl"].title, _drafts(detected or "ltl", path, reading)
    imported = []
    for draft, file_name in zip(drafts, _file_names(drafts), strict=True):
        draft.notes += reading.account(path.name)
        draft.notes += [f"{each.location.brief}: {each.message}." for each in reading.warnings]
        draft.notes += [note.partition(";")[0] + "." for note in reading.neighbours.values()]
        try:
            written = loadable_yaml(draft, f"Imported from {path.name} ({title}).")
        except SpecificationError as error:
            raise refusal(
                Location(path), f"{file_name} would not load: {error.diagnostics[0].message}"
            ) from None
        reasons = {entry.id: entry.reason for entry in draft.entries if entry.reason}
        count = sum(not entry.defines for entry in draft.entries)
        if not detected and len(reasons) * 2 > count:
            raise refusal(
                Location(path),
                "this is in none of the formats that are recognised, and most of its lines are not formulas; "
                "to import it all the same, name its format with --format",
            )
        imported.append(Imported(file_name, written, title, count, reasons, tuple(draft.notes)))
    return imported


def _drafts(format_name: str, path: Path, reading: SourceReading) -> list[DraftComponent]:
    """Return the file's components. A format with items has one, whose step is guessed from its durations."""
    if not FORMATS[format_name].has_items:
        return apply_selection(read_drafts(format_name, path, reading), path, reading)
    try:
        chosen = choose_entries(
            read_items(format_name, path, reading), reading, partial(Diagnostic, Location(path))
        )
    except PathError as error:
        raise refusal(Location(path), f"this {error}") from None
    draft = DraftComponent(path.absolute().stem, [_entry(each) for each in chosen])
    formulas = " ".join(entry.formula for entry in draft.entries)
    draft.step = greatest_step(filter(None, map(read_duration, _AMOUNT_AND_WORD.findall(formulas))))
    if draft.step:
        draft.note(
            f"`step` is {draft.step}, the longest that fits every duration. Set it to the system's own."
        )
    return [draft]


def _entry(chosen: Chosen) -> DraftEntry:
    texts = {role: value.text.strip() for role, value in chosen.values.items()}
    language = next((each for each in LANGUAGES if texts.get(each)), "")
    formula, text = texts.get(language, ""), texts.get("text", "")
    return DraftEntry(
        texts["id"],
        f"{text} ({formula})" if text and formula else text or formula,
        text,
        language=language,
        formula=formula,
        reason="" if formula else "it has no formula",
        tags=chosen.values["tags"].parts if "tags" in texts else (),
        quantifier=texts.get("quantifier", ""),
    )


def _file_names(drafts: list[DraftComponent]) -> list[str]:
    """Return a file name for each draft, distinct even where letter case is ignored.

    None has a leading `_`, which would hide the file from the checks.
    """
    names: dict[str, str] = {}
    for draft in drafts:
        stem = candidate = re.sub(r"[^\w-]+", "-", draft.name)[:60].strip("_-") or "imported"
        copy = 1
        while candidate.casefold() in names:
            copy += 1
            candidate = f"{stem}-{copy}"
        names[candidate.casefold()] = f"{candidate}.req.yaml"
    return list(names.values())
