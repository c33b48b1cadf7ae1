"""The `.req` files of Ultimate ReqAnalyzer and Hanfor: declarations, constants and sentences."""

from __future__ import annotations

import re
from dataclasses import dataclass, field, replace
from pathlib import Path

from pytest_reqsanity.logic.syntax.durations import Duration
from pytest_reqsanity.logic.syntax.expr import Expr
from pytest_reqsanity.logic.syntax.lexer import read_number
from pytest_reqsanity.logic.variables import Kind
from pytest_reqsanity.specification.languages.patterns.sentence import Sentence
from pytest_reqsanity.specification.sources.draft import (
    DraftComponent,
    DraftEntry,
    DraftVariable,
    UntranslatableError,
)
from pytest_reqsanity.specification.sources.expressions import (
    Dialect,
    common_meaning,
    levels,
    with_rounding,
)
from pytest_reqsanity.specification.sources.statements import (
    SCOPE_WORD,
    FileTiming,
    read_tool_sentence,
    set_sentence,
    set_step,
    split_statements,
)
from pytest_reqsanity.specification.sources.undeclared import declare_missing, tell_guesses
from pytest_reqsanity.specification.typing.inference import Clue, Unification

from .ultimate_meaning import FORMER_PATTERNS, as_ultimate_reads

_DECLARATION = r"(input|output|internal|const) (\S+) is (- ?\S+?|\S+?) ?\.?"
_ID = r'([^\s:"]+) ?:'
_COMMENT = r"//.*|/\*(?s:.*?)(?:\*/|\Z)"
#: Hanfor's enumerations are numbers, with a constant for each value.
_KINDS: dict[str, Kind] = {
    "bool": "bool",
    "int": "int",
    "real": "real",
    "enum_int": "int",
    "enum_real": "real",
}
_CLUES: tuple[Clue, ...] = ("bool", "int", "real", "number")
_DIALECT = Dialect(
    levels("<==>:<->", "==>:->", "||:or", "&&:and", "== != < <= > >=", "+ -", "* / %:mod"),
    {"!": ("not", 9), "-": ("neg", 9)},
)
_WITHOUT_COUNTERPART = {
    r"\bthere is at least one execution sequence\b": (
        "it asks that some continuation exists, and a formula here speaks of one behaviour at a time"
    ),
    r"\bif in location\b|\bis an initial location\b": (
        "it is part of an automaton, whose sentences have no meaning one by one"
    ),
    r"\btestcase for\b": "it is a test case for another sentence, and no requirement",
}


@dataclass
class _Types:
    """The declared types, and the variables that Hanfor exports as `unknown`."""

    #: Of variables and constants. To Ultimate, `5.0` is a real.
    known: dict[str, Kind] = field(default_factory=dict)
    unknown: list[str] = field(default_factory=list)


def read_ultimate(text: str, path: Path, step: Duration | None) -> list[DraftComponent]:
    """Return the one draft of an Ultimate file. It takes `step` if its durations fit that."""
    draft, types = DraftComponent(path.stem), _Types()
    opening = rf"{SCOPE_WORD}|[^\s:\"]+ ?:|(?:input|output|internal|const) "
    for statement in split_statements(text, _COMMENT, opening, _DECLARATION):
        if declaration := re.fullmatch(_DECLARATION, statement.text, re.IGNORECASE):
            _declare(draft, types, declaration[1].lower(), declaration[2], declaration[3].lower())
            continue
        label = re.match(_ID, statement.text)
        source = statement.text[label.end() :].strip() if label else statement.text
        draft.entries.append(
            DraftEntry(label[1] if label else "", source, comments=statement.comments, line=statement.line)
        )
    timing = _choose_step(draft, step)
    sentences = {}
    for entry in draft.entries:
        try:
            sentences[entry] = _read(entry.source, timing)
        except UntranslatableError as error:
            entry.give_up(str(error))
    _infer_unknown(draft, types, [part for each in sentences.values() for part in each.conditions])
    integers = {name for name, kind in types.known.items() if kind == "int"}
    for entry, sentence in sentences.items():
        try:
            _translate(entry, sentence, draft, timing, integers)
        except UntranslatableError as error:
            entry.give_up(str(error))
    tell_guesses(draft, declare_missing(draft))
    return [draft]


def _declare(draft: DraftComponent, types: _Types, category: str, name: str, content: str) -> None:
    """Add the statement `category name IS content` to the draft: a variable, a definition or a lost name."""
    if name in draft.variables or name in draft.definitions:
        draft.note(f"`{name}` is declared more than once. The first declaration stands.")
        return
    number = read_number(content.replace(" ", ""))
    if category != "const" and content in _KINDS:
        draft.variables[name] = DraftVariable(_KINDS[content], is_input=category == "input")
        types.known[name] = _KINDS[content]
    elif category != "const" and content == "unknown":
        draft.variables[name] = DraftVariable("real", is_input=category == "input")
        types.unknown.append(name)
    elif category == "const" and content in ("true", "false"):
        draft.definitions[name] = Expr(content)
        types.known[name] = "bool"
    elif category == "const" and number is not None:
        draft.definitions[name] = Expr("number", value=number)
        types.known[name] = "int" if re.fullmatch(r"[- ]*\d+", content) else "real"
    else:
        draft.lost[name] = f"`{content}` is not a known {'value' if category == 'const' else 'type'}"


def _choose_step(draft: DraftComponent, wanted: Duration | None) -> FileTiming:
    """Set the draft's step, with notes on what that means, and return the file's timing."""
    constants = {name: body.value for name, body in draft.definitions.items() if body.op == "number"}
    own_units = {"\u00b5sec": "us", "\u03bcsec": "us"}
    timing = FileTiming(
        [entry.source for entry in draft.entries], constants, Duration(1, "us"), own_units, wanted
    )
    count = timing.steps_per_time_unit
    scale = f"One time unit is now {'one step' if count == 1 else f'{count} steps'}"
    draft.note(
        "Ultimate's time is continuous, and ours is in steps. "
        f"{f'One step lasts {timing.step}' if timing.step else scale}, and signals change only from one step "
        "to the next, so a verdict that depends on shorter times can differ."
    )
    if timing.mixes_units:
        draft.note(
            "As in Ultimate, a time unit is a microsecond where a duration is in seconds or parts of one."
        )
    set_step(draft, timing)
    return timing


def _read(source: str, timing: FileTiming) -> Sentence:
    """Return the sentence as it is worded, or raise UntranslatableError."""
    for words, reason in _WITHOUT_COUNTERPART.items():
        if re.search(words, source, re.IGNORECASE):
            raise UntranslatableError(reason)
    return read_tool_sentence(timing.respelt(source), _DIALECT, timing.steps, _meaning, FORMER_PATTERNS)


def _meaning(node: Expr) -> Expr:
    """Return our form of one node of a condition, as a rule for `rewrite`."""
    if (node.op, node.value) != ("call", "prev"):
        return common_meaning(node)
    if len(node.args) != 1:
        raise UntranslatableError("`prev` takes one argument in Ultimate")
    # There, too, a variable stands in for its own past at the start.
    return Expr("prev", node.args)


def _infer_unknown(draft: DraftComponent, types: _Types, conditions: list[Expr]) -> None:
    """Give each `unknown` variable the type that its uses show. If they show none, or clash, it is lost.

    Boogie never mixes ints and reals, so one literal or typed name settles the type of all that it is
    compared or combined with.
    """
    if not types.unknown:
        return
    unification = Unification(conditions, {}, types.known, is_strict=True)
    names_with = {clue: unification.names_with(clue) for clue in _CLUES}
    inferred = []
    for name in types.unknown:
        clues = {clue for clue, names in names_with.items() if name in names}
        if not clues:
            draft.lost[name] = "the type is `unknown`, and no use tells what it is"
        elif "bool" in clues and len(clues) > 1:
            draft.lost[name] = "the type is `unknown`, and it is used as a condition and as a number"
        else:
            kind: Kind = "bool" if "bool" in clues else "int" if clues - {"number"} == {"int"} else "real"
            types.known[name] = draft.variables[name].kind = kind
            inferred.append(f"{name} is {kind}")
    if inferred:
        draft.note(
            f"Types that are `unknown` are inferred from use: {', '.join(inferred)}. Check `variables`."
        )


def _translate(
    entry: DraftEntry, sentence: Sentence, draft: DraftComponent, timing: FileTiming, integers: set[str]
) -> None:
    """Give the entry a sentence that has Ultimate's meaning, with a note if it had to be rewritten."""
    slots = {
        slot: each if isinstance(each, int) else with_rounding(each, integers)
        for slot, each in sentence.slots.items()
    }
    sentence = replace(sentence, slots=slots)
    meaning = as_ultimate_reads(sentence)
    set_sentence(entry, meaning, draft.variables, timing)
    if meaning is not sentence:
        name = entry.id or "A sentence with no id"
        is_former = sentence.pattern in FORMER_PATTERNS
        problem = "has no wording here" if is_former else "would mean something else here"
        draft.note(f"{name} {problem}, so it is rewritten to keep Ultimate's meaning.")
