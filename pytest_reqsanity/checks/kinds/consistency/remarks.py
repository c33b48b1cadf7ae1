"""What this check may have to tell. `report/text/kinds/consistency.py` words it."""

from typing import NamedTuple


class NoFormulas(NamedTuple):
    pass
