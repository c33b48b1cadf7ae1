"""Loads an entry's text after an edit, as the loader would once it is pasted."""

from __future__ import annotations

from contextlib import suppress
from functools import cache

from pytest_reqsanity.checks.explaining.layout import TextLayout
from pytest_reqsanity.checks.triggers import setting_off
from pytest_reqsanity.logic.syntax.printer import format_expr
from pytest_reqsanity.specification.errors import SpecificationError
from pytest_reqsanity.specification.languages import FORMULAS
from pytest_reqsanity.specification.loader import infer_variables, reword
from pytest_reqsanity.specification.model import Entry, Specification

from .edits import Edit


class Rewording:
    """Turns edits into entries, loading each text once."""

    def __init__(self, spec: Specification) -> None:
        self._spec = spec
        self.layout, self._load = cache(self._layout), cache(self._load_afresh)
        self.keeps_types = cache(self._keeps_types)

    def edited(self, layout: TextLayout, edit: Edit) -> Entry | None:
        """Return the entry after the edit; or None if it does not load, brings a warning, or means what it
        did.
        """
        entry = self._with_text(layout.entry.id, layout.entry.language, edit.applied_to(layout.text))
        return entry if entry and entry.constraint is not layout.entry.constraint else None

    def as_formula(self, layout: TextLayout) -> TextLayout:
        """Return the entry's layout as a formula, for edits that its sentence has no place for."""
        entry = layout.entry
        if not entry.sentence or entry.expr is None or entry.syntax.retimings(layout.text) is not None:
            return layout
        formula = self._with_text(entry.id, FORMULAS, format_expr(entry.expr))
        return TextLayout(formula) if formula else layout

    def in_own_language(self, edited: Entry) -> Entry:
        """Return the edited entry as a sentence again, where one has the same meaning and trigger."""
        original = self._spec.entry(edited.id)
        if edited.language == original.language or edited.expr is None:
            return edited
        text = original.syntax.write(edited.expr)
        sentence = self._with_text(edited.id, original.language, text) if text else None
        is_same = sentence and (sentence.constraint, setting_off(sentence)) == (
            edited.constraint,
            setting_off(edited),
        )
        return sentence if sentence and is_same else edited

    def _layout(self, entry: Entry) -> TextLayout:
        """Return the entry's layout.

        It has no pieces if the text is not the formula, as when a hook has made it.
        """
        own = self._with_text(entry.id, entry.language, entry.source) if entry.source else None
        return (
            TextLayout(own)
            if own and own.constraint is entry.constraint
            else TextLayout(entry.with_text(FORMULAS, ""))
        )

    def _keeps_types(self, edited: Entry) -> bool:
        """Return whether each variable is inferred as before.

        What is dropped may have been all that told a variable's type.
        """
        if not self._spec.inferred:
            return True
        with suppress(SpecificationError):
            before, after = self._spec.variables, infer_variables(self._spec, edited)
            return self._spec.mapped_variables <= after.keys() and all(
                name in before and each.kind == before[name].kind for name, each in after.items()
            )
        return False

    def _with_text(self, entry_id: str, language: str, text: str) -> Entry | None:
        """Return the entry with this text, or None if that does not load or brings more warnings."""
        original = self._spec.entry(entry_id)
        entry, warnings = self._load(entry_id, language, text)
        return (
            entry
            if not warnings or warnings <= self._load(entry_id, original.language, original.source)[1]
            else None
        )

    def _load_afresh(self, entry_id: str, language: str, text: str) -> tuple[Entry | None, int]:
        with suppress(SpecificationError):
            return reword(self._spec, self._spec.entry(entry_id), language, text)
        return None, 0
