"""`realizability: auto`: the check that nobody asked for, which must never be in the way."""

from __future__ import annotations

from dataclasses import replace

from pytest_reqsanity.checks.results import Result

from .roles import HOW_TO_DECLARE, Roles

#: The most that it may take.
SECONDS = 10.0


def as_auto(result: Result, roles: Roles, seconds: float) -> Result:
    """A finding is a warning, and whatever is no verdict is a skip that says so."""
    declare = f" {HOW_TO_DECLARE}" if roles.are_guessed else ""
    if result.outcome == "undecided":
        cause = result.reason.removeprefix("There is no verdict: ")
        reason = f"Realizability has no verdict under `auto`, which allows it {seconds:g} s: {cause}"
        return Result("realizability", None, "skipped", complete=False, reason=reason)
    if result.outcome == "failed":
        return replace(result, outcome="warned")
    if result.outcome == "warned" and roles.are_guessed:
        # The assumption may be sound, and the guess wrong.
        reason = (
            "Realizability was not checked: with the roles that were guessed, the system might "
            f"falsify an assumption, since a requirement has one of its variables in a response.{declare}"
        )
        return Result("realizability", None, "skipped", complete=result.complete, reason=reason)
    if result.outcome == "passed" and roles.are_guessed:
        return replace(result, reason=f"The roles were guessed.{declare}")
    return result
