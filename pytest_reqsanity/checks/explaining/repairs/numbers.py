"""The bounds and thresholds of an entry, as dials that can be turned until something works."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from functools import partial
from math import lcm
from typing import NamedTuple

from pytest_reqsanity.checks.explaining.layout import Place, TextLayout
from pytest_reqsanity.checks.explaining.remarks import EditKind
from pytest_reqsanity.logic.normal.formula import Formula
from pytest_reqsanity.logic.rules import variables_in
from pytest_reqsanity.logic.syntax.durations import Duration, read_duration, unit_of
from pytest_reqsanity.logic.syntax.expr import Expr, postorder
from pytest_reqsanity.logic.syntax.lexer import read_number
from pytest_reqsanity.logic.variables import Number, format_number, simplest
from pytest_reqsanity.specification.model import Specification

from .edits import Edit, comparisons_in, within_comparison

_AMOUNT = re.compile(r"(?<!\w)(?:(?P<number>\d+(?:\.\d+)?)(?:\s*(?P<unit>[^\W\d]+))?|(?P<name>[^\W\d]\w*))")


class Dial(NamedTuple):
    """One number, to be moved in one direction."""

    #: The edit that moves it by so many notches.
    turned: Callable[[int], Edit]
    #: How far is far enough, if anything is; with nearer tries for where a type's limit is in the way.
    ends: Sequence[int]
    #: Whether all beyond a notch that works work too. If not, only the `ends` are tried.
    is_monotone: bool = True

    def nearest(self, works: Callable[[Edit], bool]) -> Edit | None:
        """Return the smallest move that works, or None if none of the `ends` does."""
        good = next((notches for notches in self.ends if notches > 0 and works(self.turned(notches))), None)
        if good is None:
            return None
        bad = 0 if self.is_monotone else good - 1
        # Invariant: `good` notches work, and `bad` notches do not.
        while good - bad > 1:
            # The very next notch is often enough, so it is tried first.
            middle = (good + bad) // 2 if bad else 1
            good, bad = (middle, bad) if works(self.turned(middle)) else (good, middle)
        return self.turned(good)


def bounds(layout: TextLayout, spec: Specification, around: Iterable[Formula]) -> Iterator[Dial]:
    """Yield two dials for each bound in the entry's text: one up and one down.

    `around` are the formulas that it clashes with. No bound needs to outlast all theirs together.
    """
    assert layout.entry.expr is not None
    terms = [(node.start, node.end) for node in postorder(layout.entry.expr) if not node.args or node.alias]
    longest = 2 + sum(node.steps for formula in around for node in formula.outline.nodes)
    for found in _AMOUNT.finditer(layout.text):
        if any(start <= found.start() < end for start, end in terms):
            continue
        has_unit = bool(found["unit"] and unit_of(found["unit"]) and spec.step)
        place = found.span() if has_unit or found["name"] else found.span("number")
        typed = layout.text[slice(*place)]
        value = spec.definitions.get(typed, "") if found["name"] else typed
        duration, steps = read_duration(value), read_number(value.strip())
        if duration and spec.step:
            steps = simplest(duration.seconds / spec.step.seconds)
        if isinstance(steps, int):
            unit = layout.text[found.end("number") : found.end()] if has_unit else ""
            write = partial(_bound, layout, place, steps, duration and spec.step, duration, unit)
            yield Dial(partial(write, 1), [longest, 1])
            yield Dial(partial(write, -1), [steps, steps - 1])


def _bound(
    layout: TextLayout,
    place: Place,
    steps: int,
    step: Duration | None,
    typed: Duration | None,
    unit: str,
    direction: int,
    notches: int,
) -> Edit:
    """Return the edit that moves a bound by so many steps, in its author's unit where that stays exact."""
    steps += direction * notches
    words = str(steps)
    if step and typed:
        length = step.times(steps)
        in_own_unit = format_number(length.in_unit(typed.unit).amount)
        words = f"{in_own_unit}{unit}" if unit and "/" not in in_own_unit else str(length)
    # The brackets, or the word before and the unit, tell which number is meant.
    text = layout.text
    opening = re.search(r"\w*\[[^\[\]]*$|\w+\s+$|$", text[: place[0]])
    closing = re.match(
        r"[^\[\]]*\]" if opening and "[" in opening[0] else r"\s+(step|tick)s?\b", text[place[1] :]
    )
    before, after = opening[0] if opening else "", closing[0] if closing else ""
    return Edit(
        EditKind.BOUND, place, words, f"{before}{text[slice(*place)]}{after}", f"{before}{words}{after}"
    )


def thresholds(layout: TextLayout, around: Iterable[Formula]) -> Iterator[Dial]:
    """Yield dials for each number that a comparison in the entry's text holds.

    A notch is the last decimal place that the formulas use for those variables.
    """
    atoms = [node.atom for formula in around for node in formula.outline.nodes if node.atom]
    for node in comparisons_in(layout):
        variables = variables_in(node)
        limits = [atom.limit for atom in atoms if not variables.isdisjoint(atom.variables)]
        for number in _numbers_in(node):
            own: Number = number.value
            notch = Fraction(1, _decimal_scale([own, *limits]))
            for direction in (1, -1):
                gaps = sorted({int(direction * (limit - own) / notch) for limit in limits})
                turned = partial(_threshold, layout, node, number, direction * notch)
                if node.op in ("==", "!="):
                    yield Dial(turned, sorted({1, *gaps, *(gap + 1 for gap in gaps)}), is_monotone=False)
                elif gaps:
                    # A limit on a sum may move by all the others together.
                    far = int(sum(max(each, -each) for each in [own, *limits]) / notch) + 1
                    yield Dial(turned, [*([far] if len(variables) > 1 else []), gaps[-1] + 1, gaps[-1]])


def _numbers_in(comparison: Expr) -> list[Expr]:
    """Return the numbers that stand alone on one side of the comparison, or are added to it."""
    terms = [term for side in comparison.args for term in (side.args if _is_a_sum(side) else [side])]
    return [term for term in terms if term.op == "number" and term.start < term.end]


def _is_a_sum(node: Expr) -> bool:
    return node.op in ("+", "-") and node.alias is None


def _decimal_scale(numbers: Sequence[Number]) -> int:
    """Return the least power of ten that makes all the numbers whole, or 100 if there is none."""
    denominator = lcm(*(each.denominator for each in numbers))
    return next((10**places for places in range(12) if 10**places % denominator == 0), 100)


def _threshold(layout: TextLayout, node: Expr, number: Expr, notch: Fraction, notches: int) -> Edit:
    words = format_number(number.value + notch * notches)
    return within_comparison(layout, node, (number.start, number.end), words, EditKind.THRESHOLD)
