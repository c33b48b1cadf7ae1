"""Types for the variables that the source file does not declare."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Container, Mapping
from itertools import count, islice

from pytest_reqsanity.logic.syntax.expr import Expr, names_in, postorder
from pytest_reqsanity.logic.syntax.notation import ARITHMETIC, COMPARISONS
from pytest_reqsanity.logic.variables import Kind
from pytest_reqsanity.specification.typing.inference import infer_types
from pytest_reqsanity.specification.typing.resolving import CONDITION, NUMBER
from pytest_reqsanity.specification.typing.uses import Uses, summed_names

from .draft import Draft, Signal

_SYMBOL = re.compile(r"[^\W\d]_?[0-9]*")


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


def declare_enumerations(guessed: Mapping[Draft, list[str]], signals: Container[str]) -> None:
    """Retype the guessed reals that are only equated with several names, as in `arm = UP` and `arm = DOWN`.

    The components are taken together, since they share their signals. No name in `signals` becomes a value.
    """
    uses, others = Uses({}), set[str]()
    for draft, names in guessed.items():
        reals = {name for name in names if draft.variables[name].kind == "real"}
        others |= {*draft.definitions, *draft.lost, *draft.variables} - reals
        for part in (part for entry in draft.entries for part in entry.parts):
            uses.observe(part, CONDITION)
        for body in draft.definitions.values():
            uses.observe(body, NUMBER)  # A definition that is only a name may stand in a sum.
    found = [each for each in infer_types(uses).variables.values() if each.named_values[1:]]
    doubtful = {name for each in found if each.name in others for name in each.named_values}
    doubtful |= {name for each in found for name in each.named_values if name in others or name in signals}
    doubtful |= {each.name for each in found} | uses.as_numbers | uses.as_conditions
    # A symbol that several signals are equated with, as a set and a measured thrust with `V1`, is a quantity.
    owners = Counter(name for each in found for name in each.named_values)
    doubtful.update(name for name, number in owners.items() if number > 1 and _SYMBOL.fullmatch(name))
    # One that stays a number keeps its values as numbers, and so do all that share those.
    while lost := [each for each in found if not doubtful.isdisjoint(each.named_values)]:
        doubtful.update(name for each in lost for name in each.named_values)
        found = [each for each in found if each not in lost]
    values = {name for each in found for name in each.named_values}
    for draft, names in guessed.items():
        for each in found:
            if each.name in names:
                # The list may be unfinished, and no conflict must come of that.
                spare = (f"other_{number}" for number in count(1) if f"other_{number}" not in values)
                labels = (*each.named_values, *islice(spare, len(each.values) - len(each.named_values)))
                draft.variables[each.name] = Signal(
                    "enum", draft.variables[each.name].is_input, values=labels
                )
                draft.note(
                    f"The source gives no type for {each.name}. It is taken to be an enumeration of "
                    f"{', '.join(each.named_values)} and unnamed others. Check `variables`."
                )
        for name in values.intersection(names):
            del draft.variables[name]
        names[:] = [name for name in names if name in draft.variables and not draft.variables[name].values]


def tell_guesses(draft: Draft, guessed: list[str], with_role: Container[str] = ()) -> None:
    for has_role, role in ((False, ", and to be an output"), (True, "")):
        if names := [name for name in guessed if (name in with_role) == has_role]:
            draft.note(
                f"The source gives no type for {', '.join(names)}. Each is taken to be bool where it is used "
                f"as a condition, int under `mod`, and real otherwise{role}. Check `variables`."
            )
