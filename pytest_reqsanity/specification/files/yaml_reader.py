"""From YAML text to nodes.

PyYAML's loaders change what people type: `! p` becomes `p`, `on` a Boolean, `1.10` a float. So the
tree is built from the parser's events, and scalars stay strings.
"""

from __future__ import annotations

import re
from typing import Any

import yaml

from pytest_reqsanity.specification.errors import Diagnostic, SpecificationError
from pytest_reqsanity.specification.languages import LANGUAGES

from .limits import MAX_BYTES, MAX_YAML_DEPTH, MAX_YAML_NODES
from .nodes import Node, Source

_YamlLoader: Any = getattr(yaml, "CBaseLoader", yaml.BaseLoader)

QUOTE_ADVICE = "put the whole value in single quotes"
#: The fault of a value whose syntax error has been reported already.
REPORTED = "reported"
#: The fault of a scalar with an anchor that nothing refers to. In a formula it is probably a stray `&`.
UNUSED_ANCHOR = f"YAML takes the `&` and the word after it for an anchor, and drops them; {QUOTE_ADVICE}"

_TAGGED = f"YAML takes a leading `!` for a tag, and drops it; {QUOTE_ADVICE}"
_STANDARD_TAGS = {f"tag:yaml.org,2002:{name}" for name in ("str", "map", "seq")}
# Each replacement is one character, so that offsets stay as they were.
ODD_BLANK = re.compile("[\x85\xa0\u2000-\u200a\u2028\u2029\u202f]")
_BULLET = re.compile(r"^( *)[\u2010-\u2015\u2212](?= \w+: )", re.MULTILINE)
_INDENT_OR_TAB = re.compile(r"^([ \t]+)(?=[^\s#])|\t", re.MULTILINE)
_FORBIDDEN = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x84\x86-\x9f\ud800-\udfff\ufffe\uffff]")
_SURROGATE = re.compile("[\ud800-\udfff]")
_KEY_AND_VALUE = re.compile(r" *(?:- +)?[\w.]+: +(\S.*)")
_TEXT_KEY = re.compile(rf"[ -]*({'|'.join(LANGUAGES)}|text):")
_MAX_RETRIED_CHARACTERS = 5_000_000


class _Unreadable(Exception):
    def __init__(self, offset: int, message: str) -> None:
        self.offset = offset
        self.message = message


class YamlReader:
    """Reads the files of one specification, which share the limits."""

    def __init__(self) -> None:
        self._nodes = self._characters = 0

    def read(self, source: Source) -> tuple[list[Node], list[Diagnostic]]:
        """Return the documents that are not empty, and the syntax errors that could be stepped over.

        Raises SpecificationError if the file cannot be read to its end.
        """
        text = source.text = _tidy(source.text)
        if forbidden := _FORBIDDEN.search(text):
            message = f"the control character U+{ord(forbidden[0]):04X} cannot stand in YAML; delete it"
            raise SpecificationError([source.diagnostic(forbidden.start(), forbidden.end(), message)])
        errors: list[Diagnostic] = []
        blanked: set[int] = set()
        # Invariant: `text` keeps its length, so offsets stay those of the file. Each further turn has blanked
        # out another value, and the limit on retries ends it.
        while True:
            try:
                return self._build(source, text, blanked), errors
            except _Unreadable as error:
                errors.append(source.diagnostic(error.offset, error.offset + 1, error.message))
            except yaml.MarkedYAMLError as error:
                start, end, message = _explain(error, text, source.may_show)
                if start not in blanked:
                    errors.append(source.diagnostic(start, end, message))
                    if end - start > 1 and len(errors) * (len(text) + 10_000) < _MAX_RETRIED_CHARACTERS:
                        # Blank out the value and read again, so as to report the other errors too.
                        blanked.add(start)
                        text = text[:start] + "_".ljust(end - start) + text[end:]
                        continue
            raise SpecificationError(errors)

    def _build(self, source: Source, text: str, blanked: set[int]) -> list[Node]:
        """Return the documents of the text. A scalar that starts at an offset in `blanked` is REPORTED."""
        documents: list[Node] = []
        siblings = documents
        nodes, characters = self._nodes, self._characters
        #: For each open collection: its node, its anchor, and the counts at its start.
        opened: list[tuple[Node, str | None, int, int]] = []
        anchors: dict[str, tuple[Node, int, int]] = {}
        next_event = _YamlLoader(text).get_event
        start = 0
        # Invariant: `siblings` is the value of the innermost open collection, or `documents`; and the two
        # counts are those of all that was read, with aliases written out.
        while (event := _next(next_event, start)) is not None:
            kind, start = type(event), event.start_mark.index
            if kind is yaml.ScalarEvent:
                node = Node("scalar", event.value, source, start, event.end_mark.index, event.style or "")
                nodes += 1
                characters += len(node.value)
                if event.anchor or event.tag or blanked or node.style == '"':
                    node.fault = REPORTED if start in blanked else _scalar_fault(event)
                    if event.anchor:
                        anchors[event.anchor] = (node, 1, len(node.value))
                siblings.append(node)
            elif kind is yaml.MappingStartEvent or kind is yaml.SequenceStartEvent:
                node = Node(
                    "list" if kind is yaml.SequenceStartEvent else "mapping", [], source, start, start
                )
                if event.tag and event.tag not in _STANDARD_TAGS:
                    node.fault = _TAGGED
                siblings.append(node)
                siblings = node.value
                opened.append((node, event.anchor, nodes, characters))
                nodes += 1
                if len(opened) > MAX_YAML_DEPTH:
                    raise _Unreadable(start, f"the YAML nests more than {MAX_YAML_DEPTH} deep")
            elif kind is yaml.MappingEndEvent or kind is yaml.SequenceEndEvent:
                node, anchor, nodes_before, characters_before = opened.pop()
                node.end = event.end_mark.index
                if kind is yaml.MappingEndEvent:
                    _finish_mapping(node)
                if anchor:
                    anchors[anchor] = (node, nodes - nodes_before, characters - characters_before)
                siblings = opened[-1][0].value if opened else documents
            elif kind is yaml.AliasEvent:
                if event.anchor not in anchors:
                    message = f"YAML takes `*` for an alias, and no finished anchor fits it; {QUOTE_ADVICE}"
                    raise _Unreadable(start, message)
                node, more_nodes, more_characters = anchors[event.anchor]
                nodes, characters = nodes + more_nodes, characters + more_characters
                if node.fault == UNUSED_ANCHOR:
                    node.fault = ""
                siblings.append(node)
            if nodes > MAX_YAML_NODES or characters > MAX_BYTES:
                raise _Unreadable(
                    start,
                    f"with its aliases and includes written out, the specification is over the limit of "
                    f"{MAX_YAML_NODES:,} YAML values or {MAX_BYTES // 1_000_000} MB",
                )
        self._nodes, self._characters = nodes, characters
        return [document for document in documents if not document.is_empty]


def _next(next_event: Any, offset: int) -> Any:
    """Return the parser's next event, or None at the end."""
    try:
        return next_event()
    except (ValueError, OverflowError):
        # Without libyaml, an escape beyond Unicode's range ends up here.
        raise _Unreadable(offset, "the next value has an escape that names no character") from None


def _tidy(text: str) -> str:
    """Return the text without what word processors do to blanks and bullets.

    Tabs that indent are ambiguous, and stay.
    """
    if not text.isascii():
        text = _BULLET.sub(r"\1-", ODD_BLANK.sub(" ", text))
    if "\t" in text:
        text = re.sub(r"(?<![ \t])[ \t]+$", lambda match: " " * len(match[0]), text, flags=re.MULTILINE)
        text = _INDENT_OR_TAB.sub(lambda match: match[1] or " ", text)
    return text


def _scalar_fault(event: Any) -> str:
    """Return why YAML did not read a scalar as it was typed; or nothing."""
    if _SURROGATE.search(event.value):
        raise _Unreadable(event.start_mark.index, "this value has an escape that names no character")
    if event.tag and event.tag not in _STANDARD_TAGS:
        return _TAGGED
    return UNUSED_ANCHOR if event.anchor else ""


def _finish_mapping(node: Node) -> None:
    """Apply the mapping's merge keys (`<<`), and make every key a scalar."""
    merges = False
    for index in range(0, len(node.value), 2):
        key = node.value[index]
        if key.kind != "scalar":
            fault = f"a key must be a single word; if this is a formula or text, {QUOTE_ADVICE}"
            node.value[index] = Node("scalar", "", key.source, key.start, key.end, fault=fault)
        elif key.value == "<<":
            merges = True
    if not merges:
        return
    own: list[Node] = []
    inherited: dict[str, tuple[Node, Node]] = {}
    for key, value in node.pairs():
        parents = value.value if value.kind == "list" else [value]
        if key.value == "<<" and all(parent.kind == "mapping" for parent in parents):
            for pair in (pair for parent in parents for pair in parent.pairs()):
                inherited.setdefault(pair[0].value, pair)
        else:
            own += [key, value]
    overridden = {key.value for key in own[::2]}
    node.value = own + [each for name, pair in inherited.items() if name not in overridden for each in pair]


def _explain(error: yaml.MarkedYAMLError, text: str, may_show: bool) -> tuple[int, int, str]:
    """Return the start, the end and the message of a syntax error.

    The span is longer than one only if it is a value that needs quotes.
    """
    mark = error.problem_mark or error.context_mark
    offset = min(mark.index if mark else 0, len(text.rstrip()))
    if not may_show:
        return offset, offset + 1, "this is not valid YAML"
    context = error.context_mark.index if error.context_mark else offset
    line = _line_at(text, offset)
    indent = text[slice(*line)].removesuffix(text[slice(*line)].lstrip())
    if "\t" in indent:
        tab = line[0] + indent.index("\t")
        return tab, tab + 1, "this line is indented with a tab, which YAML forbids; indent with spaces"
    in_collection = "block" in (error.context or "") and "scalar" not in (error.context or "")
    for start, end in [line] if in_collection else [_line_at(text, context), line]:
        pair = _KEY_AND_VALUE.fullmatch(text, start, end)
        if pair and pair.start(1) <= offset and (cause := _why_quotes(pair[0], pair[1])):
            return pair.start(1), pair.end(1), f"YAML cannot read this value: {cause}"
    if "simple key" in (error.context or ""):
        return context, context + 1, "this is not valid YAML: a key needs a colon and a space after it"
    if "quoted scalar" in (error.context or "") and "escape" not in (error.problem or ""):
        return context, context + 1, "this is not valid YAML: this quote is never closed"
    advice = "check the indentation, the space after each `:` and `-`, and that formulas are in single quotes"
    return offset, offset + 1, f"this is not valid YAML ({error.problem}); {advice}"


def _line_at(text: str, offset: int) -> tuple[int, int]:
    """Return the start and the end of the line that holds the offset."""
    end = text.find("\n", offset)
    return text.rfind("\n", 0, offset) + 1, len(text) if end < 0 else end


def _why_quotes(line: str, value: str) -> str:
    """Return why the value on this line needs single quotes; or nothing, if its fault may be another."""
    if value[0] == "'":
        return "single quotes must enclose all of it, with any `'` inside written twice"
    if value[0] == '"':
        return f"double quotes must enclose all of it, and give `\\` a special meaning; {QUOTE_ADVICE}"
    if value[0] in "[{" and not (value.startswith("[]") or _TEXT_KEY.match(line)):
        return ""
    if value[0] in "!&*[]{}|>%@`,":
        return f"a leading `{value[0]}` has a special meaning; {QUOTE_ADVICE}"
    if ": " in value or value.endswith(":"):
        return f"a colon before a space starts a new key; {QUOTE_ADVICE}"
    return ""
