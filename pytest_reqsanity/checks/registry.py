"""The checks that there are: the `CHECK` of each module or package in `kinds`.

Every pytest run comes here for its markers, so neither this nor a declaration may import the engine.
"""

from __future__ import annotations

from collections.abc import Mapping
from functools import cache
from importlib import import_module
from pkgutil import iter_modules
from typing import TYPE_CHECKING

from .declaration import CheckKind

if TYPE_CHECKING:
    from pytest_reqsanity.specification.model import Severity


@cache
def checks() -> Mapping[str, CheckKind]:
    """By name, in the order in which their items run."""
    package = import_module(".kinds", __package__)
    modules = [import_module(f".{each.name}", package.__name__) for each in iter_modules(package.__path__)]
    declared: list[CheckKind] = [module.CHECK for module in modules]
    return {kind.name: kind for kind in sorted(declared, key=lambda kind: kind.position)}


def severities() -> dict[str, tuple[Severity, ...]]:
    """The choices, for each check that has any."""
    return {name: kind.severities for name, kind in checks().items() if kind.severity}


def default_severities() -> dict[str, Severity]:
    return {name: kind.severity for name, kind in checks().items() if kind.severity}


def severity_of(name: str, *settings: Mapping[str, Severity]) -> Severity:
    """From the first of the settings that gives one, or else the check's default."""
    for each in settings:
        if severity := each.get(name):
            return severity
    kind = checks().get(name)
    return (kind.severity if kind else None) or "error"


def metrics() -> tuple[str, ...]:
    return tuple(metric for kind in checks().values() for metric in kind.metrics)
