"""What the solvers can say. Each kind of reply has a type, and carries its evidence.

The oracle's question about a subset of the pool gets an `Answer`, or raises UndecidedError. One method's
attempt on a few formulas gets a `MethodVerdict`, which may be that this method cannot tell.
"""

from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

from pytest_reqsanity.logic.normal.formula import Formula
from pytest_reqsanity.logic.traces.trace import Trace


class Witness(NamedTuple):
    """A confirmed trace. It satisfies the question's goal and every formula outside `violated`."""

    trace: Trace
    violated: int


class Core(NamedTuple):
    """A subset that is proved to contradict the question's goal. It need not be minimal."""

    subset: int


Answer: TypeAlias = Witness | Core


class Satisfiable(NamedTuple):
    """A method's finding that its formulas can all hold."""

    #: The evaluator has confirmed it.
    trace: Trace


class Unsatisfiable(NamedTuple):
    """A method's proof that its formulas cannot all hold."""

    #: Those of the formulas that the proof used.
    core: Sequence[Formula]


class Unknown:
    """Neither a behaviour nor a proof was found."""


MethodVerdict: TypeAlias = Satisfiable | Unsatisfiable | Unknown
