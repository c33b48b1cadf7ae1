"""Doorstop's documents: a folder with a `.doorstop.yml`, and a YAML or Markdown file for each item.

Doorstop itself is not used: it needs a work tree, keeps no lines, and rewrites the files that it loads.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from pathlib import Path

from pytest_reqsanity.specification.errors import Diagnostic, Location, SpecificationError, refusal
from pytest_reqsanity.specification.files.limits import MAX_ERRORS
from pytest_reqsanity.specification.files.nodes import Node, Source
from pytest_reqsanity.specification.files.recognising import DOORSTOP_CONFIG, OWN_SUFFIXES, TELLING_KEYS
from pytest_reqsanity.specification.files.yaml_reader import YamlReader
from pytest_reqsanity.specification.sources.items import FieldValue, ItemListing, SourceItem, list_value
from pytest_reqsanity.specification.sources.reading import SourceReading

_SUFFIXES = {"yaml": (".yml", ".yaml"), "markdown": (".md",)}
#: A prefix, and then a number or a separator and a name.
_UID = re.compile(r"[\w.-]+[-_.]\w|[\w.-]*\D\d")
_FRONT_MATTER = re.compile(
    r"(?P<fields>\s*---+[ \t]*\n(?:.*?\n)??)---+[ \t]*(?:\n|\Z)(?P<body>.*)", re.DOTALL
)
_HEADER = re.compile(r"\s*#[ \t]+(.*)")
#: No item is looked for in the first, and no document in the second.
_TOOL_FOLDERS = (".git", ".tox", ".venv")
_NEVER_SEARCHED = (*_TOOL_FOLDERS, "venv", "node_modules")
#: For `active` and `normative`. Doorstop takes anything else for false, and an empty value too.
_TRUE = re.compile(r"yes|true|on|enabled|[-+]?0*[1-9][0-9.]*", re.IGNORECASE)


def read_doorstop(path: Path, reading: SourceReading) -> list[ItemListing]:
    """Return the items of one document; or of all those below a folder that is none; or the one of a file."""
    tree, listing = reading.project.tree, ItemListing(("uid",), ("text", "header"))
    folder = path.parent if path.name == DOORSTOP_CONFIG else path
    if not tree.is_folder(folder):
        _read_items([path], "", listing, reading)
        return [listing]
    documents = (
        [folder] if tree.is_file(folder / DOORSTOP_CONFIG) else list(_documents_below(folder, reading))
    )
    if not documents:
        message = (
            f"there is no `{DOORSTOP_CONFIG}` in or below this folder; for files, use a glob, as `*.csv`"
        )
        raise refusal(Location(path), message)
    for document in documents:
        settings = _settings(document / DOORSTOP_CONFIG, reading)
        paths = list(_item_files(document, settings, reading))
        _read_items(paths, settings.get("prefix", ""), listing, reading)
    return [listing]


def _documents_below(top: Path, reading: SourceReading) -> Iterator[Path]:
    """Yield the folders of the documents in and below `top`, but for those that Doorstop skips."""
    project, folders = reading.project, [top]
    for folder in folders:
        skips_all = project.tree.is_file(folder / ".doorstop.skip-all")
        if skips_all or project.tree.is_file(folder / ".doorstop.skip"):
            reading.leave_out("folders that Doorstop skips", folder.name)
        elif project.tree.is_file(folder / DOORSTOP_CONFIG):
            yield folder
        if not skips_all:
            folders += [
                each for each in project.subfolders(folder, hidden=True) if each.name not in _NEVER_SEARCHED
            ]


def _settings(config: Path, reading: SourceReading) -> dict[str, str]:
    """Return the single values under `settings` in a `.doorstop.yml`."""
    sections = _mapping(reading.text(reading.project.inside(config)), config)
    settings = next(
        (value for key, value in sections if key.value == "settings" and value.kind == "mapping"), None
    )
    return {
        key.value: value.value
        for key, value in (settings.pairs() if settings else ())
        if value.kind == "scalar"
    }


def _item_files(document: Path, settings: dict[str, str], reading: SourceReading) -> Iterator[Path]:
    """Yield the files of a document's items, also in subfolders that are no documents themselves."""
    project, folders = reading.project, [document]
    suffixes = _SUFFIXES.get(settings.get("itemformat", "yaml"))
    if suffixes is None:
        raise refusal(Location(document / DOORSTOP_CONFIG), "`itemformat` must be `yaml` or `markdown`")
    for folder in folders:
        for path in project.children(folder, hidden=True):
            if not project.tree.is_folder(path):
                name, suffix = path.name.lower(), path.suffix.lower()
                if not _UID.match(path.stem) or name.startswith(("_", ".")) or name.endswith(OWN_SUFFIXES):
                    continue
                if suffix in suffixes:
                    yield project.inside(path) if project.tree.is_link(path) else path
                elif suffix in (".yml", ".yaml", ".md") and path.name.startswith(settings.get("prefix", "")):
                    reading.leave_out("not in the document's `itemformat`", path.name)
            elif project.tree.is_file(path / DOORSTOP_CONFIG):
                reading.neighbours[path / DOORSTOP_CONFIG] = (
                    f"{document.name}/{path.relative_to(document).as_posix()} is a Doorstop document of "
                    "its own, and is not read; to check it too, give it a source."
                )
            elif not project.tree.is_link(path) and path.name not in _TOOL_FOLDERS:
                folders.append(path)


def _read_items(paths: list[Path], prefix: str, listing: ItemListing, reading: SourceReading) -> None:
    """Add the items of these files in the order of their levels, or raise the errors of them all."""
    items: list[SourceItem] = []
    errors: list[Diagnostic] = []
    for path in paths:
        try:
            items.append(_item(path, prefix, listing, reading))
        except SpecificationError as error:
            errors += error.diagnostics
            if len(errors) >= MAX_ERRORS:
                break
    if errors:
        raise SpecificationError(errors)
    for item in sorted(items, key=_level):
        reading.add(listing, item)


def _level(item: SourceItem) -> list[int]:
    return [int(part) for part in re.findall(r"[0-9]{1,9}", item.fields.get("level", FieldValue("1")).text)]


def _item(path: Path, prefix: str, listing: ItemListing, reading: SourceReading) -> SourceItem:
    """Return the item in a YAML or Markdown file. Its line is that of its formula, if it has one."""
    text, fields, line = reading.text(path), {}, 1
    prose: dict[str, str] = {}
    if path.suffix.lower() == ".md":
        parts = _FRONT_MATTER.match(text)
        if parts is None and text.lstrip().startswith("---"):
            raise refusal(Location(path), "the fields that start here need a line of `---` after them")
        text, body = (parts["fields"], parts["body"]) if parts else ("", text)
        header = _HEADER.match(body)
        prose = {"header": header[1] if header else "", "text": body[header.end() if header else 0 :].strip()}
    formulas = reading.selection.formula_fields
    for key, node in _mapping(text, path):
        name = listing.name(key.value)
        if name in fields:
            raise SpecificationError([key.diagnostic(f"`{key.value}` is given twice; keep one")])
        fields[name] = _value(node)
        if name in ("active", "normative"):
            fields[name] = FieldValue("true" if _TRUE.fullmatch(fields[name].text.strip()) else "false")
        if name in formulas and fields[name].text.strip():
            line = key.source.location(key.start).line
    own = {"uid": path.stem, "document": prefix, **prose}
    fields |= {listing.name(name): FieldValue(content) for name, content in own.items() if content}
    return SourceItem(Location(path, line), fields)


def _mapping(text: str, path: Path) -> list[tuple[Node, Node]]:
    """Return the keys and values of a YAML text, or raise SpecificationError if it holds anything else."""
    # An error quotes only what looks like an item, since a source can name any file in the project.
    is_an_item = re.search(rf"(?im)^(?:normative|active|{'|'.join(TELLING_KEYS)}):", text) is not None
    documents, errors = YamlReader().read(Source(path, text, may_show=is_an_item))
    if errors:
        raise SpecificationError(errors)
    if documents[1:] or any(each.kind != "mapping" for each in documents):
        raise refusal(Location(path), "a Doorstop file holds one set of keys and values, and this does not")
    return documents[0].pairs() if documents else []


def _value(node: Node) -> FieldValue:
    if node.kind == "scalar":
        # With a tag or an anchor, YAML may have taken all of it. The node then tells what went wrong.
        return FieldValue("" if node.is_empty else node.value or node.fault, node=node)
    words = [each.value for each in node.value if each.kind == "scalar"] if node.kind == "list" else []
    fault = "must be a single value; put it in single quotes" if node.value else ""
    return list_value(words)._replace(fault=fault)
