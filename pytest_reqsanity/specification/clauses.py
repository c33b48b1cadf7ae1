"""The parts of a FRETish sentence, which findings and readings speak of in place of its formula."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal, TypeAlias

from pytest_reqsanity.logic.syntax.expr import Expr, postorder, substitute
from pytest_reqsanity.logic.syntax.printer import format_expr

Scope: TypeAlias = Literal["", "in", "not in", "before", "after", "only in", "only before", "only after"]
Timing: TypeAlias = Literal[
    "immediately",
    "next",
    "always",
    "never",
    "eventually",
    "within",
    "for",
    "after",
    "until",
    "before",
    "finally",
]
#: Once one of these has begun, it lasts for ever.
ENDLESS_SCOPES = ("", "after", "only before")


@dataclass(frozen=True, eq=False)
class Clauses:
    """The trees are as typed: `persisted` and the other functions that depend on the scope are nodes."""

    response: Expr
    scope: Scope = ""
    #: What the scope names: the `m` of `after m`.
    mode: Expr | None = None
    condition: Expr | None = None
    #: Whether the condition counts only where it becomes true, as with `when` and unlike `whenever`.
    is_edge: bool = False
    timing: Timing = "eventually"
    #: For `within`, `for` and `after`.
    steps: int = 0
    #: For `until` and `before`.
    stop: Expr | None = None
    #: As typed. Each is empty if the sentence leaves it out.
    scope_text: str = ""
    timing_text: str = ""
    #: For the nodes of the formula that stand for a function: the call.
    calls: Mapping[Expr, Expr] = field(default_factory=dict)

    @property
    def parts(self) -> dict[str, Expr]:
        """By what their author would call them, in the sentence's order."""
        named = {
            "scope": self.mode,
            "condition": self.condition,
            "timing": self.stop,
            "response": self.response,
        }
        return {noun: tree for noun, tree in named.items() if tree}

    def noun_for(self, node: Expr) -> str:
        """The part that a node of the formula comes from."""
        typed = self.calls.get(node, node)
        return next((noun for noun, tree in self.parts.items() if typed in postorder(tree)), "")

    def format(self, part: Expr) -> str:
        """A part of the formula, with its functions as they were typed."""
        return format_expr(substitute(part, dict(self.calls)))
