"""A game's positions and moves as decision diagrams.

A position is a set of registers: a flag for each open obligation, and the memory of the past operators. A
move is a position with one step's inputs and outputs, and it fixes the next position. So the registers only
watch the play, and give neither player a choice.

A play meets a side's obligations exactly if it has no `broken` move, and a move of each goal again and
again. That is the form that `winning` solves.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import reduce
from operator import and_, or_

from pytest_reqsanity.logic.normal import formula as nf
from pytest_reqsanity.logic.normal import operators as ops
from pytest_reqsanity.logic.normal.formula import Formula
from pytest_reqsanity.logic.variables import Variable
from pytest_reqsanity.solve.native.bdd import Bdd, Diagrams
from pytest_reqsanity.solve.runtime.clock import Clock

from .encoding import Encoding
from .layout import Countdown, GameLayout, Monitor, remembered
from .obligations import BROKEN, Obligation, is_waiting, obligations_of


@dataclass
class Side:
    """What the assumptions or the guarantees ask of a play."""

    #: Moves that break it for good.
    broken: Bdd
    #: The same, for each obligation, with the position of the formula that it comes from.
    threats: list[tuple[int, Bdd]] = field(default_factory=list)
    #: Sets of moves, each of which must recur for ever.
    goals: list[Bdd] = field(default_factory=list)

    def add_threat(self, position: int, moves: Bdd) -> None:
        """Record that these moves break the formula at `position` among this side's formulas."""
        self.threats.append((position, moves))
        self.broken |= moves


class Arena:
    """The graph on which a game is played: its start, its moves, and what each side asks of a play.

    A set of positions is a diagram over the `registers`. A set of moves is one over those, the `inputs` and
    the `outputs`; all three attributes are cubes, to quantify with. Each register has exactly one update, so
    every move leads to exactly one position.
    """

    def __init__(
        self,
        encoding: Encoding,
        assumptions: Sequence[Formula],
        guarantees: Sequence[Formula],
        diagrams: Diagrams,
        clock: Clock,
    ) -> None:
        """Build the arena for formulas that are over the bits of `encoding`."""
        self.encoding, self.diagrams, self._clock = encoding, diagrams, clock
        self.true, self.false = diagrams.true, diagrams.false
        monitors = [
            Monitor(is_assumed, position, part, obligations_of(part, clock))
            for is_assumed, formulas in ((True, assumptions), (False, guarantees))
            for position, formula in enumerate(formulas)
            for part in nf.conjuncts(formula)
        ]
        self._layout = GameLayout(encoding, monitors)
        diagrams.reserve(self._layout.size)
        self.start = self.true
        self._updates: dict[int, Bdd] = {}
        self._truths: dict[Formula, Bdd] = {}
        self.assumed, self.guaranteed = Side(self.false), Side(self.false)
        self._beginnings: dict[Countdown, list[tuple[int, Bdd]]] = {}
        for monitor in monitors:
            self._watch(monitor, self.assumed if monitor.is_assumed else self.guaranteed)
        for countdown, beginnings in self._beginnings.items():
            self._count_down(countdown, beginnings)
        self.inputs = self.all_of(map(self.bit, encoding.input_bits))
        self.outputs = self.all_of(map(self.bit, encoding.output_bits))
        self.registers = diagrams.cube(self._updates)
        self.register_bits = [diagrams.variables[number] for number in self._updates]
        self._step = self.true.make_substitution(list(self._updates.items()))

    def all_of(self, sets: Iterable[Bdd]) -> Bdd:
        return reduce(and_, sets, self.true)

    def bit(self, variable: Variable) -> Bdd:
        """Return the moves in which this bit of the encoding is set."""
        return self.diagrams.variables[self._layout.bits[variable]]

    def into(self, positions: Bdd) -> Bdd:
        """Return the moves that lead to these positions."""
        self._pause()
        return positions.substitute(self._step)

    def after(self, moves: Bdd) -> Bdd:
        """Return the positions that these moves lead to."""
        for number, update in self._updates.items():
            self._pause()
            moves &= self.diagrams.variables[number + 1].equiv(update)
        renaming = self.diagrams.renaming((number + 1, number) for number in self._updates)
        return moves.exists(self.registers & self.inputs & self.outputs).substitute(renaming)

    def truth(self, condition: Formula) -> Bdd:
        """Return the moves in which a formula without future operators holds."""
        if condition not in self._truths:
            for node in nf.postorder([condition], skip=self._truths.__contains__):
                self._pause()
                self._truths[node] = self._truth(node, [self._truths[arg] for arg in node.args])
        return self._truths[condition]

    def _pause(self) -> None:
        """Raise OutOfTimeError if time or nodes have run out. Call it between operations on diagrams."""
        self._clock.check()
        self.diagrams.tidy()

    def _register(self, name: Hashable) -> list[Bdd]:
        """Return the present bits of the register that the layout has under `name`, lowest first."""
        return [self.diagrams.variables[number] for number in self._layout.registers[name]]

    def _define(self, name: Hashable, updates: Sequence[Bdd], initially: int = 0) -> None:
        """Give a register its value at the start, and for each bit the moves after which it is set."""
        self._pause()
        for place, (number, update) in enumerate(zip(self._layout.registers[name], updates, strict=True)):
            bit = self.diagrams.variables[number]
            self.start &= bit if initially >> place & 1 else ~bit
            self._updates[number] = update

    def _truth(self, node: Formula, args: list[Bdd]) -> Bdd:
        """Return the moves in which one node holds, given those in which its operands do."""
        if node.atom is not None:
            return self.bit(node.atom.variable) if node.op is ops.ATOM else ~self.bit(node.atom.variable)
        if not node.op.is_past:
            return reduce(or_, args, self.false) if node.op.is_existential else self.all_of(args)
        if node is not remembered(node):
            return ~self._recalled(remembered(node), [~arg for arg in args])
        return self._recalled(node, args)

    def _recalled(self, node: Formula, args: list[Bdd]) -> Bdd:
        """Define the register of a `Y`, an `S` or a bounded `O`, and return the moves in which it holds."""
        if node.op is ops.WITHIN_PAST:
            return ~self._streak(node, ~args[0], node.steps)
        memory = self._register(node)
        if node.op is ops.YESTERDAY:
            holds, updates = memory[0], [*memory[1:], args[0]]
        else:
            holds = args[1] | (args[0] & memory[0])
            updates = [holds]
        self._define(node, updates)
        return holds

    def _streak(self, name: Hashable, condition: Bdd, steps: int) -> Bdd:
        """Return the moves in which `condition` holds, and has held at the last `steps` steps.

        Steps before the first count as held. This defines the register `name`, as a count that stops at
        `steps`.
        """
        count = self._register(name)
        full = ~self.diagrams.less(count, self.diagrams.number(steps, len(count)))
        raised = zip(count, self.diagrams.plus_one(count), strict=False)
        self._define(name, [condition & full.ite(same, higher) for same, higher in raised], initially=steps)
        return condition & full

    def _watch(self, monitor: Monitor, side: Side) -> None:
        """Define the monitor's flags, and add its threats and its goal to `side`.

        Its timed obligations are only noted, since several monitors may share a countdown.
        """
        first, consequences, timed = monitor.obligations
        flags = {each: self._register((monitor, each))[0] for each in monitor.flagged}
        is_open = {first: self.true} | flags
        arising = self._arising(monitor, is_open)
        for obligation in flags:
            self._define((monitor, obligation), [arising.get(obligation, self.false)], obligation == first)
        for obligation, own in consequences.items():
            if BROKEN in own:
                side.add_threat(monitor.position, is_open[obligation] & self.truth(own[BROKEN]))
                self._pause()
        for obligation, timer in timed.items():
            beginning = timer.window.steps, is_open[obligation]
            self._beginnings.setdefault(Countdown.of(monitor, timer), []).append(beginning)
        waiting = {each: is_open[each] for each in consequences if is_waiting(each)}
        if waiting:
            side.goals.append(self._served(monitor, waiting))

    def _arising(self, monitor: Monitor, is_open: dict[Obligation, Bdd]) -> dict[Obligation, Bdd]:
        """Return, for each obligation, the moves in which it follows from one that `is_open` in them."""
        consequences = monitor.obligations.consequences
        arising: dict[Obligation, Bdd] = {}
        for obligation, flag in is_open.items():
            self._pause()
            for following, condition in consequences.get(obligation, {}).items():
                arising[following] = arising.get(following, self.false) | (flag & self.truth(condition))
        return arising

    def _count_down(self, countdown: Countdown, beginnings: Sequence[tuple[int, Bdd]]) -> None:
        """Define the countdown's register, and add the moves that break its windows to its side's threats.

        Each of `beginnings` is a window's length, and the moves in which it begins. Of the windows that
        overlap, only the first deadline and the last promise matter.
        """
        diagrams, is_promise = self.diagrams, countdown.op is ops.THROUGHOUT
        # The steps that are left, this one included. Zero is for no window.
        left = self._register(countdown)
        # Invariant: `left` is for the hardest of the running window and those so far that begin now.
        for steps, begins in beginnings:
            self._pause()
            new = diagrams.number(steps + 1, len(left))
            is_harder = (
                diagrams.less(left, new) if is_promise else diagrams.less(new, left) | ~reduce(or_, left)
            )
            left = list(map((begins & is_harder).ite, new, left))
        is_open, fails = reduce(or_, left), ~self.truth(countdown.condition)
        goes_on = is_open & (~self.truth(countdown.release) if is_promise else fails)
        one_less = [~bit for bit in diagrams.plus_one([~bit for bit in left])[:-1]]
        self._define(countdown, [goes_on & bit for bit in one_less])
        is_due = is_open if is_promise else is_open & ~reduce(or_, one_less)
        side = self.assumed if countdown.is_assumed else self.guaranteed
        side.add_threat(countdown.position, is_due & fails)

    def _served(self, monitor: Monitor, waiting: dict[Obligation, Bdd]) -> Bdd:
        """Return moves that recur exactly if no chain of obligations waits for ever.

        With several obligations, one batch of chains is followed to its end before the next is taken up. That
        is the breakpoint construction (Miyano and Hayashi, "Alternating Finite Automata on Omega-Words").
        """
        batch = self._register(monitor) if len(waiting) > 1 else []
        if batch:
            is_done = ~reduce(or_, batch)
            followed = zip(waiting.items(), batch, strict=True)
            waiting = {each: is_done.ite(flag, in_batch) for (each, flag), in_batch in followed}
        arising = self._arising(monitor, waiting)
        still_waiting = [arising.get(each, self.false) for each in waiting]
        if batch:
            self._define(monitor, still_waiting)
        return ~reduce(or_, still_waiting)
