"""Hooks for plugins and `conftest.py` files. Under pytest-xdist they run on the workers."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

import pytest

if TYPE_CHECKING:
    from pytest_reqsanity.checks.results import Result
    from pytest_reqsanity.solve.backend import Backend
    from pytest_reqsanity.specification.model import Specification


@pytest.hookspec
def pytest_reqsanity_amend(specification: Specification, config: pytest.Config) -> Specification | None:
    """Return the specification to check in place of the one that was loaded, or None to leave it.

    Each implementation sees what the one before it returned.
    """


@pytest.hookspec
def pytest_reqsanity_candidates(specification: Specification, config: pytest.Config) -> Iterable[str] | None:
    """Return further formulas to try as coverage suggestions."""


@pytest.hookspec
def pytest_reqsanity_result(specification: Specification, result: Result, item: pytest.Item) -> None:
    """Receive the final result of a check, before its item passes or fails."""


@pytest.hookspec(firstresult=True)
def pytest_reqsanity_backend(name: str, config: pytest.Config) -> Backend | None:
    """Return the engine that `--reqsanity-engine` names, or None if it is not yours."""
