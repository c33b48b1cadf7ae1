"""The entries that are tried as suggestions.

Their order and their number depend on what the specification says, never on how its entries are
arranged or named.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from enum import IntEnum
from itertools import chain, combinations, islice, permutations, product
from typing import NamedTuple

from pytest_reqsanity.checks.context import Context
from pytest_reqsanity.logic.rules import is_timeless, standing_implications, variables_in
from pytest_reqsanity.logic.syntax.expr import Expr, postorder
from pytest_reqsanity.logic.syntax.printer import format_expr
from pytest_reqsanity.logic.variables import Variable
from pytest_reqsanity.specification.errors import Location
from pytest_reqsanity.specification.languages.patterns.segment import op
from pytest_reqsanity.specification.model import Entry

from .obligations import SignalObligation
from .vocabulary import (
    atoms_in,
    distinct,
    has_label,
    model_of,
    opposite,
    plain_atoms,
)

#: A few rounds can close only a few gaps, so there is no need to look at all the signals that have one.
_SIGNALS = 12
_DEMANDS_FOR_A_SIGNAL = 8
_CONDITIONS_FOR_A_SIGNAL = 4
_PATH_ATOMS = 5
_SHAPES = 24
_LARGEST_SHAPE = 30


class Origin(IntEnum):
    """Among equal gains, the likelier that an engineer meant it, the earlier."""

    OFFERED = 0
    SHAPE = 1
    PATTERN = 2
    UNCONDITIONAL = 3


class Candidate(NamedTuple):
    origin: Origin
    entry: Entry


def requirement(context: Context, expr: Expr) -> Entry:
    return Entry("", "requirements", Location(context.spec.path), ltl=format_expr(expr), expr=expr)


def signal_candidates(
    context: Context,
    gaps: Mapping[Variable, Sequence[SignalObligation]],
    offered: Sequence[Entry],
    rounds: int,
) -> list[Candidate]:
    """Return universal requirements about the signals that have a gap."""
    found: list[tuple[Origin, Expr]] = []
    for signal, obligations in islice(gaps.items(), max(_SIGNALS, rounds)):
        about = _formulas_about(context, signal)
        found += [(Origin.SHAPE, shape) for shape in _shapes(about, signal)]
        conditions = _both_ways(_conditions_for(context, signal))
        for demand in _literals_to_demand(context, signal, obligations)[:_DEMANDS_FOR_A_SIGNAL]:
            responses = [demand, op("X", demand), op("F", demand)]
            found += [(Origin.PATTERN, _rule(*pair)) for pair in product(conditions, responses)]
            found += [(Origin.PATTERN, _rule(opposite(demand), op("O", each))) for each in conditions]
            found += [(Origin.UNCONDITIONAL, each) for each in (demand, op("G", op("F", demand)))]
            if signal.is_numeric:
                found.append((Origin.PATTERN, op("G", demand)))
    generated = [Candidate(origin, requirement(context, expr)) for origin, expr in found]
    return _in_order([*(Candidate(Origin.OFFERED, entry) for entry in offered), *generated])


def path_candidates(context: Context, offered: Sequence[Entry]) -> list[Candidate]:
    """Return existential requirements and forbidden behaviours, since those widen what is described."""
    formulas = [model_of(entry) for entry in context.entries]
    everywhere = [atom for formula in formulas for atom in atoms_in(formula)]
    uses = Counter(map(format_expr, everywhere))
    atoms = sorted(distinct(everywhere), key=lambda atom: -uses[format_expr(atom)])[:_PATH_ATOMS]
    patterns = [
        pattern
        for literal in _both_ways(atoms)
        for sometimes, always in [(op("F", literal), op("G", literal))]
        for pattern in (sometimes, always, op("G", sometimes), op("F", always))
    ]
    for first, second in combinations(atoms, 2):
        patterns += [op("F", op("and", *pair)) for pair in product(_both_ways([first]), _both_ways([second]))]
    patterns += [_rule(cause, op("F", effect)) for cause, effect in permutations(atoms, 2)]
    demanded = [model_of(entry) for entry in context.entries if entry.group == "requirements"]
    violations = [
        op("F", op("and", trigger, opposite(response)))
        for shape in _shapes(demanded)
        for trigger, response in standing_implications(shape)
    ]
    possible = [Candidate(Origin.OFFERED, entry) for entry in offered]
    banned = possible + [Candidate(Origin.SHAPE, requirement(context, each)) for each in violations]
    possible += [Candidate(Origin.PATTERN, requirement(context, each)) for each in patterns]
    return _in_order(
        [Candidate(origin, replace(entry, quantifier="exists")) for origin, entry in possible]
        + [Candidate(origin, replace(entry, group="forbidden")) for origin, entry in banned]
    )


def _in_order(candidates: Iterable[Candidate]) -> list[Candidate]:
    """Return the candidates with the preferred first, and each meaning once."""

    def preference(candidate: Candidate) -> tuple[object, ...]:
        origin, entry = candidate
        assert entry.expr is not None
        size = len(postorder(entry.expr, stop_at=lambda node: node.alias is not None))
        return origin, size, entry.group == "forbidden", len(entry.ltl), *entry.texts.values()

    chosen: dict[object, Candidate] = {}
    for candidate in sorted(candidates, key=preference):
        chosen.setdefault((candidate.entry.is_universal, candidate.entry.constraint), candidate)
    return list(chosen.values())


def _shapes(formulas: Iterable[Expr], signal: Variable | None = None) -> list[Expr]:
    """Return two shapes for each rule, or each whose response mentions `signal`: its converse, and its
    trigger's absence.
    """
    shapes = []
    for trigger, response in chain.from_iterable(map(standing_implications, formulas)):
        if signal is not None and signal not in variables_in(response):
            continue
        if response.op in ("X", "F", "G") and response.alias is None and is_timeless(response.args[0]):
            effect, bounds = response.args[0], response.bounds
            earlier, later = ("Y", "X") if response.op == "X" else ("O", "F")
            shapes.append(_rule(effect, Expr(earlier, (trigger,), bounds=bounds)))
            shapes.append(_rule(opposite(trigger), Expr(later, (opposite(effect),), bounds=bounds)))
        elif is_timeless(response):
            shapes += [_rule(response, trigger), _rule(opposite(trigger), opposite(response))]
    return distinct(shape for shape in shapes if len(postorder(shape)) <= _LARGEST_SHAPE)[:_SHAPES]


def _literals_to_demand(
    context: Context, signal: Variable, obligations: Sequence[SignalObligation]
) -> list[Expr]:
    if signal.kind == "enum":
        return [has_label(signal, label) for label in sorted(each.demand for each in obligations)]
    return _both_ways(_atoms_about(context, signal) if signal.is_numeric else plain_atoms(signal))


def _conditions_for(context: Context, signal: Variable) -> list[Expr]:
    """Return atoms that might govern the signal: those of its own entries, inputs first; then any inputs."""
    spec = context.spec
    near = distinct(atom for formula in _formulas_about(context, signal) for atom in atoms_in(formula))
    near.sort(key=lambda atom: any(each.name not in spec.inputs for each in variables_in(atom)))
    far = (
        atom
        for name in sorted(spec.inputs or spec.variables)
        for atom in _atoms_about(context, spec.variables[name])
    )
    others = (atom for atom in chain(near, far) if signal not in variables_in(atom))
    chosen: dict[str, Expr] = {}
    for atom in others:
        chosen.setdefault(format_expr(atom), atom)
        if len(chosen) == _CONDITIONS_FOR_A_SIGNAL:
            break
    return list(chosen.values())


def _formulas_about(context: Context, signal: Variable) -> list[Expr]:
    entries = (context.entries[number] for number in context.oracle.pool.mentions.get(signal, ()))
    return [model_of(entry) for entry in entries]


def _atoms_about(context: Context, signal: Variable) -> list[Expr]:
    atoms: Iterator[Expr] = chain.from_iterable(map(atoms_in, _formulas_about(context, signal)))
    return distinct(atom for atom in atoms if signal in variables_in(atom)) or plain_atoms(signal)


def _both_ways(atoms: Iterable[Expr]) -> list[Expr]:
    return [literal for atom in atoms for literal in (atom, opposite(atom))]


def _rule(trigger: Expr, response: Expr) -> Expr:
    return op("G", op("->", trigger, response))
