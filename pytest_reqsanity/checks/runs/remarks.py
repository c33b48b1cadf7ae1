"""What there may be to tell of a run. `report/text/runs.py` words it."""

from typing import NamedTuple


class ReadingLog(NamedTuple):
    share: float


class AtEntry(NamedTuple):
    number: int
    total: int


class LongRun(NamedTuple):
    """A run took more than its time to read and judge."""


class NothingJudged(NamedTuple):
    has_steps: bool
    #: Whether there are entries that it could have been held against.
    has_entries: bool


class OwnFailure(NamedTuple):
    """A test has failed, though its run broke no entry."""

    test: str


class SimilarColumn(NamedTuple):
    """A run lacks the variable, and has a column of no use that is called much the same."""

    recording: str
    variable: str
    column: str


class NoRequirements(NamedTuple):
    pass


class NeverSetOff(NamedTuple):
    entry_id: str
    was_judged: bool
    has_runs: bool


class PartialExercise(NamedTuple):
    percent: float
    threshold: float
