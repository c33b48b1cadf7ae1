"""Takes out of a trace the steps and the changes that a formula does not need. Solvers leave many."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from itertools import islice, pairwise
from typing import NamedTuple

from pytest_reqsanity.logic.normal.domains import resting_value
from pytest_reqsanity.logic.normal.formula import Formula
from pytest_reqsanity.logic.variables import Value, Variable

from .evaluate import confirms
from .signals import joint_shape, signal_of_runs
from .trace import Trace

#: Each attempt evaluates the goal, so a trace with more is left as it is.
_MOST_PLATEAUS = 200


class _Plateau(NamedTuple):
    """Consecutive steps in which nothing changes."""

    steps: int
    values: tuple[Value, ...]
    is_in_loop: bool


def tidied(trace: Trace, variables: Sequence[Variable], goal: Formula, has_time: Callable[[], bool]) -> Trace:
    """Return a plainer trace that still satisfies the goal. `variables` must include the goal's.

    Once `has_time` says no, it returns the plainest so far.
    """
    plateaus = _plateaus(trace, variables)
    if not plateaus:
        return trace
    resting = [resting_value(each) for each in variables]
    # Invariant: `trace` satisfies the goal, and `plateaus` are its steps. `_simpler` says why it ends.
    while True:
        for simpler in _simpler(plateaus, resting):
            if not has_time():
                return trace
            attempt = _trace(simpler, variables)
            if confirms(goal, attempt):
                trace, plateaus = attempt, _merged(simpler)
                break
        else:
            return trace


def _plateaus(trace: Trace, variables: Sequence[Variable]) -> list[_Plateau]:
    """Return the trace's plateaus; or none if they are too many, as for a number that counts for long."""
    signals = [trace.signal(each) for each in variables]
    prefix, period = joint_shape(signals)
    length = prefix + period
    if not signals or any(own.drift for own in signals):
        return []
    if length <= _MOST_PLATEAUS:
        cuts = set(range(length + 1))
    elif any(slope for own in signals for _, _, slope in own.runs):
        return []
    else:
        cuts = {0, prefix, length}.union(*(islice(own.bends(length), _MOST_PLATEAUS + 2) for own in signals))
    if len(cuts) > _MOST_PLATEAUS + 1:
        return []
    return _merged(
        [
            _Plateau(end - start, tuple(own.at(start) for own in signals), start >= prefix)
            for start, end in pairwise(sorted(cuts))
        ]
    )


def _merged(plateaus: Sequence[_Plateau]) -> list[_Plateau]:
    """Return the plateaus, with equal neighbours made one."""
    merged = [plateaus[0]]
    for plateau in plateaus[1:]:
        if plateau[1:] == merged[-1][1:]:
            merged[-1] = plateau._replace(steps=merged[-1].steps + plateau.steps)
        else:
            merged.append(plateau)
    return merged


def _simpler(plateaus: list[_Plateau], resting: Sequence[Value]) -> Iterator[list[_Plateau]]:
    """Yield the variants to try, the boldest first.

    Each has a shorter or calmer loop, or fewer steps, or more values at rest. So the tidying ends.
    """
    # Many variables at once come first, since a wide formula needs few of its own.
    for shift in range(len(resting).bit_length() + 1):
        size = max(1, len(resting) >> shift)
        for start in range(0, len(resting), size):
            calmed = [_at_rest(each, resting, start, start + size) for each in plateaus]
            if calmed != plateaus:
                yield calmed
    once = [each._replace(is_in_loop=False) for each in plateaus]
    if len(plateaus) > 1 and plateaus[-2].is_in_loop:
        # What the goal needs may run across the loop's end, into its second turn.
        twice = [*once, *(each._replace(is_in_loop=False) for each in plateaus if each.is_in_loop)]
        endings = dict.fromkeys([tuple(resting), *(each.values for each in reversed(plateaus))])
        yield from ([*start, _Plateau(1, values, True)] for start in (once, twice) for values in endings)
    elif plateaus[-1].values != tuple(resting):
        yield [*once, _Plateau(1, tuple(resting), True)]
    for at, plateau in enumerate(plateaus):
        rest = [*plateaus[:at], *plateaus[at + 1 :]]
        if rest and rest[-1].is_in_loop:
            yield rest
        for shift in range(1, plateau.steps.bit_length()):
            yield [
                *plateaus[:at],
                plateau._replace(steps=plateau.steps - (plateau.steps >> shift)),
                *rest[at:],
            ]
    for at, plateau in reversed(list(enumerate(plateaus))):
        for row, value in enumerate(resting):
            if plateau.values[row] != value:
                calm = _at_rest(plateau, resting, row, row + 1)
                yield [*plateaus[:at], calm, *plateaus[at + 1 :]]
                if plateau.steps > 1:
                    pulse = plateau._replace(steps=1), calm._replace(steps=plateau.steps - 1)
                    yield [*plateaus[:at], *pulse, *plateaus[at + 1 :]]


def _at_rest(plateau: _Plateau, resting: Sequence[Value], start: int, end: int) -> _Plateau:
    """Return the plateau with the variables from `start` to before `end` at their resting values."""
    return plateau._replace(values=(*plateau.values[:start], *resting[start:end], *plateau.values[end:]))


def _trace(plateaus: Sequence[_Plateau], variables: Sequence[Variable]) -> Trace:
    parts = [[each for each in plateaus if each.is_in_loop == is_loop] for is_loop in (False, True)]
    signals = {}
    for row, variable in enumerate(variables):
        first, loop = ([(each.steps, each.values[row], 0) for each in part] for part in parts)
        signals[variable] = signal_of_runs(first, loop)
    return Trace(signals)
