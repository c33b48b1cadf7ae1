"""From an unrealizable set to its finding: how the environment wins, and an assumption that stops it."""

from __future__ import annotations

from dataclasses import replace
from typing import Any, NamedTuple

from pytest_reqsanity.cache import keys
from pytest_reqsanity.checks.context import Context
from pytest_reqsanity.checks.results import Finding, StepTable
from pytest_reqsanity.checks.triggers import firing
from pytest_reqsanity.logic.normal import formula as nf
from pytest_reqsanity.logic.normal import operators as ops
from pytest_reqsanity.logic.normal.formula import Formula
from pytest_reqsanity.logic.normal.lowering import lower
from pytest_reqsanity.logic.syntax.expr import postorder
from pytest_reqsanity.logic.syntax.notation import COMPARISONS
from pytest_reqsanity.logic.syntax.printer import format_name
from pytest_reqsanity.logic.traces.evaluate import confirms
from pytest_reqsanity.logic.traces.trace import Trace
from pytest_reqsanity.logic.values import format_value
from pytest_reqsanity.solve.games.game import Condition, Counterplay, Demand, Game
from pytest_reqsanity.solve.games.oracle import GameOracle
from pytest_reqsanity.solve.runtime.clock import Clock
from pytest_reqsanity.solve.runtime.errors import OutOfTimeError, UndecidedError
from pytest_reqsanity.solve.subsets import members

from .conditions import ConditionPrinter
from .dependencies import Dependencies
from .remarks import DeadEnd, EndlessPlay, Need, NoCounterplay, OutputClash, RolesGuessed, WinningStrategy

#: A longer assumption is no simple advice, and each clause costs three games.
_MOST_CLAUSES = 3


class _OfferedAssumption(NamedTuple):
    """An assumption to offer, with the text that its user would paste."""

    formula: Formula
    text: str


class SetExplainer:
    """Makes the findings of unrealizable sets."""

    def __init__(self, dependencies: Dependencies) -> None:
        self._dependencies, self._games, self._context = (
            dependencies,
            dependencies.games,
            dependencies.context,
        )

    def finding(self, subset: int, clock: Clock) -> Finding:
        """Return the set's finding, with a play and an assumption if those are found in time.

        Where the roles are a guess, it names the inputs that it rests on.
        """
        finding, roles = self._situation(subset, clock), self._dependencies.roles
        names = sorted(roles.inputs.intersection(each.name for each in self._dependencies.variables(subset)))
        if not (roles.are_guessed and names):
            return finding
        guess = self._context.say(RolesGuessed(names))
        return replace(finding, message=f"{finding.message} {guess}", guessed_inputs=tuple(names))

    def _situation(self, subset: int, clock: Clock) -> Finding:
        """Return the finding without a word on roles. It is cached, unless it was cut short."""
        context, game = self._context, self._dependencies.game(subset)
        finding = Finding("unrealizable", context.ids(subset))
        id_of = {context.spec.entry(name).constraint: name for name in finding.ids}
        ids, definitions = [id_of[formula] for formula in game.guarantees], self._definitions(subset)
        triggers = sorted(
            {firing(each) for name in finding.ids for each in context.spec.entry(name).triggers},
            key=lambda trigger: trigger.digest,
        )
        key = keys.situation(game.key, game.variables, ids, definitions, triggers, context.spec.step)
        if record := context.recall(key):
            return _from_record(finding, record)
        printer = ConditionPrinter(definitions, context.spec.step)
        try:
            play = self._games.counterplay(game, clock)
            if play is None:
                raise UndecidedError(context.say(NoCounterplay()))
            finding = _with_play(finding, game, play, ids, printer, context)
            offer = _find_assumption(self._games, game, play, printer, clock)
            if offer and self._spares(triggers, offer.formula, subset, clock):
                finding = replace(finding, assumption=offer.text)
        except UndecidedError as error:
            if not finding.message:
                return replace(finding, message=context.say(WinningStrategy(ids, str(error))))
            if isinstance(error, OutOfTimeError):
                return finding
        context.cache.add_data(key, _as_record(finding))
        return finding

    def _spares(self, triggers: list[Formula], assumption: Formula, subset: int, clock: Clock) -> bool:
        """Return whether each trigger can still fire under the assumption.

        An assumption under which a requirement never applies would only hide the conflict.
        """
        assumptions = self._dependencies.relied_on(subset)
        goals = [nf.all_of([assumption, trigger]) for trigger in triggers]
        return not any(self._dependencies.rules_out(assumptions, goal, clock) for goal in goals)

    def _definitions(self, subset: int) -> dict[Formula, str]:
        """Return the names that the set and its assumptions use for comparisons."""
        entries = [self._context.entries[n] for n in members(subset | self._dependencies.relied_on(subset))]
        named = [
            node
            for entry in entries
            if entry.expr is not None
            for node in postorder(entry.expr)
            if node.alias and node.op in COMPARISONS
        ]
        return {lower(node): str(node.alias) for node in sorted(named, key=lambda node: str(node.alias))}


def _with_play(
    finding: Finding,
    game: Game,
    play: Counterplay,
    ids: list[str],
    printer: ConditionPrinter,
    context: Context,
) -> Finding:
    """Return the finding with the play as its message and its table. `ids` are the guarantees'."""
    say = context.say
    columns = {variable: [step.values[variable] for step in play.steps] for variable in game.variables}
    if play.loop_start is None:
        message = say(_dead_end(game, play, ids, printer)._replace(step=context.spec.step))
    else:
        trace = Trace.from_steps(columns, play.loop_start)
        unmet = [name for name, each in zip(ids, game.guarantees, strict=True) if not confirms(each, trace)]
        # The system in the play may have used previous values that it never had.
        if not unmet or not all(confirms(assumption, trace) for assumption in game.assumptions):
            return replace(finding, message=say(WinningStrategy(ids)))
        message = say(EndlessPlay(ids, printer.tests(play.lasting_condition), unmet))
    shown = [variable for variable in columns if play.reacts or variable not in game.outputs]
    rows = tuple(
        (variable.name, tuple(map(format_value, columns[variable])))
        for variable in sorted(shown, key=game.outputs.__contains__)
    )
    return replace(finding, message=message, trace=StepTable(rows, play.loop_start) if rows else None)


def _dead_end(game: Game, play: Counterplay, ids: list[str], printer: ConditionPrinter) -> DeadEnd:
    """Return the remark for a play that ends where no outputs are right."""
    parts = [part for formula in game.guarantees for part in nf.conjuncts(formula)]
    at_start_only = any(part.op is not ops.ALWAYS for part in parts)
    clash = None
    if play.clash is not None:
        delay, demands = play.clash
        needs = [_need(demand, ids[demand.guarantee], printer) for demand in demands if demand.condition]
        needs.sort(key=lambda need: (need.entry_id, not need.is_on))
        clash = OutputClash(delay, sorted({ids[demand.guarantee] for demand in demands}), needs)
    steps = [printer.tests(step.condition) for step in play.steps]
    return DeadEnd(ids, steps, play.reacts, play.general, at_start_only, clash)


def _need(demand: Demand, entry_id: str, printer: ConditionPrinter) -> Need:
    first = demand.condition[0]
    assert first.atom is not None
    switch = format_name(first.atom.variable.name) if first.atom.variable.kind == "bool" else ""
    return Need(entry_id, printer.formula(demand.condition), switch, is_on=first.op is ops.ATOM)


def _as_record(finding: Finding) -> list[Any]:
    """Return what the cache keeps of a finding."""
    table = finding.trace and [finding.trace.rows, finding.trace.loop_start]
    return [finding.message, finding.assumption, table]


def _from_record(finding: Finding, record: list[Any]) -> Finding:
    """Return the finding with the message, the assumption and the table that the cache kept."""
    message, assumption, table = record
    trace = table and StepTable(tuple((name, tuple(values)) for name, values in table[0]), table[1])
    return replace(finding, message=message, assumption=assumption, trace=trace)


def _find_assumption(
    games: GameOracle, game: Game, play: Counterplay, printer: ConditionPrinter, clock: Clock
) -> _OfferedAssumption | None:
    """Return an assumption on inputs under which the game is proved realizable, or None.

    Each of its clauses rules out one of the environment's ways to win, starting with `play`.
    """
    clauses: list[_OfferedAssumption] = []
    # Invariant: the environment can keep `clauses`, and with `play` it wins under them.
    while len(clauses) < _MOST_CLAUSES:
        clause = _ruling_out(play, printer)
        if clause is None or clause in clauses:
            break
        clauses.append(clause)
        assumptions = [*game.assumptions, *(each.formula for each in clauses)]
        # Under assumptions that cannot be kept, or that the system can break, anything is realizable.
        alone = Game.of(assumptions, [nf.FALSE], game.outputs)
        if games.is_realizable(alone, clock) or games.can_break_assumptions(alone, clock):
            break
        another = games.counterplay(Game.of(assumptions, game.guarantees, game.outputs), clock)
        if another is None:
            text = " & ".join(each.text for each in clauses)
            return _OfferedAssumption(nf.all_of(each.formula for each in clauses), text)
        play = another
    return None


def _ruling_out(play: Counterplay, printer: ConditionPrinter) -> _OfferedAssumption | None:
    """Return a clause that forbids the play's inputs, or None if the play names no condition on them."""
    if play.loop_start is not None:
        lasting = play.lasting_condition
        if not lasting:
            return None
        return _OfferedAssumption(
            nf.always(nf.eventually(nf.negate(nf.all_of(lasting)))), f"G F {_negated(lasting, printer)}"
        )
    named = [(time, step.condition) for time, step in enumerate(play.steps) if step.condition]
    if not named:
        return None
    (start, first), (end, last) = named[0], named[-1]
    happens = nf.all_of([*first, nf.stepped(ops.NEXT, nf.all_of(last), end - start)])
    text = _negated(first, printer)
    if end > start:
        later = "X" if end == start + 1 else f"X[{printer.time(end - start)}]"
        text = f"({printer.formula(first)} -> {later} {_negated(last, printer)})"
    return _OfferedAssumption(nf.always(nf.negate(happens)), f"G{text}" if end > start else f"G {text}")


def _negated(condition: Condition, printer: ConditionPrinter) -> str:
    text = printer.formula(condition)
    if " " in text:
        return f"!({text})"
    return text[1:] if text.startswith("!") else f"!{text}"
