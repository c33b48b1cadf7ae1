"""A check's time limit, and its signs of life."""

from __future__ import annotations

from collections.abc import Callable
from time import monotonic

from .errors import OutOfTimeError


class Clock:
    def __init__(self, seconds: float, progress: Callable[[str], None] | None = None) -> None:
        self._started = self._last_report = monotonic()
        self._seconds = seconds
        self._end = self._latest_end = self._started + seconds
        self._progress = progress
        #: A few words on how far the check is.
        self.status = "searching"

    @property
    def remaining(self) -> float:
        return self._end - monotonic()

    def check(self) -> None:
        if monotonic() >= self._end:
            raise OutOfTimeError
        if self._progress:
            self.report()

    def report(self) -> None:
        now = monotonic()
        if self._progress and now - self._last_report >= 1:
            self._last_report = now
            self._progress(f"{self.status}, {now - self._started:.0f} s")

    def slice(self, seconds: float) -> Clock:
        """A clock for one attempt, which ends no later than this one."""
        attempt = Clock(min(seconds, self.remaining), self._progress)
        attempt._latest_end = self._end
        return attempt

    def prolong(self, factor: float) -> None:
        """Gives a promising attempt more time, within the clock that it is a slice of."""
        self._end = min(self._started + factor * self._seconds, self._latest_end)
