"""The parts of a result that only a run has."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Moment:
    """A step of a run."""

    step: int
    #: Such as "1.25 s", if a step has a length.
    time: str = ""
    #: In a recording: that of the row which holds at the step.
    line: int | None = None


@dataclass(frozen=True)
class RunSummary:
    """What a recording or a watched test has checked, and what it has not."""

    steps: int
    #: The requirements that were judged, by whether the run set them off.
    fired: tuple[str, ...] = ()
    never_fired: tuple[str, ...] = ()
    #: For each entry with a duty that is open at the end: the step at which the oldest arose.
    open: Mapping[str, int] = field(default_factory=dict)
    #: For each entry that was not judged: the variables that the run lacks.
    not_judged: Mapping[str, tuple[str, ...]] = field(default_factory=dict)

    def joined(self, other: RunSummary) -> RunSummary:
        """Return the summary of both runs, for a test that has several."""
        fired = dict.fromkeys([*self.fired, *other.fired])
        idle = dict.fromkeys(each for each in (*self.never_fired, *other.never_fired) if each not in fired)
        unjudged = {name: needs for name, needs in self.not_judged.items() if name in other.not_judged}
        return RunSummary(
            self.steps + other.steps, tuple(fired), tuple(idle), {**other.open, **self.open}, unjudged
        )


@dataclass(frozen=True)
class FileError:
    """Why a recording cannot be read."""

    #: From the specification's folder.
    path: str
    line: int
    column: int
    message: str
    source_line: str = ""
    width: int = 1
