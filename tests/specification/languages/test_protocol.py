"""Each language stands behind `Language`, and nothing else needs to know which one an entry has."""

import ast
import subprocess
import sys
from dataclasses import fields
from pathlib import Path

import pytest

import pytest_reqsanity
from pytest_reqsanity import Entry, Repair, Suggestion
from pytest_reqsanity.logic.syntax.printer import format_expr
from pytest_reqsanity.report.text.english.reading import caption_of
from pytest_reqsanity.specification.languages import FORMULAS, LANGUAGES, language_named
from tests.support.specs import spec_of

PACKAGE = Path(pytest_reqsanity.__file__).parent
#: The languages themselves, their English, and the readers of tools that write one of them.
EXEMPT = (
    "specification/languages/",
    "specification/sources/",
    "report/text/english/reading.py",
    "report/text/english/fretish.py",
)
#: `ltl` is also the text of any formula, as in a repair, so that attribute singles out nothing.
OWN_ATTRIBUTES = LANGUAGES.keys() - {FORMULAS} | {"clauses"}
TEXTS = {
    "ltl": "G(hot -> F[0..3] fan)",
    "pattern": "Globally, it is always the case that if hot holds, then fan holds after at most 3 steps.",
    "fretish": "whenever hot the unit shall within 3 ticks satisfy fan",
}


def singles_out_a_language(node):
    """Whether it compares with a language's name, chooses by one, or reads what only one language has."""
    match node:
        case ast.Attribute(attr=name, value=ast.Name(id=owner)) if owner != "self":
            return name in OWN_ATTRIBUTES
        case ast.Attribute(attr=name, value=ast.Attribute() | ast.Subscript() | ast.Call()):
            return name in OWN_ATTRIBUTES
        case ast.Compare():
            tested = [node.left, *node.comparators]
        case ast.MatchValue():
            tested = [node.value]
        case ast.Dict():
            tested = node.keys
        case _:
            return False
    members = [member for each in tested for member in getattr(each, "elts", [each])]
    return any(isinstance(each, ast.Constant) and each.value in LANGUAGES for each in members)


def test_no_module_outside_the_languages_branches_on_one():
    names = {path.relative_to(PACKAGE).as_posix() for path in PACKAGE.rglob("*.py")}
    assert not [
        f"{name}:{node.lineno}: {ast.unparse(node)}"
        for name in sorted(names)
        if not name.startswith(EXEMPT)
        for node in ast.walk(ast.parse((PACKAGE / name).read_text("utf-8")))
        if singles_out_a_language(node)
    ]


@pytest.mark.parametrize(
    "code",
    ["e.language == 'ltl'", "key in ('ltl', 'x')", "entry.fretish", "a.entry.clauses", "{'pattern': 1}[key]"],
)
def test_such_a_branch_would_be_noticed(code):
    assert any(map(singles_out_a_language, ast.walk(ast.parse(code))))


@pytest.mark.parametrize("record", [Entry, Repair, Suggestion])
def test_each_language_has_a_public_attribute(record):
    assert LANGUAGES.keys() <= {each.name for each in fields(record)}


@pytest.mark.parametrize("name", LANGUAGES)
def test_each_language_gives_the_same_parts_for_one_rule(name):
    [entry] = spec_of({"id": "R", name: TEXTS[name]}).entries
    assert (entry.language, entry.source, entry.texts[name]) == (name, TEXTS[name], TEXTS[name])
    assert type(entry.syntax) is language_named(name)
    assert entry.constraint is spec_of({"id": "R", "ltl": TEXTS["ltl"]}).entries[0].constraint
    [trigger] = entry.triggers
    assert entry.syntax.describe(trigger, trigger) == ("hot", "")
    assert format_expr(entry.syntax.at_one_step(trigger)) == "hot"
    assert {each.name for each in entry.response_variables} == {"fan"}
    assert [count for count, _ in entry.syntax.time_bounds(entry.expr, entry.source)] == [3]
    assert entry.syntax.write(entry.expr) in (None, TEXTS[name])


@pytest.mark.parametrize(
    ("keys", "opening"),
    [
        ({"ltl": TEXTS["ltl"]}, "Whenever"),
        ({"ltl": TEXTS["ltl"], "text": "It cools."}, ""),
        ({"pattern": TEXTS["pattern"]}, ""),
        ({"fretish": TEXTS["fretish"], "text": "It cools."}, "Read"),
        ({"text": "It cools."}, ""),
    ],
)
def test_a_caption_adds_only_what_the_author_did_not_write(keys, opening):
    assert caption_of(spec_of({"id": "R", **keys}).entries[0], None).partition(" ")[0] == opening


def test_a_file_of_formulas_imports_no_other_language():
    script = """
import sys, pytest_reqsanity as r
spec = r.parse_specification("requirements: [{id: A, ltl: G(a -> X b)}, {id: B, ltl: G(a & !b)}]")
with r.Analysis(spec) as analysis:
    assert analysis.consistency().findings[0].repairs
print(*sys.modules)
"""
    modules = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True
    ).stdout
    ours = [name.partition(".languages.")[2] for name in modules.split() if ".languages." in name]
    assert ours == [FORMULAS]
