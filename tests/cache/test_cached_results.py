"""The cache saves solver calls, and never changes an answer."""

import json
import os
import random
import subprocess
import sys

import pytest

from benchmarks.workloads import batch_process, plant
from pytest_reqsanity import Analysis, Options, UndecidedError, load_specification, parse_specification
from pytest_reqsanity.solve.builtin.engine import BuiltInEngine
from pytest_reqsanity.solve.oracle import Oracle
from tests.support.formulas import FUTURE, PAST, random_formula, text
from tests.support.seeds import seeds
from tests.support.specs import all_results, analysis_of, id_sets

pytestmark = pytest.mark.slow


def run(spec, folder, **options):
    spec = parse_specification(json.dumps(spec)) if isinstance(spec, dict) else spec
    with Analysis(spec, Options(cache_dir=folder, **options)) as analysis:
        return all_results(analysis), analysis.stats


def flawed_plant():
    document = plant(40)
    extra = ["G(s0_leak & mains -> X s0_state == isolated)", "G(flood -> s1_pump)", "G(flood -> !s1_pump)"]
    document["requirements"] += [{"id": f"X{number}", "ltl": ltl} for number, ltl in enumerate(extra)]
    return document


@pytest.mark.parametrize("document", [flawed_plant(), batch_process(5, True), batch_process(4, False)])
def test_changes_that_keep_the_meaning_cost_no_solver_call(document, tmp_path):
    folder = tmp_path / "cache"
    results, cold = run(document, folder)
    assert cold.solver_calls > 0
    again, warm = run(document, folder)
    assert (again, warm.solver_calls) == (results, 0)
    assert warm.cache_hits > 0

    entries = [
        {"id": f"new {each['id']}", "text": "Reworded.", "ltl": f"( {each['ltl'].replace(' & ', '  and ')} )"}
        for each in reversed(document["requirements"])
    ]
    moved = folder.rename(tmp_path / "moved")
    renamed, stats = run({**document, "requirements": entries}, moved)
    assert stats.solver_calls == 0
    assert sorted(result.outcome for result in renamed) == sorted(result.outcome for result in results)


def test_an_edit_costs_only_its_neighbourhood(tmp_path):
    document = plant(200)
    _, cold = run(document, tmp_path)
    document["requirements"][106]["ltl"] = document["requirements"][106]["ltl"].replace("F[0..", "F[1..")
    results, edited = run(document, tmp_path)
    assert 0 < edited.solver_calls < cold.solver_calls / 10
    assert results == run(document, None)[0]


def test_an_edit_does_not_even_replay_the_passes_that_are_far_from_it(tmp_path, monkeypatch):
    document, asked = plant(200), []
    run(document, tmp_path)
    document["requirements"].append({"id": "NEW", "ltl": "G(s19_siren -> F s19_pump)"})
    decide = Oracle.decide
    monkeypatch.setattr(Oracle, "decide", lambda *args, **named: asked.append(args) or decide(*args, **named))
    results, _ = run(document, tmp_path)
    cached = len(asked)
    assert results == run(document, None)[0]
    assert cached < (len(asked) - cached) / 3


@pytest.mark.parametrize("seed", seeds(12))
def test_edits_to_a_sparse_specification_give_the_same_results_as_no_cache(seed, tmp_path):
    rng = random.Random(seed)

    def rule():
        first = rng.randrange(8)
        cause, effect = (f"{rng.choice(['', '!'])}p{first + gap}" for gap in rng.sample(range(3), 2))
        return rng.choice([f"G({cause} -> {effect})"] * 3 + [f"G({cause} -> X {effect})", f"G F {effect}"])

    entries = [[rule(), "requirements"] for _ in range(7)]
    for _ in range(10):
        document = {}
        for number, (ltl, group) in enumerate(entries):
            document.setdefault(group, []).append({"id": f"E{number}", "ltl": ltl})
        assert run(document, tmp_path)[0] == run(document, None)[0]
        formula = rng.choice([rule(), rule(), rng.choice(entries)[0]])
        rng.choice(entries)[:] = formula, rng.choice(["requirements", "assumptions"])


def test_evidence_answers_for_formulas_and_supersets_that_it_has_never_seen(tmp_path):
    def calls(*formulas):
        with analysis_of(*formulas, cache_dir=tmp_path) as analysis:
            return analysis.consistency().outcome, analysis.stats.solver_calls

    assert calls("G F a", "G F !a", "G b")[1] > 0
    assert calls("G F a", "G F !a", "G b", "F(a & X !a)") == ("passed", 0)
    assert calls("G c", "F !c")[1] > 0
    assert calls("G c", "F !c", "G !d") == ("failed", 0)


def test_a_changed_type_is_never_answered_from_the_cache(tmp_path):
    for kind, outcome in [("int", "failed"), ("real", "passed"), ("int", "failed")]:
        variables = {"x": kind, "y": kind}
        with analysis_of("G x > y", "F x < y + 1", variables=variables, cache_dir=tmp_path) as analysis:
            assert analysis.consistency().outcome == outcome
    for values, outcome in [(["a", "b"], "failed"), (["a", "b", "c"], "passed"), (["a", "b"], "failed")]:
        with analysis_of("G m != a", "G m != b", variables={"m": values}, cache_dir=tmp_path) as analysis:
            assert analysis.consistency().outcome == outcome


def test_a_run_that_is_cut_short_stores_no_verdict_and_the_next_gets_further(tmp_path, monkeypatch):
    spec = parse_specification(json.dumps(batch_process(5, True)))
    with Analysis(spec, Options(explain=0)) as analysis:
        expected = analysis.consistency()
    decide, allowance = BuiltInEngine.decide, [0]

    def rationed(engine, *question):
        if not allowance[0]:
            raise UndecidedError("the time ran out")
        allowance[0] -= 1
        return decide(engine, *question)

    monkeypatch.setattr(BuiltInEngine, "decide", rationed)
    results = []
    for ration in [0] + [5] * 100:
        allowance[0] = ration
        with Analysis(spec, Options(cache_dir=tmp_path, explain=0)) as analysis:
            results.append(analysis.consistency())
        if results[-1].complete:
            break
    assert results[0].outcome == "undecided"
    assert len(results) > 3
    assert results[-1] == expected


class EditedProject:
    """Two files, and random edits to their formulas, types and definitions."""

    ATOMS = ("a", "b", "limit", "n < 2", "n > 1", "n == top", "mode == low", "mode != mid")

    def __init__(self, rng, folder):
        self.rng, self.folder = rng, folder
        self.variables = {"a": "bool", "b": "bool", "n": "int", "mode": ["low", "mid"]}
        self.definitions = {"top": "3", "limit": "n > 2"}
        self.entries = {name: [self.rule() for _ in range(3)] for name in ("main", "_included")}

    def rule(self):
        parts = [random_formula(self.rng, depth, self.ATOMS, FUTURE + PAST, 2) for depth in (0, 1)]
        return text(("G", None, ("->", None, *parts)) if self.rng.random() < 0.7 else ("F", None, parts[1]))

    def edit(self):
        choose = self.rng.choice
        match choose(["formula", "formula", "number", "enumeration", "definition"]):
            case "formula":
                choose(list(self.entries.values()))[self.rng.randrange(3)] = self.rule()
            case "number":
                self.variables["n"] = choose(
                    ["int", "real", {"type": "int", "min": 2}, {"type": "real", "max": 2}]
                )
            case "enumeration":
                self.variables["mode"] = choose([["mid", "low"], ["low", "mid", "high"]])
            case "definition":
                self.definitions = {"top": choose("123"), "limit": choose(["n > 2", "a & b", "a & a", "!a"])}

    def load(self):
        shared = {"variables": self.variables, "definitions": self.definitions}
        for name, top in [("main", {"include": ["_included.yaml"]}), ("_included", shared)]:
            entries = [{"id": f"{name}{number}", "ltl": ltl} for number, ltl in enumerate(self.entries[name])]
            (self.folder / f"{name}.yaml").write_text(json.dumps({**top, "requirements": entries}))
        return load_specification(self.folder / "main.yaml", root=self.folder)


@pytest.mark.parametrize("seed", seeds(12))
def test_random_edits_give_the_same_results_with_and_without_the_cache(seed, tmp_path):
    project, folder = EditedProject(random.Random(seed), tmp_path), tmp_path / "cache"
    for _ in range(8):
        spec, most = project.load(), project.rng.choice([0, 1, 2])
        cached, fresh = (run(spec, each, max_findings=most, explain=0)[0] for each in (folder, None))
        assert cached == fresh
        project.edit()


def test_results_do_not_depend_on_which_checks_ran_before():
    spec = parse_specification(json.dumps(batch_process(4, False)))
    together, _ = run(spec, None, max_findings=1)
    assert any(not result.complete for result in together)
    for result in together[1:]:
        with Analysis(spec, Options(max_findings=1)) as alone:
            assert getattr(alone, result.kind)(result.subject) == result


def test_results_do_not_depend_on_the_hash_seed():
    script = (
        "from tests.cache.test_cached_results import *\n"
        "for faulty in (False, True): print(run(batch_process(4, faulty), None, max_findings=2)[0])"
    )
    outputs = {
        subprocess.check_output([sys.executable, "-c", script], env={**os.environ, "PYTHONHASHSEED": seed})
        for seed in ("1", "2")
    }
    (output,) = outputs
    assert b"conflict" in output


def test_equal_entries_share_their_proofs(tmp_path):
    with analysis_of("G a", "G a", "F !a", cache_dir=tmp_path) as analysis:
        assert id_sets(analysis.consistency()) == [["R1", "R3"], ["R2", "R3"]]
