"""The steps of the check, and its outcome."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace

from pytest_reqsanity.checks.context import Context
from pytest_reqsanity.checks.outcomes import from_listing, skipped_as_inconsistent, undecided
from pytest_reqsanity.checks.results import Finding, Outcome, Result
from pytest_reqsanity.logic.formula import FALSE, TRUE
from pytest_reqsanity.solve.games.oracle import GameOracle
from pytest_reqsanity.solve.runtime.clock import Clock
from pytest_reqsanity.solve.runtime.errors import UndecidedError
from pytest_reqsanity.solve.subsets import members, subset_of
from pytest_reqsanity.specification.model import Severity

from .dependencies import Structure
from .enumeration import Search, Survey
from .explanation import Explainer
from .roles import HOW_TO_DECLARE, Roles, guess_inputs
from .wording import some_of

_NO_GUESSED_INPUTS = (
    f"no variable looks like an input, since each is in the response of some requirement. {HOW_TO_DECLARE}"
)
_PROVES_NOTHING = "The realizability check proves nothing, since the system can falsify an assumption."
#: The rest of the time is for explaining what the search found.
_SEARCH_SHARE = 0.85


def check_realizability(
    context: Context, clock: Clock, roles: Roles, severity: Severity, explains: bool = True
) -> Result:
    """Without `explains`, the findings have their sets and nothing more."""
    if not roles.inputs and severity != "auto":
        return Result("realizability", None, "failed", reason=_no_declared_inputs(context))
    structure, games = Structure(context, roles), context.games
    if _is_inconsistent(structure, clock):
        return skipped_as_inconsistent("realizability", None)
    if not structure.requirements or not roles.inputs:
        cause = _NO_GUESSED_INPUTS if structure.requirements else "no universal requirement has a formula."
        return Result("realizability", None, "skipped", reason=f"Realizability was not checked: {cause}")

    doubtful, warnings = 0, []
    for environment in filter(structure.outputs, structure.environments):
        share = clock.slice(clock.remaining / 4)
        try:
            if games.is_realizable(structure.game_under(environment, [FALSE]), share):
                warning = _breakable(structure, games, environment, share, at_will=True)
                outcome: Outcome = "failed" if severity == "error" else "warned"
                return Result("realizability", None, outcome, reason=_PROVES_NOTHING, warnings=(warning,))
        except UndecidedError:
            doubtful |= environment
        warnings.append(_warning_about(structure, games, environment, clock.slice(clock.remaining / 4)))

    survey = Search(structure, games, doubtful).run(clock.slice(clock.remaining * _SEARCH_SHARE))
    result = _result(structure, games, survey, clock, explains)
    result = replace(result, warnings=tuple(filter(None, warnings)))
    if result.warnings and result.outcome == "passed":
        reason = "The requirements are realizable, but perhaps only by falsifying an assumption."
        return replace(result, outcome="warned", reason=reason)
    return result


def _no_declared_inputs(context: Context) -> str:
    likely = [f"`{name}`" for name in sorted(guess_inputs(context.spec))]
    return (
        "No variable is an input, so there is no environment to check the requirements against. Under "
        "`variables`, give `role: input` to each signal that the system reads but cannot set"
        f"{f' (perhaps {some_of(likely)})' if likely else ''}, or turn this check off."
    )


def _is_inconsistent(structure: Structure, clock: Clock) -> bool:
    """The games need only the assumptions to be consistent, so the whole gets a short look."""
    context, short = structure.context, clock.slice(clock.remaining / 5)
    with suppress(UndecidedError):
        context.prepare(short, essential=False)
        return structure.rules_out(context.universal, TRUE, short)
    return structure.rules_out(structure.assumptions, TRUE, clock)


def _warning_about(structure: Structure, games: GameOracle, environment: int, clock: Clock) -> str:
    try:
        if games.can_break_assumptions(structure.game_under(environment, []), clock):
            return _breakable(structure, games, environment, clock, at_will=False)
    except UndecidedError as error:
        ids = some_of(structure.context.ids(_with_outputs(structure, environment)))
        return f"Outputs appear in {ids}, and it is not known whether the system could falsify that: {error}."
    return ""


def _breakable(structure: Structure, games: GameOracle, environment: int, clock: Clock, at_will: bool) -> str:
    culprits = _with_outputs(structure, environment)
    with suppress(UndecidedError):
        alone = [
            number
            for number in members(culprits)
            if games.can_break_assumptions(structure.game_under(1 << number, []), clock)
        ]
        culprits = subset_of(alone) or culprits
    ids = structure.context.ids(culprits)
    outputs = some_of(sorted(f"`{variable.name}`" for variable in structure.outputs(culprits)))
    effect = (
        "whatever the inputs are. That excuses it from every requirement, so this check proves nothing"
        if at_will
        else "after some inputs. That excuses it from every requirement, so this check can pass for the "
        "wrong reason"
    )
    return (
        f"By setting {outputs}, the system itself can falsify the assumption{'s' * (len(ids) > 1)} "
        f"{some_of(ids)} {effect}. Assume only what the environment controls, and require the rest."
    )


def _with_outputs(structure: Structure, subset: int) -> int:
    return subset_of(number for number in members(subset) if structure.outputs(1 << number))


def _result(structure: Structure, games: GameOracle, survey: Survey, clock: Clock, explains: bool) -> Result:
    listing = survey.listing
    if survey.unsettled and not listing.has_verdict:
        result = undecided("realizability", None, UndecidedError(listing.cut_short))
    else:
        explainer = Explainer(structure, games)
        findings = [
            explainer.finding(subset, clock.slice(clock.remaining / min(len(listing.sets) - position, 3)))
            if explains
            else Finding("unrealizable", structure.context.ids(subset))
            for position, subset in enumerate(listing.sets)
        ]
        result = from_listing(structure.context, "realizability", None, listing, findings)
    return (
        replace(result, reason=f"{result.reason} {_progress(structure, survey)}")
        if survey.unsettled
        else result
    )


def _progress(structure: Structure, survey: Survey) -> str:
    ids, unsettled = structure.context.ids, sum(survey.unsettled)
    settled = structure.requirements & ~unsettled
    parts = some_of([f"({some_of(ids(part))})" for part in survey.unsettled], 4)
    told = f"Not settled: {some_of(ids(unsettled)) if len(survey.unsettled) == 1 else parts}."
    if not settled:
        return told
    verdict = "in no further unrealizable set" if survey.listing.has_verdict else "in no unrealizable set"
    return f"{told} Settled, and proved to be {verdict}: {some_of(ids(settled))}."
