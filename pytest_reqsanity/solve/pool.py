"""The numbered formulas that questions choose from, and the trace that answers are patches on.

The base always comes with the formulas that it violates. A formula's truth depends only on its own
variables, so judging a patch means evaluating just the formulas that mention a patched one.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

from pytest_reqsanity.logic.evaluate import TraceTooLongError, holds
from pytest_reqsanity.logic.formula import Formula
from pytest_reqsanity.logic.trace import Signal, Trace
from pytest_reqsanity.logic.variables import Variable

from .verdicts import Witness

#: A variable that more formulas than this mention is a hub, such as a global mode.
HUB_DEGREE = 48


def confirms(formula: Formula, trace: Trace) -> bool:
    try:
        return holds(formula, trace)
    except TraceTooLongError:
        return False


class Pool:
    def __init__(self, formulas: Sequence[Formula]) -> None:
        self.formulas = formulas
        self.mentions: dict[Variable, list[int]] = {}
        for index, formula in enumerate(formulas):
            for variable in formula.variables:
                self.mentions.setdefault(variable, []).append(index)
        #: Until `rebase`, nothing is claimed of the base.
        self.base = Witness(Trace({}), (1 << len(formulas)) - 1)
        self._after_hub_change: dict[frozenset[tuple[Variable, Signal]], int] = {}

    def is_hub(self, variable: Variable) -> bool:
        return len(self.mentions.get(variable, ())) > HUB_DEGREE

    def rebase(self, base: Witness) -> None:
        self.base = Witness(base.trace.flattened(), base.violated)
        self._after_hub_change.clear()

    def judge(self, trace: Trace) -> Witness:
        """Evaluates every formula on a trace."""
        return Witness(trace, self._judged(trace, range(len(self.formulas)), 0))

    def judge_patch(self, patch: Trace) -> Witness:
        """Evaluates the formulas that a patch on the base can affect."""
        affected: set[int] = set()
        hubs: dict[Variable, Signal] = {}
        for variable, signal in patch.signals.items():
            if self.is_hub(variable):
                hubs[variable] = signal
            else:
                affected.update(self.mentions.get(variable, ()))
        violated = self._violated_by(hubs) if hubs else self.base.violated
        return Witness(patch, self._judged(patch, affected, violated))

    def _violated_by(self, hubs: dict[Variable, Signal]) -> int:
        # Hubs take few different courses, and each touches many formulas.
        key = frozenset(hubs.items())
        if key not in self._after_hub_change:
            affected = {index for variable in hubs for index in self.mentions[variable]}
            self._after_hub_change[key] = self._judged(
                Trace(hubs, self.base.trace), affected, self.base.violated
            )
        return self._after_hub_change[key]

    def _judged(self, trace: Trace, indices: Iterable[int], violated: int) -> int:
        for index in indices:
            if not confirms(self.formulas[index], trace):
                violated |= 1 << index
            elif violated and violated >> index & 1:
                violated ^= 1 << index
        return violated

    def layers(self, variables: Iterable[Variable], subset: int) -> Iterator[list[int]]:
        """The subset's formulas that share a variable with these, then their neighbours, and so on."""
        frontier = list(variables)
        seen_variables, seen = set(frontier), set[int]()
        while frontier:
            reached = {index for name in frontier for index in self.mentions.get(name, ())} - seen
            seen |= reached
            layer = [index for index in reached if subset >> index & 1]
            yield layer
            frontier = list(
                {name for index in layer for name in self.formulas[index].variables} - seen_variables
            )
            seen_variables.update(frontier)
