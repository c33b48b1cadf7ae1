"""Collects a specification's errors and warnings, and reads nodes of an expected shape."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Sequence
from typing import Any, TypeVar

from pytest_reqsanity.specification.errors import Diagnostic, SpecificationError

from .limits import MAX_ERRORS
from .nodes import Node, plain_data
from .yaml_reader import QUOTE_ADVICE, REPORTED, UNUSED_ANCHOR

_Word = TypeVar("_Word", bound=str)

# Each hint compares a word with every known name.
_MAX_HINT_COMPARISONS = 100_000
# A message may quote a word of any length.
_MESSAGE_EDGE = 400
_SHAPES = {"scalar": "a single value", "list": "a list", "mapping": "keys and values", "object": "an object"}
_TIGHT_COMMENT = re.compile(r" *(#[^\s#]\S*)")
_CURLY_QUOTED = re.compile("[“„]([^“”]*)[“”]|‘([^‘’]*)’")
_SYNONYMS = {
    **dict.fromkeys(["formula", "property"], "ltl"),
    **dict.fromkeys(["fret", "fulltext"], "fretish"),
    **dict.fromkeys(["description", "prose"], "text"),
    **dict.fromkeys(["float", "double", "number"], "real"),
    **{"integer": "int", "boolean": "bool", "minimum": "min", "maximum": "max", "false": "off"},
}


class Problems:
    """The errors and warnings of one specification so far, each once.

    Each reading method reports what is wrong and returns something empty, so that reading goes on. Its `what`
    is how a message names the node.
    """

    def __init__(self) -> None:
        self._errors: dict[Diagnostic, None] = {}
        self._warnings: dict[Diagnostic, None] = {}
        self._reports = self._comparisons = 0

    def add(self, diagnostics: Iterable[Diagnostic]) -> None:
        """Add errors that have their places already."""
        self._errors.update(dict.fromkeys(diagnostics))

    def error(self, node: Node, message: str, span: tuple[int, int] | None = None) -> None:
        """Add an error at the node, or at a span of its value. Past `MAX_ERRORS`, reading stops."""
        self._reports += 1
        if self._reports > MAX_ERRORS:
            self.stop(node, f"there are more than {MAX_ERRORS:,} errors; the rest are not listed")
        if len(message) > 2 * _MESSAGE_EDGE:
            message = f"{message[:_MESSAGE_EDGE]} ... {message[-_MESSAGE_EDGE:]}"
        self.add([node.diagnostic(message, span)])

    def stop(self, node: Node, message: str) -> None:
        """Raise SpecificationError with the errors so far, and one after which reading cannot go on."""
        raise SpecificationError([*_in_order(self._errors), node.diagnostic(message)])

    def add_warning(self, diagnostic: Diagnostic) -> None:
        self._warnings[diagnostic] = None

    def warn(self, node: Node, message: str, span: tuple[int, int] | None = None) -> None:
        """Add a warning at the node, or at a span of its value."""
        self.add_warning(node.diagnostic(message, span))

    @property
    def count(self) -> int:
        """The number of errors so far."""
        return len(self._errors)

    @property
    def has_errors(self) -> bool:
        return bool(self._errors)

    def finish(self) -> tuple[Diagnostic, ...]:
        """Return the warnings in the order of their places. Raises SpecificationError if there are errors."""
        if self._errors:
            raise SpecificationError(_in_order(self._errors))
        return _in_order(self._warnings)

    def hint(self, word: str, known: Collection[str]) -> str:
        """Return a "did you mean" to append to a message, or nothing."""
        from difflib import get_close_matches

        if self._comparisons > _MAX_HINT_COMPARISONS:
            return ""
        self._comparisons += len(known)
        folded = {name.lower(): name for name in sorted(known)}
        wanted = _SYNONYMS.get(word.lower(), "")
        close = get_close_matches(wanted if wanted in folded else word.lower()[:100], folded, n=1)
        return f"; did you mean `{folded[close[0]]}`?" if close else ""

    def _has_shape(self, node: Node, kind: str, what: str) -> bool:
        """Return whether the node is of this kind and was read as typed, and report it if not."""
        if node.fault and node.fault != UNUSED_ANCHOR:
            if node.fault != REPORTED:
                self.error(node, node.fault)
            return False
        if node.kind != kind:
            advice = f"; if that is not what you typed, {QUOTE_ADVICE}" if kind == "scalar" else ""
            self.error(node, f"{what} must be {_SHAPES[kind]}, but this is {_SHAPES[node.kind]}{advice}")
        return node.kind == kind

    def items(self, node: Node | None, what: str) -> list[Node]:
        """Return the items of a list, without the empty ones."""
        if node is None or node.is_empty or not self._has_shape(node, "list", what):
            return []
        return [item for item in node.value if not item.is_empty]

    def one_or_more(self, node: Node | None, what: str) -> list[Node]:
        """Return the items of a list, where a single value counts as a list of one."""
        if node is not None and node.kind == "scalar" and not node.is_empty:
            return [node]
        return self.items(node, what)

    def pairs(self, node: Node | None, what: str) -> list[tuple[Node, Node]]:
        """Return the keys and values of a mapping, without those whose key is faulty."""
        if node is None or node.is_empty or not self._has_shape(node, "mapping", what):
            return []
        return [pair for pair in node.pairs() if not pair[0].fault or self._has_shape(pair[0], "scalar", "")]

    def fields(self, node: Node | None, what: str, known: Collection[str]) -> dict[str, Node]:
        """Return the values of a mapping whose keys must be among `known`. Letter case does not matter."""
        found: dict[str, Node] = {}
        for key, value in self.pairs(node, what):
            name = key.value.lower()
            if name not in known:
                advice = self.hint(name, known) or f"; the keys are {listed(known)}"
                self.error(key, f"`{key.value}` is not a key of {what}{advice}")
            elif name in found:
                advice = "; is a `-` missing before it?" if name == "id" else "; keep one, or merge them"
                self.error(key, f"`{name}` is given twice{advice}")
            else:
                found[name] = value
        return found

    def prose(self, node: Node | None, what: str) -> str:
        """Return a scalar's text, which may be empty. If YAML took its end for a comment, warn of that."""
        if node is None or not self._has_shape(node, "scalar", what):
            return ""
        if lost := _swallowed(node):
            self.warn(node, lost)
        return "" if node.is_empty else str(node.value.strip())

    def exact(self, node: Node, what: str) -> str | None:
        """Return a scalar's text; None after an error, if it is empty or YAML has dropped a part of it."""
        if not self._has_shape(node, "scalar", what):
            return None
        if lost := _swallowed(node):
            self.error(node, lost)
            return None
        text: str = node.value.strip()
        if not node.style:
            text = without_curly_quotes(text)
        if not text:
            self.error(node, f"{what} is empty")
        return text or None

    def choice(self, node: Node, what: str, choices: Collection[_Word]) -> _Word | None:
        """Return the one of the choices that a scalar names, in any letter case; None after an error."""
        word = self.exact(node, what)
        if word is None:
            return None
        chosen = next((choice for choice in choices if choice == word.lower()), None)
        if chosen is None:
            self.error(node, f"{what} is one of {listed(choices)}, not `{word}`{self.hint(word, choices)}")
        return chosen

    def data(self, node: Node | None) -> Any:
        """Return the node as dicts, lists and strings; None if it is missing, or after an error."""
        if node is None:
            return None
        try:
            return plain_data(node)
        except ValueError as error:
            self.error(node, str(error))
            return None


def without_curly_quotes(text: str) -> str:
    """Return the text without curly quotes round all of it, which are a word processor's form of quotes."""
    quoted = None if text.isascii() else _CURLY_QUOTED.fullmatch(text)
    return (quoted[1] or quoted[2] or "").strip() if quoted else text


def _swallowed(node: Node) -> str:
    """Return a message if YAML has probably taken the end of a scalar for a comment; or nothing.

    `a # b` has a comment, but `valve #2` has probably lost its end.
    """
    comment = None if node.style else _TIGHT_COMMENT.match(node.source.text, node.end)
    if comment is None:
        return ""
    return (
        f"YAML takes `{comment[1]}` and the rest of the line for a comment; {QUOTE_ADVICE}, "
        "or, if it is a comment, put a space after the `#`"
    )


def listed(words: Iterable[str]) -> str:
    """Return the words in backticks, with commas between them."""
    return ", ".join(f"`{word}`" for word in words)


def first_few(names: Sequence[str], most: int) -> str:
    """Return the first names, and how many more there are."""
    more = f" and {len(names) - most:,} more" if names[most:] else ""
    return ", ".join(names[:most]) + more


def _in_order(diagnostics: Iterable[Diagnostic]) -> tuple[Diagnostic, ...]:
    return tuple(sorted(diagnostics, key=lambda each: each.location))
