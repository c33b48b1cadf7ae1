"""The checks of one specification, as the plugin and other programs call them."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property, partial

from pytest_reqsanity.cache.store import Cache
from pytest_reqsanity.checks.kinds.consistency.check import check_consistency
from pytest_reqsanity.checks.kinds.realizability import auto
from pytest_reqsanity.checks.kinds.realizability.roles import Roles, declared_or_guessed
from pytest_reqsanity.checks.kinds.redundancy.check import check_redundancy
from pytest_reqsanity.checks.kinds.redundancy.suspects import (
    DeadTriggerSurvey,
    entries_at_fault,
    with_suspects,
)
from pytest_reqsanity.checks.kinds.vacuity.check import check_vacuity
from pytest_reqsanity.solve.native.spot import spot_is_installed
from pytest_reqsanity.solve.runtime.clock import Clock
from pytest_reqsanity.solve.runtime.errors import UndecidedError
from pytest_reqsanity.solve.runtime.stats import Stats
from pytest_reqsanity.specification.model import DEFAULT_CHECKS, METRICS, Entry, Severity, Specification

from .context import Context
from .examples import find_example
from .kept_passes import Clearances
from .known_results import KnownResults
from .options import Options
from .outcomes import skipped_as_inconsistent, undecided, with_policy
from .results import CheckKind, Finding, Result, StepTable

_Check = Callable[[Context, Clock], Result]


class Analysis:
    """Runs checks on a specification, sharing evidence between them.

    Each check is right when run alone, has its own time limit, and has waivers and severities applied.
    None raises for a solver's failure: the outcome is then "undecided". Use it in a `with` block, or
    call `close`, to write the cache.
    """

    def __init__(self, spec: Specification, options: Options | None = None) -> None:
        self.spec = spec
        self.options = options or Options()
        self.stats = Stats()
        self._cache = Cache(self.options.cache_dir)
        self._known = KnownResults(spec, self.options, self._cache, self.stats)

    def __enter__(self) -> Analysis:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        """Writes the cache and lets go of the solver. A later check takes them up again."""
        for name in ("_clearances", "_survey"):
            vars(self).pop(name, None)
        context = vars(self).pop("_context", None)
        if context is not None:
            context.oracle.close()
        self._known.save()
        self._cache.close()

    @property
    def notes(self) -> tuple[str, ...]:
        """Trouble that changed no answer, such as a damaged cache."""
        return tuple(dict.fromkeys(self._cache.notes))

    def severity(self, kind: str) -> Severity:
        return (
            self.spec.checks.get(kind) or self.options.checks.get(kind) or DEFAULT_CHECKS.get(kind, "error")
        )

    def consistency(self) -> Result:
        return self._run_unless_known("consistency", None, check_consistency)

    def redundancy(self, entry_id: str, *, allow_inconsistent: bool = False) -> Result:
        """Skipped on inconsistent constraints, unless `allow_inconsistent`. Listed sets are consistent."""
        entry = self._formalised(entry_id)
        check = partial(check_redundancy, entry=entry, allow_inconsistent=allow_inconsistent)
        if allow_inconsistent:
            result = self._run("redundancy", entry_id, check)
            result = with_policy(result, self.severity("redundancy"), entry.waivers.get("redundancy"))
        else:
            result = self._run_unless_known("redundancy", entry, check)
        if result.outcome != "waived" and any(
            each.ids and not each.kills_trigger for each in result.findings
        ):
            return with_suspects(result, *self._suspects())
        return result

    def vacuity(self, entry_id: str) -> Result:
        entry = self._formalised(entry_id)
        if not entry.is_universal or entry.group == "forbidden":
            raise ValueError(f"{entry_id} is neither a universal assumption nor a universal requirement")
        return self._run_unless_known("vacuity", entry, partial(check_vacuity, entry=entry))

    def coverage(self, metric: str, threshold: float = 0.0) -> Result:
        """`metric` is "signals", "paths" or "formalised". It fails under `threshold` per cent."""
        from pytest_reqsanity.checks.kinds.coverage import check_coverage, check_formalised

        if metric not in METRICS or not 0 <= threshold <= 100:
            raise ValueError(
                f"the metric must be one of {', '.join(METRICS)}, and the threshold from 0 to 100"
            )
        if metric == "formalised":
            return check_formalised(self.spec, threshold, self.options.most_findings(of_conflicts=True))
        return self._run(
            "coverage", metric, lambda context, clock: check_coverage(context, metric, threshold, clock)
        )

    def realizability(self) -> Result:
        """With declared inputs and no severity set, calling this asks for a full verdict, not for `auto`."""
        is_set = "realizability" in self.spec.checks or "realizability" in self.options.checks
        is_asked_for = bool(self.spec.inputs) and not is_set
        return self._realizability("off" if is_asked_for else self.severity("realizability"), explains=True)

    def example(self, entry_id: str | None = None) -> StepTable | None:
        """A behaviour that satisfies the specification, and in which the given entry applies.

        None if there is none, or if none was found in time.
        """
        entry = None if entry_id is None else self._formalised(entry_id)
        try:
            return find_example(self._context, entry, self._clock())
        except UndecidedError:
            return None

    @cached_property
    def _context(self) -> Context:
        return Context(self.spec, self.options, self._cache, self.stats)

    @cached_property
    def _clearances(self) -> Clearances:
        return Clearances(self._context)

    @cached_property
    def _survey(self) -> DeadTriggerSurvey:
        return DeadTriggerSurvey(self._context)

    def _clock(self, seconds: float = 0.0) -> Clock:
        return Clock(seconds or self.options.timeout, self.options.progress)

    def _formalised(self, entry_id: str) -> Entry:
        entry = self.spec.entry(entry_id)
        if not entry.is_formalised:
            raise ValueError(f"{entry_id} has no formula")
        return entry

    def _run_unless_known(self, kind: CheckKind, entry: Entry | None, check: _Check) -> Result:
        subject, waiver = (entry.id, entry.waivers.get(kind)) if entry else (None, None)
        name = f"{kind} {subject}"
        result = self._known.get(name)
        if result is None:
            run = partial(self._run, kind, subject, check)
            result = self._clearances.unless_cleared(kind, entry, run) if entry else run()
            if result.complete:
                self._known.add(name, result)
        return with_policy(result, self.severity(kind), waiver)

    def _run(self, kind: CheckKind, subject: str | None, check: _Check, seconds: float = 0.0) -> Result:
        try:
            result = check(self._context, self._clock(seconds))
        except UndecidedError as error:
            result = undecided(kind, subject, error)
        if result.outcome == "undecided":
            from .undecided import remedy_for

            return replace(result, remedy=remedy_for(self._context, result))
        return result

    def _realizability(self, severity: Severity, explains: bool) -> Result:
        is_auto = severity == "auto"
        seconds = min(self.options.timeout, auto.SECONDS) if is_auto else self.options.timeout
        question = ascii(("realizability", severity, seconds, sorted(self.spec.inputs), spot_is_installed()))
        names = [question] if explains else [question, f"{question} sets"]
        if result := next(filter(None, map(self._known.get, names)), None):
            return result

        from pytest_reqsanity.checks.kinds.realizability.check import check_realizability

        roles = declared_or_guessed(self.spec) if is_auto else Roles(self.spec.inputs)
        check = partial(check_realizability, roles=roles, severity=severity, explains=explains)
        moment = Clock(min(seconds / 2, 1.0))
        result = self._run("realizability", None, check, seconds)
        if is_auto:
            # What was slow is kept even without a verdict. What fails at once is tried again.
            lasts = result.complete or moment.remaining <= 0
            result = auto.as_auto(result, roles, seconds)
        else:
            # A doubt or a missing play may be for lack of time.
            lasts = result.complete and not result.warnings and not (explains and result.findings)
            result = with_policy(result, severity)
        self._known.add(names[-1] if result.findings else question, result, lasts=lasts)
        return result

    def _suspects(self) -> tuple[set[str], bool]:
        """The entries that other findings put in doubt, and whether all of those are known."""
        findings, is_complete = list(self._conflicts), True
        if self.severity("vacuity") != "off":
            survey = self._known.get("dead triggers") or self._dead_triggers()
            is_complete = survey.complete
            findings += [
                each for each in survey.findings if "vacuity" not in self.spec.entry(each.part).waivers
            ]
        if (severity := self.severity("realizability")) != "off":
            findings += self._realizability(severity, explains=False).findings
        return entries_at_fault(findings), is_complete

    @cached_property
    def _conflicts(self) -> tuple[Finding, ...]:
        return self.consistency().findings

    def _dead_triggers(self) -> Result:
        def survey(context: Context, clock: Clock) -> Result:
            if not context.is_consistent(context.universal, clock):
                return skipped_as_inconsistent("vacuity", None)
            return self._survey.run(clock)

        result = self._run("vacuity", None, survey)
        if result.complete:
            self._known.add("dead triggers", result)
        return result
