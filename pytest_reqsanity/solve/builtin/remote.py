"""The built-in engine's side of the child process: the calls that `BuiltInEngine` makes."""

from __future__ import annotations

import gc
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from pytest_reqsanity.logic.formula import Formula
from pytest_reqsanity.logic.trace import Signal, Trace
from pytest_reqsanity.logic.variables import Variable
from pytest_reqsanity.solve.pool import Core, Pool, Witness
from pytest_reqsanity.solve.runtime.clock import Clock

if TYPE_CHECKING:
    from .portfolio import Search

_search: Search


def load(formulas: Sequence[Formula]) -> None:
    from .portfolio import Search  # only the child needs the solvers' code

    global _search
    _search = Search(Pool(formulas))
    gc.set_threshold(50_000, 20, 100)  # the collector would keep rescanning the pool


def rebase(signals: Mapping[Variable, Signal], violated: int) -> None:
    _search.rebase(Witness(Trace(signals), violated))


def decide(subset: int, goal: Formula, seconds: float) -> tuple[Mapping[Variable, Signal] | None, int]:
    """A patch on the base and what it violates; or None and a core."""
    answer = _search.decide(subset, goal, Clock(seconds))
    return (None, answer.subset) if isinstance(answer, Core) else (answer.trace.signals, answer.violated)
