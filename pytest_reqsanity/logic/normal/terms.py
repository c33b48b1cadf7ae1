"""Terms, and comparisons of them, in the normal form.

A term becomes a list of cases, each a guard with a linear sum or an enumeration's value. At any step exactly
one guard holds, so a comparison is the disjunction of its cases. That turns `abs`, `ite`, `prev` and `next`
into plain comparisons.
"""

from __future__ import annotations

from fractions import Fraction
from itertools import product
from typing import NamedTuple, TypeAlias

from pytest_reqsanity.logic.syntax.expr import Expr, FormulaError
from pytest_reqsanity.logic.syntax.notation import COMPARISONS
from pytest_reqsanity.logic.variables import Variable

from . import formula as nf
from . import operators as ops
from .atoms import Remainder, Sum, has_value
from .formula import FALSE, FIRST_STEP, TRUE, Formula, all_of, any_of, negate, stepped

#: Each `abs`, `ite` or `prev` in a sum doubles its cases.
MAX_CASES = 4096
#: Up to so many, a remainder has a case for each quotient. Solvers do better on those than on its own atoms.
FEW_QUOTIENTS = 32


class _Remainders(NamedTuple):
    """A term whose cases are each a guard with a remainder."""

    cases: list[tuple[Formula, Remainder]]


_GuardedTerms: TypeAlias = list[tuple[Formula, "Sum | str"]]
#: An enumeration's variable, or a remainder, stands for itself, since listing its cases is seldom needed.
Meaning: TypeAlias = "Formula | _GuardedTerms | Variable | _Remainders"


def lower_term(node: Expr, args: list[Meaning]) -> Meaning:
    """Return the meaning of a comparison, of arithmetic or of a selector, given those of its arguments."""
    op = node.op
    if op in COMPARISONS:
        return _comparison(node, *args)
    if op == "prev":
        return _previous(node, args[0], args[-1])
    if op == "next":
        return _following(node, args[0])
    if op == "ite":
        return _choice(node, as_formula(node, args[0]), args[1], args[2])
    if op == "mod":
        return _remainder(node, _as_cases(node, args[0]), _as_cases(node, args[1]))
    return _arithmetic(node, [_as_cases(node, arg) for arg in args])


def _comparison(node: Expr, left: Meaning, right: Meaning) -> Formula:
    if isinstance(left, Formula) or isinstance(right, Formula):
        test = nf.iff(as_formula(node, left), as_formula(node, right))
    elif isinstance(left, Variable) and node.args[1].op == "value":
        test = has_value(left, node.args[1].value)
    elif direct := _test_remainders(node.op, left, right) or _test_remainders(
        _MIRRORED.get(node.op, node.op), right, left
    ):
        test = direct
    else:
        pairs = _pairs(node, _as_cases(node, left), _as_cases(node, right))
        test = any_of(all_of([guard, _compare(node, one, other)]) for guard, one, other in pairs)
    return negate(test) if node.op == "!=" else test


_MIRRORED = {"<": ">", "<=": ">=", ">": "<", ">=": "<="}


def _test_remainders(op: str, left: Meaning, right: Meaning) -> Formula | None:
    """Return a comparison with remainders on the left, or None if it needs a case for each value."""
    if not isinstance(left, _Remainders) or not isinstance(right, list):
        return None
    tests = []
    if len(left.cases) * len(right) > MAX_CASES:
        return None
    for (guard, remainder), (other_guard, other) in product(left.cases, right):
        if isinstance(other, Sum) and not other.factors:
            test = remainder.compared(op, other.constant)
        elif isinstance(other, Sum) and other.is_whole and op in ("==", "!="):
            test = remainder.equals(other)
        else:
            return None
        tests.append(all_of([_both(guard, other_guard), test]))
    return any_of(tests)


def _compare(node: Expr, left: Sum | str, right: Sum | str) -> Formula:
    """Return the node's comparison of two cases' terms.

    `!=` counts as `==`, and is the caller's to negate.
    """
    if isinstance(left, str) or isinstance(right, str):
        return TRUE if left == right else FALSE
    excess = right.plus(left.times(-1)) if node.op in (">", ">=") else left.plus(right.times(-1))
    if node.op in ("==", "!="):
        return all_of([excess.is_negative(or_zero=True), excess.times(-1).is_negative(or_zero=True)])
    return excess.is_negative(or_zero=node.op in ("<=", ">="))


def _arithmetic(node: Expr, args: list[_GuardedTerms]) -> _GuardedTerms:
    """Return the cases of a binary operation, of a negative or of `abs`."""
    if len(args) == 2:
        pairs = _pairs(node, *args)
        return [(guard, _combine(node, _as_sum(node, a), _as_sum(node, b))) for guard, a, b in pairs]
    cases: _GuardedTerms = []
    for guard, term in args[0]:
        number = _as_sum(node, term)
        flips = TRUE if node.op == "neg" else number.is_negative()
        cases += [(all_of([guard, flips]), number.times(-1)), (all_of([guard, negate(flips)]), number)]
    return _possible(node, cases)


def _remainder(node: Expr, left: _GuardedTerms, right: _GuardedTerms) -> _GuardedTerms | _Remainders:
    """Return the meaning of `mod`: linear cases if the quotients are few, and otherwise remainders."""
    remainders = []
    for guard, one, other in _pairs(node, left, right):
        number, (factors, modulus) = _as_sum(node, one), _as_sum(node, other)
        if factors or modulus.denominator != 1 or modulus <= 0:
            raise FormulaError(
                node, "only linear arithmetic is supported: `mod` needs a whole number over 0 on its right"
            )
        for variable, _ in number.factors:
            if variable.kind != "int":
                raise FormulaError(node, f"`mod` needs whole numbers; declare `{variable.name}` as an `int`")
        if not number.is_whole:
            raise FormulaError(node, "`mod` needs a whole number on its left, and this may be a fraction")
        remainders.append((guard, Remainder(number, int(modulus))))
    found = _Remainders(remainders)
    return _as_cases(node, found) if all(_few_quotients(each) for _, each in remainders) else found


def _values_of(node: Expr, remainders: _Remainders) -> _GuardedTerms:
    """Return the remainders as linear cases: one for each quotient if those are few, or else each value."""
    cases: _GuardedTerms = []
    for guard, remainder in remainders.cases:
        quotients = _few_quotients(remainder)
        _limit_cases(node, len(cases) + (len(quotients) if quotients else remainder.modulus))
        cases += _guarded(
            guard,
            [remainder.with_quotient(each) for each in quotients]
            if quotients
            else [(remainder.between(each, each), Sum({}, each)) for each in range(remainder.modulus)],
        )
    return _possible(node, cases)


def _few_quotients(remainder: Remainder) -> range | None:
    """Return the quotients that the types allow, or None if they are over `FEW_QUOTIENTS`."""
    quotients = remainder.quotients()
    return quotients if quotients and quotients.stop - quotients.start <= FEW_QUOTIENTS else None


def _combine(node: Expr, left: Sum, right: Sum) -> Sum:
    """Return the sum, difference, product or quotient. Raise FormulaError unless it is linear."""
    if node.op in ("+", "-"):
        return left.plus(right if node.op == "+" else right.times(-1))
    if node.op == "*":
        if left.factors and right.factors:
            raise FormulaError(node, "this multiplies two variables, and only linear arithmetic is supported")
        return left.times(right.constant) if left.factors else right.times(left.constant)
    if right.factors:
        raise FormulaError(node, "this divides by a variable, and only linear arithmetic is supported")
    if right.constant == 0:
        raise FormulaError(node, "this divides by zero")
    return left.times(1 / Fraction(right.constant))


def _previous(node: Expr, current: Meaning, initial: Meaning) -> Meaning:
    """Return the meaning of `prev`: `current` a step earlier, and `initial` at the first step."""
    if isinstance(current, Formula):
        return any_of([stepped(ops.YESTERDAY, current), all_of([FIRST_STEP, as_formula(node, initial)])])
    cases: _GuardedTerms = [
        (stepped(ops.YESTERDAY, guard), term if isinstance(term, str) else term.delayed(1))
        for guard, term in _as_cases(node, current)
    ]
    return _possible(node, cases + _guarded(FIRST_STEP, _as_cases(node, initial)))


def _following(node: Expr, current: Meaning) -> Meaning:
    """Return the meaning of `next`."""
    if isinstance(current, Formula):
        return stepped(ops.NEXT, current)
    return [
        (stepped(ops.NEXT, guard), term if isinstance(term, str) else term.delayed(-1))
        for guard, term in _as_cases(node, current)
    ]


def _choice(node: Expr, condition: Formula, then: Meaning, otherwise: Meaning) -> Meaning:
    """Return the meaning of `ite`."""
    if isinstance(then, Formula):
        return nf.choose(condition, then, as_formula(node, otherwise))
    cases = _guarded(condition, _as_cases(node, then)) + _guarded(
        negate(condition), _as_cases(node, otherwise)
    )
    return _possible(node, cases)


def _guarded(condition: Formula, cases: _GuardedTerms) -> _GuardedTerms:
    """Return the cases with the condition added to each guard."""
    return [(_both(condition, guard), term) for guard, term in cases]


def _pairs(
    node: Expr, left: _GuardedTerms, right: _GuardedTerms
) -> list[tuple[Formula, Sum | str, Sum | str]]:
    """Return each possible pair of cases, under both guards. Of enumerations' values, only equal ones."""
    if isinstance(left[0][1], str):
        pairs = [(g, h, one, other) for g, one in left for h, other in right if one == other]
    else:
        _limit_cases(node, len(left) * len(right))
        pairs = [(g, h, one, other) for g, one in left for h, other in right]
    return [(guard, one, other) for g, h, one, other in pairs if (guard := _both(g, h)) is not FALSE]


def _both(one: Formula, other: Formula) -> Formula:
    """Return the conjunction of two guards, or FALSE where they plainly exclude each other."""
    guard = all_of([one, other])
    # Most combinations of several `prev` ask for the first step and a later one at once.
    if (
        FIRST_STEP in guard.args
        and guard.op is ops.AND
        and any(arg.op is ops.YESTERDAY for arg in guard.args)
    ):
        return FALSE
    return guard


def _possible(node: Expr, cases: _GuardedTerms) -> _GuardedTerms:
    """Return the cases whose guard is not FALSE. Raise FormulaError if there are too many."""
    _limit_cases(node, len(cases))
    return [case for case in cases if case[0] is not FALSE]


def _limit_cases(node: Expr, count: int) -> None:
    if count > MAX_CASES:
        raise FormulaError(
            node, f"this splits into more than {MAX_CASES} cases; use fewer abs, ite, prev or mod"
        )


def as_formula(node: Expr, meaning: Meaning) -> Formula:
    """Return the meaning if it is a condition's, and otherwise raise FormulaError at the node."""
    if not isinstance(meaning, Formula):
        raise FormulaError(node, "a condition is needed here, not a number or a value")
    return meaning


def _as_cases(node: Expr, meaning: Meaning) -> _GuardedTerms:
    """Return the cases of a number or a value. Raise FormulaError for a condition."""
    if isinstance(meaning, Variable):
        return [(has_value(meaning, label), label) for label in meaning.values]
    if isinstance(meaning, _Remainders):
        return _values_of(node, meaning)
    if isinstance(meaning, Formula):
        raise FormulaError(node, "a number or a value is needed here, not a condition")
    return meaning


def _as_sum(node: Expr, term: Sum | str) -> Sum:
    if isinstance(term, str):
        raise FormulaError(node, "an enumeration's values cannot be used in arithmetic")
    return term
