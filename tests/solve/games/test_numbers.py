"""Games over numbers with previous values, against trying every move."""

import random
from itertools import product

import pytest

from pytest_reqsanity import UndecidedError
from pytest_reqsanity.solve.games.solving import is_realizable
from pytest_reqsanity.solve.games.versions import with_outputs_defined
from tests.support.formulas import RELATIONS
from tests.support.games import game_of, whole_game
from tests.support.seeds import seeds

pytestmark = pytest.mark.slow

SEEDS = seeds(12)
SMALL, VALUES = {"type": "int", "min": 0, "max": 2}, range(3)


def random_test(rng, names):
    one, other = rng.sample(names, 2)
    return f"{one} {rng.choice('+-')} {other} {rng.choice(list(RELATIONS))} {rng.randint(-1, 2)}"


def random_rules(rng):
    """Python reads them too, with `pi` and `po` for the previous values."""
    rules = [
        " or ".join(random_test(rng, ["i", "o", "pi", "po"]) for _ in range(rng.randint(1, 2)))
        for _ in range(2)
    ]
    return rules, f"abs(i - pi) <= {rng.randint(0, 2)}"


def ltl(rule):
    return f"G({rule.replace(' or ', ' | ').replace('pi', 'prev(i, 0)').replace('po', 'prev(o, 0)')})"


def system_wins(rules, assumption, replies=lambda i: VALUES):
    safe = set(product(VALUES, VALUES))
    for _ in range(len(safe)):
        safe = {
            (pi, po)
            for pi, po in safe
            if all(
                any(
                    (i, o) in safe and all(eval(rule, {"i": i, "o": o, "pi": pi, "po": po}) for rule in rules)
                    for o in replies(i)
                )
                for i in VALUES
                if eval(assumption, {"i": i, "pi": pi})
            )
        }
    return (0, 0) in safe


@pytest.mark.parametrize("seed", SEEDS)
def test_ints_with_limits_are_solved_exactly(seed):
    rng = random.Random(seed)
    for _ in range(8):
        rules, assumption = random_rules(rng)
        spec = game_of({"i": SMALL}, {"o": SMALL}, *map(ltl, rules), assume=[ltl(assumption)])
        assert is_realizable(whole_game(spec), 60) == system_wins(rules, assumption), (rules, assumption)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("kind", ["int", "real"])
def test_numbers_without_limits_get_the_right_winner_or_none(seed, kind):
    """The rules keep them to the same three values, which the types no longer say."""
    rng, decided = random.Random(seed), 0
    for _ in range(4):
        rules, assumption = random_rules(rng)
        spec = game_of(
            {"i": {"type": kind}},
            {"o": {"type": kind}},
            *map(ltl, [*rules, "o == 0 or o == 1 or o == 2"]),
            assume=map(ltl, [assumption, "i == 0 or i == 1 or i == 2"]),
        )
        try:
            assert is_realizable(whole_game(spec), 60) == system_wins(rules, assumption), (rules, assumption)
            decided += 1
        except UndecidedError:
            pass
    assert decided


@pytest.mark.parametrize("seed", SEEDS)
def test_an_output_may_be_replaced_by_its_definition(seed):
    rng = random.Random(seed)
    for _ in range(6):
        (rule, _), assumption = random_rules(rng)
        rules = [rule, rng.choice(["o == i", "o == 2 - i", "o == i + 1"])]
        game = whole_game(game_of({"i": SMALL}, {"o": SMALL}, *map(ltl, rules), assume=[ltl(assumption)]))
        assert not with_outputs_defined(game).outputs
        assert is_realizable(with_outputs_defined(game), 60) == system_wins(rules, assumption), (
            rules,
            assumption,
        )


@pytest.mark.parametrize("seed", SEEDS)
def test_a_guessed_definition_is_a_system_that_copies_its_input(seed):
    rng = random.Random(seed)
    for _ in range(6):
        (rule, _), assumption = random_rules(rng)
        rules = [rule, f"o - i <= {rng.randint(-1, 1)}"]
        game = whole_game(game_of({"i": SMALL}, {"o": SMALL}, *map(ltl, rules), assume=[ltl(assumption)]))
        guessed = with_outputs_defined(game, by_guess=True)
        assert not guessed.outputs
        wins = is_realizable(guessed, 60)
        assert wins <= system_wins(rules, assumption), (rules, assumption)
        if with_outputs_defined(game).outputs:  # no rule defines it, so the guess stands
            assert wins == system_wins(rules, assumption, replies=lambda i: [i]), (rules, assumption)
