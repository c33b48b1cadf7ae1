import gc

import pytest

from pytest_reqsanity.solve import remote
from pytest_reqsanity.solve.child import Child


@pytest.fixture
def engine_in_this_process(monkeypatch):
    """Lets a test look inside the engine, and leaves neither its solvers nor its settings behind."""
    monkeypatch.setattr(Child, "call", lambda child, clock, function, *arguments: function(*arguments))
    usual = gc.get_threshold()
    yield
    remote.load([])
    gc.set_threshold(*usual)
