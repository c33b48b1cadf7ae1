"""A system that wins by falsifying an assumption never passes clean, and no other is accused of it."""

import os
import random
from contextlib import suppress

import pytest

from pytest_reqsanity import UndecidedError
from pytest_reqsanity.solve.games.encoding import Encoding
from pytest_reqsanity.solve.games.game import Game, Player
from pytest_reqsanity.solve.games.parity import system_can_break_assumptions
from pytest_reqsanity.solve.games.separation import can_break_assumptions
from pytest_reqsanity.solve.runtime.clock import Clock
from tests.support.formulas import FUTURE, PAST, random_formula, text

from .support import check, game_of

SEEDS = range(int(os.environ.get("REQSANITY_SEEDS", "20")))
INPUTS = {"a": {"type": "bool"}, "level": {"type": "real"}, "fill": {"type": "real", "min": 0, "max": 3}}
OUTPUTS = {"o": {"type": "bool"}, "x": {"type": "bool"}, "aim": {"type": "real"}}


def assumed_game(inputs, outputs, *assumptions):
    spec = game_of(inputs, outputs, assume=assumptions)
    own = [each for name, each in spec.variables.items() if name not in spec.inputs]
    return Game.of([entry.constraint for entry in spec.entries], [], own)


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


@pytest.mark.parametrize("seed", SEEDS)
def test_diagrams_and_parity_games_agree(seed):
    pytest.importorskip("spot")
    rng = random.Random(seed)
    for _ in range(6):
        body = random_formula(rng, rng.randint(1, 2), ("a", "b", "x"), FUTURE + PAST)
        game = assumed_game("a b", "x", text(("G", None, body)))
        expected = system_can_break_assumptions(Encoding(game, favours=Player.SYSTEM, clock=Clock(60)))
        assert can_break_assumptions(game, 60) == expected, text(body)


@pytest.mark.parametrize("seed", SEEDS)
def test_an_answer_on_previous_values_is_that_of_the_same_game_over_booleans(seed):
    rng, bit = random.Random(seed), {"type": "int", "min": 0, "max": 1}
    over_booleans = {
        "i > prev(i)": "i & !prev(i)",
        "i == prev(i)": "i <-> prev(i)",
        "i == prev(o)": "i <-> prev(o)",
        "o == 1": "o",
        "i == 1": "i",
    }
    for _ in range(6):
        body = random_formula(rng, rng.randint(1, 2), list(over_booleans), [*"!&|XF", "->"])
        formula = plain = text(("G", None, body))
        for comparison, condition in over_booleans.items():
            plain = plain.replace(comparison, condition)
        expected = can_break_assumptions(assumed_game("i", "o", plain), 60)
        with suppress(UndecidedError):
            assert can_break_assumptions(assumed_game({"i": bit}, {"o": bit}, formula), 60) == expected, (
                formula
            )
