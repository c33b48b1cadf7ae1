"""A formula in the shape in which it is best said: negations moved to the conditions, and delays added up."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field

from pytest_reqsanity.logic.syntax.expr import Expr, postorder
from pytest_reqsanity.logic.syntax.notation import COMPARISONS, CONNECTIVES, FUTURE, NOTATION, TEMPORAL
from pytest_reqsanity.logic.syntax.printer import format_expr

_DUALS = {"and": "or", "<->": "xor", "true": "false", "U": "R", "W": "M", "S": "T"}
_DUALS |= {dual: op for op, dual in _DUALS.items()}
_DUALS |= {op: NOTATION[op].dual for op in TEMPORAL if NOTATION[op].dual}
#: With this constant on its left, an operator is one that takes its right operand alone.
_UNARY = {("U", "true"): "F", ("R", "false"): "G", ("S", "true"): "O", ("T", "false"): "H"}
#: The delay that each window can take in.
_DELAYS = {"F": "X", "G": "X", "O": "Y", "H": "Z"}


@dataclass(eq=False, slots=True, repr=False)
class Claim:
    """`op` is a temporal operator, a connective other than "not", a constant, "ite" or "condition"."""

    op: str
    args: tuple[Claim, ...]
    #: Equal for claims that say the same in the same way.
    key: int
    looks_ahead: bool
    #: The steps that a temporal operator covers. `last` is None if they have no end.
    first: int = 0
    last: int | None = None
    condition: Expr | None = None
    is_denied: bool = False
    opposite: Claim = field(init=False)

    def members(self, op: str) -> tuple[Claim, ...]:
        """Return its operands if it is such an "and" or "or", and otherwise itself."""
        return self.args if self.op == op else (self,)


class Claims:
    """Makes claims whose keys can be compared."""

    def __init__(self) -> None:
        self._keys: dict[Hashable, int] = {}

    def of(self, root: Expr) -> Claim:
        """Return the claim that a tree makes."""
        made: dict[Expr, Claim] = {}
        for node in postorder(root, stop_at=_is_said_whole):
            is_leaf = _is_said_whole(node)
            made[node] = self._condition(node) if is_leaf else self._compound(node, made)
        return made[root]

    def joined(self, op: str, parts: Sequence[Claim]) -> Claim:
        """Return an "and" or an "or", without the constant that changes nothing."""
        neutral = "true" if op == "and" else "false"
        members = [each for part in parts for each in part.members(op) if each.op != neutral]
        return members[0] if len(members) == 1 else self._pair(op if members else neutral, members)

    def _condition(self, node: Expr) -> Claim:
        said: Hashable = format_expr(node)
        denied: Hashable = ("not", said)
        if node.op in COMPARISONS and node.alias is None:
            sides = tuple(map(format_expr, node.args))
            said, denied = (node.op, sides), (NOTATION[node.op].dual, sides)
        looks_ahead = any(each.op in FUTURE or each.op == "next" for each in postorder(node))
        claim = Claim("condition", (), self._key(said), looks_ahead, condition=node)
        claim.opposite = Claim("condition", (), self._key(denied), looks_ahead, 0, None, node, True)
        claim.opposite.opposite = claim
        return claim

    def _compound(self, node: Expr, made: dict[Expr, Claim]) -> Claim:
        """Return the claim of an operator's node, given those that are `made` for its operands."""
        op, args = node.op, [made[arg] for arg in node.args]
        if op == "not":
            return args[0].opposite
        if op in ("and", "or"):
            return self.joined(op, args)
        if op == "->":
            return self._implication(*args)
        if op in ("<->", "==", "xor", "!="):
            return self._equivalence(*args) if op in ("<->", "==") else self._equivalence(*args).opposite
        if op in ("X", "Y", "Z", "next"):
            return self._delayed("X" if op == "next" else op, args[0], node.bounds[0] if node.bounds else 1)
        first, last = node.bounds or (0, None)
        if op in _DELAYS or (args and (op, args[0].op) in _UNARY):
            return self._window(_UNARY.get((op, args[0].op), op), args[-1], first, last)
        if op == "W" and args[1].op == "false":
            return self._window("G", args[0], 0, None)
        return self._pair(op, args, first, last)

    def _implication(self, condition: Claim, response: Claim) -> Claim:
        if condition.op == "true":
            return response
        if response.op == "false":
            return condition.opposite
        claim = self._one("->", (condition, response), 0, None)
        claim.opposite = self.joined("and", [condition, response.opposite])
        return claim

    def _equivalence(self, left: Claim, right: Claim) -> Claim:
        for one, other in ((left, right), (right, left)):
            if other.op in ("true", "false"):
                return one if other.op == "true" else one.opposite
        return self._pair("<->", (left, right))

    def _delayed(self, op: str, body: Claim, steps: int) -> Claim:
        if not steps:
            return body
        if op not in (body.op, _DELAYS.get(body.op)):
            return self._pair(op, (body,), steps, steps)
        last = None if body.last is None else _sum(body.last, steps)
        return self._pair(body.op, body.args, _sum(body.first, steps), last)

    def _window(self, op: str, body: Claim, first: int, last: int | None) -> Claim:
        if first == last:
            return self._delayed(_DELAYS[op], body, first)
        if body.op == _DELAYS[op] or (body.op == op and last is None):
            last = None if last is None else _sum(last, body.first)
            return self._pair(op, body.args, _sum(first, body.first), last)
        return self._pair(op, (body,), first, last)

    def _pair(self, op: str, args: Sequence[Claim], first: int = 0, last: int | None = None) -> Claim:
        """Return a claim, linked with its opposite."""
        claim = self._one(op, args, first, last)
        opposites = [arg.opposite for arg in args]
        if op in ("<->", "xor"):
            opposites = list(args)
        elif op == "ite":
            opposites[0] = args[0]
        elif op in ("and", "or"):
            opposites = [each for part in opposites for each in part.members(_DUALS[op])]
        claim.opposite = self._one(_DUALS.get(op, op), opposites, first, last)
        claim.opposite.opposite = claim
        return claim

    def _one(self, op: str, args: Sequence[Claim], first: int, last: int | None) -> Claim:
        key = self._key((op, first, last, *(arg.key for arg in args)))
        return Claim(op, tuple(args), key, op in FUTURE or any(arg.looks_ahead for arg in args), first, last)

    def _key(self, content: Hashable) -> int:
        return self._keys.setdefault(content, len(self._keys))


def _sum(steps: int, more: int) -> int:
    """Return the sum of two counts of steps. Adding nothing keeps the unit that the author wrote."""
    return steps + more if steps and more else steps or more


def _is_said_whole(node: Expr) -> bool:
    """Return whether it is said as a whole, and not through its operands."""
    if node.alias is not None or (node.written and node.written.op not in ("rose", "fell")):
        return True
    if node.op in ("==", "!="):
        return not any(map(_is_truth_value, node.args))
    return node.op not in CONNECTIVES and node.op not in (*TEMPORAL, "true", "false", "next", "ite")


def _is_truth_value(node: Expr) -> bool:
    if node.op == "variable":
        return bool(node.value.kind == "bool")
    return node.op in (*CONNECTIVES, *TEMPORAL, *COMPARISONS, "true", "false")
