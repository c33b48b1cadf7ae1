"""The complete method, where one step changes the answer."""

import pytest

from pytest_reqsanity.solve.runtime.clock import Clock
from pytest_reqsanity.solve.tableau.fair_cycle import find_fair_cycle
from tests.support.specs import spec_of


@pytest.mark.parametrize(
    ("formulas", "satisfiable"),
    [
        (["F a", "G !a"], False),
        (["G F a", "F G !a"], False),
        (["a U b", "G !b"], False),
        (["a W b", "G !b"], True),
        (["F[0..5] a", "G[0..5] !a"], False),
        (["F[0..6] a", "G[0..5] !a"], True),
        (["F(O[0..5] a & H[0..5] !a)"], False),
        (["F(O[0..6] a & H[0..5] !a)"], True),
        # Against single steps too, since two counters that are both off by one still agree.
        (["F[0..3] a", "!a & X !a & X[2] !a"], True),
        (["F[0..3] a", "!a & X !a & X[2] !a & X[3] !a"], False),
        (["G[0..3] !a", "X[3] a"], False),
        (["G[0..3] !a", "X[4] a"], True),
        (["X[3] O[0..3] a", "X G !a"], True),
        (["X[4] O[0..3] a", "X G !a"], False),
        (["X[3] H[0..3] !a", "a"], False),
        (["X[4] H[0..3] !a", "a"], True),
        (["X[4] a", "G(a -> Y[5] true)"], False),
        (["X[5] a", "G(a -> Y[5] true)"], True),
    ],
)
def test_the_tableau_at_the_edge_of_each_bound(formulas, satisfiable):
    parts = [entry.constraint for entry in spec_of(*formulas).entries]
    assert (find_fair_cycle(parts, Clock(600)) is not None) == satisfiable
