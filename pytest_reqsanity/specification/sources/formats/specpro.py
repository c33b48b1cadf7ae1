"""SpecPro's `.req` files: sentences with bare conditions, and optional ids and roles."""

from __future__ import annotations

import re
from dataclasses import replace
from pathlib import Path

from pytest_reqsanity.logic.syntax.durations import Duration
from pytest_reqsanity.logic.syntax.expr import Expr, names_in
from pytest_reqsanity.logic.syntax.parser import parse
from pytest_reqsanity.specification.languages.patterns.sentence import Sentence
from pytest_reqsanity.specification.sources.draft import (
    DraftComponent,
    DraftEntry,
    DraftVariable,
    UntranslatableError,
)
from pytest_reqsanity.specification.sources.expressions import Dialect, levels, rewrite
from pytest_reqsanity.specification.sources.statements import (
    SCOPE_WORD,
    FileTiming,
    as_rule,
    read_tool_sentence,
    set_sentence,
    set_step,
    split_statements,
)
from pytest_reqsanity.specification.sources.undeclared import declare_missing

_DECLARATION = r"(\w+) is an (input|output) variable ?\.?"
_ID = r"\[ ?(?:(?:req)?id ?= ?)?([^\]]+?) ?\]"
#: `and`, `or` and `xor` share one level, and `not` takes in all that follows it.
_DIALECT = Dialect(
    levels("", "and or xor AND:and OR:or XOR:xor", "=:== == != < <= > >="),
    {"not": ("not", 2), "NOT": ("not", 2), "-": ("neg", 5)},
)


#: By pattern, SpecPro's formulas in the scope "After Q", each as a rule whose triggers are Q and then P.
#: The letters are the sentence's.
_AFTER_Q = {
    "precedence": "F q -> (F(q & F p) -> F(q & (!p W s)))",
    "precedence chain 1-2": "q -> (F(p & X F s) -> (!p U t))",
    "precedence chain 2-1": "q -> (F p -> (!p U (s & !p & X(!p U t))))",
}


def _rules(condition: str, closed: str, unclosed: str) -> dict[str, tuple[str, str]]:
    """Return the condition and the response of a chain in each scope that R can end.

    `closed` is the response in a scope that ends, and `unclosed` in one that does not.
    """
    either = f"({condition} -> ({closed})) U (r | G({condition} -> {unclosed}))"
    return {
        "before": (condition, closed),
        "between": (condition, closed),
        "after-until": (condition, closed if closed == unclosed else either),
    }


_SECOND_STIMULUS = "X(!r U (t & F p))"
#: By pattern and scope, the condition and the response where SpecPro's differ from ours.
_OWN_RULES = {
    "response chain 1-2": {
        "after": ("p", "s & X F t"),
        **_rules("p", "!r U (s & !r & X(!r U t))", "s & X F t"),
    },
    "response chain 2-1": {
        "globally": ("s & X F t", "X F(t & F p)"),
        "after": ("s & X F t", "X(!t U (t & F p))"),
        **_rules("s & X(!r U t)", _SECOND_STIMULUS, _SECOND_STIMULUS),
    },
    "constrained chain": {
        "after": ("p", "s & !z & X(!z U t)"),
        **_rules("p", "!r U (s & !r & !z & X((!r & !z) U t))", "s & !z & X(!z U t)"),
    },
}


def read_specpro(text: str, path: Path, step: Duration | None) -> list[DraftComponent]:
    """Return the one draft of a SpecPro file. It takes `step` if its durations fit that."""
    draft = DraftComponent(path.stem)
    roles: dict[str, str] = {}
    opening = rf"{SCOPE_WORD}|\[|\w+ is an "
    for statement in split_statements(text, r"#.*", opening, _DECLARATION):
        if declaration := re.fullmatch(_DECLARATION, statement.text, re.IGNORECASE):
            roles[declaration[1]] = declaration[2].lower()
            continue
        label = re.match(_ID, statement.text, re.IGNORECASE)
        source = statement.text[label.end() :].strip() if label else statement.text
        name = label[1] if label else f"R{len(draft.entries) + 1}"
        draft.entries.append(DraftEntry(name, source, comments=statement.comments, line=statement.line))
    timing = _choose_step(draft, step)
    for entry in draft.entries:
        try:
            _translate(entry, draft, timing)
        except UntranslatableError as error:
            entry.give_up(str(error))
    # This is no guess: SpecPro, too, takes whatever is compared to be a real number.
    declare_missing(draft)
    for name, role in roles.items():
        if name not in draft.variables:
            draft.note(f"No translated requirement uses `{name}`, so it is taken to be bool.")
        draft.variables.setdefault(name, DraftVariable("bool")).is_input = role == "input"
    return [draft]


def _choose_step(draft: DraftComponent, wanted: Duration | None) -> FileTiming:
    """Set the draft's step, with notes on what that means, and return the file's timing."""
    timing = FileTiming([entry.source for entry in draft.entries], {}, Duration(1, "s"), {"m": "min"}, wanted)
    if timing.step:
        draft.note(f"One step lasts {timing.step}, and signals change only from one step to the next.")
    elif timing.steps_per_time_unit != 1:
        draft.note(f"One time unit is now {timing.steps_per_time_unit} steps.")
    if timing.mixes_units:
        draft.note("Beside durations with units, a time unit is taken to be one second.")
    set_step(draft, timing)
    return timing


def _translate(entry: DraftEntry, draft: DraftComponent, timing: FileTiming) -> None:
    """Give the entry a sentence or a formula that has SpecPro's meaning, or raise UntranslatableError."""
    sentence = read_tool_sentence(timing.respelt(entry.source), _DIALECT, timing.steps)
    name, slots = sentence.pattern.name, sentence.slots
    if sentence.scope == "after" and name in _AFTER_Q:
        entry.set_formula(_filled(_AFTER_Q[name], sentence))
    else:
        if rule := _OWN_RULES.get(name, {}).get(sentence.scope):
            sentence = as_rule(sentence, *(_filled(part, sentence) for part in rule))
        elif name == "precedence chain 2-1":
            # SpecPro wants S first, whatever "was preceded by" says.
            sentence = replace(sentence, slots={**slots, "S": slots["T"], "T": slots["S"]})
        if set_sentence(entry, sentence, names_in(*sentence.conditions), timing):
            return
    draft.note(f"{entry.id} would mean something else here, so it is rewritten to keep SpecPro's meaning.")


def _filled(template: str, sentence: Sentence) -> Expr:
    """Return the formula `template`, with the sentence's conditions for its letters."""
    conditions = dict(zip(sentence.slots, sentence.conditions, strict=True))
    return rewrite(
        parse(template), lambda node: conditions[node.value.upper()] if node.op == "name" else node
    )
