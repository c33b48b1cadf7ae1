"""A clause solver that also knows linear arithmetic. This is the one module that imports Z3.

It talks SMT-LIB text, which is many times quicker than building terms through Z3's Python classes.
No name of the user's appears in that text.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from fractions import Fraction

from pytest_reqsanity.logic.normal.domains import are_whole, limits, resting_value
from pytest_reqsanity.logic.normal.formula import Atom
from pytest_reqsanity.logic.variables import Number, Variable, simplest
from pytest_reqsanity.solve.runtime.clock import Clock
from pytest_reqsanity.solve.runtime.errors import UndecidedError

from .sat import YES, ClauseSolver

_NUMERAL = re.compile(r"[\d.]+")
_LONGEST_TIMEOUT_MS = 2**31 - 1


class SmtSolver(ClauseSolver):
    """A clause solver whose literals may stand for linear comparisons of variables at given steps.

    Each holds some 20 MB that Python does not see, so keep it out of reference cycles.
    """

    def __init__(self) -> None:
        import z3

        super().__init__()
        self._z3 = z3
        self._context = z3.Context()
        self._commands = ["(set-option :produce-unsat-cores true)"]
        self._declared = 0
        self._unknowns: dict[tuple[Variable, int], str] = {}
        self.add([YES])

    @contextmanager
    def scope(self) -> Iterator[SmtSolver]:
        """Forget afterwards what the block has added, which costs far less than a new solver."""
        size, unknowns = self.size, dict(self._unknowns)
        self._declare()
        self._commands.append("(push)")
        try:
            yield self
        finally:
            self._commands.append("(pop)")
            self.size = self._declared = size
            self._unknowns = unknowns

    def comparison(
        self, summands: Sequence[tuple[Variable, int, Number]], relation: str, limit: Number, modulus: int = 0
    ) -> int:
        """Return a literal for `sum <relation> limit`, where a summand is a variable, a step and a factor.

        With a `modulus`, it is the sum's remainder that is compared.
        """
        whole = are_whole(variable for variable, _, _ in summands)
        terms = []
        for variable, step, factor in summands:
            name = self._unknown(variable, step)
            term = f"(to_real {name})" if variable.kind == "int" and not whole else name
            terms.append(f"(* {_numeral(factor, whole)} {term})")
        total = terms[0] if len(terms) == 1 else f"(+ {' '.join(terms)})"
        total = f"(mod {total} {modulus})" if modulus else total
        literal = self.fresh()
        self._assert(f"(= b{literal} ({relation} {total} {_numeral(limit, whole)}))")
        return literal

    def test(self, atom: Atom, steps: Sequence[int]) -> int:
        """Return a numeric atom's literal, with each summand read at the given step."""
        summands = [(each.variable, step, each.factor) for each, step in zip(atom.terms, steps, strict=True)]
        return self.comparison(summands, "<" if atom.strict else "<=", atom.limit, atom.modulus)

    def solve(self, assumptions: Sequence[int], clock: Clock) -> bool:
        clock.check()
        self._declare()
        milliseconds = int(min(clock.remaining * 1000 + 2, _LONGEST_TIMEOUT_MS))
        check = f"(check-sat-assuming ({' '.join(map(_literal, assumptions))}))"
        verdict = self._run(f"(set-option :timeout {max(milliseconds, 1)}){check}").strip()
        if verdict not in ("sat", "unsat"):
            clock.check()
            raise UndecidedError("the arithmetic solver gave up")
        return verdict == "sat"

    def core(self) -> list[int]:
        found = re.findall(r"(not\s+)?b(\d+)", self._run("(get-unsat-core)"))
        return [-int(number) if negated else int(number) for negated, number in found]

    def values(self, literals: Sequence[int]) -> list[bool]:
        answer = self._run(f"(get-value ({' '.join(map(_literal, literals))}))")
        return [word == "true" for word in re.findall("true|false", answer)]

    def numbers(self, variable: Variable, steps: Iterable[int]) -> list[Number]:
        """Return the variable's values in the last model. At a step that nothing reads, it rests."""
        names = [self._unknowns.get((variable, step)) for step in steps]
        known = [name for name in names if name]
        answers = re.split(r"\(n\d+\s", self._run(f"(get-value ({' '.join(known)}))"))[1:] if known else []
        found = dict(zip(known, map(_parse_number, answers), strict=True))
        return [found[name] if name else simplest(Fraction(resting_value(variable))) for name in names]

    def number(self, variable: Variable, step: int = 0) -> Number:
        return self.numbers(variable, [step])[0]

    def _unknown(self, variable: Variable, step: int) -> str:
        """Return Z3's name for the variable at a step, declaring it with its limits if it is new."""
        name = self._unknowns.get((variable, step))
        if name is None:
            name = self._unknowns[variable, step] = f"n{len(self._unknowns)}"
            whole = variable.kind == "int"
            self._commands.append(f"(declare-const {name} {'Int' if whole else 'Real'})")
            for relation, limit in limits(variable):
                self._assert(f"({relation} {name} {_numeral(limit, whole)})")
        return name

    def add(self, clause: list[int]) -> None:
        self._assert(f"(or false {' '.join(map(_literal, clause))})")

    def _assert(self, term: str) -> None:
        self._declare()
        self._commands.append(f"(assert {term})")

    def _declare(self) -> None:
        """Declare the Booleans that were made since the last call."""
        self._commands += [f"(declare-const b{n} Bool)" for n in range(self._declared + 1, self.size + 1)]
        self._declared = self.size

    def _run(self, command: str) -> str:
        """Send Z3 the waiting commands and then this one, and return its answer."""
        script, self._commands = "".join([*self._commands, command]), []
        answer: str = self._z3.Z3_eval_smtlib2_string(self._context.ref(), script)
        if "(error" in answer:
            raise UndecidedError(f"the arithmetic solver failed: {answer.strip()}")
        return answer


def _literal(literal: int) -> str:
    return f"b{literal}" if literal > 0 else f"(not b{-literal})"


def _numeral(number: Number, whole: bool) -> str:
    size = f"{abs(number)}" if whole else f"(/ {abs(number.numerator)}.0 {number.denominator}.0)"
    return f"(- {size})" if number < 0 else size


def _parse_number(text: str) -> Number:
    numerator, *rest = map(Fraction, _NUMERAL.findall(text))
    size = numerator / rest[0] if rest else numerator
    return simplest(-size if "-" in text else size)
