"""What pytest must do differently for our items: their selection, their order, and their reports."""

from __future__ import annotations

import re
from collections.abc import Generator

import pytest

from pytest_reqsanity.checks import registry

from .items import CheckItem

_NAME = "reqsanity-items"


def register_item_hooks(config: pytest.Config) -> None:
    """Register the hooks once, when the first specification is met. Other runs pay nothing for them."""
    if not config.pluginmanager.has_plugin(_NAME):
        config.pluginmanager.register(_ItemHooks(), _NAME)


class _ItemHooks:
    @pytest.hookimpl(wrapper=True)
    def pytest_collection_modifyitems(
        self, config: pytest.Config, items: list[pytest.Item]
    ) -> Generator[None]:
        """Group each file's items, and keep a broken file from being deselected by a check's marker.

        It carries all of them, so `-m "not NAME"` would drop it.
        """
        kept: list[pytest.Item] = []
        if registry.checks().keys() & re.findall(r"\w+", config.getoption("markexpr", "")):
            kept = [item for item in items if _is_a_broken_file(item)]
            items[:] = [item for item in items if not _is_a_broken_file(item)]
        # Plugins shuffle both before this and within it. `--ff` and `--nf` come later, and have their way.
        is_worker = hasattr(config, "workerinput")
        _regroup(items, is_worker)
        yield
        _regroup(items, is_worker)
        items[:0] = kept

    @pytest.hookimpl(wrapper=True)
    def pytest_runtest_makereport(
        self, item: pytest.Item, call: pytest.CallInfo[None]
    ) -> Generator[None, pytest.TestReport, pytest.TestReport]:
        report = yield
        if isinstance(item, CheckItem):
            item.complete_report(report, call)
        return report


def _is_a_broken_file(item: pytest.Item) -> bool:
    return isinstance(item, CheckItem) and item.file.gate.first_error is not None


def _regroup(items: list[pytest.Item], is_worker: bool) -> None:
    """Put each file's checks together and in order, where the first of them stands.

    No result depends on the order. But each change of file starts the solver afresh, and an entry's evidence
    often answers for its neighbours. Among workers, the checks of a whole file go first: they are the
    longest, and at the end the other workers would have nothing to do meanwhile.
    """

    def rank(item: pytest.Item) -> tuple[bool, int]:
        return (
            (is_worker and item.entry is not None, item.position)
            if isinstance(item, CheckItem)
            else (False, 0)
        )

    groups: dict[object, list[pytest.Item]] = {}
    for index, item in enumerate(items):
        groups.setdefault(item.parent if isinstance(item, CheckItem) else index, []).append(item)
    items[:] = [item for group in groups.values() for item in sorted(group, key=rank)]
