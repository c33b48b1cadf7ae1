"""A game between a system and its environment, and the play that shows how the system loses one."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from enum import Enum, auto
from functools import cached_property
from typing import NamedTuple, TypeAlias

from pytest_reqsanity.cache import keys
from pytest_reqsanity.logic.normal.formula import Formula
from pytest_reqsanity.logic.variables import Value, Variable

from .shape import shape_of

#: Atoms or their negations, which all hold at one step.
Condition: TypeAlias = tuple[Formula, ...]


class Player(Enum):
    SYSTEM = auto()
    ENVIRONMENT = auto()


@dataclass(frozen=True)
class Game:
    """A realizability question: can the system win, whatever the environment does?

    At each step the environment sets the inputs, and then the system sets the outputs. The system wins a play
    that meets all the guarantees, or that breaks an assumption.
    """

    assumptions: tuple[Formula, ...]
    guarantees: tuple[Formula, ...]
    #: Every other variable is an input.
    outputs: frozenset[Variable]

    @classmethod
    def of(
        cls, assumptions: Iterable[Formula], guarantees: Iterable[Formula], outputs: Iterable[Variable]
    ) -> Game:
        """Return the game in a form that does not depend on the order of its formulas."""
        assumed, guaranteed = (
            tuple(sorted(set(formulas), key=lambda formula: formula.digest))
            for formulas in (assumptions, guarantees)
        )
        mentioned = {variable for formula in assumed + guaranteed for variable in formula.variables}
        return cls(assumed, guaranteed, frozenset(mentioned.intersection(outputs)))

    @property
    def formulas(self) -> tuple[Formula, ...]:
        return self.assumptions + self.guarantees

    @cached_property
    def variables(self) -> list[Variable]:
        """The variables that the formulas mention, in the order of their names."""
        mentioned = {variable for formula in self.formulas for variable in formula.variables}
        return sorted(mentioned, key=lambda variable: variable.name)

    @cached_property
    def key(self) -> bytes:
        """A digest of this very game, with its names, for use in the cache's keys."""
        return keys.game(self.assumptions, self.guarantees, self.outputs)

    @property
    def shape(self) -> str:
        """The game as a text without names. Games of one shape have one winner."""
        return shape_of(self.assumptions, self.guarantees, self.outputs)


class Step(NamedTuple):
    """One step of a play. If the play's inputs do not react, the outputs' values mean nothing."""

    values: Mapping[Variable, Value]
    #: What the environment needs of this step's inputs.
    condition: Condition = ()


class Demand(NamedTuple):
    """What one guarantee asks for at a clash."""

    #: A position in the game's guarantees.
    guarantee: int
    #: What it needs of the outputs. Empty if that is more than a conjunction can say.
    condition: Condition


class FinalClash(NamedTuple):
    """The step at which a system that has obeyed for as long as it could has no outputs left."""

    #: Steps after the play's last.
    delay: int
    demands: tuple[Demand, ...]


class Counterplay(NamedTuple):
    """A play that the environment wins.

    It is a dead end, after whose steps no output is right; or with `loop_start`, an endless play.
    """

    steps: tuple[Step, ...]
    loop_start: int | None = None
    #: Whether the inputs answer the outputs. If not, they defeat every system as they stand.
    reacts: bool = True
    #: Whether all inputs that meet the steps' conditions will do, and not just those shown.
    general: bool = False
    clash: FinalClash | None = None

    @property
    def lasting_condition(self) -> Condition:
        """The literals that the environment needs at every step of an endless play's loop."""
        first, *others = (step.condition for step in self.steps[self.loop_start :])
        return tuple(test for test in first if all(test in other for other in others))
