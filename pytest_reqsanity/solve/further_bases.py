"""The names under which the pool's further bases last across runs.

A stored patch names the base that it was found on. That base is judged again before it is used, and mended
if an edit has broken it, so that one new requirement does not cost every patch on it. A name thus promises
nothing: whatever it leads to satisfies all that is required now.
"""

from __future__ import annotations

from contextlib import suppress

from pytest_reqsanity.cache import keys
from pytest_reqsanity.cache.records import read_trace, trace_record
from pytest_reqsanity.cache.store import Cache
from pytest_reqsanity.logic.traces.trace import Trace

from .engines import Engine
from .pool import Pool
from .runtime.clock import Clock
from .runtime.errors import UndecidedError
from .runtime.stats import Stats
from .verdicts import Witness


class FurtherBases:
    """For as long as the first base stays. That one's name is empty."""

    def __init__(self, pool: Pool, cache: Cache, stats: Stats, engine: Engine) -> None:
        self._pool, self._cache, self._stats, self._engine = pool, cache, stats, engine
        self.first = pool.base
        self._names: dict[Trace, str] = {pool.base.trace: ""}
        self._traces: dict[str, Trace | None] = {"": pool.base.trace}

    def name_under(self, patch: Trace) -> str:
        base = patch.base
        assert base is not None
        if base not in self._names:
            record = trace_record(base.signals)
            name = self._names[base] = keys.base_name(record)
            self._traces[name] = base
            self._cache.add(keys.further_base(name), record)
        return self._names[base]

    def find(self, name: str, clock: Clock) -> Trace | None:
        if name not in self._traces:
            self._traces[name] = None
            if base := self._load(name, clock):
                self._pool.add_base(base)
                self._traces[name], self._names[base.trace] = base.trace, name
        return self._traces[name]

    def _load(self, name: str, clock: Clock) -> Witness | None:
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
