"""Asking for a check by its name, and what a program is told when it asks wrongly."""

import pytest

from pytest_reqsanity.solve.runtime.child import Child
from tests.support.specs import analysis_of

ENTRIES = "G(a -> b)", "G(a -> F b)", {"ltl": "F a", "quantifier": "exists"}, {"text": "Later."}


def test_a_check_by_its_name_is_the_same_check():
    with analysis_of(*ENTRIES) as analysis:
        assert [finding.ids for finding in analysis.check("redundancy", "R2").findings] == [("R1",)]
        assert analysis.check("consistency") == analysis.consistency()
        assert analysis.check("coverage", "formalised", threshold=80).outcome == "failed"
        assert analysis.check("coverage", "formalised").value == 75


@pytest.mark.parametrize(
    ("arguments", "error", "words"),
    [
        (["vacuum"], ValueError, "one of consistency, redundancy"),
        (["consistency", "R1"], ValueError, "no item for 'R1'"),
        (["vacuity", "R9"], KeyError, "R9"),
        (["vacuity", "R3"], ValueError, "neither a universal"),
        (["redundancy", "R4"], ValueError, "no formula"),
        (["coverage", "lines"], ValueError, "one of paths, signals"),
    ],
)
def test_a_check_that_does_not_exist(arguments, error, words):
    with analysis_of(*ENTRIES) as analysis, pytest.raises(error, match=words):
        analysis.check(*arguments)


def test_progress_comes_in_words(monkeypatch):
    told, call = [], Child.call

    def after_a_second(child, clock, *request):
        clock._last_report -= 1
        return call(child, clock, *request)

    monkeypatch.setattr(Child, "call", after_a_second)
    with analysis_of("F a", "G !a", "G(a -> b)", "G !b", "F c", progress=told.append) as analysis:
        analysis.consistency()
    with analysis_of("G(a -> b)", progress=told.append) as analysis:
        analysis.coverage("signals")
    statuses = {words.rpartition(", ")[0] for words in told}
    assert {"searching", "1 found, looking for more", "obligation 2 of 4"} <= statuses
