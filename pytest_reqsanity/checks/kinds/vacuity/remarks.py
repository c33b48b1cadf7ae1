"""What this check may have to tell. `report/text/kinds/vacuity.py` words it."""

from typing import NamedTuple


class AtomsUnfinished(NamedTuple):
    """The search for parts with no effect ended before it found one."""

    cause: str
