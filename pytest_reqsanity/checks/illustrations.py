"""A behaviour that meets an entry and one that breaks it, whatever the other entries say."""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import closing
from typing import NamedTuple

from pytest_reqsanity.cache.store import Cache
from pytest_reqsanity.logic.normal import operators as ops
from pytest_reqsanity.logic.normal.formula import Formula, all_of, negate, rewrite, stepped
from pytest_reqsanity.logic.syntax.expr import postorder
from pytest_reqsanity.logic.syntax.notation import CONNECTIVES, TEMPORAL
from pytest_reqsanity.logic.traces.tidying import tidied
from pytest_reqsanity.logic.traces.trace import Trace
from pytest_reqsanity.solve.oracle import Oracle
from pytest_reqsanity.solve.runtime.clock import Clock
from pytest_reqsanity.solve.runtime.errors import UndecidedError
from pytest_reqsanity.solve.runtime.stats import Stats
from pytest_reqsanity.solve.verdicts import Witness
from pytest_reqsanity.specification.model import Entry

from .examples import first_preferred, in_order, step_table_of, varying
from .results import StepTable
from .triggers import describe_trigger, firing

#: Seconds for making a behaviour more telling, once one is known.
_POLISHING = 2.0
#: Each test that is to vary costs a search, and lengthens the table.
_MOST_VARIED = 6
_JOINING = CONNECTIVES | TEMPORAL


class Example(NamedTuple):
    """A behaviour, or why there is none to show."""

    #: None if that is not known.
    exists: bool | None
    #: None also if the behaviour is too long.
    table: StepTable | None = None
    #: Why the question stayed open.
    reason: str = ""


class Illustration(NamedTuple):
    #: The `part`, `noun` and `scope` of each, outermost first.
    triggers: tuple[tuple[str, str, str], ...]
    meeting: Example
    breaking: Example
    #: Whether the entry can be met with its trigger happening. None if it has none, or that is not known.
    can_fire: bool | None


def illustrate(entry: Entry, seconds: float) -> Illustration:
    """Return a behaviour that meets the entry and one that breaks it. Each search has so many seconds."""
    constraint = entry.constraint
    triggers = () if entry.group == "forbidden" else entry.triggers
    tighter, looser = _shifted(constraint, -1), _shifted(constraint, 1)
    meeting = Example(None)
    if triggers:
        meeting = _example(entry, all_of([constraint, firing(triggers[-1])]), negate(tighter), seconds)
    can_fire = meeting.exists
    if not can_fire:
        meeting = _example(entry, constraint, negate(tighter), seconds)
    breaking = _example(entry, negate(constraint), looser, seconds)
    return Illustration(
        tuple(describe_trigger(entry, each) for each in triggers), meeting, breaking, can_fire
    )


def _shifted(formula: Formula, slack: int) -> Formula:
    """Return the formula with each deadline so many steps later, and each hold so many shorter."""

    def change(node: Formula) -> Formula:
        if node.op in (ops.WITHIN, ops.WITHIN_PAST):
            return stepped(node.op, node.args[0], node.steps + slack)
        if node.op in (ops.THROUGHOUT, ops.THROUGHOUT_PAST):
            return stepped(node.op, node.args[0], node.steps - slack)
        return node

    return rewrite(formula, change)


def _example(entry: Entry, goal: Formula, narrowly: Formula, seconds: float) -> Example:
    """Return a telling behaviour of the goal.

    It prefers one that meets `narrowly`, and in which each test varies.
    """
    with closing(Oracle([], Cache(None), Stats())) as oracle:
        try:
            trace = _find(oracle, goal, Clock(seconds))
        except UndecidedError as error:
            return Example(None, reason=str(error))
        if trace is None:
            return Example(False)
        clock = Clock(min(seconds, _POLISHING))

        def find(formula: Formula) -> Trace | None:
            return _find(oracle, formula, clock.slice(clock.remaining / 2))

        # Invariant: the trace meets the goal, which takes in each preference that it can.
        for preference in (narrowly, *varying(_tests_in(entry), _MOST_VARIED)):
            goal, trace = first_preferred(goal, [preference], find) or (goal, trace)
    variables = entry.lowering.variables
    trace = tidied(trace, variables, goal, Clock(min(seconds, _POLISHING)).is_running)
    table = step_table_of(trace, variables, folded=True)
    if table is None:
        return Example(True)
    # In the formula's order, a trigger stands above its response.
    return Example(True, in_order(table, variables))


def _tests_in(entry: Entry) -> Iterable[Formula]:
    """Return what its connectives and temporal operators join, each once and from left to right."""
    assert entry.expr is not None
    nodes = postorder(entry.expr, stop_at=lambda node: node.op not in _JOINING)
    return dict.fromkeys(entry.lowering.meaning(node) for node in nodes if node.op not in _JOINING)


def _find(oracle: Oracle, goal: Formula, clock: Clock) -> Trace | None:
    answer = oracle.decide(0, goal, clock)
    return answer.trace if isinstance(answer, Witness) else None
