"""What all specifications share in a process that runs checks. It is set up for the first one."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import pytest

from pytest_reqsanity.api.gate.discovery import repository_root
from pytest_reqsanity.api.gate.project import Gate
from pytest_reqsanity.report.baseline import Baselines
from pytest_reqsanity.specification.model import Specification

from .channel import CHANNEL, INVENTORY
from .options import SETTINGS
from .other_machines import Places
from .progress import ProgressLine

_RUNNER = pytest.StashKey["Runner"]()


class Runner:
    """The gate of a pytest run, with what that run wants beside the verdicts."""

    def __init__(self, config: pytest.Config) -> None:
        self._config = config
        self.settings = config.stash[SETTINGS]
        self.places = Places(config)
        briefing = self.places.briefing
        # The controller has refused a baseline that cannot be read.
        baselines = Baselines(briefing["baseline"] if briefing else self.settings.baseline, self.places.root)
        repository = (briefing and self.places.ours(briefing["repository"])) or repository_root(
            self.settings.root
        )
        self.gate = Gate(self.settings, repository, baselines.of, self.places.theirs)
        self.progress = ProgressLine()
        self.inventory: dict[str, dict[str, Any]] = {
            "planned": {},
            "left_alone": self.gate.left_alone,
            "pending": {},
        }
        config.stash[INVENTORY] = self.inventory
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
        """Return the run's one instance, which the first call makes."""
        if _RUNNER not in config.stash:
            config.stash[_RUNNER] = cls(config)
            config.pluginmanager.register(config.stash[_RUNNER], "reqsanity-runner")
        return config.stash[_RUNNER]

    def cache_dir(self) -> Path | None:
        """Return the cache's folder, by default inside pytest's own; or None for no cache."""
        if not self.settings.use_cache:
            return None
        if self.settings.cache_dir or not hasattr(self._config, "cache"):
            return self.settings.cache_dir
        try:
            return self._config.cache.mkdir("reqsanity")
        except OSError as error:
            self.gate.notes.add(f"pytest's cache folder cannot be used, so nothing is kept: {error.strerror}")
            return None

    def pytest_collection_finish(self) -> None:
        if self._config.pluginmanager.has_plugin("terminalreporter"):
            self.progress.open()


def amended(spec: Specification, config: pytest.Config, *proxies: Any) -> Specification:
    """Return the specification as amended by each implementation that these hook proxies reach, in turn."""
    everyone = [each.plugin for each in config.hook.pytest_reqsanity_amend.get_hookimpls()]
    reached = [each.plugin for hooks in proxies for each in hooks.pytest_reqsanity_amend.get_hookimpls()]
    for own in reversed([plugin for plugin in everyone if plugin in reached]):
        others = [plugin for plugin in everyone if plugin is not own]
        amend = config.pluginmanager.subset_hook_caller("pytest_reqsanity_amend", others)
        for changed in amend(specification=spec, config=config):
            if not isinstance(changed, Specification):
                raise TypeError(f"pytest_reqsanity_amend returned a {type(changed).__name__}")
            spec = changed
    return spec
