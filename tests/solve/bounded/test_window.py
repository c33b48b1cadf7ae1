"""What a window proves, and what it must not."""

import pytest

from pytest_reqsanity.solve.bounded.window import refute
from pytest_reqsanity.solve.runtime.clock import Clock
from pytest_reqsanity.solve.verdicts import Unknown, Unsatisfiable
from tests.support.specs import spec_of


@pytest.mark.parametrize(("deadline", "refuted"), [(40, True), (41, False)])
def test_a_window_at_the_edge_of_a_bound(deadline, refuted):
    spec = spec_of("F a", f"G(a -> F[0..{deadline}] b)", "G(a -> G[0..40] !b)", "G(b -> X a)")
    parts = [entry.constraint for entry in spec.entries]
    verdict = refute(parts, 50, Clock(600))
    assert (isinstance(verdict, Unsatisfiable) and set(verdict.core) >= set(parts[:3])) == refuted


def test_a_window_does_not_invent_a_step_before_the_first():
    parts = [entry.constraint for entry in spec_of("F a", "G X !a", "G(a -> Z false)").entries]
    assert isinstance(refute(parts, 6, Clock(600)), Unknown)


@pytest.mark.parametrize("change", ["n > prev(n)", "n < prev(prev(n)) - 1", "abs(n - prev(n)) == 2"])
def test_a_floating_window_does_not_know_the_values_before_it(change):
    assert isinstance(refute([spec_of(f"F({change})").entries[0].constraint], 4, Clock(600)), Unknown)


@pytest.mark.parametrize("length", [4, 5, 8])
@pytest.mark.parametrize("time", range(1, 8))
def test_induction_leaves_no_step_between_early_and_late(length, time):
    """`a` happens at that one step, which must fall under one of the two cases."""
    spec = spec_of("F a", f"G(a -> Y[{time}] start)", "G X !start")
    assert isinstance(refute([entry.constraint for entry in spec.entries], length, Clock(600)), Unknown)


def test_induction_proves_what_no_single_window_does():
    spec = spec_of("n == 0", "G X(n >= prev(n))", "F n < 0")
    assert isinstance(refute([entry.constraint for entry in spec.entries], 4, Clock(600)), Unsatisfiable)
