"""The built-in engine's side of the child process: the calls that `BuiltInEngine` makes."""

from __future__ import annotations

import gc
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple

from pytest_reqsanity.logic.formula import Formula
from pytest_reqsanity.logic.trace import Signal, Trace
from pytest_reqsanity.logic.variables import Variable
from pytest_reqsanity.solve.pool import Pool
from pytest_reqsanity.solve.runtime.clock import Clock
from pytest_reqsanity.solve.verdicts import Core, Witness

if TYPE_CHECKING:
    from .portfolio import Portfolio

_portfolio: Portfolio


class Patch(NamedTuple):
    """A witness without its base, which both processes hold."""

    signals: Mapping[Variable, Signal]
    violated: int


def load(formulas: Sequence[Formula]) -> None:
    from .portfolio import Portfolio  # only the child needs the solvers' code

    global _portfolio
    _portfolio = Portfolio(Pool(formulas))
    gc.set_threshold(50_000, 20, 100)  # the collector would keep rescanning the pool


def rebase(signals: Mapping[Variable, Signal], violated: int) -> None:
    _portfolio.rebase(Witness(Trace(signals), violated))


def decide(subset: int, goal: Formula, seconds: float) -> Patch | Core:
    answer = _portfolio.decide(subset, goal, Clock(seconds))
    return answer if isinstance(answer, Core) else Patch(answer.trace.signals, answer.violated)
