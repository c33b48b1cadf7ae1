"""Can an entry's trigger happen, and does each of its atoms matter?

The second question uses the vacuity witnesses of Beer, Ben-David, Eisner and Rodeh, "Efficient Detection of
Vacuity in Temporal Model Checking", with the constraints in place of a model. A formula is monotone in each
copy of an atom that has one polarity. So if the constraints imply the formula with the worst constant in
each copy's place, they imply it with anything there, and the atom has no effect.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

from pytest_reqsanity.checks.checker import Checker
from pytest_reqsanity.checks.context import Context
from pytest_reqsanity.checks.lattice import first_minimal_set
from pytest_reqsanity.checks.outcomes import skipped_as_inconsistent
from pytest_reqsanity.checks.remarks import MoreThan, PartialList, Shortfall
from pytest_reqsanity.checks.results import Finding, Result
from pytest_reqsanity.checks.triggers import check_triggers
from pytest_reqsanity.logic.normal.formula import FALSE, TRUE, Formula, negate
from pytest_reqsanity.logic.normal.lowering import Lowering
from pytest_reqsanity.logic.rules import Polarity, find_polarities, is_atom
from pytest_reqsanity.logic.syntax.expr import Expr, substitute
from pytest_reqsanity.logic.syntax.notation import LOOKING_AWAY
from pytest_reqsanity.logic.syntax.printer import format_expr
from pytest_reqsanity.solve.runtime.clock import Clock
from pytest_reqsanity.solve.runtime.errors import UndecidedError
from pytest_reqsanity.specification.model import Entry

from .remarks import AtomsUnfinished


class _OneWayAtom(NamedTuple):
    """An atom with all its copies. In `G(busy -> F !busy)` each copy could go, but the atom matters."""

    #: Each copy, and the constant that makes the formula stronger in its place. The first is leftmost.
    strengtheners: dict[Expr, bool]
    #: Whether another atom tests one of its variables at other steps, as `door == shut` may end a wait
    #: that `door == open` began.
    is_echoed: bool


def run(checker: Checker, subject: str) -> Result:
    entry = checker.spec.entry(subject)
    return checker.solve_unless_known("vacuity", entry, partial(_check_entry, entry=entry))


def _check_entry(context: Context, clock: Clock, entry: Entry) -> Result:
    scope = context.scope_for(entry, context.universal, clock)
    if not context.is_consistent(scope, clock):
        return skipped_as_inconsistent(context, "vacuity", entry.id)
    return check_triggers(context, entry, scope, clock) or _check_atoms(context, entry, scope, clock)


def _check_atoms(context: Context, entry: Entry, scope: int, clock: Clock) -> Result:
    """Return a result that warns of the entry's atoms with no effect, or else passes."""
    findings: list[Finding] = []
    limit = context.most_findings()
    cut_short: Shortfall = ""
    try:
        for finding in _atoms_without_effect(context, entry, scope, clock):
            if 0 < limit <= len(findings):
                cut_short = MoreThan(limit)
                break
            findings.append(finding)
    except UndecidedError as error:
        if not findings:
            # What can fail an entry has been checked. This search only ever warns.
            reason = context.say(AtomsUnfinished(str(error)))
            return Result("vacuity", entry.id, "passed", complete=False, reason=reason)
        cut_short = str(error)
    reason = context.say(PartialList(cut_short)) if cut_short else ""
    return Result(
        "vacuity", entry.id, "warned" if findings else "passed", not cut_short, tuple(findings), reason
    )


def _atoms_without_effect(context: Context, entry: Entry, scope: int, clock: Clock) -> Iterator[Finding]:
    """Yield a finding for each atom that can be made a constant with no change to what the set allows."""
    assert entry.expr is not None
    for strengtheners, is_echoed in _one_way_atoms(entry.expr, entry.lowering):
        constants = {atom: TRUE if constant else FALSE for atom, constant in strengtheners.items()}
        goal = negate(entry.lowering.replacing(constants))
        cause = first_minimal_set(context.lattice(scope, goal, clock))
        if cause is None or (is_echoed and context.rules_out(context.subset([entry]), goal, clock)):
            continue
        # A sentence's author never saw its expansion, so showing that would not help.
        words = {atom: Expr("true" if constant else "false") for atom, constant in strengtheners.items()}
        text = format_expr(substitute(entry.expr, words)) if entry.syntax.is_formula else ""
        atom = next(iter(words))
        part, noun = entry.syntax.format(atom), entry.syntax.noun_for(atom)
        yield Finding("no-effect", context.ids(cause), part, noun, stronger=text)


def _one_way_atoms(root: Expr, lowering: Lowering) -> list[_OneWayAtom]:
    """Return the atoms that have no copy of mixed polarity, from left to right."""
    polarities = find_polarities(root, stop_at=is_atom)
    #: The nearest temporal operator above each node.
    times = {root: root}
    for node in reversed(polarities):
        for arg in () if is_atom(node) else node.args:
            times[arg] = node if node.op in LOOKING_AWAY else times[node]

    copies: dict[Formula, list[Expr]] = {}
    tested_at: dict[object, set[Expr]] = {}
    for atom in filter(is_atom, polarities):
        test = lowering.meaning(atom)
        copies.setdefault(negate(test) if negate(test) in copies else test, []).append(atom)
        for variable in test.variables:
            tested_at.setdefault(variable, set()).add(times[atom])
    return [
        _OneWayAtom(
            {atom: polarities[atom] is Polarity.NEGATIVE for atom in atoms},
            any(tested_at[variable] != {times[atom] for atom in atoms} for variable in test.variables),
        )
        for test, atoms in copies.items()
        if all(polarities[atom] is not Polarity.MIXED for atom in atoms)
    ]
