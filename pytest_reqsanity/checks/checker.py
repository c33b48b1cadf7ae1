"""Runs the checks of one specification, and gives them what they share."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import replace
from functools import cached_property, partial
from typing import Any, TypeAlias, TypeVar

from pytest_reqsanity.cache import keys
from pytest_reqsanity.cache.store import Cache
from pytest_reqsanity.solve.runtime.clock import Clock
from pytest_reqsanity.solve.runtime.errors import UndecidedError
from pytest_reqsanity.solve.runtime.stats import Stats
from pytest_reqsanity.specification.model import Entry, Severity, Specification

from . import registry
from .context import Context
from .known_results import KeptPasses, KnownResults
from .options import Options
from .outcomes import remedy_for, undecided, with_policy
from .remarks import Progress, Say
from .results import Result

#: The part of a check that puts questions to the solvers. It lets UndecidedError pass.
Solving: TypeAlias = Callable[[Context, Clock], Result]
_Shared = TypeVar("_Shared")


class Checker:
    """Runs one specification's checks, and holds what they share.

    Nothing is set up before it is needed, so a check whose result is known costs a look-up.
    """

    def __init__(self, spec: Specification, options: Options, say: Say) -> None:
        self.spec, self.options, self.say = spec, options, say
        self.stats = Stats()
        self.cache = Cache(options.cache_dir)
        self.known = KnownResults(spec, options, self.cache, self.stats)
        self._shared: dict[object, Any] = {}
        #: For what is `shared`, and holds a solver of its own.
        self.cleanups = ExitStack()

    def run(self, name: str, subject: str | None = None, **arguments: object) -> Result:
        """Return a check's result, with the entry's waiver and the severity applied."""
        kind = registry.checks()[name]
        result: Result = kind.function(self, subject, **arguments)
        if kind.metrics:  # The threshold alone decides.
            return result
        waiver = self.spec.entry(subject).waivers.get(name) if kind.entries and subject is not None else None
        return with_policy(result, self.severity(name), waiver, self.say)

    def severity(self, name: str) -> Severity:
        return registry.severity_of(name, self.spec.checks, self.options.checks)

    def solve(self, kind: str, subject: str | None, solving: Solving, seconds: float = 0.0) -> Result:
        """Return the result of `solving` under the time limit, or under `seconds`.

        Without a verdict it is undecided, and says what may help.
        """
        culprits = 0
        try:
            result = solving(self.context, self.clock(seconds))
        except UndecidedError as error:
            result, culprits = undecided(self.context, kind, subject, str(error)), error.culprits
        if result.outcome == "undecided":
            return replace(result, remedy=remedy_for(self.context, result, culprits))
        return result

    def solve_unless_known(self, kind: str, entry: Entry | None, solving: Solving) -> Result:
        """Return what `solve` does for an entry or the whole file, and keep a complete result across runs.

        The result must follow from the formulas alone, and an entry's pass from the oracle's answers.
        """
        subject = entry.id if entry else None

        def solve() -> Result:
            unkept = partial(self.solve, kind, subject, solving)
            kept = self.shared(_kept_passes)
            return kept.reuse_or_check(kind, entry, unkept, self.clock()) if entry else unkept()

        return self._unless_known(keys.result_name(kind, subject), solve)

    def solve_subject_unless_known(
        self, kind: str, subject: str, solving: Solving, *content: object
    ) -> Result:
        """Return what `solve` does for a subject that is no entry, and keep a complete result across runs.

        `content` is all of the subject that matters.
        """
        name = keys.result_name(kind, subject, *content)
        return self._unless_known(name, partial(self.solve, kind, subject, solving))

    def _unless_known(self, name: str, solve: Callable[[], Result]) -> Result:
        result = self.known.get(name)
        if result is None:
            result = solve()
            if result.complete:
                # With more time an undecided part may prove inconsistent, and this check would be skipped.
                self.known.add(name, result, lasts=not self.context.stuck)
        return result

    def shared(self, make: Callable[[Checker], _Shared]) -> _Shared:
        """Return what `make` makes for a check's items to share. It is made once, and lasts until `close`."""
        if make not in self._shared:
            self._shared[make] = make(self)
        made: _Shared = self._shared[make]
        return made

    @cached_property
    def context(self) -> Context:
        return Context(self.spec, self.options, self.cache, self.stats, self.say)

    def clock(self, seconds: float = 0.0) -> Clock:
        """Return a clock that starts now, with the time limit or `seconds`."""
        return Clock(seconds or self.options.timeout, self._show if self.options.progress else None)

    def close(self) -> None:
        """Write the cache and let go of the solver. A later check takes them up again."""
        self._shared.clear()
        self.cleanups.close()
        if context := vars(self).pop("context", None):
            context.close()
        self.known.save()
        self.cache.close()

    def _show(self, status: object, seconds: float) -> None:
        assert self.options.progress is not None
        # Said by itself first, since that is what brings in a remark's wording.
        self.options.progress(self.say(Progress(None if status is None else self.say(status), seconds)))


def _kept_passes(checker: Checker) -> KeptPasses:
    return KeptPasses(checker.context)
