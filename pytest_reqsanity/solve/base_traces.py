"""Finding the pool's first base trace, and keeping the further ones across runs.

The first satisfies all the constraints, or as many as can hold together. Parts that share no variable are
settled apart, and each has its share of the time. So one that the engine cannot handle leaves the others with
a base trace, and is known by name. Within a part, the formulas with previous values come last: they are then
a small patch on a trace of the rest.

A part is settled once the base trace satisfies it, but for members of cores that were proved.
"""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

from pytest_reqsanity.cache import keys
from pytest_reqsanity.cache.records import read_trace, trace_record
from pytest_reqsanity.cache.store import Cache
from pytest_reqsanity.logic.traces.trace import Trace

from .engines import Engine
from .pool import Pool
from .runtime.clock import Clock
from .runtime.errors import OutOfTimeError, UndecidedError
from .runtime.stats import Stats
from .subsets import members, subset_of
from .verdicts import Answer, Witness

#: A base trace is filed under this many of its formulas, so that it is found after some are edited.
_ANCHORS = 4


class StuckPart(NamedTuple):
    """Why a part is not settled."""

    error: UndecidedError
    #: A check that needs the part tries again if it has more seconds than these.
    enough_seconds: float


class FirstBaseTrace:
    """The search for the pool's first base trace, which goes on across checks while some part is stuck."""

    def __init__(
        self, pool: Pool, cache: Cache, stats: Stats, engine_name: str, ask: Callable[[int, Clock], Answer]
    ) -> None:
        """Prepare the search. `ask` tells whether a subset is consistent."""
        self._pool, self._cache, self._stats = pool, cache, stats
        self._engine_name, self._ask = engine_name, ask
        self._wanted = 0
        self._is_started = self._has_conflict = False
        #: The parts that are not settled.
        self.stuck: dict[int, StuckPart] = {}

    @property
    def is_final(self) -> bool:
        """Whether every part is settled, so that the base trace will not change again."""
        return self._is_started and not self.stuck

    def establish(self, wanted: int, needed: int, clock: Clock) -> None:
        """Give the pool a base trace, stored or new, that satisfies as much of `wanted` as it can.

        Parts that lie within `needed` may use up the time; others get little. A later call only retries those
        of the needed parts that are stuck. `wanted` must be the same at each call.
        """
        if self._is_started:
            retried = [
                part
                for part, why in self.stuck.items()
                if clock.remaining > why.enough_seconds and not part & ~needed
            ]
            self._settle(retried, needed, clock)
            return
        self._wanted = wanted
        digests = sorted({self._pool.formulas[index].digest for index in members(wanted)})
        exact = keys.base(self._engine_name, digests)
        anchors = [keys.base_near(self._engine_name, digest) for digest in digests[:_ANCHORS]]
        if not self._adopt(exact):
            with self._cache.one_at_a_time(exact, clock.slice(clock.remaining / 2).is_running):
                if not self._adopt(exact):
                    self._adopt_best([record for key in anchors for record in self._cache.get(key)[:2]])
                    self._settle(self._broken_parts(clock), needed, clock)
                    record = trace_record(
                        {name: self._pool.base.trace.signal(name) for name in self._pool.mentions}
                    )
                    for key in anchors if self.stuck else (exact, *anchors):
                        self._cache.add(key, record)
        self._is_started = True

    def _adopt(self, key: bytes) -> bool:
        """Make the trace that is stored under `key` the base trace, and return whether there was one."""
        records = self._cache.get(key)
        signals = read_trace(records[0], self._pool.by_name.get) if records else None
        if signals is not None:
            self._stats.cache_hits += 1
            self._pool.set_base_trace(self._pool.judge(Trace(signals)), self._wanted)
        return signals is not None

    def _adopt_best(self, records: list[str]) -> None:
        """Start from the one of these stored traces that fits best, or else from the resting trace."""
        pool, wanted, best = self._pool, self._wanted, None
        for record in dict.fromkeys(records):
            witness = pool.judge(Trace(read_trace(record, pool.by_name.get) or {}))
            if best is None or (witness.violated & wanted).bit_count() < (best.violated & wanted).bit_count():
                best = witness
            if not best.violated & wanted:
                break
        pool.set_base_trace(best or pool.judge(Trace({})), wanted)

    def _broken_parts(self, clock: Clock) -> list[int]:
        """Return the parts of which the base trace breaks some formula.

        Where there are several, one question about all their plain formulas comes first, and mostly leaves
        none.
        """
        pool = self._pool
        parts = list(pool.parts_around(members(pool.base.violated & self._wanted), self._wanted))
        if len(parts) > 1:
            with suppress(UndecidedError):
                self._satisfy(self._plain(sum(parts)), clock.slice(clock.remaining / 8))
        return [part for part in parts if part & pool.base.violated]

    def _settle(self, parts: list[int], needed: int, clock: Clock) -> None:
        """Try to settle the parts, sharing the time among them.

        Each has a short try first, so that a hard one cannot use up the time of those after it.
        """
        offered = clock.remaining
        if len(parts) > 1 or (parts and parts[0] & ~needed):
            short = clock.slice(clock.remaining / 3)
            for position, part in enumerate(parts):
                self._try(part, short.slice(short.remaining / min(len(parts) - position, 4)), offered=0)
            parts = [part for part in parts if part in self.stuck and not part & ~needed]
        if self._has_conflict or parts != [self._wanted]:  # the check has more to do
            clock = clock.slice(clock.remaining * (0.25 if self._has_conflict else 0.8))
        for position, part in enumerate(parts):
            self._try(part, clock.slice(clock.remaining / (len(parts) - position)), offered)

    def _try(self, part: int, clock: Clock, offered: float) -> None:
        """Settle one part, its plain formulas first, or else record it as stuck.

        If its time runs out, it is retried only with a quarter more than the `offered` seconds.
        """
        try:
            plain = self._plain(part)
            if plain == part or self._satisfy(plain, clock):
                self._satisfy(part, clock)
            self.stuck.pop(part, None)
        except UndecidedError as error:
            self.stuck[part] = StuckPart(error, 1.25 * offered if isinstance(error, OutOfTimeError) else 0)

    def _plain(self, subset: int) -> int:
        """Return the subset's formulas that compare no number with a previous value."""
        return subset_of(n for n in members(subset) if not self._pool.formulas[n].outline.recurrent)

    def _satisfy(self, subset: int, clock: Clock) -> bool:
        """Make the base trace satisfy the subset, and return whether the subset is consistent.

        If it is not, the base trace comes to satisfy as much as there is time for.
        """
        pool, is_consistent = self._pool, True
        # Invariant: `subset` has lost only members of proved cores. The base trace breaks some member of each
        # core, so each round drops one, and the loop ends.
        while pool.base.violated & subset:
            try:
                answer = self._ask(subset, clock)
            except UndecidedError:
                if is_consistent:
                    raise
                break
            if isinstance(answer, Witness):
                pool.set_base_trace(answer, self._wanted)
                break
            subset &= ~(answer.subset & pool.base.violated)
            if is_consistent:  # there is a verdict now, and most of the time belongs to explaining it
                is_consistent, self._has_conflict, clock = False, True, clock.slice(clock.remaining / 4)
        return is_consistent


class FurtherBaseTraces:
    """The names under which the pool's further base traces last across runs.

    A stored patch names the base trace that it was found on. That is judged again before it is used, and
    mended if an edit has broken it, so that one new requirement does not cost every patch on it. A name thus
    promises nothing: whatever it leads to satisfies all that is required now.

    An instance serves for as long as the `first` base trace stays. That one's name is empty.
    """

    def __init__(self, pool: Pool, cache: Cache, stats: Stats, engine: Engine) -> None:
        self._pool, self._cache, self._stats, self._engine = pool, cache, stats, engine
        self.first = pool.base
        self._names: dict[Trace, str] = {pool.base.trace: ""}
        self._traces: dict[str, Trace | None] = {"": pool.base.trace}

    def name_under(self, patch: Trace) -> str:
        """Return the name of the base trace that the patch rests on, storing that trace if it is new."""
        base = patch.base
        assert base is not None
        if base not in self._names:
            record = trace_record(base.signals)
            name = self._names[base] = keys.base_name(record)
            self._traces[name] = base
            self._cache.add(keys.further_base(name), record)
        return self._names[base]

    def find(self, name: str, clock: Clock) -> Trace | None:
        """Return the base trace of this name, adding it to the pool if it is new; or None if it is lost."""
        if name not in self._traces:
            self._traces[name] = None
            if base := self._load(name, clock):
                self._pool.add_base_trace(base)
                self._traces[name], self._names[base.trace] = base.trace, name
        return self._traces[name]

    def _load(self, name: str, clock: Clock) -> Witness | None:
        """Return the stored trace of this name, judged and if need be mended; or None."""
        pool, key = self._pool, keys.further_base(name)
        records = self._cache.get(key)
        signals = read_trace(records[0], pool.by_name.get) if records else None
        if signals is None:
            return None
        stored = pool.judge_patch(Trace(signals, pool.base.trace))
        if not stored.violated & pool.required:
            return stored
        self._stats.solver_calls += 1
        with suppress(UndecidedError):
            if mended := self._engine.mend(stored, clock.slice(clock.remaining / 4)):
                self._cache.add(key, trace_record(mended.trace.signals))
                return mended
        return None
