"""Numbers in a timed lasso: along a stretch each changes by a constant, and each turn may add one.

A number's unknowns are its value at the end of each stretch, and its slope there. A long stretch's slope is
one of a few that the formulas suggest, which keeps the arithmetic linear. A comparison holds all along a
line if it holds at both ends, and on every turn if the drift leads away from its limit. This is known as loop
acceleration.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple, TypeAlias

from pytest_reqsanity.logic.normal.formula import Atom, Formula
from pytest_reqsanity.logic.traces.signals import Signal, signal_of_runs
from pytest_reqsanity.logic.variables import Number, Variable, simplest, variable
from pytest_reqsanity.solve.native.sat import YES
from pytest_reqsanity.solve.native.smt import SmtSolver

_Terms: TypeAlias = list[tuple[Variable, int, Number]]

#: Each is a choice for every number in every stretch.
_MOST_SLOPES = 12


class Growth(NamedTuple):
    """How the numbers of some formulas may change along a stretch."""

    #: The numbers that are compared with others, or with their own past.
    variables: frozenset[Variable]
    slopes: tuple[Number, ...]
    lookback: int

    @classmethod
    def of(cls, formulas: Iterable[Formula]) -> Growth:
        """Return the growth that the formulas suggest, with the likeliest slopes first."""
        tests = (node.atom for formula in formulas for node, _ in formula.outline.tests)
        atoms = {atom for atom in tests if atom and atom.summands}
        linear = [atom for atom in atoms if not atom.modulus]
        rates = {Fraction(atom.limit, atom.summands[0].factor) for atom in atoms if atom.lookback}
        factors = {abs(each.factor) for atom in linear if not atom.lookback for each in atom.summands}
        scaled = {each for rate in rates for factor in factors for each in (rate * factor, rate / factor)}
        # `n > prev(n) + 1` and `n >= prev(n) + 2` are one atom, so the next whole number is as likely.
        beside = {each for rate in rates for each in (-rate, rate + 1, rate - 1)}
        # A real cannot change by all of a strict limit.
        halves = {rate / 2 for rate in rates if any(atom.variable.kind == "real" for atom in atoms)}
        ranked = [
            Fraction(0),
            *(rate for group in (rates, scaled, halves, beside) for rate in sorted(group, key=_plainness)),
        ]
        return cls(
            frozenset(each for atom in atoms for each in atom.variables),
            tuple(map(simplest, dict.fromkeys(ranked)))[:_MOST_SLOPES],
            max((atom.lookback for atom in atoms), default=1),
        )


def _plainness(rate: Fraction) -> tuple[Fraction, Fraction]:
    """Return a key that sorts small rates first, and a rise before the equal fall."""
    return abs(rate), -rate


class Ramps:
    """The arithmetic of a timed lasso's growing numbers. Each gets its clauses when it is first used."""

    def __init__(
        self,
        solver: SmtSolver,
        growth: Growth,
        extra: Sequence[tuple[Variable, int]],
        is_long: Sequence[int],
        starts: Mapping[int, int],
        recurs: Sequence[int],
    ) -> None:
        """Attach to a timed lasso. The last four arguments are the lasso's own, by stretch."""
        self._solver, self.growth = solver, growth
        self._extra, self._is_long, self._starts, self._recurs = extra, is_long, starts, recurs
        #: A literal for each number that has its clauses, which says that it does not drift.
        self._steady: dict[Variable, int] = {}

    def concerns(self, atom: Atom) -> bool:
        """Return whether the atom tests a number that may grow."""
        return atom.variable in self.growth.variables

    def steadiness(self, variables: Iterable[Variable]) -> list[int]:
        """Return, for each of the variables that may grow, a literal that says that it does not drift."""
        return [self._declared(each) for each in variables if each in self.growth.variables]

    def row(self, atom: Atom, sign: int) -> list[int]:
        """Return literals that imply the atom all along each stretch; or its negation, if `sign` is -1."""
        solver, summands = self._solver, atom.terms
        self.steadiness(atom.variables)
        if atom.modulus:
            return self._remainder_row(atom, sign)
        relation = "<" if atom.strict else "<="
        drifts: _Terms = [(_drift(number), 0, sign * factor) for number, _, factor in summands]
        lasts = solver.comparison(drifts, "<=", 0)
        row = solver.fresh_row(len(self._extra))
        for step, literal in enumerate(row):
            last: _Terms = [(number, step, factor) for number, _, factor in summands]
            back = _back(atom, step)
            solver.add([-literal, sign * solver.comparison(last + back, relation, atom.limit)])
            solver.add([-literal, -self._recurs[step], lasts])
            if step:
                first: _Terms = [(number, step - 1, factor) for number, _, factor in summands]
                first += [(_slope(number), step, factor) for number, _, factor in summands]
                solver.add([-literal, sign * solver.comparison(first + back, relation, atom.limit)])
        return row

    def _remainder_row(self, atom: Atom, sign: int) -> list[int]:
        """Return the row of an atom with a modulus.

        A remainder stays as it is if the slope, or the drift, is a multiple of the modulus.
        """
        solver, summands = self._solver, atom.summands
        lasts = solver.comparison(
            [(_drift(number), 0, factor) for number, _, factor in summands], "=", 0, atom.modulus
        )
        row = solver.fresh_row(len(self._extra))
        for step, literal in enumerate(row):
            last: _Terms = [(number, step, factor) for number, _, factor in summands]
            slope: _Terms = [(_slope(number), step, factor) for number, _, factor in summands]
            solver.add(
                [-literal, sign * solver.comparison(last + _back(atom, step), "<=", atom.limit, atom.modulus)]
            )
            solver.add([-literal, -self._is_long[step], solver.comparison(slope, "=", 0, atom.modulus)])
            solver.add([-literal, -self._recurs[step], lasts])
        return row

    def read(self, number: Variable, steps: Sequence[int], start: int) -> Signal:
        """Return the number's signal in the last model, given each stretch's steps and the loop's start."""
        ends = self._solver.numbers(number, range(len(steps)))
        slopes = self._solver.numbers(_slope(number), range(len(steps)))
        runs = [
            (count, simplest(end - (count - 1) * slope), slope)
            for count, end, slope in zip(steps, ends, slopes, strict=True)
        ]
        return signal_of_runs(runs[:start], runs[start:], simplest(ends[-1] - ends[start - 1]))

    def _declared(self, number: Variable) -> int:
        """Return the literal that says that the number does not drift, adding its clauses if it is new."""
        if number not in self._steady:
            self._add_stretches(number)
            self._add_loop(number)
            self._steady[number] = self._solver.comparison([(_drift(number), 0, 1)], "=", 0)
        return self._steady[number]

    def _add_stretches(self, number: Variable) -> None:
        """Tie the number's value at the end of each stretch to the one before, and to its slope."""
        solver, slope = self._solver, _slope(number)
        rates = [rate for rate in self.growth.slopes if number.kind == "real" or rate.denominator == 1]
        self._equal(YES, [(slope, 0, 1)])
        for step, is_long in list(enumerate(self._is_long))[1:]:
            rest: _Terms = [(number, step, 1), (number, step - 1, -1), (slope, step, -1)]
            self._equal(-is_long, rest)
            choices = solver.fresh_row(len(rates))
            solver.add([-is_long, *choices])
            for chosen, rate in zip(choices, rates, strict=True):
                self._equal(chosen, [(slope, step, 1)], rate)
                self._equal(chosen, [*rest, (*self._extra[step], -rate)])
            # What a comparison reads from before a long stretch must lie on the same line.
            for back in range(1, self.growth.lookback):
                self._equal(is_long, [(slope, step, 1), (slope, max(step - back, 0), -1)])

    def _add_loop(self, number: Variable) -> None:
        """Make each turn of the loop add the number's drift, and begin after the same slopes."""
        last, slope = len(self._extra) - 1, _slope(number)
        for start, chosen in self._starts.items():
            self._equal(chosen, [(number, last, 1), (number, start - 1, -1), (_drift(number), 0, -1)])
            for back in range(self.growth.lookback - 1):
                self._equal(chosen, [(slope, max(last - back, 0), 1), (slope, max(start - 1 - back, 0), -1)])

    def _equal(self, condition: int, terms: _Terms, total: Number = 0) -> None:
        """Make the literal `condition` imply that the terms add up to `total`."""
        self._solver.add([-condition, self._solver.comparison(terms, "=", total)])


def _back(atom: Atom, step: int) -> _Terms:
    """Return the terms that take each summand from a stretch's end back to the step at which it is read."""
    return [
        (_slope(number), earlier, -factor)
        for number, delay, factor in atom.terms
        for earlier in range(step, max(step - delay, 0), -1)
    ]


# No user's number has labels, so these keep made-up ones apart from theirs.
def _slope(number: Variable) -> Variable:
    return variable(number.name, number.kind, ("slope",))


def _drift(number: Variable) -> Variable:
    """Return the unknown for what each turn of the loop adds. It cannot lead toward a limit of the type."""
    least, most = (None if limit is None else 0 for limit in (number.minimum, number.maximum))
    return variable(number.name, number.kind, ("drift",), least, most)
