"""The words and symbols of the formula language."""

from __future__ import annotations

import re
import unicodedata
from fractions import Fraction
from typing import TypeAlias

from pytest_reqsanity.logic.variables import Number, simplest

from .notation import INFIX, PREFIX

MAX_NUMBER_LENGTH = 100
MAX_EXPONENT = 308


class FormulaSyntaxError(Exception):
    """Text that does not parse. `start` and `end` are offsets into that text."""

    def __init__(self, message: str, start: int, end: int) -> None:
        super().__init__(message, start, end)
        self.message = message
        self.start = start
        self.end = end

    def __str__(self) -> str:
        return self.message


OPENING_QUOTES = '"“„'

# What word processors make of a hyphen. Each is one character, so offsets stay as they were.
_DASHES = dict.fromkeys([*range(0x2010, 0x2016), 0x2212], "-")
_BLANK = r"\s\u200b\u200e\u200f\u2060\ufeff"
# Wider than \w, which leaves out the vowel signs of many scripts. `is_word` has the last say.
_LETTER = rf"[^\x00-/:-@\[-^`{{-\xa9\xab-\xb4\xd7{_BLANK}\u2010-\u2101\u2190-\u2bff]"
_NUMBER = r"(?:[0-9]+(?:\.[0-9]+)?|\.[0-9]+)(?:[eE]([+-]?[0-9]+))?"
_LONG_SYMBOLS = sorted((s for s in PREFIX | INFIX if len(s) > 1 and not s.isalpha()), key=len, reverse=True)
_TOKEN = re.compile(
    "|".join(
        [
            r"[()]",
            rf"{_NUMBER}(?![\w.])",
            rf"{_LETTER}+(?:\.{_LETTER}+)*",
            *map(re.escape, _LONG_SYMBOLS),
            r"\[[^\[\]()]*\]",
            # A quote that is never closed takes the rest of the text, which keeps lexing linear.
            r'"(?:[^"\\]|\\.)*"?',
            r'[“„][^“”"]*[“”"]?',
            rf"[^{_BLANK}]",
        ]
    ),
    re.DOTALL,
)
_WHOLE_NUMBER = re.compile(_NUMBER)
_ASCII_WORD = re.compile(r"[A-Za-z_]\w*(?:\.\w+)*", re.ASCII)
_QUOTED = re.compile(r'"((?:[^"\\]|\\.)*)"|[“„](.*)[“”"]', re.DOTALL)

#: The text, and the offset at which it starts. The last token of a formula is empty.
Token: TypeAlias = tuple[str, int]


def tokenize(text: str) -> list[Token]:
    """Return the tokens of any text, and then an empty one. A stray character is a token of its own."""
    plain = text if text.isascii() else text.translate(_DASHES)
    tokens = [(match[0], match.start()) for match in _TOKEN.finditer(plain)]
    if plain is not text:
        tokens = [
            (text[start : start + len(token)] if token[0] in OPENING_QUOTES else token, start)
            for token, start in tokens
        ]
    tokens.append(("", len(text.rstrip())))
    return tokens


def is_word(text: str) -> bool:
    """Return whether the text has the shape of a name that needs no quotes."""
    if text.isascii():
        return text.isidentifier() or _ASCII_WORD.fullmatch(text) is not None
    joined = re.sub("[.\u200c\u200d]", "", text)
    return joined.isidentifier() and tokenize(text)[0][0] == text


def is_operator_run(word: str) -> bool:
    """Return whether the word consists of F, G and X alone."""
    return bool(word) and not word.strip("FGX")


def normal_name(name: str) -> str:
    """Return one spelling for names that look the same, however an editor encodes their accents."""
    return name if name.isascii() else unicodedata.normalize("NFC", name)


def unquote(token: str, start: int) -> str:
    """Return the name in a quoted token at offset `start`. Raises FormulaSyntaxError if unclosed or empty."""
    match = _QUOTED.fullmatch(token)
    if match is None:
        raise FormulaSyntaxError("this quote is never closed", start, start + 1)
    name = re.sub(r'\\(["\\])', r"\1", match[1]) if match[1] is not None else match[2]
    if not name.strip():
        raise FormulaSyntaxError("there is no name between these quotes", start, start + len(token))
    return normal_name(name)


def split_bound(token: str) -> list[str]:
    """Return the numbers, names or durations in a token such as `[0..LATEST]`. `[<=5]` starts at 0."""
    content = re.sub(r"^\s*(<=|≤)", "0..", token[1:-1])
    return [normal_name(part.strip().strip('"“”')) for part in re.split(r"\.\.\.?|[,:…]", content)]


def read_number(text: str) -> Number | None:
    """Return the exact value of a decimal such as `-1.5e3`; None for other text or an outlandish size."""
    digits = text.translate(_DASHES)
    match = _WHOLE_NUMBER.fullmatch(digits, 1 if digits.startswith(("-", "+")) else 0)
    if match is None or len(text) > MAX_NUMBER_LENGTH or abs(int(match[1] or 0)) > MAX_EXPONENT:
        return None
    return int(digits) if digits.isdigit() else simplest(Fraction(digits))
