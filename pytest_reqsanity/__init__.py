"""Sanity checks for requirements written in temporal logic.

The names in `__all__` are the public API. They load on first use, since pytest imports this
package in every run.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from .api.analysis import Analysis as Analysis
    from .api.gate.verdict import Verdict as Verdict
    from .api.gate.verdict import run_gate as run_gate
    from .api.history import load_base_specification as load_base_specification
    from .api.loading import extend_specification as extend_specification
    from .api.loading import load_specification as load_specification
    from .api.loading import parse_specification as parse_specification
    from .api.watching import WatchedRun as WatchedRun
    from .checks.options import Options as Options
    from .checks.results import Change as Change
    from .checks.results import Finding as Finding
    from .checks.results import Repair as Repair
    from .checks.results import Result as Result
    from .checks.results import StepTable as StepTable
    from .checks.results import Suggestion as Suggestion
    from .logic.normal.formula import Formula as Formula
    from .logic.traces.evaluate import holds as holds
    from .logic.traces.trace import Trace as Trace
    from .plugin.watching import Watcher as Watcher
    from .solve.backend import Backend as Backend
    from .solve.runtime.errors import UndecidedError as UndecidedError
    from .specification.errors import SpecificationError as SpecificationError
    from .specification.model import Entry as Entry
    from .specification.model import Specification as Specification

_HOMES = {
    "load_specification": "api.loading",
    "parse_specification": "api.loading",
    "extend_specification": "api.loading",
    "load_base_specification": "api.history",
    "Specification": "specification.model",
    "Entry": "specification.model",
    "SpecificationError": "specification.errors",
    "Analysis": "api.analysis",
    "run_gate": "api.gate.verdict",
    "Verdict": "api.gate.verdict",
    "WatchedRun": "api.watching",
    "Options": "checks.options",
    "Result": "checks.results",
    "Finding": "checks.results",
    "Change": "checks.results",
    "Repair": "checks.results",
    "Suggestion": "checks.results",
    "StepTable": "checks.results",
    "Watcher": "plugin.watching",
    "Backend": "solve.backend",
    "UndecidedError": "solve.runtime.errors",
    "Formula": "logic.normal.formula",
    "Trace": "logic.traces.trace",
    "holds": "logic.traces.evaluate",
}

if not TYPE_CHECKING:
    __all__ = list(_HOMES)

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f".{_HOMES[name]}", __name__), name)
