"""The formats, and how each is recognised. A reader is imported when its format is first met."""

from __future__ import annotations

import re
from importlib import import_module
from pathlib import Path
from typing import Any, NamedTuple

from pytest_reqsanity.logic.syntax.durations import Duration, greatest_step
from pytest_reqsanity.specification.errors import Location, refusal
from pytest_reqsanity.specification.files.limits import MAX_UNPACKED_BYTES
from pytest_reqsanity.specification.files.recognising import OWN_SUFFIXES
from pytest_reqsanity.specification.model import LANGUAGES

from .draft import DraftComponent
from .items import ItemListing
from .reading import SourceReading


class Format(NamedTuple):
    """One tool's kind of file, and where its reader is."""

    title: str
    #: In `formats`, with the function that reads it.
    module: str
    function: str
    #: Items have fields, one of which holds a formula in our notation. Other formats are translated.
    has_items: bool = True


FORMATS = {
    "doorstop": Format("Doorstop", "doorstop", "read_doorstop"),
    "csv": Format("CSV", "delimited", "read_csv"),
    "xlsx": Format("Excel", "workbook", "read_workbook"),
    "reqif": Format("ReqIF", "reqif", "read_reqif"),
    "needs": Format("sphinx-needs", "needs", "read_needs"),
    "strictdoc": Format("StrictDoc", "strictdoc", "read_strictdoc"),
    "fret": Format("FRET", "fret", "read_fret", has_items=False),
    "specpro": Format("SpecPro", "specpro", "read_specpro", has_items=False),
    "ultimate": Format("Ultimate", "ultimate", "read_ultimate", has_items=False),
    "ltl": Format("plain LTL", "plain", "read_plain", has_items=False),
}
_BY_SUFFIX = {
    **dict.fromkeys([".yml", ".yaml", ".md"], "doorstop"),
    **dict.fromkeys([".csv", ".tsv"], "csv"),
    **dict.fromkeys([".xlsx", ".xlsm"], "xlsx"),
    **dict.fromkeys([".reqif", ".reqifz", ".zip", ".xml"], "reqif"),
}
_FIRST_EXPORT = {
    **dict.fromkeys([".xls", ".xlsb", ".ods"], "save it as `.xlsx` or CSV"),
    ".sdoc": "name the `index.json` of `strictdoc export --formats json`",
    ".rst": "name the `needs.json` of `sphinx-build -b needs`",
}
_FORMULA_COLUMN = re.compile(rf'(?im)(^|[\t;,])"?({"|".join(LANGUAGES)})"?($|[\t;,])')


def read_items(name: str, path: Path, reading: SourceReading) -> list[ItemListing]:
    """Return the items of a file in the format `name`, which must be one that `has_items`."""
    listings: list[ItemListing] = _reader(name)(path, reading)
    return listings


def read_drafts(
    name: str, path: Path, reading: SourceReading, is_merged: bool = False
) -> list[DraftComponent]:
    """Return a draft for each component with entries, of a file in the translated format `name`.

    With `is_merged` they all get one step. Raises SpecificationError if there is none.
    """
    text = reading.text(path)

    def read(step: Duration | None) -> list[DraftComponent]:
        return [draft for draft in _reader(name)(text, path, step) if draft.entries]

    drafts = read(reading.selection.step)
    steps = [draft.step for draft in drafts if draft.step]
    if is_merged and not reading.selection.step and len({step.seconds for step in steps}) > 1:
        drafts = read(greatest_step(steps))
    if not drafts:
        raise refusal(Location(path), f"read as {FORMATS[name].title}, this file has no requirements")
    return drafts


def _reader(name: str) -> Any:
    return getattr(import_module(f".formats.{FORMATS[name].module}", __package__), FORMATS[name].function)


def detect(path: Path, reading: SourceReading) -> str | None:
    """Return the format of a file or a folder, by its name if that tells, and else by its content; or None.

    Raises SpecificationError for a kind of file that is known, but is not read as a source.
    """
    suffix = path.suffix.lower()
    if reading.project.tree.is_folder(path):
        return "doorstop"
    if suffix in _FIRST_EXPORT:
        raise refusal(Location(path), f"a `{suffix}` file is not read as it is; {_FIRST_EXPORT[suffix]}")
    if path.name.lower().endswith(OWN_SUFFIXES):
        raise refusal(Location(path), "this is a specification; name it under `include`")
    if suffix in _BY_SUFFIX and suffix != ".md":
        return _BY_SUFFIX[suffix]
    text = reading.text(path, MAX_UNPACKED_BYTES)
    if suffix == ".md" and text.lstrip().startswith("---"):
        return _BY_SUFFIX[suffix]
    if suffix == ".json" or re.match(r"\s*(\[\s*)?\{", text):
        marks = {"strictdoc": r'"DOCUMENTS"\s*:\s*\[', "needs": r'"versions"\s*:\s*\{'}
        return next((name for name, mark in marks.items() if re.search(mark, text)), "fret")
    # Excel's "Unicode text" and "Text (tab delimited)" are `.txt` files.
    if suffix == ".txt" and _FORMULA_COLUMN.search(text[:10_000]):
        return "csv"
    code = " ".join(re.sub(r"(?m)^\s*#.*|(?<!\S)#.*|//.*", "", text).split())
    if re.search(
        r'(?i)\b(input|output|internal) \S+ is (bool|int|real|unknown)\b|["”] (eventually )?holds\b', code
    ):
        return "ultimate"
    if re.search(r"(?i)\b(the case that|eventually holds|holds occur)\b", code):
        return "specpro"
    return "ltl" if suffix == ".ltl" else None
