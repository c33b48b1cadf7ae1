"""The `paths` metric: how much of what the assumptions allow do the other entries describe?"""

from __future__ import annotations

import json
from collections.abc import Sequence
from fractions import Fraction
from math import ceil, floor

from pytest_reqsanity.cache.store import cache_key
from pytest_reqsanity.checks.context import Context
from pytest_reqsanity.checks.results import Finding
from pytest_reqsanity.logic import formula as nf
from pytest_reqsanity.logic import operators as ops
from pytest_reqsanity.logic.formula import Formula
from pytest_reqsanity.logic.printer import format_name
from pytest_reqsanity.logic.variables import format_number
from pytest_reqsanity.solve.automata.buchi import Automaton, spot_version, translate
from pytest_reqsanity.solve.automata.combinations import Combinations, Cube
from pytest_reqsanity.solve.native.spot import HOW_TO_INSTALL, spot_is_installed
from pytest_reqsanity.solve.runtime.child import Child
from pytest_reqsanity.solve.runtime.clock import Clock
from pytest_reqsanity.solve.runtime.errors import UndecidedError
from pytest_reqsanity.specification.model import Entry

from .candidates import Candidate, path_candidates
from .metric import Measurement, NotMeasurableError, as_percent
from .path_scores import Example, score_paths

_OTHER_METRIC = "use the `signals` metric"
_STEPS_SHOWN = 8


class PathMetric:
    def __init__(self, context: Context) -> None:
        self._context = context
        self.scope = context.universal | context.existential
        assumed = [e.constraint for e in context.entries if e.group == "assumptions" and e.is_universal]
        self._describing = [entry for entry in context.entries if entry.group != "assumptions"]
        if not assumed:
            raise NotMeasurableError(
                "There are no assumptions, and `paths` measures how much of what they allow is described. "
                f"Add universal `assumptions`, or {_OTHER_METRIC}, which needs none."
            )
        if not self._describing:
            raise NotMeasurableError(
                "Nothing is described, so `paths` has nothing to measure. "
                "Add `requirements` or `forbidden` entries that have formulas."
            )
        if not spot_is_installed():
            raise NotMeasurableError(
                f"`paths` needs Spot, which is not installed: {HOW_TO_INSTALL}. "
                f"Or {_OTHER_METRIC}, which does not need it."
            )
        self._assumed = nf.all_of(assumed)
        # A borrowed child may have shown formulas to Spot, which would change its automata.
        self._child = Child()
        self._identity = ""
        self._known: dict[Formula, Measurement] = {}

    def measure(self, clock: Clock) -> Measurement:
        clock.status = "building automata"
        try:
            return self._measure(self._describing, clock)
        except UndecidedError as error:
            raise UndecidedError(
                f"{error}. `paths` needs whole automata, which grow quickly with the entries and their "
                f"bounds; {_OTHER_METRIC}, which needs none"
            ) from None

    def identity(self, clock: Clock) -> str:
        self._identity = self._identity or f"paths, Spot {self._child.call(clock, spot_version)}"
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
        described = _description(entries)
        if described not in self._known:
            cache, stats = self._context.cache, self._context.stats
            key = cache_key(self.identity(clock), self._assumed.digest, described.digest)
            if records := cache.get(key):
                stats.cache_hits += 1
            else:
                stats.solver_calls += 1
                records = [self._child.call(clock, _record, self._assumed, described, clock.remaining)]
                cache.add(key, records[0])
            tenths, upper, messages = json.loads(records[0])
            gaps = tuple(Finding("uncovered", message=message) for message in messages)
            self._known[described] = Measurement(
                Fraction(tenths, 1000), gaps, None if upper is None else Fraction(upper, 1000)
            )
        return self._known[described]


def _description(entries: Sequence[Entry]) -> Formula:
    rules = [entry for entry in entries if entry.group == "requirements" and entry.is_universal]
    cases = [entry.lowering.formula for entry in entries if entry not in rules]
    return nf.any_of([*cases, nf.all_of(rule.constraint for rule in rules) if rules else nf.FALSE])


#: In the child: the automaton of the assumptions, which every candidate needs again.
_assumed_automata: dict[Formula, Automaton] = {}


def _record(assumed: Formula, described: Formula, seconds: float) -> str:
    """In the child: the figure and any upper end, in tenths of a per cent, and the gaps."""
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
    return json.dumps([tenths, upper, [_gap(example) for example in scores.examples]])


def _gap(example: Example) -> str:
    steps = [_step(cube) for cube in example.steps[:_STEPS_SHOWN]]
    if hidden := len(example.steps) - len(steps):
        steps.append(f"{hidden} more")
    behaviour = f"a behaviour that starts with {', then '.join(steps)}"
    if not example.score:
        return f"nothing describes {behaviour}"
    return f"{behaviour} is only {as_percent(example.score):g}% described"


def _step(cube: Cube) -> str:
    return (
        f"`{' & '.join(sorted(map(_literal, cube), key=lambda text: text.lstrip('!')))}`"
        if cube
        else "any step"
    )


def _literal(literal: Formula) -> str:
    atom, holds = literal.atom, literal.op is ops.ATOM
    assert atom is not None
    name = format_name(atom.variable.name)
    if atom.variable.kind == "bool":
        return name if holds else f"!{name}"
    if atom.variable.kind == "enum":
        return f"{name} {'==' if holds else '!='} {format_name(atom.label)}"
    terms = [
        f"{'-' if factor < 0 else '+'} {'' if abs(factor) == 1 else f'{abs(factor)} * '}"
        f"{'prev(' * delay}{format_name(signal.name)}{')' * delay}"
        for signal, delay, factor in atom.summands
    ]
    relation = ("<" if holds else ">") + ("=" if holds != atom.strict else "")
    return f"{' '.join(terms).removeprefix('+ ') or name} {relation} {format_number(atom.limit)}"
