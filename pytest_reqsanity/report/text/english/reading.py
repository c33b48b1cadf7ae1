"""A formula, or an entry, in plain English."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from pytest_reqsanity.logic.syntax.durations import Duration
from pytest_reqsanity.logic.syntax.expr import Expr, postorder
from pytest_reqsanity.logic.syntax.notation import FUTURE, LOOKING_AWAY
from pytest_reqsanity.report.text.phrases import count
from pytest_reqsanity.specification.model import Entry

from .claims import Claim, Claims
from .fretish import clause_words, reading_of_clauses
from .grammar import Grammar, Shape, Stance

if TYPE_CHECKING:
    from pytest_reqsanity.specification.languages.fretish import Fretish
    from pytest_reqsanity.specification.languages.patterns import Patterns


_OPENING = re.compile(r"(at|counting from) (every|some|the first) step,")
_TO_THE_NEXT = "from each step at which {Q} to just before the next at which {R}"
_STRETCHES = {
    "globally": "",
    "after": "from the first step at which {Q}",
    "before": "in the stretch before the first step at which {R}, if that comes",
    "between": f"in the stretch {_TO_THE_NEXT}, if that comes",
    "after-until": f"in the stretch {_TO_THE_NEXT}, or for ever if none comes",
}


def reading_of(expr: Expr, step: Duration | None = None) -> str:
    """Return an English sentence for a formula that is to hold at the first step."""
    return _sentence(_from_the_start(expr, step))


def phrase_of(expr: Expr, step: Duration | None = None) -> str:
    """Return an English clause for a formula that holds at a step of which the reader has just been told."""
    claims = Claims()
    return Grammar(claims, step).clause(claims.of(expr), Stance.NOW).text


def reading_of_entry(entry: Entry, step: Duration | None = None) -> str:
    """Return in English what a formalised entry demands, with its group and its quantifier worked in."""
    if entry.expr is None:
        raise ValueError(f"{entry.id} has no formula")
    own_words = _OWN_WORDS.get(entry.language)
    words = own_words(entry.syntax, step) if own_words else ""
    if entry.group != "forbidden":
        words = words or _from_the_start(entry.expr, step)
        comma = "," if _OPENING.match(words) else ""
        return _sentence(words if entry.is_universal else f"it must be possible that{comma} {words}")
    if not entry.is_universal:
        return f"It must be possible that this is not so: {words or _from_the_start(entry.expr, step)}."
    claims = Claims()
    claim = claims.of(entry.expr)
    if not words and claim.op == "F" and (claim.first, claim.last) == (0, None):
        body = claim.args[0]
        event = claim if body.op == "G" and body.last is None else body  # "From some step on" needs both.
        return f"It must never be that {Grammar(claims, step).clause(event, Stance.THEN).text}."
    return f"This must not be so: {words or _from_the_start(entry.expr, step)}."


def caption_of(entry: Entry, step: Duration | None) -> str:
    """Return the English that reports put beside an entry.

    An entry that has prose or a sentence gets none, unless its language has something to spell out.
    """
    if entry.expr is None:
        return ""
    if caption := _CAPTIONS.get(entry.language):
        return caption(entry.syntax, step)
    return "" if entry.text or entry.sentence else reading_of_entry(entry, step)


def _sentence(words: str) -> str:
    start = len(words) - len(words.lstrip("("))
    return f"{words[:start]}{words[start].upper()}{words[start + 1 :]}."


def _from_the_start(expr: Expr, step: Duration | None, first: str = "the first step") -> str:
    claims = Claims()
    grammar = Grammar(claims, step)
    members = claims.of(expr).members("and")
    parts = [each for each in members if _is_about_the_whole(each)]
    if anchored := [each for each in members if not _is_about_the_whole(each)]:
        parts.insert(0, claims.joined("and", anchored))
    *others, last = [_anchored(each, grammar, first) for each in parts]
    return f"{'; '.join(others)}; and {last}" if others else last


def _anchored(claim: Claim, grammar: Grammar, first: str) -> str:
    if not _is_about_the_whole(claim):
        text = grammar.clause(claim, Stance.THEN).text
        return f"{'counting from' if claim.op in FUTURE else 'at'} {first}, {text}"
    clause = grammar.clause(claim, Stance.START)
    opening = f"at {'every' if claim.op == 'G' else 'some'} step"
    if claim.op not in ("F", "G") or not clause.text.startswith(opening):
        return clause.text
    # The time phrase covers the whole sentence, so a comma does for any brackets.
    rest = clause.text.removeprefix(f"{opening} ")
    return f"{opening}, {rest[1:-1] if rest.startswith('(') else rest}"


def _is_about_the_whole(root: Claim) -> bool:
    """Return whether it speaks only of the behaviour as a whole, so that the first step need not be named."""
    stack = [root]
    while stack:
        claim = stack.pop()
        if claim.op in ("and", "or", "->", "<->", "xor"):
            stack += claim.args
        elif claim.op not in ("F", "G") or (claim.first, claim.last) != (0, None):
            return False
    return True


def _fretish_words(syntax: Fretish, step: Duration | None) -> str:
    """Return the reading of a sentence that has a scope or a call; and nothing for any other."""
    return clause_words(syntax.clauses, step) if syntax.clauses.scope or syntax.calls else ""


def _pattern_words(syntax: Patterns, step: Duration | None) -> str:
    """Return the reading of a sentence by its stretches; or nothing, if its formula reads as well."""
    sentence = syntax.sentence
    conditions = {slot: each for slot, each in sentence.slots.items() if isinstance(each, Expr)}
    claims = Claims()
    grammar = Grammar(claims, step)
    said = {slot: grammar.clause(claims.of(each), Stance.THEN).bare_if() for slot, each in conditions.items()}
    if "Q" in said and "R" in said:
        opening = Expr("and", (conditions["Q"], Expr("not", (conditions["R"],))))
        said["Q"] = grammar.clause(claims.of(opening), Stance.THEN).bare_if(Shape.LIST)
    stretch = _STRETCHES[sentence.scope].format(**said)
    if sentence.pattern.counts_occurrences:
        runs = sentence.slots["N"]
        assert isinstance(runs, int)
        words = f"{said['P']} in at most {count(runs, 'unbroken run')} of steps"
        return f"{stretch}: {words}" if stretch else words
    # A condition's own temporal operators see past the end of a stretch, and so does a pulse's response.
    inner = [node.op for slot, each in conditions.items() if slot not in "QR" for node in postorder(each)]
    if (
        "R" not in conditions
        or sentence.pattern.name == "pulse response"
        or not LOOKING_AWAY.isdisjoint(inner)
    ):
        return ""
    demand = sentence.unscoped()
    words = f"{stretch}: {_from_the_start(demand, step, 'its first step')}"
    nodes = postorder(demand)
    if any(node.op == "F" and node.bounds is None for node in nodes):
        return f"{words} (only steps of the stretch count)"
    if any(node.op == "X" or node.bounds for node in nodes):
        return f"{words} (whatever is still due when the stretch ends lapses)"
    return words


#: By language, each from an entry's `syntax`. An entry of any other language is read out by its formula.
_OWN_WORDS: dict[str, Callable[[Any, Duration | None], str]] = {
    "pattern": _pattern_words,
    "fretish": _fretish_words,
}
#: For the languages whose sentences may mean what their authors do not expect.
_CAPTIONS: dict[str, Callable[[Any, Duration | None], str]] = {
    "fretish": lambda syntax, step: reading_of_clauses(syntax.clauses, step),
}
