"""A specification file as a pytest collector. Collecting it solves nothing."""

from __future__ import annotations

import os
from collections.abc import Generator, Iterable, Iterator
from pathlib import Path
from typing import Any

import pytest

from pytest_reqsanity.api.gate.discovery import FileClaim
from pytest_reqsanity.api.gate.file_gate import FileGate, is_over_runs
from pytest_reqsanity.api.gate.project import FileHooks
from pytest_reqsanity.checks import registry
from pytest_reqsanity.checks.declaration import UNCHECKED, Item
from pytest_reqsanity.specification.model import Specification

from .item_hooks import register_item_hooks
from .items import CheckItem, FileState
from .options import usage_errors
from .other_machines import fingerprint
from .runner import Runner, amended


class SpecFile(pytest.File):
    """Gives pytest an item for each of the gate's."""

    def __init__(self, *, claim: FileClaim, is_deleted: bool = False, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self._claim, self._is_deleted = claim, is_deleted
        self.add_marker("reqsanity")

    def collect(self) -> Iterable[pytest.Item]:
        """Load the file and return its items, or none if the gate leaves it alone."""
        runner = Runner.of(self.config)
        register_item_hooks(self.config)
        hooks = FileHooks(
            lambda spec: amended(spec, self.config, self.ihook),
            self._candidates,
            lambda name: self.ihook.pytest_reqsanity_backend(name=name, config=self.config),
        )
        load = runner.gate.deleted_file if self._is_deleted else runner.gate.file
        if (gate := load(self.path, self._claim, hooks)) is None:
            return []
        gate.is_selected = self._is_selected
        runner.inventory["planned"][gate.record.path] = gate.record.planned
        self._file = FileState(gate, runner, self.ihook.pytest_reqsanity_result)
        if runner.places.briefing:
            recordings = (each.path for each in gate.spec.recordings.values() if not each.trouble)
            files = {self.path, *gate.spec.files, *recordings}
            self._file.outbox.add_files({runner.places.theirs(path): fingerprint(path) for path in files})
        return self._items(gate, runner)

    def setup(self) -> None:
        if not self._file.gate.first_error:
            self._file.open()
            self.addfinalizer(self._file.close)

    def _candidates(self, spec: Specification) -> Iterator[str]:
        for offer in self.ihook.pytest_reqsanity_candidates(specification=spec, config=self.config):
            yield from [offer] if isinstance(offer, str) else offer

    def _is_selected(self, name: str) -> bool:
        return any(item.name == name and item.path == self.path for item in self.session.items)

    def _items(self, gate: FileGate, runner: Runner) -> list[CheckItem]:
        """Return pytest's items with their markers. One for each subject finds its example, if wanted."""
        markers = {name: [getattr(pytest.mark, name)] for name in registry.checks()}
        # A file with errors has every marker, so that no selection of checks can miss it.
        markers[UNCHECKED] = [each for [each] in markers.values()] if gate.first_error else []
        whole_file = registry.finder_of("everything")[0] if runner.wants_example else None
        items, illustrators = [], {}
        for position, planned in enumerate(gate.items):
            kind, subject, entry = planned
            item = _item_class(planned).from_parent(self, file=self._file, position=position)
            for marker in markers[kind]:
                item.add_marker(marker)
            if runner.wants_entry_examples if entry else kind == whole_file:
                illustrators[subject] = item
            items.append(item)
        for item in illustrators.values():
            item.shows_example = True
        return items


def _item_class(planned: Item) -> type[CheckItem]:
    if not is_over_runs(planned):
        return CheckItem
    from .over_runs import RunFigureItem

    return RunFigureItem


class DeletedFiles:
    """The plugin that collects the specifications which a pull request deletes."""

    @pytest.hookimpl(wrapper=True)
    def pytest_make_collect_report(
        self, collector: pytest.Collector
    ) -> Generator[None, pytest.CollectReport, pytest.CollectReport]:
        """Add a collector for each deleted specification to those of the session."""
        report = yield
        if isinstance(collector, pytest.Session) and report.passed:
            config = collector.config
            folders = [Path(os.path.abspath(config.invocation_params.dir / each)) for each in config.args]

            def is_ignored(path: Path) -> bool:
                hooks = collector.gethookproxy(path.parent)
                return bool(hooks.pytest_ignore_collect(collection_path=path, config=config))

            # pytest applies `norecursedirs` only to folders that are there.
            gone = Runner.of(config).gate.base_files.vanished(
                folders, config.getini("norecursedirs"), is_ignored
            )
            with usage_errors():
                # They come last, when it is known which of them were only renamed.
                report.result += [
                    SpecFile.from_parent(collector, path=path, claim=claim, is_deleted=True)
                    for path, claim in gone
                ]
        return report
