"""Passes that an edit elsewhere in the specification cannot have changed.

A universal entry passes on witnesses alone, each a patch on a base that satisfies every universal
constraint. A constraint that mentions no patched variable holds as it does on the base. So the same
patches still serve while the constraints round their variables, and the base under those, are the
same. Comparing that costs far less than replaying them.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import cached_property
from itertools import islice

from pytest_reqsanity.cache import keys
from pytest_reqsanity.logic.syntax import postorder
from pytest_reqsanity.logic.variables import Variable
from pytest_reqsanity.solve.verdicts import Witness
from pytest_reqsanity.specification.model import Entry

from .context import Context
from .results import Result

#: Older ones are for versions of the specification that are unlikely to come back.
_RECORDS_TRIED = 8


class KeptPasses:
    def __init__(self, context: Context) -> None:
        self._context, self._pool = context, context.oracle.pool
        self._surroundings: dict[str, bytes] = {}

    def reuse_or_check(self, kind: str, entry: Entry, check: Callable[[], Result]) -> Result:
        """A pass, if an earlier one still stands; otherwise what the check finds."""
        context, base = self._context, self._pool.base
        # A base that satisfies everything is final, so the digests of surroundings can be kept.
        if not (context.cache.enabled and entry.is_universal and context.has_base):
            return check()
        if base.violated & context.universal:
            return check()
        assert entry.expr is not None
        own = {node.value.name for node in postorder(entry.expr) if node.op == "variable"}
        key = keys.kept_pass(self._vocabulary, kind, entry, own)
        for names, digest in islice(context.cache.get_data(key), _RECORDS_TRIED):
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
            context.cache.add_data(key, [names, self._digest(names)])
        return result

    @cached_property
    def _vocabulary(self) -> bytes:
        return keys.vocabulary(self._context.options.engine_name, self._context.spec)

    def _digest(self, names: Iterable[str]) -> str:
        variables = self._context.spec.variables
        for name in names:
            if name not in self._surroundings:
                self._surroundings[name] = self._around(variables[name]) if name in variables else b""
        return keys.all_surroundings([self._surroundings[name] for name in names])

    def _around(self, variable: Variable) -> bytes:
        entries = [self._context.entries[number] for number in self._pool.mentions.get(variable, ())]
        return keys.surroundings(variable, entries, self._pool.base.trace)
