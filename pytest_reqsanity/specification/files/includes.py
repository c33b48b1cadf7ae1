"""Gathers the documents of a specification and of the files that it includes."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from pathlib import Path, PurePath

from pytest_reqsanity.specification.errors import (
    Diagnostic,
    Location,
    NotASpecificationError,
    SpecificationError,
)

from .decoding import read_text
from .limits import MAX_BYTES, MAX_FILES
from .nodes import Node, Source
from .problems import Problems
from .recognising import is_specification, may_be_included, resembles_specification
from .sections import TOP_KEYS, Document
from .yaml_reader import YamlReader

NO_ENTRIES = "it has no entries under `requirements`, `assumptions` or `forbidden`"

_WILDCARD = re.compile(r"[*?\[]")
_OUTSIDE = "leads outside the project; an include must stay inside it, also through symbolic links"


class _IncludeError(Exception):
    pass


@dataclass
class _File:
    path: Path
    real_path: Path
    documents: list[Document]
    #: The includes that are still to be followed.
    targets: Iterator[tuple[Node, Path]] = field(default_factory=lambda: iter(()))


def project_root(path: Path) -> Path:
    """The nearest folder above the file that looks like a project; failing that, the working folder."""
    folder = _real(path.parent)
    for candidate in (folder, *folder.parents):
        if os.path.exists(candidate / ".git") or os.path.exists(candidate / "pyproject.toml"):
            return candidate
    working = Path.cwd()
    return working if folder.is_relative_to(working) and working != working.parent else folder


class Gatherer:
    def __init__(self, root: Path, problems: Problems) -> None:
        self._root = _real(root)
        self._problems = problems
        self._reader = YamlReader()
        self._size = 0
        self.files: list[Path] = []
        #: False if some file could not be read, so that names may seem undeclared when they are not.
        self.is_complete = True

    def gather(self, path: Path, text: str) -> tuple[list[Document], list[Document]]:
        """All the documents, each after those that it includes; and those of the file itself."""
        roots = self._parse(path, text)
        if not is_specification(roots) and not self._problems.has_errors:
            raise NotASpecificationError([Diagnostic(Location(path), f"not a specification: {NO_ENTRIES}")])
        main = self._open(path, roots)
        documents: list[Document] = []
        chain, seen = [main], {main.real_path}
        while chain:
            target = next(chain[-1].targets, None)
            if target is None:
                documents += chain.pop().documents
                continue
            node, included = target
            real_paths = [file.real_path for file in chain]
            if (real := _real(included)) in real_paths:
                cycle = [file.path.name for file in chain[real_paths.index(real) :]] + [included.name]
                self._problems.error(node, f"these files include each other: {' -> '.join(cycle)}")
            elif real not in seen:
                seen.add(real)
                if len(seen) > MAX_FILES or self._size > MAX_BYTES:
                    limit = f"{MAX_FILES:,} files or {MAX_BYTES // 1_000_000} MB"
                    self._problems.stop(node, f"with its includes, the specification is over {limit}")
                if file := self._include(node, included):
                    chain.append(file)
                else:
                    self.is_complete = False
        return documents, main.documents

    def _parse(self, path: Path, text: str) -> list[Node]:
        self._size += len(text)
        self.files.append(path)
        source = Source(path, text, may_show=resembles_specification(text))
        roots, errors = self._reader.read(source)
        self._problems.add(errors)
        return roots

    def _include(self, node: Node, path: Path) -> _File | None:
        try:
            roots = self._parse(path, read_text(path))
        except SpecificationError as error:
            self._problems.add(error.diagnostics)
            return None
        if all(may_be_included(root, _real(path).name) for root in roots):
            return self._open(path, roots)
        self._problems.error(node, f"`{path.name}` is not a specification, nor a part of one")
        return None

    def _open(self, path: Path, roots: list[Node]) -> _File:
        for root in roots:
            root.source.may_show = True
        documents = [self._problems.fields(root, "a specification", TOP_KEYS) for root in roots]
        file = _File(path, _real(path), documents)
        file.targets = self._targets(file)
        return file

    def _targets(self, file: _File) -> Iterator[tuple[Node, Path]]:
        for document in file.documents:
            for node in self._problems.one_or_more(document.get("include"), "`include`"):
                if pattern := self._problems.exact(node, "an include"):
                    try:
                        yield from ((node, path) for path in self._matches(file, pattern.replace("\\", "/")))
                    except _IncludeError as error:
                        self.is_complete = False
                        self._problems.error(node, f"`{pattern}` {error}")

    def _matches(self, file: _File, pattern: str) -> list[Path]:
        if not pattern.isprintable() or len(pattern) > 1000:
            raise _IncludeError("is not a path")
        path = file.path.parent / pattern
        if not _WILDCARD.search(pattern) or os.path.exists(path):
            if not os.path.isfile(self._inside(path)):
                raise _IncludeError("is not a file; paths are relative to the file that includes them")
            return [_shortest(path)]
        parts = PurePath(pattern).parts
        fixed = next(index for index, part in enumerate(parts) if _WILDCARD.search(part))
        paths = [self._inside(file.path.parent.joinpath(*parts[:fixed]))]
        for part in parts[fixed:]:
            # Keyed by real path, so that links cannot multiply the walk.
            paths = list({_real(path): path for path in reversed(self._step(paths, part))}.values())
        found = [_shortest(path) for path in paths if os.path.isfile(path) and _real(path) != file.real_path]
        if not found:
            raise _IncludeError("matches no file; paths are relative to the file that includes them")
        return sorted(found, key=lambda path: path.parts)

    def _step(self, folders: list[Path], part: str) -> list[Path]:
        if part == "..":
            return [self._inside(folder / part) for folder in folders]
        if part != "**":
            children = [child for folder in folders for child in _children(folder, part.startswith("."))]
            return [self._inside(child) for child in children if fnmatchcase(child.name, part)]
        below, seen = list(folders), set(folders)
        for folder in below:
            for child in _children(folder, hidden=False):
                if child not in seen and os.path.isdir(child) and not os.path.islink(child):
                    seen.add(child)
                    below.append(child)
        return below

    def _inside(self, path: Path) -> Path:
        if not _real(path).is_relative_to(self._root):
            raise _IncludeError(_OUTSIDE)
        return path


def _real(path: Path) -> Path:
    return Path(os.path.realpath(path))


def _shortest(path: Path) -> Path:
    """Without `..`, unless a link makes that another file."""
    short = Path(os.path.normpath(path))
    return short if _real(short) == _real(path) else _real(path)


def _children(folder: Path, hidden: bool) -> list[Path]:
    try:
        return [folder / name for name in sorted(os.listdir(folder)) if hidden or not name.startswith(".")]
    except (NotADirectoryError, FileNotFoundError):
        return []
    except OSError as error:
        raise _IncludeError(f"leads to a folder that cannot be read: {error.strerror}") from None
