"""What an entry demands, as the text of a formula."""

from __future__ import annotations

from pytest_reqsanity.logic.syntax.expr import Expr
from pytest_reqsanity.logic.syntax.printer import format_expr
from pytest_reqsanity.specification.model import Entry


def demand_of(entry: Entry, tree: Expr | None = None) -> str:
    """With `tree` in the place of the entry's own. A forbidden behaviour gets its negation."""
    assert entry.expr is not None
    text = entry.ltl if entry.ltl and tree in (None, entry.expr) else format_expr(tree or entry.expr)
    return f"!({text})" if entry.group == "forbidden" else text
