"""Finding the trace that satisfies all the constraints, or as many as can hold together.

Parts that share no variable are settled apart, and each has its share of the time. So one that the engine
cannot handle leaves the others with a base, and is known by name. Within a part, what counts comes last: it
is then a small patch on a trace of the rest.

A part is settled once the base satisfies it, but for members of cores that were proved.
"""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

from pytest_reqsanity.cache import keys
from pytest_reqsanity.cache.records import read_trace, trace_record
from pytest_reqsanity.cache.store import Cache
from pytest_reqsanity.logic.traces.trace import Trace

from .pool import Pool
from .runtime.clock import Clock
from .runtime.errors import OutOfTimeError, UndecidedError
from .runtime.stats import Stats
from .subsets import members, subset_of
from .verdicts import Answer, Witness

#: A base is filed under this many of its formulas, so that it is found after some are edited.
_ANCHORS = 4


class Stuck(NamedTuple):
    error: UndecidedError
    #: A check that needs the part tries again if it has more seconds than these.
    enough_seconds: float


class FirstBase:
    def __init__(
        self, pool: Pool, cache: Cache, stats: Stats, engine_name: str, ask: Callable[[int, Clock], Answer]
    ) -> None:
        """`ask` tells whether a subset is consistent."""
        self._pool, self._cache, self._stats = pool, cache, stats
        self._engine_name, self._ask = engine_name, ask
        self._wanted = 0
        self._is_started = self._has_conflict = False
        #: The parts that are not settled.
        self.stuck: dict[int, Stuck] = {}

    @property
    def is_final(self) -> bool:
        return self._is_started and not self.stuck

    def establish(self, wanted: int, needed: int, clock: Clock) -> None:
        """Parts that lie within `needed` may use up the time; others get little. `wanted` never changes."""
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
        records = self._cache.get(key)
        signals = read_trace(records[0], self._pool.by_name.get) if records else None
        if signals is not None:
            self._stats.cache_hits += 1
            self._pool.rebase(self._pool.judge(Trace(signals)), self._wanted)
        return signals is not None

    def _adopt_best(self, records: list[str]) -> None:
        """Of the bases of similar specifications, or else the resting trace, takes what fits best."""
        pool, wanted, best = self._pool, self._wanted, None
        for record in dict.fromkeys(records):
            witness = pool.judge(Trace(read_trace(record, pool.by_name.get) or {}))
            if best is None or (witness.violated & wanted).bit_count() < (best.violated & wanted).bit_count():
                best = witness
            if not best.violated & wanted:
                break
        pool.rebase(best or pool.judge(Trace({})), wanted)

    def _broken_parts(self, clock: Clock) -> list[int]:
        """Where there are several, one question about all the plain ones mostly leaves none."""
        pool = self._pool
        parts = list(pool.parts_around(members(pool.base.violated & self._wanted), self._wanted))
        if len(parts) > 1:
            with suppress(UndecidedError):
                self._satisfy(self._plain(sum(parts)), clock.slice(clock.remaining / 8))
        return [part for part in parts if part & pool.base.violated]

    def _settle(self, parts: list[int], needed: int, clock: Clock) -> None:
        """Each has a short try first, so that a hard one cannot use up the time of those after it."""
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
        try:
            plain = self._plain(part)
            if plain == part or self._satisfy(plain, clock):
                self._satisfy(part, clock)
            self.stuck.pop(part, None)
        except UndecidedError as error:
            self.stuck[part] = Stuck(error, 1.25 * offered if isinstance(error, OutOfTimeError) else 0)

    def _plain(self, subset: int) -> int:
        return subset_of(n for n in members(subset) if not self._pool.formulas[n].outline.recurrent)

    def _satisfy(self, subset: int, clock: Clock) -> bool:
        """Whether it is consistent. If not, the base comes to satisfy as much as there is time for."""
        pool, is_consistent = self._pool, True
        while pool.base.violated & subset:
            try:
                answer = self._ask(subset, clock)
            except UndecidedError:
                if is_consistent:
                    raise
                break
            if isinstance(answer, Witness):
                pool.rebase(answer, self._wanted)
                break
            subset &= ~(answer.subset & pool.base.violated)
            if is_consistent:  # there is a verdict now, and most of the time belongs to explaining it
                is_consistent, self._has_conflict, clock = False, True, clock.slice(clock.remaining / 4)
        return is_consistent
