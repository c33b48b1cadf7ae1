"""Results that need not be worked out again.

Replaying evidence would give the same results with no solver call. `KnownResults` spares an unchanged
specification even that. After an edit to a formula, an id or the order, `KeptPasses` still spares the entries
that passed and lie far from the edit. All else falls back on the evidence.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from itertools import islice
from typing import Any

from pytest_reqsanity.cache import keys
from pytest_reqsanity.cache.store import Cache
from pytest_reqsanity.logic.traces.trace import Trace
from pytest_reqsanity.logic.variables import Variable
from pytest_reqsanity.solve.runtime.clock import Clock
from pytest_reqsanity.solve.runtime.stats import Stats
from pytest_reqsanity.solve.verdicts import Witness
from pytest_reqsanity.specification.model import Entry, Specification

from .context import Context
from .options import Options
from .results import Result, from_plain, to_plain

#: Of an entry's kept passes. Older ones are for versions that are unlikely to come back.
_RECORDS_TRIED = 8


class KnownResults:
    """The results of this run, and of earlier runs on exactly this specification.

    Each is under a `keys.result_name`, and is as it was before waivers are applied.
    """

    def __init__(self, spec: Specification, options: Options, cache: Cache, stats: Stats) -> None:
        self._spec, self._options, self._cache, self._stats = spec, options, cache, stats
        self._new: dict[str, Any] = {}
        self._of_this_run: dict[str, Result] = {}

    def get(self, name: str) -> Result | None:
        """Return the result of this name, from this run or from the cache; or None."""
        if name not in self._of_this_run and name in self._stored:
            self._stats.cache_hits += 1
            self._of_this_run[name] = from_plain(self._stored[name])
        return self._of_this_run.get(name)

    def add(self, name: str, result: Result, lasts: bool = True) -> None:
        """Keep a result: for later runs too if it `lasts`, and otherwise for this one only."""
        self._of_this_run[name] = result
        if lasts and self._cache.enabled:
            self._new[name] = to_plain(result)

    def save(self) -> None:
        """Write to the cache the lasting results that were added since the last save."""
        if self._new:
            self._cache.add_data(self._key, self._new)
            self._new = {}

    @cached_property
    def _stored(self) -> dict[str, Any]:
        return {item: row for record in self._cache.get_data(self._key) for item, row in record.items()}

    @cached_property
    def _key(self) -> bytes:
        return keys.results(self._options.engine_name, self._spec, self._options.max_findings)


class KeptPasses:
    """The passes that an edit elsewhere in the specification cannot have changed.

    A universal entry passes on witnesses alone, each a patch on a base trace that satisfies every universal
    constraint. A constraint that mentions no patched variable holds as it does on the base trace. So the same
    patches still serve while the constraints round their variables, and the base traces under those and under
    the entry, are the same. Comparing that costs far less than replaying them.
    """

    def __init__(self, context: Context) -> None:
        self._context, self._pool = context, context.oracle.pool
        self._surroundings: dict[tuple[Trace, str], bytes] = {}

    def reuse_or_check(self, kind: str, entry: Entry, check: Callable[[], Result], clock: Clock) -> Result:
        """Return a pass if an earlier one still stands; otherwise run `check`, and keep its pass."""
        context = self._context
        # A base trace that satisfies everything is final, so the digests of surroundings can be kept.
        if not (context.cache.enabled and entry.is_universal and context.has_base_trace):
            return check()
        if self._pool.base.violated & context.universal:
            return check()
        own = entry.lowering.variables
        key = keys.kept_pass(self._vocabulary, kind, entry, [variable.name for variable in own])
        for changes, digest in islice(context.cache.get_data(key), _RECORDS_TRIED):
            if self._digest(own, changes, clock) == digest:
                context.stats.cache_hits += 1
                return Result(kind, entry.id, "passed")

        with context.oracle.noting_answers() as answers:
            result = check()
        patches = [each.trace for each in answers if isinstance(each, Witness)]
        if result.outcome == "passed" and result.complete and len(patches) == len(answers):
            changed: dict[str, set[str]] = {}
            for patch in patches:
                names = changed.setdefault(context.oracle.further_bases.name_under(patch), set())
                names.update(variable.name for variable in patch.signals)
            changes = [(base_name, sorted(names)) for base_name, names in changed.items()]
            if digest := self._digest(own, changes, clock):
                context.cache.add_data(key, [changes, digest])
        return result

    @cached_property
    def _vocabulary(self) -> bytes:
        return keys.vocabulary(self._context.options.engine_name, self._context.spec)

    def _digest(
        self, own: Sequence[Variable], changes: Iterable[tuple[str, list[str]]], clock: Clock
    ) -> str | None:
        """Return a digest of all that a pass rests on, or None if one of its base traces no longer serves.

        `own` are the entry's variables. `changes` has each base trace's name, with the variables that were
        patched on it.
        """
        digests = []
        for base_name, names in changes:
            base = self._context.oracle.further_bases.find(base_name, clock)
            if base is None or self._pool.violated_on(base) & self._context.universal:
                return None
            digests += [self._around(base, name) for name in names]
            digests += [keys.signal_digest(variable, base.signal(variable)) for variable in own]
        return keys.all_surroundings(digests)

    def _around(self, base: Trace, name: str) -> bytes:
        """Return a digest of the constraints that mention the variable, and of the base trace under them."""
        if (base, name) not in self._surroundings:
            digest = b""
            if variable := self._context.spec.variables.get(name):
                entries = [self._context.entries[number] for number in self._pool.mentions.get(variable, ())]
                digest = keys.surroundings(variable, entries, base)
            self._surroundings[base, name] = digest
        return self._surroundings[base, name]
