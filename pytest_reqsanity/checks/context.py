"""What the checks of one specification share: its constraints, numbered, and the oracle over them.

`is_possible_with` asks that oracle about a formula that the specification does not have, such as an edit.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import cached_property, partial
from itertools import islice
from typing import TYPE_CHECKING, Any

from pytest_reqsanity.cache.store import Cache
from pytest_reqsanity.logic.normal.formula import TRUE, Formula, all_of
from pytest_reqsanity.logic.traces.evaluate import confirms
from pytest_reqsanity.logic.traces.trace import Trace
from pytest_reqsanity.solve.runtime.clock import Clock
from pytest_reqsanity.solve.runtime.errors import OutOfTimeError, UndecidedError
from pytest_reqsanity.solve.runtime.stats import Stats
from pytest_reqsanity.solve.subsets import members, subset_of
from pytest_reqsanity.solve.verdicts import Answer, Core, Witness
from pytest_reqsanity.specification.model import Entry, Specification

from .lattice import Lattice, Order
from .options import Options
from .remarks import ConsistencyUnknown, Say

if TYPE_CHECKING:
    from pytest_reqsanity.solve.games.oracle import GameOracle

    from .quarantine import Quarantine


class Context:
    """One specification's formalised entries, and the means to ask questions about subsets of them.

    A subset is an integer whose bit n stands for `entries[n]`. A question raises UndecidedError if it has no
    answer before its clock runs out.
    """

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
        self._new_oracle = partial(Oracle, cache=cache, stats=stats, backend=options.backend)
        self.oracle = self._new_oracle([entry.constraint for entry in self.entries])
        self._quarantine: Quarantine | None = None
        self._tried_quarantine = False
        #: It does not change when entries are moved or renamed, except among equal formulas.
        self.simplicity = Order(len(self.entries), partial(_simplicity, self.entries))
        self._consistent: dict[int, bool] = {}
        #: Subsets on whose consistency a check has spent its time.
        self._hopeless: dict[int, UndecidedError] = {}
        self._hard_existentials = 0

    @cached_property
    def games(self) -> GameOracle:
        """The oracle for games, which is imported on first use."""
        from pytest_reqsanity.solve.games.oracle import GameOracle

        return GameOracle(self.cache, self.stats)

    def subset(self, entries: Iterable[Entry]) -> int:
        """Return the subset of the entries that have these entries' ids."""
        return subset_of(self.numbers[entry.id] for entry in entries)

    def ids(self, subset: int) -> tuple[str, ...]:
        """Return the ids of the subset's members, in the specification's order."""
        return tuple(self.entries[number].id for number in members(subset))

    def most_findings(self, of_conflicts: bool = False) -> int:
        """Return how many findings an item may list, or 0 for all."""
        return self.options.most_findings(of_conflicts)

    def recall(self, key: bytes) -> Any:
        """Return the newest data that the cache has under the key, and count it as a hit; or return None."""
        data = next(self.cache.get_data(key), None)
        self.stats.cache_hits += data is not None
        return data

    @property
    def has_base_trace(self) -> bool:
        """Whether it is known of every part of the universal constraints if it is consistent."""
        return self.oracle.first_base.is_final

    @property
    def stuck(self) -> int:
        """The subset of those parts whose consistency is not known."""
        return sum(self.oracle.first_base.stuck)

    def prepare(self, clock: Clock, needed: int = 0) -> None:
        """Give the oracle its base trace. Parts that are not within `needed` get only a short try."""
        if not self.has_base_trace:
            self.oracle.establish_base(self.universal, needed, clock)

    def scope_for(self, entry: Entry, subset: int, clock: Clock) -> int:
        """Return the subset without the undecided entries that the entry's checks need not wait for.

        A part that shares no variable with it is in no consistent set that bears on it. For those in its own
        part, see `quarantine`.
        """
        if self.has_base_trace and not subset & self.existential:
            return subset
        written = entry.lowering.variables  # A trigger may have some that the normal form has lost.
        own = self.oracle.pool.linked_to(written, subset) | subset & self.subset([entry])
        # Each preliminary gets only a share of the time, so that some is left for the check's own questions.
        self.prepare(clock.slice(clock.remaining * 0.6), own)
        subset &= own | ~self.stuck
        if own & self.stuck and (apart := self._set_apart(clock)) and apart.spares(written):
            subset &= ~apart.entries
        for number in members(subset & self.existential & ~own & ~self._hard_existentials):
            goal = self.entries[number].constraint
            try:
                if self.stuck and self.linked_to(goal, self.stuck):
                    raise OutOfTimeError
                self.rules_out(subset & self.universal, goal, clock.slice(clock.remaining / 4))
            except UndecidedError:
                self._hard_existentials |= 1 << number
        return subset & (own | ~self._hard_existentials)

    def _set_apart(self, clock: Clock) -> Quarantine | None:
        """Return the quarantine, or None if none could be made. It is attempted only once."""
        from .quarantine import Quarantine

        if not self._tried_quarantine:
            self._tried_quarantine = True
            with suppress(UndecidedError):
                self._quarantine = Quarantine(
                    self.oracle, self._new_oracle, self.universal, clock.slice(clock.remaining / 2)
                )
        return self._quarantine

    def decide(self, subset: int, goal: Formula, clock: Clock) -> Answer:
        """Return a witness that the subset and the goal can hold together, or a core that they cannot."""
        self.prepare(clock)
        asked = self._quarantine if self._quarantine and self.stuck else self.oracle
        return asked.decide(subset, goal, clock)

    def close(self) -> None:
        """Let go of the solvers' processes. A later question takes them up again."""
        self.oracle.close()
        if self._quarantine:
            self._quarantine.close()

    def is_consistent(self, subset: int, clock: Clock) -> bool:
        """Return whether the subset's universal constraints can hold, also with each existential one."""
        if subset in self._hopeless:
            # Otherwise each of a thousand items would spend its whole time on the same question.
            raise self._as_before(self._hopeless[subset])
        if subset not in self._consistent:
            self.prepare(clock, subset)
            stuck = {part: why for part, why in self.oracle.first_base.stuck.items() if not part & ~subset}
            universal = subset & self.universal & ~sum(stuck)
            goals = [TRUE, *(self.entries[n].constraint for n in members(subset & self.existential))]
            try:
                if not any(self.rules_out(universal, goal, clock) for goal in goals[: 1 if stuck else None]):
                    for why in stuck.values():
                        raise self._as_before(why.error)
                    self._consistent[subset] = True
            except OutOfTimeError as error:
                if not stuck:
                    self._hopeless[subset] = error
                raise
        return self._consistent.setdefault(subset, False)

    def _as_before(self, earlier: UndecidedError) -> UndecidedError:
        """Return the error to raise for a question on which an earlier check got no answer."""
        if not isinstance(earlier, OutOfTimeError):
            return earlier.with_traceback(None)
        error = OutOfTimeError(self.say(ConsistencyUnknown(str(earlier))))
        error.culprits = earlier.culprits
        return error

    def rules_out(self, subset: int, goal: Formula, clock: Clock) -> bool:
        """Return whether no behaviour satisfies both the subset and the goal."""
        return isinstance(self.decide(subset, goal, clock), Core)

    def lattice(self, universe: int, goal: Formula, clock: Clock) -> Lattice:
        """Return the lattice of the subsets of `universe`, each asked whether it rules out the goal."""
        return Lattice(
            partial(self.decide, goal=goal, clock=clock),
            universe,
            partial(self._nearest_first, universe, goal),
            self.simplicity,
        )

    def simplest_first(self, numbers: Iterable[int]) -> list[int]:
        """Return these entries' numbers, with those of the smallest formulas first."""
        return sorted(numbers, key=lambda number: self.simplicity.ranks[number])

    def linked_to(self, goal: Formula, subset: int) -> int:
        """Return the members of the subset that share variables with the goal, directly or through others."""
        return self.oracle.pool.linked_to(goal.variables, subset)

    def independent_parts(self, subset: int) -> Iterator[int]:
        """Yield the parts of the subset, of which no two share a variable."""
        return self.oracle.pool.parts_around(self.simplest_first(members(subset)), subset)

    def _nearest_first(self, universe: int, goal: Formula) -> Iterator[int]:
        """Yield the universe in tiers, by how many shared variables lead from the goal to a member."""
        pool = self.oracle.pool
        yield pool.mentioning(goal.variables) & universe  # With a hub, listing them would take long.
        yield from map(subset_of, islice(pool.layers(goal.variables, universe), 1, None))
        yield universe & ~self.linked_to(goal, universe)


def is_possible_with(context: Context, subset: int, goal: Formula, added: Formula, clock: Clock) -> bool:
    """Return whether the subset, the goal and `added` can hold together.

    A suggestion or a repair asks this of every obligation and trigger. Nearly all are far from what it
    changes, so the behaviour that showed them possible before still does, at most after a repair.
    """
    oracle = context.oracle
    before = oracle.decide(subset, goal, clock)
    if isinstance(before, Core):
        return False
    if confirms(added, before.trace):
        return True
    repair = oracle.decide(subset, added, clock)
    if isinstance(repair, Core):
        return False
    both = oracle.pool.judge_patch(_overlay(before, repair, oracle.pool.base.trace))
    if not both.violated & subset and confirms(added, both.trace) and confirms(goal, both.trace):
        return True
    return not context.rules_out(subset, all_of([goal, added]), clock)


def _overlay(upper: Witness, lower: Witness, base: Trace) -> Trace:
    """Return the base trace with both witnesses' patches. Where both set a variable, `upper` counts."""
    return Trace({**lower.trace.as_patch_on(base).signals, **upper.trace.as_patch_on(base).signals}, base)


def _simplicity(entries: list[Entry], number: int) -> tuple[int, bytes, str]:
    """Return the key that sorts entries by the size of their formulas."""
    entry = entries[number]
    return len(entry.constraint.outline.nodes), entry.constraint.digest, entry.id
