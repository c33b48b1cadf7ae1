"""Traces and cores as cache records. Every other record is plain JSON data.

A trace is stored by its variables' names and is replayed before it is believed, so a stale one can only be
a miss. A core is stored as its formulas' digests, which cover their variables' types.
"""

from __future__ import annotations

import json
from collections.abc import Callable, Iterable, Mapping
from fractions import Fraction
from functools import lru_cache
from typing import Any

from pytest_reqsanity.logic.normal.formula import Formula
from pytest_reqsanity.logic.traces.signals import Signal, signal_of_runs
from pytest_reqsanity.logic.variables import Variable, simplest

_CORE = "core "
_TRACE = "trace "
_to_json = json.JSONEncoder(
    separators=(",", ":"), sort_keys=True, default=lambda fraction: fraction.as_integer_ratio()
).encode


def core_record(formulas: Iterable[Formula]) -> str:
    """Return the record of a core with these formulas."""
    return _CORE + " ".join(sorted({formula.digest.hex() for formula in formulas}))


def read_core(record: str) -> list[str] | None:
    """Return the members' digests in hexadecimal, or None if the record is something else."""
    return record[len(_CORE) :].split() if record.startswith(_CORE) else None


def trace_record(signals: Mapping[Variable, Signal]) -> str:
    """Return the record of a trace with these signals."""
    return _TRACE + _to_json({name.name: _signal_text(own) for name, own in signals.items()})


def patch_record(base_name: str, signals: Mapping[Variable, Signal]) -> str:
    """Return the record of a patch with these signals, on the base trace of this name."""
    return f"{base_name}:{trace_record(signals)}"


def split_patch(record: str) -> tuple[str, str]:
    """Return the name of a patch's base trace, and the record of the trace on it."""
    base_name, _, trace = record.partition(":")
    return base_name, trace


def read_trace(record: str, find: Callable[[str], Variable | None]) -> dict[Variable, Signal] | None:
    """Return the record's signals that still suit their variables, or None if it is no trace.

    `find` gives the variable of a name, if there still is one.
    """
    if not record.startswith(_TRACE):
        return None
    signals = {}
    try:
        for name, text in json.loads(record[len(_TRACE) :]).items():
            variable = find(name)
            if variable is not None and _suits(own := _parse_signal(text), variable):
                signals[variable] = own
    except (ValueError, TypeError, AttributeError, LookupError, ZeroDivisionError):
        return None
    return signals


@lru_cache(maxsize=1 << 12)
def _signal_text(own: Signal) -> str:
    """Return the signal as JSON: the runs before the loop, those in it, and the drift.

    A fraction is a pair of whole numbers.
    """
    return _to_json((own.first_runs, own.loop_runs, own.drift))


@lru_cache(maxsize=1 << 12)
def _parse_signal(text: str) -> Signal:
    """Return the signal that `_signal_text` wrote. Other text raises an error that `read_trace` catches."""

    def value(item: Any) -> Any:
        return simplest(Fraction(*item)) if isinstance(item, list) else item

    *parts, drift = json.loads(text)
    first, loop = ([(steps, value(start), value(slope)) for steps, start, slope in runs] for runs in parts)
    if not all(isinstance(steps, int) and steps > 0 for steps, _, _ in first + loop):
        raise ValueError(text)
    return signal_of_runs(first, loop, value(drift))


_suits = lru_cache(maxsize=1 << 14)(Signal.suits)
