"""How every metric of coverage is rounded."""

from fractions import Fraction
from math import floor


def as_percent(share: Fraction) -> float:
    """The figure that is printed and compared: one decimal, and 0 or 100 only if it is exactly that."""
    tenths = floor(1000 * share + Fraction(1, 2))
    return (min(max(tenths, 1), 999) if 0 < share < 1 else tenths) / 10
