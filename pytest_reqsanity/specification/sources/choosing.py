"""From a source's items to its entries. Each item becomes one, or is accounted for, or is an error."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Sequence
from difflib import get_close_matches
from typing import NamedTuple

from pytest_reqsanity.specification.errors import Diagnostic, Location, SpecificationError
from pytest_reqsanity.specification.files.limits import MAX_ERRORS
from pytest_reqsanity.specification.files.problems import first_few, listed, without_curly_quotes
from pytest_reqsanity.specification.files.yaml_reader import ODD_BLANK
from pytest_reqsanity.specification.model import LANGUAGES

from .items import INVISIBLE, FieldValue, ItemListing, SourceItem, folded, plain_word
from .reading import SourceReading

_NO = frozenset({"false", "no", "n", "nein", "non", "off", "0", "disabled"})
#: What people put where a formula is still to come. As formulas, most would be Boolean signals.
_PLACEHOLDERS = frozenset({"tbd", "t.b.d.", "tbc", "todo", "n/a", "n.a.", "none", "-", "–", "—"})
_MOST_NAMES = 60


class Chosen(NamedTuple):
    """An item that is an entry."""

    location: Location
    #: By role. It has an id, and at most one of the languages.
    values: dict[str, FieldValue]


def choose_entries(
    listings: Sequence[ItemListing],
    reading: SourceReading,
    locate: Callable[[str], Diagnostic],
    allows_prose: bool = False,
) -> list[Chosen]:
    """Return the items that are entries, or raise SpecificationError.

    `locate` gives a place to an error in the source as a whole. With `allows_prose`, it is only a warning
    that no entry has a formula.
    """
    names = {key: name for listing in listings for key, name in listing.names.items()}
    if unknown := _unknown_field(names, reading, all(listing.is_table for listing in listings)):
        raise SpecificationError([locate(unknown)])
    chooser = _Chooser(reading)
    for listing in listings:
        chooser.read(listing)
    if chooser.errors:
        raise SpecificationError(chooser.errors[:MAX_ERRORS])
    if not any(each.values.keys() & LANGUAGES for each in chooser.chosen):
        why = _why_no_formula(listings, names, reading)
        if not (chooser.chosen and allows_prose):
            raise SpecificationError([locate(why)])
        reading.warnings.append(locate(why))
    return chooser.chosen


def _unknown_field(names: dict[str, str], reading: SourceReading, is_table: bool) -> str:
    """Return the error for a name under `fields` or `skip` that the source lacks; or nothing."""
    for role, name in reading.selection.fields.items():
        if name and folded(name) not in names:
            return f"this source has no field `{name}`, for `{role}`; {_offer(name, names)}"
    for name in reading.selection.skip:
        if folded(name) in names:
            continue
        if is_table:
            return f"this source has no field `{name}`, for `skip`; {_offer(name, names)}"
        # Such tools write a field only for the items that have it, and none may be obsolete yet.
        reading.note(f"No item has the field `{name}`, so none is skipped by it.")
    return ""


def _offer(wanted: str, names: dict[str, str]) -> str:
    """Return the field that may have been meant, or else a list of them all."""
    close = get_close_matches(folded(wanted), names, n=1)
    return f"did you mean `{names[close[0]]}`?" if close else fields_in_words(names.values())


def fields_in_words(names: Iterable[str]) -> str:
    """Return a clause that lists a source's fields, for an error message."""
    known = [f"`{name}`" for name in names if name]
    return f"its fields are {first_few(known, _MOST_NAMES)}" if known else "it has no fields"


def _why_no_formula(listings: Sequence[ItemListing], names: dict[str, str], reading: SourceReading) -> str:
    """Return the message for a source in which no entry has a formula."""
    wanted = [name for name in reading.selection.formula_fields if name in names]
    opening = "nothing in this source has a formula"
    if any(_first(item, wanted) for listing in listings for item in listing.items) and reading.left_out:
        opening += f", except what is left out ({', '.join(reading.left_out)})"
    advice = (
        f"fill in {listed(names[name] for name in wanted)}, or name another"
        if wanted
        else "name the one with the formulas"
    )
    return f"{opening}; {fields_in_words(names.values())}; {advice}, as in `fields: {{ltl: Formal}}`"


def _first(item: SourceItem, names: Sequence[str]) -> FieldValue | None:
    """Return the first of these fields that is filled, or has a fault."""
    for name in names:
        value = item.fields.get(name)
        if value and (value.text.strip() or value.fault):
            return value
    return None


class _Chooser:
    """Sorts the items of one source into entries, those that are left out, and errors."""

    def __init__(self, reading: SourceReading) -> None:
        self._reading = reading
        self.chosen: list[Chosen] = []
        self.errors: list[Diagnostic] = []
        self._numbers: dict[str, Location] = {}

    def read(self, listing: ItemListing) -> None:
        """Take each item as an entry, or tell the reading why it is left out."""
        selection = self._reading.selection
        usual = {"id": listing.ids, "text": listing.texts, "quantifier": ()}
        roles = {role: selection.candidates(role, usual.get(role)) for role in (*usual, *LANGUAGES, "tags")}
        for item in listing.items:
            values = {role: value for role, names in roles.items() if (value := _first(item, names))}
            for role in values.keys() & {"id", *LANGUAGES}:
                values[role] = _tidied(values[role], is_id=role == "id")
                if role != "id" and values[role].text.lower() in _PLACEHOLDERS:
                    del values[role]
            if reason := self._reason_to_leave_out(item, values):
                self._reading.leave_out(reason, values["id"].text if "id" in values else where(item.location))
            else:
                self._take(item, values)

    def _reason_to_leave_out(self, item: SourceItem, values: dict[str, FieldValue]) -> str:
        """Return why the item is no entry, as the note on what is left out words it; or nothing."""

        def says(name: str) -> str:
            return plain_word(item.fields[name].text) if name in item.fields else ""

        if says("active") in _NO or says("reqif.foreigndeleted") in ("true", "1"):
            return "inactive"
        if says("normative") in _NO:
            return "non-normative"
        if self._reading.selection.skips(item.fields):
            return "by `skip`"
        # A formula is a demand, whatever its item is called.
        if values.keys() & LANGUAGES:
            return ""
        if item.kind:
            return "headings" if item.kind == "heading" else item.kind
        if "id" not in values:
            message = "this has no id, so it is no entry; give it one, or leave it out with `skip`"
            if "text" in values:
                self._reading.warnings.append(Diagnostic(item.location, message))
            return "with no id"
        return ""

    def _take(self, item: SourceItem, values: dict[str, FieldValue]) -> None:
        """Add the item as an entry, with the errors and warnings that it brings."""
        languages = [language for language in LANGUAGES if language in values]
        faults = [
            f"the {'id' if role == 'id' else 'formula'} {values[role].fault}"
            for role in ("id", *languages)
            if role in values and values[role].fault
        ]
        if "id" not in values:
            faults.append("this has a formula and no id; give it one, or name the field under `fields`")
        elif values["id"].is_number:
            first = self._numbers.setdefault(values["id"].text, item.location)
            if first != item.location:
                faults.append(
                    f"the id `{values['id'].text}` is already used in {where(first)}; both are held as "
                    "numbers, which makes `1.10` into `1.1`, so format the column as text and type it again"
                )
        if languages[1:]:
            faults.append(
                f"this has both `{languages[0]}` and `{languages[1]}`; empty one, "
                f"or have it ignored with `fields: {{{languages[1]}: null}}`"
            )
        self.errors += [Diagnostic(item.location, fault) for fault in faults]
        if any(values[language].is_struck for language in languages):
            message = "this formula is struck through, but is checked; delete it, or leave it out with `skip`"
            self._reading.warnings.append(Diagnostic(item.location, message))
        if "tags" in values:
            parts = values["tags"].parts or re.split(r"[,;\n]", values["tags"].text)
            values["tags"] = FieldValue("", parts=tuple(filter(None, map(str.strip, parts))))
        self.chosen.append(Chosen(item.location, values))


def where(place: Location) -> str:
    """Return `row 3` for a place in a workbook, and else `line 3`."""
    return f"row {place.line}" if place.sheet else f"line {place.line}"


def _tidied(value: FieldValue, is_id: bool) -> FieldValue:
    """Return an id or a formula without what word processors do to it.

    A formula's own lexer takes care of quotes and dashes within it.
    """
    text = value.text.strip()
    if text.isascii():
        return value if text == value.text else value._replace(text=text)
    text = ODD_BLANK.sub(" ", INVISIBLE.sub("", text)).strip()
    return value._replace(text=(text.replace("\u2011", "-") if is_id else without_curly_quotes(text)) or text)
