"""Temporal operators on a whole row of steps at once. Bit n of an integer stands for step n.

Each round doubles the distance that is covered, so a bound of a million steps takes twenty shifts.
"""


def somewhere_within(bits: int, steps: int, looks_ahead: bool) -> int:
    """Return the steps that have a set bit at most so many steps away, themselves included."""
    covered = 0
    # Invariant: `bits` has the steps that are at most `covered` away from one that was set at first.
    while covered < steps:
        stride = min(covered + 1, steps - covered)
        bits |= bits >> stride if looks_ahead else bits << stride
        covered += stride
    return bits


def reached_through(left: int, right: int, length: int, looks_ahead: bool) -> int:
    """Return the steps from which `left` holds up to a step with `right`: until, or since."""
    stride = 1
    # Invariant: `right` has the steps that reach their goal in under `stride` steps, and `left` those from
    # which the left operand holds for `stride` steps.
    while left and stride < length:
        right |= left & (right >> stride if looks_ahead else right << stride)
        left &= left >> stride if looks_ahead else left << stride
        stride *= 2
    return right


def first_from(bits: int, start: int = 0) -> int | None:
    """Return the first step with a set bit, from `start` on; or None."""
    bits >>= start
    return start + (bits & -bits).bit_length() - 1 if bits else None
