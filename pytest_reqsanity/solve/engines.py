"""What the oracle needs of an engine, and the engine that stands for a user's back end."""

from __future__ import annotations

from typing import Protocol

from pytest_reqsanity.logic.normal.formula import Formula
from pytest_reqsanity.logic.traces.evaluate import confirms
from pytest_reqsanity.logic.traces.trace import Trace

from .backend import Backend
from .pool import Pool
from .runtime.clock import Clock
from .runtime.errors import UndecidedError
from .subsets import members
from .verdicts import Answer, Core, Witness


class Engine(Protocol):
    """What answers the oracle's questions about one pool, when no evidence does."""

    def decide(self, subset: int, goal: Formula, clock: Clock) -> Answer:
        """Return a witness or a core for the subset with the goal, or raise UndecidedError."""

    def find_behaviour(self, formula: Formula, clock: Clock) -> Trace | None:
        """Return a trace of this formula alone, or None if it is proved that there is none."""

    def mend(self, broken: Witness, clock: Clock) -> Witness | None:
        """Return a further base trace for the pool, with the hubs' signals of this patch; or None."""

    def close(self) -> None:
        """Release what the engine holds, such as a child process."""


class BackendEngine:
    """The `Engine` for a user's back end, whose traces are confirmed before they are believed."""

    def __init__(self, pool: Pool, backend: Backend) -> None:
        self._pool, self._backend = pool, backend

    def decide(self, subset: int, goal: Formula, clock: Clock) -> Answer:
        """Return the back end's trace as a witness, or else the whole subset as the core."""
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
        if all(own.suits(variable) for variable, own in signals.items()):
            witness = self._pool.judge_patch(Trace(signals, self._pool.base.trace))
            if not witness.violated & subset and confirms(goal, witness.trace):
                return witness
        raise UndecidedError(
            f"the engine {self._backend.name} offered a behaviour that the evaluator rejected"
        )

    def find_behaviour(self, formula: Formula, clock: Clock) -> Trace | None:
        answer = BackendEngine(Pool([]), self._backend).decide(0, formula, clock)
        return None if isinstance(answer, Core) else answer.trace

    def mend(self, broken: Witness, clock: Clock) -> None:
        return None

    def close(self) -> None:
        pass
