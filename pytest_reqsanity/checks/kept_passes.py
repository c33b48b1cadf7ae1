"""Passes that an edit elsewhere in the specification cannot have changed.

A universal entry passes on witnesses alone, each a patch on a base that satisfies every universal
constraint. A constraint that mentions no patched variable holds as it does on the base. So the same
patches still serve while the constraints round their variables, and the base under those, are the
same. Comparing that costs far less than replaying them.
"""

from __future__ import annotations

import json
from collections.abc import Callable, Iterable
from functools import cached_property

from pytest_reqsanity.cache.records import trace_record
from pytest_reqsanity.cache.store import cache_key
from pytest_reqsanity.logic.syntax import postorder
from pytest_reqsanity.logic.variables import Variable
from pytest_reqsanity.solve.verdicts import Witness
from pytest_reqsanity.specification.model import Entry

from .context import Context
from .results import CheckKind, Result

#: Older ones are for versions of the specification that are unlikely to come back.
_RECORDS_TRIED = 8


class Clearances:
    def __init__(self, context: Context) -> None:
        self._context, self._pool = context, context.oracle.pool
        self._surroundings: dict[str, bytes] = {}

    def unless_cleared(self, kind: CheckKind, entry: Entry, check: Callable[[], Result]) -> Result:
        """A pass, if an earlier one still stands; otherwise what the check finds."""
        context, base = self._context, self._pool.base
        # A base that satisfies everything is final, so the digests of surroundings can be kept.
        if not (context.cache.enabled and entry.is_universal and context.has_base):
            return check()
        if base.violated & context.universal:
            return check()
        assert entry.expr is not None
        own = {node.value.name for node in postorder(entry.expr) if node.op == "variable"}
        described = kind, entry.group, entry.ltl, entry.pattern, sorted(own)
        key = cache_key("clearance", self._vocabulary, entry.constraint.digest, ascii(described))
        for record in context.cache.get(key)[:_RECORDS_TRIED]:
            names, digest = json.loads(record)
            if self._digest(names) == digest:
                context.stats.cache_hits += 1
                return Result(kind, entry.id, "passed")

        with context.oracle.noting_answers() as answers:
            result = check()
        patches = [
            each.trace for each in answers if isinstance(each, Witness) and each.trace.base is base.trace
        ]
        if result.outcome == "passed" and result.complete and len(patches) == len(answers):
            names = sorted(own.union(variable.name for patch in patches for variable in patch.signals))
            context.cache.add(key, json.dumps([names, self._digest(names)]))
        return result

    @cached_property
    def _vocabulary(self) -> bytes:
        backend = self._context.options.backend
        return cache_key(
            ascii(sorted(self._context.spec.definitions.items())), backend.name if backend else ""
        )

    def _digest(self, names: Iterable[str]) -> str:
        variables = self._context.spec.variables
        for name in names:
            if name not in self._surroundings:
                self._surroundings[name] = self._around(variables[name]) if name in variables else b""
        return cache_key(b"|".join([self._surroundings[name] for name in names])).hex()

    def _around(self, variable: Variable) -> bytes:
        entries = [self._context.entries[number] for number in self._pool.mentions.get(variable, ())]
        near = {variable}.union(*(entry.constraint.variables for entry in entries))
        return cache_key(
            ascii(variable.signature),
            trace_record({each: self._pool.base.trace.signal(each) for each in near}),
            *sorted(
                entry.constraint.digest + f"{entry.group} {entry.quantifier}".encode() for entry in entries
            ),
        )
