"""The translated formats as sources: their entries, with their variables, definitions and step."""

from __future__ import annotations

from pathlib import Path

from pytest_reqsanity.logic.syntax.durations import greatest_step
from pytest_reqsanity.logic.syntax.printer import format_expr
from pytest_reqsanity.logic.variables import variable
from pytest_reqsanity.specification.errors import Diagnostic, Location, refusal
from pytest_reqsanity.specification.files.nodes import field_text
from pytest_reqsanity.specification.files.sections import Draft
from pytest_reqsanity.specification.model import Group

from .choosing import fields_in_words
from .draft import DraftComponent
from .items import FieldValue, folded
from .reading import SourceReading
from .writing import loadable_yaml

_FIELDS = ("id", "component", "status", "parent", "rationale", "comments")


def apply_selection(drafts: list[DraftComponent], path: Path, reading: SourceReading) -> list[DraftComponent]:
    """Return the drafts without the entries that are skipped, and the components that have no others.

    The drafts change in place. Raises SpecificationError if the selection does not suit, or leaves nothing.
    """
    selection = reading.selection
    if selection.fields:
        raise refusal(Location(path), "this format has its own ids and sentences, so it takes no `fields`")
    for name in selection.skip:
        if folded(name) not in _FIELDS:
            raise refusal(Location(path), f"`skip` cannot go by `{name}` here; {fields_in_words(_FIELDS)}")
    for draft in drafts:
        kept = []
        for entry in draft.entries:
            fields = {"id": entry.id, "component": draft.name, **entry.meta}
            if not entry.defines and selection.skips(
                {name: FieldValue(text) for name, text in fields.items()}
            ):
                reading.leave_out("by `skip`", entry.id)
            else:
                kept.append(entry)
        draft.entries = kept if any(not entry.defines for entry in kept) else []
    if not any(draft.entries for draft in drafts):
        raise refusal(Location(path), "`skip` leaves nothing of this file")
    return [draft for draft in drafts if draft.entries]


class Merger:
    """Adds translated files to a specification. What the specification declares itself goes first."""

    def __init__(self, target: Draft) -> None:
        self._target = target
        self._own = {*target.variables, *target.definitions}

    def add(
        self, drafts: list[DraftComponent], path: Path, origin: str, group: Group, reading: SourceReading
    ) -> None:
        """Add the components of the file at `path`, whose format is `origin`, or raise SpecificationError.

        Entries go to `group`, but for assumptions and those that define a variable.
        """
        for draft in drafts:
            loadable_yaml(draft, "")
        if not any(entry.formula for draft in drafts for entry in draft.entries):
            first = drafts[0].entries[0]
            message = f"nothing in this source has a formula; {first.id} cannot be translated: {first.reason}"
            raise refusal(Location(path, first.line), message)
        if drafts[1:]:
            names = ", ".join(draft.name for draft in drafts)
            reading.note(
                f"The components of {path.name} are checked together, and share their signals: {names}."
            )
        for draft in drafts:
            self._add_step(draft, path)
            self._add_names(draft, path)
            self._add_entries(draft, path, origin, group)
            for note in draft.notes:
                reading.note(f"{path.name}: {note}")

    def _add_step(self, draft: DraftComponent, path: Path) -> None:
        """Give the specification the draft's step, or raise SpecificationError if it has another."""
        target = self._target
        if draft.step and target.step and draft.step.seconds != target.step.seconds:
            message = (
                f"this needs a step of {draft.step} or a whole part of that, and the step is {target.step}; "
                f"give the specification `step: {greatest_step([draft.step, target.step])}`"
            )
            raise refusal(Location(path), message)
        target.step = target.step or draft.step

    def _add_names(self, draft: DraftComponent, path: Path) -> None:
        """Add the draft's variables and definitions. Raises SpecificationError if an earlier one differs."""
        target, place = self._target, Location(path)
        for name in [*draft.variables, *draft.definitions]:
            if name in self._own:
                continue
            is_new = name not in target.variables and name not in target.definitions
            if signal := draft.variables.get(name):
                declared = variable(
                    name, signal.kind, signal.values, minimum=0 if signal.is_unsigned else None
                )
                agrees = (
                    target.variables.setdefault(name, declared) is declared and name not in target.definitions
                )
                # One component's output is another's input, and an output of the whole.
                if is_new and signal.is_input:
                    target.inputs.add(name)
                elif not signal.is_input:
                    target.inputs.discard(name)
            else:
                text = format_expr(draft.definitions[name])
                known = target.definitions.setdefault(name, field_text(text, place))
                agrees = known is not None and known.value == text and name not in target.variables
            if not agrees:
                message = (
                    f"`{name}` is something else in {draft.name} than in an earlier component or source; "
                    "declare it in the specification, or check them apart, as with `skip: {component: NAME}`"
                )
                raise refusal(place, message)

    def _add_entries(self, draft: DraftComponent, path: Path, origin: str, group: Group) -> None:
        for entry in draft.entries:
            place = Location(path, entry.line)
            texts = {"id": entry.id, "text": entry.text, entry.language: entry.formula}
            fields = {key: field_text(text, place) for key, text in texts.items() if text}
            own_group: Group = (
                "assumptions" if entry.is_assumption else "requirements" if entry.defines else group
            )
            self._target.read_entry(own_group, fields["id"], fields, origin)
            if entry.reason:
                message = f"{entry.id} is not checked, since it cannot be translated: {entry.reason}"
                self._target.problems.add_warning(Diagnostic(place, message))
