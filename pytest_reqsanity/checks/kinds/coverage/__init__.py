"""What do the requirements leave unsaid?"""

from pytest_reqsanity.checks.declaration import CheckKind, FindingKind, MetricKind, deferred

CHECK = CheckKind(
    "coverage",
    marker="checks a specification's coverage against its threshold",
    position=40,
    function=deferred(f"{__name__}.check", "run"),
    findings={"uncovered": FindingKind()},
    metrics={
        "paths": MetricKind(),
        "signals": MetricKind(may_not_fall=True),
        "formalised": MetricKind(admits_prose=True),
        "exercised": MetricKind(over_runs=deferred(f"{__name__}.exercise", "measure_exercise")),
    },
)
