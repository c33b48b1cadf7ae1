"""What the sentence formats share: statements that may span lines, sentences as entries, and their step."""

from __future__ import annotations

import re
from collections.abc import Callable, Container, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from pytest_reqsanity.logic.syntax.bounds import Constants
from pytest_reqsanity.logic.syntax.durations import (
    Duration,
    TimedSteps,
    count_steps,
    divides,
    greatest_step,
    read_duration,
    unit_of,
)
from pytest_reqsanity.logic.syntax.expr import Expr
from pytest_reqsanity.logic.syntax.lexer import read_number
from pytest_reqsanity.logic.syntax.parser import FormulaSyntaxError
from pytest_reqsanity.logic.variables import Number, simplest
from pytest_reqsanity.specification.languages.patterns.catalogue import PATTERN_NAMED, PATTERNS, Pattern
from pytest_reqsanity.specification.languages.patterns.matching import match_sentence
from pytest_reqsanity.specification.languages.patterns.phrasing import format_sentence
from pytest_reqsanity.specification.languages.patterns.sentence import (
    Sentence,
    fill_slots,
    parse_sentence,
)

from .draft import DraftComponent, DraftEntry, UntranslatableError
from .expressions import PLAIN_CHARACTERS, Dialect, common_meaning, read_expression, rewrite

SCOPE_WORD = r"(?:globally|before|between|after(?!\s+at\s+most))\b"
#: After these, even a scope's word continues the sentence.
_GOES_ON = re.compile(r"(?:[:\],]|\b(?:case that|does not hold))$", re.IGNORECASE)
_DURATION = re.compile(
    r"\b(?P<limit>most|least(?! every)|than|every) "
    r'(?:" ?(?P<quoted>[^\s"]+) ?" ?|(?P<number>[\d.]+) ?|(?P<name>[\w.]+) )'
    r"(?P<unit>time units?|[^\W\d]+)\b",
    re.IGNORECASE,
)
_BARE_UNIT = re.compile(r"time units?|steps?", re.IGNORECASE)


class Statement(NamedTuple):
    """One declaration or sentence on one line, with the comments that belong to it."""

    text: str
    comments: tuple[str, ...]
    #: Where it starts.
    line: int


def split_statements(text: str, comment: str, opening: str, whole: str) -> Iterator[Statement]:
    """Yield the statements of a file. The other arguments are regular expressions.

    A statement runs to a full stop, to a line with another's `opening`, or until it is `whole`.
    """
    opens, is_whole = re.compile(opening, re.IGNORECASE), re.compile(whole, re.IGNORECASE)
    lines: list[str] = []
    before: list[str] = []
    waiting: list[str] = []
    start = 1
    # Invariant: `lines` is the statement so far and `before` its comments. Those in `waiting` stood on lines
    # of their own since then, and go to whichever statement has the next text.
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
    """Yield each line's content and its comment, with spaces evened out."""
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


def set_step(draft: DraftComponent, timing: FileTiming) -> None:
    """Give the draft the timing's step, with a note if that was halved."""
    draft.step = timing.step
    if timing.is_halved:
        draft.note(
            'The step is half as long as the durations need, or a "less than" would forbid too much '
            "or a minimum duration nothing."
        )


def read_tool_sentence(
    text: str,
    dialect: Dialect,
    constant: Constants,
    meaning: Callable[[Expr], Expr] = common_meaning,
    own_patterns: Sequence[Pattern] = (),
) -> Sentence:
    """Return the sentence, with its conditions read in the tool's dialect, or raise UntranslatableError.

    `meaning` rewrites each node of a condition, and `own_patterns` are wordings that only the tool has.
    """

    def read_condition(condition: str) -> Expr:
        plain = condition.strip()
        if re.fullmatch(r'"[^"]*"', plain):
            plain = plain[1:-1]
        return rewrite(read_expression(plain, dialect), meaning)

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
    """Return a sentence of the pattern `name` with these slots, in the scope of `sentence`."""
    limits = {slot: content for slot, content in sentence.slots.items() if slot in "QR"}
    return Sentence(sentence.scope, PATTERN_NAMED[name], {**limits, **slots})


def as_rule(sentence: Sentence, event: Expr, response: Expr) -> Sentence:
    """Return the sentence "if `event` holds, then `response` holds as well", in the scope of `sentence`.

    Unlike one formula, this tells vacuity which part is the condition.
    """
    return with_pattern(sentence, "invariant", P=event, S=response)


def set_sentence(entry: DraftEntry, sentence: Sentence, declared: Container[str], timing: FileTiming) -> bool:
    """Make it a `pattern` entry with this sentence, and return whether the source's own words were kept.

    They are kept if they mean the same here.
    """
    words = timing.respelt(entry.source)
    try:
        is_same = _plainly(parse_sentence(words, declared=declared, constant=timing.steps)) == _plainly(
            sentence
        )
    except FormulaSyntaxError:
        is_same = False
    entry.language, entry.formula = "pattern", words if is_same else format_sentence(sentence)
    entry.parts = sentence.conditions
    if entry.formula != entry.source:
        entry.text = entry.source
    return is_same


def _plainly(sentence: Sentence) -> str:
    """Return the sentence in one spelling, so that two can be compared."""
    slots = {
        slot: content if isinstance(content, int) else rewrite(content, common_meaning)
        for slot, content in sentence.slots.items()
    }
    return format_sentence(replace(sentence, slots=slots))


class FileTiming:
    """The step that one file's sentences need, and their durations in terms of it.

    `time_unit` is what a bare one is beside units, and `own_units` has the tool's symbols. The step is the
    one that is `wanted`, if that fits.
    """

    def __init__(
        self,
        sentences: Iterable[str],
        constants: Mapping[str, Number],
        time_unit: Duration,
        own_units: Mapping[str, str],
        wanted: Duration | None = None,
    ) -> None:
        self._constants, self._time_unit, self._own_units = constants, time_unit, own_units
        durations = {
            found: duration
            for sentence in sentences
            for found in _DURATION.finditer(sentence)
            if (duration := self._read(found))
        }
        bare = [found for found in durations if _BARE_UNIT.fullmatch(found["unit"])]
        has_units = len(bare) < len(durations)
        step = greatest_step([*durations.values(), *([] if has_units else [time_unit])]) or time_unit
        self.is_halved = _is_too_long(step, durations)
        if self.is_halved:
            step = greatest_step([Duration(step.seconds / 2, "s")]) or step
        if has_units and wanted and divides(wanted, step):
            step, self.is_halved = wanted, False
        #: None if no duration has a unit.
        self.step = step if has_units else None
        self.mixes_units = has_units and bool(bare)
        self.steps_per_time_unit = time_unit.seconds / step.seconds

    def respelt(self, sentence: str) -> str:
        """Return the sentence with each duration in words that mean the same here."""

        def respell(found: re.Match[str]) -> str:
            duration = self._read(found)
            if duration is None or (unit_of(found["unit"]) and read_number(_amount(found)) is not None):
                return found[0]
            if self.step:
                return f"{found['limit']} {duration}"
            if self.steps_per_time_unit == 1:
                return found[0]
            steps = duration.seconds / self._time_unit.seconds * self.steps_per_time_unit
            return f"{found['limit']} {steps} step{'s' * (steps != 1)}"

        return _DURATION.sub(respell, sentence)

    def steps(self, text: str) -> int | None:
        """Return the steps of a duration or a constant, or None for other text.

        The result is printed as the text was, so a constant keeps its name.
        """
        if duration := read_duration(text):
            return count_steps(duration, self.step)
        value = self._constants.get(text)
        # A constant counts time units. Where those are not steps, `respelt` has put its value in its place.
        if not isinstance(value, int) or self.steps_per_time_unit != 1:
            return None
        if not text.isidentifier():
            return value
        steps = TimedSteps(value)
        steps.written = text
        return steps

    def _read(self, found: re.Match[str]) -> Duration | None:
        """Return the duration in a match of `_DURATION`; None if its amount or its unit is not one."""
        written, word = _amount(found), found["unit"]
        amount = self._constants.get(written, read_number(written))
        if amount is None or amount < 0:
            return None
        if _BARE_UNIT.fullmatch(word):
            return Duration(simplest(amount * self._time_unit.amount), self._time_unit.unit)
        unit = self._own_units.get(word) or unit_of(word)
        return Duration(amount, unit) if unit else None


def _amount(found: re.Match[str]) -> str:
    return found["quoted"] or found["number"] or found["name"]


def _is_too_long(step: Duration, durations: Mapping[re.Match[str], Duration]) -> bool:
    """Return whether a sentence speaks of something shorter than a duration, with no step to spare for it."""
    limits, holds = set(), {Fraction(0)}
    for found, duration in durations.items():
        before, after = found.string[: found.end("limit")].lower(), found.string[found.end() :]
        if before.endswith("less than"):
            limits.add(duration.seconds)
        elif before.endswith(" it holds for at least"):
            # Every signal lasts for a step, so this would ask nothing.
            if duration.seconds == step.seconds:
                return True
        elif before.endswith("for at least") and not after.strip(" ."):
            holds.add(duration.seconds)
    # A response that counts from the end of a step takes one more.
    return any(limit - step.seconds in holds for limit in limits)
