"""Tells specifications from other tools' files, which may hold secrets and must never be quoted."""

from __future__ import annotations

import os
import re
from pathlib import Path

from pytest_reqsanity.specification.errors import SpecificationError
from pytest_reqsanity.specification.model import GROUPS, LANGUAGES

from .decoding import decode, likely_encoding, read_bytes, read_text
from .limits import MAX_BYTES
from .nodes import Node, Source
from .sections import SOURCE_KEYS, TOP_KEYS, TYPES
from .yaml_reader import YamlReader

OWN_SUFFIXES = (".req.yaml", ".req.yml")
DOORSTOP_CONFIG = ".doorstop.yml"
#: The keys that no other tool has, so that one marks a file as ours wherever it stands. The key of any other
#: language, such as `pattern`, counts only in an entry.
TELLING_KEYS = ("ltl", "fretish")

_COMMON_KEYS = [language for language in LANGUAGES if language not in TELLING_KEYS]
_TELLING_LINE = re.compile(
    rf"^(?:requirements|assumptions|forbidden):\s*-\s+(?:id|text|{'|'.join(_COMMON_KEYS)}):"
    rf"|^sources:\s*-\s+path:|\b(?:{'|'.join(TELLING_KEYS)})[\"']?:"
    r"|^variables:\s+\S+:\s+(?:\{type: )?(?:bool|int|real)\b",
    re.MULTILINE | re.IGNORECASE,
)
_ENTRY_LINE = re.compile(
    rf"\b(?:{'|'.join(TELLING_KEYS)})[\"']?\s*:|\bpattern[\"']?\s*:\W*(?:globally|before|after|between)\b",
    re.IGNORECASE,
)
_GROUP_OF_ITEMS = re.compile(
    r"^(?:requirements|assumptions|forbidden|sources):(?:\s|#.*\n)*[-\[]\s*\{?\s*(?:id|text|path)\b",
    re.MULTILINE | re.IGNORECASE,
)
_OWN_SECTION = re.compile(
    r"^\W{0,2}(?:requirements|assumptions|forbidden|sources|include)\W?:", re.MULTILINE | re.IGNORECASE
)
_ITEM_KEY = re.compile(rf"^(?:active|normative|text|{'|'.join(LANGUAGES)}):", re.MULTILINE | re.IGNORECASE)
_FORMULA = re.compile(r"->|^[GF][ (\[]|\b(?:shall|holds)\b")


def resembles_specification(text: str) -> bool:
    """Return whether the text, which may not be valid YAML, has a line that marks it as ours."""
    return _TELLING_LINE.search(text) is not None


def is_specification(documents: list[Node]) -> bool:
    """Return whether a file that is to be checked is a specification.

    In doubt it is one, so that a mistake cannot hide it.
    """
    return bool(
        _keys(documents) & {"include", "sources", *GROUPS} or _keys(_descendants(documents)) & set(LANGUAGES)
    )


def is_scrambled(text: str, file_name: str) -> bool:
    """Return whether YAML that is no specification can hardly be a draft or another tool's file either."""
    content = re.sub(r"(?m)^\s*(#.*|---)", "", text)
    keys = "|".join(TOP_KEYS) if file_name.lower().endswith(OWN_SUFFIXES) else r"\w"
    return bool(content.strip(" \n{}[]")) and not re.search(rf"(?i)(?:{keys})\W?:|^\s*- ", content)


def doorstop_document_of(path: Path) -> Path | None:
    """Return the `.doorstop.yml` of a Doorstop item, or the path itself if it is one; else None.

    No such file would load as a specification.
    """
    if path.name.lower().endswith(OWN_SUFFIXES):
        return None
    config = next(filter(os.path.isfile, (folder / DOORSTOP_CONFIG for folder in path.parents)), None)
    if config is None or config == path:
        return config
    try:
        data = read_bytes(path)
        text = decode(data, path, likely_encoding(data))
    except SpecificationError:
        return None
    return config if _ITEM_KEY.search(text) and not _OWN_SECTION.search(text) else None


def belongs_to_another_tool(path: Path) -> bool:
    """Return whether a file that does not load, and that only its place suggests is ours, is another tool's.

    Other tools have `requirements`, `include` and `pattern` too, so what counts is an entry, or a layout that
    is wholly ours. A mistake in a specification seldom removes both.
    """
    try:
        text = read_text(path)
    except SpecificationError:
        try:
            if not path.is_file():
                return False
            with path.open("rb") as file:
                text = file.read(MAX_BYTES).decode("latin-1").replace("\0", "")
        except OSError:
            return False
    if _ENTRY_LINE.search(text):
        return False
    try:
        documents, errors = YamlReader().read(Source(path, text, may_show=False))
    except SpecificationError:
        return _GROUP_OF_ITEMS.search(text) is None
    if errors and _GROUP_OF_ITEMS.search(text):
        return False
    return not any(map(_has_our_layout, documents))


def _has_our_layout(document: Node) -> bool:
    """Return whether the document has entries or sources like ours, or else only sections that could be."""
    if document.kind != "mapping":
        return False
    sections = {key.value.lower(): value for key, value in document.pairs()}
    groups = [sections[group] for group in GROUPS if group in sections]
    if _keys(_descendants(groups)) & {"id", "text", *_COMMON_KEYS}:
        return True
    if "sources" in sections and _has_our_sources(sections):
        return True
    if not sections.keys() <= set(TOP_KEYS) or not (groups or "include" in sections):
        return False
    included = _descendants([sections["include"]]) if "include" in sections else []
    if any(node.kind == "mapping" for node in included):
        return False
    words = [node.value for node in _descendants(groups) if node.kind == "scalar" and not node.is_empty]
    return not words or any(map(_FORMULA.search, words))


def _has_our_sources(sections: dict[str, Node]) -> bool:
    """Return whether the `sources` among these sections are ours, since other tools have `sources` too.

    A mistake seldom spoils both the keys in it and those beside it.
    """
    section = sections["sources"]
    sources = section.value if section.kind == "list" else [section]
    keys, is_ours_beside = _keys(sources), sections.keys() <= set(TOP_KEYS)
    if keys:
        return ("path" in keys and keys <= set(SOURCE_KEYS)) or (
            is_ours_beside and keys.isdisjoint({"url", "type"})
        )
    return is_ours_beside and not any("://" in each.value for each in sources if each.kind == "scalar")


def may_be_included(document: Node, file_name: str) -> bool:
    """Return whether a document is a specification or a part of one.

    In doubt it is not, since an include can name any file in the project.
    """
    if document.kind != "mapping":
        return False
    sections = {key.value.lower(): value for key, value in document.pairs()}
    entries = [entry for group in GROUPS if group in sections for entry in _descendants([sections[group]])]
    if _keys(_descendants([document])) & set(TELLING_KEYS) or _keys(entries) & {"id", *_COMMON_KEYS}:
        return True
    known = sections.keys() & set(TOP_KEYS)
    is_named_as_ours = file_name.startswith("_") or ".req." in file_name
    if len(known) < len(sections) and not (is_named_as_ours and known & {"variables", "definitions"}):
        return False
    if "variables" not in sections or sections["variables"].is_empty or is_named_as_ours:
        return True
    # CI systems have `variables` too.
    declarations = _descendants([sections["variables"]])[1:]
    return not declarations or any(node.kind == "list" or node.value in TYPES for node in declarations)


def _keys(nodes: list[Node]) -> set[str]:
    """Return the keys of the mappings among the nodes, in lower case."""
    return {key.value.lower() for node in nodes if node.kind == "mapping" for key in node.value[::2]}


def _descendants(roots: list[Node]) -> list[Node]:
    """Return the roots and all the nodes below them, level by level."""
    nodes = list(roots)
    for node in nodes:
        if node.kind != "scalar":
            nodes += node.value
    return nodes
