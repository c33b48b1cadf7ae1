"""The checks of one specification, as the plugin and other programs call them."""

from __future__ import annotations

from collections.abc import Collection
from typing import TYPE_CHECKING, Any

from pytest_reqsanity.checks import registry
from pytest_reqsanity.checks.checker import Checker
from pytest_reqsanity.checks.examples import find_example
from pytest_reqsanity.checks.options import Options
from pytest_reqsanity.checks.results import Result, StepTable
from pytest_reqsanity.report.text.catalogue import say
from pytest_reqsanity.solve.runtime.errors import UndecidedError
from pytest_reqsanity.specification.model import Entry, Severity, Specification

if TYPE_CHECKING:
    from .watching import WatchedRun


class Analysis:
    """Runs checks on a specification, sharing evidence between them.

    Each check is right when run alone, has its own time limit, and has waivers and severities applied.
    None raises for a solver's failure: the outcome is then "undecided". Use it in a `with` block, or
    call `close`, to write the cache.
    """

    def __init__(self, spec: Specification, options: Options | None = None) -> None:
        self.spec = spec
        self.options = options or Options()
        self._checker = Checker(spec, self.options, say)
        self.stats = self._checker.stats

    def __enter__(self) -> Analysis:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        """Write the cache and let go of the solver. A later check takes them up again."""
        self._checker.close()

    @property
    def notes(self) -> tuple[str, ...]:
        """Trouble that changed no answer, such as a damaged cache."""
        return tuple(dict.fromkeys(self._checker.cache.notes))

    def severity(self, kind: str) -> Severity:
        """Return a check's severity: the specification's own, or else that of the options, or the default."""
        return self._checker.severity(kind)

    def check(self, kind: str, subject: Any = None, *, explain: bool = True, **arguments: Any) -> Result:
        """Return the result of any check by its name: `check(NAME, SUBJECT)` for the item `NAME[SUBJECT]`.

        Without `explain`, the findings have no essence, story or repairs until they go through `explained`.
        """
        declared = registry.checks().get(kind)
        if declared is None:
            raise ValueError(f"the check must be one of {', '.join(registry.checks())}, not {kind!r}")
        if declared.entries:
            if not declared.applies_to(self._formalised(subject)):
                raise ValueError(f"{subject} is neither a universal assumption nor a universal requirement")
        elif declared.metrics:
            if subject not in declared.metrics or not 0 <= arguments.get("threshold", 0) <= 100:
                metrics = ", ".join(declared.metrics)
                raise ValueError(f"the metric must be one of {metrics}, and the threshold from 0 to 100")
        elif subject not in declared.subjects(self.spec):
            raise ValueError(f"{kind} has no item for {subject!r}")
        result = self._checker.run(kind, subject, **arguments)
        return self.explained(result) if explain else result

    def explained(self, result: Result, known: Collection[int] = ()) -> Result:
        """Return the result with its findings explained, but for those at the `known` positions."""
        if not (any(finding.ids for finding in result.findings) and registry.checks()[result.kind].problem):
            return result
        from pytest_reqsanity.checks.explaining.explainer import Explainer

        return self._checker.shared(Explainer).explained(result, known)

    def consistency(self) -> Result:
        """Return the result that lists the minimal sets of entries which cannot all hold."""
        return self.check("consistency")

    def redundancy(self, entry_id: str, *, allow_inconsistent: bool = False) -> Result:
        """Return the result that lists the minimal consistent sets of other entries which imply this one.

        On inconsistent constraints it is skipped, unless `allow_inconsistent`.
        """
        return self.check("redundancy", entry_id, allow_inconsistent=allow_inconsistent)

    def vacuity(self, entry_id: str) -> Result:
        """Return the result on whether the entry's trigger can happen, and whether each atom matters."""
        return self.check("vacuity", entry_id)

    def coverage(self, metric: str, threshold: float = 0.0) -> Result:
        """Return a metric's result, which fails under `threshold` per cent.

        For "exercised", the specification's recordings count.
        """
        return self.check("coverage", metric, threshold=threshold)

    def realizability(self) -> Result:
        """Return the result that lists the minimal sets of entries which some inputs defeat.

        With declared inputs and no severity set, calling this asks for a full verdict, not for `auto`.
        """
        return self.check("realizability")

    def changes(self, base: Specification | None) -> Result:
        """Return how the specification differs from an earlier version. With None, all of it is new."""
        return self.check("changes", base=base)

    def scenario(self, scenario_id: str) -> Result:
        """Return the result that tells whether the entries allow, or reject, a scenario as they should."""
        return self.check("scenario", scenario_id)

    def recording(self, name: str) -> Result:
        """Return the result of holding one of `spec.recordings` against each universal entry.

        A file that cannot be read fails, with `errors`.
        """
        return self.check("recording", name)

    def judge(self, run: WatchedRun) -> Result:
        """End the run, and return the result of holding it against each universal entry."""
        from pytest_reqsanity.checks.runs.judging import judge_run  # Only runs need NumPy.

        if run.spec is not self.spec:
            raise ValueError("the run is one of another specification")
        return judge_run(self._checker, "watch", None, run.end().run())

    def example(self, entry_id: str | None = None, *, folded: bool = False) -> StepTable | None:
        """Return a behaviour that satisfies the specification, and in which the given entry applies.

        Return None if there is none, or if none was found in time. `folded` leaves out steps that follow
        evenly.
        """
        entry = None if entry_id is None else self._formalised(entry_id)
        try:
            return find_example(self._checker.context, entry, self._checker.clock(), folded)
        except UndecidedError:
            return None

    def _formalised(self, entry_id: str) -> Entry:
        entry = self.spec.entry(entry_id)
        if not entry.is_formalised:
            raise ValueError(f"{entry_id} has no formula")
        return entry
