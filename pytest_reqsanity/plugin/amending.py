"""Loads a specification as the project's hooks would have it."""

from __future__ import annotations

from typing import Any

import pytest

from pytest_reqsanity.specification.model import Specification


def amended(spec: Specification, config: pytest.Config, *proxies: Any) -> Specification:
    """Calls the implementations that any of these hook proxies reaches, each on the last one's result."""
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
