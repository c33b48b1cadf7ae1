"""A recording, in words."""

from pytest_reqsanity.report.text.runs import RunWording

WORDING = RunWording()
