"""The names under which the process that checks leaves data for the one that reports."""

from typing import Any

import pytest

#: Names our data on a test report, and in an xdist worker's output.
CHANNEL = "reqsanity"
#: Names the merge base in what an xdist worker is told.
BASE = "reqsanity-base"
#: What was collected: "planned" has each specification's number of checks; "left_alone" has reasons.
INVENTORY = pytest.StashKey[dict[str, dict[str, Any]]]()
