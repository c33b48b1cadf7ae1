"""How hard the checks try, and what they may use."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from pytest_reqsanity.solve.backend import Backend
from pytest_reqsanity.specification.model import Severity

_DEFAULT_CONFLICTS = 100
_DEFAULT_FINDINGS = 5


@dataclass(frozen=True, kw_only=True)
class Options:
    """How hard the checks of an `Analysis` try, and what they may use."""

    #: Seconds for each check.
    timeout: float = 60.0
    #: Sets listed by each check. 0 lists all; None means 100 conflicts and 5 of the rest.
    max_findings: int | None = None
    #: Seconds for explaining all the findings of a specification. 0 leaves them unexplained.
    explain: float = 30.0
    #: Severities for the checks that the specification does not set itself.
    checks: Mapping[str, Severity] = field(default_factory=dict)
    #: Rounds of coverage suggestions. None means 3 if the figure falls short.
    suggest: int | None = None
    #: Further formulas to try as suggestions.
    candidates: Sequence[str] = ()
    #: Where evidence lasts across runs. None keeps none.
    cache_dir: Path | None = None
    #: Decides satisfiability in place of the built-in engine.
    backend: Backend | None = None
    #: Called about once a second during a long check, with a few words on how far it is.
    #: It may be called from another thread.
    progress: Callable[[str], None] | None = None
    #: Which of how many processes this is, that share the cache and the specification's checks.
    worker: tuple[int, int] = (0, 1)

    @property
    def engine_name(self) -> str:
        """The back end's name, which is empty for the built-in engine."""
        return self.backend.name if self.backend else ""

    def most_findings(self, of_conflicts: bool = False) -> int:
        """Return how many sets a check lists, or 0 for all."""
        if self.max_findings is not None:
            return self.max_findings
        return _DEFAULT_CONFLICTS if of_conflicts else _DEFAULT_FINDINGS
