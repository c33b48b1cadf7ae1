"""What `rose(c)`, `x in {a, b}` and the like stand for.

Each is written out as soon as it is parsed, so that no later pass need know it, and so that it is typed and
checked exactly as its long form is. The long form remembers the short one in `written`, for the printer.
"""

from __future__ import annotations

from .expr import Expr, copy_tree, postorder
from .lexer import FormulaSyntaxError

SHORTHANDS = frozenset({"never", "rose", "fell", "changed", "stable", "min", "max", "in", "not in"})
#: Most shorthands use an operand twice, so each level of nesting doubles the tree.
_MOST_COPIED = 100_000


class Shorthands:
    """Writes out the shorthands of one text, all of whose copies count towards one limit."""

    def __init__(self) -> None:
        self._copied = 0

    def write_out(self, short: Expr) -> Expr:
        """Return the long form of a node whose operator is one of `SHORTHANDS`."""

        def op(name: str, *args: Expr) -> Expr:
            return Expr(name, args, None, None, short.start, short.end)

        first, *rest = short.args
        match short.op:
            case "never":
                return Expr("G", (op("not", first),), None, short.bounds, short.start, short.end)
            case "rose":
                long = op("and", first, op("Y", op("not", self.copy(first))))
            case "fell":
                long = op("and", op("not", first), op("Y", self.copy(first)))
            case "changed" | "stable":
                long = op("!=" if short.op == "changed" else "==", first, op("prev", self.copy(first)))
            case "min" | "max":
                long = first
                for other in rest:
                    test = op("<=" if short.op == "min" else ">=", self.copy(long), self.copy(other))
                    long = op("ite", test, long, other)
            case "in" | "not in":
                relation, joint = ("==", "or") if short.op == "in" else ("!=", "and")
                subjects = [first, *(self.copy(first) for _ in rest[1:])]
                tests = [op(relation, *pair) for pair in zip(subjects, rest, strict=True)]
                long = op(joint, *tests) if len(tests) > 1 else tests[0]
        long.written = short
        return long

    def from_step(self, node: Expr, first: int) -> Expr:
        """Return the unbounded operator `node` counted from `first` steps away, as `G[2..] a` has it."""

        def op(name: str, *args: Expr, bounds: tuple[int, int] | None = None) -> Expr:
            return Expr(name, args, None, bounds, node.start, node.end)

        if not first:
            return node
        shift = {"O": "Y", "S": "Y", "H": "Z"}.get(node.op, "X")
        shifted = op(shift, node, bounds=(first, first))
        if len(node.args) == 1:
            return shifted
        waiting = op("G" if node.op == "U" else "H", self.copy(node.args[0]), bounds=(0, first - 1))
        return op("and", waiting, shifted)

    def copy(self, operand: Expr) -> Expr:
        """Return a copy of an operand for a further use, or raise FormulaSyntaxError beyond the limit.

        Names are resolved in place, each by where it stands, so two uses cannot share a node.
        """
        self._copied += len(postorder(operand))
        if self._copied > _MOST_COPIED:
            message = (
                f"written out, this has more than {_MOST_COPIED:,} operators and names; nest less deeply"
            )
            raise FormulaSyntaxError(message, operand.start, operand.end)
        return copy_tree(operand)
