"""The languages in which an entry can be written, and all that the rest of the package may ask of one.

To add a language, subclass `Language` in a package of its own and give it a row in `LANGUAGES`. Its name is
then the key of its texts in files, and must be a field of `Entry`, `Repair` and `Suggestion` too.
"""

from __future__ import annotations

from collections.abc import Container, Mapping
from functools import cache
from importlib import import_module
from typing import ClassVar, Literal, NamedTuple, Protocol, TypeAlias

from pytest_reqsanity.logic.rules import Trigger
from pytest_reqsanity.logic.syntax.bounds import Constants
from pytest_reqsanity.logic.syntax.expr import Expr, postorder
from pytest_reqsanity.logic.syntax.printer import format_expr

#: By the key that holds an entry's text: the module and the class. Each is imported on first use.
LANGUAGES = {
    "ltl": (".ltl", "Ltl"),
    "pattern": (".patterns", "Patterns"),
    "fretish": (".fretish", "Fretish"),
}
#: The language of formulas, in which any entry can be printed.
FORMULAS = "ltl"
#: A response may be asked for at one step alone, one step later, or at any later time.
Relaxation: TypeAlias = Literal["once", "later", "eventually"]


class Names(NamedTuple):
    """What the rest of the specification says about the words of a text."""

    declared: Container[str] = ()
    constant: Constants = lambda name: None
    #: For each value that belongs to one enumeration alone: that variable.
    owners: Mapping[str, str] = {}


class Retiming(NamedTuple):
    """An edit of a text's words for its timing, after which it asks for less."""

    relaxation: Relaxation
    #: The offsets of what `words` replaces.
    place: tuple[int, int]
    words: str


class Language(Protocol):
    """A way to write an entry. An instance is one text, as that language has parsed it.

    The loader calls `parse`, resolves the names of the `trees` in place, and calls `expand`. The entry keeps
    the outcome as its `expr` and its `syntax`, and the `formula` of the methods below is that `expr`.

    Only `parse`, `trees`, `expand` and `triggers` must be written. The rest have defaults that suit a
    language whose parts are formulas.
    """

    #: Whether the text is the formula itself, and no sentence that stands for one.
    is_formula: ClassVar[bool] = False
    #: Whether its parts have a notation and a precedence of their own, so that its author sees no formula.
    has_own_notation: ClassVar[bool] = False
    #: Whether a condition may count only where it becomes true, so that a narrower one may fire more often.
    has_edge_triggers: ClassVar[bool] = False

    # From the text to a formula.

    @classmethod
    def parse(cls, text: str, names: Names) -> Language:
        """Return the text's syntax, with no name resolved. Raise FormulaSyntaxError if it has none."""

    @property
    def trees(self) -> tuple[Expr, ...]:
        """The parts that the author typed, each with its offsets in the text."""

    def expand(self) -> tuple[Expr, Language]:
        """Return the formula that the resolved `trees` stand for, and the syntax to keep beside it."""

    # What it demands, and when.

    def triggers(self, formula: Expr) -> tuple[Trigger, ...]:
        """Return what sets the formula off, each with its responses. Each includes those before it."""

    def response(self, formula: Expr) -> Expr:
        """Return what a text with no trigger demands."""
        return formula

    def at_one_step(self, trigger: Trigger) -> Expr:
        """Return a part of a formula that holds at the steps at which the trigger fires."""
        return trigger.expr

    def gist(self, formula: Expr) -> Expr:
        """Return a readable formula that says roughly the same, for suggestions to take after."""
        return formula

    # Its parts, in their author's words.

    @property
    def calls(self) -> Mapping[Expr, Expr]:
        """For each node of the formula that stands for a function of the language: the call, as typed."""
        return {}

    def format(self, part: Expr) -> str:
        """Return a part of the formula as its author would type it."""
        return format_expr(part)

    def noun_for(self, part: Expr) -> str:
        """Return the name of the clause that a node of the formula comes from, if clauses have names."""
        return ""

    def describe(self, trigger: Trigger, outermost: Trigger) -> tuple[str, str]:
        """Return the words for one of its triggers; and for the limits within which that counts, if any."""
        is_scoped = trigger is not outermost and outermost.noun == "scope"
        return format_trigger(trigger), format_trigger(outermost) if is_scoped else ""

    # Where it may mean less than it reads.

    @property
    def understatement(self) -> str:
        """A warning, if something that the text leaves out makes it demand less than it seems to."""
        return ""

    def time_bounds(self, formula: Expr, text: str) -> list[tuple[int, str]]:
        """Return each count of steps, with the piece of the text that may name a unit for it."""
        return [(node.bounds[1] or node.bounds[0], "") for node in postorder(formula) if node.bounds]

    # Printing an edit.

    @classmethod
    def write(cls, formula: Expr) -> str | None:
        """Return a sentence with exactly the formula's meaning, or None if the language has none to offer."""
        return None

    def respell(self, text: str) -> str:
        """Return a piece of a printed formula with this language's operators."""
        return text

    @property
    def own_condition(self) -> Expr | None:
        """The clause that says when the text applies, if an exception belongs there and not in a trigger."""
        return None

    def retimings(self, text: str) -> list[Retiming] | None:
        """Return the edits that relax the text's timing; or None if only its formula can be edited so."""
        return None


@cache
def language_named(name: str) -> type[Language]:
    """Return the language of that key, importing it if need be."""
    module, attribute = LANGUAGES[name]
    language: type[Language] = getattr(import_module(module, __name__), attribute)
    return language


def language_of(written: object) -> str:
    """Return the key that holds the text of an entry, a repair or a suggestion.

    A sentence counts before a formula beside it.
    """
    for name in reversed(LANGUAGES):
        if getattr(written, name):
            return name
    return FORMULAS


def format_trigger(trigger: Trigger) -> str:
    """Return the trigger as a formula's text. Rules that all have one antecedent give that once."""
    first, *others = dict.fromkeys(map(format_expr, trigger.antecedents))
    return format_expr(trigger.expr) if others else first


def wrong_key_hint(text: str, name: str) -> str:
    """Return advice for a text that the named language cannot parse, if it looks like another's."""
    if name != "fretish" and {"shall", "satisfy"} <= set(text.lower().split()):
        return f"this looks like FRETish; put it under `fretish`, in place of `{name}`"
    return ""
