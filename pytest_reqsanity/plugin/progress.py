"""Shows how far a long check is, beside pytest's own progress, on a terminal only."""

from __future__ import annotations

import os
import sys
import threading
from contextlib import suppress

from pytest_reqsanity.report.text.escaping import one_line

# Save the cursor, stop wrapping, write, erase the rest of the line, and undo the first two.
_BESIDE_THE_CURSOR = "\x1b7\x1b[?7l{}\x1b[K\x1b[?7h\x1b8"


class ProgressLine:
    """A few words beside the cursor, which leave pytest's own output as it is. Any thread may show them."""

    def __init__(self) -> None:
        self._terminal: int | None = None
        self._is_shown = False
        self._lock = threading.Lock()
        #: The name of the running check. Nothing is shown between checks.
        self.label = ""

    def open(self) -> None:
        """Keep a way to the terminal past pytest's capture. Call this while pytest is not capturing."""
        with suppress(OSError, ValueError):
            if self._terminal is None and sys.stdout.isatty() and os.environ.get("TERM") != "dumb":
                self._terminal = os.dup(sys.stdout.fileno())

    @property
    def is_open(self) -> bool:
        return self._terminal is not None

    def show(self, words: str) -> None:
        with self._lock:
            if self.label:
                self._write(f" {self.label}: {one_line(words)}")

    def clear(self) -> None:
        with self._lock:
            self.label = ""
            if self._is_shown:
                self._write("")

    def close(self) -> None:
        self.clear()
        if self._terminal is not None:
            os.close(self._terminal)
            self._terminal = None

    def _write(self, text: str) -> None:
        if self._terminal is not None:
            self._is_shown = bool(text)
            with suppress(OSError):
                os.write(self._terminal, _BESIDE_THE_CURSOR.format(text).encode())
