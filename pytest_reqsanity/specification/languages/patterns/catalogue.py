"""Every scope and pattern: its words and its meaning.

The untimed patterns are those of Dwyer, Avrunin and Corbett, "Patterns in Property Specifications
for Finite-State Verification" (1999). The wording and the timed patterns follow Konrad and Cheng,
"Real-time Specification Patterns" (2005), as SpecPro and Ultimate do.

In a wording, P, S, T, Z, Q and R stand for conditions, and N and M for whole numbers.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

from pytest_reqsanity.logic.syntax.expr import Expr

from .segment import Segment, ahead, no, op, window

CONDITION_SLOTS = frozenset("PSTZQR")
NUMBER_SLOTS = frozenset("NM")

#: A wording comes before those that it starts with.
SCOPES = {
    "globally": "Globally",
    "before": "Before R",
    "after-until": "After Q until R",
    "after": "After Q",
    "between": "Between Q and R",
}


@dataclass(frozen=True)
class Pattern:
    """One row of the catalogue: its wording, and its meaning within a segment."""

    name: str
    wording: str
    #: From a segment and the slots' contents, in the wording's order: what must hold at its start.
    demand: Callable[..., Expr]
    #: From the same arguments: the event that sets the pattern off.
    event: Callable[..., Expr] | None = None
    #: Whether it counts from the segment's start, so that starting later would demand something new.
    is_anchored: bool = False
    #: The least value of its numbers.
    least: int = 0

    @property
    def counts_occurrences(self) -> bool:
        """Whether its number says how often something happens, and so is no length of time."""
        return self.name == "bounded existence"


def _first(_: Segment, p: Expr, *rest: object) -> Expr:
    return p


def _followed(during: Segment, p: Expr, s: Expr, *rest: object) -> Expr:
    return op("and", p, during.later(s))


def _rising(during: Segment, p: Expr, *rest: object) -> Expr:
    return during.rising(p)


def _lasting(during: Segment, p: Expr, steps: int, *rest: object) -> Expr:
    return window("G", 0, steps - 1, during.inside(p))


def _pulse(during: Segment, p: Expr, steps: int, *rest: object) -> Expr:
    """Return what holds one step before `p` becomes true for at most this long."""
    return op("and", no(p), op("X", op("and", p, during.until(p, no(p), (0, steps)))))


def _lasting_then(during: Segment, p: Expr, steps: int, s: Expr, *rest: object) -> Expr:
    return op("and", _lasting(during, p, steps + 1), ahead(steps, s))


def _then_lasting(during: Segment, p: Expr, s: Expr, steps: int, *rest: object) -> Expr:
    return op("and", p, op("X", _lasting(during, s, steps)))


def _bounded_existence(during: Segment, p: Expr, times: int) -> Expr:
    demand = during.never(p)
    for _ in range(times):
        demand = during.unless(no(p), during.unless(p, demand))
    return demand


def _two_causes(during: Segment, p: Expr, s: Expr, t: Expr) -> Expr:
    return during.unless(no(p), op("and", t, no(p), op("X", during.unless(no(p), s))))


def _two_stimuli(during: Segment, p: Expr, s: Expr, t: Expr) -> Expr:
    return during.whenever(p, op("X", during.unless(no(s), op("and", s, during.eventually(t)))))


def _constrained_chain(during: Segment, p: Expr, s: Expr, t: Expr, z: Expr) -> Expr:
    return during.whenever(p, during.eventually(op("and", s, no(z), op("X", during.until(no(z), t)))))


def _once(during: Segment, p: Expr, response: Expr) -> Expr:
    return during.whenever(during.rising(p), op("X", response))


def _afterwards(during: Segment, p: Expr, steps: int, response: Expr) -> Expr:
    return during.whenever(_lasting(during, p, steps), ahead(steps, response))


def _sustained(during: Segment, p: Expr, steps: int, s: Expr) -> Expr:
    return _afterwards(during, p, steps, during.or_over(s))


def _first_run(during: Segment, s: Expr, delay: int, length: int) -> Expr:
    """Return the demand that the first `s` comes within the delay, and lasts this long."""
    return Expr("U", (no(s), during.throughout(length - 1, s)), bounds=(0, delay))


def _lasting_response(during: Segment, p: Expr, s: Expr, delay: int, length: int) -> Expr:
    # As in bounded invariance, the step of P does not count towards the length.
    later = op("and", no(s), _first_run(during, s, delay, length))
    return during.whenever(p, op("or", during.throughout(length, s), later))


def _delayed_invariant(during: Segment, p: Expr, s: Expr, steps: int) -> Expr:
    stays = op("->", s, op("X", during.or_over(op("->", p, s))))
    return during.whenever(p, op("and", during.within(steps, s), stays))


def _after_pulse(during: Segment, p: Expr, steps: int, s: Expr) -> Expr:
    return during.whenever(_pulse(during, p, steps), op("X", op("W", p, op("and", no(p), s))))


def _on_entry(during: Segment, p: Expr, steps: int, s: Expr, response: Expr) -> Expr:
    return during.whenever(_lasting_then(during, p, steps, s), ahead(steps, response))


def _after_sequel(during: Segment, p: Expr, s: Expr, steps: int, t: Expr) -> Expr:
    response = during.unless(t, op("and", t, no(s)))
    return during.whenever(_then_lasting(during, p, s, steps), ahead(steps + 1, response))


_ALWAYS = "it is always the case that"
_IF = f"{_ALWAYS} if P holds, then"
_IF_FOLLOWED = f"{_ALWAYS} if P holds and is succeeded by S, then"
_IF_LASTING = f"{_ALWAYS} if P holds for at least N steps, then"
_AFTER_LASTING = f"{_ALWAYS} after P holds for at least N steps"
_ONCE = f"{_ALWAYS} once P becomes satisfied,"

PATTERNS = (
    Pattern("absence", "it is never the case that P holds", Segment.never),
    Pattern("universality", f"{_ALWAYS} P holds", Segment.always),
    Pattern("existence", "P eventually holds", Segment.eventually, is_anchored=True),
    Pattern(
        "bounded existence",
        "transitions to states in which P holds occur at most N times",
        _bounded_existence,
    ),
    Pattern("invariant", f"{_IF} S holds as well", Segment.whenever, _first),
    Pattern(
        "precedence",
        f"{_IF} S previously held",
        lambda during, p, s: during.unless(no(p), s),
        _first,
        is_anchored=True,
    ),
    Pattern(
        "precedence chain 1-2",
        f"{_IF_FOLLOWED} T previously held",
        lambda during, p, s, t: during.unless(no(_followed(during, p, s)), t),
        _followed,
        is_anchored=True,
    ),
    Pattern(
        "precedence chain 2-1",
        f"{_IF} S previously held and was preceded by T",
        _two_causes,
        _first,
        is_anchored=True,
    ),
    Pattern(
        "response",
        f"{_IF} S eventually holds",
        lambda during, p, s: during.whenever(p, during.eventually(s)),
        _first,
    ),
    Pattern(
        "response chain 1-2",
        f"{_IF} S eventually holds and is succeeded by T",
        lambda during, p, s, t: during.whenever(p, during.eventually(_followed(during, s, t))),
        _first,
    ),
    Pattern("response chain 2-1", f"{_IF_FOLLOWED} T eventually holds after S", _two_stimuli, _followed),
    Pattern(
        "constrained chain",
        f"{_IF} S eventually holds and is succeeded by T, where Z does not hold between S and T",
        _constrained_chain,
        _first,
    ),
    Pattern("initialisation", f"{_ALWAYS} initially P holds", Segment.or_over, is_anchored=True),
    Pattern(
        "persistence",
        f"{_IF} it holds persistently",
        lambda during, p: during.whenever(p, during.always(p)),
        _first,
    ),
    Pattern(
        "next-step response",
        f"{_IF} S holds at the next step",
        lambda during, p, s: during.whenever(p, op("X", during.or_over(s))),
        _first,
    ),
    Pattern(
        "bounded response",
        f"{_IF} S holds after at most N steps",
        lambda during, p, s, n: during.whenever(p, during.within(n, s)),
        _first,
    ),
    Pattern(
        "bounded invariance",
        f"{_IF} S holds for at least N steps",
        lambda during, p, s, n: during.whenever(p, during.throughout(n, s)),
        _first,
    ),
    Pattern(
        "bounded recurrence",
        f"{_ALWAYS} P holds at least every N steps",
        lambda during, p, n: during.always(during.within(n, p)),
    ),
    Pattern(
        "minimum duration",
        f"{_ONCE} it holds for at least N steps",
        lambda during, p, n: _once(during, p, during.throughout(n - 1, p)),
        _rising,
        least=1,
    ),
    Pattern(
        "maximum duration",
        f"{_ONCE} it holds for at most N steps",
        lambda during, p, n: during.whenever(p, during.within(n, no(p))),
        _first,
    ),
    Pattern(
        "strict maximum duration",
        f"{_ONCE} it holds for less than N steps",
        lambda during, p, n: during.whenever(p, during.within(n - 1, no(p))),
        _first,
        least=1,
    ),
    Pattern(
        "edge response",
        f"{_ONCE} S holds after at most N steps",
        lambda during, p, s, n: _once(during, p, during.within(n, s)),
        _rising,
    ),
    Pattern("sustained condition", f"{_IF_LASTING} S holds afterwards", _sustained, _lasting, least=1),
    Pattern(
        "sustained condition and response",
        f"{_IF_LASTING} S holds afterwards for at least M steps",
        lambda during, p, n, s, m: _afterwards(during, p, n, during.throughout(m - 1, s)),
        _lasting,
        least=1,
    ),
    Pattern(
        "sustained condition and deadline",
        f"{_IF_LASTING} S holds after at most M steps",
        lambda during, p, n, s, m: _afterwards(during, p, n, during.within(m, s)),
        _lasting,
        least=1,
    ),
    Pattern(
        "sustained sequel",
        f"{_ALWAYS} if P holds succeeded by S for at least N steps, then T holds afterwards",
        _after_sequel,
        _then_lasting,
        least=1,
    ),
    Pattern("entry condition", f"{_AFTER_LASTING}, then S holds", _sustained, _lasting, least=1),
    Pattern(
        "triggered entry condition",
        f"{_AFTER_LASTING} and S holds, then T holds",
        _on_entry,
        _lasting_then,
    ),
    Pattern(
        "triggered entry condition and deadline",
        f"{_AFTER_LASTING} and S holds, then T holds after at most M steps",
        lambda during, p, n, s, t, m: _on_entry(during, p, n, s, during.within(m, t)),
        _lasting_then,
    ),
    Pattern(
        "delayed universality",
        f"{_ALWAYS} P holds after at most N steps",
        lambda during, p, n: during.after(n, during.always(p)),
    ),
    Pattern("delayed invariant", f"{_IF} S holds as well after at most N steps", _delayed_invariant, _first),
    Pattern(
        "lasting response",
        f"{_IF} S holds after at most N steps for at least M steps",
        _lasting_response,
        _first,
        least=1,
    ),
    Pattern(
        "edge invariance",
        f"{_ONCE} S holds for at least N steps",
        lambda during, p, s, n: _once(during, p, during.throughout(n - 1, s)),
        _rising,
        least=1,
    ),
    Pattern(
        "lasting edge response",
        f"{_ONCE} S holds after at most N steps for at least M steps",
        lambda during, p, s, n, m: _once(during, p, _first_run(during, s, n, m)),
        _rising,
        least=1,
    ),
    Pattern(
        "pulse response",
        f"{_ALWAYS} once P becomes satisfied and holds for at most N steps, then S holds afterwards",
        _after_pulse,
        _pulse,
        least=1,
    ),
)

PATTERN_NAMED = {pattern.name: pattern for pattern in PATTERNS}
