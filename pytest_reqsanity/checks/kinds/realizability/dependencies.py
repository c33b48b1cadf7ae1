"""Which variables the environment sets, which requirements depend on each other, and the games of those.

Requirements that share no output can be met by separate systems, however many inputs they share. An
assumption that mentions outputs ties them to every requirement that relies on it.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from contextlib import closing
from typing import NamedTuple

from pytest_reqsanity.checks.context import Context
from pytest_reqsanity.logic.normal.formula import Formula
from pytest_reqsanity.logic.variables import Variable
from pytest_reqsanity.solve.components import components
from pytest_reqsanity.solve.games.game import Game
from pytest_reqsanity.solve.runtime.clock import Clock
from pytest_reqsanity.solve.subsets import members, subset_of
from pytest_reqsanity.specification.model import Specification


class Roles(NamedTuple):
    """The names of the variables that the environment sets. All others are outputs."""

    inputs: frozenset[str]
    are_guessed: bool = False


def declared_or_guessed(spec: Specification) -> Roles:
    """Return the declared roles if they have both inputs and outputs, and otherwise a guess.

    Roles that make everything an output, or as Hanfor does an input, were never thought about.
    """
    if 0 < len(spec.inputs) < len(spec.variables):
        return Roles(spec.inputs)
    return Roles(guess_inputs(spec), are_guessed=True)


def guess_inputs(spec: Specification) -> frozenset[str]:
    """Return the names of the variables that no requirement has in a response.

    Existential entries take no part in a game, and so do not count.
    """
    entries = [entry for entry in spec.entries if entry.is_formalised and entry.is_universal]
    mentioned = {variable for entry in entries for variable in entry.constraint.variables}
    demanded = {
        variable for entry in entries if entry.group != "assumptions" for variable in entry.response_variables
    }
    return frozenset(variable.name for variable in mentioned - demanded)


class OutputGroup(NamedTuple):
    """Outputs that only one system can set, and the requirements that depend on them."""

    outputs: frozenset[Variable]
    users: int


class Dependencies:
    """The universal requirements by the groups of outputs that they depend on, and the games that they make.

    Subsets are those of the context. A set of groups is held in the same way, with bit n for `groups[n]`.
    Each requirement has at least one group, and no output is in two.
    """

    def __init__(self, context: Context, roles: Roles) -> None:
        self.context, self.games, self.roles = context, context.games, roles
        self.assumptions = context.universal & context.assumptions
        self.requirements = context.universal & ~context.assumptions
        #: The assumptions, in sets that share no variable.
        self.environments = list(context.independent_parts(self.assumptions))
        self._environment_of = {
            variable: environment
            for environment in self.environments
            for variable in self.variables(environment)
        }
        tied = {each: outputs for each in self.environments if (outputs := self.outputs(each))}
        users: dict[frozenset[Variable] | int, int] = {}
        uses: dict[int, list[frozenset[Variable] | int]] = {}
        for number in context.simplest_first(members(self.requirements)):
            uses[number] = []
            for variable in context.entries[number].constraint.variables:
                if self._environment_of.get(variable) in tied:
                    uses[number].append(tied[self._environment_of[variable]])
                elif self.is_output(variable):
                    uses[number].append(frozenset([variable]))
            # A requirement on inputs alone gets a group of its own, with no output.
            uses[number] = uses[number] or [number]
            for name in uses[number]:
                users[name] = users.get(name, 0) | 1 << number
        self.groups = [
            OutputGroup(frozenset() if isinstance(name, int) else name, users[name]) for name in users
        ]
        positions = {name: position for position, name in enumerate(users)}
        self._uses = {number: [positions[name] for name in names] for number, names in uses.items()}

    def formulas(self, subset: int) -> list[Formula]:
        return [self.context.entries[number].constraint for number in members(subset)]

    def variables(self, subset: int) -> set[Variable]:
        return {variable for formula in self.formulas(subset) for variable in formula.variables}

    def outputs(self, subset: int) -> frozenset[Variable]:
        return frozenset(filter(self.is_output, self.variables(subset)))

    def groups_of(self, subset: int) -> int:
        """Return the groups that the subset's requirements depend on."""
        return subset_of(group for number in members(subset) for group in self._uses[number])

    def users(self, groups: int) -> int:
        """Return the requirements that depend on any of these groups."""
        users = 0
        for group in members(groups):
            users |= self.groups[group].users
        return users

    def relied_on(self, subset: int) -> int:
        """Return the assumptions that share variables with the subset, directly or through each other."""
        return self._assumptions_on(self.variables(subset))

    def parts(self, subset: int) -> list[int]:
        """Return the subset split into parts that share no group, the smallest first."""
        parts = components(self.context.simplest_first(members(subset)), self._uses.__getitem__)
        return [subset_of(part) for part in sorted(parts, key=len)]

    def game(self, subset: int, groups: int | None = None) -> Game:
        """Return the game of the subset under its assumptions.

        With `groups`, all other outputs are left to the environment.
        """
        chosen = members(self.groups_of(subset) if groups is None else groups)
        outputs = [output for group in chosen for output in self.groups[group].outputs]
        return Game.of(self.formulas(self.relied_on(subset)), self.formulas(subset), outputs)

    def game_in_place_of(self, subset: int, guarantees: Sequence[Formula]) -> Game:
        """Return the game in which these guarantees stand for the subset's.

        The guarantees may have variables that the subset's normal forms lost, as `a & !a` does.
        """
        variables = self.variables(subset).union(*(each.variables for each in guarantees))
        assumptions = self._assumptions_on(variables)
        outputs = self.outputs(assumptions).union(filter(self.is_output, variables))
        return Game.of(self.formulas(assumptions), guarantees, outputs)

    def game_under(self, assumptions: int, guarantees: Iterable[Formula]) -> Game:
        """Return the game of the guarantees under these assumptions, whose outputs alone the system sets."""
        return Game.of(self.formulas(assumptions), guarantees, self.outputs(assumptions))

    def rules_out(self, subset: int, goal: Formula, clock: Clock) -> bool:
        """Return whether no behaviour satisfies both the subset and the goal."""
        # Closing hands the oracle's process on to the games. It takes one again when it needs it.
        with closing(self.context.oracle):
            return self.context.rules_out(subset, goal, clock)

    def _assumptions_on(self, variables: Iterable[Variable]) -> int:
        return sum({self._environment_of.get(variable, 0) for variable in variables})

    def is_output(self, variable: Variable) -> bool:
        return variable.name not in self.roles.inputs
