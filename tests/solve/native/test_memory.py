"""Native solvers are freed as soon as they are dropped: the child's garbage collector seldom runs."""

import gc

import pytest

from pytest_reqsanity import Analysis
from pytest_reqsanity.solve import one_step
from pytest_reqsanity.solve.builtin import remote
from pytest_reqsanity.solve.native.sat import ClauseSolver
from tests.support.specs import all_results, spec_of


@pytest.fixture
def no_garbage_collection(engine_in_this_process):
    gc.collect()
    gc.disable()
    yield
    gc.enable()


def living_solvers():
    return [each for each in gc.get_objects() if issubclass(type(each), ClauseSolver)]


def test_no_solver_outlives_its_work(no_garbage_collection):
    # Other tests may have left some. Holding them keeps their deaths from hiding a new one.
    # One solver for single steps lasts as long as its process.
    earlier = [*living_solvers(), one_step._solver()]
    variables = {"x": {"type": "real", "role": "input"}, "y": "real", "z": "real"}
    rules = ["G y > x", "G z > y", "G z > x", "G(z < x -> F y > 3)", "G abs(y - prev(y)) <= 1"]
    with Analysis(spec_of(*rules, variables=variables)) as analysis:
        results = [*all_results(analysis), analysis.coverage("signals"), analysis.realizability()]
    assert "failed" in {result.outcome for result in results}
    remote.load([])
    assert [each for each in living_solvers() if each not in earlier] == []
