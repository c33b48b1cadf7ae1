"""The pytest plugin.

Every pytest run loads this, so it imports only the checks' declarations until there is a specification to
check or a report to write.
"""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

import pytest

from pytest_reqsanity.api.gate.discovery import find_claim
from pytest_reqsanity.api.gate.settings import declare_options
from pytest_reqsanity.checks import registry

from . import hookspecs
from .channel import FIXTURE, REPORTER
from .options import SETTINGS, add_missed_options, settings_of
from .session import SessionReporter

if TYPE_CHECKING:
    from pytest_reqsanity.solve.backend import Backend

    from .watching import Watcher


def pytest_addhooks(pluginmanager: pytest.PytestPluginManager) -> None:
    pluginmanager.add_hookspecs(hookspecs)


def pytest_addoption(parser: pytest.Parser) -> None:
    declare_options(parser.getgroup("reqsanity", "sanity checks of requirements").addoption)


def pytest_load_initial_conftests(early_config: pytest.Config, args: list[str]) -> None:
    add_missed_options(early_config, args)


def pytest_configure(config: pytest.Config) -> None:
    """Register the markers, read the settings, and add the plugins that this process needs."""
    config.addinivalue_line("markers", "reqsanity: any check of a requirements specification")
    for name, kind in registry.checks().items():
        config.addinivalue_line("markers", f"{name}: {kind.marker}")
    config.stash[SETTINGS] = settings_of(config)
    # An xdist worker leaves reporting to the controller.
    if hasattr(config, "workerinput"):
        from .other_machines import as_briefed

        config.stash[SETTINGS] = as_briefed(config.stash[SETTINGS], config)
    else:
        config.pluginmanager.register(SessionReporter(config), REPORTER)
    if config.stash[SETTINGS].base:
        from .collector import DeletedFiles

        config.pluginmanager.register(DeletedFiles(), "reqsanity-deleted-files")


def pytest_collect_file(file_path: Path, parent: pytest.Collector) -> pytest.Collector | None:
    claim = find_claim(file_path, parent.config.stash[SETTINGS], parent.session.isinitpath)
    if claim is None:
        return None
    from .collector import SpecFile

    return SpecFile.from_parent(parent, path=file_path, claim=claim)


@pytest.fixture(scope="session", name=FIXTURE)
def watcher(request: pytest.FixtureRequest) -> Watcher:
    """Hold a test's run against requirements: `with reqsanity.watch(FILE) as run: run.step(hot=True)`."""
    from .watching import Watcher

    return Watcher(request.session)


@pytest.hookimpl(trylast=True)
def pytest_reqsanity_backend(name: str) -> Backend | None:
    from pytest_reqsanity.api.gate.project import own_backend

    return own_backend(name)
