"""The rules of the package's layout that an import contract cannot state."""

import ast
import re
from collections import Counter, defaultdict
from functools import cache
from pathlib import Path

import pytest

import pytest_reqsanity
from pytest_reqsanity.checks import registry
from tests import seeded_faults

PACKAGE = Path(pytest_reqsanity.__file__).parent
MOST_MODULES_IN_A_ROOM = 16
ALIAS = re.compile(r"_?([A-Z][a-z]\w*)(:| = (?!TypeVar))")
#: Each of these is a word of the file format, of a report or of English, which a check or a finding shares.
HOMONYMS = {
    "api/gate/settings.py": {"coverage"},
    "api/schema.py": {"coverage"},
    "checks/explaining/repairs/effects.py": {"allowed"},
    "checks/results.py": {"changes", "scenario"},
    "logic/traces/trace.py": {"signals"},
    "report/formats/html_report/page.py": {"coverage"},
    "report/formats/json_report.py": {"changes", "conflict"},
    "report/formats/junit.py": {"coverage"},
    "report/text/english/conditions.py": {"changes"},
    "specification/files/sections.py": {"coverage"},
    "specification/model.py": {"allowed"},
    "specification/typing/scenarios.py": {"allowed"},
}
OWNERS = {
    # Released methods, such as `Analysis.vacuity`. A new check needs none.
    "api/analysis.py": {
        *("consistency", "redundancy", "vacuity", "coverage"),
        *("realizability", "changes", "scenario", "recording"),
    },
    # The one finding of any run, whether it is a recording or a watched test.
    "checks/runs/judging.py": {"violation"},
}


@cache
def trees():
    paths = sorted(PACKAGE.rglob("*.py"))
    return {path.relative_to(PACKAGE).as_posix(): ast.parse(path.read_text("utf-8")) for path in paths}


def checks_named_in(tree):
    """The checks, metrics and types of finding that a string is, or that it selects or lists as an item."""
    kinds = registry.checks()
    names = "|".join([*kinds, *registry.metrics(), *(each for it in kinds.values() for each in it.findings)])
    naming = re.compile(rf"^({names})$|-m ({names})\b|\b({names})\[")
    docstrings = {node.value for node in ast.walk(tree) if isinstance(node, ast.Expr)}
    return {
        "".join(found)
        for node in ast.walk(tree)
        if isinstance(node, ast.Constant) and isinstance(node.value, str) and node not in docstrings
        for found in naming.findall(node.value)
    }


@pytest.mark.slow
def test_no_shared_file_names_a_check():
    named = {path: checks_named_in(tree) for path, tree in trees().items() if "/kinds/" not in path}
    assert {path: names for path, names in named.items() if names} == HOMONYMS | OWNERS


@pytest.mark.parametrize("path", HOMONYMS)
def test_a_homonym_is_never_compared_with_a_kind_or_a_type(path):
    for node in ast.walk(trees()[path]):
        if isinstance(node, ast.Compare) and re.search(r"\b(kind|type|subject)\b", ast.unparse(node)):
            assert not checks_named_in(node), f"line {node.lineno}"


@pytest.mark.parametrize(
    ("code", "names"),
    [
        ("if result.kind == 'vacuity': pass", {"vacuity"}),
        ("RANKS = {'dead-trigger': 1, 'other': 2}", {"dead-trigger"}),
        ("x = subject in ('paths', 'signals')", {"paths", "signals"}),
        ("x = f'See redundancy[{name}], or run -m consistency.'", {"redundancy", "consistency"}),
        ("x = 'The changes are not allowed.'", set()),
    ],
)
def test_such_a_name_would_be_noticed(code, names):
    assert checks_named_in(ast.parse(code)) == names


def test_each_class_name_has_one_meaning():
    places = defaultdict(list)
    for path, tree in trees().items():
        for node in ast.walk(tree):
            if isinstance(node, ast.ClassDef):
                places[node.name.lstrip("_")].append(path)
        for node in tree.body:  # A type's alias is read like a class.
            alias = isinstance(node, ast.Assign | ast.AnnAssign) and ALIAS.match(ast.unparse(node))
            if alias:
                places[alias[1]].append(path)
    assert len(places) > 100
    assert not {name: paths for name, paths in places.items() if paths[1:]}


def test_no_room_is_crowded():
    rooms = Counter(path.rpartition("/")[0] for path in trees() if not path.endswith("__init__.py"))
    [(room, modules)] = rooms.most_common(1)
    assert modules <= MOST_MODULES_IN_A_ROOM, room


def test_each_seeded_fault_still_has_its_place():
    """`make seeded-faults` takes too long for CI, and would otherwise go stale unnoticed."""
    for description, module, text, _ in seeded_faults.FAULTS:
        assert (PACKAGE / module).read_text("utf-8").count(text) == 1, description
    for start, suites in seeded_faults.TESTS.items():
        assert any(path.startswith(start) for path in trees()), start
        assert all((seeded_faults.ROOT / each).exists() for each in suites), start


def test_every_room_has_a_quick_test():
    def is_quick(path):
        tree = ast.parse(path.read_text("utf-8"))
        marks = [node for node in tree.body if isinstance(node, ast.Assign)]
        return any(
            "mark.slow" not in "".join(map(ast.unparse, [*marks, *node.decorator_list]))
            for node in tree.body
            if isinstance(node, ast.FunctionDef) and node.name.startswith("test_")
        )

    files = defaultdict(list)
    for path in Path(__file__).parent.rglob("test_*.py"):
        files[path.parent].append(path)
    assert [room for room, paths in files.items() if not any(map(is_quick, paths))] == []
