"""Whether some entries imply another, and a behaviour that shows it if they do not.

`Premises` asks the question. It needs all the formulas to be over the same variables and the same step. So an
entry that comes from another specification than the premises first goes through a `Restatement`.
"""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import asdict, replace
from typing import TypeAlias

from pytest_reqsanity.cache import keys
from pytest_reqsanity.logic.normal import operators as ops
from pytest_reqsanity.logic.normal.formula import Formula, all_of, always, negate, stepped
from pytest_reqsanity.logic.normal.lowering import lower
from pytest_reqsanity.logic.syntax.expr import Expr
from pytest_reqsanity.logic.traces.evaluate import confirms
from pytest_reqsanity.logic.traces.tidying import tidied
from pytest_reqsanity.logic.traces.trace import Trace
from pytest_reqsanity.logic.variables import OTHER_VALUE, Variable, variable
from pytest_reqsanity.solve.runtime.clock import Clock
from pytest_reqsanity.solve.runtime.errors import UndecidedError
from pytest_reqsanity.solve.subsets import members
from pytest_reqsanity.solve.verdicts import Witness
from pytest_reqsanity.specification.loader import recompile
from pytest_reqsanity.specification.model import Entry, Specification

from .context import Context
from .examples import in_order, step_table_of
from .results import StepTable, table_from_plain

#: Up to so many signals, a behaviour shows all that bear on the entry. Beyond, it shows the entry's own.
_MOST_SIGNALS = 12
#: A longer behaviour shows only the steps round its changes.
_MOST_UNFOLDED_STEPS = 1_000
#: For each attempt at a plainer behaviour. The verdict is known by then, so it is not worth a wait.
_POLISHING_SECONDS = 0.5

#: A table, and the step at which it fails the entry.
_Shown: TypeAlias = tuple[StepTable | None, int | None]


class Premises:
    """All the entries of a context, as the premises of implications.

    They must be consistent, or they imply everything. Only behaviours that satisfy `domain` count: it is that
    of a `Restatement`, or else TRUE.
    """

    def __init__(self, context: Context, domain: Formula) -> None:
        self.context, self._domain = context, domain

    def is_implied_alone(self, entry: Entry, by: Entry, clock: Clock) -> bool:
        """Return whether `by` implies `entry`, with no help from the premises.

        That some behaviour does a thing never implies that all do.
        """
        if entry.is_universal and not by.is_universal:
            return False
        goal = all_of([self._domain, by.constraint, negate(entry.constraint)])
        return self.context.rules_out(0, goal, clock)

    def counterexample(self, entry: Entry, clock: Clock) -> Trace | None:
        """Return a behaviour of the universal premises that breaks the entry, or None if they imply it.

        An existential entry is also implied if it follows from those together with one existential premise.
        """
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
        """Return a table of the counterexample, or of a plainer one, and the step at which it fails.

        The entry's signals come first, in its own order, so that a trigger stands above its response.
        """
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
    length = sum(trace.shape(signals))
    table = step_table_of(trace, signals, folded=length > _MOST_UNFOLDED_STEPS)
    return table and in_order(table, signals), _first_failure(entry.constraint, trace, 2 * length)


def _first_failure(rule: Formula, trace: Trace, steps: int) -> int | None:
    """Return the first step at which the trace breaks a `G` rule, if that is within `steps`; or else None."""
    if rule.op is not ops.ALWAYS:
        return None

    def has_failed(step: int) -> bool:
        return confirms(negate(stepped(ops.THROUGHOUT, rule.args[0], step)), trace)

    first = bisect_left(range(steps), True, key=has_failed)
    return first if first < steps else None


def steps_differ(one: Specification, other: Specification) -> bool:
    """Return whether both specifications give the length of a step, and those lengths differ."""
    return bool(one.step and other.step and one.step.seconds != other.step.seconds)


class Restatement:
    """Some entries of one specification in the terms of another, so that a solver can set them side by side.

    A formula's meaning rests on its variables' types and on the step, and two specifications may differ in
    both. So each text is compiled again, with its own definitions, over the other's types and step.

    The other's enumerations may lack a value that the text names. They are then given it. One that is
    inferred allowed further values all along; one that is declared gets a `domain` that rules it out again.
    """

    def __init__(self, entries: Sequence[Entry], home: Specification, other: Specification) -> None:
        """Restate `entries`, which are formalised and are some of `home`'s, in the terms of `other`."""
        widened = _widened({each for entry in entries for each in entry.lowering.variables}, other)
        #: The other specification, over variables that can say all that both do.
        self.other = other
        if widened:
            self.other = replace(other, variables={**other.variables, **widened})
            self.other = replace(
                self.other, entries=tuple(_retyped(other.entries, self.other, strictly=True))
            )
        #: Holds on just those of its behaviours that its own types allow.
        self.domain = all_of(_domain(other.variables[name], each) for name, each in widened.items())

        types = {name: self.other.variables.get(name, each) for name, each in home.variables.items()}
        home = replace(home, variables=types)
        restated = list(_retyped(entries, home))
        if steps_differ(home, other):
            retimed = recompile(replace(home, step=other.step), restated)
            pairs = zip(restated, retimed, strict=True)
            restated = [after for before, after in pairs if not _counts_steps(before, after)]
        #: By id. One that cannot be said in those terms is missing.
        self.entries = {entry.id: entry for entry in restated if entry.is_formalised}


def _widened(used: Iterable[Variable], other: Specification) -> dict[str, Variable]:
    """Return by name the enumerations of `other` that lack a value of the `used` ones, with those added."""
    missing: dict[object, dict[str, None]] = {}
    for own in sorted(used, key=lambda each: each.name):
        theirs = other.variables.get(own.name)
        if (
            theirs
            and theirs.kind == "enum"
            and (more := [v for v in own.named_values if v not in theirs.values])
        ):
            missing.setdefault(_family(theirs), {}).update(dict.fromkeys(more))
    return {
        name: variable(name, "enum", (*each.named_values, *values, *each.values[len(each.named_values) :]))
        for name, each in other.variables.items()
        if (values := missing.get(_family(each)))
    }


def _family(each: Variable) -> object:
    """Return a key that is equal for enumerations that must be widened together.

    Inferred enumerations that are compared with each other share their values, and must go on doing so.
    """
    return each.values if OTHER_VALUE in each.values else each.name


def _domain(declared: Variable, widened: Variable) -> Formula:
    """Return the formula that keeps the widened variable to the values that the declared one allows."""
    banned = () if OTHER_VALUE in declared.values else widened.values[len(declared.values) :]
    tests = [Expr("!=", (Expr("variable", value=widened), Expr("value", value=value))) for value in banned]
    return always(all_of(map(lower, tests)))


def _retyped(entries: Sequence[Entry], spec: Specification, strictly: bool = False) -> Iterable[Entry]:
    """Return the entries over the specification's variables.

    Only those that have another are compiled again. With `strictly`, it is asserted that all still compile.
    """
    stale = [entry for entry in entries if entry.is_formalised and _has_other_types(entry, spec.variables)]
    fresh = dict(zip(stale, recompile(spec, stale), strict=True))
    # A further value can make no text wrong, and to drop an entry here would turn a verdict.
    assert not strictly or all(entry.is_formalised for entry in fresh.values())
    return (fresh.get(entry, entry) for entry in entries)


def _has_other_types(entry: Entry, variables: Mapping[str, Variable]) -> bool:
    return any(variables.get(each.name, each) is not each for each in entry.lowering.variables)


def _counts_steps(before: Entry, after: Entry) -> bool:
    """Return whether an entry has no duration to go by, and yet depends on how long a step is.

    `before` and `after` are the same text, compiled with the two steps.
    """
    if not (before.is_formalised and after.is_formalised) or before.constraint is not after.constraint:
        return False
    outline = before.constraint.outline
    # To look back by one step is how an edge is said.
    spans = (node.steps > (node.op.is_past and node.op.is_shift) for node in outline.operations)
    return outline.recurrent or any(spans)
