"""Types for the variables that the source file does not declare."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Container

from pytest_reqsanity.logic.notation import ARITHMETIC, COMPARISONS
from pytest_reqsanity.logic.syntax import Expr, names_in, postorder
from pytest_reqsanity.logic.variables import Kind
from pytest_reqsanity.specification.typing.uses import summed_names

from .draft import Draft, Signal


def declare_missing(draft: Draft) -> list[str]:
    """Declares each undeclared name as an output: Boolean if used as one, int under `mod`, else real."""
    formulas = [part for entry in draft.entries for part in entry.parts]
    trees = [*formulas, *draft.definitions.values()]
    alike: dict[object, list[object]] = defaultdict(list)
    booleans: list[object] = [name for name, signal in draft.variables.items() if signal.kind == "bool"]
    booleans += formulas

    def link(one: object, *others: object) -> None:
        alike[one] += others
        for other in others:
            alike[other].append(one)

    for name, body in draft.definitions.items():
        link(name, body)
    for node in (node for tree in trees for node in postorder(tree)):
        if node.op == "name":
            link(node, node.value)
        elif node.op in ("prev", "ite"):
            link(node, *node.args[-2:])
            booleans += node.args[:-2]
        elif node.op in COMPARISONS:
            link(*node.args)
            booleans.append(node)
        elif not _is_number(node):
            booleans += [node, *node.args]

    reached = set(booleans)
    while booleans:
        for other in alike[booleans.pop()]:
            if other not in reached:
                reached.add(other)
                booleans.append(other)

    known = draft.variables.keys() | draft.definitions.keys() | draft.lost.keys()
    missing = [name for name in names_in(*trees) if name not in known]
    remainders = [node for tree in trees for node in postorder(tree) if node.op == "mod"]
    whole = {name for node in remainders for name in summed_names(node.args[0])}
    for name in missing:
        kind: Kind = "bool" if name in reached else "int" if name in whole else "real"
        draft.variables[name] = Signal(kind)
    return missing


def _is_number(node: Expr) -> bool:
    return node.op == "number" or node.op in ARITHMETIC


def declare_and_say(draft: Draft, with_role: Container[str] = ()) -> None:
    guessed = declare_missing(draft)
    for has_role, role in ((False, ", and to be an output"), (True, "")):
        if names := [name for name in guessed if (name in with_role) == has_role]:
            draft.note(
                f"The source gives no type for {', '.join(names)}. Each is taken to be bool where it is used "
                f"as a condition, int under `mod`, and real otherwise{role}. Check `variables`."
            )
