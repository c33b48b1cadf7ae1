"""A parsed sentence, and the formula that it stands for."""

from __future__ import annotations

import re
from collections.abc import Callable, Container, Mapping
from dataclasses import dataclass
from itertools import cycle

from pytest_reqsanity.logic.rules import Trigger
from pytest_reqsanity.logic.syntax.bounds import Constants
from pytest_reqsanity.logic.syntax.durations import DurationError, TimedSteps
from pytest_reqsanity.logic.syntax.expr import Expr, postorder
from pytest_reqsanity.logic.syntax.lexer import (
    OPENING_QUOTES,
    is_word,
    normal_name,
    read_number,
    tokenize,
    unquote,
)
from pytest_reqsanity.logic.syntax.notation import INFIX_WORDS, PREFIX_WORDS
from pytest_reqsanity.logic.syntax.parser import MAX_BOUND, FormulaSyntaxError, parse
from pytest_reqsanity.logic.variables import Number

from .catalogue import CONDITION_SLOTS, Pattern
from .matching import COUNTING_WORDS, SINGLE_QUOTES, Match, match_sentence
from .segment import Segment, no, op

#: Each further occurrence nests two more operators.
MAX_OCCURRENCES = 50
_CONNECTIVES = frozenset({"and", "or", "not", "xor", "implies", "iff"})


@dataclass(frozen=True)
class Sentence:
    """A pattern in a scope, with its slots filled."""

    scope: str
    pattern: Pattern
    #: Conditions and numbers by their letters, in the order of the wording.
    slots: Mapping[str, Expr | int]

    @property
    def conditions(self) -> tuple[Expr, ...]:
        """The conditions in its slots, as parsed, with their places in the sentence."""
        return tuple(content for content in self.slots.values() if isinstance(content, Expr))

    @property
    def _contents(self) -> list[Expr | int]:
        """What stands in the pattern's own slots, and not in the scope's."""
        return [content for slot, content in self.slots.items() if slot not in "QR"]

    def unscoped(self) -> Expr:
        """Return the formula that the sentence would have with the scope "Globally"."""
        return self.pattern.demand(Segment(), *self._contents)

    def expand(self) -> tuple[Expr, tuple[Trigger, ...]]:
        """Return the sentence's formula, and its triggers: the scope's, and then the condition's."""
        named = {slot: content for slot, content in self.slots.items() if isinstance(content, Expr)}
        contents = self._contents
        during = Segment(named.get("R"))
        formula = self._scoped(named, self.pattern.demand(during, *contents), self.pattern.is_anchored)
        triggers = []
        responses = tuple(content for content in contents if isinstance(content, Expr))
        if self.scope != "globally":
            opening = self._opening(named)
            never = no(opening) if self.scope == "before" else op("G", no(opening))
            triggers.append(Trigger((opening,), never, responses, "scope"))
        if event := self.pattern.event:
            never = self._scoped(named, during.never(event(during, *contents)), False)
            condition = event(Segment(), *contents)
            setting_off = set(postorder(condition))
            # A pattern with one condition, such as a minimum duration, demands something of that.
            responses = tuple(each for each in responses if each not in setting_off) or responses
            triggers.append(Trigger((condition,), never, responses, "condition"))
        return formula, tuple(triggers)

    def _scoped(self, named: Mapping[str, Expr], demand: Expr, is_anchored: bool) -> Expr:
        if self.scope == "globally":
            return demand
        if self.scope == "before":
            return op("->", op("F", named["R"]), demand)
        if self.scope == "after" and is_anchored:
            return op("W", no(named["Q"]), op("and", named["Q"], demand))
        return op("G", op("->", self._opening(named), demand))

    def _opening(self, named: Mapping[str, Expr]) -> Expr:
        """Return what holds where a segment starts that the pattern asks something of."""
        if self.scope == "after":
            return named["Q"]
        start = [named["Q"]] if "Q" in named else []
        closes = [] if self.scope == "after-until" else [op("F", named["R"])]
        if self.scope == "before" and self.pattern.name == "existence":
            # An empty segment asks nothing of the other patterns, but it makes this one fail.
            return closes[0]
        return op("and", *start, no(named["R"]), *closes)


def parse_sentence(
    text: str, *, declared: Container[str] = (), constant: Constants = lambda name: None
) -> Sentence:
    """Return the sentence in the text.

    Raises FormulaSyntaxError with the place and, if the wording is at fault, the nearest valid form.
    """
    match = match_sentence(text, declared)
    return fill_slots(text, match, lambda part: parse_condition(part, declared, constant), constant)


def fill_slots(
    text: str, match: Match, read_condition: Callable[[str], Expr], constant: Constants
) -> Sentence:
    """Return the sentence that a match stands for, with each slot's text read as a condition or a number."""
    slots: dict[str, Expr | int] = {}
    for slot, (start, end) in match.slots.items():
        if slot in CONDITION_SLOTS:
            # The padding keeps the places in the tree, and in any error, those of the sentence.
            slots[slot] = read_condition(" " * start + text[start:end])
        else:
            slots[slot] = _number(text, start, end, match.pattern, constant)
    return Sentence(match.scope, match.pattern, slots)


def parse_condition(text: str, declared: Container[str], constant: Constants) -> Expr:
    """Return the tree of a slot's condition, or raise FormulaSyntaxError.

    Quotation marks round a name keep it a name; round anything else they are brackets.
    """

    def is_name(content: str) -> bool:
        if normal_name(content) in declared:
            return True
        parts = content.split()
        if not all(is_word("_" + part) for part in parts) or _CONNECTIVES & {part.lower() for part in parts}:
            return False
        # Here the everyday words are no operators, so that "never ready" is one name.
        plain = [f'"{part}"' if part.lower() in PREFIX_WORDS | INFIX_WORDS else part for part in parts]
        try:
            parse(" ".join(plain), declared=declared, constant=constant)
        except FormulaSyntaxError:
            return True
        return False

    characters = list(text)
    brackets = cycle("()")
    for token, start in tokenize(text)[:-1]:
        if token in SINGLE_QUOTES:
            characters[start] = next(brackets)
        elif token[0] in OPENING_QUOTES and not is_name(unquote(token, start)):
            characters[start], characters[start + len(token) - 1] = "(", ")"
    return parse("".join(characters), declared=declared, constant=constant)


def _number(text: str, start: int, end: int, pattern: Pattern, constant: Constants) -> int:
    """Return the steps or the count in a slot, or raise FormulaSyntaxError."""
    written = re.sub("[\"“”„'‘’()]", "", text[start:end]).strip()
    is_count = pattern.counts_occurrences
    number: Number | None = COUNTING_WORDS.get(written.casefold()) if is_count else None
    if number is None:
        value = read_number(written)
        try:
            number = constant(normal_name(written)) if value is None else value
        except DurationError as error:
            raise FormulaSyntaxError(str(error), start, end) from None
    if is_count and isinstance(number, TimedSteps):
        raise FormulaSyntaxError("expected a count here, not a duration", start, end)
    most = MAX_OCCURRENCES if is_count else MAX_BOUND
    if not isinstance(number, int) or not pattern.least <= number <= most:
        raise FormulaSyntaxError(
            f"expected a whole number from {pattern.least} to {most:,} here, or a constant defined as one",
            start,
            end,
        )
    return number
