"""The operators that authors write, in one table that the lexer, the parser and the printer read.

`lowering` gives each its meaning in the fewer operators of the normal form, which `operators` lists.
"""

from collections.abc import Callable
from enum import Enum, auto
from typing import NamedTuple


class Family(Enum):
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
    "U": Notation("U", 2, 5, Family.FUTURE, bound=Bound.RANGE),
    "W": Notation("W", 2, 5, Family.FUTURE),
    "R": Notation("R V", 2, 5, Family.FUTURE),
    "M": Notation("M", 2, 5, Family.FUTURE),
    "S": Notation("S", 2, 5, Family.PAST, bound=Bound.RANGE),
    "T": Notation("T", 2, 5, Family.PAST),
    "not": Notation("! ~ ¬ not", 1, 6, Family.CONNECTIVE),
    "X": Notation("X ○ ◯", 1, 6, Family.FUTURE, "X", Bound.STEPS),
    "F": Notation("F <> ◇ ◊ ⋄", 1, 6, Family.FUTURE, "G", Bound.RANGE),
    "G": Notation("G [] □ ◻", 1, 6, Family.FUTURE, "F", Bound.RANGE),
    "Y": Notation("Y", 1, 6, Family.PAST, "Z", Bound.STEPS),
    "Z": Notation("Z", 1, 6, Family.PAST, "Y", Bound.STEPS),
    "O": Notation("O", 1, 6, Family.PAST, "H", Bound.RANGE),
    "H": Notation("H", 1, 6, Family.PAST, "O", Bound.RANGE),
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
    "neg": Notation("-", 1, 10, Family.ARITHMETIC),
}


class Function(NamedTuple):
    arities: tuple[int, ...]
    usages: tuple[str, ...]


FUNCTIONS = {
    "abs": Function((1,), ("abs(x)",)),
    "prev": Function((1, 2), ("prev(x)", "prev(x, initial)")),
    "ite": Function((3,), ("ite(c, a, b)",)),
}


def _those(test: Callable[[Notation], bool]) -> frozenset[str]:
    return frozenset(op for op, notation in NOTATION.items() if test(notation))


def _by_spelling(arity: int) -> dict[str, str]:
    rows = [(op, notation) for op, notation in NOTATION.items() if notation.arity == arity]
    return {spelling: op for op, notation in rows for spelling in notation.spellings.split()}


PREFIX, INFIX = _by_spelling(1), _by_spelling(2)
POWER = {op: notation.power for op, notation in NOTATION.items()}
CONNECTIVES = _those(lambda each: each.family is Family.CONNECTIVE)
FUTURE = _those(lambda each: each.family is Family.FUTURE)
PAST = _those(lambda each: each.family is Family.PAST)
TEMPORAL = FUTURE | PAST
UNARY_TEMPORAL = TEMPORAL & _those(lambda each: each.arity == 1)
COMPARISONS = _those(lambda each: each.family is Family.COMPARISON)
ARITHMETIC = _those(lambda each: each.family is Family.ARITHMETIC) | {"abs"}
