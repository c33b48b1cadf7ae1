"""Which scope and pattern a sentence uses, and what stands in their slots."""

from __future__ import annotations

import re
from collections.abc import Container, Mapping, Sequence
from dataclasses import dataclass, field
from difflib import SequenceMatcher
from typing import NamedTuple

from pytest_reqsanity.logic.syntax.durations import unit_of
from pytest_reqsanity.logic.syntax.lexer import (
    OPENING_QUOTES,
    FormulaSyntaxError,
    is_operator_run,
    read_number,
    tokenize,
    unquote,
)
from pytest_reqsanity.logic.syntax.notation import FUNCTIONS, INFIX, PREFIX, PREFIX_WORDS

from .catalogue import CONDITION_SLOTS, NUMBER_SLOTS, PATTERNS, SCOPES, Pattern

_SYNONYMS = {
    "steps": (("steps",), ("step",), ("time", "units"), ("time", "unit")),
    "times": (("times",), ("time",)),
}
#: Each stands for a number and the word "times".
COUNTING_WORDS = {"once": 1, "twice": 2}
#: "For at least" is the nearest to "for less than".
_MEANING_DIFFERS = (
    "It is near in its words alone: where they differ, its meaning differs too, and may be the opposite. "
    "If it is not what you mean, write the entry under `ltl`."
)


class Match(NamedTuple):
    scope: str
    pattern: Pattern
    #: The start and end in the text of each slot, in the order of the wording.
    slots: Mapping[str, tuple[int, int]]


@dataclass
class _WordingFit:
    """One wording, laid against the words as far as it fits."""

    text: str
    words: Sequence[Word]
    declared: Container[str]
    position: int = 0
    slots: dict[str, tuple[int, int]] = field(default_factory=dict)
    keywords_found: int = 0
    may_omit_steps: bool = False
    #: What was needed where the wording stopped fitting.
    expected: str = ""

    def fits(self, wording: str) -> bool:
        """Take the words that fit this wording, and return whether all of it did.

        If not, `expected` says why.
        """
        parts = wording.replace(",", "").split()
        for part, following in zip(parts, [*parts[1:], ""], strict=True):
            self.skip(",")
            if part in self.slots:
                self.expected = self._repeat(part)
            elif part in CONDITION_SLOTS:
                self.expected = self._condition(part, before_and=following == "and")
            elif part in NUMBER_SLOTS:
                self.expected = self._number(part, is_a_time=following == "steps")
            else:
                self.expected = self._keyword(part)
            if self.expected:
                return False
        return True

    def is_finished(self) -> bool:
        """Return whether only punctuation is left. If not, `expected` says so."""
        self.skip(",", ".")
        self.expected = "the end of the sentence" if self.position < len(self.words) else ""
        return not self.expected

    def skip(self, *marks: str) -> None:
        while self.position < len(self.words) and self.words[self.position].text in marks:
            self.position += 1

    def _fill(self, slot: str, end: int) -> str:
        self.slots[slot] = (self.words[self.position].start, self.words[end - 1].end)
        self.position = end
        return ""

    def _keyword(self, keyword: str) -> str:
        """Take the keyword in any of its spellings, and return ""; or else return what was expected."""
        if keyword == "times" and self.words[self.position - 1].key in COUNTING_WORDS:
            return ""
        for spelling in _SYNONYMS.get(keyword, ((keyword.casefold(),),)):
            if (
                tuple(word.key for word in self.words[self.position : self.position + len(spelling)])
                == spelling
            ):
                self.position += len(spelling)
                self.keywords_found += 1
                return ""
        if keyword == "steps":
            return "" if self.may_omit_steps else "`steps`, `time units` or a unit such as `ms`"
        return f"`{keyword}`"

    def _condition(self, slot: str, before_and: bool) -> str:
        end = condition_end(self.words, self.position, self.declared)
        ands = [index for index in range(self.position, end) if self.words[index].key == "and"]
        if before_and and len(ands) > 1:
            raise FormulaSyntaxError(
                "any `and` here could separate the scope's two conditions; put each condition in brackets",
                self.words[ands[0]].start,
                self.words[ands[-1]].end,
            )
        if before_and and ands:
            end = ands[0]
        return self._fill(slot, end) if end > self.position else "a condition"

    def _number(self, slot: str, is_a_time: bool) -> str:
        word = self.words[self.position] if self.position < len(self.words) else None
        if word is None or word.key in ("steps", "time", "times", "-", "."):
            return "a whole number"
        following = self.words[self.position + 1].text if self.position + 1 < len(self.words) else ""
        has_unit = is_a_time and unit_of(following) is not None
        # A constant may be a duration, which needs no `steps` after it.
        self.may_omit_steps = has_unit or read_number(_bare(word.text)) is None
        return self._fill(slot, self.position + 1 + has_unit)

    def _repeat(self, slot: str) -> str:
        earlier = self.text[slice(*self.slots[slot])]
        wanted, found = _bare(earlier), ""
        for index in range(self.position, len(self.words)):
            found += _bare(self.words[index].text)
            if found == wanted:
                self.position = index + 1
                return ""
            if not wanted.startswith(found):
                break
        return f"`{earlier}` again"


def _bare(text: str) -> str:
    return re.sub(r"""[\s"“”„'‘’()]""", "", text)


def match_sentence(text: str, declared: Container[str] = (), patterns: Sequence[Pattern] = PATTERNS) -> Match:
    """Return the scope and the pattern that the text fits, with their slots.

    Raises FormulaSyntaxError with the place and the nearest valid form.
    """
    words = split_words(text)
    scope, opening = _match_scope(text, words, declared)
    attempts = {}
    for pattern in patterns:
        attempt = attempts[pattern] = _WordingFit(
            text, words, declared, opening.position, dict(opening.slots)
        )
        if not opening.expected and attempt.fits(pattern.wording) and attempt.is_finished():
            return Match(scope, pattern, attempt.slots)

    keys = [word.key for word in words[:200]]

    def nearness(pattern: Pattern) -> tuple[int, float]:
        wording = pattern.wording.replace(",", "").split()
        return attempts[pattern].keywords_found, SequenceMatcher(None, wording, keys).ratio()

    nearest = max(patterns, key=nearness)
    raise _mismatch(
        opening if opening.expected else attempts[nearest], f"{SCOPES[scope]}, {nearest.wording}."
    )


def _match_scope(text: str, words: Sequence[Word], declared: Container[str]) -> tuple[str, _WordingFit]:
    """Return the scope with which the words start, and how its wording fits them.

    A sentence with no scope holds globally.
    """
    best = "globally", _WordingFit(text, words, declared)
    for scope, wording in SCOPES.items():
        attempt = _WordingFit(text, words, declared)
        if attempt.fits(wording):
            has_failed_longer_form = best[1].keywords_found > attempt.keywords_found
            return best if has_failed_longer_form else (scope, attempt)
        if attempt.keywords_found:
            best = scope, attempt
    return best


def _mismatch(attempt: _WordingFit, form: str) -> FormulaSyntaxError:
    if attempt.position < len(attempt.words):
        word = attempt.words[attempt.position]
        start, end, problem = word.start, word.end, f"expected {attempt.expected} here"
    else:
        start = end = len(attempt.text.rstrip())
        problem = f"the sentence ends where {attempt.expected} should follow"
    if not attempt.position:
        problem = "no sentence starts like this"
    return FormulaSyntaxError(f"{problem}. The nearest valid form is: {form} {_MEANING_DIFFERS}", start, end)


SINGLE_QUOTES = frozenset("'‘’")
_CLOSERS = {"(": frozenset(")"), "{": frozenset("}")}
#: These end a condition wherever they stand, so that a dangling operator is blamed and not the wording.
_STOPS = frozenset({"holds", "eventually", "previously", "becomes", "until", "then", "it", ",", "."})


class Word(NamedTuple):
    text: str
    start: int
    end: int

    @property
    def key(self) -> str:
        return self.text.casefold()


def split_words(text: str) -> list[Word]:
    """Return the words and symbols. Whatever is in brackets or quotation marks is one word."""
    words: list[Word] = []
    opened: list[int] = []
    for token, start in tokenize(text)[:-1]:
        end = start + len(token)
        if token[0] in OPENING_QUOTES:
            unquote(token, start)
        if opened and token in _CLOSERS.get(text[opened[-1]], SINGLE_QUOTES):
            start = opened.pop()
            token = token if opened else text[start:end]
        elif token in _CLOSERS or (token in SINGLE_QUOTES and not text[start - 1 : start].isalnum()):
            opened.append(start)
        if not opened:
            words.append(Word(token, start, end))
    if opened:
        mark = "bracket" if text[opened[0]] in _CLOSERS else "quote"
        raise FormulaSyntaxError(f"this {mark} is never closed", opened[0], opened[0] + 1)
    return words


def _opens_a_set(words: Sequence[Word], index: int) -> bool:
    return words[index].key in ("in", "∈", "∉") and index + 1 < len(words) and words[index + 1].text[0] == "{"


def condition_end(words: Sequence[Word], start: int, declared: Container[str]) -> int:
    """Return the index after a condition: it ends where a whole operand is followed by no operator."""
    has_operand = False
    for index in range(start, len(words)):
        word = words[index]
        following = words[index + 1].text if index + 1 < len(words) else ""
        is_a_call = not has_operand and word.key in PREFIX_WORDS and following.startswith("(")
        if word.key in _STOPS and not is_a_call:
            return index
        if is_a_call or (word.key == "not" and following.lower() == "in" and _opens_a_set(words, index + 1)):
            continue
        if not has_operand:
            is_prefix = word.text in PREFIX or word.key == "not" or is_operator_run(word.text)
            has_operand = word.text in declared or not (is_prefix or word.text.startswith("["))
        elif word.text[0] == "[" and word.text != "[]":
            # An index belongs to its name; a bound follows a declared name that is an operator here.
            before = words[index - 1].text
            has_operand = not (before in PREFIX or is_operator_run(before))
        elif word.text in INFIX or word.key in (*INFIX, "mod", "since") or _opens_a_set(words, index):
            has_operand = False
        elif not (word.text[0] == "(" and words[index - 1].text in FUNCTIONS):
            return index
    return len(words)
