"""Does a log of the system keep to the entries?"""

from functools import partial

from pytest_reqsanity.checks.declaration import CheckKind, FindingKind, deferred

_NAME = "recording"
CHECK = CheckKind(
    _NAME,
    marker="checks a recorded run against a specification's entries",
    position=56,
    function=partial(deferred("pytest_reqsanity.checks.runs.judging", "judge_recording"), kind=_NAME),
    findings={"violation": FindingKind()},
    subjects=lambda spec: spec.recordings,
    locate=lambda spec, subject: spec.recordings[subject].location,
    judges_runs=True,
)
