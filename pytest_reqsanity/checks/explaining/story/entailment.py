"""What follows from a formula at the same step, as far as its shape shows.

The functions of this package recurse, which is safe since `story.search` takes only shallow formulas.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable

from pytest_reqsanity.logic.normal import operators as ops
from pytest_reqsanity.logic.normal.domains import has_value_that
from pytest_reqsanity.logic.normal.formula import Formula, any_of, negate


def quantity(test: Formula) -> Hashable:
    """Return a key for what a literal tests. Only those of one quantity are compared with each other."""
    assert test.atom is not None
    return test.atom.variable, test.atom.summands, test.atom.modulus


def exclude_each_other(tests: Iterable[Formula]) -> bool:
    """Return whether no value passes all these literals, which are of one quantity."""
    distinct = set(tests)
    passes = [each.atom for each in distinct if each.atom and each.op is ops.ATOM]
    fails = [each.atom for each in distinct if each.atom and each.op is ops.NOT_ATOM]
    if not set(passes).isdisjoint(fails):
        return True
    return not has_value_that([*passes, *fails][0].variable, fails, passes)


def operands(formula: Formula, op: ops.Operator) -> tuple[Formula, ...]:
    """Return the formula's operands if it has this operator, and otherwise the formula alone."""
    return formula.args if formula.op is op else (formula,)


def while_waiting(release: Formula) -> Formula:
    """Return what holds before the end of a wait: the `a` of `a W b`, which is `b R (a | b)`."""
    end, body = release.args
    ends, choices = set(operands(end, ops.OR)), set(operands(body, ops.OR))
    return any_of(choices - ends) if ends < choices else body


def entails(known: Formula, wanted: Formula) -> bool:
    """Return True if `wanted` is seen to hold at each step at which `known` does. False proves nothing."""
    if known is wanted:
        return True
    if wanted.op is ops.AND:
        return all(entails(known, each) for each in wanted.args)
    if known.op is ops.OR:
        return all(entails(each, wanted) for each in known.args)
    if known.atom and wanted.atom:
        return quantity(known) == quantity(wanted) and exclude_each_other([known, negate(wanted)])
    if known.op is ops.AND and any(entails(each, wanted) for each in known.args):
        return True
    if wanted.op is ops.OR:
        return any(entails(known, each) for each in wanted.args)
    if wanted.op in (ops.RELEASE, ops.TRIGGERED):
        return all(entails(known, each) for each in wanted.args)
    is_met_at_once = wanted.op.is_existential and wanted.op.is_temporal and not wanted.op.is_shift
    return is_met_at_once and entails(known, wanted.args[-1])
