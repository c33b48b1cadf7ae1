"""What this check may have to tell. `report/text/kinds/scenario.py` words it."""

from typing import NamedTuple


class SelfContradictory(NamedTuple):
    """No behaviour starts so, whatever the entries say."""

    scenario_id: str


class ManyRows(NamedTuple):
    """A scenario got no verdict, and has so many rows that those are the likely cause."""

    number: int
