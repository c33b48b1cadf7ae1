"""Clause solvers. This is the one module that imports PySAT."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Final

from pytest_reqsanity.solve.runtime.clock import Clock
from pytest_reqsanity.solve.runtime.errors import OutOfTimeError

#: Literals are signed variable numbers, and variable 1 is always true.
YES: Final = 1
NO: Final = -1

#: Work between two looks at the clock: some hundredths of a second.
_PROPAGATIONS = 500_000


class ClauseSolver:
    """An incremental solver, and gates that imply their inputs. Negation normal form needs no more."""

    def __init__(self) -> None:
        self.size = 1

    def fresh(self) -> int:
        """Return a new variable's positive literal."""
        self.size += 1
        return self.size

    def fresh_row(self, count: int) -> list[int]:
        """Return the positive literals of `count` new variables."""
        self.size += count
        return list(range(self.size - count + 1, self.size + 1))

    def any_of(self, literals: Sequence[int]) -> int:
        """Return a literal that implies that one of these holds."""
        if YES in literals:
            return YES
        if NO in literals:
            literals = [literal for literal in literals if literal != NO]
        if len(literals) < 2:
            return literals[0] if literals else NO
        gate = self.fresh()
        self.add([-gate, *literals])
        return gate

    def all_of(self, literals: Sequence[int]) -> int:
        """Return a literal that implies all of these."""
        if NO in literals:
            return NO
        if YES in literals:
            literals = [literal for literal in literals if literal != YES]
        if len(literals) < 2:
            return literals[0] if literals else YES
        gate = self.fresh()
        for literal in literals:
            self.add([-gate, literal])
        return gate

    def add(self, clause: list[int]) -> None:
        """Require, for good, that one of the clause's literals holds."""
        raise NotImplementedError

    def solve(self, assumptions: Sequence[int], clock: Clock) -> bool:
        """Return whether the clauses have a model with these literals true.

        Raise OutOfTimeError rather than guess.
        """
        raise NotImplementedError

    def core(self) -> list[int]:
        """Return the assumptions that the last refutation used."""
        raise NotImplementedError

    def values(self, literals: Sequence[int]) -> list[bool]:
        """Return the literals' truth in the last model."""
        raise NotImplementedError


class SatSolver(ClauseSolver):
    """A clause solver on Glucose, which runs in short budgets so that it can look at the clock."""

    def __init__(self) -> None:
        # Glucose obeys budgets. Never select the wheel's Lingeling: it is for non-commercial use only.
        from pysat.solvers import Glucose4

        super().__init__()
        self._solver = Glucose4()
        self._model: list[int] | None = None
        self.add = self._solver.add_clause  # type: ignore[method-assign]  # saves a call for each clause
        self.add([YES])

    def solve(self, assumptions: Sequence[int], clock: Clock) -> bool:
        self._model = None
        while True:
            clock.check()
            self._solver.prop_budget(_PROPAGATIONS)
            try:
                verdict: bool | None = self._solver.solve_limited(assumptions)
            except Exception as error:
                if "keyboard interrupt" in str(error):  # how PySAT reports Ctrl-C
                    raise KeyboardInterrupt from None
                raise
            if verdict is not None:
                return verdict

    def core(self) -> list[int]:
        return self._solver.get_core() or []

    def values(self, literals: Sequence[int]) -> list[bool]:
        model = self._model
        if model is None:
            model = self._model = self._solver.get_model()
            # The solver has not heard of variables that are in no clause.
            model.extend(range(-len(model) - 1, -self.size - 1, -1))
        return [model[abs(literal) - 1] == literal for literal in literals]


def minimised(solver: ClauseSolver, core: list[int], clock: Clock) -> list[int]:
    """Return a refuted list of assumptions with all dropped that can go, or as many as time allows."""
    needed: list[int] = []
    untried = list(core)
    try:
        # Invariant: `needed` and `untried` together are refuted, and without any one of `needed` they are
        # not. Each round shortens `untried`.
        while untried:
            if solver.solve(needed + untried[:-1], clock):
                needed.append(untried.pop())
            else:
                used = set(solver.core())
                untried = [literal for literal in untried[:-1] if literal in used]
    except OutOfTimeError:
        pass  # what is left is still refuted
    return needed + untried
