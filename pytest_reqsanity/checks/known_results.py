"""Results of this run, and of earlier runs on exactly this specification.

Replaying evidence would give the same results with no solver call. This spares an unchanged
specification even that. Any edit to a formula, an id or the order falls back on the evidence.
"""

from __future__ import annotations

import json
from functools import cached_property
from typing import Any

from pytest_reqsanity.cache.store import Cache, cache_key
from pytest_reqsanity.solve.runtime.stats import Stats
from pytest_reqsanity.specification.model import Specification

from .options import Options
from .results import Result, from_plain, to_plain


class KnownResults:
    """Holds results before waivers are applied. A name covers all that the key of the file does not."""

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
            self._cache.add(self._key, json.dumps(self._new, separators=(",", ":")))
            self._new = {}

    @cached_property
    def _stored(self) -> dict[str, Any]:
        return {
            item: row for record in self._cache.get(self._key) for item, row in json.loads(record).items()
        }

    @cached_property
    def _key(self) -> bytes:
        spec, backend = self._spec, self._options.backend
        entries = [
            (each.id, each.group, each.quantifier, each.ltl, each.pattern, each.constraint.digest)
            for each in spec.entries
            if each.is_formalised
        ]
        # The order of an enumeration's values picks those that a play shows.
        types = [(variable.signature, variable.values) for variable in spec.variables.values()]
        settings = self._options.max_findings, backend.name if backend else None
        return cache_key("results", ascii((entries, types, list(spec.definitions.items()), settings)))
