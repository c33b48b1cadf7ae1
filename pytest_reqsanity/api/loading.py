"""The ways to get a Specification. Each raises one SpecificationError that lists all that is wrong."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any

from pytest_reqsanity.checks import registry
from pytest_reqsanity.specification import loader
from pytest_reqsanity.specification.files.decoding import read_text
from pytest_reqsanity.specification.files.nodes import Node
from pytest_reqsanity.specification.files.paths import Project
from pytest_reqsanity.specification.files.sections import Draft
from pytest_reqsanity.specification.files.tree import DISK, Tree
from pytest_reqsanity.specification.model import GROUPS, CheckKeys, Group, Specification


def load_specification(path: str | PathLike[str], *, root: Path | None = None) -> Specification:
    """Return the specification in a file, with its includes and sources, which must lie under `root`.

    By default `root` is the nearest enclosing folder with `.git` or `pyproject.toml`; failing that the
    working folder, if the file is under it; failing that the file's folder. Raises NotASpecificationError for
    sound YAML that plainly belongs to another tool.
    """
    return parse_specification(read_text(Path(path)), Path(path), root=root)


def parse_specification(
    text: str, path: Path = Path("<string>"), *, root: Path | None = None
) -> Specification:
    """Return the specification in a text, as `load_specification` would if `path` held that text."""
    return parse_in(DISK, text, path, root)


def parse_in(
    tree: Tree,
    text: str,
    path: Path,
    root: Path | None,
    like: Specification | None = None,
    *,
    allows_prose: bool = False,
) -> Specification:
    """Return the specification in a text, with its includes and sources as that tree has them.

    `like` is another version whose work may be reused. `allows_prose` admits a source with no formula, as a
    threshold for a metric that `admits_prose` does.
    """
    return loader.parse_text(text, path, root, check_keys(), partial(_read_sources, allows_prose), tree, like)


def extend_specification(
    spec: Specification,
    entries: Iterable[Mapping[str, Any]],
    *,
    group: Group = "requirements",
    variables: Mapping[str, Any] | None = None,
) -> Specification:
    """Return a copy with more entries and variables, which are shaped and checked as in a file."""
    if group not in GROUPS:
        raise ValueError(f"group must be one of {', '.join(GROUPS)}, not {group!r}")
    return loader.extend(spec, entries, group, variables, check_keys())


def _read_sources(allows_prose: bool, sections: list[Node], draft: Draft, project: Project) -> loader.Sourced:
    from pytest_reqsanity.specification.sources.section import read_sources  # Many files have none.

    return read_sources(sections, draft, project, allows_prose or registry.admit_prose(draft.coverage))


def check_keys() -> CheckKeys:
    """Return what a file may say about the checks in the registry."""
    waivable = {name: kind.entries for name, kind in registry.checks().items() if kind.entries}
    return CheckKeys(registry.severities(), tuple(registry.metrics()), waivable)
