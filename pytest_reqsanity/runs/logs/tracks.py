"""A log's column as it grows, part by part."""

from __future__ import annotations

from operator import itemgetter

import numpy as np

from pytest_reqsanity.runs.run import Array, exact

from .cells import CellError, CellReader


class Track:
    """An empty cell keeps the value above it."""

    def __init__(self, position: int, read: CellReader) -> None:
        self.position, self._read = position, read
        self._values: Array | None = None
        self._rows = 0
        #: The first row with a value.
        self.first_row: int | None = None

    def add(self, rows: list[list[str]]) -> None:
        cells = list(map(itemgetter(self.position), rows))
        if all(cells):
            self._append(self._read(cells))
            return
        given = np.flatnonzero(np.fromiter(map(bool, map(str.strip, cells)), bool, len(cells))).tolist()
        self._hold(given[0] if given else len(cells))
        if given:
            try:
                values = self._read([cells[at] for at in given])
            except CellError as error:
                raise CellError(given[error.position], error.message) from None
            self._append(np.repeat(values, np.diff(given, append=len(cells))))

    def _hold(self, rows: int) -> None:
        if self._values is None:
            self._rows += rows
        else:
            self._append(np.repeat(self._values[self._rows - 1 : self._rows], rows))

    def _append(self, values: Array) -> None:
        start = self._rows
        self._rows += len(values)
        if self._values is None:
            self._values, self.first_row = np.full(start, values[0], values.dtype), start
        if self._values.dtype != values.dtype:
            self._values, values = exact(self._values), exact(values)
        if self._rows > len(self._values):
            # In place, or else a long log would need twice its memory at the end.
            self._values.resize(self._rows + self._rows // 8, refcheck=False)
        self._values[start : self._rows] = values

    def take(self, rows: int) -> Array:
        assert self._values is not None
        values, self._values = self._values[:rows], None
        return values
