"""What did a pull request give up, and what does it newly assume?"""

from pytest_reqsanity.checks.declaration import CheckKind, FindingKind, deferred

CHECK = CheckKind(
    "changes",
    marker="checks that a specification still guarantees what it did at --reqsanity-base",
    position=60,
    function=deferred(f"{__name__}.check", "run"),
    findings={"lost": FindingKind(), "assumed": FindingKind()},
    severity="warn",
    needs_base=True,
)
