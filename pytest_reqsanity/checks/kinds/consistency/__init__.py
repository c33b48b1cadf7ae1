"""Which constraints cannot hold together?"""

from pytest_reqsanity.checks.declaration import CheckKind, FindingKind, deferred

CHECK = CheckKind(
    "consistency",
    marker="checks that a specification's entries can all hold",
    position=10,
    function=deferred(f"{__name__}.check", "run"),
    findings={"conflict": FindingKind(rules_out="everything")},
    problem=deferred(f"{__name__}.problem", "Conflict"),
)
