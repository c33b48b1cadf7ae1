"""Checking the neighbours of entries that the engine cannot handle.

Those entries are set apart, with their variables. In each other formula that mentions one, its tests count as
false, so what is left holds whatever values they take. A behaviour of the rest then goes together with any
behaviour of the entries that were set apart, if they have one at all; and whether they do stays undecided.

Such a formula is stronger than the real one, so a proof that uses it counts only if it holds of that too.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from contextlib import closing
from functools import partial

from pytest_reqsanity.logic.normal import formula as nf
from pytest_reqsanity.logic.normal.formula import FALSE, TRUE, Formula
from pytest_reqsanity.logic.variables import Variable
from pytest_reqsanity.solve.oracle import Oracle
from pytest_reqsanity.solve.runtime.clock import Clock
from pytest_reqsanity.solve.subsets import members
from pytest_reqsanity.solve.verdicts import Answer, Core


class Quarantine:
    """An oracle for the entries that are not set apart, whose witnesses do not depend on those that are."""

    def __init__(
        self, real: Oracle, new_oracle: Callable[[Sequence[Formula]], Oracle], universal: int, clock: Clock
    ) -> None:
        """Set apart the entries on which `real` is stuck, and the neighbours that cannot do without them.

        Raises UndecidedError if the rest cannot be settled either.
        """
        self._real, stuck = real, real.first_base.stuck
        self._cause = next(iter(stuck.values())).error
        #: Those that are set apart. Where the engine named none, it is their whole part.
        self.entries = sum(why.error.culprits & part or part for part, why in stuck.items())
        # Invariant: `entries` only grows, by at least one neighbour in each round that does not return.
        while True:
            self._strengthen(new_oracle, universal)
            rest = universal & ~self.entries
            with closing(self._oracle):
                self._oracle.establish_base(rest, rest, clock)
                for why in self._oracle.first_base.stuck.values():
                    raise why.error
                answer = self._oracle.decide(rest, TRUE, clock)
            if not isinstance(answer, Core) or not answer.subset & self._neighbours:
                return
            # These cannot do without knowing the variables, as `G(big <-> n > 9)` cannot.
            self.entries |= answer.subset & self._neighbours

    def close(self) -> None:
        self._oracle.close()

    def spares(self, variables: Iterable[Variable]) -> bool:
        """Return whether none of these variables is set apart."""
        return self._variables.isdisjoint(variables)

    def decide(self, subset: int, goal: Formula, clock: Clock) -> Answer:
        """Return a witness or a core for the subset and the goal, as the oracle does.

        Where the subset leaves out those that are set apart, a witness goes together with them too. Raises
        UndecidedError if only the strengthened formulas rule the goal out.
        """
        if subset & self.entries or not self.spares(goal.variables):
            return self._real.decide(subset, goal, clock)
        answer = self._oracle.decide(subset, goal, clock)
        if isinstance(answer, Core) and answer.subset & self._neighbours:
            answer = self._real.decide(subset, goal, clock)
            if not isinstance(answer, Core):
                raise self._cause.with_traceback(None)
        return answer

    def _strengthen(self, new_oracle: Callable[[Sequence[Formula]], Oracle], universal: int) -> None:
        """Make a new oracle, in which the neighbours' tests of variables that are set apart are false."""
        pool = self._real.pool
        self._variables = {
            each for number in members(self.entries) for each in pool.formulas[number].variables
        }
        self._neighbours = pool.mentioning(self._variables) & universal & ~self.entries
        formulas = list(pool.formulas)
        for number in members(self._neighbours):
            formulas[number] = nf.rewrite(formulas[number], partial(_false_if_it_tests, self._variables))
        self._oracle = new_oracle(formulas)


def _false_if_it_tests(variables: set[Variable], node: Formula) -> Formula:
    return FALSE if node.atom and not variables.isdisjoint(node.atom.variables) else node
