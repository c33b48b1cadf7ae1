"""The built-in engine: what its questions share, and the further base traces that their answers become.

An answer that had to change a hub is mended until it satisfies all that is required, with the hubs left as
they are. Later questions are then patches on it. The answer itself is the same behaviour as before, told as
a patch on the new base trace.
"""

from __future__ import annotations

from contextlib import suppress

from pytest_reqsanity.logic.normal.formula import TRUE, Formula
from pytest_reqsanity.logic.traces.signals import Signal
from pytest_reqsanity.logic.traces.trace import Trace
from pytest_reqsanity.logic.variables import Variable
from pytest_reqsanity.solve.pool import Pool
from pytest_reqsanity.solve.runtime.clock import Clock
from pytest_reqsanity.solve.runtime.errors import UndecidedError
from pytest_reqsanity.solve.verdicts import Answer, Core, Witness

from .lasso_search import LassoSearch
from .lasso_solvers import LassoSolvers
from .prover import Prover
from .region import Region
from .turns import Turns

#: Each base trace is a choice for every search, and must be judged again after an edit.
_MOST_BASES = 64
#: Every search that needs another signal of a hub tries lassos as long as the base traces.
_LONGEST_BASE = 16


class Portfolio:
    """Answers questions about one pool, and keeps the solvers and proofs for later questions."""

    def __init__(self, pool: Pool) -> None:
        self._pool = pool
        self._prover = Prover(pool)
        self._solvers = LassoSolvers(pool.bases)
        #: The hubs' signals for which mending has failed, so that it is not tried again.
        self._beyond_mending: set[frozenset[tuple[Variable, Signal]]] = set()

    def decide(self, subset: int, goal: Formula, clock: Clock) -> Answer:
        """Return a witness or a core for the subset with the goal. This may add a base trace to the pool.

        Raise UndecidedError if neither is found.
        """
        pool = self._pool
        if self._solvers.bases[-1] is not pool.bases[-1].trace:
            self._solvers = LassoSolvers(pool.bases)
        region = Region(pool, subset, goal)
        answer = Turns(region, self._solvers, self._prover, clock).until_answered()
        if isinstance(answer, Core) or goal is TRUE or region.freed_hubs.isdisjoint(answer.trace.signals):
            return answer
        return self._on_a_new_base_trace(answer, clock.slice(clock.remaining / 2)) or answer

    def mended(self, broken: Witness, clock: Clock) -> Witness | None:
        """Return a patch on `broken` that keeps its hubs' signals, and satisfies all that the pool requires.

        Only two lengths are tried. Return None if they give none.
        """
        region = Region(self._pool, self._pool.required, TRUE, mending=broken)
        if not region.parts:
            return Witness(Trace({}, broken.trace), broken.violated)
        search = LassoSearch(region, LassoSolvers([broken]), self._prover)
        with suppress(UndecidedError):
            for _ in range(2):
                if isinstance(found := search.try_next_length(clock), Witness):
                    return found
        return None

    def _on_a_new_base_trace(self, witness: Witness, clock: Clock) -> Witness | None:
        """Add a base trace with the witness's hubs to the pool, and return the witness as a patch on it.

        Changing a hub was dear, and later questions are likely to need the same change. Return None if the
        pool has enough base traces, or no short one is found.
        """
        pool = self._pool
        whole = witness.trace.as_patch_on(pool.base.trace)
        if len(pool.bases) >= _MOST_BASES or sum(whole.shape(whole.signals)) > _LONGEST_BASE:
            return None
        hub_signals = frozenset(each for each in whole.signals.items() if each[0] in pool.hubs)
        mended = None if hub_signals in self._beyond_mending else self.mended(witness, clock)
        if mended is None:
            self._beyond_mending.add(hub_signals)
            return None
        base = mended.trace.as_patch_on(pool.base.trace)
        if sum(base.shape(base.signals)) > _LONGEST_BASE:
            return None
        pool.add_base_trace(Witness(base, mended.violated))
        undone = {variable: witness.trace.signal(variable) for variable in mended.trace.signals}
        return Witness(Trace(undone, base), witness.violated)
