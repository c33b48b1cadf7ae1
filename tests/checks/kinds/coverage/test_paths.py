"""The `paths` metric, from formulas to its figure."""

import os
import subprocess
import sys

import pytest

from pytest_reqsanity import Analysis, Options
from tests.support.specs import spec_of

pytestmark = pytest.mark.slow

pytest.importorskip("spot")

#: The repaired aeroplane of Barnat et al., with a Boolean for each comparison.
ASSUMED = ["G(a <-> b)", "F l & G(l -> F a)", "G(!l -> !b)", "G((u -> F a) & (u -> c))"]
REQUIRED = ["G(l -> F(G b & F G c))", "G(l -> F(b U c))", "G(!b -> !u)", "F(l U (u U c))"]
FORBIDDEN = ["F(a & G !a)"]


def paths(assumed=ASSUMED, required=REQUIRED, forbidden=FORBIDDEN, variables=None, threshold=0, **options):
    spec = spec_of(
        *required,
        variables=variables,
        assumptions=[{"id": f"A{number}", "ltl": each} for number, each in enumerate(assumed)],
        forbidden=[{"id": f"F{number}", "ltl": each} for number, each in enumerate(forbidden)],
    )
    with Analysis(spec, Options(**{"suggest": 0, **options})) as analysis:
        result = analysis.coverage("paths", threshold)
    paths.solver_calls = analysis.stats.solver_calls
    return result


def test_the_aeroplane_as_behaviours_are_added():
    added = ["G !l", "F(!b & !l)"]
    assert [paths(forbidden=FORBIDDEN + added[:count]).value for count in range(3)] == [78.1, 78.1, 88.5]
    # Forbidding the paper's third addition would contradict the assumptions.
    possible = {"ltl": "F(!l U (a | b))", "quantifier": "exists"}
    assert paths(required=[*REQUIRED, possible], forbidden=FORBIDDEN + added).value == 93.8


def test_deleting_a_requirement_can_raise_it():
    assert paths(required=REQUIRED[:2] + REQUIRED[3:]).value == 100


def test_the_printed_figure_is_the_one_compared():
    assert [paths(threshold=each).outcome for each in (78.1, 78.11)] == ["passed", "failed"]


def test_neither_order_nor_earlier_translations_matter():
    first = paths()
    paths(["G(u -> X c)", "G F l"], ["G(b U a)"], [])
    assert paths(ASSUMED[::-1], REQUIRED[::-1]) == first


@pytest.mark.parametrize("seed", ["1", "2"])
def test_hash_seeds_do_not_matter(pytestconfig, seed):
    command = [sys.executable, "-c", f"from {__name__} import paths; print(paths())"]
    environment = os.environ | {"PYTHONHASHSEED": seed}
    output = subprocess.check_output(command, cwd=pytestconfig.rootpath, env=environment, text=True)
    assert output.strip() == str(paths())


def test_types_relate_the_literals():
    number = {"x": "real", "y": "real", "z": "real"}
    assert paths(["G x <= 100"], ["G x <= 200"], [], number).value == 100
    assert paths(["G x <= 200"], ["G x <= 100"], [], number).value == 0
    assert paths(["G(x < y & y < z)"], ["G x < z"], [], number).value == 100
    assert paths(["G m == on"], ["G m != off"], [], {"m": ["on", "off", "idle"]}).value == 100


def test_an_impossible_step_is_on_no_path():
    variables = {"x": "real", "y": "real", "z": "real", "p": "bool"}
    assert paths(["G(p | (x < 1 & x > 2))"], ["G p"], [], variables).value == 100
    assert paths(["G(p | (x < y & y < z & z < x))"], ["G p"], [], variables).value == 100


@pytest.mark.parametrize(
    ("written", "spelt_out"),
    [("G(p -> F[0..2] q)", "G(p -> q | X q | X X q)"), ("G(Y p -> q)", "G(p -> X q)")],
)
def test_bounds_and_the_past(written, spelt_out):
    result = paths(["G p & G F r"], [written], [])
    assert result.outcome == "passed"
    assert 0 < result.value == paths(["G p & G F r"], [spelt_out], []).value < 100


def test_too_many_paths_are_sampled_and_the_lower_end_counts():
    assumed = [f"G(p{number} -> X q{number})" for number in range(4)]
    result = paths(assumed, ["G(p0 -> q1)"], [], threshold=74)
    low, high = result.interval
    assert 70 < low == result.value < 74 < high < 80
    assert result.outcome == "failed"


def test_a_translation_that_takes_too_long_is_undecided_and_not_kept(tmp_path):
    hard = [f"G(p{number} -> F[0..40] q{number})" for number in range(8)]
    for _ in range(2):
        result = paths(["G F p0"], hard, [], timeout=1.5, cache_dir=tmp_path)
        assert (result.outcome, result.value) == ("undecided", None)
        assert "`signals`" in result.reason


@pytest.mark.parametrize(
    ("assumed", "required", "cause"), [([], ["G p"], "no assumptions"), (["G p"], [], "Nothing is described")]
)
def test_with_nothing_to_measure_it_fails_with_the_cause(assumed, required, cause):
    result = paths(assumed, required, [])
    assert (result.outcome, result.value) == ("failed", None)
    assert cause in result.reason


def test_without_spot_it_fails_with_the_remedy(monkeypatch):
    monkeypatch.setitem(sys.modules, "spot", None)
    result = paths()
    assert result.outcome == "failed"
    assert "`spot` extra" in result.reason


def test_inconsistent_constraints_are_skipped():
    assert paths(["G p"], ["F !p"], []).outcome == "skipped"


def test_the_figure_and_the_suggestions_are_cached(tmp_path):
    def run():
        return paths(["G F p"], ["G(p -> q)"], [], cache_dir=tmp_path, suggest=1)

    first = run()
    assert first.suggestions
    assert paths.solver_calls > 0
    assert (run(), paths.solver_calls) == (first, 0)
