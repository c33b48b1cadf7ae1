"""A number as a few Booleans, which say where on a grid it lies.

An int with a `min` and a `max` is just its bits. Any other number has too many values, and an axis treats it
in one of two ways. A *sharp* axis keeps it to the grid's points, and so loses values. A *blurred* one loses
none: a further bit says that a real lies between two points, and the last cell on a side with no limit also
stands for all that is beyond it.

Every setting of the bits is a cell, since those past the last one stand for it too.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import cache
from math import ceil, floor
from typing import NamedTuple

from pytest_reqsanity.logic.normal import formula as nf
from pytest_reqsanity.logic.normal import operators as ops
from pytest_reqsanity.logic.normal.atoms import is_true
from pytest_reqsanity.logic.normal.domains import finite_range, limits
from pytest_reqsanity.logic.normal.formula import FALSE, TRUE, Atom, Formula
from pytest_reqsanity.logic.variables import Number, Variable, common_measure, simplest, variable

from .digits import sum_at_most

#: An int with more values keeps only those near the formulas' constants.
_MOST_VALUES = 1 << 20
#: Reals get a coarser grid rather than more points.
_MOST_POINTS = 1 << 12
#: No user's Boolean has labels, so this keeps the bits apart from theirs.
_DIGIT = "digit"


class BitPlace(NamedTuple):
    """Where a bit belongs in a decision diagram, which is small only if equal places lie side by side."""

    #: Tells apart the sets of numbers that are never compared with each other.
    group: int
    #: The bit that says "between two points" has -1.
    power: int


def place_of(unit: object) -> BitPlace | None:
    """Return the place of an axis's bit, or of a formula that remembers one; and None for anything else."""
    if isinstance(unit, Formula) and unit.op.is_past and unit.op.is_shift and unit.args[0].atom:
        unit = unit.args[0].atom.variable
    if isinstance(unit, Variable) and unit.kind == "bool" and unit.values[:1] == (_DIGIT,):
        return BitPlace(*map(int, unit.values[1:]))
    return None


class GridCell(NamedTuple):
    """Formulas that tell an axis's cell at some step."""

    #: The number of the point at or below it, lowest bit first.
    bits: Sequence[Formula]
    is_between: Formula
    is_below_all: Formula
    is_above_all: Formula


class Axis(NamedTuple):
    """The grid of one number: evenly spaced points, `unit` apart, which its bits count from `low`."""

    number: Variable
    group: int
    unit: Number
    #: The first and the last point, in units.
    low: int
    high: int
    is_blurred: bool

    @property
    def is_exact(self) -> bool:
        """Whether the points are just the values that the number's type allows."""
        return finite_range(self.number) == range(self.low, self.high + 1)

    @property
    def bits(self) -> list[Variable]:
        """The Booleans that tell the cell, lowest first."""
        first = -1 if self.is_blurred and self.number.kind == "real" else 0
        return [self._bit(power) for power in range(first, (self.high - self.low).bit_length())]

    def value(self, is_set: Callable[[Variable], bool]) -> Number:
        """Return a value in the cell whose bits `is_set` tells."""
        offset = sum(Fraction(2) ** int(bit.values[2]) for bit in self.bits if is_set(bit))
        return simplest(_within_limits(self.number, min(self.low + offset, self.high) * self.unit))

    def _bit(self, power: int) -> Variable:
        return variable(self.number.name, "bool", (_DIGIT, str(self.group), str(power)))


@cache
def cell_of(axis: Axis, delay: int) -> GridCell:
    """Return the formulas that tell the axis's cell `delay` steps ago.

    Before there is so early a step, they mean nothing.
    """
    raw = [nf.stepped(ops.YESTERDAY, is_true(bit), delay) for bit in axis.bits]
    between = raw.pop(0) if axis.is_blurred and axis.number.kind == "real" else FALSE
    last = axis.high - axis.low
    is_first, is_last = bits_at_most([(raw, 1)], 0), bits_at_most([(raw, -1)], -last)
    if last + 1 < 1 << len(raw):
        raw = [nf.choose(is_last, TRUE if last >> power & 1 else FALSE, bit) for power, bit in enumerate(raw)]
    least, most = axis.number.minimum, axis.number.maximum
    opens_down = axis.is_blurred and (least is None or least < axis.low * axis.unit)
    opens_up = axis.is_blurred and (most is None or most > axis.high * axis.unit)
    between = nf.all_of([between, nf.negate(is_last)])
    return GridCell(raw, between, is_first if opens_down else FALSE, is_last if opens_up else FALSE)


def bits_at_most(terms: Sequence[tuple[Sequence[Formula], int]], limit: int) -> Formula:
    """Return a formula for "the weighted sum is at most `limit`".

    A term is a number's bits and its factor.
    """
    return sum_at_most(terms, limit, nf.choose, (FALSE, TRUE))


def axes_for(atoms: Sequence[Atom], group: int, is_blurred: Callable[[Variable], bool]) -> list[Axis]:
    """Return an axis for each of the numbers that the atoms compare with each other.

    Any grid would be sound. This one has a point at each of the atoms' constants if it can, and so tells
    much.
    """
    numbers = dict.fromkeys(number for atom in atoms for number in atom.variables)
    thresholds = [0, *(atom.limit for atom in atoms if not atom.summands)]
    ends = [limit for number in numbers for _, limit in limits(number)]
    jumps = [
        Fraction(atom.modulus or atom.limit, abs(each.factor)) for atom in atoms for each in atom.summands
    ]
    measure = common_measure([*thresholds, *ends, *jumps]) or Fraction(1)
    if any(number.kind == "real" and not is_blurred(number) for number in numbers):
        measure /= 2  # so that a sharp axis can move, and yet keep to a strict limit
    margin = 2 * max(map(abs, jumps), default=0)
    span = min(thresholds) - margin, max(thresholds) + margin
    return [_axis(number, group, measure, span, is_blurred(number)) for number in numbers]


def _axis(number: Variable, group: int, measure: Fraction, span: tuple[Number, Number], blurs: bool) -> Axis:
    """Return the number's axis: all its values if they are few, or else points that cover `span`."""
    if (values := finite_range(number)) is not None and values.stop - values.start <= _MOST_VALUES:
        return Axis(number, group, 1, values[0], values[-1], blurs)
    unit = measure if number.kind == "real" else Fraction(1)
    least, most = _within_limits(number, span[0] - 2 * unit), _within_limits(number, span[1] + 2 * unit)
    while number.kind == "real" and most - least > unit * _MOST_POINTS:
        unit *= 2
    down, up = (floor, ceil) if blurs else (ceil, floor)
    low, high = down(least / unit), up(most / unit)
    if number.maximum is None:  # spare settings of the bits would only make the diagrams larger
        high = low + (1 << (high - low).bit_length()) - 1
    return Axis(number, group, simplest(unit), low, high, blurs)


def _within_limits(number: Variable, value: Number) -> Number:
    """Return the value, clamped to the number's minimum and maximum."""
    value = value if number.minimum is None else max(value, number.minimum)
    return value if number.maximum is None else min(value, number.maximum)
