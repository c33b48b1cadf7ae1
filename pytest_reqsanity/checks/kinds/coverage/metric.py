"""What the two metrics have in common."""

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
        """Comes before the other methods."""

    def identity(self, clock: Clock) -> str:
        """Whatever the figure depends on besides the specification, for cache keys."""

    def candidates(self, offered: Sequence[Entry], rounds: int) -> list[Candidate]:
        """The entries worth trying, which include the formulas that the user offered."""

    def ceiling(self, entry: Entry) -> Fraction:
        """A bound on `share_with` that costs no solver call."""

    def share_with(self, entry: Entry, clock: Clock) -> Fraction:
        """The share with this entry and the accepted ones. Exact only where that is a rise."""

    def accept(self, entry: Entry) -> None:
        """Counts an entry, for which `share_with` gave a rise, from now on."""

    def close(self) -> None: ...
