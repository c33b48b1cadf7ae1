"""The expressions in a FRETish sentence. They have no temporal operators, and a precedence of their own."""

from __future__ import annotations

from dataclasses import replace
from difflib import get_close_matches

from pytest_reqsanity.logic.syntax.bounds import STEP_WORDS, read_steps
from pytest_reqsanity.logic.syntax.durations import UNITS_IN_WORDS, TimedSteps, format_steps, unit_of
from pytest_reqsanity.logic.syntax.expr import Expr
from pytest_reqsanity.logic.syntax.hints import describe_stray, for_foreign_word
from pytest_reqsanity.logic.syntax.lexer import (
    OPENING_QUOTES,
    FormulaSyntaxError,
    is_word,
    normal_name,
    read_number,
    tokenize,
    unquote,
)
from pytest_reqsanity.logic.syntax.notation import COMPARISONS, FUNCTIONS, MEMBERSHIP, NOTATION, Function
from pytest_reqsanity.logic.syntax.precedence import Bounds, Pending, PrecedenceParser
from pytest_reqsanity.specification.languages import Names

QUALIFIERS = ("when", "whenever", "if", "upon", "where", "unless")
#: The sentence's own words. Taking one for a name would hide that a part is missing.
KEYWORDS = frozenset(
    {*QUALIFIERS, "the", "shall", "satisfy", "then", "is", "and", "or", "xor"}
    | {"in", "during", "while", "only", "except", "before", "after", "until", "within", "for"}
    | {"always", "never", "eventually", "finally", "immediately", "initially"}
)
#: FRET's name for the first step.
FIRST_STEP = "FTP"
#: These take one or two times, and then a condition. Each is this operator, where no scope cuts it short.
WINDOWS = {"persisted": "H", "occurred": "O", "persists": "G", "occurs": "F"}

#: From the loosest. `if c then r` and `at the next occurrence of c, r` are looser still, and have power 1.
_LEVELS = (
    "<->",
    "->",
    "xor",
    "or",
    "and",
    "not",
    " ".join(sorted(COMPARISONS)),
    "+ -",
    "* / mod",
    "neg",
    "^",
)
_POWER = {op: power for power, level in enumerate(_LEVELS, 2) for op in level.split()}
_INFIX = {
    spelling: op
    for op in _POWER.keys() & NOTATION.keys()
    for spelling in (*NOTATION[op].spellings.split(), NOTATION[op].word)
    if spelling and NOTATION[op].arity == 2
} | {"^": "^"}
_SYNONYMS = {f"{name}{kind}": name for name in ("abs", "min", "max") for kind in ("Int", "Real")} | {
    f"pre{kind}": "pre" for kind in ("Bool", "Int", "Real")
}
_FUNCTIONS = {
    **FUNCTIONS,
    "pre": Function((2,), ("preBool(initial, x)",)),
    **{name: Function((1,), (f"{name}(3, c)", f"{name}(1, 3, c)")) for name in WINDOWS},
    **{name: Function((2,), (f"{name}(event, c)",)) for name in ("prevOcc", "nextOcc")},
}
_OCCURRENCES = {"previous": "prevOcc", "next": "nextOcc"}
_GREATEST_POWER = 64


class UnsupportedError(FormulaSyntaxError):
    """The sentence is good FRETish, but has no meaning here."""


class ExpressionParser(PrecedenceParser):
    """Reads FRET's expressions, which have a precedence of their own."""

    def __init__(self, text: str, names: Names) -> None:
        super().__init__(tokenize(text.rstrip().removesuffix(".")))
        self.text, self.names = text, names

    def take(self, *words: str) -> str:
        """Take the next token and return it in lower case, if it is one of these.

        Otherwise return nothing.
        """
        word = self.peek().lower()
        self.next += word in words
        return word if word in words else ""

    def expected(self, what: str, advice: str = "") -> FormulaSyntaxError:
        """Return an error at the next token."""
        token, before = self.peek(), self.tokens[self.next - 1][0] if self.next else ""
        if not token:
            return self.error(f"the sentence ends too early; expected {what} after this", min(self.next, 1))
        is_readable = (
            is_word(token) or token.isalnum() or token in _INFIX or token[0] in OPENING_QUOTES + "(),.!"
        )
        if not is_readable and read_number(token) is None:
            return self.error(
                f"{describe_stray(token, before).replace('a formula', 'a sentence')}; expected {what}", 0
            )
        if own_spelling := for_foreign_word(before, token):
            advice = f"; {own_spelling}"
        return self.error(f"`{token}` cannot stand here; expected {what}{advice}", 0)

    def is_name(self, ahead: int = 0) -> bool:
        token = self.peek(ahead)
        return token[:1] in tuple(OPENING_QUOTES) or (is_word(token) and token.lower() not in KEYWORDS)

    def expression(self, what: str, *, may_be_continued: bool = False) -> Expr:
        """Read an expression as far as it goes.

        If a further condition may follow, `and when` is left for that.
        """
        wants_operand = True
        while True:
            if wants_operand:
                wants_operand = self._before_operand(what if len(self.pending) == 1 else "a name or a number")
            elif (
                may_be_continued
                and self.peek().lower() in ("and", "or")
                and self.peek(1).lower() in QUALIFIERS
            ):
                break
            elif self._infix():
                wants_operand = True
            else:
                self.reduce(0)
                if len(self.pending) == 1:
                    break
                wants_operand = self._go_on_inside()
        self.reduce(0)
        if len(self.pending) > 1:
            raise self.expected("an operator or `)`")
        return self.operands.pop()[0]

    def _before_operand(self, what: str) -> bool:
        """Read a prefix or an operand, and return whether an operand is still wanted."""
        token, start = self.tokens[self.next]
        word, following = token.lower(), self.peek(1)
        if word in ("(", "if"):
            self.pending.append(Pending(0, word, 1, None, start))
        elif word in ("!", "~", "¬", "-") or (word == "not" and token not in self.names.declared):
            op = "neg" if word == "-" else "not"
            self.pending.append(Pending(_POWER[op], op, 1, None, start))
        elif (word, following.lower()) == ("at", "the"):
            self._open_occurrence(start)
            return True
        elif following == "(" and is_word(token) and word not in KEYWORDS:
            self._open_call(token, start)
            return True
        else:
            leaf = self._leaf(what)
            self.operands.append((leaf, start, leaf.end))
            return False
        self.next += 1
        return True

    def _open_occurrence(self, start: int) -> None:
        self.next += 2
        if not (which := self.take(*_OCCURRENCES)):
            raise self.expected("`previous` or `next`")
        for word in ("occurrence", "of"):
            if not self.take(word):
                raise self.expected(f"`{word}`")
        self.pending.append(Pending(0, which, 1, None, start))

    def _open_call(self, name: str, start: int) -> None:
        """Begin a call of one of FRET's functions, and read the bounds of one that has a window."""
        op = _SYNONYMS.get(name, name)
        if op not in _FUNCTIONS or name == "pre":
            close = get_close_matches(name[:50], sorted({*_FUNCTIONS, *_SYNONYMS} - {"pre"}), n=1, cutoff=0.8)
            advice = f"; did you mean `{close[0]}`?" if close else ""
            if own_spelling := for_foreign_word(name, "("):
                advice = f"; {own_spelling}"
            raise UnsupportedError(
                f"it calls the unknown function `{name}`{advice}", start, start + len(name)
            )
        self.next += 2
        bounds = None
        if op in WINDOWS:
            times = [self.time(needs_unit=False)]
            if not self.take(","):
                raise self.expected(f"`,` and a condition, as in `{op}(3, c)`")
            has_unit = bool(unit_of(self.peek(1))) or self.peek(1).lower() in STEP_WORDS
            if self.peek(1 + has_unit) == ",":
                times.append(self.time(needs_unit=False))
                self.take(",")
            bounds = times[0] if times[1:] else 0, times[-1]
            if bounds[0] > bounds[1]:
                message = (
                    f"this is empty, because {format_steps(bounds[0])} is after {format_steps(bounds[1])}"
                )
                raise FormulaSyntaxError(message, start, self.end)
        self.pending.append(Pending(0, op, 1, bounds, start))

    def time(self, *, needs_unit: bool) -> int:
        """Read a count of ticks, a duration, or a constant for either."""
        token, start = self.tokens[self.next]
        if not (token[:1].isdigit() or read_number(token) is not None or self.is_name()):
            raise self.expected("a time, such as `3 ticks` or `200 ms`")
        self.next += 1
        amount = unquote(token, start) if token[0] in OPENING_QUOTES else normal_name(token)
        if unit_of(unit := self.peek()):
            self.next += 1
            if read_number(amount) is None:
                count = read_steps(amount, start, self.end, self.names.constant)
                if isinstance(count, TimedSteps):
                    raise self.error(f"`{amount}` has a unit already; remove this one")
                amount = str(count)
            amount = f"{amount} {unit}"
        elif not self.take(*STEP_WORDS) and needs_unit and read_number(amount) is not None:
            raise self.expected(f"a unit: `ticks`, {UNITS_IN_WORDS.replace(' and ', ', ')}, or those in full")
        return read_steps(amount, start, self.end, self.names.constant)

    def _leaf(self, what: str) -> Expr:
        """Take and return a number, a name or a constant. `what` names the expected thing for an error."""
        token, start = self.tokens[self.next]
        number, is_declared = read_number(token), token in self.names.declared
        is_own_word = token.lower() in ("the", "shall", "satisfy") and is_word(self.peek(1))
        if number is None and not (self.is_name() or (is_declared and not is_own_word)):
            advice = (
                "; if it is a name, put it in double quotes" if is_word(token) and not is_own_word else ""
            )
            raise self.expected(what, advice)
        self.next += 1
        if number is not None:
            return Expr("number", (), number, None, start, self.end)
        if token[0] in OPENING_QUOTES:
            return Expr("name", (), unquote(token, start), None, start, self.end)
        if not is_declared and (token == FIRST_STEP or token.lower() in ("true", "false")):
            return Expr(token if token == FIRST_STEP else token.lower(), (), None, None, start, self.end)
        if not is_declared and token == "LAST":
            raise self.error("`LAST` is the end of a finite trace, and behaviours here never end")
        return Expr(
            "name", (), normal_name(self._with_per_cent_signs(self.take_name())), None, start, self.end
        )

    def _with_per_cent_signs(self, name: str) -> str:
        """Return the name with any `%` that belongs to it, and move past those.

        FRET allows them in a name, as in `load%`. An undeclared `n%8` is a remainder all the same.
        """
        while self.tokens[self.next] == ("%", self.end):
            rest, offset = self.tokens[self.next + 1]
            is_joined = offset == self.end + 1 and is_word(f"_{rest}") and bool(rest)
            if is_joined and rest.isdigit() and f"{name}%{rest}" not in self.names.declared:
                break
            name += f"%{rest}" if is_joined else "%"
            self.next += 1 + is_joined
        return name

    def _infix(self) -> bool:
        """Take an operator if one comes next, and return whether one did."""
        token, start = self.tokens[self.next]
        op, membership = _INFIX.get(token.lower()), self.membership(0)
        if token.isalpha() and self.peek(1).lower() == "shall":
            return False  # It is the component.
        if membership or op in COMPARISONS:
            self.check_unchained(_POWER["=="], 0)
        if membership:
            self.next += membership[1]
            self.open_set(membership[0], _POWER["=="])
        elif op:
            self.next += 1
            self.push_infix(op, _POWER[op], op not in ("->", "^", "and", "or"), start)
        return bool(membership or op)

    def _go_on_inside(self) -> bool:
        """Read on after an operand within a bracket or the like, and return whether another is wanted."""
        opener = self.pending[-1]
        if opener.op == "if" or opener.op in _OCCURRENCES:
            word = "then" if opener.op == "if" else ","
            if not self.take(word):
                raise self.expected(f"an operator or `{word}`")
            self.pending[-1] = Pending(1, _OCCURRENCES.get(opener.op, "->"), 2, None, opener.start)
            return True
        if opener.op != "(" and self.take(","):
            self.count_argument()
            return True
        closer = "}" if opener.op in MEMBERSHIP else ")"
        if not self.take(closer):
            raise self.expected(f"an operator{'' if opener.op == '(' else ', `,`'} or `{closer}`")
        self.close(_FUNCTIONS)
        return False

    def build(self, op: str, args: tuple[Expr, ...], bounds: Bounds, start: int, end: int) -> Expr:
        if op == "pre":
            op, args = "prev", args[::-1]
        elif op == "neg" and args[0].op == "number":
            return replace(args[0], value=-args[0].value, start=start, end=end)
        elif op == "^":
            return self._power(args[0], args[1], start, end)
        return super().build(op, args, bounds, start, end)

    def _power(self, base: Expr, exponent: Expr, start: int, end: int) -> Expr:
        """Return a power as a product, which is linear if the base proves to be a constant."""
        count = exponent.value if exponent.op == "number" else None
        if not isinstance(count, int) or abs(count) > _GREATEST_POWER:
            message = f"arithmetic must be linear, with no power but a whole number up to {_GREATEST_POWER}"
            raise UnsupportedError(message, start, end)
        product = Expr("number", (), 1, None, start, end)
        for _ in range(abs(count)):
            product = Expr(
                "*" if count > 0 else "/", (product, self.shorthands.copy(base)), None, None, start, end
            )
        return product
