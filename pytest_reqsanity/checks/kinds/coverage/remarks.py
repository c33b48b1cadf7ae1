"""What this check may have to tell. `report/text/kinds/coverage.py` words it."""

from collections.abc import Sequence
from enum import Enum, auto
from typing import NamedTuple

from pytest_reqsanity.logic.syntax.durations import Duration
from pytest_reqsanity.logic.syntax.expr import Expr
from pytest_reqsanity.logic.variables import Variable


class Lacking(Enum):
    """What a specification lacks, so that a metric means nothing for it."""

    OUTPUTS = auto()
    ASSUMPTIONS = auto()
    DESCRIPTIONS = auto()


class SpotMissing(NamedTuple):
    how_to_install: str


class AutomataUnfinished(NamedTuple):
    cause: str


class Unformalised(NamedTuple):
    entry_id: str


class Unmentioned(NamedTuple):
    """No entry mentions this output."""

    name: str


class Uncontrolled(NamedTuple):
    """Entries mention this output, but never require one of its values or bounds."""

    signal: Variable
    #: What is never required of it: "true", "false" or a label; or a bound "above" or "below".
    demand: str


class UndescribedPath(NamedTuple):
    """A path that the assumptions allow, and that the other entries do not describe in full."""

    #: Each as a formula, or empty for a step that may be anything.
    steps: Sequence[str]
    #: How far it is described.
    percent: float


class TooManyGaps(NamedTuple):
    """Only the first of so many gaps are listed."""

    total: int


class SuggestionsUnfinished(NamedTuple):
    cause: str


class UnreadableCandidate(NamedTuple):
    text: str
    error: str


class FormulaInWords(NamedTuple):
    """A formula that is to be put into words."""

    expr: Expr
    step: Duration | None


class BuildingAutomata(NamedTuple):
    pass


class AtObligation(NamedTuple):
    number: int
    total: int


class AtSuggestion(NamedTuple):
    number: int
    total: int
