"""How formulas use their names: the evidence from which `inference` finds types."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

from pytest_reqsanity.logic.syntax.expr import Expr
from pytest_reqsanity.logic.syntax.notation import ARITHMETIC
from pytest_reqsanity.logic.variables import Variable

from .resolving import CONDITION, NUMBER, NUMERIC_OPERANDS, outcomes


@dataclass(eq=False)
class Equation:
    """An `==` or a `!=`, which says only that all that stands in it has one type."""

    node: Expr
    #: The whole tree that holds it.
    root: Expr
    #: The undeclared names that are taken for variables: at first, those on the left or inside `prev`.
    subjects: list[Expr] = field(default_factory=list)
    #: The other undeclared names, each of which may be a variable or an enumeration's value.
    objects: list[Expr] = field(default_factory=list)
    #: What else stands in it, of which the type is known.
    has_number: bool = False
    has_condition: bool = False
    has_enumeration: bool = False
    #: How many steps away it looks.
    delay: int = 0
    has_next: bool = False

    @property
    def span(self) -> int:
        """The most steps that can meet in it. One side may look as far ahead as the other looks back."""
        return self.delay * (1 + self.has_next) + 1

    @property
    def names(self) -> list[str]:
        return [node.value for node in self.subjects + self.objects]

    @property
    def has_subjects_on_both_sides(self) -> bool:
        return all(any(node in self.subjects for node in outcomes(side)) for side in self.node.args)


class Uses:
    """What the trees that were observed so far say of their names' types."""

    def __init__(self, declared: Mapping[str, Variable | None]) -> None:
        self.declared = declared
        #: The names that stand where only a condition can, and where only a number can.
        self.as_conditions: set[str] = set()
        self.as_numbers: set[str] = set()
        #: Those of the numbers whose remainder is taken.
        self.as_whole_numbers: set[str] = set()
        self.equations: list[Equation] = []

    def observe(self, root: Expr, wanted: str | None) -> None:
        """Record how a tree uses its names.

        `wanted` is what the root must be: CONDITION or NUMBER; or None where any type can, as in a
        definition.
        """
        queue = [(root, wanted)]
        # Invariant: each node in the queue is paired with the type that its parent needs of it.
        for node, wanted in queue:
            if node.op == "name":
                if wanted:
                    (self.as_numbers if wanted == NUMBER else self.as_conditions).add(node.value)
            elif node.op in ("prev", "next"):
                queue += [(arg, wanted) for arg in node.args]
            elif node.op == "ite":
                queue += zip(node.args, (CONDITION, wanted, wanted), strict=True)
            elif node.op in ("==", "!="):
                self.equations.append(self._equation(node, root))
                queue += [(arg, None) for arg in node.args]
            else:
                if node.op == "mod":
                    self.as_whole_numbers.update(summed_names(node.args[0]))
                queue += [(arg, NUMBER if node.op in NUMERIC_OPERANDS else CONDITION) for arg in node.args]

    def _equation(self, comparison: Expr, root: Expr) -> Equation:
        """Return what stands on the sides of an `==` or a `!=`, looking through `prev`, `next` and `ite`."""
        equation = Equation(comparison, root)
        left, right = comparison.args
        queue = [(left, True, 0), (right, False, 0)]
        for node, is_subject, delay in queue:
            equation.delay = max(equation.delay, delay)
            equation.has_next |= node.op == "next"
            if node.op in ("prev", "next"):
                earlier, *initial = node.args
                queue += [(earlier, True, delay + 1), *((each, False, delay) for each in initial)]
            elif node.op == "ite":
                queue += [(branch, is_subject, delay) for branch in node.args[1:]]
            elif node.op == "number" or node.op in ARITHMETIC:
                equation.has_number = True
            elif node.op != "name":
                equation.has_condition = True
            elif known := self.declared.get(node.value):
                equation.has_number |= known.is_numeric
                equation.has_condition |= known.kind == "bool"
                equation.has_enumeration |= known.kind == "enum"
            else:
                (equation.subjects if is_subject else equation.objects).append(node)
        return equation


def summed_names(term: Expr) -> list[str]:
    """Return the names whose values make up the term. An inner `mod` sees to its own."""
    names, stack = [], [term]
    while stack:
        for node in outcomes(stack.pop()):
            if node.op == "name":
                names.append(node.value)
            elif node.op != "mod":
                stack += node.args
    return names
