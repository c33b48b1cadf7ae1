"""A dead trigger, for explaining. A part with no effect only warns, and no time is spent on it."""

from __future__ import annotations

from pytest_reqsanity.checks.explaining.problem import DeadTrigger
from pytest_reqsanity.checks.explaining.questions import Questions
from pytest_reqsanity.checks.results import Finding, Result


def problem_of(questions: Questions, result: Result, finding: Finding) -> DeadTrigger:
    return DeadTrigger(questions, result, finding)
