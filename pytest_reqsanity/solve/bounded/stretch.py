"""Long traces from short ones.

Where a behaviour must outlast a long time bound, it mostly just waits. So the bounds are drawn close
together, in their order, and a short lasso is found for that. Then one gap after another gets its length
back, by repeating a step of the lasso.

This is a heuristic of the project's own, and proves nothing. After each gap, the evaluator confirms the
trace on the formulas as they then stand; after the last, those are the real ones.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import pairwise

from pytest_reqsanity.logic import formula as nf
from pytest_reqsanity.logic.evaluate import holds
from pytest_reqsanity.logic.formula import Formula
from pytest_reqsanity.logic.trace import Trace, signal
from pytest_reqsanity.logic.variables import Variable
from pytest_reqsanity.solve.runtime.clock import Clock
from pytest_reqsanity.solve.verdicts import Satisfiable, Unknown

from .lasso import Lasso

#: What is left of a wide gap between two bounds: enough for a few steps to happen in it.
_GAP = 4
_LENGTHS = (8, 16, 32, 64)


def stretch(formulas: Sequence[Formula], clock: Clock) -> Satisfiable | Unknown:
    bounds = sorted({0, *(node.steps for node in nf.postorder(formulas))})
    cuts = {upper: upper - lower - _GAP for lower, upper in pairwise(bounds) if upper - lower > _GAP}
    variables = list({variable: None for formula in formulas for variable in formula.variables})
    relational = any(formula.outline.relational for formula in formulas)
    for length in _LENGTHS if cuts else ():
        found = Lasso(length, range(length), relational, Trace({})).find(
            _cut(formulas, cuts), variables, [], clock
        )
        trace = _restored(found, formulas, cuts, variables, clock) if isinstance(found, Trace) else None
        if trace is not None:
            return Satisfiable(trace)
    return Unknown()


def _cut(formulas: Sequence[Formula], cuts: dict[int, int]) -> list[Formula]:
    """The formulas with `cuts[n]` steps taken from each bound of n or more."""

    def shorten(node: Formula) -> Formula:
        lost = sum(steps for bound, steps in cuts.items() if bound <= node.steps)
        return nf.stepped(node.op, node.args[0], node.steps - lost) if lost else node

    return [nf.rewrite(formula, shorten) for formula in formulas]


def _restored(
    trace: Trace, formulas: Sequence[Formula], cuts: dict[int, int], variables: list[Variable], clock: Clock
) -> Trace | None:
    remaining = dict(cuts)
    for bound in sorted(cuts):
        steps = remaining.pop(bound)
        wanted = _cut(formulas, remaining)
        for candidate in _with_a_wait(trace, variables, steps):
            clock.check()
            if all(holds(formula, candidate) for formula in wanted):
                trace = candidate
                break
        else:
            return None
    return Trace({variable: trace.signal(variable) for variable in variables})


def _with_a_wait(trace: Trace, variables: list[Variable], steps: int) -> Iterator[Trace]:
    """The trace itself, and then with each of its distinct steps repeated."""
    yield trace
    prefix, period = trace.shape(variables)
    columns = {name: [trace.signal(name).at(step) for step in range(prefix + period)] for name in variables}
    rows = list(zip(*columns.values(), strict=True))
    for step in range(len(rows)):
        if step in (0, prefix) or rows[step] != rows[step - 1]:
            start = prefix + steps if step < prefix else prefix
            waits = {name: own[:step] + [own[step]] * steps + own[step:] for name, own in columns.items()}
            yield Trace({name: signal(values, start) for name, values in waits.items()})
