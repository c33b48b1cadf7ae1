"""Windows that a scope cuts short."""

import random
from itertools import product

import pytest

from benchmarks.sentences import after, sentence, throughout, within
from pytest_reqsanity import Trace, holds
from pytest_reqsanity.solve.games import obligations, scoped_windows
from pytest_reqsanity.solve.games.scoped_windows import with_countable_windows
from pytest_reqsanity.solve.games.solving import is_realizable
from tests.support.games import game_of, whole_game
from tests.support.seeds import seeds
from tests.support.specs import spec_of

SEEDS = seeds(6)


ENDS = ["(m & X !m)", "m", "(X m | Y a)"]


@pytest.mark.slow
@pytest.mark.parametrize(
    "window",
    [
        *(timing(4, "a").spelt_out(end) for timing in (within, throughout) for end in ENDS),
        *(f"G[0..4] a | (a U {over})" for over in ENDS),
    ],
)
def test_the_countable_form_means_the_same_on_every_short_behaviour(window):
    spec = spec_of(window)
    formula, (a, m) = spec.entries[0].constraint, map(spec.variables.get, "am")
    countable = with_countable_windows(formula)
    assert countable is not formula
    for values in product([False, True], repeat=12):
        trace = Trace.from_steps({a: values[:6], m: values[6:]}, 5)
        assert holds(countable, trace) == holds(formula, trace), values


@pytest.mark.parametrize("seed", SEEDS)
def test_counters_give_the_winner_that_a_flag_for_each_step_gives(seed, monkeypatch):
    rng = random.Random(seed)
    for _ in range(6):
        rules = [
            sentence("m", "c", throughout(rng.randint(4, 5), "x")),
            rng.choice(
                [
                    sentence("m", "c", within(rng.randint(4, 6), "!x")),
                    "G(!m -> !x)",
                    "G(!c & !m -> X !x)",
                ]
            ),
        ]
        assumed = rng.choice([[], ["G(c -> G[1..7] !c)"], ["G(c -> F[0..2] !m)", "G(c -> G[1..7] !c)"]])
        game = whole_game(game_of("m c", "x", *rules, assume=assumed))
        counted = is_realizable(game, 60)
        with monkeypatch.context() as patch:
            patch.setattr(obligations, "TIMED_FROM", 99)
            patch.setattr(obligations, "_known", {})
            patch.setattr(scoped_windows, "TIMED_FROM", 99)
            with_countable_windows.cache_clear()
            assert is_realizable(game, 60) == counted, (rules, assumed)
        with_countable_windows.cache_clear()


@pytest.mark.parametrize(("pause", "realizable"), [(60, False), (62, True)])
def test_a_long_wait_in_a_scope_is_decided_to_the_step(pause, realizable):
    assumed = [f"G(c -> G[1..{pause}] !c)"]
    spec = game_of("m c", "x", sentence("m", "c", after(60, "x")), assume=assumed)
    assert is_realizable(whole_game(spec), 60) == realizable


@pytest.mark.parametrize(
    ("rules", "realizable"),
    [
        (["G[0..8] x", "X[8] !x"], False),
        (["G[0..8] x", "X[9] !x"], True),
        (["F[0..8] x", *(f"X[{step}] !x" for step in range(8))], True),
        (["F[0..8] x", *(f"X[{step}] !x" for step in range(9))], False),
    ],
)
def test_a_counter_ends_at_the_step_that_its_window_does(rules, realizable):
    assert is_realizable(whole_game(game_of("a", "x", *rules)), 60) == realizable
