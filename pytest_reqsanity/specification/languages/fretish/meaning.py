"""What a FRETish sentence demands: `G(trigger -> duty)`.

The scope gives the *active* steps, and a *stretch* is an unbroken run of them. The condition gives the
trigger, and the timing the duty, which lasts no longer than the stretch. FRET's own formulas say the same
on endless behaviours, but spell the scope out many times and hide the trigger.

A duty starts at an active step. So the first step that is not active shows that its stretch is over, and no
duty need look ahead for the stretch's last step.
"""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property

from pytest_reqsanity.logic.rules import Trigger, find_triggers, junction
from pytest_reqsanity.logic.syntax.expr import Expr, postorder
from pytest_reqsanity.specification.languages.patterns.segment import Segment, no, op

from .expressions import FIRST_STEP, WINDOWS
from .sentence import Clauses, Timing

#: Under `only`, each timing gives way to this one, and the response is denied.
_OPPOSITES: dict[Timing, Timing] = {
    "always": "eventually",
    "eventually": "always",
    "within": "for",
    "for": "within",
    "until": "before",
    "before": "until",
}
#: For a timing that wants the response at some step: the one that covers all those steps.
_THROUGHOUT: dict[Timing, Timing] = {"eventually": "always", "within": "for", "before": "until"}


def expand(clauses: Clauses) -> tuple[Expr, tuple[Trigger, ...], dict[Expr, Expr]]:
    """Return the formula of resolved clauses, its triggers, and the call that each written-out node was."""
    expansion = _Expansion(clauses)
    return expansion.demanding(*_demand(clauses)), expansion.triggers(), expansion.calls


def gist(clauses: Clauses) -> Expr:
    """Return roughly the sentence, as its author would write a formula: with no edges, and no end to the
    scope.

    It is only a model for suggestions, which would be unreadable if they were made from the real formula.
    """
    expansion = _Expansion(replace(clauses, scope="", mode=None), has_edges=False)
    situation = [expansion.write_out(clauses.condition)] if clauses.condition else []
    if clauses.mode:
        mode = expansion.write_out(clauses.mode)
        outside, not_yet, by_now = no(mode), op("H", no(mode)), op("O", mode)
        active = {"in": mode, "not in": outside, "before": not_yet, "after": by_now}
        active |= {"only in": outside, "only before": by_now, "only after": not_yet}
        situation.insert(0, active[clauses.scope])
    timing, response = _demand(clauses)
    is_invariant = timing == "always" and clauses.mode and not clauses.condition
    duty = expansion.duty("immediately" if is_invariant else timing, expansion.write_out(response))
    if not situation:
        return duty
    return op("G", op("->", junction("and", situation), duty))


def _demand(clauses: Clauses) -> tuple[str, Expr]:
    """Return the timing and the response, with `never` and `only` worked in."""
    timing, response = clauses.timing, clauses.response
    if timing == "never":
        timing, response = "always", no(response)
    if not clauses.is_only:
        return timing, response
    return ("not after", response) if timing == "after" else (_OPPOSITES.get(timing, timing), no(response))


class _Expansion:
    def __init__(self, clauses: Clauses, has_edges: bool = True) -> None:
        self.clauses, self._has_edges = clauses, has_edges
        self.calls: dict[Expr, Expr] = {}
        self._written_out: dict[Expr, Expr] = {}

    @cached_property
    def active(self) -> Expr | None:
        """The condition for a step that the scope covers, or None if it covers every step."""
        if self.clauses.mode is None:
            return None
        mode = self.write_out(self.clauses.mode, is_scope=True)
        has_ended = op("and", no(mode), op("Y", mode))
        return {
            "in": mode,
            "not in": no(mode),
            "before": op("H", no(mode)),
            "after": op("O", has_ended),
            "only in": no(mode),
            "only before": op("O", mode),
            "only after": op("H", no(has_ended)),
        }[self.clauses.scope]

    @cached_property
    def stretch(self) -> Segment:
        return Segment(no(self.active) if self.active and self.clauses.scope_can_end else None)

    @cached_property
    def start(self) -> Expr:
        return rising(self.active) if self.active else op("Z", Expr("false"))

    @cached_property
    def end(self) -> Expr:
        """The condition that holds at a stretch's last step."""
        return (
            op("and", self.active, op("X", self.stretch.end))
            if self.active and self.stretch.end
            else Expr("false")
        )

    @cached_property
    def called_for(self) -> Expr | None:
        """The formula for an active step that meets the condition, or None if every step is one."""
        condition = self.clauses.condition and self.write_out(self.clauses.condition)
        return op("and", self.active, condition) if self.active and condition else self.active or condition

    def demanding(self, timing: str, typed_response: Expr) -> Expr:
        """Return the sentence's formula, with this timing and this response."""
        response, has_condition = self.write_out(typed_response), self.clauses.condition is not None
        if self.called_for is None:
            return self.duty(timing, response)
        if timing == "always":
            # It lasts to the stretch's end, so to start it again would add nothing.
            return op(
                "G", op("->", self.called_for, self.duty(timing, response) if has_condition else response)
            )
        trigger = self.called_for if has_condition and not self.clauses.is_edge else rising(self.called_for)
        return op("G", op("->", trigger, self.duty(timing, response)))

    def duty(self, timing: str, response: Expr) -> Expr:
        """Return what must hold at a step at which the sentence is set off."""
        stretch, steps = self.stretch, self.clauses.steps
        stop = self.write_out(self.clauses.stop) if self.clauses.stop else Expr("false")
        match timing:
            case "immediately":
                return response
            case "next":
                return op("X", stretch.or_over(response))
            case "always":
                return stretch.always(response)
            case "eventually":
                return stretch.eventually(response)
            case "within":
                return stretch.within(steps, response)
            case "for":
                return stretch.throughout(steps, response)
            case "after":
                return op("and", stretch.throughout(steps, no(response)), stretch.within(steps + 1, response))
            case "not after":
                return op("or", stretch.within(steps, response), stretch.throughout(steps + 1, no(response)))
            case "until":
                return stretch.unless(response, stop)
            case "before":
                return stretch.unless(no(stop), op("and", response, no(stop)))
            case "finally":
                return stretch.always(op("->", self.end, response))
        raise NotImplementedError(timing)

    def triggers(self) -> tuple[Trigger, ...]:
        """Return the sentence's triggers: its scope, its condition, and those within its response."""
        clauses, found = self.clauses, []
        if clauses.mode and self.active:
            found.append(Trigger((clauses.mode,), op("G", no(self.active)), (clauses.response,), "scope"))
        if clauses.condition and self.called_for:
            # If it ever holds, there is a first time, so `when` and `whenever` are dead alike.
            never = op("G", no(self.called_for))
            found.append(Trigger((clauses.condition,), never, (clauses.response,), "condition"))
        if clauses.timing not in ("never", "after") and not clauses.is_only:
            timing = _THROUGHOUT.get(clauses.timing, clauses.timing)
            found += [
                each._replace(never_fires=self.demanding(timing, each.never_fires))
                for each in find_triggers(clauses.response)
            ]
        return tuple(found)

    def write_out(self, root: Expr, is_scope: bool = False) -> Expr:
        """Return the tree with FRET's functions in temporal operators."""
        done = self._written_out
        for node in postorder(root, stop_at=done.__contains__):
            if node in done:
                continue
            args = tuple(done[arg] for arg in node.args)
            if node.op == FIRST_STEP:
                long = op("Z", Expr("false"))
            elif node.op in (*WINDOWS, "prevOcc", "nextOcc"):
                long = (self._up_to_the_edge if self._has_edges and not is_scope else _without_edges)(
                    node, *args
                )
            else:
                long = node if args == node.args else replace(node, args=args, written=None)
            if long is not node:
                self.calls[long] = node
            done[node] = long
        return done[root]

    def _up_to_the_edge(self, call: Expr, *args: Expr) -> Expr:
        is_past = call.op in ("persisted", "occurred", "prevOcc")
        edge, until, shift = (self.start, "S", "Y") if is_past else (self.end, "U", "X")
        if call.bounds is None:
            event, then = args
            is_missed = op(until, op("and", no(event), no(edge)), op("and", event, no(then)))
            return op("or", edge, no(op(shift, is_missed)))
        if call.op in ("occurred", "occurs"):
            if self.active is None:
                return _without_edges(call, *args)
            return Expr(until, (no(edge), *args), bounds=call.bounds)
        held, last = _without_edges(call, *args), call.bounds[1]
        return op("and", held, Expr(held.op, (no(edge),), bounds=(0, last - 1))) if last else held


def _without_edges(call: Expr, *args: Expr) -> Expr:
    if call.bounds is not None:
        return Expr(WINDOWS[call.op], args, bounds=call.bounds)
    event, then = args
    until, shift = ("S", "Y") if call.op == "prevOcc" else ("U", "X")
    return op(shift, op(until, no(event), op("and", event, then)))


def rising(condition: Expr) -> Expr:
    """Return the rising edge of the condition. Unlike `rose`, it can hold at the first step."""
    return op("and", condition, op("Z", no(condition)))
