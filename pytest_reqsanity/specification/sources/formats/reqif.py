"""ReqIF 1.0 to 1.2, plain or in a ReqIFz archive, with the names of ProSTEP's implementation guide."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from pytest_reqsanity.specification.errors import Diagnostic, Location, refusal
from pytest_reqsanity.specification.files.limits import MAX_SOURCE_BYTES, MAX_UNPACKED_BYTES
from pytest_reqsanity.specification.sources.containers.archives import ZIP_MARK, unpack
from pytest_reqsanity.specification.sources.containers.xml_walk import XmlWalk
from pytest_reqsanity.specification.sources.items import (
    RAISED,
    STRUCK_OUT,
    FieldValue,
    ItemListing,
    SourceItem,
    list_value,
)
from pytest_reqsanity.specification.sources.reading import SourceReading

_IDS = ("reqif.foreignid", "id", "uid", "ie puid", "identifier")
_TEXTS = ("reqif.text", "object text", "text", "statement", "description", "reqif.description")
_TITLES = ("reqif.name", "reqif.chaptername", "object heading")
_HEADING_TYPE = re.compile(r"(?i)\W*(heading|section|chapter|folder)s?(\W*type)?")
_REMARK_TYPE = re.compile(r"(?i)\W*(text|information)(\W*type)?")
#: StrictDoc writes plain strings with Python's escapes.
_ESCAPE = re.compile(r"\\(?:[\\nrt]|x[0-9a-f]{2}|u(?!d[89a-f])[0-9a-f]{4}|U000[0-9a-f]{5})")
_BLOCKS = frozenset(
    {"address", "blockquote", "br", "caption", "dd", "div", "dt", "hr", "li", "p", "pre", "td", "th", "tr"}
) | {f"h{level}" for level in range(1, 7)}
_BLANKS = re.compile(r"[ \t\r\n]+")


def read_reqif(path: Path, reading: SourceReading) -> list[ItemListing]:
    """Return a listing for a ReqIF file, or for each one in an archive."""
    data = reading.data(path, MAX_SOURCE_BYTES)
    members = {"": data}
    if data.startswith(ZIP_MARK):
        members = unpack(data, path, (".reqif",)) or unpack(data, path, (".xml",))
        # macOS adds a file of its own for each that it packs.
        members = {name: content for name, content in members.items() if not name.startswith("__MACOSX/")}
        if not members:
            raise refusal(Location(path), "this archive holds no `.reqif` file")
    elif len(data) > MAX_UNPACKED_BYTES:
        raise refusal(Location(path), f"the XML is larger than the limit of {MAX_UNPACKED_BYTES // 10**6} MB")
    listings = []
    for name, content in sorted(members.items()):
        document = _ReqifWalk(Location(path, member=name))
        document.walk(content)
        listings.append(document.listing(reading))
    return listings


def _unescaped(escape: re.Match[str]) -> str:
    return escape[0].encode().decode("unicode_escape")


@dataclass(slots=True)
class _Attribute:
    value: FieldValue
    definition: str = ""
    #: For an enumeration: the identifiers of its values.
    choices: tuple[str, ...] = ()


@dataclass(slots=True)
class _Element:
    """An object or a specification; or a type, whose attributes are its defaults."""

    identifier: str
    location: Location
    type: str = ""
    attributes: list[_Attribute] = field(default_factory=list)
    #: For a specification: its objects, in order.
    members: list[str] = field(default_factory=list)


class _ReqifWalk(XmlWalk):
    """Collects the objects of one ReqIF file. References may point forwards, so `listing` resolves them."""

    def __init__(self, place: Location) -> None:
        super().__init__(place)
        self._names: dict[str, str] = {}
        self._objects: list[_Element] = []
        self._specifications: list[_Element] = []
        self._types: dict[str, _Element] = {}
        self._element: _Element | None = None
        self._attribute = _Attribute(FieldValue(""))
        self._tool = ""
        self._definition = ""
        self._characters: list[str] = []
        self._xhtml: _PlainText | None = None

    def start(self, name: str, attributes: dict[str, str]) -> None:
        """Begin an object, an attribute's value or its XHTML, and note the name of each definition."""
        if self._xhtml:
            self._xhtml.start(name, attributes)
            return
        if not self.parents and name != "REQ-IF":
            raise refusal(self.here, "this is not ReqIF, whose outermost element is `REQ-IF`")
        self._characters.clear()
        identifier = attributes.get("IDENTIFIER", "")
        if name.startswith(("ATTRIBUTE-DEFINITION-", "ENUM-VALUE", "SPEC-OBJECT-TYPE")) and identifier:
            self._names[identifier] = attributes.get("LONG-NAME") or identifier
            self._definition = identifier
        if name in ("SPEC-OBJECT", "SPECIFICATION", "SPEC-OBJECT-TYPE"):
            self._element = _Element(identifier, self.here)
            if name == "SPEC-OBJECT-TYPE":
                self._types[identifier] = self._element
            else:
                (self._objects if name == "SPEC-OBJECT" else self._specifications).append(self._element)
        elif name.startswith("ATTRIBUTE-VALUE-"):
            text = attributes.get("THE-VALUE", "")
            self._attribute = _Attribute(
                FieldValue(_ESCAPE.sub(_unescaped, text) if self._tool == "strictdoc" else text)
            )
            if self.parents[-1] == "DEFAULT-VALUE":
                self._attribute.definition = self._definition
            if self._element:
                self._element.attributes.append(self._attribute)
        elif name in ("THE-VALUE", "THE-ORIGINAL-VALUE"):
            self._xhtml = _PlainText()

    def text(self, text: str) -> None:
        if self._xhtml:
            self._xhtml.text(text)
        else:
            self._characters.append(text)

    def end(self, name: str) -> None:
        """Finish an object or its XHTML, or take the target of a reference."""
        if self._xhtml:
            if name == "THE-VALUE":
                self._attribute.value = self._xhtml.value()
            if name in ("THE-VALUE", "THE-ORIGINAL-VALUE"):
                self._xhtml = None
            else:
                self._xhtml.end(name)
        elif name in ("SPEC-OBJECT", "SPECIFICATION", "SPEC-OBJECT-TYPE"):
            self._element = None
        elif name == "REQ-IF-TOOL-ID":
            self._tool = "".join(self._characters).strip()
        elif name.endswith("-REF") and self._element:
            target = "".join(self._characters).strip()
            if name == "ENUM-VALUE-REF":
                self._attribute.choices += (target,)
            elif name.startswith("ATTRIBUTE-DEFINITION-") and self.parents[-1] == "DEFINITION":
                self._attribute.definition = target
            elif name == "SPEC-OBJECT-TYPE-REF":
                self._element.type = target
            elif name == "SPEC-OBJECT-REF":
                self._element.members.append(target)

    def listing(self, reading: SourceReading) -> ItemListing:
        """Return the objects as items, in the order of the specifications. Those in none come last."""
        listing = ItemListing(_IDS, (*_TEXTS, *_TITLES))
        ranks: dict[str, tuple[int, str]] = {}
        known = {each.identifier for each in self._objects}
        for specification in self._specifications:
            fields = self._fields(specification, ItemListing((), ()))
            prefix = fields.get("reqif.prefix", FieldValue("")).text.strip()
            # DOORS Next lists the objects that an export's view has left out.
            if missing := [member for member in specification.members if member not in known]:
                more = f", like {len(missing) - 1:,} more" if missing[1:] else ""
                message = (
                    f"the object `{missing[0]}` is listed here, and missing from the file{more}, "
                    "so it is not checked; if it is a requirement, export it too"
                )
                reading.warnings.append(Diagnostic(specification.location, message))
            for member in specification.members:
                ranks.setdefault(member, (len(ranks), prefix))
        unlisted = len(ranks), ""
        for each in sorted(self._objects, key=lambda each: ranks.get(each.identifier, unlisted)):
            reading.add(listing, self._item(each, ranks.get(each.identifier, unlisted)[1], listing))
        return listing

    @cached_property
    def _has_typed_headings(self) -> bool:
        """Whether its type tells a heading. In DOORS a chapter name does; others put any title there."""
        is_known = re.search("polarion|strictdoc", self._tool, re.IGNORECASE)
        return bool(is_known) or any(
            _HEADING_TYPE.fullmatch(self._names.get(each, "")) for each in self._types
        )

    def _item(self, element: _Element, prefix: str, listing: ItemListing) -> SourceItem:
        """Return an object as an item, with its type's defaults. `prefix` goes before a numeric id."""
        defaults = self._fields(self._types[element.type], listing) if element.type in self._types else {}
        fields, type_name = defaults | self._fields(element, listing), self._names.get(element.type, "")
        fields.setdefault(listing.name("type"), FieldValue(type_name))
        fields.setdefault(listing.name("IDENTIFIER"), FieldValue(element.identifier))
        # DOORS exports an object's number, and shows it after the module's prefix.
        if (number := fields.get(_IDS[0], FieldValue("")).text.strip()).isdecimal():
            fields[_IDS[0]] = FieldValue(prefix + number)
        item, filled = (
            SourceItem(element.location, fields),
            {name for name, each in fields.items() if each.text.strip()},
        )
        is_only_a_title = filled & set(_TITLES[1:]) and not filled & set(_TEXTS)
        if (is_only_a_title and not self._has_typed_headings) or _HEADING_TYPE.fullmatch(type_name):
            item.kind = "heading"
        elif _REMARK_TYPE.fullmatch(type_name):
            item.kind = "non-normative"
        return item

    def _fields(self, element: _Element, listing: ItemListing) -> dict[str, FieldValue]:
        """Return an element's attributes by their folded names, which the listing then knows."""
        fields = {}
        for each in element.attributes:
            if each.definition not in self._names:
                message = f"the attribute `{each.definition}` is not defined; export the file again"
                raise refusal(element.location, message)
            choices = [self._names.get(choice, choice) for choice in each.choices]
            fields[listing.name(self._names[each.definition])] = (
                list_value(choices) if choices else each.value
            )
        return fields


class _PlainText:
    """Turns the XHTML of one value into plain text, as its elements go by.

    What plain text cannot show is a fault, should the text be a formula.
    """

    def __init__(self) -> None:
        self._pieces: list[str] = []
        self._fault = ""

    def start(self, name: str, attributes: dict[str, str]) -> None:
        self.end(name)
        if name in ("del", "s", "strike") or "line-through" in attributes.get("style", ""):
            self._fault = STRUCK_OUT
        elif name == "sup":
            self._fault = RAISED
        elif name in ("object", "img"):
            self._fault = "holds a picture or an embedded object; type it as text"

    def end(self, name: str) -> None:
        if name in _BLOCKS:
            self._pieces.append("\n")

    def text(self, text: str) -> None:
        self._pieces.append(_BLANKS.sub(" ", text))

    def value(self) -> FieldValue:
        lines = (_BLANKS.sub(" ", line).strip() for line in "".join(self._pieces).split("\n"))
        return FieldValue("\n".join(filter(None, lines)), self._fault)
