"""A watched test, in words. It is the team's own test, so no check declares it."""

from pytest_reqsanity.report.text.runs import RunWording


class WatchWording(RunWording):
    run_name = "The run of {}"


WORDING = WatchWording()
