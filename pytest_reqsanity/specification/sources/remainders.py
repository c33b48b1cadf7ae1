"""Quotients and remainders of integers that have no limits, for which `mod` has too many cases.

Each pair becomes two outputs, such as "n div 8" and "n mod 8". One entry ties them to their number, and it
can always be met, in exactly one way.
"""

from __future__ import annotations

from collections.abc import Container, Mapping

from pytest_reqsanity.logic.printer import format_expr
from pytest_reqsanity.logic.syntax import Expr, names_in, postorder
from pytest_reqsanity.specification.languages.patterns.segment import op

from .draft import Draft, DraftEntry, Signal, UntranslatableError
from .expressions import refuse_integer_division, rewrite

_WHOLE = frozenset({"name", "number", "+", "-", "*", "neg", "abs", "prev"})


class Remainders:
    def __init__(
        self, draft: Draft, integers: set[str], others: Container[str], constants: Mapping[str, int]
    ) -> None:
        """`others` are known to be no integers. A name in neither becomes one, if its remainder is taken."""
        self._draft, self._integers, self._others, self._constants = draft, integers, others, constants

    def take_out(self, tree: Expr) -> Expr:
        """For Lustre and Boogie, in which `/` rounds too if both sides are integers."""

        if not any(node.op in ("/", "mod", "div") for node in postorder(tree)):
            return tree

        def replaced(node: Expr) -> Expr:
            is_rounded = node.op == "/" and all(self._is_whole(arg, self._integers) for arg in node.args)
            return (
                Expr("name", value=self.name_for(node)) if is_rounded or node.op in ("mod", "div") else node
            )

        tree = rewrite(tree, replaced)
        refuse_integer_division(tree, self._integers)
        return tree

    def name_for(self, division: Expr) -> str:
        """The output that holds its value. There must be no other division in it."""
        number, divisor = division.args
        modulus = self._constants.get(divisor.value) if divisor.op == "name" else divisor.value
        if not isinstance(modulus, int) or modulus <= 0:
            raise UntranslatableError(
                "it divides integers by what is not a constant over 0, which is not linear"
            )
        if not self._is_whole(number, {name for name in names_in(number) if name not in self._others}):
            raise UntranslatableError("it takes the remainder of what may be no whole number")
        text = format_expr(number) if not number.args else f"({format_expr(number)})"
        quotient, remainder = (f"{text} {word} {modulus}" for word in ("div", "mod"))
        if remainder not in self._draft.variables:
            for name in (
                *(each for each in names_in(number) if each not in self._integers),
                quotient,
                remainder,
            ):
                self._draft.variables[name] = Signal("int", is_unsigned=name == remainder)
                self._integers.add(name)
            self._tie(number, modulus, quotient, remainder)
        return remainder if division.op == "mod" else quotient

    def _tie(self, number: Expr, modulus: int, quotient: str, remainder: str) -> None:
        size, rest = Expr("number", value=modulus), Expr("name", value=remainder)
        total = op("+", op("*", size, Expr("name", value=quotient)), rest)
        entry = DraftEntry(
            f"{remainder}-definition", f"What {quotient} and {remainder} are", defines=remainder
        )
        entry.set_formula(op("G", op("and", op("==", number, total), op("<", rest, size))))
        self._draft.entries.append(entry)
        self._draft.note(f"`{quotient}` and `{remainder}` are outputs that {entry.id} fixes.")

    @staticmethod
    def _is_whole(term: Expr, integers: Container[str]) -> bool:
        return all(
            node.op in _WHOLE
            and (
                node.value in integers
                if node.op == "name"
                else node.op != "number" or isinstance(node.value, int)
            )
            for node in postorder(term)
        )
