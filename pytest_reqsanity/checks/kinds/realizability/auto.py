"""What `auto` makes of a result. Nobody asked for this check, so it must never fail a run."""

from __future__ import annotations

from dataclasses import replace

from pytest_reqsanity.checks.remarks import Say
from pytest_reqsanity.checks.results import Result

from .remarks import AutoGaveUp, NotChecked, RolesGuessed
from .roles import Roles


def as_auto(result: Result, roles: Roles, seconds: float, say: Say) -> Result:
    """A finding is a warning, and whatever is no verdict is a skip that says so."""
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
