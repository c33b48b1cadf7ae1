"""A specification on its way from another tool's file to ours."""

from __future__ import annotations

from dataclasses import dataclass, field

from pytest_reqsanity.logic.lint import lint_first_step
from pytest_reqsanity.logic.syntax.durations import Duration
from pytest_reqsanity.logic.syntax.expr import Expr
from pytest_reqsanity.logic.syntax.printer import format_expr
from pytest_reqsanity.logic.variables import Kind


class UntranslatableError(Exception):
    """One entry or definition has no counterpart here. The argument is the reason."""


@dataclass
class DraftVariable:
    """A variable, as it will be declared."""

    kind: Kind
    is_input: bool = False
    is_unsigned: bool = False
    #: For an enumeration.
    values: tuple[str, ...] = ()


@dataclass(eq=False)
class DraftEntry:
    """An entry, as it will be written. It has a formula in one language, or else a reason why not."""

    id: str
    #: The entry as its own tool has it. It becomes the prose if no formula survives.
    source: str
    text: str = ""
    is_assumption: bool = False
    #: The key that will hold `formula`, its formula or sentence. Both are empty for prose alone.
    language: str = ""
    formula: str = ""
    #: What the formula or the sentence is made of.
    parts: tuple[Expr, ...] = ()
    #: Why there is no formula.
    reason: str = ""
    #: The source file's comments that stand before it.
    comments: tuple[str, ...] = ()
    meta: dict[str, str] = field(default_factory=dict)
    #: For an entry that the source does not have: the variable whose value it fixes.
    defines: str = ""
    #: Where it starts in the source file.
    line: int = 1
    tags: tuple[str, ...] = ()
    quantifier: str = ""

    def set_formula(self, formula: Expr) -> None:
        """Make it an `ltl` entry with this formula, and with its source as its prose."""
        if lint_first_step(formula, is_forbidden=False):
            # The source says that it means the first step, so its formula should not look like a mistake.
            formula = Expr("G", (formula,), bounds=(0, 0))
        self.language, self.formula = "ltl", format_expr(formula)
        self.parts, self.text = (formula,), self.source

    def give_up(self, reason: str) -> None:
        """Drop its formula for this reason, and keep its source as its prose."""
        self.language = self.formula = ""
        self.parts, self.text, self.reason = (), self.source, reason


@dataclass(eq=False)
class DraftComponent:
    """One component, which becomes one file."""

    name: str
    entries: list[DraftEntry] = field(default_factory=list)
    variables: dict[str, DraftVariable] = field(default_factory=dict)
    definitions: dict[str, Expr] = field(default_factory=dict)
    #: Names that could not be carried over, each with the reason.
    lost: dict[str, str] = field(default_factory=dict)
    #: What was guessed, renamed or read in the source tool's way.
    notes: list[str] = field(default_factory=list)
    step: Duration | None = None

    def note(self, message: str) -> None:
        """Add a note, unless it is there already."""
        if message not in self.notes:
            self.notes.append(message)
