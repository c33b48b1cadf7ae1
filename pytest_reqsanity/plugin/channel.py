"""The names under which the process that checks leaves data for the one that reports."""

from typing import Any

import pytest

#: Names our data on a test report, and in an xdist worker's output.
CHANNEL = "reqsanity"
#: Names the merge base in what an xdist worker is told.
BASE = "reqsanity-base"
#: What was collected: "planned" has each specification's number of checks; "left_alone" has reasons;
#: "pending" has the items that xdist's workers leave to the controller.
INVENTORY = pytest.StashKey[dict[str, dict[str, Any]]]()
#: Names the runs that a test's report tells of.
WATCHED = "reqsanity_watched"
#: The names of the fixture, and of the plugin that reports.
FIXTURE = "reqsanity"
REPORTER = "reqsanity-reporter"
