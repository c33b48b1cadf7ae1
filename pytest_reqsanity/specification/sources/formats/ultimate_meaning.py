"""Where Ultimate's meaning of a sentence is not ours.

Ultimate defines a pattern by the countertraces that it forbids: sequences of phases in continuous
time. A phase can be shorter than a step, so the next one starts in the same step or the one after.

Whatever is rewritten stays a sentence, so that it keeps a scope and a condition for vacuity to ask about.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import replace

from pytest_reqsanity.logic.syntax.expr import Expr
from pytest_reqsanity.logic.syntax.printer import format_expr
from pytest_reqsanity.specification.languages.patterns.catalogue import PATTERN_NAMED, Pattern
from pytest_reqsanity.specification.languages.patterns.segment import Segment, ahead, no, op, window
from pytest_reqsanity.specification.languages.patterns.sentence import Sentence
from pytest_reqsanity.specification.sources.expressions import tidy
from pytest_reqsanity.specification.sources.statements import as_rule, with_pattern

#: What sets a sentence off, and what must hold at that step.
_Implication = tuple[Expr, Expr]


def _toggle(during: Segment, p: Expr, s: Expr, t: Expr, steps: int = 0) -> _Implication:
    """Return the rule that once S is released, after it held with P, T holds until S comes back.

    With `steps`, S must stay away for that long, and T is due only then.
    """
    released = op("X", window("G", 0, steps, during.inside(no(s))))
    return op("and", p, s, released), op("X", ahead(steps, during.unless(t, s)))


def _edge_invariance(during: Segment, p: Expr, s: Expr, steps: int) -> _Implication:
    """Return the rule that once P rises, S holds for `steps` from each step at which P still does.

    Ultimate counts from every moment of P, not only from its first.
    """
    return during.rising(p), op("X", during.unless(during.throughout(steps, s), no(p)))


def _lasting_edge_response(during: Segment, p: Expr, s: Expr, delay: int, length: int) -> _Implication:
    """Return the rule that once P rises, S comes within `delay`, and lasts for `length` whenever it does."""
    each_lasts = during.throughout(delay, op("->", s, during.throughout(length, s)))
    return during.rising(p), op("X", op("and", during.within(delay, s), during.unless(each_lasts, no(p))))


def _long_pulse(during: Segment, p: Expr, steps: int, s: Expr) -> _Implication:
    """Return the rule that S holds when a pulse of P that lasted at least `steps` ends.

    In one scope, Ultimate has "at least" where the words say "at most".
    """
    pulse = op("and", no(p), op("X", window("G", 0, steps - 1, during.inside(p))))
    return pulse, op("X", during.unless(p, op("and", no(p), s)))


def _sustained_sequel(during: Segment, p: Expr, s: Expr, steps: int, t: Expr) -> _Implication:
    """Return the rule that T holds once S has lasted for `steps` after P, and for as long as S goes on."""
    sequel = op("and", p, op("X", window("G", 0, steps - 1, s)))
    afterwards = op("X", ahead(steps, during.unless(t, op("and", t, no(s)))))
    return sequel, op("and", op("->", s, ahead(steps, t)), afterwards)


#: By pattern; or by pattern and scope, where the other scopes have our meaning.
_RULES: dict[str | tuple[str, str], Callable[..., _Implication]] = {
    "toggle": _toggle,
    "delayed toggle": _toggle,
    "edge invariance": _edge_invariance,
    "lasting edge response": _lasting_edge_response,
    ("pulse response", "before"): _long_pulse,
    ("sustained sequel", "globally"): _sustained_sequel,
}

_ALWAYS = "it is always the case that"
#: Wordings that Ultimate has dropped, and that Hanfor or older files still have.
FORMER_PATTERNS = (
    replace(PATTERN_NAMED["strict maximum duration"], wording=f"{_ALWAYS} P holds for less than N steps"),
    *(
        Pattern(
            name,
            f"{_ALWAYS} if P holds, then S {verb} T{delay}",
            lambda during, *slots: during.whenever(*_toggle(during, *slots)),
        )
        for name, delay in (("toggle", ""), ("delayed toggle", " at most N steps later"))
        for verb in ("toggles", "enables")
    ),
)


def as_ultimate_reads(sentence: Sentence) -> Sentence:
    """Return a sentence that has Ultimate's meaning: the same object, if this one does."""
    name, scope, slots = sentence.pattern.name, sentence.scope, sentence.slots
    named = {slot: content for slot, content in slots.items() if isinstance(content, Expr)}
    must_end = scope in ("before", "between")
    if name == "initialisation":
        return _initialisation(sentence, named)
    if name == "existence" and must_end:
        # Ultimate reads it as a response to every moment.
        return with_pattern(sentence, "response", P=Expr("true"), S=named["P"])
    if name in ("response chain 1-2", "constrained chain") and must_end:
        return as_rule(sentence, named["P"], _answered(named))
    if name == "existence" or name.startswith(("response", "constrained")):
        return sentence
    if name == "precedence" and "Q" not in named:
        sentence = replace(sentence, slots={**slots, "S": op("prev", named["S"])})
    elif name.startswith("precedence"):
        event = named["P"]
        if name == "precedence chain 1-2":
            event = op("and", event, Segment(named.get("R")).eventually(named["S"]))
        sentence = as_rule(sentence, event, _preceded(name, scope, named))
    elif rule := _RULES.get(name) or _RULES.get((name, scope)):
        contents = [content for slot, content in slots.items() if slot not in "QR"]
        sentence = as_rule(sentence, *map(tidy, rule(Segment(named.get("R")), *contents)))
    elif (name, scope) == ("sustained condition and response", "after"):
        # Its countertrace has no phase between Q and P.
        sentence = replace(sentence, slots={**slots, "P": _lasted_since(named["P"], _just(named["Q"]))})
    return _in_ultimates_scope(sentence, named)


def _in_ultimates_scope(sentence: Sentence, named: Mapping[str, Expr]) -> Sentence:
    """Return the sentence in a scope that covers the steps which Ultimate's does."""
    if sentence.scope == "before":
        # The scope counts even if R never comes.
        return Sentence("after-until", sentence.pattern, {"Q": op("Z", Expr("false")), **sentence.slots})
    if sentence.scope == "after-until" and not _exclude_each_other(named["Q"], named["R"]):
        # If R holds with Q and is gone at the next step, the scope opens there.
        return replace(sentence, slots={**sentence.slots, "Q": _just(named["Q"])})
    return sentence


def _initialisation(sentence: Sentence, named: Mapping[str, Expr]) -> Sentence:
    """Return a sentence of the pattern "initialisation" that has Ultimate's meaning."""
    if "Q" not in named:
        return _in_ultimates_scope(sentence, named)
    opening = _opening(sentence.scope, named)
    if sentence.scope == "after":
        return Sentence("globally", PATTERN_NAMED["invariant"], {"P": opening, "S": named["P"]})
    return replace(sentence, slots={**sentence.slots, "Q": opening})


def _opening(scope: str, named: Mapping[str, Expr]) -> Expr:
    """Return the condition that holds where the first phase after Q can start."""
    return _just(tidy(Segment(named["R"]).inside(named["Q"])) if scope == "between" else named["Q"])


def _just(condition: Expr) -> Expr:
    """Return the formula that the condition holds at this step or the one before."""
    return Expr("O", (condition,), bounds=(0, 1))


def _lasted_since(phase: Expr, start: Expr) -> Expr:
    """Return the formula that `phase` has held without a break from a step at which `start` held too."""
    return op("S", phase, op("and", phase, start))


def _exclude_each_other(one: Expr, other: Expr) -> bool:
    """Return whether it is plain from their text that two conditions never hold together."""
    left, right = (side.args if side.op == "and" else (side,) for side in (one, other))
    return not {format_expr(tidy(no(part))) for part in left}.isdisjoint(map(format_expr, right))


def _preceded(name: str, scope: str, named: Mapping[str, Expr]) -> Expr:
    """Return the formula that holds at a step of the scope if what must come before P has come."""
    # A scope that opens only once has had no R by then.
    during = Segment(named.get("R") if "Q" in named else None)

    def awaited(cause: Expr) -> Expr:
        absent = during.inside(no(cause))
        if "Q" not in named:
            return op("H", absent)
        # Only plain precedence asks for its first phase at the very moment of Q.
        is_with_q = (name, scope) == ("precedence", "between")
        return _lasted_since(absent, named["Q"] if is_with_q else _opening(scope, named))

    s, t = named["S"], named.get("T", named["S"])
    faults = [awaited(t)]
    if name == "precedence chain 2-1":
        too_early = op("S", during.inside(no(t)), op("and", s, awaited(t)))
        faults += [awaited(s), _lasted_since(during.inside(no(s)), op("and", t, _just(too_early)))]
    return tidy(no(_just(op("or", *faults))))


def _answered(named: Mapping[str, Expr]) -> Expr:
    """Return the formula that holds if S comes before the scope ends, and T after every S."""
    during, s, t = Segment(named["R"]), named["S"], named["T"]

    def comes(goal: Expr) -> Expr:
        # The last step of a scope may hold a cause and its effect.
        return op("or", during.later(goal), op("and", goal, op("X", named["R"])))

    sequel = [comes(t)]
    if "Z" in named:
        sequel.append(window("G", 0, 1, during.unless(no(named["Z"]), t)))
    return tidy(op("and", comes(s), during.whenever(s, op("and", *sequel))))
