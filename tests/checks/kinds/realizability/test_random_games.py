"""Sets, plays and offered assumptions of random games, against Spot solving each subset whole."""

import random
import re
from functools import cache
from itertools import combinations, product

import pytest

from tests.support.formulas import random_formula, spot_text, text
from tests.support.games import check, game_of, random_rule
from tests.support.seeds import seeds
from tests.support.specs import id_sets

spot = pytest.importorskip("spot")

SEEDS = seeds(60)
INPUTS, OUTPUTS = ("a", "b"), ("x", "y", "z")


@cache
def realizable(assumptions, guarantees, outputs=OUTPUTS):
    formula = f"({' & '.join(['1', *assumptions])}) -> ({' & '.join(['1', *guarantees])})"
    return spot.solve_game(spot.ltl_to_game(formula, list(outputs)))


@cache
def satisfiable(*texts):
    return not spot.translate(" & ".join(["1", *texts]), "low", "any").is_empty()


def unrealizable_sets(assumptions, guarantees, outputs=OUTPUTS):
    found = []
    for size in range(1, len(guarantees) + 1):
        for subset in combinations(sorted(guarantees), size):
            is_new = not any(set(earlier) <= set(subset) for earlier in found)
            if is_new and not realizable(assumptions, tuple(map(guarantees.get, subset)), outputs):
                found.append(list(subset))
    return sorted(found)


def letters(rows, length):
    return [
        " & ".join(["1", *(name if values[step] == "true" else f"!{name}" for name, values in rows)])
        for step in range(length)
    ]


def beginning(steps):
    return " & ".join(["1", *(f"X[{time}]({letter})" for time, letter in enumerate(steps))])


def assert_play_is_lost(table, assumptions, guarantees):
    steps = letters(table.rows, len(table.rows[0][1]))
    if table.loop_start is not None:
        prefix, cycle = steps[: table.loop_start], ";".join(steps[table.loop_start :])
        play = spot.parse_word(";".join([*prefix, f"cycle{{{cycle}}}"])).as_automaton()
        assert play.intersects(spot.translate(" & ".join(["1", *assumptions]), "low", "any"))
        assert not play.intersects(spot.translate(" & ".join([*assumptions, *guarantees]), "low", "any"))
        return
    assert satisfiable(beginning(steps), *assumptions)
    assert not satisfiable(beginning(steps), *assumptions, *guarantees)
    if len(steps) <= 4 and not re.search("[xyz]", "".join([*assumptions, *dict(table.rows)])):
        for shorter in product(["a & b", "a & !b", "!a & b", "!a & !b"], repeat=len(steps) - 1):
            start = beginning(shorter)
            assert satisfiable(start, *assumptions, *guarantees) or not satisfiable(start, *assumptions)


@pytest.mark.slow
@pytest.mark.parametrize("seed", SEEDS)
def test_sets_plays_and_assumptions(seed):
    rng = random.Random(seed)
    rules = [
        random_rule(
            rng, (*INPUTS, *INPUTS, rng.choice(OUTPUTS)), tuple(rng.sample(OUTPUTS, rng.randint(1, 2)))
        )
        for _ in range(rng.randint(2, 4))
    ]
    assumed = [
        random_rule(rng, rng.choice([INPUTS, INPUTS, ("x",)]), rng.choice([INPUTS, ("a",), ("b", "y")]))
        for _ in range(rng.choice([0, 0, 1, 1, 2]))
    ]
    assumptions = tuple(map(spot_text, assumed))
    guarantees = {f"R{number}": spot_text(rule) for number, rule in enumerate(rules, 1)}
    result = check(game_of("a b", "x y z", *map(text, rules), assume=map(text, assumed)))
    if not satisfiable(*assumptions, *guarantees.values()):
        assert result.outcome == "skipped"
        return
    assert (id_sets(result), result.complete) == (unrealizable_sets(assumptions, guarantees), True)
    assert (result.outcome == "failed") == bool(result.findings)
    if realizable(assumptions, ("0",)):
        assert "proves nothing" in result.warnings[0]
    for finding in result.findings:
        own = tuple(map(guarantees.get, finding.ids))
        shown = set(dict(finding.trace.rows))
        relevant = [each for each in assumptions if shown & set(re.findall("[abxyz]\\b", each))]
        assert_play_is_lost(finding.trace, relevant, own)
        if finding.assumption:
            assert realizable((*assumptions, finding.assumption), own)
            assert not realizable((*assumptions, finding.assumption), ("0",))


COMPARISONS = [
    "i < o",
    "o <= j",
    "o == i + 1",
    "o + p > j",
    "i == j",
    "p >= 2",
    "o < p",
    "i + j <= o",
    "o != 1",
    "2 * o == i",
]


def over_bits(formula):
    """Each comparison as a Boolean formula, where a number's two bits hold 0 to 3."""
    if not isinstance(formula, str):
        return (*formula[:2], *map(over_bits, formula[2:]))
    names = sorted(set(re.findall("[a-z]", formula)))
    cases = [
        " & ".join(
            f"{'' if value >> place & 1 else '!'}{name}{place}"
            for name, value in zip(names, values, strict=True)
            for place in (0, 1)
        )
        for values in product(range(4), repeat=len(names))
        if eval(formula, dict(zip(names, values, strict=True)))
    ]
    return f"({' | '.join(cases)})"


@pytest.mark.slow
@pytest.mark.parametrize("seed", SEEDS[: len(SEEDS) // 4])
def test_comparisons_of_inputs_with_outputs(seed):
    rng = random.Random(seed)
    atoms = tuple(rng.sample(COMPARISONS, 3))
    rules = [("G", None, random_formula(rng, rng.randint(0, 2), atoms, [*"!&||XF", "->"])) for _ in range(2)]
    small = {"type": "int", "min": 0, "max": 3}
    result = check(game_of(dict.fromkeys("ij", small), dict.fromkeys("op", small), *map(text, rules)))
    guarantees = {f"R{number}": spot_text(over_bits(rule)) for number, rule in enumerate(rules, 1)}
    if not satisfiable(*guarantees.values()):
        assert result.outcome == "skipped"
    else:
        expected = unrealizable_sets((), guarantees, ("o0", "o1", "p0", "p1"))
        assert (id_sets(result), result.complete) == (expected, True), (atoms, result.reason)
