"""Keeps pytest from rewriting this package's modules.

pytest rewrites the `assert` statements of every plugin, as it does those of tests. That means parsing and
compiling each module anew on a fresh machine, where the bytecode that pip compiled would do.
"""

from __future__ import annotations

import sys
from collections.abc import Sequence
from importlib.machinery import ModuleSpec, PathFinder

import pytest


class _PlainImports:
    @staticmethod
    def find_spec(name: str, path: Sequence[str] | None, target: object = None) -> ModuleSpec | None:
        return PathFinder.find_spec(name, path) if name.startswith("pytest_reqsanity.") else None


def skip_assertion_rewriting(config: pytest.Config) -> None:
    finder = _PlainImports()
    sys.meta_path.insert(0, finder)
    config.add_cleanup(lambda: sys.meta_path.remove(finder) if finder in sys.meta_path else None)
