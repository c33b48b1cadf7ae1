"""What all specifications share in a process that runs checks. It is set up for the first one."""

from __future__ import annotations

from collections.abc import Collection
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pytest

from pytest_reqsanity.report.baseline import Baseline, BaselineError, read_baselines
from pytest_reqsanity.specification.files.recognising import DOORSTOP_CONFIG

from .channel import CHANNEL, INVENTORY
from .discovery import repository_root
from .other_machines import Places
from .progress import Progress
from .settings import SETTINGS

if TYPE_CHECKING:
    from pytest_reqsanity.specification.model import Specification

    from .base_files import BaseFiles

_RUNNER = pytest.StashKey["Runner"]()


def load_baselines(config: pytest.Config) -> dict[str, Baseline]:
    path = config.stash[SETTINGS].baseline
    try:
        return read_baselines(path) if path else {}
    except BaselineError as error:
        raise pytest.UsageError(f"Cannot use {path} as the reqsanity baseline: {error}.") from None


class Runner:
    def __init__(self, config: pytest.Config) -> None:
        self._config = config
        self.settings = config.stash[SETTINGS]
        self.places = Places(config)
        sent = self.places.briefing.get("baseline")
        self.baselines = (
            read_baselines(sent) if sent else {} if self.places.briefing else load_baselines(config)
        )
        self.progress = Progress()
        self.notes: set[str] = set()
        self.inventory: dict[str, dict[str, Any]] = {"planned": {}, "left_alone": {}, "pending": {}}
        config.stash[INVENTORY] = self.inventory
        #: Those of the specifications so far, with their includes and sources.
        self.read_files: set[Path] = set()
        self.is_worker = hasattr(config, "workeroutput")
        told = getattr(config, "workerinput", {})
        number, workers = told.get("workerid", "").removeprefix("gw"), told.get("workercount", 1)
        self.worker = int(number) % workers if number.isdecimal() else 0, workers
        if hasattr(config, "workeroutput"):
            config.workeroutput[CHANNEL] = self.inventory
        config.add_cleanup(self.progress.close)

        self.wants_html = "html" in self.settings.reports
        # The schema of pytest's default family, xunit2, gives a case no properties.
        has_xml = bool(config.getoption("xmlpath", None))
        self.wants_properties = has_xml and config.getini("junit_family") in ("xunit1", "legacy")
        self.wants_example = self.wants_html or config.get_verbosity() > 0
        self.wants_entry_examples = self.wants_html or config.get_verbosity() > 1

    @classmethod
    def of(cls, config: pytest.Config) -> Runner:
        if _RUNNER not in config.stash:
            config.stash[_RUNNER] = cls(config)
            config.pluginmanager.register(config.stash[_RUNNER], "reqsanity-runner")
        return config.stash[_RUNNER]

    @cached_property
    def project_root(self) -> Path:
        """What includes and sources must stay inside."""
        told = self.places.briefing
        return (told and self.places.ours(told["repository"])) or repository_root(self._config)

    @cached_property
    def base_files(self) -> BaseFiles:
        from .base_files import BaseFiles  # Only a pull request's run needs git.

        assert self.settings.base is not None
        return BaseFiles(self._config, self.settings.base, self.project_root, self.notes)

    def load(self, path: Path) -> Specification:
        from pytest_reqsanity.api.loading import parse_in  # xdist's controller loads none.
        from pytest_reqsanity.specification.files.decoding import read_text
        from pytest_reqsanity.specification.files.tree import DISK

        root = self.project_root if path.is_relative_to(self.project_root) else None
        counts_prose = "formalised" in {*self.settings.project_coverage, *self.settings.forced_coverage}
        return parse_in(DISK, read_text(path), path, root, allows_prose=counts_prose)

    def note_as_read(self, files: Collection[Path]) -> None:
        self.read_files.update(files)
        for path in files:
            if path.name == DOORSTOP_CONFIG:
                self.inventory["left_alone"].pop(self.places.theirs(path), None)

    def cache_dir(self) -> Path | None:
        if not self.settings.use_cache:
            return None
        if self.settings.cache_dir or not hasattr(self._config, "cache"):
            return self.settings.cache_dir
        try:
            return self._config.cache.mkdir("reqsanity")
        except OSError as error:
            self.notes.add(f"pytest's cache folder cannot be used, so nothing is kept: {error.strerror}")
            return None

    def pytest_collection_finish(self) -> None:
        if self._config.pluginmanager.has_plugin("terminalreporter"):
            self.progress.open()
