"""The built-in engine's side of the parent process. `remote` is the child's."""

from __future__ import annotations

from pytest_reqsanity.logic.formula import Formula
from pytest_reqsanity.logic.trace import Trace
from pytest_reqsanity.solve.pool import Pool
from pytest_reqsanity.solve.runtime.child import Child, borrow_child, give_back
from pytest_reqsanity.solve.runtime.clock import Clock
from pytest_reqsanity.solve.verdicts import Answer, Core, Witness

from . import remote


class BuiltInEngine:
    """The lasso search and the prover, in a child process that keeps a copy of the pool."""

    def __init__(self, pool: Pool) -> None:
        self._pool = pool
        self._child: Child | None = None
        self._sent_base: Witness | None = None

    def decide(self, subset: int, goal: Formula, clock: Clock) -> Answer:
        child = self._child = self._child or borrow_child()
        base = self._pool.base
        if child.owner is not self:
            child.call(clock, remote.load, self._pool.formulas)
            child.owner, self._sent_base = self, None
        if self._sent_base is not base:
            child.call(clock, remote.rebase, base.trace.signals, base.violated)
            self._sent_base = base
        answer = child.call(clock, remote.decide, subset, goal, clock.remaining)
        if isinstance(answer, Core):
            return answer
        return Witness(Trace(answer.signals, base.trace), answer.violated)

    def close(self) -> None:
        if self._child is not None:
            give_back(self._child)
            self._child = None
