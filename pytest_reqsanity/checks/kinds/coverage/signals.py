"""The `signals` metric: is every output controlled, in both directions?"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from functools import cached_property

from pytest_reqsanity.checks.context import Context, is_possible_with
from pytest_reqsanity.checks.results import Finding
from pytest_reqsanity.logic.normal.formula import Formula, all_of
from pytest_reqsanity.logic.rules import variables_in
from pytest_reqsanity.logic.variables import Variable
from pytest_reqsanity.solve.runtime.clock import Clock
from pytest_reqsanity.specification.model import Entry

from .candidates import Candidate, signal_candidates
from .metric import Measurement, NotMeasurableError
from .obligations import SignalObligation, breach, copy_of, obligations_of
from .remarks import AtObligation, Lacking, Uncontrolled, Unmentioned


class SignalMetric:
    """The `Metric` of signals: the share of the outputs' obligations that are covered.

    An obligation is covered if its change to an allowed behaviour can break a requirement. Making one raises
    NotMeasurableError if there is no obligation.
    """

    def __init__(self, context: Context) -> None:
        self._context = context
        self.scope = context.universal
        self._obligations = obligations_of(context.spec)
        if not self._obligations:
            raise NotMeasurableError(Lacking.OUTPUTS)
        #: For each covered obligation, a goal whose possibility shows it.
        self._covered: dict[SignalObligation, Formula] = {}
        self._uncovered: dict[Variable, list[SignalObligation]] = {}
        self._accepted: list[Formula] = []
        self._tried: dict[Entry, dict[SignalObligation, Formula]] = {}

    def measure(self, clock: Clock) -> Measurement:
        covered = {}
        for number, obligation in enumerate(self._obligations, 1):
            clock.status = AtObligation(number, len(self._obligations))
            for goal in self._breaches(obligation, self._constraints_on(obligation.signal, assumed=False)):
                if not self._context.rules_out(self.scope, goal, clock):
                    covered[obligation] = goal
                    break
        self._adopt(covered)
        return Measurement(self._share(len(covered)), tuple(self._gaps()))

    def identity(self, clock: Clock) -> str:
        return "signals"

    def candidates(self, offered: Sequence[Entry], rounds: int) -> list[Candidate]:
        return signal_candidates(self._context, self._uncovered, offered, rounds)

    def ceiling(self, entry: Entry) -> Fraction:
        return self._share(len(self._covered) + len(self._within_reach(entry)))

    def share_with(self, entry: Entry, clock: Clock) -> Fraction:
        added = [*self._accepted, entry.constraint]
        together = all_of(added)

        def still_covered(obligation: SignalObligation, goals: Iterable[Formula]) -> bool:
            """Return whether a goal is possible with the added entries, and note it in `covered`."""
            for goal in goals:
                if is_possible_with(self._context, self.scope, goal, together, clock):
                    covered[obligation] = goal
                    return True
            return False

        covered: dict[SignalObligation, Formula] = {}
        for obligation in self._within_reach(entry):
            still_covered(obligation, self._breaches(obligation, [entry.constraint]))
        if not covered:
            return self._share(len(self._covered))
        # The entry also takes behaviours away, and another obligation may have rested on those.
        for obligation, goal in self._covered.items():
            if not still_covered(obligation, [goal]):
                own = self._constraints_on(obligation.signal, assumed=False)
                still_covered(obligation, self._breaches(obligation, [*own, *added]))
        self._tried[entry] = covered
        return self._share(len(covered))

    def accept(self, entry: Entry) -> None:
        self._accepted.append(entry.constraint)
        self._adopt(self._tried[entry])

    def close(self) -> None:
        pass

    def _adopt(self, covered: dict[SignalObligation, Formula]) -> None:
        """Take these as the covered obligations, and forget the entries that were tried."""
        self._covered, self._uncovered, self._tried = covered, {}, {}
        for obligation in self._obligations:
            if obligation not in covered:
                self._uncovered.setdefault(obligation.signal, []).append(obligation)

    def _share(self, covered: int) -> Fraction:
        return Fraction(covered, len(self._obligations))

    def _within_reach(self, entry: Entry) -> list[SignalObligation]:
        """Return the uncovered obligations that the entry might cover."""
        formula = entry.constraint
        open_ones = [each for signal in formula.variables for each in self._uncovered.get(signal, ())]
        return [obligation for obligation in open_ones if obligation.can_break(formula)]

    def _constraints_on(self, signal: Variable, assumed: bool) -> list[Formula]:
        """Return the universal constraints that mention the signal: the assumptions, or else the others."""
        entries = [self._context.entries[n] for n in self._context.oracle.pool.mentions.get(signal, ())]
        return [e.constraint for e in entries if e.is_universal and (e.group == "assumptions") == assumed]

    def _breaches(self, obligation: SignalObligation, constraints: Sequence[Formula]) -> Iterator[Formula]:
        """Yield goals, of which one is possible if the obligation's change can break a constraint."""
        targets = sorted(
            filter(obligation.can_break, set(constraints)),
            key=lambda formula: (len(formula.outline.nodes), formula.digest),
        )
        assumptions = list(
            filter(obligation.can_break, self._constraints_on(obligation.signal, assumed=True))
        )
        copy = copy_of(obligation.signal, self._context.spec)
        # The simplest constraint nearly always serves, and one question about it has a small neighbourhood.
        for target in targets:
            yield breach(obligation, copy, assumptions, target)

    def _gaps(self) -> Iterator[Finding]:
        for signal, obligations in self._uncovered.items():
            if signal in self._context.oracle.pool.mentions or signal in self._written:
                gaps: Iterable[object] = [Uncontrolled(signal, each.demand) for each in obligations]
            else:
                gaps = [Unmentioned(signal.name)]
            yield from (
                Finding("uncovered", part=signal.name, message=self._context.say(gap)) for gap in gaps
            )

    @cached_property
    def _written(self) -> set[Variable]:
        """The variables that entries name, even those that have no effect and so are in no normal form."""
        return {name for entry in self._context.entries if entry.expr for name in variables_in(entry.expr)}
