"""The values of enumerations in a run.

An inferred enumeration may have values that no formula names. Each of those keeps its own name, so that
`changed(mode)` holds between two of them.
"""

from __future__ import annotations

from pytest_reqsanity.logic.syntax.lexer import normal_name
from pytest_reqsanity.logic.values import NotAValueError, find_label
from pytest_reqsanity.logic.variables import OTHER_VALUE, Variable, variable
from pytest_reqsanity.specification.files.limits import MAX_VALUES

_MOST_LISTED = 6


class Labels:
    def __init__(self) -> None:
        #: By the values that the formulas give them, since variables that are compared share those.
        self._all: dict[tuple[str, ...], list[str]] = {}
        self._further: dict[str, dict[str, None]] = {}

    def position(self, signal: Variable, text: str) -> int:
        """Among the values of the `widened` variable. Raises NotAValueError."""
        labels, text = self._all.setdefault(signal.values, list(signal.values)), normal_name(text.strip())
        if (label := find_label(signal.values, text)) is not None:
            return labels.index(label)
        if OTHER_VALUE not in signal.values or (text not in labels and len(labels) > MAX_VALUES):
            raise NotAValueError(signal, text)
        if text not in labels:
            labels.append(text)
        self._further.setdefault(signal.name, {})[text] = None
        return labels.index(text)

    def widened(self, signal: Variable) -> Variable:
        labels = self._all.get(signal.values)
        return variable(signal.name, "enum", tuple(labels)) if labels else signal

    @property
    def notes(self) -> list[str]:
        return [
            f"`{name}` has values that no formula names: "
            + ", ".join([*(f"`{each}`" for each in labels)][:_MOST_LISTED])
            + (", ..." if len(labels) > _MOST_LISTED else ".")
            for name, labels in self._further.items()
        ]
