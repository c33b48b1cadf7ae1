"""What the metrics that ask a solver, `signals` and `paths`, have in common."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple, Protocol

from pytest_reqsanity.checks.results import Finding
from pytest_reqsanity.solve.runtime.clock import Clock
from pytest_reqsanity.specification.model import Entry

from .candidates import Candidate


class NotMeasurableError(Exception):
    """The metric means nothing for this specification."""

    def __init__(self, remark: object) -> None:
        self.remark = remark


class Measurement(NamedTuple):
    """A metric's figure, and a finding for each thing that is left uncovered."""

    #: From 0 to 1. For a sample, the lower end of the interval.
    share: Fraction
    gaps: tuple[Finding, ...]
    #: The upper end of a sample's interval.
    upper: Fraction | None = None


class Metric(Protocol):
    """A figure for the specification, and for the specification with further entries."""

    #: The constraints that must be consistent for the figure to mean anything.
    scope: int

    def measure(self, clock: Clock) -> Measurement:
        """Return the specification's own figure and gaps. Call it before the other methods."""

    def identity(self, clock: Clock) -> str:
        """Return whatever the figure depends on besides the specification, for cache keys."""

    def candidates(self, offered: Sequence[Entry], rounds: int) -> list[Candidate]:
        """Return the entries worth trying, which include the formulas that the user offered."""

    def ceiling(self, entry: Entry) -> Fraction:
        """Return an upper bound on `share_with` that costs no solver call."""

    def share_with(self, entry: Entry, clock: Clock) -> Fraction:
        """Return the share with this entry and the accepted ones. It is exact only where that is a rise."""

    def accept(self, entry: Entry) -> None:
        """Count an entry, for which `share_with` gave a rise, in all later figures."""

    def close(self) -> None: ...
