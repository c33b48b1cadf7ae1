"""Parts that are settled without playing their game, against that game."""

import random

import pytest

from benchmarks import workloads
from pytest_reqsanity import Analysis
from pytest_reqsanity.checks.kinds.realizability import leaders
from pytest_reqsanity.checks.kinds.realizability.dependencies import Dependencies, Roles
from pytest_reqsanity.checks.kinds.realizability.idle_outputs import leave_outputs_idle
from pytest_reqsanity.solve.runtime.clock import Clock
from tests.support.games import check, game_of
from tests.support.seeds import seeds
from tests.support.specs import id_sets, options_of, spec_of

SEEDS = seeds(10)
OF_THE_MODE = [
    "G(go -> X m)",
    "G(go -> F m)",
    "G(m -> F !m)",
    "G F m",
    "G(x -> m)",
    "G(x -> !m)",
    "G(y -> X !m)",
    "G(m -> X m)",
]
OF_A_UNIT = [
    "G(m -> {0})",
    "G(m & {1} -> X {0})",
    "G({1} -> X !{0})",
    "G(!m -> !{0})",
    "G(m -> F {0})",
    "G(m & {1} -> !{0})",
    "G({1} & !m -> {0})",
]


@pytest.mark.slow
@pytest.mark.usefixtures("engine_in_this_process")
@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("shortcut", [leaders.follow_the_leaders, leave_outputs_idle])
def test_a_shortcut_claims_only_what_the_game_shows(seed, shortcut, monkeypatch):
    monkeypatch.setattr(leaders, "_FEWEST_FOLLOWERS", 5)
    rng, clock, claims = random.Random(seed), Clock(600), 0
    for _ in range(30):
        rules = rng.sample(OF_THE_MODE, rng.randint(0, 2))
        rules += [rule.format(*names) for names in ("xa", "yb", "zc") for rule in rng.sample(OF_A_UNIT, 2)]
        spec = game_of("go a b c", "m x y z", *rules, assume=rng.choice([[], ["G F !a"], ["G(x -> X !a)"]]))
        with Analysis(spec, options_of(max_findings=None)) as analysis:
            context = analysis._checker.context
            dependencies = Dependencies(context, Roles(spec.inputs))
            found = shortcut(dependencies, dependencies.requirements, clock)
            if found.is_realizable:
                assert context.games.is_realizable(dependencies.game(dependencies.requirements), clock), rules
            for block in found.unrealizable_blocks:
                assert not context.games.is_realizable(dependencies.game(block), clock), rules
        claims += found.is_realizable or bool(found.unrealizable_blocks)
    assert claims


@pytest.mark.usefixtures("engine_in_this_process")
def test_a_mode_cannot_read_an_output_at_the_step_at_which_that_reads_it(monkeypatch):
    spec = game_of("a", "m x y", "G(x -> !m)", "G(!x -> m)", "G(m -> x)", "G(!m -> !x)", "G(m & a -> y)")
    with Analysis(spec, options_of(max_findings=None)) as analysis:
        context = analysis._checker.context
        dependencies = Dependencies(context, Roles(spec.inputs))
        monkeypatch.setattr(leaders, "_FEWEST_FOLLOWERS", 5)
        assert not leaders.follow_the_leaders(dependencies, context.universal, Clock(600)).is_realizable


def train_with(*rules):
    document = workloads.train(300)
    return spec_of(
        *document["requirements"],
        *({"id": "ADDED", "ltl": each} for each in rules),
        variables=document["variables"],
    )


def test_hundreds_of_requirements_on_one_mode_get_a_verdict():
    assert check(train_with()).outcome == "passed"


def test_a_clash_in_one_of_their_units_is_found():
    result = check(train_with("G(c7_call -> X c7_drive)"), max_findings=1)
    assert result.outcome == "failed"
    assert all("ADDED" in ids for ids in id_sets(result))
