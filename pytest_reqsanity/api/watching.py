"""A run that a test or a simulation gives step by step."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import Any

from pytest_reqsanity.runs.steps import RunBuilder
from pytest_reqsanity.specification.errors import Location
from pytest_reqsanity.specification.model import Recording, Specification


def find_file(path: Path, folders: Iterable[Path]) -> Path | None:
    """Return the absolute path of the file in the first of the folders that has it, or None."""
    return next(filter(os.path.isfile, (Path(os.path.abspath(each / path)) for each in folders)), None)


class WatchedRun:
    """A run of a specification's variables, which grows step by step until it is judged.

    A value that a variable's type does not allow raises ValueError, as does a name that is no variable.
    """

    def __init__(self, spec: Specification, folders: Sequence[Path] = ()) -> None:
        """Start an empty run. A path to replay is looked for in `folders`, then in the working folder."""
        self.spec, self._folders = spec, folders
        self._steps = RunBuilder(spec)
        self._is_over = False

    def __len__(self) -> int:
        return self._steps.length

    def step(self, values: Mapping[str, object] | None = None, /, **named: object) -> None:
        """Add a step with these values. A variable that is left out keeps its value.

        The mapping is for names such as `valve[2]`.
        """
        __tracebackhide__ = True
        try:
            self._open_steps().add({**(values or {}), **named})
        except ValueError as error:
            raise ValueError(*error.args) from None

    def hold(self, length: int | str) -> None:
        """Add so many steps, or a duration such as `"2 s"`, in which nothing changes."""
        self._open_steps().hold(length)

    def replay(self, path: str | PathLike[str]) -> Iterator[dict[str, Any]]:
        """Return the values of a recording, step by step. It adds nothing to this run.

        If the specification lists the file, it is read with those settings. Raises SpecificationError.
        """
        from pytest_reqsanity.runs.logs.reading import read_recording

        file = find_file(Path(path), self._folders) or Path(path)
        listed = (each for each in self.spec.recordings.values() if each.path.resolve() == file.resolve())
        recording = next(listed, Recording(file.name, file, Location(file)))
        return read_recording(recording, self.spec).steps()

    def end(self) -> RunBuilder:
        """Refuse further steps, and return those so far."""
        self._is_over = True
        return self._steps

    def _open_steps(self) -> RunBuilder:
        if self._is_over:
            raise ValueError(
                "this run has been judged, so no step can be added; give it within the `with` block"
            )
        return self._steps
