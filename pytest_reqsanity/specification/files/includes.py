"""Gathers the documents of a specification and of the files that it includes."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from pytest_reqsanity.specification.errors import (
    Diagnostic,
    Location,
    NotASpecificationError,
    SpecificationError,
)

from .decoding import read_text
from .limits import MAX_BYTES, MAX_FILES
from .nodes import Node, Source
from .paths import PathError, Project
from .problems import Problems
from .recognising import is_specification, may_be_included, resembles_specification
from .sections import TOP_KEYS, Document
from .yaml_reader import YamlReader

NO_ENTRIES = "it has no entries under `requirements`, `assumptions` or `forbidden`"


@dataclass
class _File:
    path: Path
    real_path: Path
    documents: list[Document]
    #: The includes that are still to be followed.
    targets: Iterator[tuple[Node, Path]] = field(default_factory=lambda: iter(()))


class Gatherer:
    """Reads one specification's file and all that it includes, each once, within the limits."""

    def __init__(self, project: Project, problems: Problems) -> None:
        self._project, self._tree = project, project.tree
        self._problems = problems
        self._reader = YamlReader()
        self._size = 0
        self.files: list[Path] = []
        #: False if some file could not be read, so that names may seem undeclared when they are not.
        self.is_complete = True

    def gather(self, path: Path, text: str) -> tuple[list[Document], list[Document]]:
        """Return all the documents, each after those that it includes; and those of the file itself.

        `text` is that of the file at `path`. Raises NotASpecificationError if it belongs to another tool.
        """
        roots = self._parse(path, text)
        if not is_specification(roots) and not self._problems.has_errors:
            raise NotASpecificationError([Diagnostic(Location(path), f"not a specification: {NO_ENTRIES}")])
        main = self._open(path, roots)
        documents: list[Document] = []
        chain, seen = [main], {main.real_path}
        # Invariant: each file in `chain` includes the next, and `documents` has those of the finished files.
        # It ends because `seen` lets no file be opened twice.
        while chain:
            target = next(chain[-1].targets, None)
            if target is None:
                documents += chain.pop().documents
                continue
            node, included = target
            real_paths = [file.real_path for file in chain]
            if (real := self._tree.real(included)) in real_paths:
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
        """Return the file's YAML documents, and count it towards the limits."""
        self._size += len(text)
        self.files.append(path)
        source = Source(path, text, may_show=resembles_specification(text))
        roots, errors = self._reader.read(source)
        self._problems.add(errors)
        return roots

    def _include(self, node: Node, path: Path) -> _File | None:
        """Return the file that `node` includes; None after an error."""
        try:
            roots = self._parse(path, read_text(path, self._tree))
        except SpecificationError as error:
            self._problems.add(error.diagnostics)
            return None
        if all(may_be_included(root, self._tree.real(path).name) for root in roots):
            return self._open(path, roots)
        self._problems.error(node, f"`{path.name}` is not a specification, nor a part of one")
        return None

    def _open(self, path: Path, roots: list[Node]) -> _File:
        """Return a file that is known to be ours, and which errors may therefore quote."""
        for root in roots:
            root.source.may_show = True
        documents = [self._problems.fields(root, "a specification", TOP_KEYS) for root in roots]
        file = _File(path, self._tree.real(path), documents)
        file.targets = self._targets(file)
        return file

    def _targets(self, file: _File) -> Iterator[tuple[Node, Path]]:
        """Yield each file that this one includes, with the node that names it."""
        for document in file.documents:
            for node in self._problems.one_or_more(document.get("include"), "`include`"):
                if pattern := self._problems.exact(node, "an include"):
                    try:
                        paths = self._project.matches(file.path, pattern, self._tree.is_file)
                    except PathError as error:
                        self.is_complete = False
                        self._problems.error(node, f"`{pattern}` {error}")
                    else:
                        yield from ((node, path) for path in paths)
