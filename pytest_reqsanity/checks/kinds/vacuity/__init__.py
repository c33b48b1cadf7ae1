"""Can an entry's trigger happen, and does each of its atoms matter?"""

from pytest_reqsanity.checks.declaration import CheckKind, FindingKind, deferred

CHECK = CheckKind(
    "vacuity",
    marker="checks that an entry's trigger can happen",
    position=30,
    function=deferred(f"{__name__}.check", "run"),
    findings={
        "dead-trigger": FindingKind(rules_out="trigger", hides=("no-effect",)),
        "no-effect": FindingKind(is_minor=True),
    },
    severity="error",
    entries="rules",
    problem=deferred("pytest_reqsanity.checks.explaining.problem", "DeadTrigger"),
)
