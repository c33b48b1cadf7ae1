"""Requirements in structured English: the specification patterns and their scopes."""

from __future__ import annotations

from dataclasses import dataclass

from pytest_reqsanity.logic.rules import Trigger
from pytest_reqsanity.logic.syntax.expr import Expr
from pytest_reqsanity.specification.languages import Language, Names

from .phrasing import sentence_for
from .sentence import Sentence, parse_sentence

__all__ = ["Patterns", "Sentence", "parse_sentence", "sentence_for"]


@dataclass(frozen=True, eq=False)
class Patterns(Language):
    """A pattern sentence. Its scope and its condition are its triggers, whatever its formula's would be."""

    sentence: Sentence
    _triggers: tuple[Trigger, ...] = ()

    @classmethod
    def parse(cls, text: str, names: Names) -> Patterns:
        return cls(parse_sentence(text, declared=names.declared, constant=names.constant))

    @property
    def trees(self) -> tuple[Expr, ...]:
        return self.sentence.conditions

    def expand(self) -> tuple[Expr, Language]:
        formula, triggers = self.sentence.expand()
        return formula, Patterns(self.sentence, triggers)

    def triggers(self, formula: Expr) -> tuple[Trigger, ...]:
        return self._triggers

    def time_bounds(self, formula: Expr, text: str) -> list[tuple[int, str]]:
        slots = () if self.sentence.pattern.counts_occurrences else self.sentence.slots.values()
        return [(content, text) for content in slots if isinstance(content, int)]

    @classmethod
    def write(cls, formula: Expr) -> str | None:
        return sentence_for(formula)
