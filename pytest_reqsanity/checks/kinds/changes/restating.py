"""One version's entries in the terms of the other, so that a solver can set them side by side.

A formula's meaning rests on its variables' types and on the step, and a pull request may change both. So
each text is compiled again, with its own definitions, over the other version's types and step.

That version's enumerations may lack a value that the text names. They are then given it. One that is
inferred allowed further values all along; one that is declared gets a `domain` that rules it out again.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from pytest_reqsanity.logic.normal.formula import Formula, all_of, always
from pytest_reqsanity.logic.normal.lowering import lower
from pytest_reqsanity.logic.syntax.expr import Expr
from pytest_reqsanity.logic.variables import OTHER_VALUE, Variable, variable
from pytest_reqsanity.specification.loader import recompile
from pytest_reqsanity.specification.model import Entry, Specification


def step_has_changed(one: Specification, other: Specification) -> bool:
    return bool(one.step and other.step and one.step.seconds != other.step.seconds)


class Restatement:
    def __init__(self, entries: Sequence[Entry], home: Specification, other: Specification) -> None:
        """`entries` are formalised, and are some of `home`'s."""
        widened = _widened({each for entry in entries for each in entry.lowering.variables}, other)
        #: The other version, over variables that can say all that both do.
        self.other = other
        if widened:
            self.other = replace(other, variables={**other.variables, **widened})
            self.other = replace(
                self.other, entries=tuple(_retyped(other.entries, self.other, strictly=True))
            )
        #: Holds on just those of its behaviours that the other version's own types allow.
        self.domain = all_of(_domain(other.variables[name], each) for name, each in widened.items())

        types = {name: self.other.variables.get(name, each) for name, each in home.variables.items()}
        home = replace(home, variables=types)
        restated = list(_retyped(entries, home))
        if step_has_changed(home, other):
            retimed = recompile(replace(home, step=other.step), restated)
            pairs = zip(restated, retimed, strict=True)
            restated = [after for before, after in pairs if not _counts_steps(before, after)]
        #: By id. One that cannot be said in those terms is missing.
        self.entries = {entry.id: entry for entry in restated if entry.is_formalised}


def _widened(used: Iterable[Variable], other: Specification) -> dict[str, Variable]:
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
    """Inferred enumerations that are compared with each other share their values, and must go on doing so."""
    return each.values if OTHER_VALUE in each.values else each.name


def _domain(declared: Variable, widened: Variable) -> Formula:
    banned = () if OTHER_VALUE in declared.values else widened.values[len(declared.values) :]
    tests = [Expr("!=", (Expr("variable", value=widened), Expr("value", value=value))) for value in banned]
    return always(all_of(map(lower, tests)))


def _retyped(entries: Sequence[Entry], spec: Specification, strictly: bool = False) -> Iterable[Entry]:
    """With the specification's variables. Only those that have another are compiled again."""
    stale = [entry for entry in entries if entry.is_formalised and _has_other_types(entry, spec.variables)]
    fresh = dict(zip(stale, recompile(spec, stale), strict=True))
    # A further value can make no text wrong, and to drop an entry here would turn a verdict.
    assert not strictly or all(entry.is_formalised for entry in fresh.values())
    return (fresh.get(entry, entry) for entry in entries)


def _has_other_types(entry: Entry, variables: Mapping[str, Variable]) -> bool:
    return any(variables.get(each.name, each) is not each for each in entry.lowering.variables)


def _counts_steps(before: Entry, after: Entry) -> bool:
    """Whether it has no duration to go by, and yet its meaning depends on how long a step is."""
    if not (before.is_formalised and after.is_formalised) or before.constraint is not after.constraint:
        return False
    outline = before.constraint.outline
    # To look back by one step is how an edge is said.
    spans = (node.steps > (node.op.is_past and node.op.is_shift) for node in outline.operations)
    return outline.recurrent or any(spans)
