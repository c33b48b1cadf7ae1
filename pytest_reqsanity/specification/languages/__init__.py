"""The ways to write an entry other than as a formula."""
