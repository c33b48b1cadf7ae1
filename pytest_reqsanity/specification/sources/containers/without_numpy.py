"""Imports openpyxl without NumPy, which would add a sixth to the start of a small run.

openpyxl wants NumPy only to know its numbers when it meets one. So it gets a stand-in whose types know those
once anybody has imported the real one, and the project's own tests see no difference.
"""

from __future__ import annotations

import sys
from importlib import import_module
from types import ModuleType


class _Deferring(type):
    def __instancecheck__(cls, value: object) -> bool:
        return isinstance(value, getattr(sys.modules.get("numpy"), cls.__name__, ()))


class _StandIn(ModuleType):
    def __getattr__(self, name: str) -> type:
        if name.startswith("_"):
            raise AttributeError(name)
        _withdraw()  # Only openpyxl's first module may have it, and not the libraries that follow.
        return _Deferring(name, (), {})


def _withdraw() -> None:
    if isinstance(sys.modules.get("numpy"), _StandIn):
        del sys.modules["numpy"]


def import_openpyxl() -> None:
    if sys.modules.keys().isdisjoint({"numpy", "openpyxl"}):
        sys.modules["numpy"] = _StandIn("numpy")
        try:
            import_module("openpyxl")
        finally:
            _withdraw()
