"""The built-in engine's side of the child process: the calls that `BuiltInEngine` makes."""

from __future__ import annotations

import gc
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple

from pytest_reqsanity.logic.normal.formula import TRUE, Formula
from pytest_reqsanity.logic.traces.evaluate import confirms
from pytest_reqsanity.logic.traces.signals import Signal
from pytest_reqsanity.logic.traces.trace import Trace
from pytest_reqsanity.logic.variables import Variable
from pytest_reqsanity.solve.pool import Pool
from pytest_reqsanity.solve.runtime.clock import Clock
from pytest_reqsanity.solve.verdicts import Core, Witness

if TYPE_CHECKING:
    from .portfolio import Portfolio

_pool: Pool
_portfolio: Portfolio


class Patch(NamedTuple):
    """A witness without its base trace, which both processes hold under the number `base`."""

    signals: Mapping[Variable, Signal]
    violated: int
    base: int = 0

    @classmethod
    def of(cls, witness: Witness, pool: Pool) -> Patch:
        """Return a witness on one of the pool's base traces in the form that crosses the pipe."""
        return cls(witness.trace.signals, witness.violated, pool.base_number(witness.trace))

    def within(self, pool: Pool) -> Witness:
        """Return the witness that this stands for in the receiver's pool."""
        return Witness(Trace(self.signals, pool.bases[self.base].trace), self.violated)


def load(formulas: Sequence[Formula]) -> None:
    """Start afresh with a pool of these formulas."""
    from .portfolio import Portfolio  # only the child needs the solvers' code

    global _pool, _portfolio
    gc.set_threshold(50_000, 20, 100)  # the collector would keep rescanning the pool
    _pool = Pool(formulas)
    _portfolio = Portfolio(_pool)


def set_base_trace(signals: Mapping[Variable, Signal], violated: int, required: int) -> None:
    """Make this trace the pool's only base trace."""
    _pool.set_base_trace(Witness(Trace(signals), violated), required)


def add_base_traces(bases: Sequence[Patch]) -> None:
    """Add further base traces to the pool, in the parent's order."""
    for base in bases:
        _pool.add_base_trace(base.within(_pool))


def decide(subset: int, goal: Formula, seconds: float) -> tuple[Patch | Core, list[Patch]]:
    """Return the answer for the subset with the goal, and the base traces that were added for it."""
    known = len(_pool.bases)
    answer = _portfolio.decide(subset, goal, Clock(seconds))
    added = [Patch.of(base, _pool) for base in _pool.bases[known:]]
    return answer if isinstance(answer, Core) else Patch.of(answer, _pool), added


def find_behaviour(formula: Formula, seconds: float) -> Mapping[Variable, Signal] | None:
    """Return the signals of a trace of this formula alone, or None if it is proved that there is none.

    The pool and all that its solvers have learnt stay as they are.
    """
    from .portfolio import Portfolio

    if confirms(formula, Trace({})):  # A new pool takes it that this trace breaks everything.
        return {}
    answer = Portfolio(Pool([formula])).decide(1, TRUE, Clock(seconds))
    return None if isinstance(answer, Core) else answer.trace.flattened().signals


def mend(broken: Patch, seconds: float) -> Patch | None:
    """Return a further base trace with the hubs' signals of `broken`, as a patch on the first; or None."""
    mended = _portfolio.mended(broken.within(_pool), Clock(seconds))
    return mended and Patch(mended.trace.as_patch_on(_pool.base.trace).signals, mended.violated)
