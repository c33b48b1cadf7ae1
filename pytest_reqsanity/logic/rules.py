"""What sets a formula off, in whichever spelling it is written.

`G(a -> b)`, `G(!a | b)` and `G !(a & !b)` are one rule with the trigger `a`. Some spellings leave open
which part the author thinks of as the trigger: `G !(a & b)` may guard against either. Those have no
trigger, only *guards*, which are enough to withhold advice and never enough to fail an entry.
"""

from __future__ import annotations

from typing import NamedTuple

from .normal.formula import Formula, negate
from .normal.lowering import Lowering
from .syntax.expr import Expr, postorder, substitute
from .syntax.notation import COMPARISONS, LOOKING_AHEAD, LOOKING_AWAY, SELECTORS


class Trigger(NamedTuple):
    #: What sets the formula off. Several, for a conjunction of implications.
    conditions: tuple[Expr, ...]
    #: Holds on exactly the behaviours in which the formula is never set off.
    never_fires: Expr
    #: What the formula then demands.
    responses: tuple[Expr, ...]
    #: What its author would call it: "trigger", or a sentence's "scope" or "condition".
    noun: str = "trigger"

    @property
    def condition(self) -> Expr:
        """The disjunction of its `conditions`."""
        return Expr("or", self.conditions) if self.conditions[1:] else self.conditions[0]


class _Part(NamedTuple):
    """A node, or its negation."""

    node: Expr
    is_positive: bool

    @property
    def opposite(self) -> _Part:
        return _Part(self.node, not self.is_positive)

    @property
    def expr(self) -> Expr:
        node = self.node
        if self.is_positive:
            return node
        if node.alias is None and node.written is None and node.op in ("not", "!="):
            return node.args[0] if node.op == "not" else Expr("==", node.args)
        return Expr("not", (node,))


class _Rule(NamedTuple):
    #: Several for `a -> (b -> c)`, the outermost first.
    conditions: list[Expr]
    response: Expr
    #: Whether it bans its condition over a stretch of time, as `!a W b` does.
    waits: bool = False


#: The operators under which every operand must hold, for a node and for its negation.
_DEMANDING = {True: ("G", "X", "and"), False: ("F", "X", "or")}


def find_triggers(root: Expr) -> tuple[Trigger, ...]:
    """For a rule, possibly under `G` or `X`, or a conjunction of rules. Each includes those before it."""
    rules: dict[_Part, _Rule] = {}
    for part in _demands(root):
        if (rule := _as_rule(part)) is None:
            return ()
        rules[part] = rule
    depths = dict.fromkeys([1, max(len(rule.conditions) for rule in rules.values())])
    return tuple(_trigger(root, rules, depth) for depth in depths)


def _trigger(root: Expr, rules: dict[_Part, _Rule], depth: int) -> Trigger:
    conditions, never = [], {}
    for part, rule in rules.items():
        conditions.append(_conjunction(rule.conditions[:depth]))
        absent = Expr("not", (conditions[-1],))
        never[part.node] = _Part(Expr("G", (absent,)) if rule.waits else absent, part.is_positive).expr
    return Trigger(
        tuple(conditions), substitute(root, never), tuple(rule.response for rule in rules.values())
    )


def _demands(root: Expr) -> list[_Part]:
    found, stack = [], [_Part(root, True)]
    while stack:
        node, is_positive = part = _without_nots(stack.pop())
        if node.op in _DEMANDING[is_positive] and not node.written:
            stack += [_Part(arg, is_positive) for arg in reversed(node.args)]
        else:
            found.append(part)
    return found


def _as_rule(part: _Part) -> _Rule | None:
    node = part.node
    if node.op == "->" and part.is_positive:
        conditions = []
        while node.op == "->":
            conditions.append(node.args[0])
            node = node.args[1]
        return _Rule(conditions, node)
    if (banned := _banned_while_waiting(part)) and _is_denial(banned) and not looks_ahead(banned.node):
        return _Rule([banned.opposite.expr], node, waits=True)
    choices = _choices(part)
    if len(choices) < 2:
        return None
    present = [each for each in choices if not looks_ahead(each.node)]
    excuses = [each for each in present if _is_denial(each)]
    if not excuses and not any(map(_is_denial, choices)):
        excuses = present
    responses = [each.expr for each in choices if each not in excuses]
    if not excuses or not responses:
        return None
    return _Rule([_conjunction([each.opposite.expr for each in excuses])], Expr("or", tuple(responses)))


def find_guards(root: Expr, is_positive: bool) -> list[Expr]:
    """Conditions that the formula, or its negation, may be there to guard against."""
    guards: list[Expr] = []
    stack, seen = [_Part(root, is_positive)], set()
    while stack:
        part = _without_nots(stack.pop())
        node = part.node
        if part in seen or node.op in COMPARISONS or node.op in ("xor", "<->", *SELECTORS):
            continue
        seen.add(part)
        guards += [each.opposite.expr for each in _excuses(part) if not looks_ahead(each.node)]
        stack += [
            _Part(arg, part.is_positive != (node.op == "->" and position == 0))
            for position, arg in reversed(list(enumerate(node.args)))
        ]
    return guards


def _excuses(part: _Part) -> list[_Part]:
    """Ways in which the part can hold just because something does not happen."""
    node = part.node
    if banned := _banned_while_waiting(part):
        return [banned] if _is_denial(banned) else []
    if node.op == "->" and part.is_positive:
        condition, response = (_Part(arg, True) for arg in node.args)
        is_contrapositive = _is_denial(response) and (_is_denial(condition) or looks_ahead(condition.node))
        return [condition.opposite, response] if is_contrapositive else [condition.opposite]
    choices = _choices(part)
    if len(choices) < 2:
        return []
    # In `G !a | F b`, it is `a` that never happens.
    choices = [
        _Part(each.args[0] if each.op == ("G" if is_positive else "F") else each, is_positive)
        for each, is_positive in map(_without_nots, choices)
    ]
    denials = [each for each in choices if _is_denial(each)]
    limits = [each for each in choices if each.node.op in ("<", "<=", ">", ">=")]
    return denials or (limits if len(limits) < len(choices) else [])


def _banned_while_waiting(part: _Part) -> _Part | None:
    """The `a` of `a W b`, `b R a` and `!(!b U !a)`."""
    node = part.node
    if node.bounds is None and (node.op, part.is_positive) in (("W", True), ("R", True), ("U", False)):
        return _Part(node.args[node.op != "W"], part.is_positive)
    return None


def _choices(part: _Part) -> list[_Part]:
    """The operands of a disjunction, one of which must hold."""
    node, is_positive = part
    # A shorthand is one condition to its author, whatever its long form.
    if node.op != ("or" if is_positive else "and") or node.written:
        return []
    found, stack = [], [node]
    while stack:
        each = stack.pop()
        if each.op == node.op and not each.written:
            stack += reversed(each.args)
        else:
            found.append(_Part(each, is_positive))
    return found


def _is_denial(part: _Part) -> bool:
    """Whether it is written as something that does not hold."""
    stack = [part]
    while stack:
        node, is_positive = _without_nots(stack.pop())
        if is_positive and node.op in ("and", "or"):
            stack += [_Part(arg, True) for arg in node.args]
        elif is_positive != (node.op == "!=" and (node.written or node).op != "changed"):
            return False
    return True


def _without_nots(part: _Part) -> _Part:
    while part.node.op == "not":
        part = _Part(part.node.args[0], not part.is_positive)
    return part


def _conjunction(conditions: list[Expr]) -> Expr:
    return conditions[0] if len(conditions) == 1 else Expr("and", tuple(conditions))


def looks_ahead(root: Expr) -> bool:
    return any(
        node.op in LOOKING_AHEAD for node in postorder(root, stop_at=lambda node: node.op in LOOKING_AHEAD)
    )


_POSITIVE, _NEGATIVE, _BOTH = 1, 2, 3
_FLIPPED = {_POSITIVE: _NEGATIVE, _NEGATIVE: _POSITIVE, _BOTH: _BOTH}


class Part(NamedTuple):
    """An atom with all its copies. In `G(busy -> F !busy)` each copy could go, but the atom matters."""

    #: Each copy, and the constant that makes the formula stronger in its place. The first is leftmost.
    strengtheners: dict[Expr, bool]
    #: Whether another atom tests one of its variables at other steps, as `door == shut` may end a wait
    #: that `door == open` began.
    is_echoed: bool


def find_parts(root: Expr, lowering: Lowering) -> list[Part]:
    """The atoms that have no copy under `<->`, `xor` or the like, from left to right."""
    nodes = postorder(root, stop_at=_is_atom)
    polarities = {root: _POSITIVE}
    #: The nearest temporal operator above each node.
    times = {root: root}
    for node in reversed(nodes):
        if _is_atom(node):
            continue
        for position, arg in enumerate(node.args):
            if node.op in ("xor", "<->") or (node.op == "ite" and position == 0):
                polarity = _BOTH
            elif node.op in ("not", "->") and position == 0:
                polarity = _FLIPPED[polarities[node]]
            else:
                polarity = polarities[node]
            polarities[arg] = polarities.get(arg, 0) | polarity
            times[arg] = node if node.op in LOOKING_AWAY else times[node]

    copies: dict[Formula, list[Expr]] = {}
    tested_at: dict[object, set[Expr]] = {}
    for atom in filter(_is_atom, nodes):
        test = lowering.meaning(atom)
        copies.setdefault(negate(test) if negate(test) in copies else test, []).append(atom)
        for variable in test.variables:
            tested_at.setdefault(variable, set()).add(times[atom])
    return [
        Part(
            {atom: polarities[atom] == _NEGATIVE for atom in atoms},
            any(tested_at[variable] != {times[atom] for atom in atoms} for variable in test.variables),
        )
        for test, atoms in copies.items()
        if all(polarities[atom] != _BOTH for atom in atoms)
    ]


def _is_atom(node: Expr) -> bool:
    return node.op == "variable" or node.op in COMPARISONS
