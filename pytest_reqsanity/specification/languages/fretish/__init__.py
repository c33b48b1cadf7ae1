"""FRETish, the structured English of NASA's FRET.

`[scope] [condition] [the] COMPONENT shall [timing] satisfy RESPONSE`. Solvers see only the formula of such a
sentence, and findings speak only of its clauses.
"""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, field

from pytest_reqsanity.logic.rules import Trigger
from pytest_reqsanity.logic.syntax.expr import Expr, postorder, substitute
from pytest_reqsanity.logic.syntax.printer import format_expr
from pytest_reqsanity.specification.languages import Language, Names, Relaxation, Retiming, format_trigger

from . import meaning
from .expressions import UnsupportedError
from .sentence import Clauses, SentenceParser, Timing

__all__ = ["Clauses", "Fretish", "Names", "UnsupportedError"]

#: For each timing: those that ask for less.
_RELAXED: dict[Timing, dict[Relaxation, str]] = {
    "always": {"once": "immediately"},
    "immediately": {"later": "at the next timepoint", "eventually": "eventually"},
    "next": {"eventually": "eventually"},
    "within": {"eventually": "eventually"},
}


@dataclass(frozen=True, eq=False)
class Fretish(Language):
    """A FRETish sentence. The parts of its triggers are as typed, with calls that its formula writes out."""

    has_own_notation = True
    has_edge_triggers = True

    clauses: Clauses
    #: It only groups requirements, and is no part of the meaning.
    component: str
    _triggers: tuple[Trigger, ...] = ()
    _calls: Mapping[Expr, Expr] = field(default_factory=dict)

    @classmethod
    def parse(cls, text: str, names: Names) -> Fretish:
        return cls(*SentenceParser(text, names).sentence())

    @property
    def trees(self) -> tuple[Expr, ...]:
        return tuple(self.clauses.parts.values())

    def expand(self) -> tuple[Expr, Language]:
        formula, triggers, calls = meaning.expand(self.clauses)
        return formula, Fretish(self.clauses, self.component, triggers, calls)

    def triggers(self, formula: Expr) -> tuple[Trigger, ...]:
        return self._triggers

    def response(self, formula: Expr) -> Expr:
        return self.clauses.response

    def at_one_step(self, trigger: Trigger) -> Expr:
        part = substitute(trigger.expr, {call: node for node, call in self._calls.items()})
        if trigger.noun == "scope" and self.clauses.scope != "in":
            return Expr("O" if self.clauses.scope == "after" else "not", (part,))
        return meaning.rising(part) if trigger.noun == "condition" and self.clauses.is_edge else part

    def gist(self, formula: Expr) -> Expr:
        return meaning.gist(self.clauses)

    @property
    def calls(self) -> Mapping[Expr, Expr]:
        return self._calls

    def format(self, part: Expr) -> str:
        return format_expr(substitute(part, dict(self._calls)))

    def noun_for(self, part: Expr) -> str:
        typed = self._calls.get(part, part)
        return next((noun for noun, tree in self.clauses.parts.items() if typed in postorder(tree)), "")

    def describe(self, trigger: Trigger, outermost: Trigger) -> tuple[str, str]:
        clauses = self.clauses
        if trigger.noun == "scope":
            return clauses.scope_text, ""
        limits = [clauses.scope_text]
        if trigger.noun == "trigger":
            # It stands in the response, so it counts only at the steps where that is due.
            if clauses.condition:
                limits.append(f"{'when' if clauses.is_edge else 'whenever'} {format_expr(clauses.condition)}")
            if clauses.timing not in ("always", "eventually"):
                limits.append(clauses.timing_text)
        return format_trigger(trigger), " ".join(filter(None, limits))

    @property
    def understatement(self) -> str:
        if self.clauses.timing_text:
            return ""
        return (
            "with no timing, FRETish means `eventually`, so the response need hold only once, however late. "
            "Before `satisfy`, put a timing such as `always`; or `eventually`, if you mean that"
        )

    def time_bounds(self, formula: Expr, text: str) -> list[tuple[int, str]]:
        nodes = [node for tree in self.trees for node in postorder(tree)]
        in_calls = [(n.bounds[1] or n.bounds[0], text[n.start : n.end]) for n in nodes if n.bounds]
        return [*in_calls, (self.clauses.steps, self.clauses.timing_text)]

    def respell(self, text: str) -> str:
        return text.replace(" == ", " = ")

    @property
    def own_condition(self) -> Expr | None:
        return self.clauses.condition or (self.clauses.mode if self.clauses.scope == "in" else None)

    def retimings(self, text: str) -> list[Retiming]:
        clauses = self.clauses
        typed = r"\s+".join(map(re.escape, clauses.timing_text.split()))
        found = re.search(rf"\b{typed}(?=[\s,]+satisfy\b)", text, re.IGNORECASE)
        # With nothing to set it off, a sentence's response is due at the first step alone.
        if not (typed and found and (clauses.condition or clauses.mode)):
            return []
        return [Retiming(how, found.span(), words) for how, words in _RELAXED.get(clauses.timing, {}).items()]
