import random

import pytest

from pytest_reqsanity import UndecidedError
from pytest_reqsanity.checks.lattice import Lattice, Order, list_minimal_sets
from pytest_reqsanity.solve.runtime.clock import Clock
from pytest_reqsanity.solve.subsets import subset_of
from pytest_reqsanity.solve.verdicts import Core, Witness

SIZE = 9
EVERYTHING = (1 << SIZE) - 1


def random_conflicts(rng):
    sets = {subset_of(rng.sample(range(SIZE), rng.randint(1, 4))) for _ in range(rng.randint(1, 9))}
    return sorted(each for each in sets if not any(other != each and not other & ~each for other in sets))


def lattice(conflicts, rng, asked, budget=None):
    """Answers truly, but with any of the conflicts and some needless members, as a solver may."""

    def ask(subset):
        if len(asked) == budget:
            raise UndecidedError("the time ran out")
        asked.append(subset)
        inside = [each for each in conflicts if not each & ~subset]
        if inside:
            return Core(rng.choice(inside) | subset & rng.getrandbits(SIZE))
        return Witness(None, EVERYTHING & ~subset)

    return Lattice(ask, EVERYTHING, lambda: [EVERYTHING], Order(SIZE, int))


@pytest.mark.parametrize("seed", range(30))
def test_it_lists_every_minimal_set_and_the_same_first_ones_whatever_the_solver_says(seed):
    rng = random.Random(seed)
    conflicts = random_conflicts(rng)
    listing = list_minimal_sets([lattice(conflicts, rng, [])], 0, Clock(600))
    assert (sorted(listing.sets), listing.cut_short) == (conflicts, "")
    first, second = (list_minimal_sets([lattice(conflicts, rng, [])], 2, Clock(600)) for _ in range(2))
    assert first == second
    assert bool(first.cut_short) == (len(conflicts) > 2)


def test_it_skips_most_of_the_lattice():
    asked = []
    list_minimal_sets([lattice([0b11, 0b1100], random.Random(0), asked)], 0, Clock(600))
    assert len(asked) < 30


def test_running_out_of_time_is_undecided_only_before_a_verdict():
    def listing(budget):
        return list_minimal_sets([lattice([0b11, 0b1100], random.Random(0), [], budget)], 0, Clock(600))

    with pytest.raises(UndecidedError):
        listing(0)
    for budget in range(1, 12):
        found = listing(budget)
        assert found.has_verdict
        assert found.cut_short == "the time ran out"
        assert set(found.sets) <= {0b11, 0b1100}
