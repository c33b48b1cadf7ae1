"""The built-in engine's side of the parent process. `remote` is the child's."""

from __future__ import annotations

from pytest_reqsanity.logic.normal.formula import Formula
from pytest_reqsanity.logic.traces.trace import Trace
from pytest_reqsanity.solve.pool import Pool
from pytest_reqsanity.solve.runtime.child import Child, borrow_child, give_back
from pytest_reqsanity.solve.runtime.clock import Clock
from pytest_reqsanity.solve.verdicts import Answer, Core, Witness

from . import remote


class BuiltInEngine:
    """The `Engine` that runs the lasso search and the prover, in a child that keeps a copy of the pool.

    Both processes hold the same base traces under the same numbers, so only patches cross the pipe.
    """

    def __init__(self, pool: Pool) -> None:
        self._pool = pool
        self._child: Child | None = None
        #: The first base trace that the child holds, and how many of the pool's it has in all.
        self._sent_base: Witness | None = None
        self._shared_bases = 0

    def decide(self, subset: int, goal: Formula, clock: Clock) -> Answer:
        """Return a witness or a core for the subset with the goal. This may add a base trace to the pool."""
        answer, bases = self._informed_child(clock).call(clock, remote.decide, subset, goal, clock.remaining)
        for base in bases:
            self._pool.add_base_trace(base.within(self._pool))
            self._shared_bases += 1
        return answer if isinstance(answer, Core) else answer.within(self._pool)

    def find_behaviour(self, formula: Formula, clock: Clock) -> Trace | None:
        """Return a trace of this formula alone, or None if it is proved that there is none."""
        self._child = self._child or borrow_child()
        signals = self._child.call(clock, remote.find_behaviour, formula, clock.remaining)
        return None if signals is None else Trace(signals)

    def mend(self, broken: Witness, clock: Clock) -> Witness | None:
        """Return a further base trace with the hubs' signals of `broken`, or None if none was found."""
        patch = remote.Patch.of(broken, self._pool)
        mended = self._informed_child(clock).call(clock, remote.mend, patch, clock.remaining)
        return mended and mended.within(self._pool)

    def close(self) -> None:
        """Give the child back, for another engine to use."""
        if self._child is not None:
            give_back(self._child)
            self._child = None

    def _informed_child(self, clock: Clock) -> Child:
        """Return the child, once it has been sent whatever it lacks of the pool and its base traces."""
        child = self._child = self._child or borrow_child()
        pool = self._pool
        if child.owner is not self:
            child.call(clock, remote.load, pool.formulas)
            child.owner, self._sent_base = self, None
        if self._sent_base is not pool.base:
            child.call(
                clock, remote.set_base_trace, pool.base.trace.signals, pool.base.violated, pool.required
            )
            self._sent_base, self._shared_bases = pool.base, 1
        if unsent := pool.bases[self._shared_bases :]:
            child.call(clock, remote.add_base_traces, [remote.Patch.of(base, pool) for base in unsent])
            self._shared_bases = len(pool.bases)
        return child
