"""FRET's JSON exports: a list of requirements, or requirements with their variables."""

from __future__ import annotations

import json
import re
from collections import Counter, defaultdict
from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeAlias

from pytest_reqsanity.logic.syntax import Expr, names_in
from pytest_reqsanity.specification.errors import Diagnostic, Location, SpecificationError
from pytest_reqsanity.specification.languages.patterns.segment import op
from pytest_reqsanity.specification.sources.draft import Draft, DraftEntry, Signal, UntranslatableError
from pytest_reqsanity.specification.sources.expressions import refuse_integer_division
from pytest_reqsanity.specification.sources.undeclared import declare_and_say

from .fret_formulas import FIRST_STEP, original_name, read_assignment, read_future, read_past, without_html

_Record: TypeAlias = Mapping[str, Any]

#: From the most to the least direct.
_FORMULAS = {
    "ftInfAUExpanded": read_future,
    "ftExpanded": read_future,
    "ft": read_future,
    "ptExpanded": read_past,
    "pt": read_past,
}
_ENDLESS_SCOPES = ("after", "onlyBefore")
_META = {"rationale": "rationale", "comments": "comments", "parent_reqid": "parent", "status": "status"}
_CLOCK_TIME = re.compile(r"\d\s*(hour|minute|(milli|micro)?second)s?\b", re.IGNORECASE)


def read_fret(text: str, path: Path) -> list[Draft]:
    requirements, variables = _records(text, path)
    components: dict[tuple[str, str], list[_Record]] = defaultdict(list)
    for record in requirements:
        semantics = _semantics(record)
        component = without_html(_field(semantics, "component_name") or _field(semantics, "component"))
        components[_field(record, "project"), component].append(record)
    declarations: dict[tuple[str, str], list[_Record]] = defaultdict(list)
    for record in variables:
        # The others describe the ports of a Simulink model.
        if "idType" in record and _field(record, "variable_name"):
            declarations[_field(record, "project"), _field(record, "component_name")].append(record)

    uses = Counter(component for _, component in components)
    drafts = []
    for (project, component), records in components.items():
        is_clear = component and uses[component] == 1
        name = component if is_clear else f"{project} {component}".strip() or path.stem
        drafts.append(_component(name, records, declarations[project, component]))
    return drafts


def _records(text: str, path: Path) -> tuple[list[_Record], list[_Record]]:
    try:
        export = json.loads(text, parse_int=str, parse_float=str, strict=False)
    except json.JSONDecodeError as error:
        location = Location(path, error.lineno, error.colno)
        raise SpecificationError([Diagnostic(location, f"this is not valid JSON: {error.msg}")]) from None
    except RecursionError:
        export = None
    if not isinstance(export, dict):
        export = {"requirements": export}
    requirements, variables = export.get("requirements"), export.get("variables") or []
    if _are_records(requirements) and _are_records(variables):
        records: list[_Record] = export["requirements"]
        if all("fulltext" in record or "reqid" in record for record in records):
            return records, variables
    message = "this is not a FRET export, which lists requirements that each have a `reqid` and a `fulltext`"
    raise SpecificationError([Diagnostic(Location(path), message)])


def _are_records(value: object) -> bool:
    return isinstance(value, list) and all(isinstance(record, dict) for record in value)


def _field(record: _Record, key: str) -> str:
    value = record.get(key)
    return value.strip() if isinstance(value, str) else ""


def _name(record: _Record) -> str:
    return original_name(_field(record, "variable_name"))


def _role(record: _Record) -> str:
    return _field(record, "idType").capitalize()


def _data_type(record: _Record) -> str:
    return _field(record, "dataType").lower()


def _semantics(record: _Record) -> _Record:
    semantics = record.get("semantics")
    return semantics if isinstance(semantics, dict) else {}


def _component(name: str, requirements: list[_Record], variables: list[_Record]) -> Draft:
    draft = Draft(name)
    integers = {_name(record) for record in variables if "int" in _data_type(record)}
    for record in requirements:
        entry = DraftEntry(
            _field(record, "reqid"),
            _field(record, "fulltext") or _field(record, "rationale"),
            is_assumption="assumption" in _field(record, "reqid").lower(),
            meta={ours: _field(record, key) for key, ours in _META.items() if _field(record, key)},
        )
        draft.entries.append(entry)
        try:
            formula = _formula(_semantics(record), entry.source)
            refuse_integer_division(formula, integers)
            entry.set_formula(formula)
        except UntranslatableError as error:
            entry.give_up(str(error))
        if entry.ltl and _CLOCK_TIME.search(entry.source):
            draft.note("FRET's formulas ignore units of time, so each second, minute or hour is one step.")
    for record in variables:
        _declare(draft, record, integers)
    trees = [*(part for entry in draft.entries for part in entry.parts), *draft.definitions.values()]
    if FIRST_STEP in names_in(*trees):
        draft.variables.pop(FIRST_STEP, None)
        draft.definitions[FIRST_STEP] = op("Z", Expr("false"))
    # A variable may have a role although its type was left open.
    roles = {_name(record): _role(record) for record in variables}
    declare_and_say(draft, {name for name, role in roles.items() if role in ("Input", "Output")})
    for variable, signal in draft.variables.items():
        signal.is_input = roles.get(variable) == "Input"
    return draft


def _formula(semantics: _Record, sentence: str) -> Expr:
    if _field(semantics, "probability") not in ("", "null"):
        raise UntranslatableError("it is probabilistic")
    scope = semantics.get("scope")
    scope_type = _field(scope, "type") if isinstance(scope, dict) else ""
    is_scoped = scope_type not in ("", "null")
    if _field(semantics, "timing") == "finally" and (not is_scoped or scope_type in _ENDLESS_SCOPES):
        raise UntranslatableError(
            "`finally` speaks of the end of its scope, and this scope never ends, so it demands nothing"
        )
    errors = []
    for key, read in _FORMULAS.items():
        # In place of a formula FRET may leave a remark, or a template that it never filled.
        text = _field(semantics, key)
        if not text or "$" in text or (read is read_past and _field(semantics, "timing") == "finally"):
            continue
        try:
            formula = read(text, is_scoped=is_scoped)
        except UntranslatableError as error:
            errors.append(error)
            continue
        if formula.op == "true" and not re.search(r"(?i)\btrue\W*$", sentence):
            raise UntranslatableError(
                "its formula is `true` on behaviours that never end, so it demands nothing"
            )
        return formula
    raise errors[0] if errors else UntranslatableError("FRET has not formalised it")


def _declare(draft: Draft, record: _Record, integers: set[str]) -> None:
    name, role, data_type = _name(record), _role(record), _data_type(record)
    assignment = _field(record, "modeRequirement" if role == "Mode" else "assignment")
    signal = _signal("boolean" if role == "Mode" else data_type)
    if role == "Function":
        return
    if role in ("Internal", "Mode") and assignment:
        try:
            body = read_assignment(assignment)
            refuse_integer_division(body, integers)
        except UntranslatableError as error:
            draft.lost[name] = str(error)
            return
        if name not in names_in(body):
            draft.definitions[name] = body
            return
        # A definition cannot refer to itself, as a latch or a counter does.
        entry = DraftEntry(f"{name}-definition", f"{name} = {assignment}", defines=name)
        entry.set_formula(
            op("G", op("<->" if data_type == "boolean" else "==", Expr("name", value=name), body))
        )
        draft.entries.append(entry)
        draft.note(f"`{name}` depends on its own past, so it is an output that {entry.id} fixes.")
    elif role in ("Internal", "Mode"):
        draft.note(f"`{name}` has no assignment in FRET, so it is a free output.")
    elif signal and role not in ("Input", "Output"):
        draft.note(f"`{name}` has no role in FRET, so it is taken to be an output.")
    if signal:
        draft.variables[name] = signal


def _signal(data_type: str) -> Signal | None:
    if data_type == "boolean":
        return Signal("bool")
    if data_type in ("double", "single", "real"):
        return Signal("real")
    if re.fullmatch(r"(unsigned )?integer|u?int\d*", data_type):
        return Signal("int", is_unsigned=data_type.startswith("u"))
    return None
