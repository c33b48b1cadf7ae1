"""Claims as English clauses.

A time phrase stands in front of its clause and covers all of it. Brackets show any other grouping.
"""

from __future__ import annotations

from collections.abc import Generator, Sequence
from enum import Enum, auto
from typing import NamedTuple, TypeAlias

from pytest_reqsanity.logic.syntax.durations import Duration, TimedSteps

from .claims import Claim, Claims
from .conditions import condition_words, is_flag, length_of, span_of, term_words


class Stance(Enum):
    """Where the step that a clause speaks of lies for the reader."""

    #: The first step, in a clause that speaks of the whole behaviour.
    START = auto()
    #: The step that the reader is at.
    NOW = auto()
    #: One that the sentence has led to; or led back to.
    THEN = auto()
    PAST = auto()


class Shape(Enum):
    """What a clause's surroundings must know to keep it apart."""

    PLAIN = auto()
    #: A time phrase, and one plain or bracketed clause.
    TIMED = auto()
    #: Plain clauses with "and" or "or".
    LIST = auto()
    #: A list that has a time phrase or brackets in it.
    WIDE = auto()
    #: It has a second half, as with "if" and "until".
    DIVIDED = auto()
    #: Its halves are on a par, so words in front of it could belong to the first alone.
    BALANCED = auto()


class Clause(NamedTuple):
    text: str
    shape: Shape = Shape.PLAIN

    def bare_if(self, *shapes: Shape) -> str:
        """Return the text, in brackets unless it is plain or has one of these shapes."""
        return self.text if self.shape is Shape.PLAIN or self.shape in shapes else f"({self.text})"


#: Yields each operand that it needs and is sent its clause, since formulas nest too deep for calls.
_Saying: TypeAlias = Generator[tuple[Claim, Stance], Clause, Clause]
_UNDIVIDED = (Shape.TIMED, Shape.LIST, Shape.WIDE)
_CONSTANTS = {"true": "an always-true condition", "false": "an impossible condition"}
_WAITS = {
    "U": "{0} until {1}, which must happen",
    "W": "{0} until {1}, or for ever if that never happens",
    "R": "{1} up to and including the first step at which {0}, or for ever if there is none",
    "M": "{1} up to and including the first step at which {0}, which must come",
}


class _RisingEdge(NamedTuple):
    """A condition that holds now and did not one step earlier."""

    condition: Claim
    counts_at_start: bool


class Grammar:
    """Turns claims into English clauses."""

    def __init__(self, claims: Claims, step: Duration | None) -> None:
        self._claims, self._step = claims, step

    def clause(self, claim: Claim, stance: Stance) -> Clause:
        """Return the clause for a claim.

        Each `_say` yields the operands that it needs and is sent their clauses, so a deep claim needs no deep
        calls.
        """
        waiting = [self._say(claim, stance)]
        said: Clause | None = None
        # Invariant: each of `waiting` needs the clause of the next, and `said` is that for the last.
        while waiting:
            try:
                operand = next(waiting[-1]) if said is None else waiting[-1].send(said)
            except StopIteration as finished:
                waiting.pop()
                said = finished.value
            else:
                waiting.append(self._say(*operand))
                said = None
        assert said is not None
        return said

    def _say(self, claim: Claim, stance: Stance) -> _Saying:
        """Word a claim by its operator. Like its helpers, it yields an operand to get that one's clause."""
        is_past = stance is Stance.PAST
        match claim.op:
            case "condition":
                assert claim.condition is not None
                return Clause(condition_words(claim.condition, claim.is_denied, is_past))
            case "true" | "false":
                return Clause(f"{_CONSTANTS[claim.op]} {'held' if is_past else 'holds'}")
            case "and" | "or":
                return (yield from self._list(claim, stance))
            case "->" | "<->" | "xor" | "ite":
                return (yield from self._connective(claim, stance))
            case "X" | "Y" | "Z":
                return (yield from self._delay(claim, stance))
            case "F":
                return (yield from self._some_step(claim, stance))
            case "G":
                return (yield from self._every_step(claim, stance))
            case "O" | "H":
                return _after(self._past_window(claim, stance), (yield claim.args[0], Stance.PAST))
            case "R" | "T" if claim.last is not None:
                # Only the denial of a bounded `U` or `S` has these, and it is best said as that.
                return _after("it is not so that", (yield claim.opposite, stance))
            case "S" | "T":
                return (yield from self._since(claim, stance))
        return (yield from self._until(claim))

    def _list(self, claim: Claim, stance: Stance) -> _Saying:
        """Word an "and" or an "or", with its plain members first."""
        is_denied = claim.op == "or"
        # A disjunction denies the conjunction of its members' opposites, and the edges are among those.
        written = {each.opposite if is_denied else each: each for each in claim.args}
        clauses = []
        for member in self._with_edges(list(written)):
            if isinstance(member, _RisingEdge):
                clauses.append((yield from self._edge(member, is_denied, stance)))
            else:
                clauses.append((yield written[member], stance))
        if len(clauses) == 1:
            return clauses[0]
        plain = [each.text for each in clauses if each.shape is Shape.PLAIN]
        others = [each for each in clauses if each.shape is not Shape.PLAIN]
        # At the end of the list, a time phrase has nothing further that it could seem to cover.
        texts = plain + [each.bare_if(Shape.TIMED) if len(others) == 1 else each.bare_if() for each in others]
        text = f"{', '.join(texts[:-1])} {claim.op} {texts[-1]}"
        opening = "either " if is_denied and (len(texts) > 2 or not plain) else ""
        return Clause(opening + text, Shape.WIDE if others else Shape.LIST)

    def _with_edges(self, members: Sequence[Claim]) -> list[Claim | _RisingEdge]:
        """Return the members of a conjunction, with each `c & Y !c` as one."""
        found: dict[int, Claim | _RisingEdge] = {each.key: each for each in members}
        for each in members:
            if each.op in ("Y", "Z") and each.first == 1 and found.get(each.key) is each:
                condition = each.args[0].opposite
                keys = dict.fromkeys(part.key for part in condition.members("and"))
                if all(isinstance(found.get(key), Claim) for key in keys):
                    first, *others = keys
                    for key in (*others, each.key):
                        del found[key]
                    found[first] = _RisingEdge(condition, each.op == "Z")
        return list(found.values())

    def _edge(self, edge: _RisingEdge, is_denied: bool, stance: Stance) -> _Saying:
        claim = edge.condition
        verb, aside = ("became", "started") if stance is Stance.PAST else ("becomes", "starts")
        if is_denied:
            verb, aside = f"{'did' if stance is Stance.PAST else 'does'} not become", "start"
        aside = f" (or {aside} out so)" if edge.counts_at_start else ""
        if claim.condition and is_flag(claim.condition):
            value = "false" if claim.is_denied else "true"
            return Clause(f"{term_words(claim.condition)} {verb} {value}{aside}")
        return _after(f"it {verb} true{aside} that", (yield claim, stance))

    def _connective(self, claim: Claim, stance: Stance) -> _Saying:
        one, other = (yield claim.args[0], stance), (yield claim.args[1], stance)
        if claim.op == "->":
            response = other.bare_if(*_UNDIVIDED, Shape.DIVIDED)
            return Clause(f"if {one.bare_if(*_UNDIVIDED)}, then {response}", Shape.DIVIDED)
        if claim.op == "ite":
            parts = [each.bare_if(*_UNDIVIDED) for each in (one, other, (yield claim.args[2], stance))]
            return Clause("if {}, then {}, and otherwise {}".format(*parts), Shape.BALANCED)
        wording = "{} exactly when {}" if claim.op == "<->" else "either {} or {}, but not both"
        return Clause(wording.format(one.bare_if(), other.bare_if(Shape.TIMED)), Shape.BALANCED)

    def _delay(self, claim: Claim, stance: Stance) -> _Saying:
        body, length = claim.args[0], self._length(claim.first)
        if claim.op == "X":
            return _after(f"{length} later", (yield body, Stance.THEN))
        if claim.first == 1 and (claim.op, body.op) in (("Z", "false"), ("Y", "true")):
            verb = "was" if stance is Stance.PAST else "is"
            return Clause(f"it {verb} {'not ' * (claim.op == 'Y')}the first step")
        aside = " (if there was such a step)" if claim.op == "Z" else ""
        return _after(f"{length} earlier{aside}", (yield body, Stance.PAST))

    def _some_step(self, claim: Claim, stance: Stance) -> _Saying:
        """Word an `F`: a deadline, a window, or some later step."""
        body = claim.args[0]
        if claim.last is not None:
            time = f"at some step {span_of(claim.first, claim.last, self._step)} later"
            time = time if claim.first else f"within {self._length(claim.last)}"
        elif body.op == "G" and body.last is None:  # A delay on either changes nothing.
            return _after("from some step on", (yield body.args[0], Stance.THEN))
        elif claim.first:
            time = "at some later step" if claim.first == 1 else f"{self._length(claim.first)} or more later"
        else:
            time = "at some step" if stance is Stance.START else f"{_now(stance)} or later"
        if body.op == "G" and not body.first and _is_state(body.args[0]):
            held = yield body.args[0], Stance.THEN
            length = "ever" if body.last is None else f"the next {self._more(body.last)}"
            return Clause(f"{time} {held.text} and then stays so for {length}", Shape.WIDE)
        return _after(time, (yield body, Stance.THEN))

    def _every_step(self, claim: Claim, stance: Stance) -> _Saying:
        """Word a `G`: a span of steps, "never", "whenever", or every step."""
        body = claim.args[0]
        if claim.last is not None:
            time = f"at every step {span_of(claim.first, claim.last, self._step)} later"
            time = time if claim.first else f"{_now(stance)} and for the next {self._more(claim.last)}"
            return _after(time, (yield body, Stance.THEN))
        if body.op == "F" and body.last is None:  # A delay on either changes nothing.
            return _after("again and again", (yield body.args[0], Stance.THEN))
        is_whole = stance is Stance.START and not claim.first
        time = "from now on" if stance is Stance.NOW else "from then on"
        if claim.first:
            time = (
                "from the next step on" if claim.first == 1 else f"from {self._length(claim.first)} later on"
            )
        opening = "" if is_whole else f"{time}, "
        if body.is_denied and body.condition and is_flag(body.condition):
            never = Clause(f"{term_words(body.condition)} never holds")
            return never if is_whole else _after(time, never)
        if all(each.is_denied for each in body.members("or")) and (is_whole or body.args):
            return _after(f"{opening}it is never so that", (yield body.opposite, Stance.THEN))
        if rule := self._as_rule(body):
            if is_whole and (rule[0].op, rule[0].first) == ("Z", 1) and rule[0].args[0].op == "false":
                return _after("at the first step", (yield rule[1], Stance.THEN))
            condition = (yield rule[0], Stance.THEN).bare_if(*_UNDIVIDED)
            response = (yield rule[1], Stance.THEN).bare_if(*_UNDIVIDED, Shape.DIVIDED)
            # With more commas about, one alone would not show where the condition ends.
            joint = ", then " if "," in condition or len(rule[1].members("and")) > 2 else ", "
            return Clause(f"{opening}whenever {condition}{joint}{response}", Shape.DIVIDED)
        return _after("at every step" if is_whole else time, (yield body, Stance.THEN))

    def _as_rule(self, body: Claim) -> tuple[Claim, Claim] | None:
        """Return the condition and the response of `a -> b`, or of `!a | b`."""
        if body.op == "->":
            return body.args[0], body.args[1]
        if body.op != "or":
            return None
        responses = [each for each in body.args if each.looks_ahead]
        if not responses and len(self._with_edges([each.opposite for each in body.args])) == len(body.args):
            responses = [each for each in body.args if not _is_said_as_negative(each)]
        if not 0 < len(responses) < len(body.args):
            return None
        excuses = [each.opposite for each in body.args if each not in responses]
        return self._claims.joined("and", excuses), self._claims.joined("or", responses)

    def _past_window(self, claim: Claim, stance: Stance) -> str:
        is_some, now = claim.op in ("O", "S"), _now(stance)
        if claim.last is not None and claim.first:
            span = span_of(claim.first, claim.last, self._step)
            return f"at some step {span} earlier" if is_some else f"at every step {span} earlier (if any)"
        if claim.last is not None:
            return f"{now} {'or within' if is_some else 'and for'} the last {self._more(claim.last)}"
        if claim.first > 1:
            length = self._length(claim.first)
            return f"at {'some' if is_some else 'every'} step {length} or more earlier"
        if claim.first:
            return f"at {'some' if is_some else 'every'} earlier step"
        return f"{now} or earlier" if is_some else f"{now} and at every earlier step"

    def _since(self, claim: Claim, stance: Stance) -> _Saying:
        left, right = (
            (yield claim.args[0], Stance.PAST).bare_if(),
            (yield claim.args[1], Stance.PAST).bare_if(),
        )
        if claim.op == "S":
            text = f"{self._past_window(claim, stance)} {right}, and at every step since then {left}"
            return Clause(text, Shape.BALANCED)
        text = f"{right} from the latest step at which {left} onwards, or all along if there was none"
        return Clause(text, Shape.DIVIDED)

    def _until(self, claim: Claim) -> _Saying:
        """Word a wait: a `U`, a `W`, an `R` or an `M`."""
        op, (left, right) = claim.op, claim.args
        if op == "R":  # The normal form has `a W b` as `b R (a | b)`.
            ends = {each.key for each in left.members("or")}
            if ends < {each.key for each in right.members("or")}:
                lasting = [each for each in right.args if each.key not in ends]
                op, left, right = "W", self._claims.joined("or", lasting), left
        one, other = (yield left, Stance.THEN).bare_if(), (yield right, Stance.THEN).bare_if()
        if op in ("U", "W") and left.is_denied and left.condition and is_flag(left.condition):
            one = f"{term_words(left.condition)} stays false"
        text = _WAITS[op].format(one, other)
        if claim.last is not None and claim.first:
            span = span_of(claim.first, claim.last, self._step)
            text = f"{one} until a step at which {other}, which must come {span} later"
        elif claim.last is not None:
            text += f" within {length_of(claim.last, self._step)}"
        return Clause(text, Shape.DIVIDED)

    def _length(self, steps: int) -> str:
        return (
            "one step" if steps == 1 and not isinstance(steps, TimedSteps) else length_of(steps, self._step)
        )

    def _more(self, steps: int) -> str:
        """Return so many steps in words that can follow "the next" or "the last"."""
        return self._length(steps).removeprefix("one ")


def _after(words: str, clause: Clause) -> Clause:
    return Clause(
        f"{words} {clause.bare_if(Shape.LIST)}", Shape.WIDE if clause.shape is Shape.LIST else Shape.TIMED
    )


def _now(stance: Stance) -> str:
    return "now" if stance is Stance.NOW else "at that step"


def _is_state(claim: Claim) -> bool:
    """Return whether it is a condition of which one can say that it stays so."""
    node = claim.condition
    return node is not None and (node.written or node).op not in ("changed", "stable")


def _is_said_as_negative(claim: Claim) -> bool:
    node = claim.condition
    return claim.is_denied or (node is not None and node.op == "!=" and not (node.alias or node.written))
