"""Whether some entries of one version imply an entry of the other, and a behaviour if they do not."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import asdict, replace
from typing import TypeAlias

from pytest_reqsanity.cache import keys
from pytest_reqsanity.checks.context import Context
from pytest_reqsanity.checks.examples import step_table_of
from pytest_reqsanity.checks.results import StepTable, table_from_plain
from pytest_reqsanity.logic.normal import operators as ops
from pytest_reqsanity.logic.normal.formula import Formula, all_of, negate, stepped
from pytest_reqsanity.logic.traces.signals import joint_shape
from pytest_reqsanity.logic.traces.tidying import tidied
from pytest_reqsanity.logic.traces.trace import Trace
from pytest_reqsanity.logic.variables import Variable
from pytest_reqsanity.solve.pool import confirms
from pytest_reqsanity.solve.runtime.clock import Clock
from pytest_reqsanity.solve.runtime.errors import UndecidedError
from pytest_reqsanity.solve.subsets import members
from pytest_reqsanity.solve.verdicts import Witness
from pytest_reqsanity.specification.model import Entry

#: Up to so many signals, a behaviour shows all that bear on the entry. Beyond, it shows the entry's own.
_MOST_SIGNALS = 12
_MOST_UNFOLDED_STEPS = 1_000
_POLISHING_SECONDS = 0.5

#: A table, and the step at which it fails the entry.
_Shown: TypeAlias = tuple[StepTable | None, int | None]


class Premises:
    """All the entries of a context. They must be consistent, or they imply everything."""

    def __init__(self, context: Context, domain: Formula) -> None:
        self.context, self._domain = context, domain

    def is_implied_alone(self, entry: Entry, by: Entry, clock: Clock) -> bool:
        """That some behaviour does a thing never implies that all do."""
        if entry.is_universal and not by.is_universal:
            return False
        goal = all_of([self._domain, by.constraint, negate(entry.constraint)])
        return self.context.rules_out(0, goal, clock)

    def counterexample(self, entry: Entry, clock: Clock) -> Trace | None:
        """None if they imply it. An existential entry may follow from one of its kind, as for redundancy."""
        context, violation = self.context, self._violation(entry)
        answer = context.decide(context.universal, violation, clock)
        if not isinstance(answer, Witness):
            return None
        for number in () if entry.is_universal else members(context.existential):
            goal = all_of([violation, context.entries[number].constraint])
            if context.rules_out(context.universal, goal, clock):
                return None
        return answer.trace

    def shown(self, witness: Trace, entry: Entry, clock: Clock) -> _Shown:
        """The entry's signals come first, in its own order, so that a trigger stands above its response."""
        context, own, goal = self.context, entry.lowering.variables, self._violation(entry)
        # The entry may name signals that its normal form has lost, and those are shown too.
        part = context.oracle.pool.linked_to([*own, *goal.variables], context.universal)
        linked = [context.entries[number].constraint for number in members(part)]
        others = {each for formula in (goal, *linked) for each in formula.variables}.difference(own)
        if len(own) + len(others) > _MOST_SIGNALS:
            return _as_shown(witness, own, entry)
        # A witness bears the marks of earlier questions. One found afresh is plainer, and always the same.
        signals, whole = [*own, *sorted(others, key=lambda each: each.name)], all_of([goal, *linked])
        key = keys.counterexample(context.options.engine_name, whole, entry.constraint, signals)
        if record := context.recall(key):
            return table_from_plain(record[0]), record[1]
        with suppress(UndecidedError):
            witness = context.oracle.find_behaviour(whole, clock.slice(_POLISHING_SECONDS)) or witness
        plain = tidied(witness, signals, whole, clock.slice(_POLISHING_SECONDS).is_running)
        table, step = _as_shown(plain, signals, entry)
        if table:
            context.cache.add_data(key, [asdict(table), step])
        return table, step

    def _violation(self, entry: Entry) -> Formula:
        return all_of([self._domain, negate(entry.constraint)])


def _as_shown(trace: Trace, signals: Sequence[Variable], entry: Entry) -> _Shown:
    length = sum(joint_shape(map(trace.signal, signals)))
    if table := step_table_of(trace, signals, folded=length > _MOST_UNFOLDED_STEPS):
        rows = dict(table.rows)
        table = replace(table, rows=tuple((each.name, rows[each.name]) for each in signals))
    return table, _first_failure(entry.constraint, trace, 2 * length)


def _first_failure(rule: Formula, trace: Trace, steps: int) -> int | None:
    """Within so many steps, if it is a rule for every step."""
    if rule.op is not ops.ALWAYS:
        return None

    def has_failed(step: int) -> bool:
        return confirms(negate(stepped(ops.THROUGHOUT, rule.args[0], step)), trace)

    first = bisect_left(range(steps), True, key=has_failed)
    return first if first < steps else None
