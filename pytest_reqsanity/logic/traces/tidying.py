"""Takes out of a trace the steps and the changes that a formula does not need. Solvers leave many."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from itertools import islice, pairwise
from typing import NamedTuple

from pytest_reqsanity.logic.normal.domains import resting_value
from pytest_reqsanity.logic.normal.formula import Formula
from pytest_reqsanity.logic.variables import Value, Variable

from .atom_truth import TraceTooLongError
from .evaluate import holds
from .signals import joint_shape, signal_of_runs
from .trace import Trace

_MOST_COLUMNS = 200


class _Column(NamedTuple):
    """Steps in which nothing changes."""

    steps: int
    values: tuple[Value, ...]
    is_in_loop: bool


def tidied(trace: Trace, variables: Sequence[Variable], goal: Formula, has_time: Callable[[], bool]) -> Trace:
    """A plainer trace that still satisfies the goal. `variables` must include the goal's."""
    columns = _columns(trace, variables)
    if not columns:
        return trace
    resting = [resting_value(each) for each in variables]
    while True:
        for simpler in _simpler(columns, resting):
            if not has_time():
                return trace
            attempt = _trace(simpler, variables)
            if _satisfies(attempt, goal):
                trace, columns = attempt, _merged(simpler)
                break
        else:
            return trace


def _satisfies(trace: Trace, goal: Formula) -> bool:
    try:
        return holds(goal, trace)
    except TraceTooLongError:
        return False


def _columns(trace: Trace, variables: Sequence[Variable]) -> list[_Column]:
    """Nothing if there would be too many, as for a number that counts for long or for ever."""
    signals = [trace.signal(each) for each in variables]
    prefix, period = joint_shape(signals)
    length = prefix + period
    if not signals or any(own.drift for own in signals):
        return []
    if length <= _MOST_COLUMNS:
        cuts = set(range(length + 1))
    elif any(slope for own in signals for _, _, slope in own.runs):
        return []
    else:
        cuts = {0, prefix, length}.union(*(islice(own.bends(length), _MOST_COLUMNS + 2) for own in signals))
    if len(cuts) > _MOST_COLUMNS + 1:
        return []
    return _merged(
        [
            _Column(end - start, tuple(own.at(start) for own in signals), start >= prefix)
            for start, end in pairwise(sorted(cuts))
        ]
    )


def _merged(columns: Sequence[_Column]) -> list[_Column]:
    merged = [columns[0]]
    for column in columns[1:]:
        if column[1:] == merged[-1][1:]:
            merged[-1] = column._replace(steps=merged[-1].steps + column.steps)
        else:
            merged.append(column)
    return merged


def _simpler(columns: list[_Column], resting: Sequence[Value]) -> Iterator[list[_Column]]:
    """Each has a shorter or calmer loop, or fewer steps, or more values at rest. So the tidying ends."""
    # Many variables at once come first, since a wide formula needs few of its own.
    for shift in range(len(resting).bit_length() + 1):
        size = max(1, len(resting) >> shift)
        for start in range(0, len(resting), size):
            calmed = [_at_rest(each, resting, start, start + size) for each in columns]
            if calmed != columns:
                yield calmed
    once = [each._replace(is_in_loop=False) for each in columns]
    if len(columns) > 1 and columns[-2].is_in_loop:
        # What the goal needs may run across the loop's end, into its second turn.
        twice = [*once, *(each._replace(is_in_loop=False) for each in columns if each.is_in_loop)]
        endings = dict.fromkeys([tuple(resting), *(each.values for each in reversed(columns))])
        yield from ([*start, _Column(1, values, True)] for start in (once, twice) for values in endings)
    elif columns[-1].values != tuple(resting):
        yield [*once, _Column(1, tuple(resting), True)]
    for at, column in enumerate(columns):
        rest = [*columns[:at], *columns[at + 1 :]]
        if rest and rest[-1].is_in_loop:
            yield rest
        for shift in range(1, column.steps.bit_length()):
            yield [*columns[:at], column._replace(steps=column.steps - (column.steps >> shift)), *rest[at:]]
    for at, column in reversed(list(enumerate(columns))):
        for row, value in enumerate(resting):
            if column.values[row] != value:
                calm = _at_rest(column, resting, row, row + 1)
                yield [*columns[:at], calm, *columns[at + 1 :]]
                if column.steps > 1:
                    pulse = column._replace(steps=1), calm._replace(steps=column.steps - 1)
                    yield [*columns[:at], *pulse, *columns[at + 1 :]]


def _at_rest(column: _Column, resting: Sequence[Value], start: int, end: int) -> _Column:
    return column._replace(values=(*column.values[:start], *resting[start:end], *column.values[end:]))


def _trace(columns: Sequence[_Column], variables: Sequence[Variable]) -> Trace:
    parts = [[each for each in columns if each.is_in_loop == is_loop] for is_loop in (False, True)]
    signals = {}
    for row, variable in enumerate(variables):
        first, loop = ([(each.steps, each.values[row], 0) for each in part] for part in parts)
        signals[variable] = signal_of_runs(first, loop)
    return Trace(signals)
