"""What do the requirements leave unsaid?"""

from pytest_reqsanity.checks.declaration import CheckKind, deferred

CHECK = CheckKind(
    "coverage",
    marker="checks a specification's coverage against its threshold",
    position=40,
    function=deferred(f"{__name__}.check", "run"),
    metrics=("paths", "signals", "formalised", "exercised"),
)
