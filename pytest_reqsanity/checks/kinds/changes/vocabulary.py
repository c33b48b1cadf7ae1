"""What changed in the words that entries are made of. No entry need change for those to matter."""

from __future__ import annotations

from collections.abc import Iterator

from pytest_reqsanity.specification.model import Specification

from .remarks import DefinitionChanged, RoleChanged, StepChanged, TypeChanged
from .restating import step_has_changed


def changed_words(old: Specification, new: Specification) -> Iterator[object]:
    """Remarks. Inferred types are left out, since they only follow the formulas."""
    if old.step and new.step and step_has_changed(old, new):
        yield StepChanged(old.step, new.step)
    for name, text in new.definitions.items():
        if old.definitions.get(name, text).split() != text.split():
            yield DefinitionChanged(name, old.definitions[name], text)
    for name, now in new.variables.items():
        before = old.variables.get(name)
        if before is None or (name in (old.inferred or ()) and name in (new.inferred or ())):
            continue
        if before.signature != now.signature:
            yield TypeChanged(before, now)
        if (name in old.inputs) != (name in new.inputs):
            yield RoleChanged(name, name in new.inputs)
