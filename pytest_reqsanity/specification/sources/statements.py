"""What the sentence formats share: statements that may span lines, and sentences as entries."""

from __future__ import annotations

import re
from collections.abc import Callable, Container, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from pytest_reqsanity.logic.syntax.bounds import Constants
from pytest_reqsanity.logic.syntax.expr import Expr
from pytest_reqsanity.logic.syntax.parser import FormulaSyntaxError
from pytest_reqsanity.specification.languages.patterns.catalogue import PATTERN_NAMED, PATTERNS, Pattern
from pytest_reqsanity.specification.languages.patterns.matching import match_sentence
from pytest_reqsanity.specification.languages.patterns.phrasing import format_sentence
from pytest_reqsanity.specification.languages.patterns.sentence import (
    Sentence,
    fill_slots,
    parse_sentence,
)

from .draft import Draft, DraftEntry, UntranslatableError
from .expressions import PLAIN_CHARACTERS, Grammar, common_meaning, read_expression, rewrite
from .timing import Timing

SCOPE_WORD = r"(?:globally|before|between|after(?!\s+at\s+most))\b"
#: After these, even a scope's word continues the sentence.
_GOES_ON = re.compile(r"(?:[:\],]|\b(?:case that|does not hold))$", re.IGNORECASE)


class Statement(NamedTuple):
    text: str
    comments: tuple[str, ...]
    #: Where it starts.
    line: int


def split_statements(text: str, comment: str, opening: str, whole: str) -> Iterator[Statement]:
    """A statement runs to a full stop, to a line with another's `opening`, or until it is `whole`."""
    opens, is_whole = re.compile(opening, re.IGNORECASE), re.compile(whole, re.IGNORECASE)
    lines: list[str] = []
    before: list[str] = []
    waiting: list[str] = []
    start = 1
    for number, (line, remark) in enumerate(_lines(text.translate(PLAIN_CHARACTERS), comment), 1):
        for part in filter(None, re.split(rf"(?<=\.) (?={opening})", line, flags=re.IGNORECASE)):
            is_over = lines and (lines[-1].endswith(".") or is_whole.fullmatch(lines[0]))
            if is_over or (lines and opens.match(part) and not _GOES_ON.search(lines[-1])):
                yield Statement(" ".join(lines), tuple(before), start)
                # A declaration has no place for comments, so they go on to the next entry.
                lines, before = [], before if is_whole.fullmatch(lines[0]) else []
            start = start if lines else number
            lines.append(part)
            before, waiting = before + waiting, []
        if remark:
            (before if line else waiting).append(remark)
    if lines:
        yield Statement(" ".join(lines), tuple(before + waiting), start)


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


def set_step(draft: Draft, timing: Timing) -> None:
    draft.step = timing.step
    if timing.is_halved:
        draft.note(
            'The step is half as long as the durations need, or a "less than" would forbid too much '
            "or a minimum duration nothing."
        )


def read_sentence(
    text: str,
    grammar: Grammar,
    constant: Constants,
    meaning: Callable[[Expr], Expr] = common_meaning,
    own_patterns: Sequence[Pattern] = (),
) -> Sentence:
    """The sentence, with its conditions read by the source tool's grammar."""

    def read_condition(condition: str) -> Expr:
        plain = condition.strip()
        if re.fullmatch(r'"[^"]*"', plain):
            plain = plain[1:-1]
        return rewrite(read_expression(plain, grammar), meaning)

    # These tools have no temporal operators, so `X` and `GF` are names.
    names = set(re.findall(r"\b[A-Z]+\b", text)) - {"NOT"}
    try:
        match = match_sentence(text, names, (*PATTERNS, *own_patterns))
        sentence = fill_slots(text, match, read_condition, constant)
    except FormulaSyntaxError as error:
        place = f"at `{text[error.start : error.end]}`: " if error.end > error.start else ""
        raise UntranslatableError(place + error.message) from None
    # The tool may have another wording for one of ours.
    return replace(sentence, pattern=PATTERN_NAMED.get(match.pattern.name, match.pattern))


def with_pattern(sentence: Sentence, name: str, **slots: Expr) -> Sentence:
    """Another pattern in the same scope."""
    limits = {slot: content for slot, content in sentence.slots.items() if slot in "QR"}
    return Sentence(sentence.scope, PATTERN_NAMED[name], {**limits, **slots})


def as_rule(sentence: Sentence, event: Expr, response: Expr) -> Sentence:
    """In the same scope. Unlike one formula, this tells vacuity which part is the condition."""
    return with_pattern(sentence, "invariant", P=event, S=response)


def set_sentence(entry: DraftEntry, sentence: Sentence, declared: Container[str], timing: Timing) -> bool:
    """Keeps the source's own words if they mean the same here, and returns whether they do."""
    words = timing.respelt(entry.source)
    try:
        is_same = _plainly(parse_sentence(words, declared=declared, constant=timing.steps)) == _plainly(
            sentence
        )
    except FormulaSyntaxError:
        is_same = False
    entry.parts, entry.pattern = sentence.conditions, words if is_same else format_sentence(sentence)
    if entry.pattern != entry.source:
        entry.text = entry.source
    return is_same


def _plainly(sentence: Sentence) -> str:
    slots = {
        slot: content if isinstance(content, int) else rewrite(content, common_meaning)
        for slot, content in sentence.slots.items()
    }
    return format_sentence(replace(sentence, slots=slots))
