import gc
import pkgutil
import shutil
from contextlib import suppress
from importlib import import_module

import pytest

import pytest_reqsanity
from pytest_reqsanity.solve.builtin import remote
from pytest_reqsanity.solve.runtime.child import Child
from tests.support.project import EXAMPLE, Project


@pytest.fixture
def engine_in_this_process(monkeypatch):
    """Lets a test look inside the engine, and leaves neither its solvers nor its settings behind."""
    monkeypatch.setattr(Child, "call", lambda child, clock, function, *arguments: function(*arguments))
    usual = gc.get_threshold()
    yield
    remote.load([])
    gc.set_threshold(*usual)


@pytest.fixture(scope="session")
def everything_imported():
    """pytester forgets the modules that a run imports, which is slow, and native ones cannot load twice."""
    for module in pkgutil.walk_packages(pytest_reqsanity.__path__, "pytest_reqsanity."):
        if not module.name.endswith("__main__"):
            import_module(module.name)
    for library in ("pysat.solvers", "oxidd.bcdd", "z3", "junit_xml", "openpyxl", "xdist.dsession"):
        with suppress(ImportError):
            import_module(library)


@pytest.fixture
def project(everything_imported, pytester, monkeypatch):
    for variable in ("CI", "BUILD_NUMBER", "GITHUB_ACTIONS", "GITHUB_STEP_SUMMARY", "GITHUB_WORKSPACE"):
        monkeypatch.delenv(variable, raising=False)
    monkeypatch.setenv("COLUMNS", "200")
    return Project(pytester)


@pytest.fixture
def example(project):
    """A copy of the example project."""
    shutil.copytree(
        EXAMPLE, project.path, dirs_exist_ok=True, ignore=shutil.ignore_patterns(".git*", ".*cache")
    )
    return project
