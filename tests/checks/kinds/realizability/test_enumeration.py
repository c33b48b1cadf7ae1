"""Large specifications, partial answers, the cache, and life without Spot."""

import os
import random
import subprocess
import sys
from dataclasses import replace

import pytest

from benchmarks.workloads import plant
from pytest_reqsanity import Analysis, Options, UndecidedError
from pytest_reqsanity.solve.games.oracle import GameOracle
from pytest_reqsanity.solve.runtime.errors import OutOfTimeError
from tests.support.games import GRANTING, HEATING, check, game_of
from tests.support.specs import id_sets, spec_of

INPUT = {"type": "bool", "role": "input"}
MIXED = (*HEATING, *GRANTING, "G(req -> X !heater)", "G(cancel -> F[0..5] lamp)", "G(cold & req -> !lamp)")


def mixed(rules=MIXED, inputs="cold window_open req cancel", outputs="heater grant lamp", **more):
    return game_of(inputs, outputs, *rules, **more)


def plant_with(*rules):
    document = plant(300)
    variables = document["variables"] | {"cold": INPUT, "window_open": INPUT, "heater": "bool"}
    return spec_of(*rules, *document["requirements"], variables=variables)


def test_a_large_connected_specification_is_proved_realizable():
    assert check(plant_with()).outcome == "passed"


@pytest.mark.slow
@pytest.mark.parametrize("output", ["heater", "s3_siren"])
def test_a_pair_among_many(output):
    result = check(plant_with(*(rule.replace("heater", output) for rule in HEATING)))
    assert (result.findings[0].ids, result.complete) == (("R1", "R2"), True)


def test_outputs_that_depend_on_each_other_are_not_settled_apart():
    # Each rule can be met by its own output if the other output is given, yet not both together.
    assert id_sets(check(game_of("a", "x y", "G(x <-> y)", "G(y <-> (x xor a))"))) == [["R1", "R2"]]


def test_a_pair_is_found_in_a_part_that_is_too_hard_as_a_whole(monkeypatch):
    solve = GameOracle.is_realizable

    def only_small(games, game, clock):
        if len(game.guarantees) > 30:
            raise OutOfTimeError
        return solve(games, game, clock)

    monkeypatch.setattr(GameOracle, "is_realizable", only_small)
    names = [f"c{number}" for number in range(60)]
    rules = [f"G({name} & !window_open & !cold -> X heater)" for name in names]
    result = check(game_of(" ".join(["cold", "window_open", *names]), "heater", *HEATING, *rules))
    assert (id_sets(result), result.complete) == ([["R1", "R2"]], False)
    assert "Not settled: R1, R2, R3" in result.reason


def test_no_conflict_is_claimed_while_the_system_might_break_an_assumption(monkeypatch):
    solve = GameOracle.is_realizable

    def not_the_assumption(games, game, clock):
        if game.assumptions:
            raise UndecidedError("it is too hard")
        return solve(games, game, clock)

    monkeypatch.setattr(GameOracle, "is_realizable", not_the_assumption)
    result = check(mixed(HEATING, assume=["G lamp"]))
    assert (result.outcome, result.findings) == ("undecided", ())
    assert "whether the environment can keep to A1" in result.reason


def test_the_list_stops_at_the_limit():
    everything = id_sets(check(mixed()))
    assert everything == [["R1", "R2"], ["R1", "R5"], ["R3", "R4"], ["R6", "R7"]]
    assert check(mixed(), max_findings=4).complete
    result = check(mixed(), max_findings=3)
    assert (result.complete, result.reason) == (False, "The list is partial: there are more than 3.")
    assert len(result.findings) == 3
    assert all(found in everything for found in id_sets(result))


def test_an_undecided_result_says_what_was_settled_and_is_not_kept(tmp_path):
    inputs, outputs = {"n": {"type": "int"}}, {"half": {"type": "int"}, "big": {"type": "bool"}}
    spec = game_of(inputs, outputs, "G(2 * half == n)", "G(big <-> n > 9)")
    for _ in range(2):
        with Analysis(spec, Options(cache_dir=tmp_path)) as analysis:
            result = analysis.realizability()
        assert (result.outcome, result.complete) == ("undecided", False)
        assert result.reason.endswith(
            "Not settled: R1. Settled, and proved to be in no unrealizable set: R2."
        )
        assert analysis.stats.solver_calls > 0


def test_no_time_means_undecided():
    assert check(mixed(), timeout=1e-9).outcome == "undecided"


@pytest.mark.slow
@pytest.mark.parametrize("limit", [0, 2])
def test_the_cache_changes_nothing_but_the_cost(tmp_path, limit):
    versions = [
        mixed(),
        mixed(MIXED[1:]),
        mixed(assume=["G !(cold & window_open)", "G(grant -> X !req)"]),
        mixed(assume=["G(cold -> X lamp)"]),
        mixed(inputs="cold req cancel", outputs="heater grant lamp window_open"),
    ]
    expected = [check(spec, max_findings=limit) for spec in versions]
    for is_warm in (False, True):
        for spec, uncached in zip(versions, expected, strict=True):
            with Analysis(spec, Options(cache_dir=tmp_path, max_findings=limit)) as analysis:
                assert analysis.realizability() == uncached
            assert (analysis.stats.solver_calls == 0) == is_warm


@pytest.mark.parametrize("limit", [0, 2])
def test_the_order_of_entries_changes_nothing(limit):
    entries = [{"id": f"E{number}", "ltl": rule} for number, rule in enumerate(MIXED)]
    seen = set()
    for seed in range(4):
        random.Random(seed).shuffle(entries)
        findings = check(mixed(entries), max_findings=limit).findings
        seen.add(frozenset(replace(each, ids=tuple(sorted(each.ids))) for each in findings))
    assert len(seen) == 1


def run_apart(rootpath, expression, **environment):
    script = f"from {__name__} import *\nprint({expression})"
    command = [sys.executable, "-c", script]
    done = subprocess.run(command, cwd=rootpath, env=os.environ | environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout.strip()


@pytest.mark.slow
@pytest.mark.parametrize("seed", ["1", "2"])
def test_hash_seeds_change_nothing(pytestconfig, seed):
    assert run_apart(pytestconfig.rootpath, "check(mixed())", PYTHONHASHSEED=seed) == str(check(mixed()))


def test_without_spot(pytestconfig, tmp_path):
    # Every Python process imports this at its start, the solver's too.
    (tmp_path / "sitecustomize.py").write_text("import sys\nsys.modules['spot'] = None\n")
    with_hard_part = "check(mixed([*HEATING, 'G F req <-> G F grant'], assume=['F G !cold']))"
    expression = f"check(mixed()), {with_hard_part}, sep='\\n'"
    usual, hard = run_apart(pytestconfig.rootpath, expression, PYTHONPATH=str(tmp_path)).splitlines()
    assert usual == str(check(mixed()))
    assert "outcome='failed', complete=False" in hard
    assert "ids=('R1', 'R2')" in hard
    assert "need Spot: install" in hard
    assert "Not settled: R3." in hard
