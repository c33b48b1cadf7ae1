"""Each check that declares itself has all its parts. A new one is tested here without a further line."""

import pkgutil
import re
from importlib import import_module
from pathlib import Path

import pytest

from pytest_reqsanity import checks
from pytest_reqsanity.checks import registry
from pytest_reqsanity.report.text.catalogue import wording_of
from pytest_reqsanity.report.text.remarks import words

each_check = pytest.mark.parametrize("name", registry.checks())


def test_no_two_checks_share_a_name_or_a_position():
    modules = [module.name for module in pkgutil.iter_modules(checks.kinds.__path__)]
    assert sorted(registry.checks()) == sorted(modules)
    assert len({kind.position for kind in registry.checks().values()}) == len(modules)


@each_check
def test_it_has_its_wording(name):
    kind, wording = registry.checks()[name], wording_of(name)
    assert set(wording.settings) == {*kind.metrics, *([name] if kind.severity else [])}
    assert wording.fixed or not kind.entries, "a baseline could not forgive its findings"


@each_check
def test_the_manual_lists_it(name):
    page = Path(__file__).parents[2] / "docs" / "checks.md"
    assert re.search(rf"(?m)^\| `{name}[`\[]", page.read_text("utf-8"))


def test_every_remark_has_its_words():
    for name in registry.checks():
        wording_of(name)
    for shared in ("stories", "runs"):  # Like the checks' wordings, they are imported on first use.
        import_module(f"pytest_reqsanity.report.text.{shared}")
    found = pkgutil.walk_packages(checks.__path__, f"{checks.__name__}.")
    modules = [import_module(module.name) for module in found if module.name.endswith(".remarks")]
    remarks = [
        each
        for module in modules
        for each in vars(module).values()
        if isinstance(each, type) and each.__module__ == module.__name__
    ]
    # These are only ever parts of another remark.
    assert {each.__name__ for each in remarks if each not in words.registry} == {
        "OutputClash",
        "Need",
        "EditKind",
        "StoryLine",
        "Voice",
    }
