"""Formulas that parse, but probably not as their authors meant."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

from .rules import find_triggers, looks_ahead, variables_in
from .syntax.durations import TimedSteps
from .syntax.expr import Expr, postorder, substitute
from .syntax.notation import (
    ARITHMETIC,
    COMPARISONS,
    CONNECTIVES,
    FUNCTIONS,
    FUTURE,
    LOOKING_AHEAD,
    PAST,
    SELECTORS,
    UNARY_TEMPORAL,
)
from .syntax.printer import format_expr, seems_to_govern

_SHOWN = 150


class LintWarning(NamedTuple):
    expr: Expr
    message: str


def lint_precedence(nodes: Iterable[Expr]) -> LintWarning | None:
    """Return a warning for the first node of a freshly parsed tree that likely lacks brackets.

    Brackets show in the spans: an operand without them starts or ends where its parent does.
    """
    for node in nodes:
        if node.op not in CONNECTIVES or node.op == "not" or node.written:
            continue
        first, last = node.args[0], node.args[-1]
        if first.start == node.start and seems_to_govern(node):
            advice = "`G` covers only the first part; if it should cover all, write `G(...)`"
        elif last.end == node.end and _is_unclear_chain(node, last):
            advice = "arrows bind loosest and group to the right; add brackets to say what you mean"
        else:
            continue
        return LintWarning(node, f"this is read as `{_shown(node, brackets=True)}`: {advice}")
    return None


def _shown(expr: Expr, brackets: bool = False) -> str:
    text = format_expr(expr, brackets=brackets)
    return text if len(text) <= 2 * _SHOWN else f"{text[:_SHOWN]} ... {text[-_SHOWN:]}"


def _is_unclear_chain(node: Expr, last: Expr) -> bool:
    if node.op not in ("->", "<->") or last.op not in ("->", "<->"):
        return False
    middle = last.args[0]
    return node.op != last.op or (middle.op in ("and", "or", "xor") and middle.start == last.start)


def lint_first_step(root: Expr, is_forbidden: bool) -> LintWarning | None:
    """Return a warning if the formula binds the first step alone, and is no plain initial condition."""
    if root.op in FUTURE and root.op != "X":
        return None
    now = postorder(root, stop_at=lambda node: node.op in LOOKING_AHEAD)
    if any(map(_marks_the_start, now)):
        return None
    parts = root.args if root.op == "and" else (root,)
    mirrored = _mirrored(root, is_forbidden)
    # Beside a `G`, a part for the first step is there on purpose: a rule on edges needs one.
    if mirrored is root and len(parts) > 1 and any(part.op == "G" for part in parts):
        return None
    cover = "F" if is_forbidden else "G"
    meant = Expr(cover, (root,))
    if past := next((node for node in reversed(now) if node.op in PAST or node.op == "prev"), None):
        cause = f"`{_as_typed(past, now)}` looks back from the first step only, and nothing comes before that"
        meant = mirrored if mirrored is not root else meant
    elif is_forbidden and not looks_ahead(root) and any(node.op == "variable" for node in now):
        cause = "this is forbidden at the first step only"
    elif not is_forbidden and all(map(_is_rule_for_now, parts)):
        cause = "this holds at the first step only"
    else:
        return None
    return LintWarning(
        root,
        f"{cause}; you probably mean `{_shown(meant)}`. "
        f"If you do mean the first step, put it in `{cover}[0..0](...)`",
    )


def _as_typed(operator: Expr, nodes: list[Expr]) -> str:
    """Return the shorthand that the operator comes from, if any, as `prev` comes from `changed`."""
    return next((node.written.op for node in nodes if node.written and operator in node.args), operator.op)


def _marks_the_start(node: Expr) -> bool:
    """Return whether it is `Z false` or `Y true`, which show that the author has the first step in mind."""
    return node.op in ("Y", "Z") and node.args[0].op in ("true", "false")


def _mirrored(root: Expr, is_forbidden: bool) -> Expr:
    """Return the tree with `G` for each outermost `H`, and `F` for each `O` that is denied or forbidden."""
    future = {}
    for part in root.args if root.op == "and" else [root]:
        node, is_denied = (part.args[0], not is_forbidden) if part.op == "not" else (part, is_forbidden)
        if node.op == ("O" if is_denied else "H") and node.bounds is None:
            future[node] = Expr("F" if is_denied else "G", node.args)
    return substitute(root, future)


def _is_rule_for_now(node: Expr) -> bool:
    """Return whether it ties something to a condition at one step, as `a -> b` and `a <-> X b` do."""
    if node.op == "<->":
        return sum(map(looks_ahead, node.args)) == 1
    is_a_choice = node.op in ("->", "or") or (node.op == "not" and node.args[0].op == "and")
    if not is_a_choice or not (triggers := find_triggers(node)):
        return False
    response = triggers[0].responses[0]
    promises = response.args if response.op == "and" else (response,)
    # A contract: if things start out so, these rules hold throughout.
    if all(each.op == "G" and each.args[0].op in ("F", "->") for each in promises):
        return False
    ops = {each.op for antecedent in triggers[0].antecedents for each in postorder(antecedent)}
    return not ops.isdisjoint(("variable", "name")) and ops.isdisjoint(FUTURE - {"X"})


def loosely_bound(nodes: Iterable[Expr]) -> list[Expr]:
    """Return the temporal operators of a freshly parsed tree that cover a comparison with no brackets round
    it.
    """
    return [
        node
        for node in nodes
        if node.op in UNARY_TEMPORAL
        and node.args[0].op in COMPARISONS
        and node.args[0].end == node.end
        and node.args[0].written is None
    ]


def lint_shift(root: Expr, operators: Iterable[Expr]) -> LintWarning | None:
    """Return a warning if one of the `loosely_bound` operators was meant for its first operand alone: `X(q)
    == d`.

    The tree must be resolved.
    """
    for operator in operators:
        if meant := _narrowed(operator):
            whole = _shown(substitute(root, {operator: meant}))
            return LintWarning(
                operator,
                f"`{operator.op}` covers the whole comparison, so this is read as `{_shown(operator)}`; "
                f"you probably mean `{whole}`. If not, put brackets round the comparison",
            )
    return None


def lint_unit(root: Expr) -> LintWarning | None:
    """Return a warning if a duration is compared with a real, which more likely holds seconds than steps."""
    for comparison in postorder(root):
        if comparison.op in COMPARISONS:
            nodes = [
                node
                for side in comparison.args
                for node in postorder(side, stop_at=lambda each: each.op in COMPARISONS)
            ]
            real = next((each for each in nodes if each.op == "variable" and each.value.kind == "real"), None)
            timed = next((each for each in nodes if isinstance(each.value, TimedSteps)), None)
            if real and timed:
                return LintWarning(
                    timed,
                    f"`{_shown(timed)}` stands for its {timed.value:d} steps here, and `{_shown(real)}` has "
                    "no unit; if it counts steps, declare it an `int`; "
                    "if not, compare it with a plain number",
                )
    return None


def _narrowed(operator: Expr) -> Expr | None:
    """Return the comparison with the operator on its first operand alone, if that was likely meant."""
    comparison = operand = operator.args[0]
    while operand.args and operand.alias is None and operand.start == comparison.start:
        if operand.op in FUNCTIONS:
            break
        operand = operand.args[0]
    own = variables_in(operand)
    rest = postorder(comparison, stop_at=lambda node: node is operand or node.op in ("prev", "next"))
    others = [node for node in rest if node.op == "variable" and node is not operand]
    # `X mode == run` and `X speed <= limit` are usual. `X n == n + 1` cannot be meant as it is read.
    is_bracketed = operand.start > comparison.start
    if not own or not any(is_bracketed or node.value in own for node in others):
        return None
    if operand is comparison.args[0] and _is_boolean(operand):
        return replace(comparison, args=(replace(operator, args=(operand,)), comparison.args[1]))
    if operator.bounds is not None or operator.op not in ("X", "Y", "Z"):
        return None
    if operator.op == "X":
        return Expr("X", (substitute(comparison, {node: Expr("prev", (node,)) for node in others}),))
    return substitute(comparison, {operand: Expr("prev", (operand,))})


def _is_boolean(node: Expr) -> bool:
    while node.op in SELECTORS:
        node = node.args[-1]
    if node.op == "variable":
        return bool(node.value.kind == "bool")
    return node.op not in ("number", "value", *ARITHMETIC)
