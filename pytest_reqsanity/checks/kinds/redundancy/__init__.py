"""Which other constraints imply an entry?"""

from pytest_reqsanity.checks.declaration import CheckKind, FindingKind, deferred

CHECK = CheckKind(
    "redundancy",
    marker="checks that an entry does not follow from the others",
    position=20,
    function=deferred(f"{__name__}.check", "run"),
    findings={"implied": FindingKind()},
    severity="error",
    entries="all",
    problem=deferred(f"{__name__}.problem", "problem_of"),
)
