"""Traces and cores as cache records. Every other record is plain JSON data.

A trace is stored by its variables' names and is replayed before it is believed, so a stale one can only be
a miss. A core is stored as its formulas' digests, which cover their variables' types.
"""

from __future__ import annotations

import json
from collections.abc import Callable, Iterable, Mapping, Sequence
from fractions import Fraction
from functools import lru_cache

from pytest_reqsanity.logic.domains import admits
from pytest_reqsanity.logic.formula import Formula
from pytest_reqsanity.logic.trace import Signal, signal
from pytest_reqsanity.logic.variables import Value, Variable, simplest

_CORE = "core "
_TRACE = "trace "


def core_record(formulas: Iterable[Formula]) -> str:
    return _CORE + " ".join(sorted({formula.digest.hex() for formula in formulas}))


def read_core(record: str) -> list[str] | None:
    """The members' digests in hexadecimal, or None if the record is something else."""
    return record[len(_CORE) :].split() if record.startswith(_CORE) else None


def trace_record(signals: Mapping[Variable, Signal]) -> str:
    return _TRACE + json.dumps(
        {name.name: _signal_text(own) for name, own in signals.items()}, sort_keys=True
    )


def read_trace(record: str, find: Callable[[str], Variable | None]) -> dict[Variable, Signal] | None:
    """The signals that still suit a variable of that name, or None if the record is something else."""
    if not record.startswith(_TRACE):
        return None
    signals = {}
    try:
        for name, text in json.loads(record[len(_TRACE) :]).items():
            variable = find(name)
            if variable is not None and (own := _read_signal(text, variable)) is not None:
                signals[variable] = own
    except (ValueError, TypeError, AttributeError, LookupError, ZeroDivisionError):
        return None
    return signals


@lru_cache(maxsize=1 << 12)
def _signal_text(own: Signal) -> str:
    """`2;0;1;1` is the loop's start and then the values. Labels keep their JSON quotes."""
    values = own.prefix + own.loop
    if isinstance(values[0], str):
        return json.dumps([len(own.prefix), *values])
    return ";".join(
        [str(len(own.prefix)), *(str(value + 0) for value in values if not isinstance(value, str))]
    )


def _read_signal(text: str, variable: Variable) -> Signal | None:
    own = _parse_signal(text, variable.kind == "bool")
    return (
        own
        if variable.kind == "bool" or all(admits(variable, value) for value in own.prefix + own.loop)
        else None
    )


@lru_cache(maxsize=1 << 12)
def _parse_signal(text: str, boolean: bool) -> Signal:
    start, *items = json.loads(text) if text.startswith("[") else text.split(";")
    values: Sequence[Value] = items
    if boolean:
        values = [item == "1" for item in items]
    elif not text.startswith("["):
        values = [simplest(Fraction(item)) for item in items]
    if not 0 <= int(start) < len(values):
        raise ValueError(text)
    return signal(values, int(start))
