"""Games that stand in for others, against the games themselves."""

import random

import pytest

from pytest_reqsanity import Trace, holds
from pytest_reqsanity.solve.games import versions
from pytest_reqsanity.solve.games.game import Player
from pytest_reqsanity.solve.games.solving import is_realizable
from tests.support.games import game_of, whole_game
from tests.support.seeds import seeds

SEEDS = seeds(10)


@pytest.mark.parametrize("seed", SEEDS)
def test_shorter_windows_only_ever_help_the_favoured_player(seed, monkeypatch):
    rng = random.Random(seed)

    def rule(trigger, response):
        window = f"{rng.choice('FG')}[{rng.randint(0, 1)}..{rng.randint(4, 6)}]"
        return f"{rng.choice(['G', '', ''])}({trigger} -> {window} {rng.choice(['', '!'])}{response})"

    for _ in range(10):
        game = whole_game(game_of("a b", "x", rule("a", "x"), rule("b", "x"), assume=[rule("a", "b")]))
        with monkeypatch.context() as patch:
            patch.setattr(versions, "_LONG", 3)
            patch.setattr(versions, "_VERY_LONG", 3)
            hard, easy = (
                versions.without_long_windows(game, each) for each in (Player.ENVIRONMENT, Player.SYSTEM)
            )
        assert hard != game != easy
        assert is_realizable(hard, 60) <= is_realizable(game, 60) <= is_realizable(easy, 60)
        for _ in range(40):
            share = rng.random()
            trace = Trace.from_steps(
                {each: [rng.random() < share for _ in range(9)] for each in game.variables}, 8
            )
            for variants in zip(hard.guarantees, game.guarantees, easy.guarantees, strict=True):
                assert sorted(truths := [holds(each, trace) for each in variants]) == truths


@pytest.mark.slow
@pytest.mark.parametrize("seed", SEEDS)
def test_games_of_one_shape_have_one_winner(seed):
    rng, winners, games = random.Random(seed), {}, set()
    numbers = {"u": {"type": "int"}, "v": {"type": "int", "max": 4}}
    for _ in range(150):
        one, other = rng.sample("uv", 2)
        tests = [f"{one} < {rng.randint(1, 4)}", f"{rng.choice('uv')} >= {rng.randint(1, 4)}"]
        rules = rng.choice(
            [
                [f"G({tests[0]} -> X x)", f"G({tests[1]} -> X[{rng.randint(1, 2)}] !x)"],
                [f"G({one} - {other} <= {rng.randint(0, 1)} & {tests[0]})"],
                [f"G({tests[0]} & {tests[1]})"],
            ]
        )
        inputs = rng.sample("uv", rng.randint(1, 2))
        outputs = {name: numbers[name] for name in numbers if name not in inputs} | {"x": {"type": "bool"}}
        game = whole_game(game_of({name: numbers[name] for name in inputs}, outputs, *rules))
        if game not in games:
            games.add(game)
            winner = is_realizable(game, 60)
            assert winners.setdefault(game.shape, winner) == winner, (rules, inputs)
    assert len(winners) < len(games)
