"""Results of this run, and of earlier runs on exactly this specification.

Replaying evidence would give the same results with no solver call. This spares an unchanged
specification even that. Any edit to a formula, an id or the order falls back on the evidence.
"""

from __future__ import annotations

from functools import cached_property
from typing import Any

from pytest_reqsanity.cache import keys
from pytest_reqsanity.cache.store import Cache
from pytest_reqsanity.solve.runtime.stats import Stats
from pytest_reqsanity.specification.model import Specification

from .options import Options
from .results import Result, from_plain, to_plain


class KnownResults:
    """Holds results before waivers are applied. Each is under a `keys.result_name`."""

    def __init__(self, spec: Specification, options: Options, cache: Cache, stats: Stats) -> None:
        self._spec, self._options, self._cache, self._stats = spec, options, cache, stats
        self._new: dict[str, Any] = {}
        self._of_this_run: dict[str, Result] = {}

    def get(self, name: str) -> Result | None:
        if name not in self._of_this_run and name in self._stored:
            self._stats.cache_hits += 1
            self._of_this_run[name] = from_plain(self._stored[name])
        return self._of_this_run.get(name)

    def add(self, name: str, result: Result, lasts: bool = True) -> None:
        """A result that does not last is kept for this run only."""
        self._of_this_run[name] = result
        if lasts and self._cache.enabled:
            self._new[name] = to_plain(result)

    def save(self) -> None:
        if self._new:
            self._cache.add_data(self._key, self._new)
            self._new = {}

    @cached_property
    def _stored(self) -> dict[str, Any]:
        return {item: row for record in self._cache.get_data(self._key) for item, row in record.items()}

    @cached_property
    def _key(self) -> bytes:
        return keys.results(self._options.engine_name, self._spec, self._options.max_findings)
