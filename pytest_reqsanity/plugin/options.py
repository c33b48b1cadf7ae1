"""The gate's settings, from pytest's command line and configuration.

pytest chooses its root and its configuration file before it loads plugins. It then knows none of our
options, and takes a value that names an existing file for a place to look for tests. That choice is pytest's
and stands. But paths in reports and baselines must not depend on how an option is spelt, so this module
works out what pytest chooses for `--reqsanity-baseline=PATH`.
"""

from __future__ import annotations

import os
import shlex
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import pairwise

import pytest

from pytest_reqsanity.api.gate.pytest_config import Root, SettingsError, choose_root
from pytest_reqsanity.api.gate.settings import VALUED_OPTIONS, Settings, read_settings

# Not `StashKey[Settings]()`: `typing` would cache the class, and through its module's loader pytest's
# configuration. Once NumPy is loaded that cache is never freed, so other plugins' files would stay open.
SETTINGS: pytest.StashKey[Settings] = pytest.StashKey()


@contextmanager
def usage_errors() -> Iterator[None]:
    """Turn a SettingsError within the block into pytest's UsageError."""
    try:
        yield
    except SettingsError as error:
        raise pytest.UsageError(*error.args) from None


def add_missed_options(config: pytest.Config, args: list[str]) -> None:
    """Add our options from the `addopts` that pytest has passed over, so that no threshold is lost."""
    with usage_errors():
        words = _find_root(config).words("addopts")
    args[:0] = [
        word
        for before, word in pairwise(["", *words])
        if word.startswith("--reqsanity-") or before in VALUED_OPTIONS
    ]


def settings_of(config: pytest.Config) -> Settings:
    """Return the settings of this run, or raise a UsageError that names every fault in them."""
    call, chosen = config.invocation_params, config.inipath if config.getoption("inifilename", None) else None
    with usage_errors():
        return read_settings(config.option, call.args, config.args, call.dir, _find_root(config), chosen)


def _find_root(config: pytest.Config) -> Root:
    """Return the root that pytest would have chosen, had it known which of our options take a value."""
    here, known = config.invocation_params.dir, config.known_args_namespace
    words = [*shlex.split(os.environ.get("PYTEST_ADDOPTS", "")), *map(str, config.invocation_params.args)]
    is_misled = any(word in VALUED_OPTIONS and os.path.exists(here / path) for word, path in pairwise(words))
    if not is_misled or known.inifilename:
        return Root(config.rootpath, config.inipath)
    # Those that `addopts` adds come too late to count.
    meant = choose_root(
        here, [each for each in map(str, known.file_or_dir) if each in words], pytest.version_tuple
    )
    missed = {} if meant.configuration == config.inipath else meant.settings
    return Root(config.rootpath if known.rootdir else meant.folder, meant.configuration, missed)
