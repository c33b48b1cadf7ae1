"""The parts of a rule, in whichever spelling it is written: its trigger, its response, and their polarity.

`G(a -> b)`, `G(!a | b)` and `G !(a & !b)` are one *rule*, with the *trigger* `a` and the *response* `b`. The
*conditions* of a response are its greatest parts with no future operator, split at `&`: `X(b & c) | F d` has
`b`, `c` and `d`.

Some spellings leave open which part the author thinks of as the trigger: `G !(a & b)` may guard against
either. Those have no trigger, only *guards*, which are enough to withhold advice and never enough to fail an
entry.

All of this is about syntax trees, since the normal form no longer shows how a rule was meant.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from enum import Enum, auto
from typing import NamedTuple

from .syntax.expr import Expr, postorder, substitute
from .syntax.notation import COMPARISONS, FUTURE, LOOKING_AHEAD, LOOKING_AWAY, SELECTORS
from .variables import Variable

#: The operators whose operands count both ways.
_TWO_WAY = frozenset({"xor", "<->", *COMPARISONS})
#: The operators under which every operand must hold, for a node and for its negation.
_DEMANDING = {True: ("G", "X", "and"), False: ("F", "X", "or")}


class Polarity(Enum):
    """How a formula depends on one of its parts."""

    #: Where the part holds more often, the formula is easier to meet. So it is with a response.
    POSITIVE = auto()
    #: Where the part holds more often, the formula is harder to meet. So it is with a trigger.
    NEGATIVE = auto()
    #: It counts both ways, as under `<->`.
    MIXED = auto()

    def of_operand(self, node: Expr, position: int) -> Polarity:
        """Return the polarity of that operand of a node which has this one."""
        if self is Polarity.MIXED or node.op in _TWO_WAY or (node.op == "ite" and position == 0):
            return Polarity.MIXED
        if node.op in ("not", "->") and position == 0:
            return Polarity.NEGATIVE if self is Polarity.POSITIVE else Polarity.POSITIVE
        return self

    def joined(self, other: Polarity | None) -> Polarity:
        """Return the polarity of a part that occurs with this one, and also with `other` if that is given."""
        return self if other is None or other is self else Polarity.MIXED


class Signed(NamedTuple):
    """A node, or its negation."""

    node: Expr
    is_positive: bool = True

    @property
    def opposite(self) -> Signed:
        return Signed(self.node, not self.is_positive)

    @property
    def expr(self) -> Expr:
        """A tree with that meaning. It cancels a `!` or a `!=`, unless that lies within a name."""
        node = self.node
        if self.is_positive:
            return node
        if node.alias is None and node.written is None and node.op in ("not", "!="):
            return node.args[0] if node.op == "not" else Expr("==", node.args)
        return Expr("not", (node,))

    def without_nots(self) -> Signed:
        """Return an equivalent part, with each outer `!` moved into the sign."""
        node, is_positive = self
        while node.op == "not":
            node, is_positive = node.args[0], not is_positive
        return Signed(node, is_positive)

    def while_waiting(self) -> Signed | None:
        """Return what must hold until a wait ends: the `a` of `a W b`, `b R a` and `!(!b U !a)`."""
        node, is_positive = self
        if node.bounds is None and (node.op, is_positive) in (("W", True), ("R", True), ("U", False)):
            return Signed(node.args[node.op != "W"], is_positive)
        return None


class Rule(NamedTuple):
    """One implication, however it is spelt."""

    #: What must all hold for it to apply. Several for `a -> (b -> c)`, the outermost first.
    antecedents: list[Expr]
    response: Expr
    #: Whether it bans its antecedent over a stretch of time, as `!a W b` does.
    waits: bool = False


class Trigger(NamedTuple):
    """What must happen for a formula to demand anything."""

    #: Any of these sets the formula off. Several, for a conjunction of rules.
    antecedents: tuple[Expr, ...]
    #: Holds on exactly the behaviours in which the formula is never set off.
    never_fires: Expr
    #: What the formula then demands. For a sentence, they are the parts as typed, without their timing.
    responses: tuple[Expr, ...]
    #: What its author would call it: "trigger", or a sentence's "scope" or "condition".
    noun: str = "trigger"

    @property
    def expr(self) -> Expr:
        """The disjunction of its antecedents."""
        return junction("or", self.antecedents)


def find_polarities(
    root: Expr, stop_at: Callable[[Expr], bool], polarity: Polarity = Polarity.POSITIVE
) -> dict[Expr, Polarity]:
    """Return the polarity of each node, in postorder, if the root has the one given.

    The nodes for which `stop_at` holds are not entered.
    """
    nodes, found = postorder(root, stop_at), {root: polarity}
    # Invariant: a node comes after all its parents, so its polarity is final when it is passed on.
    for node in reversed(nodes):
        for position, arg in enumerate(node.args if node.args and not stop_at(node) else ()):
            found[arg] = found[node].of_operand(node, position).joined(found.get(arg))
    return {node: found[node] for node in nodes}


def find_conditions(response: Expr, polarity: Polarity = Polarity.POSITIVE) -> dict[Expr, Polarity]:
    """Return the conditions of a response from left to right, each with its polarity.

    `next` is no future operator here. Only a conjunction that is demanded is split, so one that is denied is
    a single condition; and so is a shorthand such as `rose(c)`.
    """
    temporal: set[Expr] = set()
    for node in postorder(response):
        if node.op in FUTURE or not temporal.isdisjoint(node.args):
            temporal.add(node)
    conditions: dict[Expr, Polarity] = {}
    for node, own in find_polarities(response, lambda each: each not in temporal, polarity).items():
        if node not in temporal:
            for part in _flattened(node, "and") if own is Polarity.POSITIVE else [node]:
                conditions[part] = own.joined(conditions.get(part))
    return conditions


def find_triggers(root: Expr) -> tuple[Trigger, ...]:
    """Return the triggers of a rule, possibly under `G` or `X`, or of a conjunction of rules.

    Nested implications give two: the outermost antecedent, and then all together. A formula that also demands
    something outright has none.
    """
    rules: dict[Signed, Rule] = {}
    for part in _demanded_parts(root):
        if (rule := _as_rule(part)) is None:
            return ()
        rules[part] = rule
    depths = dict.fromkeys([1, max(len(rule.antecedents) for rule in rules.values())])
    return tuple(_trigger(root, rules, depth) for depth in depths)


def _trigger(root: Expr, rules: dict[Signed, Rule], depth: int) -> Trigger:
    """Return the trigger that takes the first `depth` antecedents of each rule."""
    antecedents, never = [], {}
    for part, rule in rules.items():
        antecedents.append(junction("and", rule.antecedents[:depth]))
        absent = Expr("not", (antecedents[-1],))
        never[part.node] = Signed(Expr("G", (absent,)) if rule.waits else absent, part.is_positive).expr
    return Trigger(
        tuple(antecedents), substitute(root, never), tuple(rule.response for rule in rules.values())
    )


def _demanded_parts(root: Expr) -> list[Signed]:
    """Return what lies below the outer `G`, `X` and `&`, from left to right. Each of those must hold."""
    found, stack = [], [Signed(root)]
    while stack:
        node, is_positive = part = stack.pop().without_nots()
        if node.op in _DEMANDING[is_positive] and not node.written:
            stack += [Signed(arg, is_positive) for arg in reversed(node.args)]
        else:
            found.append(part)
    return found


def _as_rule(part: Signed) -> Rule | None:
    """Return the part as a rule, or None unless its spelling shows what sets it off."""
    node = part.node
    if node.op == "->" and part.is_positive:
        antecedents = []
        while node.op == "->":
            antecedents.append(node.args[0])
            node = node.args[1]
        return Rule(antecedents, node)
    if (banned := part.while_waiting()) and _is_denial(banned) and not looks_ahead(banned.node):
        return Rule([banned.opposite.expr], node, waits=True)
    choices = _disjuncts(part)
    if len(choices) < 2:
        return None
    # People write a trigger as a denial, as in `!a | b`; or else as all that does not look ahead.
    present = [each for each in choices if not looks_ahead(each.node)]
    excuses = [each for each in present if _is_denial(each)]
    if not excuses and not any(map(_is_denial, choices)):
        excuses = present
    responses = [each.expr for each in choices if each not in excuses]
    if not excuses or not responses:
        return None
    return Rule([junction("and", [each.opposite.expr for each in excuses])], Expr("or", tuple(responses)))


def standing_implications(root: Expr) -> Iterator[tuple[Expr, Expr]]:
    """Yield the two sides of each `->` that the formula demands at every step."""
    stack = [(root, False)]
    while stack:
        node, everywhere = stack.pop()
        if node.op == "and" or (node.op == "G" and node.bounds is None):
            stack += [(arg, everywhere or node.op == "G") for arg in node.args]
        elif node.op == "->" and everywhere:
            yield node.args[0], node.args[1]


def find_guards(root: Expr, is_positive: bool) -> list[Expr]:
    """Return the events that the formula, or its negation, may be there to guard against."""
    guards: list[Expr] = []
    stack, seen = [Signed(root, is_positive)], set()
    while stack:
        part = stack.pop().without_nots()
        node = part.node
        if part in seen or node.op in _TWO_WAY or node.op in SELECTORS:
            continue
        seen.add(part)
        guards += [each.opposite.expr for each in _excuses(part) if not looks_ahead(each.node)]
        polarity = Polarity.POSITIVE if part.is_positive else Polarity.NEGATIVE
        stack += [
            Signed(arg, polarity.of_operand(node, position) is Polarity.POSITIVE)
            for position, arg in reversed(list(enumerate(node.args)))
        ]
    return guards


def _excuses(part: Signed) -> list[Signed]:
    """Return the ways in which the part can hold just because something does not happen."""
    node = part.node
    if banned := part.while_waiting():
        return [banned] if _is_denial(banned) else []
    if node.op == "->" and part.is_positive:
        antecedent, response = map(Signed, node.args)
        is_contrapositive = _is_denial(response) and (_is_denial(antecedent) or looks_ahead(antecedent.node))
        return [antecedent.opposite, response] if is_contrapositive else [antecedent.opposite]
    choices = _disjuncts(part)
    if len(choices) < 2:
        return []
    # In `G !a | F b`, it is `a` that never happens.
    choices = [
        Signed(each.args[0] if each.op == ("G" if is_positive else "F") else each, is_positive)
        for each, is_positive in map(Signed.without_nots, choices)
    ]
    denials = [each for each in choices if _is_denial(each)]
    limits = [each for each in choices if each.node.op in ("<", "<=", ">", ">=")]
    return denials or (limits if len(limits) < len(choices) else [])


def _disjuncts(part: Signed) -> list[Signed]:
    """Return the parts of which one must hold for this one to. That is itself, if it is no disjunction."""
    node, is_positive = part
    return [Signed(each, is_positive) for each in _flattened(node, "or" if is_positive else "and")]


def _flattened(root: Expr, op: str) -> list[Expr]:
    """Return the operands of nested `op`s from left to right. A shorthand is one, whatever its long form."""
    found, stack = [], [root]
    while stack:
        node = stack.pop()
        if node.op == op and not node.written:
            stack += reversed(node.args)
        else:
            found.append(node)
    return found


def _is_denial(part: Signed) -> bool:
    """Return whether it is written as something that does not hold, such as `!a` or `x != 1`."""
    stack = [part]
    while stack:
        node, is_positive = stack.pop().without_nots()
        if is_positive and node.op in ("and", "or"):
            stack += map(Signed, node.args)
        elif is_positive != (node.op == "!=" and (node.written or node).op != "changed"):
            return False
    return True


def junction(op: str, parts: Sequence[Expr]) -> Expr:
    """Return the "and" or the "or" of the parts; or the part itself, if there is only one."""
    return parts[0] if len(parts) == 1 else Expr(op, tuple(parts))


def typed_conjuncts(node: Expr) -> tuple[Expr, ...]:
    """Return the operands of a `&` that its author typed here, and otherwise the node itself."""
    return node.args if node.op == "and" and node.alias is None and node.written is None else (node,)


def is_atom(node: Expr) -> bool:
    """Return whether a node that has a truth value is a variable or a comparison."""
    return node.op == "variable" or node.op in COMPARISONS


def takes_terms(node: Expr) -> bool:
    """Return whether the node's operands need not be formulas: a comparison, `ite`, `prev` or `next`."""
    return node.op in COMPARISONS or node.op in SELECTORS


def looks_ahead(root: Expr) -> bool:
    """Return whether the tree has a future operator or a `next`."""
    return any(
        node.op in LOOKING_AHEAD for node in postorder(root, stop_at=lambda node: node.op in LOOKING_AHEAD)
    )


def is_timeless(root: Expr) -> bool:
    """Return whether the tree has no temporal operator and no `next`. It may have a `prev`."""
    return not any(node.op in LOOKING_AWAY for node in postorder(root))


def variables_in(*trees: Expr) -> set[Variable]:
    """Return the variables that the resolved trees mention."""
    return {node.value for tree in trees for node in postorder(tree) if node.op == "variable"}
