"""What this check may have to tell. `report/text/kinds/consistency.py` words it."""

from __future__ import annotations

from typing import NamedTuple


class NoFormulas(NamedTuple):
    pass
