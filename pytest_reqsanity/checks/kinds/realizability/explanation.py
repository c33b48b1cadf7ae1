"""From an unrealizable set to its finding."""

from __future__ import annotations

import json
from dataclasses import replace

from pytest_reqsanity.cache.store import cache_key
from pytest_reqsanity.checks.examples import format_value
from pytest_reqsanity.checks.kinds.vacuity.check import firing
from pytest_reqsanity.checks.results import Finding, StepTable
from pytest_reqsanity.logic import formula as nf
from pytest_reqsanity.logic import operators as ops
from pytest_reqsanity.logic.formula import Formula
from pytest_reqsanity.logic.lowering import lower
from pytest_reqsanity.logic.notation import COMPARISONS
from pytest_reqsanity.logic.syntax import postorder
from pytest_reqsanity.logic.trace import Trace
from pytest_reqsanity.solve.games.game import Counterplay, Game
from pytest_reqsanity.solve.games.oracle import GameOracle
from pytest_reqsanity.solve.pool import confirms
from pytest_reqsanity.solve.runtime.clock import Clock
from pytest_reqsanity.solve.runtime.errors import OutOfTimeError, UndecidedError
from pytest_reqsanity.solve.subsets import members

from .assumption import find_remedy
from .dependencies import Structure
from .roles import HOW_TO_DECLARE
from .wording import Wording, some_of


class Explainer:
    def __init__(self, structure: Structure, games: GameOracle) -> None:
        self._structure, self._games, self._context = structure, games, structure.context

    def finding(self, subset: int, clock: Clock) -> Finding:
        finding, roles = self._situation(subset, clock), self._structure.roles
        names = sorted(roles.inputs.intersection(each.name for each in self._structure.variables(subset)))
        if not (roles.are_guessed and names):
            return finding
        guess = (
            f"This rests on the guess that {some_of([f'`{name}`' for name in names])} "
            f"{'are inputs' if names[1:] else 'is an input'}, which the system cannot set. {HOW_TO_DECLARE}"
        )
        return replace(finding, message=f"{finding.message} {guess}", guessed_inputs=tuple(names))

    def _situation(self, subset: int, clock: Clock) -> Finding:
        context, game = self._context, self._structure.game(subset)
        finding = Finding("unrealizable", context.ids(subset))
        id_of = {context.spec.entry(name).constraint: name for name in finding.ids}
        ids, definitions = [id_of[formula] for formula in game.guarantees], self._definitions(subset)
        # The order of an enumeration's values is no part of its meaning, but it picks the values shown.
        names = sorted((name, formula.digest) for formula, name in definitions.items())
        orders = [variable.values for variable in game.variables]
        triggers = sorted(
            {firing(each) for name in finding.ids for each in context.spec.entry(name).triggers},
            key=lambda trigger: trigger.digest,
        )
        key = cache_key(
            "situation", game.key, ascii((ids, names, orders)), *(each.digest for each in triggers)
        )
        if records := context.cache.get(key):
            context.stats.cache_hits += 1
            return _read(finding, records[0])
        wording = Wording(ids, definitions)
        try:
            play = self._games.counterplay(game, clock)
            if play is None:
                raise UndecidedError("the set's own game gave no play")
            finding = _told(finding, game, play, ids, wording)
            remedy = find_remedy(self._games, game, play, wording, clock)
            if remedy and self._spares(triggers, remedy.formula, subset, clock):
                finding = replace(finding, assumption=remedy.text)
        except UndecidedError as error:
            if not finding.message:
                return replace(finding, message=f"{wording.strategy()} No play can be shown: {error}.")
            if isinstance(error, OutOfTimeError):
                return finding
        context.cache.add(key, _record(finding))
        return finding

    def _spares(self, triggers: list[Formula], assumption: Formula, subset: int, clock: Clock) -> bool:
        """An assumption under which a requirement never applies would only hide the conflict."""
        assumptions = self._structure.relied_on(subset)
        goals = [nf.all_of([assumption, trigger]) for trigger in triggers]
        return not any(self._structure.rules_out(assumptions, goal, clock) for goal in goals)

    def _definitions(self, subset: int) -> dict[Formula, str]:
        """The names that the set and its assumptions use for comparisons."""
        entries = [self._context.entries[n] for n in members(subset | self._structure.relied_on(subset))]
        named = [
            node
            for entry in entries
            if entry.expr is not None
            for node in postorder(entry.expr)
            if node.alias and node.op in COMPARISONS
        ]
        return {lower(node): str(node.alias) for node in sorted(named, key=lambda node: str(node.alias))}


def _told(finding: Finding, game: Game, play: Counterplay, ids: list[str], wording: Wording) -> Finding:
    columns = {variable: [step.values[variable] for step in play.steps] for variable in game.variables}
    if play.loop_start is None:
        parts = [part for formula in game.guarantees for part in nf.conjuncts(formula)]
        message = wording.dead_end(play, at_start_only=any(part.op is not ops.ALWAYS for part in parts))
    else:
        trace = Trace.from_steps(columns, play.loop_start)
        unmet = [name for name, each in zip(ids, game.guarantees, strict=True) if not confirms(each, trace)]
        # The system in the play may have used previous values that it never had.
        if not unmet or not all(confirms(assumption, trace) for assumption in game.assumptions):
            return replace(finding, message=wording.strategy())
        message = wording.endless(play, unmet)
    shown = [variable for variable in columns if play.reacts or variable not in game.outputs]
    rows = tuple(
        (variable.name, tuple(map(format_value, columns[variable])))
        for variable in sorted(shown, key=game.outputs.__contains__)
    )
    return replace(finding, message=message, trace=StepTable(rows, play.loop_start) if rows else None)


def _record(finding: Finding) -> str:
    table = finding.trace and [finding.trace.rows, finding.trace.loop_start]
    return json.dumps([finding.message, finding.assumption, table])


def _read(finding: Finding, record: str) -> Finding:
    message, assumption, table = json.loads(record)
    trace = table and StepTable(tuple((name, tuple(values)) for name, values in table[0]), table[1])
    return replace(finding, message=message, assumption=assumption, trace=trace)
