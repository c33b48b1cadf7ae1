"""XML as a stream of elements, within limits. No entity is ever expanded, and nothing is fetched."""

from __future__ import annotations

import re
from dataclasses import replace
from xml.parsers import expat

from pytest_reqsanity.specification.errors import Location, refusal
from pytest_reqsanity.specification.files.decoding import WINDOWS_CODE_PAGE, decode, likely_encoding
from pytest_reqsanity.specification.files.limits import MAX_XML_DEPTH, MAX_XML_TAGS

_DECLARED = re.compile(rb"""\s*<\?xml[^>]{,100}encoding\s*=\s*["']([\w.-]{1,40})""")


class XmlWalk:
    """One pass over an XML document, in which a subclass takes what it needs as the elements go by.

    Names come without their prefixes.
    """

    def __init__(self, place: Location) -> None:
        self._place = place
        #: The names of the elements round the current one, outermost first.
        self.parents: list[str] = []
        self._parser = parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.CharacterDataHandler = self.text
        parser.StartDoctypeDeclHandler = self._refuse_entities

    def start(self, name: str, attributes: dict[str, str]) -> None:
        """Take an opening tag. `parents` does not have its element yet."""

    def end(self, name: str) -> None:
        """Take a closing tag. `parents` no longer has its element."""

    def text(self, text: str) -> None:
        """Take characters between tags, which may come in several pieces."""

    @property
    def here(self) -> Location:
        """The place that the walk has reached."""
        return replace(self._place, line=self._parser.CurrentLineNumber)

    def walk(self, data: bytes) -> None:
        """Pass the document to `start`, `text` and `end`. Raises SpecificationError if bad or too large."""
        if data.count(b"<") > MAX_XML_TAGS:
            raise refusal(self._place, f"this has more than the limit of {MAX_XML_TAGS:,} XML tags")
        # An editor that saves in another encoding leaves the declaration as it was, so the bytes count first.
        declared = found[1].decode() if (found := _DECLARED.match(data)) else "utf"
        encoding = likely_encoding(
            data, WINDOWS_CODE_PAGE if declared.lower().startswith("utf") else declared
        )
        try:
            self._parser.Parse(decode(data, self._place.path, encoding), True)
        except expat.ExpatError as error:
            place = replace(self._place, line=error.lineno, column=error.offset + 1)
            raise refusal(place, f"this is not valid XML: {expat.ErrorString(error.code)}") from None

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        if len(self.parents) >= MAX_XML_DEPTH:
            raise refusal(self.here, f"the XML nests deeper than the limit of {MAX_XML_DEPTH}")
        name = name.rpartition(":")[2]
        self.start(name, attributes)
        self.parents.append(name)

    def _end(self, name: str) -> None:
        self.end(self.parents.pop())

    def _refuse_entities(self, name: str, system: str | None, public: str | None, has_own: bool) -> None:
        # With an outside DTD, Expat would drop unknown entities from the text in silence.
        if has_own or system:
            raise refusal(self.here, "this XML has a DOCTYPE that can declare entities, and none are allowed")
