"""Settling a part in which nearly everything hangs on a few outputs, such as a global mode.

Nothing can be peeled off such a part, since no unit can meet its requirements whatever the mode does. But
the mode does not do just anything. So those outputs *lead*: one system sets them first at each step, and
meets their own rules and a *policy*, such as never to enter some mode. The other requirements may then
assume all that, and are peeled as usual, with the leaders as inputs. This is the assume-guarantee rule of
Pnueli, "In Transition from Global to Modular Temporal Reasoning about Programs".

The leading system meets its rules whatever the other outputs do, and sees those only a step late, so the
systems can be put together. A policy is a guess: if the followers lose under it, that proves nothing. A
block is only ever called unrealizable for losing its real game.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress

from pytest_reqsanity.logic.normal import formula as nf
from pytest_reqsanity.logic.normal import operators as ops
from pytest_reqsanity.logic.normal.formula import Formula
from pytest_reqsanity.logic.variables import Variable
from pytest_reqsanity.solve.games.game import Game
from pytest_reqsanity.solve.runtime.clock import Clock
from pytest_reqsanity.solve.runtime.errors import UndecidedError
from pytest_reqsanity.solve.subsets import members, subset_of

from .dependencies import Dependencies
from .peeling import ATTEMPT_SECONDS, Peeling, ShortcutProof

#: A group leads if so many requirements depend on it, and a quarter as many as on any other.
_FEWEST_FOLLOWERS = 8
#: These keep the attempt cheap: leaders share one game, a promise costs a game, and a policy a peeling.
_MOST_LEADERS = 16
_MOST_POLICIES = 3
_MOST_PROMISES = 16


def follow_the_leaders(dependencies: Dependencies, part: int, clock: Clock) -> ShortcutProof:
    """Return what is proved of the part if the outputs that most of it depends on lead.

    The part must share no output with the other requirements in play.
    """
    users = {
        n: (dependencies.groups[n].users & part).bit_count() for n in members(dependencies.groups_of(part))
    }
    least = max(_FEWEST_FOLLOWERS, max(users.values()) // 4)
    leaders = sorted((group for group in users if users[group] >= least), key=lambda group: -users[group])
    if not 0 < len(leaders) <= _MOST_LEADERS or len(leaders) == len(users):
        return ShortcutProof(False, [])
    return _LeaderSplit(dependencies, part, subset_of(leaders)).settle(clock)


class _LeaderSplit:
    """A part, split into the rules that the leading outputs must meet and the followers."""

    def __init__(self, dependencies: Dependencies, part: int, groups: int) -> None:
        self._dependencies, self._games = dependencies, dependencies.games
        self._leaders = {output for group in members(groups) for output in dependencies.groups[group].outputs}
        self._others = dependencies.outputs(part) - self._leaders
        self._rules = subset_of(number for number in members(part) if self._is_rule(number, groups))
        self._followers = part & ~self._rules

    def settle(self, clock: Clock) -> ShortcutProof:
        """Return what is proved by peeling the followers under one policy after another."""
        lost: list[int] = []
        with suppress(UndecidedError):
            for policy in self._policies(clock):
                followers = _Followers(
                    self._dependencies, self._leaders, self._rules, self._followers, policy
                )
                peeling = Peeling(followers, self._followers)
                for block in peeling.unrealizable_blocks(clock, quick=True):
                    block |= followers.rules_near(block)
                    if self._games.is_realizable(
                        self._dependencies.game(block), clock.slice(ATTEMPT_SECONDS)
                    ):
                        break
                    lost.append(block)
                if lost or not peeling.rest:
                    return ShortcutProof(not lost, lost)
        return ShortcutProof(False, lost)

    def _is_rule(self, number: int, groups: int) -> bool:
        """Return whether the leaders must meet the requirement.

        That is so if it has no other outputs, or only reads them.
        """
        if not self._dependencies.groups_of(1 << number) & ~groups:
            return True
        entry = self._dependencies.context.entries[number]
        return (
            not self._leaders.isdisjoint(entry.constraint.variables)
            and not entry.constraint.outline.relational
            and self._others.isdisjoint(entry.response_variables)
            and not self._dependencies.outputs(self._dependencies.relied_on(1 << number))
        )

    def _policies(self, clock: Clock) -> Iterator[list[Formula]]:
        """Yield a few policies that the leaders can keep.

        Each makes true for ever what most followers would have true.
        """
        if not self._can_keep([], clock):
            return
        wanted = Counter(
            node
            for formula in self._dependencies.formulas(self._followers)
            for node, variable in formula.outline.tests
            if variable in self._leaders and node.atom and not node.atom.summands
        )
        ranked = sorted(wanted, key=lambda node: (-wanted[node], node.digest))[:_MOST_PROMISES]
        promises, tried = [nf.always(node) for node in ranked], []
        for first in range(max(len(promises), 1)):
            policy: list[Formula] = []
            # Invariant: the leaders can keep `policy`.
            for promise in promises[first:] + promises[:first]:
                if self._can_keep([*policy, promise], clock):
                    policy.append(promise)
            if set(policy) not in tried:
                tried.append(set(policy))
                yield policy
            if len(tried) == _MOST_POLICIES:
                return

    def _can_keep(self, policy: Sequence[Formula], clock: Clock) -> bool:
        """Return whether one system that sets only the leaders can meet their rules and the policy."""
        formulas = self._dependencies.formulas
        rules = [nf.rewrite(rule, self._seen_late) for rule in formulas(self._rules)]
        game = Game.of(formulas(self._dependencies.relied_on(self._rules)), [*rules, *policy], self._leaders)
        return self._games.is_realizable(game, clock.slice(ATTEMPT_SECONDS))

    def _seen_late(self, node: Formula) -> Formula:
        """Return the node, a step later if it tests a follower's output.

        Such an output reaches the leaders as the next step's input.
        """
        return nf.stepped(ops.NEXT, node) if node.atom and node.atom.variable in self._others else node


class _Followers(Dependencies):
    """Dependencies whose games have the leaders as inputs, and assume the policy and the rules near them."""

    def __init__(
        self,
        whole: Dependencies,
        leaders: set[Variable],
        rules: int,
        followers: int,
        policy: Sequence[Formula],
    ) -> None:
        inputs = whole.roles.inputs.union(leader.name for leader in leaders)
        super().__init__(whole.context, whole.roles._replace(inputs=inputs))
        self._policy = policy
        local = self.variables(followers) - leaders - self.context.oracle.pool.hubs
        self._general_rules = 0
        self._rules_on: dict[Variable, int] = {}
        for number in members(rules):
            own = local.intersection(self.context.entries[number].constraint.variables)
            self._general_rules |= 0 if own else 1 << number
            for variable in own:
                self._rules_on[variable] = self._rules_on.get(variable, 0) | 1 << number

    def rules_near(self, block: int) -> int:
        """Return the leaders' rules that share a local variable with the block, or that have none."""
        rules = self._general_rules
        for variable in self.variables(block):
            rules |= self._rules_on.get(variable, 0)
        return rules

    def game(self, subset: int, groups: int | None = None) -> Game:
        game = super().game(subset, groups)
        assumptions = [*game.assumptions, *self.formulas(self.rules_near(subset)), *self._policy]
        return Game.of(assumptions, game.guarantees, game.outputs)
