"""What the checks of one specification share: its constraints, numbered, and the oracle over them."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

from pytest_reqsanity.cache.store import Cache
from pytest_reqsanity.logic.formula import TRUE, Formula
from pytest_reqsanity.solve.runtime.clock import Clock
from pytest_reqsanity.solve.runtime.errors import OUT_OF_TIME, OutOfTimeError, UndecidedError
from pytest_reqsanity.solve.runtime.stats import Stats
from pytest_reqsanity.solve.subsets import members, subset_of
from pytest_reqsanity.solve.verdicts import Core
from pytest_reqsanity.specification.model import Entry, Specification

from .lattice import Lattice
from .options import Options
from .remarks import ConsistencyUnknown, Say

if TYPE_CHECKING:
    from pytest_reqsanity.solve.games.oracle import GameOracle


class Context:
    def __init__(self, spec: Specification, options: Options, cache: Cache, stats: Stats, say: Say) -> None:
        # A run whose results are all known makes no context, and need not import the solvers.
        from pytest_reqsanity.solve.oracle import Oracle

        self.spec, self.options, self.cache, self.stats, self.say = spec, options, cache, stats, say
        #: The formalised entries. Bit n of a subset stands for the constraint of entry n.
        self.entries = [entry for entry in spec.entries if entry.is_formalised]
        self.numbers = {entry.id: number for number, entry in enumerate(self.entries)}
        self.universal = self.subset(entry for entry in self.entries if entry.is_universal)
        self.existential = self.subset(entry for entry in self.entries if not entry.is_universal)
        self.assumptions = self.subset(entry for entry in self.entries if entry.group == "assumptions")
        self.oracle = Oracle([entry.constraint for entry in self.entries], cache, stats, options.backend)
        self.has_base = self._tried_base = False
        self._consistent: dict[int, bool] = {}
        self._hopeless: set[int] = set()

    @cached_property
    def games(self) -> GameOracle:
        from pytest_reqsanity.solve.games.oracle import GameOracle

        return GameOracle(self.cache, self.stats)

    def subset(self, entries: Iterable[Entry]) -> int:
        return subset_of(self.numbers[entry.id] for entry in entries)

    def ids(self, subset: int) -> tuple[str, ...]:
        return tuple(self.entries[number].id for number in members(subset))

    def most_findings(self, of_conflicts: bool = False) -> int:
        return self.options.most_findings(of_conflicts)

    def recall(self, key: bytes) -> Any:
        """The newest data that the cache has under the key, counted as a hit; or None."""
        data = next(self.cache.get_data(key), None)
        self.stats.cache_hits += data is not None
        return data

    def prepare(self, clock: Clock, essential: bool = True) -> None:
        """Gives the oracle its base trace. A check of a part need not wait for that of the whole."""
        if self.has_base or (self._tried_base and not essential):
            return
        self._tried_base = True
        with suppress(*() if essential else (UndecidedError,)):
            self.oracle.establish_base(
                self.universal, clock if essential else clock.slice(clock.remaining / 2)
            )
            self.has_base = True

    def is_consistent(self, subset: int, clock: Clock) -> bool:
        """Whether the subset's universal constraints can hold, also with each of its existential ones."""
        if subset in self._hopeless:
            # Otherwise each of a thousand items would spend its whole time on the same question.
            raise OutOfTimeError(self.say(ConsistencyUnknown(OUT_OF_TIME)))
        if subset not in self._consistent:
            universal = subset & self.universal
            goals = [
                TRUE,
                *(self.entries[number].constraint for number in members(subset & self.existential)),
            ]
            try:
                self.prepare(clock, essential=universal == self.universal)
                self._consistent[subset] = not any(self.rules_out(universal, goal, clock) for goal in goals)
            except OutOfTimeError:
                self._hopeless.add(subset)
                raise
        return self._consistent[subset]

    def rules_out(self, subset: int, goal: Formula, clock: Clock) -> bool:
        self.prepare(clock, essential=False)
        return isinstance(self.oracle.decide(subset, goal, clock), Core)

    def lattice(self, universe: int, goal: Formula, clock: Clock) -> Lattice:
        """The subsets of `universe`, each asked whether it rules out the goal."""
        self.prepare(clock, essential=False)
        return Lattice(
            partial(self.oracle.decide, goal=goal, clock=clock),
            universe,
            partial(self._nearest_first, universe, goal),
        )

    def simplest_first(self, numbers: Iterable[int]) -> list[int]:
        """An order that does not change when entries are moved or renamed, except among equal formulas."""
        return sorted(numbers, key=lambda number: self._simplicity[number])

    def linked_to(self, goal: Formula, subset: int) -> int:
        """The part of the subset that shares variables with the goal, directly or through other members."""
        return subset_of(
            number for layer in self.oracle.pool.layers(goal.variables, subset) for number in layer
        )

    def independent_parts(self, subset: int) -> Iterator[int]:
        """The subset, split into parts that share no variable."""
        remaining = subset
        for number in self.simplest_first(members(subset)):
            if remaining >> number & 1:
                part = self.linked_to(self.entries[number].constraint, subset) | 1 << number
                remaining &= ~part
                yield part

    @cached_property
    def _simplicity(self) -> dict[int, int]:
        formulas = self.oracle.pool.formulas
        keys = [
            (len(f.outline.nodes), f.digest, entry.id)
            for f, entry in zip(formulas, self.entries, strict=True)
        ]
        return {number: rank for rank, number in enumerate(sorted(range(len(keys)), key=keys.__getitem__))}

    def _nearest_first(self, universe: int, goal: Formula) -> Iterator[int]:
        for layer in self.oracle.pool.layers(goal.variables, universe):
            yield from self.simplest_first(layer)
        yield from self.simplest_first(members(universe & ~self.linked_to(goal, universe)))
