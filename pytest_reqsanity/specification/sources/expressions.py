"""Other tools' expressions, each read by that tool's own rules of precedence."""

from __future__ import annotations

import re
from collections.abc import Callable, Container, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction

from pytest_reqsanity.logic.syntax.expr import Expr, copy_tree, postorder
from pytest_reqsanity.logic.syntax.lexer import read_number
from pytest_reqsanity.logic.syntax.shorthands import Shorthands

from .draft import UntranslatableError

#: Our operator, or a dialect's own word for one that it rewrites later; and how tightly it binds.
Operator = tuple[str, int]
Bounds = tuple[int, int] | None

#: Undoes what word processors put in place of plain characters.
PLAIN_CHARACTERS = str.maketrans(
    dict.fromkeys("“”„", '"') | dict.fromkeys("‐‑‒–—−", "-") | dict.fromkeys("\u200b\ufeff", "")
)
_SYMBOLS = str.maketrans({"≤": "<=", "≥": ">=", "≠": "!=", "¬": "!", "∧": "&&", "∨": "||", "⇒": "==>"})
# `\w` leaves out accents and the vowel signs of many scripts.
_WORD = r"[\w$\u0300-\u036f\u0900-\u0eff]+"
_TOKEN = re.compile(
    rf"(?:\d+(?:\.\d+)?|\.\d+)(?:[eE][+-]?\d+)?|{_WORD}(?:\.{_WORD})*|\[[^\[\]]*\]"
    r"|<==>|==>|<->|<=>|->|=>|<=|>=|==|!=|<>|&&|\|\||\S"
)
_LARGEST_DIVIDEND = 1000
_GROUPS_RIGHT = frozenset({"->", "followed-by", "^"})


def levels(*rows: str) -> dict[str, Operator]:
    """Operators from loosest to tightest, a row for each level: `spelling` or `spelling:operator`."""
    table = {}
    for power, row in enumerate(rows, start=2):
        for item in row.split():
            spelling, _, name = item.partition(":")
            table[spelling] = (name or spelling, power)
    return table


@dataclass(frozen=True)
class Grammar:
    infix: Mapping[str, Operator]
    prefix: Mapping[str, Operator]
    #: Reads the `[...]` after an operator.
    read_bounds: Callable[[str], Bounds] | None = None
    has_if: bool = False


@dataclass
class _Pending:
    """An operator that waits for its operands, or with power 0 a bracket, a call or an `if`."""

    op: str
    power: int = 0
    arity: int = 1
    bounds: Bounds = None


@dataclass
class _Reader:
    grammar: Grammar
    #: The next is last.
    tokens: list[str]
    operands: list[Expr] = field(default_factory=list)
    pending: list[_Pending] = field(default_factory=lambda: [_Pending("")])

    def read(self) -> Expr:
        wants_operand = True
        while self.tokens:
            token = self.tokens.pop()
            wants_operand = self._before_operand(token) if wants_operand else self._after_operand(token)
        if wants_operand:
            raise UntranslatableError("the expression ends too early")
        self._reduce(0)
        if len(self.pending) > 1:
            raise UntranslatableError("a bracket or an `if` is never closed")
        return self.operands[0]

    def _before_operand(self, token: str) -> bool:
        following = self.tokens[-1] if self.tokens else ""
        is_name = token[0] in "_$" or token[0].isalpha()
        # Old FRET exports have variables with the names of operators, as in `x <= T * y`.
        stands_alone = following in ("", ")", ",") or (following in self.grammar.infix and following != "-")
        if token in self.grammar.prefix and not (is_name and stands_alone):
            self._push(self.grammar.prefix[token], 1)
        elif token == "(" or (token == "if" and self.grammar.has_if):
            self.pending.append(_Pending(token))
        elif is_name and following == "(":
            self.pending.append(_Pending(token + self.tokens.pop()))
        elif is_name:
            is_constant = token.lower() in ("true", "false")
            self.operands.append(Expr(token.lower()) if is_constant else Expr("name", value=token))
            return False
        elif (number := read_number(token)) is not None:
            # A Fraction marks a real, even if whole: these languages divide integers differently.
            self.operands.append(Expr("number", value=number if token.isdigit() else Fraction(number)))
            return False
        else:
            raise UntranslatableError(f"`{token}` cannot stand where it does")
        return True

    def _after_operand(self, token: str) -> bool:
        if token in self.grammar.infix:
            op, power = self.grammar.infix[token]
            self._reduce(power if op in _GROUPS_RIGHT else power - 1)
            self._push((op, power), 2)
            return True
        self._reduce(0)
        opener = self.pending[-1]
        if token == "," and opener.op.endswith("(") and opener.op != "(":
            opener.arity += 1
        elif (opener.op, token) == ("if", "then"):
            opener.op = token
        elif (opener.op, token) == ("then", "else"):
            self.pending[-1] = _Pending("ite", 1, 3)
        elif token == ")" and opener.op.endswith("("):
            self.pending.pop()
            if opener.op != "(":
                self.operands.append(Expr("call", self._take(opener.arity), opener.op[:-1]))
            return False
        else:
            raise UntranslatableError(f"`{token}` cannot stand where it does")
        return True

    def _push(self, operator: Operator, arity: int) -> None:
        bounds = None
        if self.grammar.read_bounds and self.tokens and self.tokens[-1].startswith("["):
            bounds = self.grammar.read_bounds(self.tokens.pop()[1:-1])
        self.pending.append(_Pending(*operator, arity, bounds))

    def _take(self, count: int) -> tuple[Expr, ...]:
        args = tuple(self.operands[-count:])
        del self.operands[-count:]
        return args

    def _reduce(self, above: int) -> None:
        while self.pending[-1].power > above:
            waiting = self.pending.pop()
            self.operands.append(Expr(waiting.op, self._take(waiting.arity), bounds=waiting.bounds))


def read_expression(text: str, grammar: Grammar) -> Expr:
    """The tree, in which a function is a "call" node with its name as the value."""
    return _Reader(grammar, _TOKEN.findall(text.translate(PLAIN_CHARACTERS).translate(_SYMBOLS))[::-1]).read()


def rewrite(root: Expr, rule: Callable[[Expr], Expr]) -> Expr:
    """Applies the rule to each node, after its arguments."""
    done: dict[Expr, Expr] = {}
    for node in postorder(root):
        done[node] = rule(replace(node, args=tuple(done[arg] for arg in node.args), written=None))
    return done[root]


def common_meaning(node: Expr) -> Expr:
    """What all the dialects share. A dialect's own rule falls back on this."""
    match node:
        case Expr(op="and" | "or", args=args):
            flat = (part for arg in args for part in (arg.args if arg.op == node.op else (arg,)))
            return Expr(node.op, tuple(flat))
        case Expr(op="neg", args=(Expr(op="number", value=number),)):
            return Expr("number", value=-number)
        case Expr(op="call", value="abs" | "absInt" | "absReal", args=(_,)):
            return Expr("abs", node.args)
        case Expr(op="call", value="min" | "minInt" | "minReal" | "max" | "maxInt" | "maxReal", args=(_, _)):
            return Shorthands().write_out(Expr(node.value[:3], node.args))
        case Expr(op="call"):
            raise UntranslatableError(f"it calls the function `{node.value}`, which the file does not define")
        case Expr(op="^" | "div"):
            raise UntranslatableError(f"it uses `{node.op}`, and only linear arithmetic is supported")
    return node


def with_rounding(root: Expr, integers: Container[str]) -> Expr:
    """Lustre and Boogie round the quotient of two integers down, and our `/` does not."""
    if not any(node.op in ("/", "div") for node in postorder(root)):
        return root
    whole: set[Expr] = set()

    def rounded(node: Expr) -> Expr:
        terms = node.args[1:] if node.op == "ite" else node.args
        if node.op == "name":
            is_whole = node.value in integers
        else:
            is_whole = isinstance(node.value, int) or (bool(terms) and whole.issuperset(terms))
        if node.op == "div" or (is_whole and node.op == "/"):
            number, divisor = node.args
            if (
                any(each.op in ("/", "div") for each in postorder(divisor))
                or len(postorder(number)) > _LARGEST_DIVIDEND
            ):
                raise UntranslatableError("it divides integers too intricately; use an internal variable")
            # The copy keeps the count of nodes honest, since nesting doubles them.
            node = Expr("/", (Expr("-", (number, Expr("mod", (copy_tree(number), divisor)))), divisor))
        if is_whole:
            whole.add(node)
        return node

    return rewrite(root, rounded)
