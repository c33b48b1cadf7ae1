"""A set that rules out a scenario, for explaining."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property

from pytest_reqsanity.checks.explaining.problem import Problem, Supposing
from pytest_reqsanity.logic.normal.formula import Formula
from pytest_reqsanity.logic.syntax.expr import Expr
from pytest_reqsanity.specification.model import Entry, Scenario


class RuledOut(Problem):
    """A set of entries that rules out a scenario which must be allowed. The scenario is the goal."""

    supposing = Supposing.A_SCENARIO

    @property
    def _scenario(self) -> Scenario:
        return self.context.spec.scenarios[self.result.subject or ""]

    @cached_property
    def goal(self) -> Formula:  # type: ignore[override]
        return self._scenario.lower().formula

    def suppositions(self) -> Iterator[tuple[Formula, Expr | None]]:
        yield self.goal, self._scenario.expr

    def leaves_only_old_sets(self, edited: Entry) -> bool:
        return self.are_old_sets(edited, self.goal)
