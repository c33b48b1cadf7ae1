"""A check's time limit, and its signs of life."""

from __future__ import annotations

from collections.abc import Callable
from time import monotonic

from .errors import OutOfTimeError


class Clock:
    """A deadline. Work calls `check` often, and hands a `slice` to each attempt that must not take it all."""

    def __init__(self, seconds: float, progress: Callable[[object, float], None] | None = None) -> None:
        """Start the clock. About once a second, `progress` gets the status and the seconds so far."""
        self._started = self._last_report = monotonic()
        self._seconds = seconds
        self._end = self._latest_end = self._started + seconds
        self._progress = progress
        #: How far the check is, if it can tell.
        self.status: object = None

    @property
    def remaining(self) -> float:
        """The seconds that are left, which are negative once the time is up."""
        return self._end - monotonic()

    def check(self) -> None:
        """Raise OutOfTimeError if the time is up, and otherwise report progress."""
        if monotonic() >= self._end:
            raise OutOfTimeError
        if self._progress:
            self.report()

    def is_running(self) -> bool:
        """Report progress and return whether time is left, for a wait that may just end."""
        self.report()
        return self.remaining > 0

    def report(self) -> None:
        """Call `progress`, unless that was done less than a second ago."""
        now = monotonic()
        if self._progress and now - self._last_report >= 1:
            self._last_report = now
            self._progress(self.status, now - self._started)

    def slice(self, seconds: float) -> Clock:
        """Return a clock for one attempt, which ends no later than this one."""
        attempt = Clock(min(seconds, self.remaining), self._progress)
        attempt._latest_end = self._end
        return attempt

    def extend(self, seconds: float) -> None:
        """Add so many seconds to an attempt, within the clock that it is a slice of."""
        self._end = min(self._end + seconds, self._latest_end)

    def prolong(self, factor: float) -> None:
        """Give an attempt `factor` times its first allowance, within the clock that it is a slice of."""
        self._end = min(self._started + factor * self._seconds, self._latest_end)
