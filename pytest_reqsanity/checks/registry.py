"""The checks that there are: the `CHECK` of each module or package in `kinds`.

Every pytest run comes here for its markers, so neither this nor a declaration may import the engine.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from functools import cache
from importlib import import_module
from pkgutil import iter_modules
from typing import TYPE_CHECKING

from .declaration import CheckKind, FindingKind, Impossibility, MetricKind

if TYPE_CHECKING:
    from pytest_reqsanity.specification.model import Severity


@cache
def checks() -> Mapping[str, CheckKind]:
    """Return the checks by name, in the order in which their items run."""
    package = import_module(".kinds", __package__)
    modules = [import_module(f".{each.name}", package.__name__) for each in iter_modules(package.__path__)]
    declared: list[CheckKind] = [module.CHECK for module in modules]
    return {kind.name: kind for kind in sorted(declared, key=lambda kind: kind.position)}


def severities() -> dict[str, tuple[Severity, ...]]:
    """Return the severities to choose from, for each check that has any."""
    return {name: kind.severities for name, kind in checks().items() if kind.severity}


def default_severities() -> dict[str, Severity]:
    """Return the default severity of each check that has one."""
    return {name: kind.severity for name, kind in checks().items() if kind.severity}


def severity_of(name: str, *settings: Mapping[str, Severity]) -> Severity:
    """Return a check's severity from the first of the settings that gives one, or else its default."""
    for each in settings:
        if severity := each.get(name):
            return severity
    kind = checks().get(name)
    return (kind.severity if kind else None) or "error"


@cache
def metrics() -> Mapping[str, MetricKind]:
    """Return the metrics of all checks, by name."""
    return {name: metric for kind in checks().values() for name, metric in kind.metrics.items()}


def judges_runs(name: str) -> bool:
    """Return whether there is a check of this name, and each of its items judges a run."""
    return name in checks() and checks()[name].judges_runs


def admit_prose(names: Iterable[str]) -> bool:
    """Return whether a source may have no formula at all, if these metrics have a threshold."""
    return any(metrics()[name].admits_prose for name in names)


@cache
def finding_kind(finding_type: str) -> FindingKind:
    """Return what its check declares of a type of finding."""
    declared = (kind.findings.get(finding_type) for kind in checks().values())
    return next(filter(None, declared), FindingKind())


@cache
def finder_of(ruled_out: Impossibility) -> tuple[str, str]:
    """Return the check that finds the sets which rule that out, and the type of those findings."""
    return next(
        (kind.name, finding_type)
        for kind in checks().values()
        for finding_type, declared in kind.findings.items()
        if declared.rules_out == ruled_out
    )
