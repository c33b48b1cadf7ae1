"""Timers, clocks, long waits and games with numbers, end to end."""

import json

import pytest

from benchmarks.counting import CASES
from pytest_reqsanity import Analysis, parse_specification
from tests.support.games import check, game_of
from tests.support.specs import all_results, id_sets, options_of


@pytest.mark.slow
@pytest.mark.parametrize("name", CASES)
def test_each_is_decided_rightly(name):
    case = CASES[name]
    with Analysis(parse_specification(json.dumps(case.document)), options_of()) as analysis:
        results = [*all_results(analysis), *([analysis.realizability()] if case.is_game else [])]
    assert all(result.complete and not result.warnings for result in results)
    failures = {
        each.kind + (f"[{each.subject}]" if each.subject else ""): id_sets(each)
        for each in results
        if each.outcome == "failed"
    }
    assert failures == case.failures


def test_spot_gets_its_turn_before_the_diagrams_use_up_the_time():
    pytest.importorskip("spot")
    assert check(game_of("p q", "ok", "G F(p <-> X X X X q) <-> G F ok")).outcome == "passed"
