"""Passes that an edit elsewhere in the specification cannot have changed.

A universal entry passes on witnesses alone, each a patch on a base that satisfies every universal
constraint. A constraint that mentions no patched variable holds as it does on the base. So the same patches
still serve while the constraints round their variables, and the bases under those and under the entry, are
the same. Comparing that costs far less than replaying them.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from itertools import islice

from pytest_reqsanity.cache import keys
from pytest_reqsanity.logic.trace import Trace
from pytest_reqsanity.logic.variables import Variable
from pytest_reqsanity.solve.runtime.clock import Clock
from pytest_reqsanity.solve.verdicts import Witness
from pytest_reqsanity.specification.model import Entry

from .context import Context
from .results import Result

#: Older ones are for versions of the specification that are unlikely to come back.
_RECORDS_TRIED = 8


class KeptPasses:
    def __init__(self, context: Context) -> None:
        self._context, self._pool = context, context.oracle.pool
        self._surroundings: dict[tuple[Trace, str], bytes] = {}

    def reuse_or_check(self, kind: str, entry: Entry, check: Callable[[], Result], clock: Clock) -> Result:
        """A pass, if an earlier one still stands; otherwise what the check finds."""
        context = self._context
        # A base that satisfies everything is final, so the digests of surroundings can be kept.
        if not (context.cache.enabled and entry.is_universal and context.has_base):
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
        """`changes` has each base's name, with the variables that were patched on it."""
        digests = []
        for base_name, names in changes:
            base = self._context.oracle.further_bases.find(base_name, clock)
            if base is None or self._pool.violated_on(base) & self._context.universal:
                return None
            digests += [self._around(base, name) for name in names]
            digests += [keys.course(variable, base.signal(variable)) for variable in own]
        return keys.all_surroundings(digests)

    def _around(self, base: Trace, name: str) -> bytes:
        if (base, name) not in self._surroundings:
            digest = b""
            if variable := self._context.spec.variables.get(name):
                entries = [self._context.entries[number] for number in self._pool.mentions.get(variable, ())]
                digest = keys.surroundings(variable, entries, base)
            self._surroundings[base, name] = digest
        return self._surroundings[base, name]
