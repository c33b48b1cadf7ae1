"""Whether the system can falsify an assumption, by two methods and in two encodings."""

import random
from contextlib import suppress
from types import SimpleNamespace

import pytest

from pytest_reqsanity import UndecidedError
from pytest_reqsanity.solve.games import separation
from pytest_reqsanity.solve.games.encoding import Encoding
from pytest_reqsanity.solve.games.game import Game, Player
from pytest_reqsanity.solve.games.parity import system_can_break_assumptions
from pytest_reqsanity.solve.games.separation import can_break_assumptions
from pytest_reqsanity.solve.runtime.clock import Clock
from tests.support.formulas import FUTURE, PAST, random_formula, text
from tests.support.games import game_of
from tests.support.seeds import seeds

SEEDS = seeds(20)


def assumed_game(inputs, outputs, *assumptions):
    spec = game_of(inputs, outputs, assume=assumptions)
    own = [each for name, each in spec.variables.items() if name not in spec.inputs]
    return Game.of([entry.constraint for entry in spec.entries], [], own)


@pytest.mark.parametrize("seed", SEEDS)
def test_diagrams_and_parity_games_agree(seed):
    pytest.importorskip("spot")
    rng = random.Random(seed)
    for _ in range(6):
        body = random_formula(rng, rng.randint(1, 2), ("a", "b", "x"), FUTURE + PAST)
        game = assumed_game("a b", "x", text(("G", None, body)))
        expected = system_can_break_assumptions(Encoding(game, favours=Player.SYSTEM, clock=Clock(60)))
        assert can_break_assumptions(game, 60) == expected, text(body)


@pytest.mark.slow
@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("on_grid", [True, False])
def test_an_answer_on_previous_values_is_that_of_the_same_game_over_booleans(seed, on_grid, monkeypatch):
    if not on_grid:  # as for numbers with no limits
        monkeypatch.setattr(separation, "Grid", lambda formulas, is_blurred: SimpleNamespace(is_exact=False))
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


def test_a_number_that_can_be_driven_to_its_limit_is_not_called_safe():
    game = assumed_game({"i": {"type": "real", "max": 3}}, "o", "G(o -> X(i == prev(i) + 1))")
    with pytest.raises(UndecidedError):
        can_break_assumptions(game, 60)
