"""Which diagram variables hold a game's bits and registers. Their order decides the diagrams' size."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from pytest_reqsanity.logic.normal import formula as nf
from pytest_reqsanity.logic.normal import operators as ops
from pytest_reqsanity.logic.normal.formula import Formula
from pytest_reqsanity.logic.normal.operators import Operator
from pytest_reqsanity.logic.variables import Variable
from pytest_reqsanity.solve.axes import place_of
from pytest_reqsanity.solve.variable_order import force_order

from .encoding import Encoding
from .obligations import Obligation, Obligations, Timer, is_waiting

#: Delay lines are compared stage by stage, so stages this far from their end lie side by side.
_FAR = 3
#: So do the equal places of long counters, which often run in step; if they are many, within each monitor.
_LONG_COUNT, _MOST_INTERLEAVED = 16, 4


@dataclass(frozen=True, eq=False)
class Monitor:
    """One conjunct of an assumption or a guarantee, with the obligations that watch a play for it."""

    is_assumed: bool
    position: int
    formula: Formula
    obligations: Obligations

    @property
    def flagged(self) -> list[Obligation]:
        """The obligations that are open at some steps only."""
        first, consequences, timed = self.obligations
        return [
            each for each in (*consequences, *timed) if each != first or self.formula.op is not ops.ALWAYS
        ]


class Countdown(NamedTuple):
    """One counter for all the windows of a formula that differ only in length. The hardest one stands."""

    is_assumed: bool
    position: int
    op: Operator
    condition: Formula
    release: Formula

    @classmethod
    def of(cls, monitor: Monitor, timer: Timer) -> Countdown:
        """Return the countdown that watches this timer of the monitor."""
        return cls(monitor.is_assumed, monitor.position, timer.window.op, timer.window.args[0], timer.release)


class _RegisterBit(NamedTuple):
    """One bit of a register, with what decides its place in the order."""

    register: Hashable
    #: How many steps pass before its content has any effect.
    delay: int = 0
    #: For a bit of a long counter: its place.
    power: int | None = None


class GameLayout:
    """The numbers of the diagram variables that hold an encoding's bits and its monitors' registers.

    A register's variable n has n + 1 for its next value. From the top, the order is: groups, monitors and
    memories, near those that they share a formula with; the far stages of delay lines; long counters, place
    by place; and the grid's digits, likewise.
    """

    def __init__(self, encoding: Encoding, monitors: Sequence[Monitor]) -> None:
        self.bits: dict[Variable, int] = {}
        #: Lowest bit first. A past operator's is under its node, a flag under its monitor and its
        #: obligation, a counter under its countdown, and a batch under its monitor.
        self.registers: dict[Hashable, list[int]] = {}
        self.size = 0
        bits = [[*group.input_bits, *group.output_bits] for group in encoding.groups]
        group_of = {bit: number for number, own in enumerate(bits) for bit in own}
        neighbours: list[list[int | Formula | Monitor]] = []
        digits: dict[Variable | Formula, None] = {
            bit: None for axis in encoding.grid.axes.values() for bit in axis.bits
        }
        for monitor in monitors:
            past = [remembered(node) for node in monitor.formula.outline.nodes if node.op.is_past]
            digits.update(dict.fromkeys(filter(place_of, past)))
            own = {group_of[bit]: None for bit in monitor.formula.variables if bit in group_of}
            neighbours.append([*own, *(node for node in past if node not in digits), monitor])
        units = list(dict.fromkeys([*(unit for each in neighbours for unit in each), *range(len(bits))]))
        far: list[_RegisterBit] = []
        counting: list[_RegisterBit] = []
        longest: dict[Countdown, int] = {}
        for monitor in monitors:
            for timer in monitor.obligations.timed.values():
                countdown = Countdown.of(monitor, timer)
                longest[countdown] = max(longest.get(countdown, 0), timer.window.steps + 1)
        are_few = sum(steps >= _LONG_COUNT for steps in longest.values()) <= _MOST_INTERLEAVED
        for unit in force_order(units, neighbours):
            if isinstance(unit, int):
                self.bits.update({bit: self.size + place for place, bit in enumerate(bits[unit])})
                self.size += len(bits[unit])
                continue
            for cell in _monitor_cells(unit, longest) if isinstance(unit, Monitor) else _memory_cells(unit):
                if cell.power is not None and are_few:
                    counting.append(cell)
                elif cell.delay < _FAR:
                    self._place(cell)
                else:
                    far.append(cell)
        for cell in sorted(far, key=lambda cell: cell.delay) + sorted(
            counting, key=lambda cell: cell.power or 0
        ):
            self._place(cell)
        for digit in sorted(digits, key=lambda each: place_of(each) or (), reverse=True):
            if isinstance(digit, Variable):
                self.bits[digit] = self.size
                self.size += 1
            else:
                for cell in _memory_cells(digit):
                    self._place(cell)

    def _place(self, cell: _RegisterBit) -> None:
        """Give the register's next bit the two next variables."""
        self.registers.setdefault(cell.register, []).append(self.size)
        self.size += 2


def remembered(node: Formula) -> Formula:
    """Return the node under which a past operator has its register, which it shares with its negation."""
    return node if node.op.is_existential else nf.negate(node)


def _memory_cells(node: Formula) -> list[_RegisterBit]:
    """Return the bits of a past operator's register: one for each step of a `Y`, and otherwise a count."""
    if node.op is ops.YESTERDAY:
        return [_RegisterBit(node, delay) for delay in range(node.steps)]
    return [_RegisterBit(node)] * max(node.steps.bit_length(), 1)


def _monitor_cells(monitor: Monitor, unplaced: dict[Countdown, int]) -> Iterator[_RegisterBit]:
    """Yield the bits of a monitor's flags, of its batch, and of its countdowns that have no place yet.

    Those countdowns are taken out of `unplaced`, which has the number that each counts from.
    """
    _, consequences, timed = monitor.obligations
    in_batches = sum(map(is_waiting, consequences)) > 1
    for obligation in monitor.flagged:
        yield _RegisterBit(
            (monitor, obligation), min(each.steps * (each.op is ops.NEXT) for each in obligation)
        )
        if in_batches and is_waiting(obligation):
            yield _RegisterBit(monitor)
    countdowns = [Countdown.of(monitor, timer) for timer in timed.values()]
    own = {each: unplaced.pop(each) for each in countdowns if each in unplaced}
    for power in range(max(own.values(), default=0).bit_length()):
        for countdown, steps in own.items():
            if steps >> power:
                yield _RegisterBit(countdown, power=power if steps >= _LONG_COUNT else None)
