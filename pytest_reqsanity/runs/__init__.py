"""Finite runs: reading them, and judging entries on them. It needs no solver."""
