"""Whether a trace satisfies a formula.

This shares no encoding with the solvers, whose traces it confirms. It is path checking (Markey and
Schnoebelen, "Model Checking a Path"), from the leaves up. A node's truth is an integer with one bit for
each step, so an operator costs a few shifts.

The lasso is first unrolled until the past operators have settled. From there on, every node's truth repeats
with the loop, so its last `period` bits stand for all later steps.
"""

from __future__ import annotations

from typing import Any

from . import operators as ops
from .domains import atom_holds
from .formula import Atom, Formula
from .operators import Operator
from .trace import Signal, Trace, joint_shape
from .variables import Value

#: Loops of unrelated lengths multiply; past this many steps a trace is not worth unrolling.
MAX_STEPS = 1 << 22
#: Looking back costs only bits. This leaves room for several of the longest bounds within each other.
MAX_LOOKBACK = 1 << 27
#: Longer rows of bits are not worth their memory once the formula is judged.
_LONGEST_KEPT = 1 << 16


class TraceTooLongError(Exception):
    """The trace could be neither confirmed nor refuted."""


def holds(formula: Formula, trace: Trace) -> bool:
    outline = formula.outline
    signals = {variable: trace.signal(variable) for variable in outline.variables}
    prefix, period = joint_shape(signals.values())
    length = prefix + outline.lookback + (outline.since_depth + 1) * period
    if length - outline.lookback > MAX_STEPS or outline.lookback > MAX_LOOKBACK:
        raise TraceTooLongError
    full = (1 << length) - 1
    truth: dict[Formula, int] = {}
    for node in outline.nodes:
        op, atom = node.op, node.atom
        if atom is not None:
            if atom.summands:
                bits = _sum_bits(atom, trace, length)
            else:
                signal = signals[atom.variable]
                known = signal.masks.get((atom, length))
                bits = _atom_bits(atom, signal, length) if known is None else known
            if op is ops.NOT_ATOM:
                bits ^= full
        elif op is ops.OR:
            bits = 0
            for arg in node.args:
                bits |= truth[arg]
        elif op is ops.AND:
            bits = full
            for arg in node.args:
                bits &= truth[arg]
        elif not node.args:
            bits = full if op is ops.TRUE else 0
        elif op.is_existential or op is ops.NEXT:
            bits = _temporal(op, node.steps, truth[node.args[0]], truth[node.args[-1]], length, period) & full
        else:
            left, right = truth[node.args[0]] ^ full, truth[node.args[-1]] ^ full
            bits = ~_temporal(op.dual, node.steps, left, right, length, period) & full
        truth[node] = bits
    return bool(truth[formula] & 1)


def _atom_bits(atom: Atom, signal: Signal, length: int) -> int:
    """Also leaves them in the signal's memory."""
    values = signal.prefix + signal.loop
    bits = _unrolled(_pack(atom, list(values)), len(values), len(signal.loop), length)
    if length <= _LONGEST_KEPT:
        signal.masks[atom, length] = bits
    return bits


def _sum_bits(atom: Atom, trace: Trace, length: int) -> int:
    prefix, period = trace.shape(atom.variables)
    settled = prefix + max(summand.delay for summand in atom.summands) + period
    sums: list[Any] = [0] * settled
    for variable, delay, factor in atom.summands:
        signal = trace.signal(variable)
        for step in range(settled):
            sums[step] += factor * signal.at(max(step - delay, 0))
    return _unrolled(_pack(atom, sums), settled, period, length)


def _pack(atom: Atom, values: list[Value]) -> int:
    return int("".join(["1" if atom_holds(atom, value) else "0" for value in reversed(values)]), 2)


def _unrolled(bits: int, length: int, period: int, wanted: int) -> int:
    """The first `wanted` steps of a lasso of `length` steps."""
    while length < wanted:
        bits |= (bits >> (length - period)) << length
        length += period
        period *= 2
    return bits & ((1 << wanted) - 1)


def _temporal(op: Operator, steps: int, left: int, right: int, length: int, period: int) -> int:
    """NEXT and the existential operators; the universal ones are their duals."""
    if op is ops.EVENTUALLY:
        return -1 if right >> (length - period) else (1 << right.bit_length()) - 1
    if op is ops.NEXT:
        if steps > length:
            steps = length + (steps - length) % period
        return _unrolled(right, length, period, length + steps) >> steps
    if op is ops.YESTERDAY:
        return right << steps
    if op in (ops.WITHIN, ops.WITHIN_PAST):
        steps = min(steps, length)
        bits = _unrolled(right, length, period, length + steps) if op is ops.WITHIN else right
        covered = 0
        while covered < steps:
            stride = min(covered + 1, steps - covered)
            bits |= bits >> stride if op is ops.WITHIN else bits << stride
            covered += stride
        return bits
    if op is ops.UNTIL:
        left, right = (_unrolled(bits, length, period, length + period) for bits in (left, right))
    elif op is not ops.SINCE:
        raise NotImplementedError(op)
    stride = 1
    while stride < length:
        right |= left & (right >> stride if op is ops.UNTIL else right << stride)
        left &= left >> stride if op is ops.UNTIL else left << stride
        stride *= 2
    return right
