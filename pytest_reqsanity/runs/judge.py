"""Holds a run against each universal entry of a specification."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from pytest_reqsanity.logic.normal.formula import Formula, negate
from pytest_reqsanity.logic.normal.lowering import VERBATIM, Lowering
from pytest_reqsanity.logic.syntax.expr import postorder
from pytest_reqsanity.logic.variables import Variable
from pytest_reqsanity.specification.model import Entry, Specification

from .blame import Occasion, find_occasion
from .comparisons import Comparisons
from .run import Run
from .truth import Truth, Unfinished


class Breach(NamedTuple):
    """How a run breaks an entry."""

    entry: Entry
    #: The first by which the entry is broken.
    step: int
    occasion: Occasion
    #: The entry's variables, in the order of its text.
    names: tuple[str, ...]
    #: How many steps back it looks, as far as that has a bound.
    lookback: int


@dataclass
class RunVerdict:
    """What a run shows of each entry. Entries are named by their ids, in the specification's order."""

    judged: list[str] = field(default_factory=list)
    breaches: list[Breach] = field(default_factory=list)
    #: The requirements that were judged, by whether the run set them off. One with no trigger always applies.
    fired: list[str] = field(default_factory=list)
    never_fired: list[str] = field(default_factory=list)
    #: For each entry with a duty that is open at the end: the step at which the oldest arose.
    open_since: dict[str, int] = field(default_factory=dict)
    #: For each entry that was not judged: the variables that the run lacks.
    lacking: dict[str, tuple[str, ...]] = field(default_factory=dict)


class _VerbatimRule:
    """An entry's formulas, as they are written."""

    def __init__(self, entry: Entry, stand_ins: dict[Variable, Variable]) -> None:
        assert entry.expr is not None
        self.entry, self._tree, self._build = entry, entry.expr, VERBATIM._replace(stand_ins=stand_ins)
        self.lowering = Lowering(entry.expr, self._build)
        self.broken = self.lowering.formula if entry.group == "forbidden" else negate(self.lowering.formula)

    @cached_property
    def firing(self) -> Formula | None:
        """The formula that the entry's last trigger fires at some step, or None if it has none."""
        triggers = self.entry.triggers
        return negate(Lowering(triggers[-1].never_fires, self._build).formula) if triggers else None

    @cached_property
    def conditions(self) -> set[Formula]:
        """The left sides of its implications."""
        return {self.lowering.meaning(node.args[0]) for node in postorder(self._tree) if node.op == "->"}


class Judge:
    """Holds runs against one specification's universal entries.

    It keeps what it has worked out of the entries, since a test may bring hundreds of runs.
    """

    def __init__(self, spec: Specification) -> None:
        self.entries = [entry for entry in spec.entries if entry.is_formalised and entry.is_universal]
        self._variables: dict[Entry, tuple[Variable, ...]] = {}
        self._rules: dict[Entry, tuple[tuple[Variable, ...], _VerbatimRule]] = {}

    def variables_of(self, entry: Entry) -> tuple[Variable, ...]:
        """Return the variables that the entry names, in the order of its text."""
        if entry not in self._variables:
            assert entry.expr is not None
            nodes = postorder(entry.expr)
            self._variables[entry] = tuple({node.value: None for node in nodes if node.op == "variable"})
        return self._variables[entry]

    def judge(
        self, run: Run, entries: list[Entry] | None = None, tick: Callable[[int, int], None] | None = None
    ) -> RunVerdict:
        """Return what the run shows of these entries, by default all.

        The run must have a step. `tick` is told before each entry which of how many it is.
        """
        verdict, truth = RunVerdict(), Truth(Comparisons(run).bits, run.length)
        chosen = self.entries if entries is None else entries
        for number, entry in enumerate(chosen, 1):
            if tick:
                tick(number, len(chosen))
            names = tuple(each.name for each in self.variables_of(entry))
            if lacking := tuple(name for name in names if name not in run.columns):
                verdict.lacking[entry.id] = lacking
            else:
                _judge_entry(self._rule(entry, run), names, truth, verdict)
                truth.make_room()
        return verdict

    def first_firing(self, entry: Entry, run: Run) -> int | None:
        """Return the first step by which the run has set the entry off, or None if it never does.

        The run must have all the entry's variables.
        """
        firing, truth = self._rule(entry, run).firing, Truth(Comparisons(run).bits, run.length)
        if firing is None:
            return 0
        return truth.first_step_with(firing) if truth.holds(firing) else None

    def _rule(self, entry: Entry, run: Run) -> _VerbatimRule:
        """Return the entry's formulas over the run's variables, which may have further values."""
        own = self.variables_of(entry)
        in_the_run = tuple(run.columns[each.name].variable for each in own)
        if entry not in self._rules or self._rules[entry][0] != in_the_run:
            self._rules[entry] = in_the_run, _VerbatimRule(entry, dict(zip(own, in_the_run, strict=True)))
        return self._rules[entry][1]


def _judge_entry(rule: _VerbatimRule, names: tuple[str, ...], truth: Truth, verdict: RunVerdict) -> None:
    """Add to the verdict whether the entry fired, and whether it is broken or has a duty still open."""
    entry = rule.entry
    verdict.judged.append(entry.id)
    if entry.can_be_exercised:
        has_fired = rule.firing is None or truth.holds(rule.firing)
        (verdict.fired if has_fired else verdict.never_fired).append(entry.id)
    if truth.holds(rule.broken):
        step = truth.first_step_with(rule.broken)
        occasion = find_occasion(entry, rule.lowering, truth.up_to(step))
        verdict.breaches.append(Breach(entry, step, occasion, names, rule.broken.outline.lookback))
    elif (unfinished := Unfinished(truth, rule.conditions)).holds(rule.broken):
        verdict.open_since[entry.id] = find_occasion(entry, rule.lowering, unfinished).step
