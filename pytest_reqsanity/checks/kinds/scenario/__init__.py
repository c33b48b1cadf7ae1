"""Do the entries allow what must be possible, and reject what must not?"""

from pytest_reqsanity.checks.declaration import CheckKind, deferred

CHECK = CheckKind(
    "scenario",
    marker="checks that a specification allows or rejects one of its scenarios",
    position=54,
    function=deferred(f"{__name__}.check", "run"),
    subjects=lambda spec: spec.scenarios,
    locate=lambda spec, subject: spec.scenarios[subject].location,
    tags=lambda spec, subject: spec.scenarios[subject].tags,
    problem=deferred(f"{__name__}.problem", "RuledOut"),
)
