"""A system that wins by falsifying an assumption never passes clean, and no other is accused of it."""

import pytest

from tests.support.games import check, game_of

INPUTS = {"a": {"type": "bool"}, "level": {"type": "real"}, "fill": {"type": "real", "min": 0, "max": 3}}
OUTPUTS = {"o": {"type": "bool"}, "x": {"type": "bool"}, "aim": {"type": "real"}}


@pytest.mark.parametrize(
    ("assumption", "outcome"),
    [
        ("G(a -> (F G o | F G !o))", "warned"),
        ("G(level == prev(level) + 1 -> !o)", "warned"),
        ("G(level > prev(level) + 1000 -> o)", "warned"),
        ("G(a -> X(aim > prev(aim)))", "warned"),
        ("G(o -> X(fill == prev(fill) + 1))", "warned"),
        ("G(o -> X(level == prev(level) + 1))", "passed"),
        ("G X(level == prev(aim, 0))", "passed"),
        ("F G o -> F G a", "passed"),
    ],
)
def test_assumptions_beyond_the_exact_monitors(assumption, outcome):
    if "F G" in assumption:
        pytest.importorskip("spot")
    result = check(game_of(INPUTS, OUTPUTS, "G(a -> x)", assume=[assumption]))
    assert (result.outcome, bool(result.warnings)) == (outcome, outcome == "warned")


@pytest.mark.parametrize(
    ("severity", "outcome"), [("error", "failed"), ("warn", "warned"), ("auto", "warned")]
)
def test_a_check_that_proves_nothing_is_no_pass(severity, outcome):
    result = check(
        game_of("a", "x ready", "G(a -> x)", assume=["G F ready"]), checks={"realizability": severity}
    )
    assert (result.outcome, "proves nothing" in result.reason) == (outcome, True)
