"""A sentence's words, and where a condition among them ends."""

from __future__ import annotations

from collections.abc import Container, Sequence
from typing import NamedTuple

from pytest_reqsanity.logic.syntax.lexer import (
    OPENING_QUOTES,
    FormulaSyntaxError,
    is_operator_run,
    tokenize,
    unquote,
)
from pytest_reqsanity.logic.syntax.notation import FUNCTIONS, INFIX, PREFIX, PREFIX_WORDS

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
    """The words and symbols. Whatever is in brackets or quotation marks is one word."""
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
    """The index after a condition: it ends where a whole operand is followed by no operator."""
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
