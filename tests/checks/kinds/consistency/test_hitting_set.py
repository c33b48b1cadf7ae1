"""The fewest entries to change, against brute force."""

import random
from itertools import combinations

import pytest

from pytest_reqsanity.checks.kinds.consistency.check import smallest_hitting_set
from pytest_reqsanity.solve.subsets import subset_of
from tests.checks.test_lattice import SIZE, random_conflicts


@pytest.mark.parametrize("seed", range(30))
def test_the_hitting_set_is_a_smallest_one(seed):
    conflicts = random_conflicts(random.Random(seed))
    subsets = (subset_of(chosen) for size in range(SIZE + 1) for chosen in combinations(range(SIZE), size))
    smallest = next(subset for subset in subsets if all(subset & each for each in conflicts))
    found = smallest_hitting_set(conflicts)
    assert all(found & each for each in conflicts)
    assert found.bit_count() == smallest.bit_count()
