"""The two ways to run the check: for a full verdict, or as `auto`, which must never be in the way."""

from __future__ import annotations

from functools import partial

from pytest_reqsanity.cache import keys
from pytest_reqsanity.checks.checker import Checker
from pytest_reqsanity.checks.results import Result
from pytest_reqsanity.solve.native.spot import spot_is_installed
from pytest_reqsanity.solve.runtime.clock import Clock

#: The most that `auto` may take.
_AUTO_SECONDS = 10.0


def run(checker: Checker, subject: None, sets_only: bool = False) -> Result:
    """Return the check's result, in the mode that its severity selects.

    `sets_only` is for another check, which needs no explanations and does not ask for a full verdict.
    """
    spec, options = checker.spec, checker.options
    is_set = "realizability" in spec.checks or "realizability" in options.checks
    # A program that calls this on declared inputs means it. "off" is a full verdict with no severity.
    severity = "off" if spec.inputs and not (is_set or sets_only) else checker.severity("realizability")
    is_auto = severity == "auto"
    seconds = min(options.timeout, _AUTO_SECONDS) if is_auto else options.timeout
    settings = severity, seconds, sorted(spec.inputs), spot_is_installed()
    whole = keys.result_name("realizability", None, *settings)
    unexplained = keys.result_name("realizability", "sets", *settings)
    if result := checker.known.get(whole) or (checker.known.get(unexplained) if sets_only else None):
        return result

    # An unchanged run never gets here.
    from .check import as_auto, check_realizability
    from .dependencies import Roles, declared_or_guessed

    roles = declared_or_guessed(spec) if is_auto else Roles(spec.inputs)
    solving = partial(check_realizability, roles=roles, severity=severity, explains=not sets_only)
    moment = Clock(min(seconds / 2, 1.0))
    result = checker.solve("realizability", None, solving, seconds)
    if is_auto:
        # What was slow is kept even without a verdict. What fails at once is tried again.
        lasts = result.complete or moment.remaining <= 0
        result = as_auto(result, roles, seconds, checker.say)
    else:
        # A doubt or a missing play may be for lack of time.
        lasts = result.complete and not result.warnings and (sets_only or not result.findings)
    checker.known.add(unexplained if sets_only and result.findings else whole, result, lasts=lasts)
    return result
