"""A recording's text, such that it reads back as exactly the same values."""

from __future__ import annotations

import csv
import io
from collections.abc import Iterable, Sequence
from fractions import Fraction

from pytest_reqsanity.logic.values import as_float, format_value
from pytest_reqsanity.logic.variables import Value
from pytest_reqsanity.specification.files.spreadsheets import guarded


def log_text(names: Sequence[str], rows: Iterable[Sequence[Value]]) -> str:
    """Return the CSV text of a log with this header and these rows."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(map(guarded, names))
    writer.writerows(map(_cell, row) for row in rows)
    return text.getvalue()


def _cell(value: Value) -> str:
    if isinstance(value, str):
        return guarded(value)
    if isinstance(value, Fraction) and as_float(value) is None:  # A long decimal would be rounded.
        return f"{value.numerator}/{value.denominator}"
    return format_value(value)
