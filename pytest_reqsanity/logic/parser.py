"""From text to a syntax tree, by operator precedence (Dijkstra's shunting yard).

Finished operands wait on one stack, and operators on another until a looser one or a bracket comes. The
parser always knows whether an operand or an operator is due, which is what its errors tell. Nothing
recurses, so the depth of a formula does not matter.
"""

from __future__ import annotations

from collections.abc import Callable, Container
from typing import TypeAlias

from .hints import describe_stray, for_missing_operator
from .lexer import (
    OPENING_QUOTES,
    FormulaSyntaxError,
    is_operator_run,
    is_word,
    normal_name,
    read_number,
    split_bound,
    tokenize,
    unquote,
)
from .notation import COMPARISONS, FUNCTIONS, INFIX, NOTATION, POWER, PREFIX, Bound
from .syntax import Expr

__all__ = ["MAX_BOUND", "FormulaSyntaxError", "parse"]

MAX_BOUND = 10_000_000


_Bounds: TypeAlias = tuple[int, int] | None
#: An operator that waits for its operands: power, op, arity, bounds and offset. A bracket has power 0.
_Pending: TypeAlias = tuple[int, str, int, _Bounds, int]


def parse(
    text: str, *, declared: Container[str] = (), constant: Callable[[str], int | None] = lambda name: None
) -> Expr:
    """The tree of a formula or a term, with its names unresolved.

    A word in `declared` is a name wherever a name can stand, even if it looks like an operator.
    `constant` gives the value of a name in a bound. A node's span leaves out the brackets round it.
    """
    return _Parser(text, declared, constant).parse()


class _Parser:
    def __init__(self, text: str, declared: Container[str], constant: Callable[[str], int | None]) -> None:
        self.tokens = tokenize(text)
        self.declared = declared
        self.constant = constant
        #: The index of the token after the one in hand.
        self.next = 0
        #: Finished trees, each with its span including brackets.
        self.operands: list[tuple[Expr, int, int]] = []
        self.pending: list[_Pending] = [(0, "", 0, None, 0)]

    def parse(self) -> Expr:
        wants_operand = True
        while True:
            token, start = self.tokens[self.next]
            self.next += 1
            if wants_operand:
                wants_operand = self._before_operand(token, start)
            elif token == ")":
                self._close(start)
            elif token == ",":
                self._next_argument()
                wants_operand = True
            elif token:
                self._infix(token, start)
                wants_operand = True
            else:
                break
        self._reduce(0)
        _, opener, _, _, start = self.pending[-1]
        if opener:
            raise FormulaSyntaxError("this bracket is never closed; add `)`", start, start + len(opener))
        return self.operands[0][0]

    def _before_operand(self, token: str, start: int) -> bool:
        """Takes a token where an operand must begin. Returns whether one is still wanted."""
        if token == "(" or (token in FUNCTIONS and self._peek() == "("):
            self.next += token != "("
            self.pending.append((0, token, 1, None, start))
        elif token == "-" and (number := read_number("-" + self._peek())) is not None:
            digits, offset = self.tokens[self.next]
            self.next += 1
            end = offset + len(digits)
            self.operands.append((Expr("number", (), number, None, start, end), start, end))
            return False
        elif ops := self._prefix_operators(token):
            for offset, op in enumerate(ops[:-1]):
                self.pending.append((POWER[op], op, 1, None, start + offset))
            op = ops[-1]
            self.pending.append((POWER[op], op, 1, self._bounds(op), start + len(ops) - 1))
        else:
            leaf = self._leaf(token, start)
            self.operands.append((leaf, start, leaf.end))
            return False
        return True

    def _peek(self) -> str:
        return self.tokens[self.next][0]

    def _prefix_operators(self, token: str) -> tuple[str, ...]:
        if token in PREFIX:
            ops: tuple[str, ...] = (PREFIX[token],)
        elif is_operator_run(token):
            ops = tuple(token)
        else:
            return ("not",) if token in ("NOT", "Not") and self._operand_follows() else ()
        return ops if token not in self.declared or not token.isalpha() or self._operand_follows() else ()

    def _operand_follows(self) -> bool:
        """Whether the next token could not follow a name, so that the word in hand is an operator."""
        token = self._peek()
        if token.isalpha() and token in INFIX and token in self.declared:
            after = self.tokens[self.next + 1][0]
            return after in ("", ")", ",") or (after in INFIX and not after.isupper())
        return token not in ("", ")", ",") and _infix_operator(token) is None

    def _leaf(self, token: str, start: int) -> Expr:
        end = start + len(token)
        if is_word(token):
            if token not in self.declared:
                if token.lower() in ("true", "false"):
                    return Expr(token.lower(), (), None, None, start, end)
                if token in INFIX:
                    raise self._missing_operand(token)
            return Expr("name", (), normal_name(token), None, start, end)
        if token and token[0] in OPENING_QUOTES:
            return Expr("name", (), unquote(token, start), None, start, end)
        if (number := read_number(token)) is not None:
            return Expr("number", (), number, None, start, end)
        if token[:1].isdigit() and token in self.declared:
            return Expr("name", (), token, None, start, end)
        raise self._missing_operand(token)

    def _infix(self, token: str, start: int) -> None:
        op = _infix_operator(token)
        if op is None:
            raise self._missing_operator(token)
        power = POWER[op]
        self._reduce(power - 1 if NOTATION[op].groups_left else power)
        _, waiting, arity, _, _ = self.pending[-1]
        if op == waiting and op in ("and", "or"):
            self.pending[-1] = (power, op, arity + 1, None, start)
        elif op in COMPARISONS and waiting in COMPARISONS:
            raise self._error("comparisons cannot be chained; join them with `&`, as in `1 < x & x < 5`")
        else:
            self.pending.append((power, op, 2, self._bounds(op), start))

    def _reduce(self, above: int) -> None:
        """Applies the waiting operators that bind tighter than `above`."""
        pending, operands = self.pending, self.operands
        while pending[-1][0] > above:
            _, op, arity, bounds, start = pending.pop()
            last, _, end = operands.pop()
            if arity == 1:
                args: tuple[Expr, ...] = (last,)
            elif arity == 2:
                first, start, _ = operands.pop()
                args = (first, last)
            else:
                start = operands[1 - arity][1]
                args = (*[operand[0] for operand in operands[1 - arity :]], last)
                del operands[1 - arity :]
            operands.append((Expr(op, args, None, bounds, start, end), start, end))

    def _close(self, offset: int) -> None:
        self._reduce(0)
        _, opener, arity, _, start = self.pending.pop()
        end = offset + 1
        if not opener:
            raise self._error("this bracket closes nothing; remove it, or add `(` before it")
        if opener == "(":
            self.operands[-1] = (self.operands[-1][0], start, end)
            return
        if arity not in FUNCTIONS[opener].arities:
            usage = "` or `".join(FUNCTIONS[opener].usages)
            raise FormulaSyntaxError(f"wrong number of arguments; write `{usage}`", start, end)
        args = tuple(operand[0] for operand in self.operands[-arity:])
        self.operands[-arity:] = [(Expr(opener, args, None, None, start, end), start, end)]

    def _next_argument(self) -> None:
        self._reduce(0)
        _, opener, arity, _, start = self.pending[-1]
        if opener not in FUNCTIONS:
            raise self._error(
                "a comma cannot stand here; write `&` for 'and' and `|` for 'or', "
                "a point in a decimal, and nothing between thousands"
            )
        self.pending[-1] = (0, opener, arity + 1, None, start)

    def _bounds(self, op: str) -> _Bounds:
        token = self.tokens[self.next][0]
        if token[:1] != "[" or token == "[]":
            return None
        self.next += 1
        if token == "[":
            raise self._error("this bound is never closed; add `]`")
        parts, bound = split_bound(token), NOTATION[op].bound
        if bound is Bound.NONE:
            raise self._error("only F, G, U, O, H, S, X, Y and Z take a bound")
        if bound is Bound.STEPS and len(parts) != 1:
            raise self._error(f"`{op}` takes one number of steps, as in `{op}[3]`")
        if bound is Bound.RANGE and len(parts) != 2:
            raise self._error(f"`{op}` takes a first and a last step, as in `{op}[0..5]`")
        first, last = self._steps(parts[0]), self._steps(parts[-1])
        if first > last:
            raise self._error(f"this bound is empty, because {first} is after {last}")
        return first, last

    def _steps(self, text: str) -> int:
        if not text:
            raise self._error("a number is missing from this bound")
        steps = read_number(text)
        if steps is None:
            steps = self.constant(text)
        if not isinstance(steps, int) or steps < 0:
            raise self._error(
                f"`{text}` is not a whole number of steps, 0 or more, nor a constant defined as one"
            )
        if steps > MAX_BOUND:
            raise self._error(f"a bound may be at most {MAX_BOUND:,} steps; choose a longer step")
        return steps

    def _error(self, message: str, back: int = 1) -> FormulaSyntaxError:
        token, start = self.tokens[self.next - back]
        return FormulaSyntaxError(message, start, start + len(token))

    def _missing_operand(self, token: str) -> FormulaSyntaxError:
        before = self.tokens[self.next - 2][0] if self.next > 1 else ""
        if token and token not in INFIX and token not in (")", ","):
            return self._error(describe_stray(token))
        if token.isalpha():
            return self._error(f"`{token}` is an operator, and lacks its left side{_as_a_name(token)}")
        if before.isalpha():
            return self._error(f"`{before}` is an operator, and nothing follows it{_as_a_name(before)}", 2)
        if token:
            return self._error(f"a name, a number or a formula is missing before `{token}`")
        if before:
            return self._error(f"something must follow `{before}`", 2)
        return self._error("the formula is empty")

    def _missing_operator(self, token: str) -> FormulaSyntaxError:
        before = self.tokens[self.next - 2][0]
        starts_operand = token in PREFIX or token[0] in OPENING_QUOTES + "(" or is_word(token)
        if not starts_operand and read_number(token) is None:
            return self._error(describe_stray(token))
        advice = for_missing_operator(before, token, self._peek())
        cause = f"an operator is missing between `{before}` and `{token}`"
        return self._error(f"{cause}; {advice}" if advice else cause)


def _infix_operator(token: str) -> str | None:
    return INFIX.get(token) or (INFIX.get(token.lower()) if len(token) > 1 else None)


def _as_a_name(word: str) -> str:
    return f'; if it is a name, declare it or write `"{word}"`'
