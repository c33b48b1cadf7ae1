"""The sentences of a story, and what a repair says of itself."""

from __future__ import annotations

from pytest_reqsanity.checks.explaining import remarks
from pytest_reqsanity.checks.explaining.remarks import EditKind, Voice
from pytest_reqsanity.logic.rules import junction
from pytest_reqsanity.logic.syntax.durations import Duration
from pytest_reqsanity.logic.syntax.expr import Expr
from pytest_reqsanity.logic.syntax.printer import format_expr

from .english.reading import phrase_of, reading_of
from .phrases import quoted, some_of
from .remarks import words

#: Each way to open a sentence: as a step on the way, and as the clash.
_OPENINGS = {
    Voice.STATE: ("{claim}", "but {claim}"),
    Voice.SO: ("so {claim}", "but then {claim}"),
    Voice.WHENEVER: ("whenever {premise}, {claim}", "but whenever {premise}, {claim}"),
    Voice.AT_FIRST: (
        "at the first step {premise}, so {claim}",
        "but at the first step {premise}, so {claim}",
    ),
    Voice.SOMETIME: ("at some step {premise}, so {claim}", "but at some step {premise}, so {claim}"),
    Voice.MEANWHILE: ("meanwhile {premise}, so {claim}", "but meanwhile {premise}, so {claim}"),
    Voice.ENDS_A_WAIT: (
        "so at some step {claim}, since until then {premise}",
        "but at some step {claim}, since until then {premise}",
    ),
    Voice.FIRST_CASE: ("take the case that {claim}",) * 2,
    Voice.NEXT_CASE: ("take instead the case that {claim}",) * 2,
}
_CHANGES = {
    EditKind.BOUND: "change the time {before} to {after}",
    EditKind.THRESHOLD: "change the limit {before} to {after}",
    EditKind.ONCE: "ask for the response at that step alone, not from then on: change {before} to {after}",
    EditKind.LATER: "let the response come one step later: change {before} to {after}",
    EditKind.EVENTUALLY: "let the response come at any later time: change {before} to {after}",
    EditKind.DROP: "drop {before}",
    EditKind.FLIP: "turn {before} into its opposite, {after}",
}


@words.register
def _told(remark: remarks.Told) -> str:
    """Return one sentence of a story, with the entry that it rests on."""
    sentence, step = remark.sentence, remark.step
    if remark.of_steps and sentence.voice is Voice.SUPPOSE_FROM_THE_START:
        return f"Suppose, as in the scenario, that {_by_step(sentence.claim, step)}{_glosses(sentence)}."
    if sentence.voice in (Voice.STATE, Voice.SUPPOSE_FROM_THE_START):
        reading = reading_of(sentence.claim, step)
        claim = reading[0].lower() + reading[1:-1]
    else:
        claim = phrase_of(sentence.claim, step)
    if sentence.voice in (Voice.SUPPOSE_SOMETIME, Voice.SUPPOSE_FROM_THE_START):
        return _supposition(remark, claim)
    if sentence.premise:
        text = _OPENINGS[sentence.voice][sentence.clashes]
        text = text.format(claim=claim, premise=phrase_of(sentence.premise, step))
    elif sentence.voice is Voice.SOMETIME:
        text = f"{'but' if sentence.clashes else 'so'} at some step {claim}"
    else:
        text = _OPENINGS[sentence.voice][sentence.clashes].format(claim=claim)
    if sentence.is_at_the_start:
        text += ", yet there is no step before the first"
    elif sentence.is_absurd:
        text += ", which cannot be"
    return f"{text[0].upper()}{text[1:]}{_glosses(sentence)} ({sentence.source or 'as supposed'})."


def _by_step(claim: Expr, step: Duration | None) -> str:
    """Return a claim about a scenario with its steps' numbers, which are easier to follow than "three steps
    later".
    """
    held: dict[tuple[int, int], list[Expr]] = {}
    stack = [(claim, 0, 0)]
    while stack:
        node, first, last = stack.pop()
        is_whole = node.alias or node.written
        if node.op == "and" and not is_whole:
            stack += [(arg, first, last) for arg in reversed(node.args)]
        elif (node.op == "X" or (node.op == "G" and node.bounds)) and not is_whole:
            sooner, later = node.bounds or (1, 1)
            stack.append((node.args[0], first + sooner, last + later))
        else:
            held.setdefault((first, last), []).append(node)
    return "; ".join(
        f"at {f'step {first}' if first == last else f'steps {first} to {last}'} "
        + phrase_of(junction("and", parts), step)
        for (first, last), parts in sorted(held.items(), key=lambda each: each[0])
    )


def _glosses(sentence: remarks.StoryLine) -> str:
    meanings = [
        f"{quoted(format_expr(each))} means {quoted(format_expr(each, expand=True))}"
        for each in sentence.glosses
    ]
    return f", where {some_of(meanings)}" if meanings else ""


def _supposition(remark: remarks.Told, claim: str) -> str:
    if remark.broken:
        when = "at some step " if remark.sentence.voice is Voice.SUPPOSE_SOMETIME else ""
        return f"Suppose {remark.broken} is broken: {when}{claim}{_glosses(remark.sentence)}."
    claim = claim if remark.sentence.voice is Voice.SUPPOSE_SOMETIME else f"that {claim}"
    beyond_control = ", which the system cannot prevent" if remark.of_inputs else ""
    return f"Suppose {claim}{beyond_control}{_glosses(remark.sentence)}."


@words.register
def _mended(remark: remarks.Repaired) -> str:
    """Return a repair's message: what it changes, what that achieves, and what it leaves."""
    if remark.change is EditKind.EXCEPTION:
        change = f"make an exception for {quoted(remark.after)}, where {remark.before} applies"
    else:
        change = _CHANGES[remark.change].format(before=quoted(remark.before), after=quoted(remark.after))
    sentences = [f"In {remark.entry_id}, {change}."]
    if remark.keeps_meaning:
        sentences.append("The entries together then demand just what they do now.")
    if remark.revives_all and remark.revived[1:]:
        sentences.append(
            f"That clears {f'all {len(remark.revived)}' if remark.revived[2:] else 'both'} dead triggers."
        )
    elif remark.revived:
        sentences.append(f"Then {some_of(remark.revived, 6)} can apply.")
    if remark.half_revived:
        sentences.append(
            f"But {some_of(remark.half_revived, 6)} still cannot apply, and the vacuity check still fails: "
            "an inner trigger remains dead."
        )
    if remark.is_partial:
        sentences.append("That mends this set, but others remain.")
    if remark.still_implied and remark.still_implied not in remark.half_revived:
        sentences.append(f"{remark.still_implied} still follows from the other entries.")
    if remark.is_then_implied:
        sentences.append(f"{remark.entry_id} then follows from the other entries.")
    return " ".join(sentences)


@words.register
def _out_of_time(remark: remarks.OutOfTime) -> str:
    return "some findings may lack a story or a repair, since the time of --reqsanity-explain ran out"


@words.register
def _failed(remark: remarks.Failed) -> str:
    return f"explaining a finding stopped with an unexpected {remark.cause}"
