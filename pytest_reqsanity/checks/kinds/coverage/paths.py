"""The `paths` metric: how much of what the assumptions allow do the other entries describe?"""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from math import ceil, floor
from typing import NamedTuple

from pytest_reqsanity.cache import keys
from pytest_reqsanity.checks.context import Context
from pytest_reqsanity.checks.results import Finding, as_percent
from pytest_reqsanity.logic.normal import formula as nf
from pytest_reqsanity.logic.normal import operators as ops
from pytest_reqsanity.logic.normal.formula import Formula
from pytest_reqsanity.logic.normal.lowering import expr_of_atom
from pytest_reqsanity.logic.syntax.printer import format_expr
from pytest_reqsanity.solve.automata.buchi import Automaton, spot_version, translate
from pytest_reqsanity.solve.automata.combinations import Combinations, Cube
from pytest_reqsanity.solve.native.spot import HOW_TO_INSTALL, spot_is_installed
from pytest_reqsanity.solve.runtime.child import Child
from pytest_reqsanity.solve.runtime.clock import Clock
from pytest_reqsanity.solve.runtime.errors import UndecidedError
from pytest_reqsanity.specification.model import Entry

from .candidates import Candidate, path_candidates
from .metric import Measurement, NotMeasurableError
from .path_scores import score_paths
from .remarks import AutomataUnfinished, BuildingAutomata, Lacking, SpotMissing, UndescribedPath


class PathMetric:
    """The `Metric` of paths.

    Making one raises NotMeasurableError without assumptions, other entries or Spot.
    """

    def __init__(self, context: Context) -> None:
        self._context = context
        self.scope = context.universal | context.existential
        assumed = [e.constraint for e in context.entries if e.group == "assumptions" and e.is_universal]
        self._describing = [entry for entry in context.entries if entry.group != "assumptions"]
        if not assumed:
            raise NotMeasurableError(Lacking.ASSUMPTIONS)
        if not self._describing:
            raise NotMeasurableError(Lacking.DESCRIPTIONS)
        if not spot_is_installed():
            raise NotMeasurableError(SpotMissing(HOW_TO_INSTALL))
        self._assumed = nf.all_of(assumed)
        # A borrowed child may have shown formulas to Spot, which would change its automata.
        self._child = Child()
        self._identity = ""
        self._known: dict[Formula, Measurement] = {}

    def measure(self, clock: Clock) -> Measurement:
        clock.status = BuildingAutomata()
        try:
            return self._measure(self._describing, clock)
        except UndecidedError as error:
            raise UndecidedError(self._context.say(AutomataUnfinished(str(error)))) from None

    def identity(self, clock: Clock) -> str:
        self._identity = self._identity or f"paths {self._child.call(clock, spot_version)}"
        return self._identity

    def candidates(self, offered: Sequence[Entry], rounds: int) -> list[Candidate]:
        return path_candidates(self._context, offered)

    def ceiling(self, entry: Entry) -> Fraction:
        return Fraction(1)

    def share_with(self, entry: Entry, clock: Clock) -> Fraction:
        return self._measure([*self._describing, entry], clock).share

    def accept(self, entry: Entry) -> None:
        self._describing.append(entry)

    def close(self) -> None:
        self._child.stop()

    def _measure(self, entries: Sequence[Entry], clock: Clock) -> Measurement:
        """Return how far these entries describe the assumptions' paths, from the cache or the child."""
        described = _description(entries)
        if described not in self._known:
            key = keys.path_coverage(self.identity(clock), self._assumed, described)
            if (record := self._context.recall(key)) is None:
                self._context.stats.solver_calls += 1
                record = self._child.call(clock, _score, self._assumed, described, clock.remaining)
                self._context.cache.add_data(key, record)
            tenths, upper, paths = record
            messages = [self._context.say(UndescribedPath(*path)) for path in paths]
            gaps = tuple(Finding("uncovered", message=message) for message in messages)
            self._known[described] = Measurement(
                Fraction(tenths, 1000), gaps, None if upper is None else Fraction(upper, 1000)
            )
        return self._known[described]


def _description(entries: Sequence[Entry]) -> Formula:
    """Return what the entries describe: all the universal requirements together, or any other entry."""
    rules = [entry for entry in entries if entry.group == "requirements" and entry.is_universal]
    cases = [entry.lowering.formula for entry in entries if entry not in rules]
    return nf.any_of([*cases, nf.all_of(rule.constraint for rule in rules) if rules else nf.FALSE])


#: In the child: the automaton of the assumptions, which every candidate needs again.
_assumed_automata: dict[Formula, Automaton] = {}


class _Score(NamedTuple):
    """A measurement, as the child returns it and the cache keeps it."""

    #: The figure, and the upper end of a sample's interval, in tenths of a per cent.
    tenths: int
    upper: int | None
    gaps: list[UndescribedPath]


def _score(assumed: Formula, described: Formula, seconds: float) -> _Score:
    """Return how far `described` covers the paths of `assumed`. This runs in the child."""
    clock = Clock(seconds)
    combinations = Combinations(clock)
    if assumed not in _assumed_automata:
        _assumed_automata[assumed] = translate(assumed, combinations, clock)
    description = translate(described, combinations, clock)
    scores = score_paths(_assumed_automata[assumed], description, combinations, clock)
    tenths, upper = round(10 * as_percent(scores.mean)), None
    if scores.paths is None:
        tenths = max(floor(1000 * (scores.mean - scores.margin)), 0)
        upper = min(ceil(1000 * (scores.mean + scores.margin)), 1000)
    gaps = [UndescribedPath(list(map(_step, steps)), as_percent(score)) for score, steps in scores.examples]
    return _Score(tenths, upper, gaps)


def _step(cube: Cube) -> str:
    """Return an edge's condition as the text of a formula."""
    tests = (expr_of_atom(each.atom, each.op is ops.ATOM) for each in cube if each.atom)
    return " & ".join(sorted(map(format_expr, tests), key=lambda text: text.lstrip("!")))
