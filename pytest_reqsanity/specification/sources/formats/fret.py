"""FRET's requirements and variables, as a specification for each component.

A sentence is kept as it is. Only one that is no FRETish gives way to the formula that FRET stored for it.
"""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from pytest_reqsanity.logic.syntax.durations import (
    Duration,
    count_steps,
    divides,
    greatest_step,
    read_duration,
)
from pytest_reqsanity.logic.syntax.expr import Expr, names_in, postorder
from pytest_reqsanity.logic.syntax.lexer import FormulaSyntaxError
from pytest_reqsanity.logic.variables import format_number
from pytest_reqsanity.specification.languages.fretish import Fretish, Names, UnsupportedError
from pytest_reqsanity.specification.languages.fretish.expressions import FIRST_STEP
from pytest_reqsanity.specification.languages.patterns.segment import op
from pytest_reqsanity.specification.sources.containers.json_text import Lines
from pytest_reqsanity.specification.sources.draft import (
    DraftComponent,
    DraftEntry,
    DraftVariable,
    UntranslatableError,
)
from pytest_reqsanity.specification.sources.expressions import PLAIN_CHARACTERS, with_rounding
from pytest_reqsanity.specification.sources.undeclared import (
    declare_enumerations,
    declare_missing,
    tell_guesses,
)

from .fret_exports import Record, field, read_export, semantics_of
from .fret_formulas import original_name, read_assignment, stored_formula, without_html

_META = {"rationale": "rationale", "comments": "comments", "parent_reqid": "parent", "status": "status"}
_CLOCK_TIME = re.compile(r"\d\s*(hour|minute|(milli|micro)?sec(ond)?)s?\b", re.IGNORECASE)


def read_fret(text: str, path: Path, step: Duration | None) -> list[DraftComponent]:
    """Return a draft for each component of a FRET export. Each takes `step` if its durations fit that."""
    export, lines = read_export(text, path), Lines(text, "reqid|name")
    line_of = {id(record): lines.take(field(record, "reqid")) for record in export.requirements}
    components: dict[tuple[str, str], list[Record]] = defaultdict(list)
    for record in export.requirements:
        components[field(record, "project"), _component_of(record)].append(record)
    declarations: dict[tuple[str, str], list[Record]] = defaultdict(list)
    for record in export.variables:
        declarations[field(record, "project"), field(record, "component_name")].append(record)

    uses = Counter(component for _, component in components)
    guessed: dict[DraftComponent, list[str]] = {}
    with_role: dict[DraftComponent, set[str]] = {}
    for (project, component), records in components.items():
        is_clear = component and uses[component] == 1
        draft = DraftComponent(component if is_clear else f"{project} {component}".strip() or path.stem)
        if not export.has_roles:
            draft.note("This kind of file does not say which variables are inputs. Give those `role: input`.")
        draft.entries += [_entry(record, line_of[id(record)]) for record in records]
        variables = _FretVariables(declarations[project, component])
        _ComponentReader(draft, variables).read(records, step)
        guessed[draft], with_role[draft] = variables.declare(draft), variables.with_role
    declare_enumerations(guessed, set[str]().union(*with_role.values()))
    for draft, names in guessed.items():
        tell_guesses(draft, names, with_role[draft])
    return list(guessed)


def _component_of(record: Record) -> str:
    """Return the name of the component that a requirement is for; or nothing."""
    semantics = semantics_of(record)
    name = without_html(field(semantics, "component_name") or field(semantics, "component"))
    if not name:
        # Files that other tools make for FRET to import have the sentences alone.
        with suppress(FormulaSyntaxError):
            return Fretish.parse(field(record, "fulltext"), Names(constant=lambda time: 0)).component
    return name


class _ComponentReader:
    """Gives the entries of one component their formulas, and the component its step."""

    def __init__(self, draft: DraftComponent, variables: _FretVariables) -> None:
        self._draft, self._variables = draft, variables
        self._durations: dict[DraftEntry, list[Duration]] = {}

    def read(self, requirements: list[Record], wanted_step: Duration | None) -> None:
        """Translate or give up each entry of the draft, from the records in order, and set the step."""
        draft = self._draft
        entries = list(draft.entries)
        for entry, record in zip(entries, requirements, strict=True):
            try:
                self._translate(entry, semantics_of(record))
            except UntranslatableError as error:
                entry.give_up(str(error))
        self._choose_step(wanted_step)
        if stored := [entry.id for entry in entries if entry.language == "ltl"]:
            draft.note(
                f"These are no FRETish as it is read here, so they have FRET's formula: {', '.join(stored)}."
            )

    def _translate(self, entry: DraftEntry, semantics: Record) -> None:
        """Give the entry its sentence, or else FRET's stored formula, or raise UntranslatableError."""
        try:
            self._keep_sentence(entry)
        except UnsupportedError as error:
            raise UntranslatableError(error.message) from None
        except FormulaSyntaxError as error:
            formula = stored_formula(semantics, entry.source)
            if formula is None:
                cause = f", and {error.message}" if "shall" in entry.source.lower() else ""
                raise UntranslatableError(f"FRET has not formalised it{cause}") from None
            entry.set_formula(with_rounding(formula, self._variables.integers))

    def _keep_sentence(self, entry: DraftEntry) -> None:
        """Make it a `fretish` entry and record its durations, or raise FormulaSyntaxError."""
        durations: list[Duration] = []

        def note_duration(text: str) -> int | None:
            duration = read_duration(text)
            durations.extend([duration] if duration else [])
            return 0 if duration else None  # The step is not known yet.

        text = entry.source.translate(PLAIN_CHARACTERS)
        parts = Fretish.parse(text, Names(self._variables.names, note_duration)).clauses.parts.values()
        entry.language, entry.formula, entry.parts = "fretish", text, tuple(parts)
        self._durations[entry] = durations
        quotients = [names_in(node) for part in parts for node in postorder(part) if node.op == "/"]
        if any(names and self._variables.integers.issuperset(names) for names in quotients):
            self._draft.note(
                f"In {entry.id}, `/` on integers does not round here, as it may in FRET's Lustre."
            )

    def _choose_step(self, wanted: Duration | None) -> None:
        """Set the step that fits every duration, and note where the meaning then differs from FRET's.

        A stored formula ignores units of time, so beside a step, one whose sentence has them is given up.
        """
        draft = self._draft
        durations = [each for own in self._durations.values() for each in own]
        step = greatest_step(durations) or (Duration(1, durations[0].unit) if durations else None)
        step = draft.step = wanted if step and wanted and divides(wanted, step) else step
        for entry in draft.entries:
            if entry.language == "ltl" and _CLOCK_TIME.search(entry.source):
                if step:
                    entry.give_up(
                        "it is no FRETish as it is read here, and FRET's formula ignores its unit of time"
                    )
                else:
                    draft.note(
                        "FRET's formulas ignore units of time, so each second, minute or hour is one step."
                    )
        if step is None:
            return
        if step is not wanted:
            draft.note(
                f"`step` is {step}, the longest that fits every duration. Signals change only from step to "
                "step, so set it to the system's real period if that is shorter. A tick is one step."
            )
        differing = [
            f"{entry.id} ({duration}: {steps:d} here, {format_number(duration.amount)} there)"
            for entry, own in self._durations.items()
            for duration in dict.fromkeys(own)
            if duration.amount > 0 and (steps := count_steps(duration, step)) != duration.amount
        ]
        if differing:
            units = {duration.unit for duration in durations}
            advice = f" `step: 1 {units.pop()}` would give FRET's." if len(units) == 1 else ""
            draft.note(
                "FRET ignores units, and takes each amount for a count of steps. So the meaning differs "
                f"from FRET's in {', '.join(differing)}.{advice}"
            )


def _entry(record: Record, line: int) -> DraftEntry:
    return DraftEntry(
        field(record, "reqid"),
        field(record, "fulltext") or field(record, "rationale"),
        is_assumption="assumption" in field(record, "reqid").lower(),
        meta={ours: field(record, key) for key, ours in _META.items() if field(record, key)},
        line=line,
    )


class _FretVariables:
    """One component's variables: inputs and outputs, and internal ones with their assignments in Lustre."""

    def __init__(self, records: Sequence[Record]) -> None:
        # A project may map FRET's own name for the first step too.
        self._records = [record for record in records if _name(record) != FIRST_STEP]
        self.names = {_name(record) for record in self._records}
        signals = {_name(record): _signal(record) for record in self._records}
        self.integers = {name for name, signal in signals.items() if signal and signal.kind == "int"}
        #: A variable may have a role although its type was left open.
        self.with_role = {_name(record) for record in self._records if _role(record) in ("Input", "Output")}

    def declare(self, draft: DraftComponent) -> list[str]:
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


def _declare(draft: DraftComponent, record: Record, integers: set[str]) -> None:
    """Add one of FRET's variables to the draft: as a definition, as a variable, or as lost.

    One with no type is left for `declare_missing`.
    """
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


def _written_out(tree: Expr, draft: DraftComponent) -> list[Expr]:
    """Return the tree's nodes, and those of the definitions so far that it leads to."""
    nodes, seen = postorder(tree), set()
    for node in nodes:
        if node.op == "name" and node.value in draft.definitions and node.value not in seen:
            seen.add(node.value)
            nodes += postorder(draft.definitions[node.value])
    return nodes


def _signal(record: Record) -> DraftVariable | None:
    """Return a variable of the record's type; None if that type is missing or unknown."""
    data_type = "boolean" if _role(record) == "Mode" else field(record, "dataType").lower()
    if data_type in ("boolean", "bool"):
        return DraftVariable("bool")
    if data_type in ("double", "single", "real", "float"):
        return DraftVariable("real")
    if re.fullmatch(r"(unsigned )?integer|u?int\d*", data_type):
        return DraftVariable("int", is_unsigned=data_type.startswith("u"))
    return None
