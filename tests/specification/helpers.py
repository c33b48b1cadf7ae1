"""Short ways to load text, and to look at what went wrong."""

import json

import pytest

from pytest_reqsanity import parse_specification
from pytest_reqsanity.logic.syntax.printer import format_expr
from pytest_reqsanity.specification.errors import SpecificationError


def document(*formulas, head=""):
    entries = "".join(f"  - id: R{n}\n    ltl: {json.dumps(text)}\n" for n, text in enumerate(formulas, 1))
    return f"{head}\nrequirements:\n{entries}".lstrip("\n")


def load(*formulas, head=""):
    return parse_specification(document(*formulas, head=head))


def readings(spec):
    return [format_expr(entry.expr, expand=True) for entry in spec.entries]


def errors_of(action, *arguments, **options):
    with pytest.raises(SpecificationError) as caught:
        action(*arguments, **options)
    return caught.value.diagnostics


def only_error(text):
    [error] = errors_of(parse_specification, text)
    return error


def underlined(diagnostic):
    start = diagnostic.location.column - 1
    return diagnostic.source_line[start : start + diagnostic.width]
