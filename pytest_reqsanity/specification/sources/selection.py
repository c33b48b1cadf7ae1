"""What a source's keys ask for: which fields make an entry, and which items are skipped."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from pytest_reqsanity.logic.syntax.durations import Duration
from pytest_reqsanity.specification.model import LANGUAGES

from .items import Value, folded, plain_word

#: The keys of `fields`.
ROLES = ("id", "text", *LANGUAGES, "tags", "quantifier")


@dataclass(frozen=True)
class Selection:
    """A source's `fields`, `skip` and `sheet`, or the same options of `reqsanity import`."""

    #: For some roles, the name of the field as it was typed. An empty name turns a role's default off.
    fields: Mapping[str, str] = field(default_factory=dict)
    #: By a field's name as it was typed: the values that leave an item out.
    skip: Mapping[str, Sequence[str]] = field(default_factory=dict)
    #: Of a workbook. By default, those with a column for formulas.
    sheets: Sequence[str] = ()
    #: The specification's own, which a file of sentences takes if its durations fit.
    step: Duration | None = None

    def candidates(self, role: str, usual: Sequence[str] | None = None) -> list[str]:
        """Return the folded names of the fields that may play a role.

        Unless `fields` names one, they are the format's `usual` ones, or else the role's own name.
        """
        if role in self.fields:
            return [folded(self.fields[role])] if self.fields[role] else []
        if usual is not None:
            return list(usual)
        is_taken = role in map(folded, self.fields.values())
        return [] if is_taken else [role]

    @property
    def formula_fields(self) -> list[str]:
        """The folded names of the fields that may hold a formula, in any language."""
        return [name for language in LANGUAGES for name in self.candidates(language)]

    def skips(self, fields: Mapping[str, Value]) -> bool:
        """Return whether `skip` leaves out an item with these fields."""
        for name, unwanted in self.skip.items():
            value = fields.get(folded(name), Value(""))
            if not set(map(plain_word, (value.text, *value.parts))).isdisjoint(map(plain_word, unwanted)):
                return True
        return False
