"""The steps of the check, and its outcome.

Before it searches for unrealizable sets, it looks for assumptions that the system itself can falsify, and so
escape its requirements. Those put the verdict in doubt.
"""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace

from pytest_reqsanity.checks.context import Context
from pytest_reqsanity.checks.outcomes import from_listing, skipped_as_inconsistent, undecided
from pytest_reqsanity.checks.remarks import Say
from pytest_reqsanity.checks.results import Finding, Outcome, Result
from pytest_reqsanity.logic.normal.formula import FALSE, TRUE
from pytest_reqsanity.solve.runtime.clock import Clock
from pytest_reqsanity.solve.runtime.errors import UndecidedError
from pytest_reqsanity.solve.subsets import members, subset_of
from pytest_reqsanity.specification.model import Severity

from .dependencies import Dependencies, Roles, guess_inputs
from .enumeration import Enumeration, Survey
from .explanation import SetExplainer
from .remarks import (
    AutoGaveUp,
    Falsifiable,
    MaybeFalsifiable,
    NoDeclaredInputs,
    NotChecked,
    RolesGuessed,
    Unsettled,
    VerdictInDoubt,
)

#: The rest of the time is for explaining what the search found.
_SEARCH_SHARE = 0.85
#: With a verdict in hand, `auto` spends no more seconds than these on hard parts.
_AUTO_PATIENCE = 2.0


def check_realizability(
    context: Context, clock: Clock, roles: Roles, severity: Severity, explains: bool
) -> Result:
    """Return the minimal unrealizable sets under these roles, and warnings of falsifiable assumptions.

    Without `explains`, the findings have their sets and nothing more.
    """
    if not roles.inputs and severity != "auto":
        reason = context.say(NoDeclaredInputs(sorted(guess_inputs(context.spec))))
        return Result("realizability", None, "failed", reason=reason)
    dependencies = Dependencies(context, roles)
    if _is_inconsistent(dependencies, clock):
        return skipped_as_inconsistent(context, "realizability", None)
    if not dependencies.requirements or not roles.inputs:
        cause = NotChecked.NO_GUESSED_INPUTS if dependencies.requirements else NotChecked.NO_REQUIREMENTS
        return Result("realizability", None, "skipped", reason=context.say(cause))

    doubtful, warnings = 0, []
    for environment in filter(dependencies.outputs, dependencies.environments):
        share = clock.slice(clock.remaining / 4)
        try:
            if dependencies.games.is_realizable(dependencies.game_under(environment, [FALSE]), share):
                warning = _falsifiable_warning(dependencies, environment, share, at_will=True)
                outcome: Outcome = "failed" if severity == "error" else "warned"
                reason = context.say(VerdictInDoubt(at_will=True))
                return Result("realizability", None, outcome, reason=reason, warnings=(warning,))
        except UndecidedError:
            doubtful |= environment
        warnings.append(_warning_if_falsifiable(dependencies, environment, clock.slice(clock.remaining / 4)))

    patience = _AUTO_PATIENCE if severity == "auto" else clock.remaining
    survey = Enumeration(dependencies, doubtful, patience).run(clock.slice(clock.remaining * _SEARCH_SHARE))
    result = _result(dependencies, survey, clock, explains)
    result = replace(result, warnings=tuple(filter(None, warnings)))
    if result.warnings and result.outcome == "passed":
        reason = context.say(VerdictInDoubt(at_will=False))
        return replace(result, outcome="warned", reason=reason)
    return result


def as_auto(result: Result, roles: Roles, seconds: float, say: Say) -> Result:
    """Return the result as `auto` gives it: a finding warns, and whatever is no verdict is a skip.

    Nobody asked for this check, so it must never fail a run. `seconds` is the time that it was allowed.
    """
    if result.outcome == "undecided":
        reason = say(AutoGaveUp(seconds, result.reason))
        return Result("realizability", None, "skipped", complete=False, reason=reason)
    if result.outcome == "failed":
        return replace(result, outcome="warned")
    if result.outcome == "warned" and roles.are_guessed:
        # The assumption may be sound, and the guess wrong.
        reason = say(NotChecked.DOUBTFUL_GUESS)
        return Result("realizability", None, "skipped", complete=result.complete, reason=reason)
    if result.outcome == "passed" and roles.are_guessed:
        return replace(result, reason=say(RolesGuessed()))
    return result


def _is_inconsistent(dependencies: Dependencies, clock: Clock) -> bool:
    """Return whether the universal constraints conflict; or, if that is hard, whether the assumptions do.

    The games need only the assumptions to be consistent, so the whole gets a short look.
    """
    context, short = dependencies.context, clock.slice(clock.remaining / 5)
    with suppress(UndecidedError):
        return dependencies.rules_out(context.universal, TRUE, short)
    return dependencies.rules_out(dependencies.assumptions, TRUE, clock)


def _result(dependencies: Dependencies, survey: Survey, clock: Clock, explains: bool) -> Result:
    """Return the result of a search, with a finding for each of its sets."""
    listing = survey.listing
    if survey.unsettled and not listing.has_verdict:
        result = undecided(dependencies.context, "realizability", None, listing.cut_short)
    else:
        explainer = SetExplainer(dependencies)
        findings = [
            explainer.finding(subset, clock.slice(clock.remaining / min(len(listing.sets) - position, 3)))
            if explains
            else Finding("unrealizable", dependencies.context.ids(subset))
            for position, subset in enumerate(listing.sets)
        ]
        result = from_listing(dependencies.context, "realizability", None, listing, findings)
    return (
        replace(result, reason=f"{result.reason} {_unsettled(dependencies, survey)}")
        if survey.unsettled
        else result
    )


def _unsettled(dependencies: Dependencies, survey: Survey) -> str:
    """Return the sentence on which requirements may be in sets that are not listed."""
    ids, unsettled = dependencies.context.ids, sum(survey.unsettled)
    parts, settled = [ids(part) for part in survey.unsettled], ids(dependencies.requirements & ~unsettled)
    return dependencies.context.say(Unsettled(ids(unsettled), parts, settled, survey.listing.has_verdict))


def _warning_if_falsifiable(dependencies: Dependencies, environment: int, clock: Clock) -> str:
    """Return a warning if the system can, or perhaps can, break these assumptions; or else nothing."""
    try:
        if dependencies.games.can_break_assumptions(dependencies.game_under(environment, []), clock):
            return _falsifiable_warning(dependencies, environment, clock, at_will=False)
    except UndecidedError as error:
        ids = dependencies.context.ids(_with_outputs(dependencies, environment))
        return dependencies.context.say(MaybeFalsifiable(ids, str(error)))
    return ""


def _falsifiable_warning(dependencies: Dependencies, environment: int, clock: Clock, at_will: bool) -> str:
    """Return the warning that the system can break these assumptions.

    It names those that it can break singly, if there are any, and otherwise all that mention outputs.
    """
    culprits = _with_outputs(dependencies, environment)
    with suppress(UndecidedError):
        alone = [
            number
            for number in members(culprits)
            if dependencies.games.can_break_assumptions(dependencies.game_under(1 << number, []), clock)
        ]
        culprits = subset_of(alone) or culprits
    outputs = [variable.name for variable in dependencies.outputs(culprits)]
    return dependencies.context.say(Falsifiable(dependencies.context.ids(culprits), outputs, at_will))


def _with_outputs(dependencies: Dependencies, subset: int) -> int:
    """Return the members of the subset that mention an output."""
    return subset_of(number for number in members(subset) if dependencies.outputs(1 << number))
