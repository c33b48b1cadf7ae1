"""Whether a trace satisfies a formula.

This shares no encoding with the solvers, whose traces it confirms. It is path checking (Markey and
Schnoebelen, "Model Checking a Path"), from the leaves up. A node's truth is an integer with one bit for
each step, so an operator costs a few shifts.

The lasso is first unrolled until the past operators have settled. From there on, every node's truth repeats
with the loop, so its last `period` bits stand for all later steps.
"""

from __future__ import annotations

from math import lcm

from pytest_reqsanity.logic.normal import operators as ops
from pytest_reqsanity.logic.normal.formula import Formula
from pytest_reqsanity.logic.normal.operators import Operator

from .atom_truth import MAX_PERIOD, MAX_STEPS, TraceTooLongError, truth_of, unrolled
from .bit_rows import reached_through, somewhere_within
from .trace import Trace

#: Most traces have settled by then, and so many bits are as quick as one. Unrolling further does no harm.
_USUAL_LENGTH = 28
#: Longer rows of bits are not worth their memory once the formula is judged.
_LONGEST_KEPT = 1 << 16


def holds(formula: Formula, trace: Trace) -> bool:
    """Return whether the formula holds at the trace's first step.

    Raises TraceTooLongError if the trace takes too long to repeat.
    """
    outline = formula.outline
    truth: dict[Formula, int] = {}
    prefix, period = 0, 1
    for node, variable in outline.tests:
        truth[node], start, own_period = trace.signal(variable).truths.get(node.test) or _test(node, trace)
        if start > prefix:
            prefix = start
        if own_period > 1:
            period = lcm(period, own_period)
    length = prefix + outline.lookback + (outline.since_depth + 1) * period
    if length <= _USUAL_LENGTH:
        length = _USUAL_LENGTH
    elif length > MAX_STEPS or period > MAX_PERIOD:
        raise TraceTooLongError
    else:
        for node, variable in outline.tests:
            bits, start, own_period = trace.signal(variable).truths.get(node.test) or _test(node, trace)
            truth[node] = unrolled(bits, max(start + own_period, _USUAL_LENGTH), own_period, length)
    full = (1 << length) - 1
    # Invariant: `truth` has each earlier node's row, right for `length` steps, of which the last `period`
    # repeat.
    for node in outline.operations:
        op = node.op
        if op is ops.OR:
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


def confirms(formula: Formula, trace: Trace) -> bool:
    """Return whether the trace satisfies the formula. One too long to judge gives False."""
    try:
        return holds(formula, trace)
    except TraceTooLongError:
        return False


def _test(node: Formula, trace: Trace) -> tuple[int, int, int]:
    """Return a literal's `TruthLasso`, unrolled to the usual length.

    A signal remembers that of its own tests.
    """
    assert node.atom is not None
    signals = tuple(map(trace.signal, node.atom.variables))
    bits, start, period = truth_of(node.atom, signals)
    if node.op is ops.NOT_ATOM:
        bits ^= (1 << start + period) - 1
    found = unrolled(bits, start + period, period, max(start + period, _USUAL_LENGTH)), start, period
    if not node.atom.summands and start + period <= _LONGEST_KEPT:
        signals[0].truths[node.test] = found
    return found


def _temporal(op: Operator, steps: int, left: int, right: int, length: int, period: int) -> int:
    """Return the row of NEXT or of an existential operator, given its operands' rows.

    The universal ones are their duals. Bits from `length` on mean nothing, and are the caller's to mask.
    """
    if op is ops.EVENTUALLY:
        return -1 if right >> (length - period) else (1 << right.bit_length()) - 1
    if op is ops.NEXT:
        if steps > length:
            steps = length + (steps - length) % period
        return unrolled(right, length, period, length + steps) >> steps
    if op is ops.YESTERDAY:
        return right << steps
    if op in (ops.WITHIN, ops.WITHIN_PAST):
        steps = min(steps, length)
        bits = unrolled(right, length, period, length + steps) if op is ops.WITHIN else right
        return somewhere_within(bits, steps, op.is_future)
    if op is ops.UNTIL:
        left, right = (unrolled(bits, length, period, length + period) for bits in (left, right))
    elif op is not ops.SINCE:
        raise NotImplementedError(op)
    return reached_through(left, right, length, op.is_future)
