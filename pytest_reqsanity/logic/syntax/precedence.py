"""Parsing by operator precedence (Dijkstra's shunting yard), for any language of expressions.

Finished operands wait on one stack, and operators on another until a looser one or a bracket comes.
Nothing recurses, so the depth of a formula does not matter. A subclass reads the tokens.
"""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import NamedTuple, TypeAlias

from .expr import Expr
from .lexer import FormulaSyntaxError, Token, is_word
from .notation import COMPARISONS, MEMBERSHIP, Function
from .shorthands import SHORTHANDS, Shorthands

#: A last step of None leaves the bound open, as in `G[2..]`.
Bounds: TypeAlias = tuple[int, int | None] | None

_INDEX = re.compile(r"\[\s*[0-9]+\s*\]")


class Pending(NamedTuple):
    """An operator that waits for its operands; or, with power 0, a bracket, a call or a set."""

    power: int
    op: str
    arity: int
    bounds: Bounds
    start: int


class PrecedenceParser:
    """The two stacks of a shunting yard, and the moves on them.

    The bottom of `pending` is a sentinel of power 0 that is never popped. A waiting infix operator binds at
    least as tightly as whatever is just below it.
    """

    def __init__(self, tokens: list[Token]) -> None:
        self.tokens = tokens
        #: The index of the token after the one in hand.
        self.next = 0
        #: Finished trees, each with its span including brackets.
        self.operands: list[tuple[Expr, int, int]] = []
        self.pending = [Pending(0, "", 0, None, 0)]
        self.shorthands = Shorthands()

    def peek(self, ahead: int = 0) -> str:
        """Return the next token, or the one so far beyond it, without moving on. Past the end it is empty."""
        position = self.next + ahead
        return self.tokens[position][0] if position < len(self.tokens) else ""

    @property
    def end(self) -> int:
        """The offset at which the token in hand ends."""
        token, start = self.tokens[self.next - 1]
        return start + len(token)

    def error(self, message: str, back: int = 1) -> FormulaSyntaxError:
        """Return an error at the token that is so far back: 1 is the one in hand, and 0 the next."""
        token, start = self.tokens[self.next - back]
        return FormulaSyntaxError(message, start, start + len(token))

    def push_infix(self, op: str, power: int, groups_left: bool, start: int, bounds: Bounds = None) -> None:
        """Make an infix operator wait, after applying those before it that go first.

        Without `groups_left`, a chain of `and`, or of `or`, becomes one node.
        """
        self.reduce(power - 1 if groups_left else power)
        waiting = self.pending[-1]
        if op == waiting.op and op in ("and", "or"):
            self.pending[-1] = Pending(power, op, waiting.arity + 1, None, start)
        else:
            self.pending.append(Pending(power, op, 2, bounds, start))

    def reduce(self, above: int) -> None:
        """Apply the waiting operators that bind tighter than `above`."""
        pending, operands = self.pending, self.operands
        while pending[-1][0] > above:
            _, op, arity, bounds, start = pending.pop()
            last, _, end = operands.pop()
            if arity == 1:
                args: tuple[Expr, ...] = (last,)
            else:
                start = min(start, operands[1 - arity][1])
                args = (*[operand[0] for operand in operands[1 - arity :]], last)
                del operands[1 - arity :]
            operands.append((self.build(op, args, bounds, start, end), start, end))

    def close(self, functions: Mapping[str, Function]) -> None:
        """End the innermost bracket, call or set at the token in hand. Its operands must be reduced.

        Raises FormulaSyntaxError if it calls one of `functions` with a wrong number of arguments.
        """
        (_, op, arity, bounds, start), end = self.pending.pop(), self.end
        if op in functions and arity not in functions[op].arities:
            usage = "` or `".join(functions[op].usages)
            raise FormulaSyntaxError(f"wrong number of arguments; write `{usage}`", start, end)
        if op == "(":
            self.operands[-1] = (self.operands[-1][0], start, end)
        else:
            args = tuple(operand[0] for operand in self.operands[-arity:])
            self.operands[-arity:] = [(self.build(op, args, bounds, start, end), start, end)]

    def count_argument(self) -> None:
        """Give the innermost call or set one more argument, as a comma does."""
        self.pending[-1] = self.pending[-1]._replace(arity=self.pending[-1].arity + 1)

    def membership(self, ahead: int) -> tuple[str, int] | None:
        """Return the `in` or `not in` that starts so far ahead, and how many tokens it has with its `{`."""
        words = [self.peek(ahead + each).lower() for each in range(3)]
        for op, spellings in MEMBERSHIP.items():
            for spelling in spellings:
                if words[: len(spelling) + 1] == [*spelling, "{"]:
                    return op, len(spelling) + 1
        return None

    def check_unchained(self, power: int, back: int) -> None:
        """Raise FormulaSyntaxError if the comparison whose token is so far back follows another."""
        self.reduce(power)
        before, _, end = self.operands[-1]
        is_bare_set = before.written and before.written.op in MEMBERSHIP and before.end == end
        if is_bare_set or self.pending[-1].op in COMPARISONS:
            raise self.error("comparisons cannot be chained; join them with `&`, as in `1 < x & x < 5`", back)

    def open_set(self, op: str, power: int) -> None:
        """Begin the set after `in {`. Its members become further operands, beside the one before it."""
        self.reduce(power)
        self.pending.append(Pending(0, op, 2, None, self.operands[-1][1]))

    def build(self, op: str, args: tuple[Expr, ...], bounds: Bounds, start: int, end: int) -> Expr:
        """Return the node for an operator or a call, with a shorthand or an open bound written out."""
        closed = (bounds[0], bounds[1]) if bounds and bounds[1] is not None else None
        node = Expr(op, args, None, closed, start, end)
        if op in SHORTHANDS:
            node = self.shorthands.write_out(node)
        return self.shorthands.from_step(node, bounds[0]) if bounds and not closed else node

    def indexed_name(self) -> tuple[str, int]:
        """Return the word in hand with all that touches it in `bus[2].level`, and a count.

        The count is of the further tokens in it, which are not taken.
        """
        name, start = self.tokens[self.next - 1]
        end, extra = start + len(name), 0
        while True:
            token, offset = self.tokens[self.next + extra]
            if offset == end and _INDEX.fullmatch(token):
                name, end, extra = name + "".join(token.split()), end + len(token), extra + 1
            elif offset == end and extra and token == ".":
                field, offset = self.tokens[self.next + extra + 1]
                if offset != end + 1 or not is_word(field):
                    return name, extra
                name, end, extra = f"{name}.{field}", offset + len(field), extra + 2
            else:
                return name, extra

    def take_name(self) -> str:
        """Return the `indexed_name`, and move on to its end."""
        name, extra = self.indexed_name()
        self.next += extra
        return name
