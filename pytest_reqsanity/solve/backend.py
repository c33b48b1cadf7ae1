"""What another satisfiability engine must provide."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Protocol

from pytest_reqsanity.logic.normal.formula import Formula
from pytest_reqsanity.logic.traces.trace import Trace


class Backend(Protocol):
    """A satisfiability engine that takes the built-in one's place."""

    #: Keeps this engine's cached proofs apart from those of others.
    name: str

    def solve(self, formulas: Sequence[Formula], seconds: float) -> Trace | None:
        """Return a behaviour that satisfies all the formulas, or None if it is proved that there is none.

        Raise UndecidedError otherwise. A trace is checked before it is believed; None is trusted.
        """
