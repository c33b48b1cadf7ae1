"""The numbered formulas that questions choose from, and the traces that answers are patches on.

A base trace always comes with the formulas that it violates. A formula's truth depends only on its own
variables, so judging a patch means evaluating just the formulas that mention a patched one.

That is cheap unless the patch changes a hub, such as a global mode. So there are several base traces, in
which the hubs have different signals. Each further one is a patch on the first, and satisfies all that is
`required`.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

from pytest_reqsanity.logic.normal.formula import Formula
from pytest_reqsanity.logic.traces.evaluate import confirms
from pytest_reqsanity.logic.traces.signals import Signal
from pytest_reqsanity.logic.traces.trace import Trace
from pytest_reqsanity.logic.variables import Variable

from .subsets import subset_of
from .verdicts import Witness

#: A variable that more formulas than this mention is a hub, such as a global mode.
HUB_DEGREE = 48


class Pool:
    """A fixed list of formulas, indexed by their variables, and the base traces that are known for it.

    `base` is the first of `bases`. Each of them is a witness whose `violated` has every formula that it
    breaks.
    """

    def __init__(self, formulas: Sequence[Formula]) -> None:
        self.formulas = formulas
        self.mentions: dict[Variable, list[int]] = {}
        for index, formula in enumerate(formulas):
            for variable in formula.variables:
                self.mentions.setdefault(variable, []).append(index)
        self._mentioning: dict[Variable, int] = {}
        self.by_name = {variable.name: variable for variable in self.mentions}
        self.hubs = {variable for variable, users in self.mentions.items() if len(users) > HUB_DEGREE}
        #: The subset of the formulas that mention hubs and nothing else.
        self.on_hubs_alone = subset_of(
            index
            for hub in self.hubs
            for index in self.mentions[hub]
            if self.hubs.issuperset(formulas[index].variables)
        )
        self.set_base_trace(Witness(Trace({}), (1 << len(formulas)) - 1), 0)  # nothing is claimed of it yet

    def set_base_trace(self, base: Witness, wanted: int) -> None:
        """Start afresh from one base trace. Further ones must satisfy as much of `wanted` as it does.

        The rules of the hubs alone are excepted, since many questions leave one of those out.
        """
        self.base = Witness(base.trace.flattened(), base.violated)
        self.required = wanted & ~base.violated & ~self.on_hubs_alone
        self.bases = [self.base]
        self._numbers: dict[Trace | None, int] = {self.base.trace: 0}
        self._after_hub_change: dict[tuple[Trace, frozenset[tuple[Variable, Signal]]], int] = {}

    def add_base_trace(self, base: Witness) -> None:
        """Add a further base trace, which must be a patch on the first and satisfy all that is required."""
        assert base.trace.base is self.base.trace
        assert not base.violated & self.required
        self._numbers[base.trace] = len(self.bases)
        self.bases.append(base)

    def base_number(self, patch: Trace) -> int:
        """Return the number of the base trace that the patch rests on."""
        return self._numbers[patch.base]

    def violated_on(self, base: Trace) -> int:
        """Return the subset that one of the base traces breaks."""
        return self.bases[self._numbers[base]].violated

    def judge(self, trace: Trace) -> Witness:
        """Return the trace with the formulas that it breaks, by evaluating every one."""
        return Witness(trace, self._judged(trace, range(len(self.formulas)), 0))

    def judge_patch(self, patch: Trace, base: Witness | None = None) -> Witness:
        """Return the patch with the formulas that it breaks, by evaluating those that it can affect.

        Give its `base`, unless that is one of the pool's.
        """
        base = base or self.bases[self._numbers[patch.base]]
        affected: set[int] = set()
        hubs: dict[Variable, Signal] = {}
        for variable, signal in patch.signals.items():
            if variable in self.hubs:
                hubs[variable] = signal
            else:
                affected.update(self.mentions.get(variable, ()))
        violated = self._violated_by(hubs, base) if hubs else base.violated
        return Witness(patch, self._judged(patch, affected, violated))

    def _violated_by(self, hubs: dict[Variable, Signal], base: Witness) -> int:
        """Return the subset that is broken once the hubs have these signals on `base`."""
        # Hubs have few different signals, and each touches many formulas.
        key = base.trace, frozenset(hubs.items())
        if key not in self._after_hub_change:
            affected = {index for variable in hubs for index in self.mentions[variable]}
            self._after_hub_change[key] = self._judged(Trace(hubs, base.trace), affected, base.violated)
        return self._after_hub_change[key]

    def _judged(self, trace: Trace, indices: Iterable[int], violated: int) -> int:
        """Return `violated`, corrected by evaluating the formulas with these numbers on the trace."""
        for index in indices:
            if not confirms(self.formulas[index], trace):
                violated |= 1 << index
            elif violated and violated >> index & 1:
                violated ^= 1 << index
        return violated

    def mentioning(self, variables: Iterable[Variable]) -> int:
        """Return the subset of the formulas that mention any of the variables."""
        subset = 0
        for variable in variables:
            if variable not in self._mentioning:
                self._mentioning[variable] = subset_of(self.mentions.get(variable, ()))
            subset |= self._mentioning[variable]
        return subset

    def linked_to(self, variables: Iterable[Variable], subset: int) -> int:
        """Return the part of the subset that mentions these variables, directly or through other members."""
        return subset_of(index for layer in self.layers(variables, subset) for index in layer)

    def parts_around(self, indices: Iterable[int], subset: int) -> Iterator[int]:
        """Yield the subset's connected parts that have these members, in their order.

        No two parts share a variable.
        """
        remaining = subset
        for index in indices:
            if remaining >> index & 1:
                part = self.linked_to(self.formulas[index].variables, subset) | 1 << index
                remaining &= ~part
                yield part

    def layers(self, variables: Iterable[Variable], subset: int) -> Iterator[list[int]]:
        """Yield the subset's formulas that mention these variables, then their neighbours, and so on."""
        frontier = list(variables)
        seen_variables, seen = set(frontier), set[int]()
        # Invariant: `frontier` has the variables that the last layer was the first to mention.
        while frontier:
            reached = {index for name in frontier for index in self.mentions.get(name, ())} - seen
            seen |= reached
            layer = [index for index in reached if subset >> index & 1]
            yield layer
            frontier = list(
                {name for index in layer for name in self.formulas[index].variables} - seen_variables
            )
            seen_variables.update(frontier)
