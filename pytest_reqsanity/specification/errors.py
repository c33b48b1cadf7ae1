"""Problems in input files, each with its place."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True, order=True)
class Location:
    """Lines and columns count from 1."""

    path: Path
    line: int = 1
    column: int = 1


@dataclass(frozen=True)
class Diagnostic:
    location: Location
    #: The cause, and what to do about it.
    message: str
    #: The line to show, with `width` characters underlined from the column. Empty if it must not be shown.
    source_line: str = ""
    width: int = 1


class SpecificationError(Exception):
    """Everything that is wrong with a specification."""

    def __init__(self, diagnostics: Iterable[Diagnostic]) -> None:
        self.diagnostics = tuple(diagnostics)
        super().__init__(self.diagnostics)

    def __str__(self) -> str:
        return "\n".join(
            f"{each.location.path}:{each.location.line}:{each.location.column}: {each.message}"
            for each in self.diagnostics
        )


class NotASpecificationError(SpecificationError):
    """The file is sound YAML, and plainly belongs to another tool."""
