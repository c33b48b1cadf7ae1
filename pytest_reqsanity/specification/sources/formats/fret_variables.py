"""FRET's variables: inputs and outputs, and internal ones with their assignments in Lustre."""

from __future__ import annotations

import re
from collections.abc import Sequence

from pytest_reqsanity.logic.syntax.expr import Expr, names_in, postorder
from pytest_reqsanity.specification.languages.fretish.expressions import FIRST_STEP
from pytest_reqsanity.specification.languages.patterns.segment import op
from pytest_reqsanity.specification.sources.draft import Draft, DraftEntry, Signal, UntranslatableError
from pytest_reqsanity.specification.sources.expressions import with_rounding
from pytest_reqsanity.specification.sources.undeclared import declare_missing

from .fret_exports import Record, field
from .fret_formulas import original_name, read_assignment


class Variables:
    def __init__(self, records: Sequence[Record]) -> None:
        # A project may map FRET's own name for the first step too.
        self._records = [record for record in records if _name(record) != FIRST_STEP]
        self.names = {_name(record) for record in self._records}
        signals = {_name(record): _signal(record) for record in self._records}
        self.integers = {name for name, signal in signals.items() if signal and signal.kind == "int"}
        #: A variable may have a role although its type was left open.
        self.with_role = {_name(record) for record in self._records if _role(record) in ("Input", "Output")}

    def declare(self, draft: Draft) -> list[str]:
        """Declare them after the requirements, and return the names whose types had to be guessed."""
        for record in self._records:
            _declare(draft, record, self.integers)
        for name, body in draft.definitions.items():
            divisors = [node.args[1] for node in postorder(body) if node.op == "/"]
            if any(node.op == "prev" for each in divisors for node in _written_out(each, draft)):
                draft.lost[name] = (
                    "this divides by a value that changes, and only linear arithmetic is supported"
                )
        trees = [*(part for entry in draft.entries for part in entry.parts), *draft.definitions.values()]
        if FIRST_STEP in names_in(*trees):
            draft.definitions[FIRST_STEP] = op("Z", Expr("false"))
        roles, guessed = {_name(record): _role(record) for record in self._records}, declare_missing(draft)
        for variable, signal in draft.variables.items():
            signal.is_input = roles.get(variable) == "Input"
        return guessed


def _name(record: Record) -> str:
    return original_name(field(record, "variable_name"))


def _role(record: Record) -> str:
    return field(record, "idType").capitalize()


def _declare(draft: Draft, record: Record, integers: set[str]) -> None:
    name, role, signal = _name(record), _role(record), _signal(record)
    assignment = field(record, "modeRequirement" if role == "Mode" else "assignment")
    if role == "Function":
        return
    if role in ("Internal", "Mode") and assignment:
        try:
            body = with_rounding(read_assignment(assignment), integers)
        except UntranslatableError as error:
            draft.lost[name] = str(error)
            return
        if not any(node.value == name for node in _written_out(body, draft)):
            draft.definitions[name] = body
            return
        # A definition cannot refer to itself, as a latch or a counter does.
        entry = DraftEntry(f"{name}-definition", f"{name} = {assignment}", defines=name)
        is_boolean = signal and signal.kind == "bool"
        entry.set_formula(op("G", op("<->" if is_boolean else "==", Expr("name", value=name), body)))
        draft.entries.append(entry)
        draft.note(f"`{name}` depends on its own past, so it is an output that {entry.id} fixes.")
    elif role in ("Internal", "Mode"):
        draft.note(f"`{name}` has no assignment in FRET, so it is a free output.")
    elif signal and role not in ("Input", "Output"):
        draft.note(f"`{name}` has no role in FRET, so it is taken to be an output.")
    if signal:
        draft.variables[name] = signal


def _written_out(tree: Expr, draft: Draft) -> list[Expr]:
    """Its nodes, and those of the definitions so far that it leads to."""
    nodes, seen = postorder(tree), set()
    for node in nodes:
        if node.op == "name" and node.value in draft.definitions and node.value not in seen:
            seen.add(node.value)
            nodes += postorder(draft.definitions[node.value])
    return nodes


def _signal(record: Record) -> Signal | None:
    data_type = "boolean" if _role(record) == "Mode" else field(record, "dataType").lower()
    if data_type in ("boolean", "bool"):
        return Signal("bool")
    if data_type in ("double", "single", "real", "float"):
        return Signal("real")
    if re.fullmatch(r"(unsigned )?integer|u?int\d*", data_type):
        return Signal("int", is_unsigned=data_type.startswith("u"))
    return None
