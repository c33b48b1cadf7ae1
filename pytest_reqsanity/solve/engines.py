"""Who answers the questions that no earlier answer settles."""

from __future__ import annotations

from typing import Protocol

from pytest_reqsanity.logic.formula import Formula
from pytest_reqsanity.logic.trace import Trace
from pytest_reqsanity.solve.runtime.child import Child, borrow_child, give_back
from pytest_reqsanity.solve.runtime.clock import Clock

from .backend import Backend, UndecidedError
from .pool import Answer, Core, Pool, Witness, confirms
from .subsets import members


class Engine(Protocol):
    def decide(self, subset: int, goal: Formula, clock: Clock) -> Answer: ...

    def close(self) -> None: ...


class BuiltInEngine:
    """The lasso search and the prover, in a child process that keeps a copy of the pool."""

    def __init__(self, pool: Pool) -> None:
        self._pool = pool
        self._child: Child | None = None
        self._sent_base: Witness | None = None

    def decide(self, subset: int, goal: Formula, clock: Clock) -> Answer:
        from .builtin import remote

        child = self._child = self._child or borrow_child()
        base = self._pool.base
        if child.owner is not self:
            child.call(clock, remote.load, self._pool.formulas)
            child.owner, self._sent_base = self, None
        if self._sent_base is not base:
            child.call(clock, remote.rebase, base.trace.signals, base.violated)
            self._sent_base = base
        patch, result = child.call(clock, remote.decide, subset, goal, clock.remaining)
        return Core(result) if patch is None else Witness(Trace(patch, base.trace), result)

    def close(self) -> None:
        if self._child is not None:
            give_back(self._child)
            self._child = None


class BackendEngine:
    """Another engine, whose traces are confirmed before they are believed."""

    def __init__(self, pool: Pool, backend: Backend) -> None:
        self._pool, self._backend = pool, backend

    def decide(self, subset: int, goal: Formula, clock: Clock) -> Answer:
        formulas = [goal, *(self._pool.formulas[index] for index in members(subset))]
        try:
            trace = self._backend.solve(formulas, clock.remaining)
        except UndecidedError:
            raise
        except Exception as error:
            raise UndecidedError(f"the engine {self._backend.name} failed ({error!r})") from error
        if trace is None:
            return Core(subset)
        signals = {variable: trace.signal(variable) for formula in formulas for variable in formula.variables}
        if all(
            variable.admits(value) for variable, own in signals.items() for value in own.prefix + own.loop
        ):
            witness = self._pool.judge_patch(Trace(signals, self._pool.base.trace))
            if not witness.violated & subset and confirms(goal, witness.trace):
                return witness
        raise UndecidedError(
            f"the engine {self._backend.name} offered a behaviour that the evaluator rejected"
        )

    def close(self) -> None:
        pass
