"""Deadlines of thousands of steps, at the edge where one step changes the answer."""

import pytest

from tests.support.specs import analysis_of, id_sets


@pytest.mark.parametrize("steps", [20, 600, 10_000])
@pytest.mark.parametrize(("slack", "causes"), [(0, [["R1", "R2"]]), (1, [])])
def test_a_deadline_against_a_ban(steps, slack, causes):
    with analysis_of(f"G(set -> F[0..{steps + slack}] ring)", f"G(set -> G[0..{steps}] !ring)") as analysis:
        result = analysis.vacuity("R1")
    assert (result.outcome, id_sets(result, "dead-trigger")) == ("failed" if causes else "passed", causes)


@pytest.mark.parametrize(("deadline", "implying"), [(700, [["R1", "R2"]]), (699, [])])
def test_deadlines_add_up(deadline, implying):
    rules = "G(a -> F[0..300] b)", "G(b -> F[0..400] c)", f"G(a -> F[0..{deadline}] c)"
    with analysis_of(*rules) as analysis:
        result = analysis.redundancy("R3")
    assert (id_sets(result), result.complete) == (implying, True)


@pytest.mark.parametrize(("memory", "outcome"), [(500, "failed"), (501, "passed")])
def test_long_past_bounds(memory, outcome):
    with analysis_of("F ring", f"G(ring -> O[0..{memory}] set)", "G(ring -> H[0..500] !set)") as analysis:
        assert analysis.consistency().outcome == outcome


def test_a_long_bound_under_an_until_is_proved_without_counting():
    wait = "(on -> F[0..28800] (done | !on)) W !on"
    with analysis_of(f"G(on -> ({wait}))", f"G({wait})") as analysis:
        result = analysis.redundancy("R2")
    assert (id_sets(result), result.complete) == ([["R1"]], True)


@pytest.mark.slow
@pytest.mark.parametrize(
    "response",
    [
        "O[0..5000000] b",
        "H[0..10000000] b",
        "Z[10000000] b",
        "b S[0..9000000] c",
        "O[0..5000000] n > prev(n)",
    ],
)
def test_the_longest_past_bounds_get_a_verdict(response):
    with analysis_of(f"G(a -> ({response}))") as analysis:
        assert (analysis.consistency().outcome, analysis.vacuity("R1").outcome) == ("passed", "passed")
