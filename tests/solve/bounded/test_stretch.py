"""Long traces from short ones."""

from pytest_reqsanity import holds
from pytest_reqsanity.solve.bounded.stretch import stretch
from pytest_reqsanity.solve.runtime.clock import Clock
from tests.support.specs import spec_of


def test_a_stretched_trace_restores_several_bounds():
    spec = spec_of("a & X G !a", "G[0..5000] !c & F[0..5002] c", "G[0..300] !b & F[0..301] b")
    formulas = [entry.constraint for entry in spec.entries]
    trace = stretch(formulas, Clock(600)).trace
    assert all(holds(formula, trace) for formula in formulas)
    assert trace.signal(spec.variables["b"]).at(301)
