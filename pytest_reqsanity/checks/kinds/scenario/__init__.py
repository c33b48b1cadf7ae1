"""Do the entries allow what must be possible, and reject what must not?"""

from pytest_reqsanity.checks.declaration import CheckKind, FindingKind, deferred

CHECK = CheckKind(
    "scenario",
    marker="checks that a specification allows or rejects one of its scenarios",
    position=54,
    function=deferred(f"{__name__}.check", "run"),
    findings={"ruled-out": FindingKind(), "allowed": FindingKind()},
    subjects=lambda spec: spec.scenarios,
    locate=lambda spec, subject: spec.scenarios[subject].location,
    tags=lambda spec, subject: spec.scenarios[subject].tags,
    problem=deferred(f"{__name__}.problem", "RuledOut"),
)
