"""From a formula's text to its syntax tree.

The parser always knows whether an operand or an operator is due, which is what its errors tell. That also
lets `always`, `until` and the other everyday words be names: each is an operator only where a name could
not stand.
"""

from __future__ import annotations

from collections.abc import Container

from .bounds import MAX_BOUND, STEP_WORDS, Constants, read_bounds, read_steps
from .durations import read_duration, unit_of
from .expr import Expr
from .hints import describe_stray, for_missing_operator
from .lexer import (
    OPENING_QUOTES,
    FormulaSyntaxError,
    is_operator_run,
    is_word,
    normal_name,
    read_number,
    tokenize,
    unquote,
)
from .notation import (
    COMPARISONS,
    FUNCTIONS,
    INFIX,
    INFIX_WORDS,
    MEMBERSHIP,
    NOTATION,
    POWER,
    PREFIX,
    PREFIX_WORDS,
    Bound,
)
from .precedence import Bounds, Pending, PrecedenceParser

__all__ = ["MAX_BOUND", "FormulaSyntaxError", "parse"]

_ENDS = ("", ")", ",", "}")
_AT_MOST = ("<=", "≤")


def parse(
    text: str,
    *,
    declared: Container[str] = (),
    constant: Constants = lambda name: None,
    has_durations: bool = False,
) -> Expr:
    """Return the tree of a formula or a term, with its names unresolved, or raise FormulaSyntaxError.

    A word in `declared` is a name wherever a name can stand, even if it looks like an operator. `constant`
    gives the steps of a name or a duration in a bound. With `has_durations`, a duration may also stand for a
    number. A node's span leaves out the brackets round it.
    """
    return _Parser(text, declared, constant, has_durations).parse()


class _Parser(PrecedenceParser):
    def __init__(self, text: str, declared: Container[str], constant: Constants, has_durations: bool) -> None:
        super().__init__(tokenize(text))
        self.declared = declared
        self.constant = constant
        self.has_durations = has_durations

    def parse(self) -> Expr:
        """Return the tree of all the tokens, or raise FormulaSyntaxError."""
        wants_operand = True
        # Invariant: `pending` and `operands` hold all the tokens taken so far, and `wants_operand` tells
        # whether the last of those still needs an operand after it. Each turn takes a token.
        while True:
            token, start = self.tokens[self.next]
            self.next += 1
            if wants_operand:
                wants_operand = self._before_operand(token, start)
            elif token in (")", "}"):
                self._close(token)
            elif token == ",":
                self._next_argument()
                wants_operand = True
            elif token:
                self._infix(token, start)
                wants_operand = True
            else:
                break
        self.reduce(0)
        _, opener, _, _, start = self.pending[-1]
        if opener in MEMBERSHIP:
            raise FormulaSyntaxError("this set is never closed; add `}`", start, self.operands[-1][2])
        if opener:
            raise FormulaSyntaxError("this bracket is never closed; add `)`", start, start + len(opener))
        return self.operands[0][0]

    def _before_operand(self, token: str, start: int) -> bool:
        """Take a token where an operand must begin, and return whether one is still wanted."""
        if token == "(" or (token in FUNCTIONS and self.peek() == "("):
            self.next += token != "("
            self.pending.append(Pending(0, token, 1, None, start))
        elif token == "-" and (number := read_number("-" + self.peek())) is not None:
            digits, offset = self.tokens[self.next]
            self.next += 1
            end = offset + len(digits)
            self.operands.append((Expr("number", (), number, None, start, end), start, end))
            return False
        elif ops := self._prefix_operators(token):
            for offset, op in enumerate(ops[:-1]):
                self.pending.append(Pending(POWER[op], op, 1, None, start + offset))
            row = "G" if ops[-1] == "never" else ops[-1]
            self.pending.append(Pending(POWER[row], ops[-1], 1, self._bounds(row), start + len(ops) - 1))
        else:
            leaf = self._leaf(token, start)
            self.operands.append((leaf, start, leaf.end))
            return False
        return True

    def _prefix_operators(self, token: str) -> tuple[str, ...]:
        """Return the prefix operators that the token in hand stands for: two for `GF`, none for a name."""
        if token in PREFIX:
            ops: tuple[str, ...] = (PREFIX[token],)
        elif is_operator_run(token):
            ops = tuple(token)
        elif op := PREFIX_WORDS.get(token.lower()):
            return (op,) if self._is_operator(is_everyday_word=True) else ()
        else:
            return ("not",) if token in ("NOT", "Not") and self._operand_follows() else ()
        if token in self.declared and token.isalpha():
            return ops if self._is_operator(is_everyday_word=False) else ()
        return ops

    def _is_operator(self, is_everyday_word: bool) -> bool:
        """Return whether the word in hand, which could also be a name, is a prefix operator here."""
        following, after = self.peek(), self.peek(1)
        if following in _AT_MOST:
            opens_a_term = after in ("(", "NOT", "Not", *PREFIX) or is_operator_run(after)
            return not opens_a_term and self._begins_operand(1 + self._bare_bound_length())
        name, extra = self.indexed_name()
        if extra and (is_everyday_word or (name in self.declared and not self._operand_follows(extra))):
            return False
        if is_everyday_word and following in INFIX and (after == "-" or after in self.declared):
            return False
        return self._operand_follows()

    def _operand_follows(self, ahead: int = 0) -> bool:
        """Return whether the next token could not follow a name, so that the word in hand is an operator."""
        token = self.peek(ahead)
        if token.isalpha() and token in INFIX and token in self.declared:
            after = self.peek(ahead + 1)
            return after in _ENDS or (after in INFIX and not after.isupper())
        if token.lower() in INFIX_WORDS:
            return not self._begins_operand(ahead + 1)
        return token not in _ENDS and _infix_operator(token) is None and not self.membership(ahead)

    def _begins_operand(self, ahead: int) -> bool:
        token = self.peek(ahead)
        return token not in _ENDS and _infix_operator(token) is None

    def _leaf(self, token: str, start: int) -> Expr:
        """Return the name, number or truth value that starts with the token in hand, and move to its end."""
        end = start + len(token)
        if is_word(token):
            if token not in self.declared:
                if token.lower() in ("true", "false"):
                    return Expr(token.lower(), (), None, None, start, end)
                if token in INFIX:
                    raise self._missing_operand(token)
            if self.peek()[:1] == "[":
                token, end = self.take_name(), self.end
            return Expr("name", (), normal_name(token), None, start, end)
        if token and token[0] in OPENING_QUOTES:
            return Expr("name", (), unquote(token, start), None, start, end)
        number = read_number(token)
        if number is None and token[:1].isdigit() and token in self.declared:
            return Expr("name", (), token, None, start, end)
        if self.has_durations and (duration := self._duration(token, start)):
            return duration
        if number is None:
            raise self._missing_operand(token)
        return Expr("number", (), number, None, start, end)

    def _duration(self, token: str, start: int) -> Expr | None:
        """Return the steps of the duration that starts with the token in hand, as a number; or None."""
        if unit_of(self.peek()) and read_number(token) is not None:
            token = f"{token} {self.peek()}"
            self.next += 1
        if read_duration(token) is None:
            return None
        return Expr("number", (), read_steps(token, start, self.end, self.constant), None, start, self.end)

    def _infix(self, token: str, start: int) -> None:
        """Take the token in hand as an infix operator or the start of a set, or raise FormulaSyntaxError."""
        op = _infix_operator(token) or INFIX_WORDS.get(token.lower())
        membership = None if op else self.membership(-1)
        if membership or op in COMPARISONS:
            self.check_unchained(POWER["=="], 1)
        if membership:
            self.next += membership[1] - 1
            self.open_set(membership[0], POWER["=="])
        elif op:
            self.push_infix(op, POWER[op], NOTATION[op].groups_left, start, self._bounds(op))
        else:
            raise self._missing_operator(token)

    def _close(self, bracket: str) -> None:
        self.reduce(0)
        opener = self.pending[-1].op
        if not opener and bracket == ")":
            raise self.error("this bracket closes nothing; remove it, or add `(` before it")
        if (opener in MEMBERSHIP) != (bracket == "}"):
            raise self.error("a set must end with `}`" if bracket == ")" else describe_stray(bracket))
        self.close(FUNCTIONS)

    def _next_argument(self) -> None:
        self.reduce(0)
        if self.pending[-1].op in ("", "("):
            raise self.error(
                "a comma cannot stand here; write `&` for 'and' and `|` for 'or', "
                "a point in a decimal, and nothing between thousands"
            )
        self.count_argument()

    def _bounds(self, op: str) -> Bounds:
        """Take and return the bound that follows an operator, as `[0..5]` or `<=5`; None if none does."""
        token, start = self.tokens[self.next]
        if token in _AT_MOST and NOTATION[op].bound is Bound.RANGE and self.peek(1):
            length = self._bare_bound_length()
            if self.peek(1 + length) in _ENDS:
                return None  # It is more likely a name that is compared, and the error will say so.
            token = f"[<={' '.join(self.peek(1 + each) for each in range(length))}]"
            self.next += length
        elif token[:1] != "[" or token == "[]":
            return None
        self.next += 1
        if token == "[":
            raise self.error("this bound is never closed; add `]`")
        return read_bounds(op, token, start, self.end, self.constant)

    def _bare_bound_length(self) -> int:
        """Return how many tokens after `<=` give the time: 2 with a unit, and else 1.

        In `F<=5 s` and `F<=5 min(a, b) > 0` it has no unit.
        """
        if read_number(self.peek(1)) is None or not (unit_of(self.peek(2)) or self._says_steps()):
            return 1
        (unit, start), (following, offset) = self.tokens[self.next + 2 : self.next + 4]
        is_part_of_a_term = offset == start + len(unit) and (
            following[:1] == "[" or (following == "(" and unit in FUNCTIONS)
        )
        return 2 if self._operand_follows(3) and not is_part_of_a_term else 1

    def _says_steps(self) -> bool:
        """Return whether a word such as `steps` follows the number after `<=`, and is no variable's name.

        The caller must still see that an operand follows it: in `F<=5 steps > 0` the word is no unit.
        """
        return self.peek(2) in STEP_WORDS and self.peek(2) not in self.declared

    def _missing_operand(self, token: str) -> FormulaSyntaxError:
        before = self.tokens[self.next - 2][0] if self.next > 1 else ""
        if token and token not in INFIX and token not in _ENDS:
            return self.error(describe_stray(token))
        if token.isalpha():
            return self.error(f"`{token}` is an operator, and lacks its left side{_as_a_name(token)}")
        if before.isalpha():
            return self.error(f"`{before}` is an operator, and nothing follows it{_as_a_name(before)}", 2)
        if token:
            return self.error(f"a name, a number or a formula is missing before `{token}`")
        if before:
            return self.error(f"something must follow `{before}`", 2)
        return self.error("the formula is empty")

    def _missing_operator(self, token: str) -> FormulaSyntaxError:
        before = self.tokens[self.next - 2][0]
        starts_operand = token in PREFIX or token[0] in OPENING_QUOTES + "(" or is_word(token)
        if not starts_operand and read_number(token) is None:
            return self.error(describe_stray(token, before))
        advice = for_missing_operator(before, token, self.peek())
        cause = f"an operator is missing between `{before}` and `{token}`"
        return self.error(f"{cause}; {advice}" if advice else cause)


def _infix_operator(token: str) -> str | None:
    return INFIX.get(token) or (INFIX.get(token.lower()) if len(token) > 1 else None)


def _as_a_name(word: str) -> str:
    return f'; if it is a name, declare it or write `"{word}"`'
