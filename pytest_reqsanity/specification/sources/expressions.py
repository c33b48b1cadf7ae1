"""Other tools' expressions: each is read by that tool's own rules of precedence, and rewritten as ours."""

from __future__ import annotations

import re
from collections.abc import Callable, Container, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction

from pytest_reqsanity.logic.rules import junction
from pytest_reqsanity.logic.syntax.expr import Expr, copy_tree, postorder
from pytest_reqsanity.logic.syntax.lexer import read_number
from pytest_reqsanity.logic.syntax.precedence import Bounds, Pending, PrecedenceParser
from pytest_reqsanity.logic.syntax.shorthands import Shorthands

from .draft import UntranslatableError

#: Our operator, or a dialect's own word for one that it rewrites later; and how tightly it binds.
DialectOperator = tuple[str, int]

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
#: In nodes. Rounding writes the dividend twice, so each nested quotient doubles it.
_LARGEST_DIVIDEND = 1000
_GROUPS_RIGHT = frozenset({"->", "followed-by", "^"})


def levels(*rows: str) -> dict[str, DialectOperator]:
    """Return infix operators by their spellings, from a row for each level, from loosest to tightest.

    A row has words of the form `spelling` or `spelling:operator`. The first row has power 2, since `if` has
    1.
    """
    table = {}
    for power, row in enumerate(rows, start=2):
        for item in row.split():
            spelling, _, name = item.partition(":")
            table[spelling] = (name or spelling, power)
    return table


@dataclass(frozen=True)
class Dialect:
    """The operators of one tool's expressions, by their spellings."""

    infix: Mapping[str, DialectOperator]
    prefix: Mapping[str, DialectOperator]
    #: Reads the `[...]` after an operator.
    read_bounds: Callable[[str], Bounds] | None = None
    has_if: bool = False


class _DialectParser(PrecedenceParser):
    """Reads one expression of a dialect. A call waits on the stack as its name with the `(`."""

    def __init__(self, text: str, dialect: Dialect) -> None:
        super().__init__([(found[0], found.start()) for found in _TOKEN.finditer(text)])
        self._dialect = dialect

    def parse(self) -> Expr:
        wants_operand = True
        # Invariant: the two stacks hold all the tokens taken so far, and lack one operand if `wants_operand`.
        while self.peek():
            token = self._take()
            wants_operand = self._before_operand(token) if wants_operand else self._after_operand(token)
        if wants_operand:
            raise UntranslatableError("the expression ends too early")
        self.reduce(0)
        if len(self.pending) > 1:
            raise UntranslatableError("a bracket or an `if` is never closed")
        return self.operands[0][0]

    def build(self, op: str, args: tuple[Expr, ...], bounds: Bounds, start: int, end: int) -> Expr:
        """Return the node, with no span: a fault is told of the entry as a whole."""
        return Expr("call", args, op[:-1]) if op.endswith("(") else super().build(op, args, bounds, 0, 0)

    def _take(self) -> str:
        self.next += 1
        return self.peek(-1)

    def _before_operand(self, token: str) -> bool:
        """Take a token where an operand must begin, and return whether one is still wanted."""
        dialect, following = self._dialect, self.peek()
        is_name = token[0] in "_$" or token[0].isalpha()
        # Old FRET exports have variables with the names of operators, as in `x <= T * y`.
        stands_alone = following in ("", ")", ",") or (following in dialect.infix and following != "-")
        if token in dialect.prefix and not (is_name and stands_alone):
            op, power = dialect.prefix[token]
            self.pending.append(Pending(power, op, 1, self._bounds(), 0))
        elif token == "(" or (token == "if" and dialect.has_if):
            self.pending.append(Pending(0, token, 1, None, 0))
        elif is_name and following == "(":
            self.pending.append(Pending(0, token + self._take(), 1, None, 0))
        else:
            self.operands.append((_leaf(token, is_name), 0, 0))
            return False
        return True

    def _after_operand(self, token: str) -> bool:
        """Take a token that follows an operand, and return whether another is wanted."""
        if token in self._dialect.infix:
            op, power = self._dialect.infix[token]
            self.push_infix(op, power, op not in _GROUPS_RIGHT, 0, self._bounds())
            return True
        self.reduce(0)
        opener = self.pending[-1].op
        if token == "," and opener.endswith("(") and opener != "(":
            self.count_argument()
        elif (opener, token) == ("if", "then"):
            self.pending[-1] = Pending(0, token, 2, None, 0)
        elif (opener, token) == ("then", "else"):
            self.pending[-1] = Pending(1, "ite", 3, None, 0)
        elif token == ")" and opener.endswith("("):
            self.close({})
            return False
        else:
            raise UntranslatableError(f"`{token}` cannot stand where it does")
        return True

    def _bounds(self) -> Bounds:
        read = self._dialect.read_bounds
        return read(self._take()[1:-1]) if read and self.peek().startswith("[") else None


def _leaf(token: str, is_name: bool) -> Expr:
    if is_name:
        return Expr(token.lower()) if token.lower() in ("true", "false") else Expr("name", value=token)
    if (number := read_number(token)) is None:
        raise UntranslatableError(f"`{token}` cannot stand where it does")
    # A Fraction marks a real, even if whole: these languages divide integers differently.
    return Expr("number", value=number if token.isdigit() else Fraction(number))


def read_expression(text: str, dialect: Dialect) -> Expr:
    """Return the tree of an expression, or raise UntranslatableError.

    A function is a "call" node with its name as the value.
    """
    return _DialectParser(text.translate(PLAIN_CHARACTERS).translate(_SYMBOLS), dialect).parse()


def rewrite(root: Expr, rule: Callable[[Expr], Expr]) -> Expr:
    """Return the tree that comes of applying the rule to a copy of each node, after its arguments."""
    done: dict[Expr, Expr] = {}
    for node in postorder(root):
        done[node] = rule(replace(node, args=tuple(done[arg] for arg in node.args), written=None))
    return done[root]


def common_meaning(node: Expr) -> Expr:
    """Return our form of a node, as far as all the dialects agree on it, or raise UntranslatableError.

    A dialect's own rule for `rewrite` falls back on this.
    """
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
    """Return the tree with each quotient of integers written out so that it rounds down.

    Lustre and Boogie round it, and our `/` does not. `integers` has the names that are ints.
    """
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


def tidy(root: Expr) -> Expr:
    """Return a shorter form, with the same meaning, of what a formula generator wrote."""
    known: dict[tuple[object, ...], Expr] = {}

    def shared(node: Expr) -> Expr:
        # Equal trees become one object, so that the rules can compare them with `is`.
        node = _shorter(common_meaning(node))
        return known.setdefault((node.op, node.args, node.value, type(node.value), node.bounds), node)

    return rewrite(root, shared)


def _shorter(node: Expr) -> Expr:
    """Return a simpler equivalent of a node whose arguments are tidy, or else the node."""
    match node:
        case Expr(op="not", args=(Expr(op="not", args=(inner,)),)):
            return inner
        case Expr(op="not", args=(Expr(op="true" | "false" as constant),)):
            return Expr("false" if constant == "true" else "true")
        case Expr(op="X" | "F" | "G", args=(Expr(op="true" | "false") as constant,)):
            return constant
        case Expr(op="and" | "or"):
            return _junction(node)
        case Expr(op="->", args=(Expr(op="false"), _) | (_, Expr(op="true"))):
            return Expr("true")
        case Expr(op="->", args=(Expr(op="true"), response)):
            return response
        case Expr(op="R", args=(Expr(op="false"), body)):
            return _shorter(Expr("G", (body,), bounds=node.bounds))
        case Expr(op="U", args=(Expr(op="true"), goal)):
            return _shorter(Expr("F", (goal,), bounds=node.bounds))
        case Expr(op="R", args=(stop, Expr(op="or", args=options)), bounds=None):
            stops = stop.args if stop.op == "or" else (stop,)
            held = tuple(option for option in options if option not in stops)
            if held and set(stops) <= set(options):
                return Expr("W", (junction("or", held), stop))
        case Expr(op="G", args=(Expr(op="or", args=(Expr(op="not", args=(start,)), Expr(op="X") as then)),)):
            # As an implication it has a trigger, which vacuity can ask about.
            return Expr("G", (Expr("->", (start, then)),), bounds=node.bounds)
    return node


def _junction(node: Expr) -> Expr:
    """Return an `and` or an `or` without constants, and with `G p | p U q` as `p W q`."""
    neutral, decisive = ("true", "false") if node.op == "and" else ("false", "true")
    if any(arg.op == decisive for arg in node.args):
        return Expr(decisive)
    args = [arg for arg in node.args if arg.op != neutral]
    if node.op == "or":
        for_ever = {arg.args[0] for arg in args if arg.op == "G" and not arg.bounds}
        args = [
            Expr("W", arg.args) if arg.op == "U" and not arg.bounds and arg.args[0] in for_ever else arg
            for arg in args
        ]
        # `G p` adds nothing to `p W q` or to `G[a..b] p`.
        weaker = {arg.args[0] for arg in args if arg.op == "W" or (arg.op == "G" and arg.bounds)}
        args = [arg for arg in args if not (arg.op == "G" and not arg.bounds and arg.args[0] in weaker)]
    return junction(node.op, args) if args else Expr(neutral)
