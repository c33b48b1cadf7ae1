"""A check may put its first question in any way, with nothing set up before it."""

import pytest

from pytest_reqsanity import Options
from pytest_reqsanity.checks.checker import Checker
from pytest_reqsanity.checks.lattice import list_minimal_sets
from pytest_reqsanity.report.text.catalogue import say
from tests.support.specs import spec_of

SPEC = spec_of("G(call -> F[0..3] door)", "G F call", "G(fire -> bell)")


@pytest.fixture
def checker():
    checker = Checker(SPEC, Options(), say)
    yield checker
    checker.close()


def goal(formula):
    return spec_of(formula).entries[0].constraint


def test_a_single_question(checker):
    assert not checker.context.rules_out(checker.context.universal, goal("G !fire"), checker.clock())


def test_a_lattice(checker):
    context, clock = checker.context, checker.clock()
    listing = list_minimal_sets([context.lattice(context.universal, goal("G !call"), clock)], 0, clock)
    assert (list(map(context.ids, listing.sets)), listing.cut_short) == ([("R2",)], "")
