"""What there may be to tell of a run. `report/text/runs.py` words it."""

from typing import NamedTuple


class ReadingLog(NamedTuple):
    """Progress: this share of a log's bytes has been read."""

    share: float


class AtEntry(NamedTuple):
    """Progress: the run is being held against this entry, of so many."""

    number: int
    total: int


class LongRun(NamedTuple):
    """A run took more than its time to read and judge."""


class NothingJudged(NamedTuple):
    """A run was held against no entry."""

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
    """There is no requirement that a run could set off."""


class NeverSetOff(NamedTuple):
    """No run fired this requirement's trigger."""

    entry_id: str
    was_judged: bool
    has_runs: bool


class PartialExercise(NamedTuple):
    """The figure for `exercised` comes from only some of the runs."""

    percent: float
    threshold: float
