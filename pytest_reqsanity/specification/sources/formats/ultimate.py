"""The `.req` files of Ultimate ReqAnalyzer and Hanfor: declarations, constants and sentences."""

from __future__ import annotations

import re
from pathlib import Path

from pytest_reqsanity.logic.lexer import read_number
from pytest_reqsanity.logic.syntax import Expr
from pytest_reqsanity.logic.variables import Kind
from pytest_reqsanity.specification.sources.draft import Draft, DraftEntry, Signal, UntranslatableError
from pytest_reqsanity.specification.sources.expressions import Grammar, levels, refuse_integer_division
from pytest_reqsanity.specification.sources.statements import (
    SCOPE_WORD,
    in_steps,
    read_sentence,
    set_sentence,
    split_statements,
)
from pytest_reqsanity.specification.sources.undeclared import declare_and_say

from .ultimate_meaning import as_ultimate_reads

_DECLARATION = r"(input|output|internal|const) (\S+) is (- ?\S+?|\S+?) ?\.?"
_ID = r'([^\s:"]+) ?:'
_COMMENT = r"//.*|/\*(?s:.*?)(?:\*/|\Z)"
_KINDS: dict[str, Kind] = {"bool": "bool", "int": "int", "real": "real"}
#: Ultimate's time unit is the microsecond.
_UNITS = dict.fromkeys(["usec", "us", "µsec", "µs"], 1) | {"msec": 1000, "ms": 1000, "sec": 1_000_000}
_GRAMMAR = Grammar(
    levels("<==>:<->", "==>:->", "||:or", "&&:and", "== != < <= > >=", "+ -", "* / %:mod"),
    {"!": ("not", 9), "-": ("neg", 9)},
)


def read_ultimate(text: str, path: Path) -> list[Draft]:
    draft = Draft(path.stem)
    draft.note(
        "Ultimate's time is continuous, and ours is in steps. One time unit is now one step, and signals "
        "change only from one step to the next, so a verdict that depends on shorter times can differ."
    )
    integers: set[str] = set()
    opening = rf"{SCOPE_WORD}|[^\s:\"]+ ?:|(?:input|output|internal|const) "
    for statement in split_statements(text, _COMMENT, opening, _DECLARATION):
        if declaration := re.fullmatch(_DECLARATION, statement.text, re.IGNORECASE):
            _declare(draft, integers, declaration[1].lower(), declaration[2], declaration[3].lower())
            continue
        label = re.match(_ID, statement.text)
        source = statement.text[label.end() :].strip() if label else statement.text
        draft.entries.append(DraftEntry(label[1] if label else "", source, comments=statement.comments))
    for entry in draft.entries:
        try:
            _translate(entry, draft, integers)
        except UntranslatableError as error:
            entry.give_up(str(error))
    declare_and_say(draft)
    return [draft]


def _declare(draft: Draft, integers: set[str], category: str, name: str, content: str) -> None:
    if name in draft.variables or name in draft.definitions:
        draft.note(f"`{name}` is declared more than once. The first declaration stands.")
        return
    number = read_number(content.replace(" ", ""))
    if content == "int" or re.fullmatch(r"[- ]*\d+", content):
        integers.add(name)
    if category != "const" and content in _KINDS:
        draft.variables[name] = Signal(_KINDS[content], is_input=category == "input")
    elif category == "const" and content in ("true", "false"):
        draft.definitions[name] = Expr(content)
    elif category == "const" and number is not None:
        draft.definitions[name] = Expr("number", value=number)
    else:
        draft.lost[name] = f"`{content}` is not a known {'value' if category == 'const' else 'type'}"


def _translate(entry: DraftEntry, draft: Draft, integers: set[str]) -> None:
    def constant(name: str) -> int | None:
        value = draft.definitions[name].value if name in draft.definitions else None
        return value if isinstance(value, int) else None

    timed = in_steps(entry.source, _UNITS)
    if timed != entry.source:
        draft.note(
            "As in Ultimate, a time unit is a microsecond where a duration is in seconds or parts of one."
        )
    sentence = read_sentence(timed, _GRAMMAR, constant)
    for condition in sentence.conditions:
        refuse_integer_division(condition, integers)
    meaning = as_ultimate_reads(sentence)
    if isinstance(meaning, Expr):
        entry.set_formula(meaning)
    else:
        set_sentence(entry, meaning, draft.variables, constant)
    if meaning is not sentence:
        draft.note(
            f"{entry.id or 'A sentence with no id'} would mean something else here, "
            "so it is rewritten to keep Ultimate's meaning."
        )
