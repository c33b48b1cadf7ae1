"""Types for the variables that the source file does not declare."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Container, Mapping
from itertools import count, islice

from pytest_reqsanity.logic.syntax.expr import names_in, postorder
from pytest_reqsanity.logic.variables import Kind
from pytest_reqsanity.specification.typing.inference import Unification, infer_types
from pytest_reqsanity.specification.typing.resolving import CONDITION, NUMBER
from pytest_reqsanity.specification.typing.uses import Uses, summed_names

from .draft import DraftComponent, DraftVariable

_SYMBOL = re.compile(r"[^\W\d]_?[0-9]*")


def declare_missing(draft: DraftComponent) -> list[str]:
    """Declare each undeclared name as an output, and return those names.

    It is a Boolean if it is used as one, an int under `mod`, and else a real.
    """
    formulas = [part for entry in draft.entries for part in entry.parts]
    trees = [*formulas, *draft.definitions.values()]
    declared: dict[str, Kind] = {
        name: "bool" for name, each in draft.variables.items() if each.kind == "bool"
    }
    booleans = Unification(formulas, draft.definitions, declared).names_with("bool")
    known = draft.variables.keys() | draft.definitions.keys() | draft.lost.keys()
    missing = [name for name in names_in(*trees) if name not in known]
    remainders = [node for tree in trees for node in postorder(tree) if node.op == "mod"]
    whole = {name for node in remainders for name in summed_names(node.args[0])}
    for name in missing:
        kind: Kind = "bool" if name in booleans else "int" if name in whole else "real"
        draft.variables[name] = DraftVariable(kind)
    return missing


def declare_enumerations(guessed: Mapping[DraftComponent, list[str]], signals: Container[str]) -> None:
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
                draft.variables[each.name] = DraftVariable(
                    "enum", draft.variables[each.name].is_input, values=labels
                )
                draft.note(
                    f"The source gives no type for {each.name}. It is taken to be an enumeration of "
                    f"{', '.join(each.named_values)} and unnamed others. Check `variables`."
                )
        for name in values.intersection(names):
            del draft.variables[name]
        names[:] = [name for name in names if name in draft.variables and not draft.variables[name].values]


def tell_guesses(draft: DraftComponent, guessed: list[str], with_role: Container[str] = ()) -> None:
    """Note which names' types were guessed. For those not in `with_role`, the role was a guess too."""
    for has_role, role in ((False, ", and to be an output"), (True, "")):
        if names := [name for name in guessed if (name in with_role) == has_role]:
            draft.note(
                f"The source gives no type for {', '.join(names)}. Each is taken to be bool where it is used "
                f"as a condition, int under `mod`, and real otherwise{role}. Check `variables`."
            )
