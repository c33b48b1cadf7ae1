"""The diagrams against Spot's parity games."""

import random

import pytest

from pytest_reqsanity.solve.games.encoding import Encoding
from pytest_reqsanity.solve.games.game import Player
from pytest_reqsanity.solve.games.parity import ParityGame
from pytest_reqsanity.solve.games.solving import is_realizable
from pytest_reqsanity.solve.runtime.clock import Clock
from tests.support.formulas import FUTURE, PAST, text
from tests.support.games import game_of, random_rule, whole_game
from tests.support.seeds import seeds

pytest.importorskip("spot")

SEEDS = seeds(60)
INPUTS = ("a", "b")


@pytest.mark.parametrize("seed", SEEDS)
def test_diagrams_and_parity_games_agree_on_the_past(seed):
    rng = random.Random(seed)
    rules = [random_rule(rng, INPUTS, ("x", "x", "y", "a"), operators=FUTURE + PAST * 2) for _ in range(2)]
    assumed = [random_rule(rng, ("a", "x"), INPUTS, operators=FUTURE + PAST) for _ in range(seed % 2)]
    spec = game_of("a b", "x y", *map(text, rules), assume=map(text, assumed))
    game = whole_game(spec)
    assert (
        is_realizable(game, 60)
        != ParityGame(Encoding(game, favours=Player.SYSTEM, clock=Clock(60))).environment_wins
    )
