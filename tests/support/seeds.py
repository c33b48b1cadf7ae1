"""How many seeds the seeded comparisons try."""

import os


def seeds(usual, first=0):
    """Return the seeds to try: as many as REQSANITY_SEEDS says, or else `usual`."""
    return range(first, first + int(os.environ.get("REQSANITY_SEEDS", usual)))
