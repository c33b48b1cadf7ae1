"""Where Ultimate's meaning of a sentence is not ours.

Ultimate defines a pattern by the countertraces that it forbids: sequences of phases in continuous
time. A phase can be shorter than a step, so the next one starts in the same step or the one after.
"""

from __future__ import annotations

from pytest_reqsanity.logic.parser import parse
from pytest_reqsanity.logic.printer import format_expr
from pytest_reqsanity.logic.syntax import Expr
from pytest_reqsanity.specification.languages.patterns.catalogue import PATTERN_NAMED
from pytest_reqsanity.specification.languages.patterns.segment import Segment, no, op
from pytest_reqsanity.specification.languages.patterns.sentence import Sentence
from pytest_reqsanity.specification.sources.expressions import rewrite
from pytest_reqsanity.specification.sources.tidying import tidy

#: Forbidden from the start of a scope.
_FROM_START = {
    "initialisation": ["!p"],
    "precedence": ["!s; p"],
    "precedence chain 1-2": ["!t; p; true; s"],
    "precedence chain 2-1": ["!t; p", "!s; p", "!t; s & !t; !t; !s & t; !s; p"],
}
_CHAIN = ["true; p; !s", "true; p; true; s; !t"]
#: Forbidden from the start of a scope to its end. Ultimate has these only in scopes that must end.
_TO_END = {
    "response chain 1-2": _CHAIN,
    "constrained chain": [*_CHAIN, "true; p; true; s; !t; !t & z; true; t; true"],
}


def as_ultimate_reads(sentence: Sentence) -> Sentence | Expr:
    """The same sentence, another one or a formula: whichever has Ultimate's meaning."""
    name, slots = sentence.pattern.name, sentence.slots
    named = {slot: content for slot, content in slots.items() if isinstance(content, Expr)}
    must_end = sentence.scope in ("before", "between")
    if (name, sentence.scope) == ("initialisation", "globally"):
        return sentence
    if name in _FROM_START or (name in _TO_END and must_end):
        return _without_countertraces(sentence.scope, name, named)
    if name == "existence" and must_end:
        # Ultimate reads it as a response to every moment.
        limits = {slot: named[slot] for slot in "QR" if slot in named}
        return Sentence(
            sentence.scope, PATTERN_NAMED["response"], {**limits, "P": Expr("true"), "S": named["P"]}
        )
    if name == "existence" or name.startswith(("response", "constrained")):
        return sentence
    if sentence.scope == "before":
        # The scope counts even if R never comes.
        return Sentence("after-until", sentence.pattern, {"Q": op("Z", Expr("false")), **slots})
    if sentence.scope == "after-until" and not _exclude_each_other(named["Q"], named["R"]):
        # If R holds with Q and is gone at the next step, the scope opens there.
        return Sentence(sentence.scope, sentence.pattern, {**slots, "Q": _just(named["Q"])})
    return sentence


def _just(condition: Expr) -> Expr:
    return Expr("O", (condition,), bounds=(0, 1))


def _exclude_each_other(one: Expr, other: Expr) -> bool:
    """Whether it is plain from their text that they never hold together."""
    left, right = (side.args if side.op == "and" else (side,) for side in (one, other))
    return not {format_expr(tidy(no(part))) for part in left}.isdisjoint(map(format_expr, right))


def _without_countertraces(scope: str, name: str, named: dict[str, Expr]) -> Expr:
    during = Segment(named.get("R"))
    demands = []
    for countertrace in _FROM_START.get(name) or _TO_END[name]:
        phases = [
            during.inside(
                rewrite(parse(phase), lambda node: named[node.value.upper()] if node.value else node)
            )
            for phase in countertrace.split(";")
        ]
        rest = named["R"] if name in _TO_END else phases.pop()
        for phase in reversed(phases):
            rest = op("U", phase, op("and", phase, Expr("F", (rest,), bounds=(0, 1))))
        demands.append(no(rest))
    demand = op("and", *demands)
    if scope in ("globally", "before"):
        return tidy(demand)
    if scope != "between":
        return tidy(op("G", op("->", _just(named["Q"]), demand)))
    opening = during.inside(named["Q"])
    # Only plain precedence asks for its first phase at the very moment of Q.
    opening = opening if name == "precedence" else _just(opening)
    return tidy(op("G", op("->", op("and", opening, op("F", named["R"])), demand)))
