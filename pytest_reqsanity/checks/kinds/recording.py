"""Does a log of the system keep to the entries?"""

from pytest_reqsanity.checks.declaration import CheckKind, deferred

CHECK = CheckKind(
    "recording",
    marker="checks a recorded run against a specification's entries",
    position=56,
    function=deferred("pytest_reqsanity.checks.runs.judging", "judge_recording"),
    subjects=lambda spec: spec.recordings,
    locate=lambda spec, subject: spec.recordings[subject].location,
)
