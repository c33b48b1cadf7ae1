"""The normal form that solvers and the cache see.

Formulas are in negation normal form, with sorted conjunctions and disjunctions, and are interned:
equal formulas are the same object, and have the same `digest` in every process. Long bounds stay
operators. Build formulas only with the functions here and in `atoms`.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import cache
from hashlib import blake2b
from operator import attrgetter
from typing import Any, Final, NamedTuple

from pytest_reqsanity.logic.variables import Number, Variable

from . import operators as ops
from .operators import Operator


class Summand(NamedTuple):
    """One variable's share of a weighted sum."""

    variable: Variable
    delay: int  # how many steps ago it is read
    factor: int


class Atom(NamedTuple):
    """A test on the values at one step.

    A Boolean variable is true; an enumeration equals `label`; a number is at most `limit`, or under
    it if `strict`. With `summands`, it is their sum that is compared, and `variable` is the first.
    With a `modulus` too, it is that sum's remainder. Only such an atom is not monotone in its numbers.
    """

    variable: Variable
    label: str = ""
    limit: Number = 0
    strict: bool = False
    summands: tuple[Summand, ...] = ()
    modulus: int = 0

    @property
    def variables(self) -> tuple[Variable, ...]:
        """The variable of each summand, or the only one. One that is read at two steps comes twice."""
        return tuple(summand.variable for summand in self.summands) or (self.variable,)

    @property
    def terms(self) -> tuple[Summand, ...]:
        """What is compared with the limit, as a sum even if it is one number."""
        return self.summands or (Summand(self.variable, 0, 1),)

    @property
    def lookback(self) -> int:
        """How many steps ago its oldest value is read. The summands are in that order."""
        return self.summands[-1].delay if self.summands else 0


@cache
def _test_of(op: Operator, kind: str, label: str, limit: Number, strict: bool) -> object:
    """Return a token that is the same object for the same arguments."""
    return object()


class Formula:
    """A node of the normal form.

    It is interned and its meaning never changes, so compare formulas with `is`.
    """

    __slots__ = ("_negation", "_outline", "args", "atom", "digest", "op", "steps", "test")

    def __init__(self, op: Operator, args: tuple[Formula, ...], steps: int, atom: Atom | None) -> None:
        self.op = op
        self.args = args
        self.steps = steps
        self.atom = atom
        #: For a literal: one object for all that test their own variable in the same way.
        self.test: object = self
        if atom is None:
            content = b"".join([arg.digest for arg in args])
        else:
            if not atom.summands:
                self.test = _test_of(op, atom.variable.kind, atom.label, atom.limit, atom.strict)
            summands = [(each.variable.signature, each.delay, each.factor) for each in atom.summands]
            test = atom.variable.signature, atom.label, str(atom.limit), atom.strict, summands
            content = ascii((*test, atom.modulus) if atom.modulus else test).encode()
        self.digest: bytes = blake2b(b"%d,%d," % (op.number, steps) + content, digest_size=16).digest()
        self._negation: Formula | None = None
        self._outline: Outline | None = None

    @property
    def outline(self) -> Outline:
        if self._outline is None:
            self._outline = Outline(self)
        return self._outline

    @property
    def variables(self) -> tuple[Variable, ...]:
        """The variables that it tests, each once."""
        return self.outline.variables

    def __reduce__(self) -> tuple[Any, ...]:
        # Flat, because pickle recurses on nested objects.
        index = {node: number for number, node in enumerate(self.outline.nodes)}
        return _from_rows, ([(n.op.number, [index[arg] for arg in n.args], n.steps, n.atom) for n in index],)


class Outline:
    """What passes over a whole formula need, worked out once."""

    __slots__ = (
        "longest_bound",
        "lookback",
        "nodes",
        "operations",
        "recurrent",
        "relational",
        "since_depth",
        "tests",
        "variables",
    )

    def __init__(self, root: Formula) -> None:
        #: Each node once, after its arguments.
        self.nodes = postorder([root])
        #: The same apart: the literals, each with its first variable, and the rest.
        self.tests: list[tuple[Formula, Variable]] = []
        self.operations: list[Formula] = []
        variables: dict[Variable, None] = {}
        #: Whether some comparison relates several values, and so needs an arithmetic solver.
        self.relational = False
        #: Whether one of those relates values at different steps, as `n == prev(n) + 1` does.
        self.recurrent = False
        #: On a lasso, the formula's truth repeats at the latest after the prefix, `lookback` more
        #: steps and `since_depth` turns of the loop.
        self.lookback = self.since_depth = 0
        self.longest_bound = 0
        has_past = False
        for node in self.nodes:
            if node.atom is None:
                self.operations.append(node)
                if node.steps > self.longest_bound:
                    self.longest_bound = node.steps
                has_past = has_past or node.op.is_past
                continue
            self.tests.append((node, node.atom.variable))
            if node.atom.summands:
                self.relational = has_past = True
                self.recurrent = self.recurrent or node.atom.lookback > 0
                variables.update(dict.fromkeys(node.atom.variables))
            else:
                variables[node.atom.variable] = None
        self.variables = tuple(variables)
        if has_past:
            self._measure_past()

    def _measure_past(self) -> None:
        """Set `lookback` and `since_depth`."""
        lookback: dict[Formula, int] = {}
        depth: dict[Formula, int] = {}
        for node in self.nodes:
            if node.atom is not None:
                lookback[node] = node.atom.lookback
            else:
                own = node.steps if node.op.is_past else 0
                lookback[node] = own + max((lookback[arg] for arg in node.args), default=0)
            depth[node] = (node.op in (ops.SINCE, ops.TRIGGERED)) + max(
                (depth[arg] for arg in node.args), default=0
            )
        self.lookback, self.since_depth = lookback[self.nodes[-1]], depth[self.nodes[-1]]


def postorder(roots: Iterable[Formula], skip: Callable[[Formula], object] | None = None) -> list[Formula]:
    """Return each node once, after its arguments, leaving out those that `skip` marks and all below them."""
    order: dict[Formula, None] = {}
    stack = list(roots)[::-1]
    # Invariant: each node in `order` comes after its arguments, apart from those that are skipped.
    while stack:
        node = stack[-1]
        if node in order or (skip and skip(node)):
            stack.pop()
            continue
        height = len(stack)
        for arg in node.args:
            if arg not in order and not (skip and skip(arg)):
                stack.append(arg)
        if len(stack) == height:
            order[stack.pop()] = None
    return list(order)


_interned: dict[tuple[Operator, tuple[Formula, ...], int, Atom | None], Formula] = {}
_by_digest = attrgetter("digest")


def _node(op: Operator, args: tuple[Formula, ...] = (), steps: int = 0, atom: Atom | None = None) -> Formula:
    """Return the interned node with these parts, with no simplifying."""
    key = (op, args, steps, atom)
    found = _interned.get(key)
    if found is None:
        found = _interned[key] = Formula(op, args, steps, atom)
    return found


def _from_rows(rows: list[tuple[int, list[int], int, Atom | None]]) -> Formula:
    """Return the formula that `Formula.__reduce__` flattened into these rows."""
    nodes: list[Formula] = []
    for number, args, steps, atom in rows:
        nodes.append(_node(ops.BY_NUMBER[number], tuple([nodes[arg] for arg in args]), steps, atom))
    return nodes[-1]


TRUE: Final = _node(ops.TRUE)
FALSE: Final = _node(ops.FALSE)
#: Holds at the first step and at no other.
FIRST_STEP: Final = _node(ops.WEAK_YESTERDAY, (FALSE,), 1)


def literal(atom: Atom) -> Formula:
    """Return the formula that the atom holds. The atom must be canonical: see `atoms`."""
    positive = _node(ops.ATOM, atom=atom)
    if positive._negation is None:
        positive._negation = _node(ops.NOT_ATOM, atom=atom)
        positive._negation._negation = positive
    return positive


def negate(formula: Formula) -> Formula:
    """Return the negation, in normal form. Both formulas remember each other, so a second call is free."""
    if formula._negation is None:
        for node in postorder([formula], skip=_known_negation):
            args = [_known_negation(arg) for arg in node.args]
            if node.op in (ops.AND, ops.OR):
                args.sort(key=_by_digest)
            dual = _node(node.op.dual, tuple(args), node.steps, node.atom)
            node._negation, dual._negation = dual, node
    assert formula._negation is not None
    return formula._negation


_known_negation = attrgetter("_negation")


def _junction(op: Operator, operands: Iterable[Formula], neutral: Formula, absorbing: Formula) -> Formula:
    """Return the conjunction or disjunction: flat, sorted, and with no constant or repeated operand."""
    parts: set[Formula] = set()
    for operand in operands:
        if operand.op is op:
            parts.update(operand.args)
        elif operand is absorbing:
            return absorbing
        elif operand is not neutral:
            parts.add(operand)
    if len(parts) < 2:
        return parts.pop() if parts else neutral
    for part in parts:
        if part.op is ops.NOT_ATOM and negate(part) in parts:
            return absorbing
    return _node(op, tuple(sorted(parts, key=_by_digest)))


def all_of(operands: Iterable[Formula]) -> Formula:
    """Return the conjunction, which is TRUE for no operands."""
    return _junction(ops.AND, operands, TRUE, FALSE)


def any_of(operands: Iterable[Formula]) -> Formula:
    """Return the disjunction, which is FALSE for no operands."""
    return _junction(ops.OR, operands, FALSE, TRUE)


def implies(condition: Formula, consequence: Formula) -> Formula:
    return any_of([negate(condition), consequence])


def choose(condition: Formula, then: Formula, otherwise: Formula) -> Formula:
    """Return the formula that is `then` where the condition holds, and `otherwise` elsewhere."""
    return any_of([all_of([condition, then]), all_of([negate(condition), otherwise])])


def iff(left: Formula, right: Formula) -> Formula:
    return all_of([implies(left, right), implies(right, left)])


def always(body: Formula) -> Formula:
    """Return `G body`."""
    return body if body.op in (ops.TRUE, ops.FALSE, ops.ALWAYS) else _node(ops.ALWAYS, (body,))


def eventually(body: Formula) -> Formula:
    """Return `F body`."""
    return body if body.op in (ops.TRUE, ops.FALSE, ops.EVENTUALLY) else _node(ops.EVENTUALLY, (body,))


def stepped(op: Operator, body: Formula, steps: int = 1) -> Formula:
    """Return the shift or the window `op` of the body, over so many steps."""
    # Y true and Z false are no constants: they tell the first steps from the rest.
    marks_start = (op is ops.YESTERDAY and body is TRUE) or (op is ops.WEAK_YESTERDAY and body is FALSE)
    if steps == 0 or (body in (TRUE, FALSE) and not marks_start):
        return body
    if body.op is op:
        return _node(op, body.args, steps + body.steps)
    return _node(op, (body,), steps)


def binary(op: Operator, left: Formula, right: Formula) -> Formula:
    """Return `left op right`, for an until, a release, a since or its dual."""
    if right in (TRUE, FALSE) or left is right or left is (FALSE if op.is_existential else TRUE):
        return right
    if op is ops.UNTIL and left is TRUE:
        return eventually(right)
    if op is ops.RELEASE and left is FALSE:
        return always(right)
    return _node(op, (left, right))


def verbatim(op: Operator, operands: Iterable[Formula], steps: int = 0) -> Formula:
    """Return a node that is not simplified, and so is not in normal form.

    It is not for solvers or the cache.
    """
    if op.arity is not None:
        return _node(op, tuple(operands), steps)
    first, *others = sorted(set(operands), key=_by_digest)
    return _node(op, (first, *others)) if others else first


def longest_path(formula: Formula, weight: Callable[[Formula], int]) -> int:
    """Return the greatest sum of the nodes' weights on a path from the root to a leaf."""
    sums: dict[Formula, int] = {}
    for node in formula.outline.nodes:
        sums[node] = weight(node) + max((sums[arg] for arg in node.args), default=0)
    return sums[formula]


def rewrite(formula: Formula, change: Callable[[Formula], Formula]) -> Formula:
    """Return the formula rebuilt from the leaves up, with each rebuilt node passed through `change`."""
    done: dict[Formula, Formula] = {}
    for node in formula.outline.nodes:
        done[node] = change(_with_args(node, [done[arg] for arg in node.args]))
    return done[formula]


def _with_args(node: Formula, args: list[Formula]) -> Formula:
    """Return the node with these arguments in the place of its own, in normal form."""
    if tuple(args) == node.args:
        return node
    if node.op in (ops.AND, ops.OR):
        return all_of(args) if node.op is ops.AND else any_of(args)
    if node.op in (ops.ALWAYS, ops.EVENTUALLY):
        return always(args[0]) if node.op is ops.ALWAYS else eventually(args[0])
    return stepped(node.op, args[0], node.steps) if node.steps else binary(node.op, *args)


def conjuncts(formula: Formula) -> tuple[Formula, ...]:
    """Return the parts of the formula that must all hold. `G(a & b)` has the parts `G a` and `G b`."""
    parts: dict[Formula, None] = {}
    stack = [formula]
    # Invariant: the formula is equivalent to the conjunction of `parts` and the stack.
    while stack:
        node = stack.pop()
        if node.op is ops.AND:
            stack.extend(node.args)
        elif node.op is ops.ALWAYS and node.args[0].op is ops.AND:
            stack.extend(always(arg) for arg in node.args[0].args)
        elif node is not TRUE:
            parts[node] = None
    return tuple(parts)
