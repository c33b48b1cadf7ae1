"""A document as plain strings, lists and mappings, each of which knows where it was written."""

from __future__ import annotations

import re
from bisect import bisect_right
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import accumulate
from pathlib import Path
from typing import Any

from pytest_reqsanity.specification.errors import Diagnostic, Location

from .limits import MAX_YAML_DEPTH

# What YAML reads as one character, in each style of scalar. Escaped blanks are in the group.
_CHARACTERS = {
    "'": re.compile(r"''|\S"),
    '"': re.compile(r"(\\[\sntrvfNLP_])|\\(?:x..|u.{4}|U.{8}|.)|\S"),
}
_UNQUOTED_CHARACTER = re.compile(r"\S")
_OPENING = re.compile(r"""(?:(?:&\S+|!!str)\s+)*(?:["']|[|>].*)?""")


@dataclass(eq=False)
class Source:
    """The text of one file, which turns offsets into places."""

    path: Path
    text: str
    first_line: int = 1
    #: False while the file is not known to be a specification: errors must not quote it.
    may_show: bool = True

    @cached_property
    def _lines(self) -> list[str]:
        return self.text.split("\n")

    @cached_property
    def _line_starts(self) -> list[int]:
        return list(accumulate((len(line) + 1 for line in self._lines[:-1]), initial=0))

    def location(self, offset: int) -> Location:
        index = bisect_right(self._line_starts, offset) - 1
        return Location(self.path, self.first_line + index, offset - self._line_starts[index] + 1)

    def diagnostic(self, start: int, end: int, message: str) -> Diagnostic:
        """Return the message at these offsets, with their line if that may be shown."""
        location = self.location(start)
        if not self.may_show:
            return Diagnostic(location, message)
        line = self._lines[location.line - self.first_line]
        return Diagnostic(location, message, line, max(1, min(end - start, len(line) - location.column + 1)))


class _FieldSource(Source):
    """One field of another tool's item, whose characters have no places of their own in its file."""

    place: Location

    def location(self, offset: int) -> Location:
        return replace(self.place, column=offset + 1) if offset else self.place

    def diagnostic(self, start: int, end: int, message: str) -> Diagnostic:
        return Diagnostic(self.location(start), message, self.text.replace("\n", " "), max(1, end - start))


@dataclass(eq=False, slots=True, repr=False)
class Node:
    """A scalar, whose value is a string; a list of nodes; or a mapping, as keys and values in turn."""

    kind: str
    value: Any
    source: Source
    start: int
    end: int
    #: A scalar's quote or block indicator; empty if it is plain; "given" if it was not read from YAML.
    style: str = ""
    #: Why YAML did not read the node as typed. It is reported if the node is used.
    fault: str = ""
    _offsets: list[int] | None = field(default=None, init=False)

    @property
    def is_empty(self) -> bool:
        """Whether it is YAML's null: nothing, `~` or `null`, without quotes."""
        return self.kind == "scalar" and not self.style and not self.fault and self.value in ("", "~", "null")

    def pairs(self) -> list[tuple[Node, Node]]:
        """Return the keys and values of a mapping, in order."""
        return list(zip(self.value[::2], self.value[1::2], strict=True))

    def part(self, text: str) -> Node:
        """Return the scalar with only `text`, a part of its value."""
        part = replace(self, value=text)
        skipped = self.value.index(text)
        if self.style == "given" or not self.style:
            part.start += skipped
        return part

    def diagnostic(self, message: str, span: tuple[int, int] | None = None) -> Diagnostic:
        """Return the message at this node, or at `span`, a part of a scalar's value."""
        if span is None:
            return self.source.diagnostic(self.start, self.end, message)
        if self._offsets is None:
            self._offsets = self._locate_characters()
        start, last = (self._offsets[min(each, len(self.value))] for each in (span[0], max(span[1] - 1, 0)))
        return self.source.diagnostic(start, last + 1, message)

    def _locate_characters(self) -> list[int]:
        """Return the offset in the file of each character of the value, and one for its end.

        Folding changes only blanks, so the other characters are paired in order.
        """
        if self.style == "given":
            return list(range(self.start, self.start + len(self.value) + 1))
        opening = _OPENING.match(self.source.text, self.start, self.end)
        offset = opening.end() if opening else self.start
        pattern = _CHARACTERS.get(self.style, _UNQUOTED_CHARACTER)
        written = (m.start() for m in pattern.finditer(self.source.text, offset, self.end) if not m.lastindex)
        offsets = []
        for character in self.value + " ":
            offset = offset if character.isspace() else next(written, offset)
            offsets.append(offset)
        return offsets


def given_text(text: str, place: Location) -> Node:
    """Return a scalar for text that comes from a program, not from a file."""
    return Node("scalar", text, Source(place.path, text, place.line), 0, len(text), "given")


def field_text(text: str, place: Location) -> Node:
    """Return a scalar for text that comes from a cell, or from a field of another tool's file."""
    source = _FieldSource(place.path, text)
    source.place = place
    return Node("scalar", text, source, 0, len(text), "given")


def given_data(data: object, place: Location) -> Node:
    """Return nodes for Python data that is shaped like a part of a file. `meta` is carried untouched."""
    top: list[Node] = []
    stack: list[tuple[object, list[Node], int, bool]] = [(data, top, 0, False)]
    while stack:
        item, siblings, depth, is_meta = stack.pop()
        node = given_text("", place)
        # Nothing that is read as nodes lies deeper, and the limit ends data that contains itself.
        if is_meta or depth > 3:
            node.kind, node.value = "object", item
        elif isinstance(item, Mapping):
            node.kind, node.value = "mapping", []
            for key, value in reversed(list(item.items())):
                stack += [(value, node.value, depth + 1, key == "meta"), (key, node.value, depth + 1, False)]
        elif isinstance(item, list | tuple):
            node.kind, node.value = "list", []
            stack += [(each, node.value, depth + 1, False) for each in reversed(item)]
        elif item is None:
            node.style = ""
        else:
            node = given_text(str(item), place)
        siblings.append(node)
    return top[0]


def plain_data(root: Node) -> Any:
    """Return the node as dicts, lists and strings. Raises ValueError if aliases make it too deep."""
    top: list[Any] = [None]
    stack: list[tuple[Node, Any, Any, int]] = [(root, top, 0, 0)]
    while stack:
        node, parent, key, depth = stack.pop()
        if depth > MAX_YAML_DEPTH:
            raise ValueError(f"this nests more than {MAX_YAML_DEPTH} deep")
        if node.kind == "list":
            parent[key] = [None] * len(node.value)
            stack += [(each, parent[key], index, depth + 1) for index, each in enumerate(node.value)]
        elif node.kind == "mapping":
            children = {name.value: value for name, value in node.pairs()}
            parent[key] = dict.fromkeys(children)
            stack += [(value, parent[key], name, depth + 1) for name, value in children.items()]
        else:
            parent[key] = None if node.is_empty else node.value
    return top[0]
