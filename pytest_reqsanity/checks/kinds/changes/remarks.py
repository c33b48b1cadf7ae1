"""What the comparison of two versions may have to tell."""

from collections.abc import Sequence
from typing import NamedTuple

from pytest_reqsanity.logic.syntax.durations import Duration
from pytest_reqsanity.logic.variables import Variable
from pytest_reqsanity.specification.model import Entry


class EntryInWords(NamedTuple):
    """What an entry says, for those who do not read its formula."""

    entry: Entry
    step: Duration | None


class NotCompared(NamedTuple):
    """These cannot be said with the other version's types, or count steps whose length has changed."""

    ids: Sequence[str]
    step_has_changed: bool


class Unanswered(NamedTuple):
    """The solvers gave no answer on these entries. `cause` is the reason for the first."""

    ids: Sequence[str]
    cause: str


class StepChanged(NamedTuple):
    old: Duration
    new: Duration


class DefinitionChanged(NamedTuple):
    name: str
    old: str
    new: str


class TypeChanged(NamedTuple):
    old: Variable
    new: Variable


class RoleChanged(NamedTuple):
    name: str
    is_input: bool
