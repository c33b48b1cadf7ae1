"""SpecPro's `.req` files: sentences with bare conditions, and optional ids and roles."""

from __future__ import annotations

import re
from dataclasses import replace
from pathlib import Path

from pytest_reqsanity.logic.parser import parse
from pytest_reqsanity.logic.syntax import Expr, names_in
from pytest_reqsanity.specification.languages.patterns.sentence import Sentence
from pytest_reqsanity.specification.sources.draft import Draft, DraftEntry, Signal, UntranslatableError
from pytest_reqsanity.specification.sources.expressions import Grammar, levels, rewrite
from pytest_reqsanity.specification.sources.statements import (
    SCOPE_WORD,
    in_steps,
    read_sentence,
    set_sentence,
    split_statements,
)
from pytest_reqsanity.specification.sources.undeclared import declare_missing

_DECLARATION = r"(\w+) is an (input|output) variable ?\.?"
_ID = r"\[ ?(?:(?:req)?id ?= ?)?([^\]]+?) ?\]"
_SECONDS = {"s": 1, "m": 60, "h": 3600}
#: `and`, `or` and `xor` share one level, and `not` takes in all that follows it.
_GRAMMAR = Grammar(
    levels("", "and or xor AND:and OR:or XOR:xor", "=:== == != < <= > >="),
    {"not": ("not", 2), "NOT": ("not", 2), "-": ("neg", 5)},
)


def _until_closed(rule: str, unclosed: str) -> dict[str, str]:
    return {
        "before": f"F r -> (({rule}) U r)",
        "between": f"G(q & F r -> (({rule}) U r))",
        "after-until": f"G(q -> (({rule}) U (r | G({unclosed}))))",
    }


_TWO_STIMULI = "s & X(!r U t) -> X(!r U (t & F p))"
#: By pattern and scope, SpecPro's formulas where they differ from ours. The letters are the sentence's.
_OWN_FORMULAS = {
    "precedence": {"after": "G !q | F(q & (!p W s))"},
    "precedence chain 1-2": {"after": "G !q | (!q U (q & F(p & X F s) -> (!p U t)))"},
    "precedence chain 2-1": {"after": "G !q | (!q U (q & F p -> (!p U (s & !p & X(!p U t)))))"},
    "response chain 1-2": {
        "after": "G(q -> G(p -> s & X F t))",
        **_until_closed("p -> (!r U (s & !r & X(!r U t)))", "p -> s & X F t"),
    },
    "response chain 2-1": {
        "globally": "G(s & X F t -> X F(t & F p))",
        "after": "G(q -> G(s & X F t -> X(!t U (t & F p))))",
        **_until_closed(_TWO_STIMULI, _TWO_STIMULI),
    },
    "constrained chain": {
        "after": "G(q -> G(p -> s & !z & X(!z U t)))",
        **_until_closed("p -> (!r U (s & !r & !z & X((!r & !z) U t)))", "p -> s & !z & X(!z U t)"),
    },
}


def read_specpro(text: str, path: Path) -> list[Draft]:
    draft = Draft(path.stem)
    roles: dict[str, str] = {}
    opening = rf"{SCOPE_WORD}|\[|\w+ is an "
    for statement in split_statements(text, r"#.*", opening, _DECLARATION):
        if declaration := re.fullmatch(_DECLARATION, statement.text, re.IGNORECASE):
            roles[declaration[1]] = declaration[2].lower()
            continue
        label = re.match(_ID, statement.text, re.IGNORECASE)
        source = statement.text[label.end() :].strip() if label else statement.text
        entry = DraftEntry(label[1] if label else f"R{len(draft.entries) + 1}", source)
        entry.comments = statement.comments
        draft.entries.append(entry)
        try:
            _translate(entry, draft)
        except UntranslatableError as error:
            entry.give_up(str(error))
    # This is no guess: SpecPro, too, takes whatever is compared to be a real number.
    declare_missing(draft)
    for name, role in roles.items():
        if name not in draft.variables:
            draft.note(f"No translated requirement uses `{name}`, so it is taken to be bool.")
        draft.variables.setdefault(name, Signal("bool")).is_input = role == "input"
    return [draft]


def _translate(entry: DraftEntry, draft: Draft) -> None:
    timed = in_steps(entry.source, _SECONDS)
    if timed != entry.source:
        draft.note("Durations are in steps here. One step is taken to be one second.")
    sentence = read_sentence(timed, _GRAMMAR, lambda name: None)
    if template := _OWN_FORMULAS.get(sentence.pattern.name, {}).get(sentence.scope):
        entry.set_formula(_filled(template, sentence))
    else:
        if sentence.pattern.name == "precedence chain 2-1":
            # SpecPro wants S first, whatever "was preceded by" says.
            slots = sentence.slots
            sentence = replace(sentence, slots={**slots, "S": slots["T"], "T": slots["S"]})
        is_kept = set_sentence(entry, sentence, names_in(*sentence.conditions), lambda name: None)
        if is_kept or timed != entry.source:
            return
    draft.note(f"{entry.id} would mean something else here, so it is rewritten to keep SpecPro's meaning.")


def _filled(template: str, sentence: Sentence) -> Expr:
    conditions = dict(zip(sentence.slots, sentence.conditions, strict=True))
    return rewrite(
        parse(template), lambda node: conditions[node.value.upper()] if node.op == "name" else node
    )
