"""A loaded specification."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any, Literal, NamedTuple, TypeAlias

from pytest_reqsanity.logic.normal.formula import Formula, negate
from pytest_reqsanity.logic.normal.lowering import Lowering
from pytest_reqsanity.logic.rules import Polarity, Trigger, variables_in
from pytest_reqsanity.logic.syntax.durations import Duration
from pytest_reqsanity.logic.syntax.expr import Expr
from pytest_reqsanity.logic.syntax.printer import format_expr
from pytest_reqsanity.logic.variables import Variable

from .errors import Diagnostic, Location
from .languages import FORMULAS, Language, language_of
from .languages import LANGUAGES as LANGUAGES
from .languages.ltl import PLAIN_FORMULA

Group: TypeAlias = Literal["assumptions", "requirements", "forbidden"]
Quantifier: TypeAlias = Literal["forall", "exists"]
Severity: TypeAlias = Literal["error", "warn", "off", "auto"]
Expectation: TypeAlias = Literal["allowed", "rejected"]
#: The entries that a check applies to: all that have a formula, or only those that are `is_rule`.
EntrySelection: TypeAlias = Literal["all", "rules"]

#: In a step of a scenario, it says how long the step lasts.
LENGTH_KEY = "for"
GROUPS: tuple[Group, ...] = ("assumptions", "requirements", "forbidden")


class CheckKeys(NamedTuple):
    """What a file may say about the checks. The registry supplies it, since this package knows no check."""

    #: The keys of `checks`, each with its choices.
    severities: Mapping[str, Sequence[Severity]] = {}
    #: The keys of `coverage`.
    metrics: Sequence[str] = ()
    #: The keys of `waive`.
    waivable: Mapping[str, EntrySelection] = {}


def is_rule(group: Group, quantifier: Quantifier | None) -> bool:
    """Return whether such an entry is a universal assumption or requirement."""
    return group != "forbidden" and quantifier != "exists"


@dataclass(frozen=True, eq=False)
class Entry:
    """An assumption, a requirement or a forbidden behaviour."""

    id: str
    group: Group
    location: Location
    quantifier: Quantifier = "forall"
    #: The prose.
    text: str = ""
    #: Its formula or sentence as typed, under the name of its language. All are empty for prose alone.
    ltl: str = ""
    pattern: str = ""
    tags: tuple[str, ...] = ()
    #: The reason for each check that is waived.
    waivers: Mapping[str, str] = field(default_factory=dict)
    meta: Any = None
    #: The formula with names resolved and definitions expanded.
    expr: Expr | None = None
    #: Its text as parsed. Whatever depends on the language is asked of this.
    syntax: Language = field(default=PLAIN_FORMULA, repr=False)
    fretish: str = ""
    #: The format of the source that it was read from. Empty if a specification holds it.
    origin: str = ""

    @property
    def language(self) -> str:
        """The key that holds its formula or sentence."""
        return language_of(self)

    @property
    def source(self) -> str:
        """Its formula or sentence, as typed."""
        text: str = getattr(self, self.language)
        return text

    @property
    def sentence(self) -> str:
        """Its sentence as typed, in whichever language. Empty if it is written as a formula."""
        return "" if self.language == FORMULAS else self.source

    @property
    def texts(self) -> dict[str, Any]:
        """Its text in each language, by that one's name: keyword arguments for a repair or a suggestion."""
        return {name: getattr(self, name) for name in LANGUAGES}

    def with_text(self, language: str, text: str) -> Entry:
        """Return a copy that has this text and no other. Its formula is not compiled again."""
        texts: dict[str, Any] = dict.fromkeys(LANGUAGES, "") | {language: text}
        return replace(self, **texts)

    @property
    def clauses(self) -> Any:
        """The clauses of its FRETish sentence, or None."""
        return getattr(self.syntax, "clauses", None)

    @property
    def is_formalised(self) -> bool:
        return self.expr is not None

    @property
    def is_universal(self) -> bool:
        return self.quantifier == "forall"

    @property
    def is_rule(self) -> bool:
        return is_rule(self.group, self.quantifier)

    @property
    def can_be_exercised(self) -> bool:
        """Whether it is a requirement that a run can set off."""
        return self.group == "requirements" and self.is_universal and self.is_formalised

    @property
    def polarity(self) -> Polarity:
        """The polarity of its formula within its constraint."""
        return Polarity.NEGATIVE if self.group == "forbidden" else Polarity.POSITIVE

    @cached_property
    def lowering(self) -> Lowering:
        if self.expr is None:
            raise ValueError(f"{self.id} has no formula")
        return Lowering(self.expr)

    @property
    def constraint(self) -> Formula:
        """What the entry demands: its formula, or the negation for a forbidden behaviour."""
        return negate(self.lowering.formula) if self.group == "forbidden" else self.lowering.formula

    @cached_property
    def triggers(self) -> tuple[Trigger, ...]:
        """What must happen for the entry to apply. Where there are several, each includes those before."""
        if self.expr is None or (self.group == "forbidden" and self.syntax.is_formula):
            return ()
        return self.syntax.triggers(self.expr)

    @cached_property
    def response_variables(self) -> set[Variable]:
        """The variables that it demands something of. An entry with no trigger is all response."""
        assert self.expr is not None
        has_trigger = self.triggers and self.group != "forbidden"
        responses = self.triggers[-1].responses if has_trigger else (self.syntax.response(self.expr),)
        return variables_in(*responses)

    def format_demand(self, tree: Expr | None = None) -> str:
        """Return what it demands as a formula's text, so with `!` for a forbidden behaviour.

        A `tree` stands in the place of its own.
        """
        assert self.expr is not None
        text = self.ltl if self.ltl and tree in (None, self.expr) else format_expr(tree or self.expr)
        return f"!({text})" if self.group == "forbidden" else text


class Scenario(NamedTuple):
    """The start of a behaviour, which the entries must allow or must reject."""

    id: str
    location: Location
    expect: Expectation = "allowed"
    text: str = ""
    tags: tuple[str, ...] = ()
    meta: Any = None
    #: As typed: each step's values by name, with its `for`.
    steps: tuple[Mapping[str, str], ...] = ()
    #: How many steps each of those lasts.
    lengths: tuple[int, ...] = ()
    #: Holds on the behaviours that start so.
    expr: Expr | None = None

    def lower(self) -> Lowering:
        assert self.expr is not None
        return Lowering(self.expr)


class Recording(NamedTuple):
    """A log file that the entries are held against. It is read only when it is judged."""

    #: Its path from the specification's folder; or the pattern as typed, if that has no file.
    name: str
    path: Path
    #: Where the specification names it.
    location: Location
    #: The column that has the times, and their unit.
    time: str = ""
    unit: str = ""
    #: For each variable whose column has another name: that name.
    columns: Mapping[str, str] = {}
    #: "." or ",", if the file is not left to show which it has.
    decimal: str = ""
    #: Why there is no file. Logs come and go, so that fails the recording's item and no other.
    trouble: str = ""


@dataclass(frozen=True, eq=False)
class Specification:
    """One file, merged with the files that it includes."""

    path: Path
    entries: tuple[Entry, ...]
    name: str = ""
    #: Declared or inferred, by name.
    variables: Mapping[str, Variable] = field(default_factory=dict)
    #: The names of the variables with `role: input`. The rest are outputs.
    inputs: frozenset[str] = frozenset()
    #: Only the severities and thresholds that the file itself sets.
    checks: Mapping[str, Severity] = field(default_factory=dict)
    coverage: Mapping[str, float] = field(default_factory=dict)
    #: Formulas that the file offers for coverage suggestions. They constrain nothing.
    candidates: tuple[Entry, ...] = ()
    warnings: tuple[Diagnostic, ...] = ()
    meta: Any = None
    #: The text of each definition.
    definitions: Mapping[str, str] = field(default_factory=dict)
    #: The variables whose types were inferred. None if the file has `variables`, and so must declare all.
    inferred: frozenset[str] | None = None
    #: The file, those that it includes, and those of its sources.
    files: tuple[Path, ...] = ()
    #: The entries as they were compiled from their texts, with these variables and definitions.
    compiled_entries: tuple[Entry, ...] = field(default=(), repr=False)
    #: How long one step lasts, if the file says.
    step: Duration | None = None
    #: What was left out of its sources, or guessed about them.
    notes: tuple[str, ...] = ()
    #: By id, and by name.
    scenarios: Mapping[str, Scenario] = field(default_factory=dict)
    recordings: Mapping[str, Recording] = field(default_factory=dict)

    @property
    def exercisable(self) -> list[Entry]:
        return [entry for entry in self.entries if entry.can_be_exercised]

    @property
    def mapped_variables(self) -> set[str]:
        """The names that its recordings give columns for."""
        return {name for each in self.recordings.values() for name in each.columns}

    @cached_property
    def _by_id(self) -> dict[str, Entry]:
        return {entry.id: entry for entry in self.entries}

    def entry(self, entry_id: str) -> Entry:
        """Return the entry with that id, or raise KeyError."""
        return self._by_id[entry_id]
