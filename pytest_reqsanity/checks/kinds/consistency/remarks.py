"""What this check may have to tell. `report/text/kinds/consistency.py` words it."""

from typing import NamedTuple


class NoFormulas(NamedTuple):
    """No entry is formalised, so there is nothing to check."""
