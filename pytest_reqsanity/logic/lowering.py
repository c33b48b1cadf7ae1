"""From a resolved, well-typed syntax tree to the normal form, with the same meaning at every step.

Each written operator becomes its textbook definition in the few of the normal form. A term becomes a list
of cases, each a guard with a linear sum or an enumeration's value. At any step exactly one guard holds, so
a comparison is the disjunction of its cases. That turns `abs`, `ite`, `prev` and `mod` into plain ones.
"""

from __future__ import annotations

from collections.abc import Mapping
from fractions import Fraction
from typing import NamedTuple, TypeAlias

from . import formula as nf
from . import operators as ops
from .atoms import Reading, at_most, has_value, is_true
from .domains import finite_range
from .formula import FALSE, FIRST_STEP, TRUE, Formula, all_of, any_of, binary, negate, stepped
from .notation import ARITHMETIC, COMPARISONS
from .printer import format_name
from .syntax import Expr, FormulaError, postorder
from .variables import Number, Variable

#: Each `abs`, `ite` or `prev` in a sum doubles its cases.
MAX_CASES = 4096


class _Sum(NamedTuple):
    factors: dict[Reading, Number]
    constant: Number

    def plus(self, other: _Sum) -> _Sum:
        factors = dict(self.factors)
        for reading, factor in other.factors.items():
            factors[reading] = factors.get(reading, 0) + factor
        return _Sum(
            {key: factor for key, factor in factors.items() if factor}, self.constant + other.constant
        )

    def times(self, scale: Number) -> _Sum:
        factors = {reading: factor * scale for reading, factor in self.factors.items() if scale}
        return _Sum(factors, self.constant * scale)

    def delayed(self, steps: int) -> _Sum:
        return _Sum(
            {(name, delay + steps): factor for (name, delay), factor in self.factors.items()}, self.constant
        )

    def is_negative(self, or_zero: bool = False) -> Formula:
        return at_most(self.factors, -self.constant, strict=not or_zero)


_Cases: TypeAlias = list[tuple[Formula, "_Sum | str"]]
#: An enumeration's variable stands for itself, since listing its cases is seldom needed.
_Meaning: TypeAlias = "Formula | _Cases | Variable"


class Lowering:
    """A tree's normal form, and that of its variants with some nodes replaced."""

    def __init__(self, root: Expr) -> None:
        self._root = root
        self._nodes = postorder(root)
        self._meanings: dict[Expr, _Meaning] = {}
        for node in self._nodes:
            self._meanings[node] = _lower_node(node, [self._meanings[arg] for arg in node.args])
        self.formula = _as_formula(root, self._meanings[root])

    @property
    def variables(self) -> list[Variable]:
        """All that the tree names, though its normal form may have lost some."""
        return list({node.value: None for node in self._nodes if node.op == "variable"})

    def meaning(self, condition: Expr) -> Formula:
        return _as_formula(condition, self._meanings[condition])

    def replacing(self, replacements: Mapping[Expr, Formula]) -> Formula:
        changed: dict[Expr, _Meaning] = dict(replacements)
        for node in self._nodes:
            if node.args and not changed.keys().isdisjoint(node.args):
                changed[node] = _lower_node(
                    node, [changed.get(arg, self._meanings[arg]) for arg in node.args]
                )
        return _as_formula(self._root, changed[self._root])


def lower(root: Expr) -> Formula:
    return Lowering(root).formula


def _lower_node(node: Expr, args: list[_Meaning]) -> _Meaning:
    op = node.op
    if not args:
        return _leaf(node)
    if op in COMPARISONS:
        return _comparison(node, *args)
    if op == "prev":
        return _previous(node, args[0], args[-1])
    if op == "next":
        return _following(node, args[0])
    if op == "ite":
        return _choice(node, _as_formula(node, args[0]), args[1], args[2])
    if op in ARITHMETIC:
        return _arithmetic(node, [_as_cases(node, arg) for arg in args])
    operands = [_as_formula(node, arg) for arg in args]
    if op == "and":
        return all_of(operands)
    if op == "or":
        return any_of(operands)
    return _unary(node, operands[0]) if len(operands) == 1 else _binary(node, *operands)


def _leaf(node: Expr) -> _Meaning:
    if node.op == "variable":
        variable: Variable = node.value
        if variable.is_numeric:
            return [(TRUE, _Sum({(variable, 0): 1}, 0))]
        return is_true(variable) if variable.kind == "bool" else variable
    if node.op == "value":
        return [(TRUE, node.value)]
    if node.op == "number":
        return [(TRUE, _Sum({}, node.value))]
    if node.op in ("true", "false"):
        return TRUE if node.op == "true" else FALSE
    raise FormulaError(node, f"the name `{node.value}` is not resolved")


_SHIFTS = {"X": ops.NEXT, "Y": ops.YESTERDAY, "Z": ops.WEAK_YESTERDAY}
_WINDOWS = {
    "F": (ops.NEXT, ops.WITHIN),
    "G": (ops.NEXT, ops.THROUGHOUT),
    "O": (ops.YESTERDAY, ops.WITHIN_PAST),
    "H": (ops.WEAK_YESTERDAY, ops.THROUGHOUT_PAST),
}
_UNBOUNDED = {
    "F": (ops.UNTIL, TRUE),
    "G": (ops.RELEASE, FALSE),
    "O": (ops.SINCE, TRUE),
    "H": (ops.TRIGGERED, FALSE),
}


def _unary(node: Expr, body: Formula) -> Formula:
    if node.op == "not":
        return negate(body)
    if node.op in _SHIFTS:
        return stepped(_SHIFTS[node.op], body, int(node.bounds[0]) if node.bounds else 1)
    if node.bounds is None:
        op, left = _UNBOUNDED[node.op]
        return binary(op, left, body)
    shift, window = _WINDOWS[node.op]
    first, last = map(int, node.bounds)
    return stepped(shift, stepped(window, body, last - first), first)


def _binary(node: Expr, left: Formula, right: Formula) -> Formula:
    match node.op:
        case "->":
            return nf.implies(left, right)
        case "<->":
            return nf.iff(left, right)
        case "xor":
            return negate(nf.iff(left, right))
        case "W":
            return nf.always(left) if right is FALSE else binary(ops.RELEASE, right, any_of([left, right]))
        case "M":
            return binary(ops.UNTIL, right, all_of([left, right]))
        case "R":
            return binary(ops.RELEASE, left, right)
        case "T":
            return binary(ops.TRIGGERED, left, right)
        case "U" | "S":
            return _until_or_since(node, left, right)
    raise NotImplementedError(node.op)


def _until_or_since(node: Expr, left: Formula, right: Formula) -> Formula:
    unbounded = binary(ops.UNTIL if node.op == "U" else ops.SINCE, left, right)
    if node.bounds is None:
        return unbounded
    first, last = map(int, node.bounds)
    shift, some = _WINDOWS["F" if node.op == "U" else "O"]
    # The nearest step with `right` serves the plain operator and the deadline alike.
    on_time = all_of([unbounded, stepped(some, right, last - first)])
    waiting = stepped(some.dual, left, first - 1) if first else TRUE
    return all_of([waiting, stepped(shift, on_time, first)])


def _comparison(node: Expr, left: _Meaning, right: _Meaning) -> Formula:
    if isinstance(left, Formula) or isinstance(right, Formula):
        test = nf.iff(_as_formula(node, left), _as_formula(node, right))
    elif isinstance(left, Variable) and node.args[1].op == "value":
        test = has_value(left, node.args[1].value)
    else:
        pairs = _pairs(node, _as_cases(node, left), _as_cases(node, right))
        test = any_of(all_of([guard, _compare(node, one, other)]) for guard, one, other in pairs)
    return negate(test) if node.op == "!=" else test


def _compare(node: Expr, left: _Sum | str, right: _Sum | str) -> Formula:
    if isinstance(left, str) or isinstance(right, str):
        return TRUE if left == right else FALSE
    excess = right.plus(left.times(-1)) if node.op in (">", ">=") else left.plus(right.times(-1))
    if node.op in ("==", "!="):
        return all_of([excess.is_negative(or_zero=True), excess.times(-1).is_negative(or_zero=True)])
    return excess.is_negative(or_zero=node.op in ("<=", ">="))


def _arithmetic(node: Expr, args: list[_Cases]) -> _Cases:
    if len(args) == 2:
        pairs = _pairs(node, *args)
        if node.op == "mod":
            return _remainders(node, [(guard, _as_sum(node, a), _as_sum(node, b)) for guard, a, b in pairs])
        return [(guard, _combine(node, _as_sum(node, a), _as_sum(node, b))) for guard, a, b in pairs]
    cases: _Cases = []
    for guard, term in args[0]:
        number = _as_sum(node, term)
        flips = TRUE if node.op == "neg" else number.is_negative()
        cases += [(all_of([guard, flips]), number.times(-1)), (all_of([guard, negate(flips)]), number)]
    return _possible(node, cases)


def _remainders(node: Expr, pairs: list[tuple[Formula, _Sum, _Sum]]) -> _Cases:
    """A case for each quotient that the types allow, which keeps the arithmetic linear."""
    cases: _Cases = []
    for guard, number, divisor in pairs:
        modulus = divisor.constant
        if divisor.factors or modulus.denominator != 1 or modulus <= 0:
            raise FormulaError(node, "`mod` needs a constant on its right: a whole number over 0")
        least, most = _extremes(node, number)
        first, last = int(least // modulus), int(most // modulus)
        if len(cases) + last - first >= MAX_CASES:
            raise FormulaError(
                node,
                f"the left side of this `mod` spans more than {MAX_CASES} multiples of {modulus}; "
                "narrow its limits, or keep the remainder in a variable of its own",
            )
        for quotient in range(first, last + 1):
            rest = number.plus(_Sum({}, -quotient * modulus))
            fits = [negate(rest.is_negative()), rest.plus(_Sum({}, -modulus)).is_negative()]
            cases.append((all_of([guard, *fits]), rest))
    return _possible(node, cases)


def _extremes(node: Expr, number: _Sum) -> tuple[Number, Number]:
    """The least and the greatest value of a sum that is always whole."""
    least = most = number.constant
    for (variable, _), factor in number.factors.items():
        if (values := finite_range(variable)) is None:
            example = f"{format_name(variable.name)}: {{type: int, min: 0, max: 255}}"
            raise FormulaError(node, f"`mod` needs an int with a `min` and a `max`, as in `{example}`")
        ends = factor * values[0], factor * values[-1]
        least, most = least + min(ends), most + max(ends)
    if any(each.denominator != 1 for each in (number.constant, *number.factors.values())):
        raise FormulaError(node, "`mod` needs a whole number on its left, and this may be a fraction")
    return least, most


def _combine(node: Expr, left: _Sum, right: _Sum) -> _Sum:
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


def _previous(node: Expr, current: _Meaning, initial: _Meaning) -> _Meaning:
    if isinstance(current, Formula):
        return any_of([stepped(ops.YESTERDAY, current), all_of([FIRST_STEP, _as_formula(node, initial)])])
    cases: _Cases = [
        (stepped(ops.YESTERDAY, guard), term if isinstance(term, str) else term.delayed(1))
        for guard, term in _as_cases(node, current)
    ]
    return _possible(node, cases + _guarded(FIRST_STEP, _as_cases(node, initial)))


def _following(node: Expr, current: _Meaning) -> _Meaning:
    if isinstance(current, Formula):
        return stepped(ops.NEXT, current)
    return [
        (stepped(ops.NEXT, guard), term if isinstance(term, str) else term.delayed(-1))
        for guard, term in _as_cases(node, current)
    ]


def _choice(node: Expr, condition: Formula, then: _Meaning, otherwise: _Meaning) -> _Meaning:
    if isinstance(then, Formula):
        return nf.choose(condition, then, _as_formula(node, otherwise))
    cases = _guarded(condition, _as_cases(node, then)) + _guarded(
        negate(condition), _as_cases(node, otherwise)
    )
    return _possible(node, cases)


def _guarded(condition: Formula, cases: _Cases) -> _Cases:
    return [(_both(condition, guard), term) for guard, term in cases]


def _pairs(node: Expr, left: _Cases, right: _Cases) -> list[tuple[Formula, _Sum | str, _Sum | str]]:
    if isinstance(left[0][1], str):
        pairs = [(g, h, one, other) for g, one in left for h, other in right if one == other]
    else:
        _limit_cases(node, len(left) * len(right))
        pairs = [(g, h, one, other) for g, one in left for h, other in right]
    return [(guard, one, other) for g, h, one, other in pairs if (guard := _both(g, h)) is not FALSE]


def _both(one: Formula, other: Formula) -> Formula:
    guard = all_of([one, other])
    # Most combinations of several `prev` ask for the first step and a later one at once.
    if (
        FIRST_STEP in guard.args
        and guard.op is ops.AND
        and any(arg.op is ops.YESTERDAY for arg in guard.args)
    ):
        return FALSE
    return guard


def _possible(node: Expr, cases: _Cases) -> _Cases:
    _limit_cases(node, len(cases))
    return [case for case in cases if case[0] is not FALSE]


def _limit_cases(node: Expr, count: int) -> None:
    if count > MAX_CASES:
        raise FormulaError(node, f"this splits into more than {MAX_CASES} cases; use fewer abs, ite or prev")


def _as_formula(node: Expr, meaning: _Meaning) -> Formula:
    if not isinstance(meaning, Formula):
        raise FormulaError(node, "a condition is needed here, not a number or a value")
    return meaning


def _as_cases(node: Expr, meaning: _Meaning) -> _Cases:
    if isinstance(meaning, Variable):
        return [(has_value(meaning, label), label) for label in meaning.values]
    if isinstance(meaning, Formula):
        raise FormulaError(node, "a number or a value is needed here, not a condition")
    return meaning


def _as_sum(node: Expr, term: _Sum | str) -> _Sum:
    if isinstance(term, str):
        raise FormulaError(node, "an enumeration's values cannot be used in arithmetic")
    return term
