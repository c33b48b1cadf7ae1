"""Rich text as plain text. What plain text cannot show is a fault, should the text be a formula."""

from __future__ import annotations

import re

from pytest_reqsanity.specification.sources.items import RAISED, STRUCK_OUT, Value

_BLOCKS = frozenset(
    {"address", "blockquote", "br", "caption", "dd", "div", "dt", "hr", "li", "p", "pre", "td", "th", "tr"}
) | {f"h{level}" for level in range(1, 7)}
_BLANKS = re.compile(r"[ \t\r\n]+")


class PlainText:
    """Takes the elements within one value, as they go by."""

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

    def value(self) -> Value:
        lines = (_BLANKS.sub(" ", line).strip() for line in "".join(self._pieces).split("\n"))
        return Value("\n".join(filter(None, lines)), self._fault)
