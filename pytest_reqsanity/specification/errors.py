"""Problems in input files, each with its place."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import TypeAlias

#: The part of a file that a place is in: nothing, or "sheet" or "member" and its name.
Within: TypeAlias = tuple[str, ...]


@dataclass(frozen=True, order=True)
class Location:
    """A place in an input file. Lines and columns count from 1."""

    path: Path
    line: int = 1
    column: int = 1
    #: In a workbook. The line is then the row.
    sheet: str = ""
    #: In an archive: the file that the line is in.
    member: str = ""

    @property
    def within(self) -> Within:
        """The sheet or the archive's member that the place is in, if any."""
        return ("sheet", self.sheet) if self.sheet else ("member", self.member) if self.member else ()

    def __str__(self) -> str:
        return place_name(str(self.path), self.line, self.within, self.column)

    @property
    def brief(self) -> str:
        """The place without its folder and its column, for use in a sentence."""
        return place_name(self.path.name, self.line, self.within)


def place_name(path: str, line: int, within: Within = (), column: int | None = None) -> str:
    """Return a place as `a.yaml:3`, `a.reqifz/b.reqif:3` or `a.xlsx, sheet Pump, row 3`."""
    if within and within[0] == "sheet":
        return f"{path}, sheet {within[1]}, row {line}"
    return f"{'/'.join((path, *within[1:]))}:{line}{f':{column}' if column else ''}"


@dataclass(frozen=True)
class Diagnostic:
    """One error or warning, with its place."""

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
        return "\n".join(f"{each.location}: {each.message}" for each in self.diagnostics)


def refusal(place: Location, message: str) -> SpecificationError:
    """Return the error, for the caller to raise, that has this one message and quotes no line."""
    return SpecificationError([Diagnostic(place, message)])


class NotASpecificationError(SpecificationError):
    """The file is sound YAML, and plainly belongs to another tool."""
