"""Can one system meet the requirements for every input sequence that the assumptions allow?"""

from pytest_reqsanity.checks.declaration import CheckKind, FindingKind, deferred

CHECK = CheckKind(
    "realizability",
    marker="checks that a system can meet a specification for all inputs",
    position=50,
    function=deferred(f"{__name__}.modes", "run"),
    findings={"unrealizable": FindingKind()},
    severity="auto",
    problem=deferred(f"{__name__}.problem", "Unrealizable"),
)
