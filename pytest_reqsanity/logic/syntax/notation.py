"""The operators that authors write, in one table that the lexer, the parser and the printer read.

`lowering` gives each its meaning in the fewer operators of the normal form, which `operators` lists.
"""

from collections.abc import Callable, Container
from enum import Enum, auto
from typing import NamedTuple


class Family(Enum):
    """The kind of an operator, by what it takes and gives."""

    CONNECTIVE = auto()
    FUTURE = auto()
    PAST = auto()
    COMPARISON = auto()
    ARITHMETIC = auto()


class Bound(Enum):
    """What may follow the operator in square brackets."""

    NONE = auto()
    #: As in `X[3]`.
    STEPS = auto()
    #: As in `F[0..5]`.
    RANGE = auto()


class Notation(NamedTuple):
    """How one operator is written, parsed and printed."""

    #: Separated by spaces. The first is the one that is printed.
    spellings: str
    #: 1 for a prefix, 2 for an infix.
    arity: int
    #: How tightly it binds.
    power: int
    family: Family
    #: The operator that takes its place when a negation is moved inside, where that reads well.
    dual: str = ""
    bound: Bound = Bound.NONE
    groups_left: bool = False
    #: An everyday word for it, in any letter case. It stays a name wherever a name can stand.
    word: str = ""

    @property
    def symbol(self) -> str:
        return self.spellings.partition(" ")[0]


#: By the name that the syntax tree uses.
NOTATION = {
    "->": Notation("-> --> => ==> implies → ⇒ ⟶ ⟹", 2, 1, Family.CONNECTIVE),
    "<->": Notation("<-> <--> <=> <==> iff ↔ ⇔ ⟷ ⟺", 2, 1, Family.CONNECTIVE),
    "xor": Notation("xor ^ ⊕", 2, 2, Family.CONNECTIVE, groups_left=True),
    "or": Notation("| || or \\/ ∨", 2, 3, Family.CONNECTIVE),
    "and": Notation("& && and /\\ ∧", 2, 4, Family.CONNECTIVE),
    "U": Notation("U", 2, 5, Family.FUTURE, bound=Bound.RANGE, word="until"),
    "W": Notation("W", 2, 5, Family.FUTURE),
    "R": Notation("R V", 2, 5, Family.FUTURE),
    "M": Notation("M", 2, 5, Family.FUTURE),
    "S": Notation("S", 2, 5, Family.PAST, bound=Bound.RANGE, word="since"),
    "T": Notation("T", 2, 5, Family.PAST),
    "not": Notation("! ~ ¬ not", 1, 6, Family.CONNECTIVE),
    "X": Notation("X ○ ◯", 1, 6, Family.FUTURE, "X", Bound.STEPS),
    "F": Notation("F <> ◇ ◊ ⋄", 1, 6, Family.FUTURE, "G", Bound.RANGE, word="eventually"),
    "G": Notation("G [] □ ◻", 1, 6, Family.FUTURE, "F", Bound.RANGE, word="always"),
    "Y": Notation("Y", 1, 6, Family.PAST, "Z", Bound.STEPS),
    "Z": Notation("Z", 1, 6, Family.PAST, "Y", Bound.STEPS),
    "O": Notation("O", 1, 6, Family.PAST, "H", Bound.RANGE, word="once"),
    "H": Notation("H", 1, 6, Family.PAST, "O", Bound.RANGE, word="historically"),
    "==": Notation("== =", 2, 7, Family.COMPARISON, "!="),
    "!=": Notation("!= ≠", 2, 7, Family.COMPARISON, "=="),
    "<": Notation("<", 2, 7, Family.COMPARISON, ">="),
    "<=": Notation("<= ≤", 2, 7, Family.COMPARISON, ">"),
    ">": Notation(">", 2, 7, Family.COMPARISON, "<="),
    ">=": Notation(">= ≥", 2, 7, Family.COMPARISON, "<"),
    "+": Notation("+", 2, 8, Family.ARITHMETIC, groups_left=True),
    "-": Notation("-", 2, 8, Family.ARITHMETIC, groups_left=True),
    "*": Notation("* ×", 2, 9, Family.ARITHMETIC, groups_left=True),
    "/": Notation("/", 2, 9, Family.ARITHMETIC, groups_left=True),
    "mod": Notation("%", 2, 9, Family.ARITHMETIC, groups_left=True, word="mod"),
    "neg": Notation("-", 1, 10, Family.ARITHMETIC),
}


class Function(NamedTuple):
    """A function that authors can call: how many arguments it takes, and the examples that errors show."""

    arities: Container[int]
    usages: tuple[str, ...]


FUNCTIONS = {
    "abs": Function((1,), ("abs(x)",)),
    "prev": Function((1, 2), ("prev(x)", "prev(x, initial)")),
    "ite": Function((3,), ("ite(c, a, b)",)),
    "next": Function((1,), ("next(x)",)),
    # `shorthands` writes these out.
    **{name: Function((1,), (f"{name}(c)",)) for name in ("rose", "fell")},
    **{name: Function((1,), (f"{name}(x)",)) for name in ("changed", "stable")},
    **{name: Function(range(2, 1000), (f"{name}(a, b)",)) for name in ("min", "max")},
}
#: These give the value of an operand, and so work on any type.
SELECTORS = frozenset({"prev", "next", "ite"})
#: Each stands before a set, as in `x in {a, b}`. A spelling is a sequence of tokens.
MEMBERSHIP = {"in": (("in",), ("∈",)), "not in": (("not", "in"), ("∉",))}


def _those(test: Callable[[Notation], bool]) -> frozenset[str]:
    return frozenset(op for op, notation in NOTATION.items() if test(notation))


def _by_spelling(arity: int) -> dict[str, str]:
    """Return the prefix (1) or infix (2) operators by each of their spellings."""
    rows = [(op, notation) for op, notation in NOTATION.items() if notation.arity == arity]
    return {spelling: op for op, notation in rows for spelling in notation.spellings.split()}


def _by_word(arity: int) -> dict[str, str]:
    """Return the prefix (1) or infix (2) operators by their everyday words."""
    return {each.word: op for op, each in NOTATION.items() if each.word and each.arity == arity}


PREFIX_WORDS, INFIX_WORDS = _by_word(1) | {"never": "never"}, _by_word(2)
PREFIX, INFIX = _by_spelling(1), _by_spelling(2)
POWER = {op: notation.power for op, notation in NOTATION.items()}
CONNECTIVES = _those(lambda each: each.family is Family.CONNECTIVE)
FUTURE = _those(lambda each: each.family is Family.FUTURE)
PAST = _those(lambda each: each.family is Family.PAST)
TEMPORAL = FUTURE | PAST
#: With `next`, which also takes terms: what looks at a later step, and at any other.
LOOKING_AHEAD = FUTURE | {"next"}
LOOKING_AWAY = LOOKING_AHEAD | PAST
UNARY_TEMPORAL = TEMPORAL & _those(lambda each: each.arity == 1)
COMPARISONS = _those(lambda each: each.family is Family.COMPARISON)
ARITHMETIC = _those(lambda each: each.family is Family.ARITHMETIC) | {"abs"}
