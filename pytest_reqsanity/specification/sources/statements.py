"""What the sentence formats share: statements that may span lines, and sentences as entries."""

from __future__ import annotations

import re
from collections.abc import Container, Iterator, Mapping
from typing import NamedTuple

from pytest_reqsanity.logic.lexer import read_number
from pytest_reqsanity.logic.parser import FormulaSyntaxError
from pytest_reqsanity.logic.syntax import Expr
from pytest_reqsanity.logic.variables import format_number
from pytest_reqsanity.specification.languages.patterns.matching import match_sentence
from pytest_reqsanity.specification.languages.patterns.phrasing import format_sentence
from pytest_reqsanity.specification.languages.patterns.sentence import (
    Constants,
    Sentence,
    fill_slots,
    parse_sentence,
)

from .draft import DraftEntry, UntranslatableError
from .expressions import PLAIN_CHARACTERS, Grammar, common_meaning, read_expression, rewrite

SCOPE_WORD = r"(?:globally|before|between|after(?!\s+at\s+most))\b"


class Statement(NamedTuple):
    text: str
    comments: tuple[str, ...]


def split_statements(text: str, comment: str, opening: str, whole: str) -> Iterator[Statement]:
    """A statement runs to a full stop, to a line with another's `opening`, or until it is `whole`."""
    opens, is_whole = re.compile(opening, re.IGNORECASE), re.compile(whole, re.IGNORECASE)
    lines: list[str] = []
    before: list[str] = []
    waiting: list[str] = []
    for line, remark in _lines(text.translate(PLAIN_CHARACTERS), comment):
        for part in filter(None, re.split(rf"(?<=\.) (?={opening})", line, flags=re.IGNORECASE)):
            is_over = lines and (lines[-1].endswith(".") or is_whole.fullmatch(lines[0]))
            if is_over or (lines and opens.match(part) and not lines[-1].endswith((":", "]", ","))):
                yield Statement(" ".join(lines), tuple(before))
                # A declaration has no place for comments, so they go on to the next entry.
                lines, before = [], before if is_whole.fullmatch(lines[0]) else []
            lines.append(part)
            before, waiting = before + waiting, []
        if remark:
            (before if line else waiting).append(remark)
    if lines:
        yield Statement(" ".join(lines), tuple(before + waiting))


def _lines(text: str, comment: str) -> Iterator[tuple[str, str]]:
    """Each line's content and its comment, with spaces evened out."""
    code, remarks, position = [], [], 0
    for found in re.finditer(comment, text):
        blank = re.sub(r"[^\n]", "", text[position : found.start()])
        code += [text[position : found.start()], " " + "\n" * found[0].count("\n")]
        remarks += [blank, found[0]]
        position = found.end()
    code.append(text[position:])
    remark_lines = iter("".join(remarks).split("\n"))
    for line in "".join(code).split("\n"):
        yield " ".join(line.split()), " ".join(next(remark_lines, "").strip().strip("#/*").split())


def in_steps(text: str, units: Mapping[str, int]) -> str:
    """The sentence with each duration that has one of these units given in steps."""

    def convert(found: re.Match[str]) -> str:
        number = read_number(found[2])
        return found[0] if number is None else f"{found[1]} {format_number(number * units[found[3]])} steps"

    return re.sub(rf'\b(most|least|than|every) "?([\d.]+)"? ?({"|".join(units)})\b', convert, text)


def read_sentence(text: str, grammar: Grammar, constant: Constants) -> Sentence:
    """The sentence, with its conditions read by the source tool's grammar."""

    def read_condition(condition: str) -> Expr:
        plain = condition.strip()
        if re.fullmatch(r'"[^"]*"', plain):
            plain = plain[1:-1]
        return rewrite(read_expression(plain, grammar), common_meaning)

    # These tools have no temporal operators, so `X` and `GF` are names.
    names = set(re.findall(r"\b[A-Z]+\b", text)) - {"NOT"}
    try:
        return fill_slots(text, match_sentence(text, names), read_condition, constant)
    except FormulaSyntaxError as error:
        place = f"at `{text[error.start : error.end]}`: " if error.end > error.start else ""
        raise UntranslatableError(place + error.message) from None


def set_sentence(
    entry: DraftEntry, sentence: Sentence, declared: Container[str], constant: Constants
) -> bool:
    """Keeps the source's own words if they mean the same here, and returns whether they do."""
    entry.parts, entry.pattern = sentence.conditions, format_sentence(sentence)
    try:
        ours = parse_sentence(entry.source, declared=declared, constant=constant)
        slots = {
            slot: content if isinstance(content, int) else rewrite(content, common_meaning)
            for slot, content in ours.slots.items()
        }
        is_same = format_sentence(Sentence(ours.scope, ours.pattern, slots)) == entry.pattern
    except FormulaSyntaxError:
        is_same = False
    if is_same:
        entry.pattern = entry.source
    else:
        entry.text = entry.source
    return is_same
