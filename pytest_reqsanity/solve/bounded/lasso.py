"""The search for a behaviour of a fixed length that ends in a loop. Finding none proves nothing.

This closes an `Unrolling` into a loop, as in Biere et al., "Linear Encodings of Bounded LTL Model
Checking". Exactly one of the allowed steps starts the loop, and an eventuality that is put off past the end
must come true inside it. A past operator's literal must be right on every turn of the loop, so a behaviour
whose past settles late needs a longer lasso, and no false one is found.

Each formula and each pin hangs on a literal of its own, which is only ever assumed. So one solver serves many
questions, and its cores tell what was in the way. The solver also chooses the base trace that pins refer to.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from typing import NamedTuple

from pytest_reqsanity.logic.normal.formula import Formula
from pytest_reqsanity.logic.traces.signals import Signal, signal
from pytest_reqsanity.logic.traces.trace import Trace
from pytest_reqsanity.logic.variables import Variable
from pytest_reqsanity.solve.native.sat import NO, minimised
from pytest_reqsanity.solve.runtime.clock import Clock

from .unrolling import Unrolling


class Obstacle(NamedTuple):
    """Why no lasso of this shape exists."""

    formulas: list[Formula]
    pinned: list[Variable]


class Lasso(Unrolling):
    """One incremental solver for lassos of one shape, which takes in formulas as questions need them."""

    def __init__(self, length: int, starts: Sequence[int], recurrent: bool, bases: Sequence[Trace]) -> None:
        """Encode a loop that begins at exactly one of `starts`, and the choice among the base traces."""
        super().__init__(length, recurrent)
        #: Each base trace, and the literal that chooses it.
        self._bases = dict(zip(bases, self.solver.fresh_row(len(bases)), strict=True))
        self.solver.add(list(self._bases.values()))
        self._pins: dict[Variable, int] = {}
        #: For each step at which the loop may start, the literal that says that it does.
        self._starts = dict(zip(starts, self.solver.fresh_row(len(starts)), strict=True))
        #: For each step, the literal that says that it lies in the loop.
        self._recurs: list[int] = []
        recurs = NO
        for step in range(length):
            if step in self._starts:
                earlier, here, recurs = recurs, self._starts[step], self.solver.fresh()
                for clause in (
                    [-recurs, earlier, here],
                    [-earlier, recurs],
                    [-here, recurs],
                    [-here, -earlier],
                ):
                    self.solver.add(clause)
            self._recurs.append(recurs)
        self.solver.add([recurs])

    def find(
        self,
        formulas: Iterable[Formula],
        free: Collection[Variable],
        pinned: Collection[Variable],
        clock: Clock,
        unfit: Iterable[Trace] = (),
    ) -> Trace | Obstacle:
        """Return a patch of the `free` variables that satisfies the formulas, or else what is in its way.

        The `pinned` variables follow the patch's base trace, which is none of the `unfit` ones.
        """
        # Nearly all were encoded for an earlier question, and this is the search's inner loop.
        selectors = {self._selectors.get(each) or self.selector(each, clock): each for each in formulas}
        pins = {self._pins.get(variable) or self._pin(variable): variable for variable in pinned}
        if self.solve([*(-self._bases[base] for base in unfit), *selectors, *pins], [*free, *pinned], clock):
            return self._read(free)
        core = self.solver.core()
        return Obstacle([selectors[n] for n in core if n in selectors], [pins[n] for n in core if n in pins])

    def shrink(self, formulas: Iterable[Formula], clock: Clock) -> list[Formula]:
        """Return fewer formulas of an obstacle that still have no lasso of this shape."""
        selectors = {self.selector(formula, clock): formula for formula in formulas}
        return [selectors[literal] for literal in minimised(self.solver, list(selectors), clock)]

    def _pin(self, variable: Variable) -> int:
        """Return a new literal, which makes the variable follow the chosen base trace."""
        choosers: dict[Signal, list[int]] = {}
        for base, chosen in self._bases.items():
            choosers.setdefault(base.signal(variable), []).append(chosen)
        if len(choosers) == 1:
            pin = self._following(variable, *choosers)
        else:
            pin = self.solver.fresh()
            for target, choices in choosers.items():
                follows = self._following(variable, target)
                for chosen in choices:
                    self.solver.add([-pin, -chosen, follows])
        self._pins[variable] = pin
        return pin

    def _following(self, variable: Variable, target: Signal) -> int:
        """Return a literal that makes the variable follow this signal. It is false if the lasso cannot."""
        follows = self.solver.fresh()
        if target.drift or target.start + target.period > self.length:
            self.solver.add([-follows])
            return follows
        self.columns.pin(variable, target, follows)
        if target.start or target.period > 1:
            for start, chosen in self._starts.items():
                if start < target.start or (self.length - start) % target.period:
                    self.solver.add([-follows, -chosen])
        return follows

    def _read(self, variables: Iterable[Variable]) -> Trace:
        """Return the last model as a patch on its base trace, of those of the variables that differ."""
        start = self.solver.values(self._recurs).index(True)
        base = list(self._bases)[self.solver.values(list(self._bases.values())).index(True)]
        patch: dict[Variable, Signal] = {}
        for variable in variables:
            old = base.signal(variable)
            new = self._signal(variable, old, start)
            if new is not old:
                patch[variable] = new
        return Trace(patch, base)

    def _signal(self, variable: Variable, preferred: Signal, start: int) -> Signal:
        """Return the variable's signal in the last model, whose loop begins at `start`."""
        return signal(self.columns.read(variable, preferred), start)

    def _later(self) -> list[int]:
        return []

    def _after_end(self, condition: Callable[[int], int]) -> int:
        literal = self.solver.fresh()
        for start, chosen in self._starts.items():
            self.solver.add([-literal, -chosen, condition(start)])
        return literal

    def _in_the_loop(self, row: list[int]) -> int:
        seen = NO
        for literal, recurs in zip(row, self._recurs, strict=True):
            if recurs != NO:
                earlier, seen = seen, self.solver.fresh()
                self.solver.add([-seen, recurs])
                self.solver.add([-seen, literal, earlier])
        return seen

    def _revisits(self, lookback: int) -> Iterator[tuple[int, int, int]]:
        end = self.length + lookback
        for start, chosen in self._starts.items():
            # Between these two stretches, each turn of the loop sees what the one before it saw.
            early_end = min(self.length + 2 * (self.length - start), end)
            for time in (*range(self.length, early_end), *range(max(early_end, lookback), end)):
                yield chosen, start, time
