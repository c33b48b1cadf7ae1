"""Infinite behaviours in finite form, and whether one satisfies a formula."""
