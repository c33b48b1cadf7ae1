"""What an explanation has to tell, as facts."""

from __future__ import annotations

from collections.abc import Sequence
from enum import Enum, IntEnum, auto
from typing import NamedTuple

from pytest_reqsanity.logic.syntax.durations import Duration
from pytest_reqsanity.logic.syntax.expr import Expr


class Voice(Enum):
    """At which steps a sentence of a story claims what it does."""

    #: At some step, or from the first, of the behaviour that the story is about.
    SUPPOSE_SOMETIME = auto()
    SUPPOSE_FROM_THE_START = auto()
    #: At the first step of every behaviour.
    STATE = auto()
    #: At the step at which the sentence before it ended.
    SO = auto()
    #: At every step with the premise.
    WHENEVER = auto()
    #: The premise holds there too: at the first step, at some step, or throughout a stretch told before.
    AT_FIRST = auto()
    SOMETIME = auto()
    MEANWHILE = auto()
    #: At some step, since the premise holds until then, and is known not to last.
    ENDS_A_WAIT = auto()
    #: It is the next of several cases.
    FIRST_CASE = auto()
    NEXT_CASE = auto()


class StoryLine(NamedTuple):
    """One step of a story: a claim, the steps at which it holds, and the entry that forces it."""

    voice: Voice
    claim: Expr
    #: The entry that forces the step. Empty if the supposition does.
    source: str = ""
    premise: Expr | None = None
    #: Whether it clashes with what was told before, or with itself.
    clashes: bool = False
    is_absurd: bool = False
    #: The clash is that there is nothing to look back at.
    is_at_the_start: bool = False
    #: The definitions that it is the first to name, and without whose meaning the story cannot be followed.
    glosses: tuple[Expr, ...] = ()


class Told(NamedTuple):
    """A sentence of a story, with what it takes to put it into words."""

    sentence: StoryLine
    step: Duration | None
    #: The entry that the story supposes to be broken.
    broken: str = ""
    #: Whether it supposes only what the environment can bring about.
    of_inputs: bool = False
    #: Whether it supposes the steps of a scenario.
    of_steps: bool = False


class EditKind(IntEnum):
    """The kinds of edit, from the smallest."""

    BOUND = auto()
    THRESHOLD = auto()
    ONCE = auto()
    LATER = auto()
    EVENTUALLY = auto()
    EXCEPTION = auto()
    DROP = auto()
    FLIP = auto()


class Repaired(NamedTuple):
    """A proved edit of an entry, and what it does to the specification."""

    entry_id: str
    change: EditKind
    #: The piece of text as it was, and as it is to be. For an exception: the other entry, and its trigger.
    before: str
    after: str
    #: The entries whose dead triggers it revives, and whether the file then has none.
    revived: Sequence[str] = ()
    revives_all: bool = False
    #: Other sets still show the same problem.
    is_partial: bool = False
    #: The entry then follows from the others.
    is_then_implied: bool = False
    #: The entries together demand just what they did.
    keeps_meaning: bool = False
    #: The entries that still never apply, though an outer trigger of theirs comes alive.
    half_revived: Sequence[str] = ()
    #: The entry whose trigger it revives, if that is then redundant for another reason.
    still_implied: str = ""


class OutOfTime(NamedTuple):
    """The budget for explaining ran out."""


class Failed(NamedTuple):
    """Explaining raised an error. The verdict stands."""

    cause: str
