"""Several bases, and their names in the cache, change no result."""

import random

import pytest

from benchmarks import workloads
from pytest_reqsanity import Analysis
from pytest_reqsanity.solve import pool
from tests.support.seeds import seeds
from tests.support.specs import all_results, options_of, spec_of

pytestmark = pytest.mark.slow

SEEDS = seeds(6)
OF_THE_MODE = ["!m", "G(m -> X m)", "G(go -> X m)", "G(m -> F !m)", "G(m -> X !m)", "G !m"]
OF_A_UNIT = [
    "G(m -> {0})",
    "G(m & {1} -> X {0})",
    "G({1} -> X !{0})",
    "G(!m -> !{0})",
    "G(m -> O {1})",
    "G(m & {1} -> F {0})",
]


def results_of(spec, **options):
    with Analysis(spec, options_of(checks={"realizability": "off"}, **options)) as analysis:
        return all_results(analysis), analysis


@pytest.mark.usefixtures("engine_in_this_process")
@pytest.mark.parametrize("seed", SEEDS)
def test_results_are_those_of_one_base_and_no_cache_after_each_edit(seed, monkeypatch, tmp_path):
    rng = random.Random(seed)
    spare = [*OF_THE_MODE, *(rule.format(*names) for names in ("xa", "yb", "zc") for rule in OF_A_UNIT)]
    rng.shuffle(spare)
    rules = [spare.pop() for _ in range(8)]
    for _ in range(5):
        spec = spec_of(*rules, variables=dict.fromkeys([*"mxyzabc", "go"], "bool"))
        expected, _ = results_of(spec)
        with monkeypatch.context() as patch:
            patch.setattr(pool, "HUB_DEGREE", 4)
            assert results_of(spec, cache_dir=tmp_path)[0] == expected, rules
        rules[rng.randrange(len(rules))] = spare.pop()


def test_an_added_rule_that_breaks_every_further_base_costs_few_solver_calls(tmp_path):
    document = workloads.train(200)
    variables, rules = document["variables"] | {"horn": "bool"}, document["requirements"]
    _, cold = results_of(spec_of(*rules, variables=variables), cache_dir=tmp_path)
    edited = spec_of(*rules, "G(service != parked -> horn)", variables=variables)
    results, warm = results_of(edited, cache_dir=tmp_path)
    assert results == results_of(edited)[0]
    assert warm.stats.solver_calls < cold.stats.solver_calls / 5
