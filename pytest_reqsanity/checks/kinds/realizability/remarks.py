"""What this check may have to tell. `report/text/kinds/realizability.py` words it."""

from collections.abc import Sequence
from enum import Enum, auto
from typing import NamedTuple, TypeAlias

from pytest_reqsanity.logic.syntax.durations import Duration

#: Formulas that all hold at one step. That of a negation starts with `!`.
Tests: TypeAlias = tuple[str, ...]


class NotChecked(Enum):
    NO_REQUIREMENTS = auto()
    NO_GUESSED_INPUTS = auto()
    #: With the guessed roles, the system might falsify an assumption.
    DOUBTFUL_GUESS = auto()


class NoDeclaredInputs(NamedTuple):
    likely: Sequence[str]


class AutoGaveUp(NamedTuple):
    seconds: float
    #: What the undecided result said.
    reason: str


class RolesGuessed(NamedTuple):
    #: The guessed inputs that a finding rests on. Empty for a pass.
    inputs: Sequence[str] = ()


class VerdictInDoubt(NamedTuple):
    #: Whether the system can falsify an assumption whatever the inputs are.
    at_will: bool


class Falsifiable(NamedTuple):
    ids: Sequence[str]
    outputs: Sequence[str]
    at_will: bool


class MaybeFalsifiable(NamedTuple):
    ids: Sequence[str]
    cause: str


class MaybeUnkeepable(NamedTuple):
    """It is not known whether the environment can keep to these assumptions."""

    ids: Sequence[str]


class Unsettled(NamedTuple):
    #: The requirements that may be in sets not listed: all together, and by independent part.
    ids: Sequence[str]
    parts: Sequence[Sequence[str]]
    settled: Sequence[str]
    has_findings: bool


class Need(NamedTuple):
    """What one requirement needs of the outputs."""

    entry_id: str
    formula: str
    #: If it is about one Boolean: that variable, and the value needed.
    switch: str = ""
    is_on: bool = False


class Clash(NamedTuple):
    #: Steps after the last of the dead end.
    delay: int
    ids: Sequence[str]
    #: Empty if they are more than conjunctions can say.
    needs: Sequence[Need]


class DeadEnd(NamedTuple):
    """Inputs after which no outputs are right. `reacts` and `general` are those of the counterplay."""

    ids: Sequence[str]
    steps: Sequence[Tests]
    reacts: bool
    general: bool
    #: Whether it may matter that the steps are the first ones.
    at_start_only: bool
    clash: Clash | None
    step: Duration | None = None


class EndlessPlay(NamedTuple):
    ids: Sequence[str]
    #: What holds at every step of the loop.
    lasting: Tests
    unmet: Sequence[str]


class WinningStrategy(NamedTuple):
    """The environment has one, but no play is shown."""

    ids: Sequence[str]
    #: Why not, if a solver gave a reason.
    cause: str = ""


class NoCounterplay(NamedTuple):
    """The game of an unrealizable set came out realizable when it was solved alone."""
