"""What this check may have to tell. `report/text/kinds/realizability.py` words it."""

from collections.abc import Sequence
from enum import Enum, auto
from typing import NamedTuple, TypeAlias

from pytest_reqsanity.logic.syntax.durations import Duration

#: Formulas that all hold at one step. That of a negation starts with `!`.
Tests: TypeAlias = tuple[str, ...]


class NotChecked(Enum):
    """Why the check is skipped."""

    NO_REQUIREMENTS = auto()
    NO_GUESSED_INPUTS = auto()
    #: With the guessed roles, the system might falsify an assumption.
    DOUBTFUL_GUESS = auto()


class NoDeclaredInputs(NamedTuple):
    """A verdict is asked for, but no variable is an input. `likely` are those that a guess would take."""

    likely: Sequence[str]


class AutoGaveUp(NamedTuple):
    """`auto` got no verdict in the time that it may take."""

    seconds: float
    #: What the undecided result said.
    reason: str


class RolesGuessed(NamedTuple):
    """The result rests on a guess at which variables are inputs."""

    #: The guessed inputs that a finding rests on. Empty for a pass.
    inputs: Sequence[str] = ()


class VerdictInDoubt(NamedTuple):
    """The system can, or perhaps can, escape its requirements by falsifying an assumption."""

    #: Whether the system can falsify an assumption whatever the inputs are.
    at_will: bool


class Falsifiable(NamedTuple):
    """The system can break these assumptions by setting these outputs."""

    ids: Sequence[str]
    outputs: Sequence[str]
    at_will: bool


class MaybeFalsifiable(NamedTuple):
    """It is not known whether the system can break these assumptions."""

    ids: Sequence[str]
    cause: str


class MaybeUnkeepable(NamedTuple):
    """It is not known whether the environment can keep to these assumptions."""

    ids: Sequence[str]


class Unsettled(NamedTuple):
    """The search ended before it had settled every part."""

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


class OutputClash(NamedTuple):
    """Requirements whose needs of the outputs contradict each other at one step."""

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
    clash: OutputClash | None
    step: Duration | None = None


class EndlessPlay(NamedTuple):
    """A looping play of the environment, in which these requirements are `unmet`."""

    ids: Sequence[str]
    #: What holds at every step of the loop.
    lasting: Tests
    unmet: Sequence[str]


class WinningStrategy(NamedTuple):
    """The environment has a winning strategy, but no play is shown."""

    ids: Sequence[str]
    #: Why not, if a solver gave a reason.
    cause: str = ""


class NoCounterplay(NamedTuple):
    """The game of an unrealizable set came out realizable when it was solved alone."""
