"""The entries of a set that only lead to where others clash.

An edit of one lets the system keep away from there. The finding would go, and the clash would stay.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import combinations

from pytest_reqsanity.checks.explaining.questions import Questions
from pytest_reqsanity.logic.normal.formula import Formula, all_of, eventually
from pytest_reqsanity.logic.normal.lowering import lower
from pytest_reqsanity.logic.rules import junction
from pytest_reqsanity.logic.syntax.expr import Expr, postorder
from pytest_reqsanity.solve.runtime.errors import UndecidedError
from pytest_reqsanity.specification.model import Entry

#: There are many more threes than pairs.
_MOST_RULES_FOR_THREES = 8


def clashing_entries(questions: Questions, entries: Sequence[Entry]) -> set[str]:
    """Return the ids of the rules whose demands clash once their triggers meet, however that comes about.

    Invariants that such a clash needs are among them. It is empty if no two or three rules clash.
    """
    rules = [entry for entry in entries if entry.is_rule and entry.triggers]
    invariants = [each for each in entries if each not in rules and each.is_universal and _is_lasting(each)]
    for size in (2, 3)[: 1 + (len(rules) <= _MOST_RULES_FOR_THREES)]:
        found: set[str] = set()
        # Where the rules are all that there is, none of them can be a bystander.
        for group in combinations(rules, size) if size < len(entries) else ():
            for given in ([], invariants)[: 1 + bool(invariants)]:
                if _share_a_demand([*group, *given]) and _clash(questions, group, given):
                    found |= {entry.id for entry in (*group, *given)}
                    break
        if found:
            return found
    return set()


def _is_lasting(entry: Entry) -> bool:
    """Return whether it holds at every step, and asks for no event that could set a rule off."""
    nodes = postorder(entry.expr) if entry.expr else []
    ops = [node.op for node in nodes[:-1]]
    return bool(nodes) and nodes[-1].op == ("F" if entry.group == "forbidden" else "G") and "F" not in ops


def _share_a_demand(entries: Sequence[Entry]) -> bool:
    demands = [entry.response_variables for entry in entries]
    return any(not first.isdisjoint(second) for first, second in combinations(demands, 2))


def _clash(questions: Questions, rules: Sequence[Entry], given: Sequence[Entry]) -> bool:
    """Return whether all the rules together rule out some meeting of their triggers, and no fewer do."""
    fixed = [entry.constraint for entry in given]
    constraints = [entry.constraint for entry in rules]
    with suppress(UndecidedError):
        return any(
            not questions.are_possible([meeting, *constraints, *fixed])
            and all(
                questions.are_possible([meeting, *fewer, *fixed])
                for fewer in combinations(constraints, len(rules) - 1)
            )
            for meeting in _meetings(rules)
        )
    return False


def _meetings(rules: Sequence[Entry]) -> Iterator[Formula]:
    """Yield ways for all the triggers to fire: at one step, or one of them later by a delay of the others."""
    triggers = [_trigger(entry) for entry in rules]
    yield eventually(all_of(map(lower, triggers)))
    for late, trigger in enumerate(triggers):
        early = [each for at, each in enumerate(triggers) if at != late]
        theirs = {delay for at, entry in enumerate(rules) if at != late for delay in _delays(entry)}
        for gap in sorted({their - own for their in theirs for own in _delays(rules[late]) if their > own}):
            yield eventually(all_of(map(lower, [*early, Expr("X", (trigger,), bounds=(gap, gap))])))


def _delays(entry: Entry) -> set[int]:
    """Return the steps after its trigger at which a demand may start or end."""
    nodes = postorder(entry.expr) if entry.expr else []
    bounds = {int(end) for node in nodes for end in node.bounds or () if end}
    return {0, *sorted(bounds)[:3], *(1 for node in nodes if node.op in ("X", "next"))}


def _trigger(entry: Entry) -> Expr:
    """Return the condition for a step at which it is set off."""
    return junction("and", [entry.syntax.at_one_step(trigger) for trigger in entry.triggers])
