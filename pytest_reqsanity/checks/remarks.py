"""What any check may have to tell, as facts.

A check writes no English. Where a result needs a sentence, the check hands a remark to `say`, and
`report/text` words it. A check's own remarks are in a module of this name beside it.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeAlias

from pytest_reqsanity.logic.syntax.durations import Duration

#: From a remark to its words.
Say: TypeAlias = Callable[[object], str]


class MoreThan(NamedTuple):
    limit: int


#: Why a list may lack sets: there were too many, or a solver gave this reason. Empty if it lacks none.
Shortfall: TypeAlias = MoreThan | str


class PartialList(NamedTuple):
    shortfall: Shortfall


class NotNarrowed(NamedTuple):
    """A set is proved to show the problem, but is not known to be minimal."""

    ids: Sequence[str]
    shortfall: Shortfall


class Inconsistent(NamedTuple):
    assumptions_alone: bool


class NoVerdict(NamedTuple):
    cause: Shortfall


class ConsistencyUnknown(NamedTuple):
    """An earlier check ran out of time on the question that this one starts with."""

    cause: str


class NeedlessWaiver(NamedTuple):
    kind: str
    entry_id: str | None


class EndlessNumbers(NamedTuple):
    """These entries compare these numbers, which have no finite range, with their previous values."""

    ids: Sequence[str]
    names: Sequence[str]


class StuckOn(NamedTuple):
    """No behaviour was found for these entries, with what the check asked, and no proof of that."""

    ids: Sequence[str]


class LongBound(NamedTuple):
    entry_id: str
    steps: int
    step: Duration | None = None


class MoreTimeMayHelp(NamedTuple):
    pass


class Progress(NamedTuple):
    #: How far the check is, if it has said.
    status: str | None
    seconds: float


class SetsFound(NamedTuple):
    number: int
