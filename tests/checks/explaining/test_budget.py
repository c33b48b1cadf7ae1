"""Explaining has its own time, is cached, and changes no verdict."""

import subprocess
import sys

import pytest

from pytest_reqsanity import Analysis, Options
from pytest_reqsanity.checks.explaining import one_finding
from tests.checks.explaining.random_sets import random_entries, results_of
from tests.support.project import CONFLICT, SOUND
from tests.support.specs import all_results, spec_of

CLASH = "G(speed <= 80 & lit)", "F(speed > 90)"


def conflict(rules=CLASH, **options):
    with Analysis(spec_of(*rules), Options(**options)) as analysis:
        result = analysis.consistency()
    assert result.outcome == "failed"
    return result.findings[0], analysis


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(15))
def test_the_results_are_the_same_with_any_budget(seed):
    entries = random_entries(seed)
    assert results_of(entries, explain=600) == results_of(entries, explain=0)


def test_with_no_budget_the_essence_is_the_whole_formula():
    finding, analysis = conflict(explain=0)
    assert (tuple(finding.essence.values()), finding.story, finding.repairs) == (CLASH, (), ())
    assert (analysis.stats.explaining_calls, list(analysis.notes)) == (0, [])


def test_running_out_of_time_is_noted_and_more_time_gets_further(tmp_path):
    finding, analysis = conflict(explain=1e-9, cache_dir=tmp_path)
    assert not finding.repairs
    assert "--reqsanity-explain ran out" in analysis.notes[0]
    assert conflict(cache_dir=tmp_path)[0].repairs


def test_its_questions_are_counted_apart():
    without, explained = conflict(explain=0)[1].stats, conflict()[1].stats
    assert explained.solver_calls == without.solver_calls
    assert explained.explaining_calls > 0


def test_a_second_run_has_the_same_explanation_from_the_cache(tmp_path):
    (first, _), (second, analysis) = conflict(cache_dir=tmp_path), conflict(cache_dir=tmp_path)
    assert first.story
    assert first.repairs
    assert first.cuts
    assert first.illustration
    assert vars(second) == vars(first)
    assert analysis.stats.explaining_calls == 0


def test_a_cached_explanation_follows_the_text_and_the_other_entries(tmp_path):
    conflict(cache_dir=tmp_path)
    respelt, _ = conflict(["G(lit && speed <= 80)", CLASH[1]], cache_dir=tmp_path)
    assert respelt.repairs[0].ltl == "G(lit && speed <= 91)"
    clash = "G(speed <= 80)", CLASH[1]
    for rules, is_offered in ((clash, True), ((*clash, "G(speed < 5 -> F lit)"), False)):
        repairs = conflict(rules, cache_dir=tmp_path)[0].repairs
        assert ("G(speed > 80)" in [each.ltl for each in repairs]) == is_offered


def test_a_fault_in_explaining_leaves_the_verdict(monkeypatch):
    monkeypatch.setattr(one_finding, "find_story", lambda *arguments: 1 / 0)
    finding, analysis = conflict()
    assert finding.ids == ("R1", "R2")
    assert "ZeroDivisionError" in analysis.notes[0]


def test_a_result_can_be_explained_later():
    with Analysis(spec_of(*CLASH)) as analysis:
        bare = analysis.check("consistency", explain=False)
        assert not bare.findings[0].essence
        assert not analysis.explained(bare, known=[0]).findings[0].story
        assert analysis.explained(bare).findings[0].story


def test_no_time_goes_on_what_is_waived_or_has_no_effect():
    waived = {"ltl": "G(cold -> F heater)", "waive": {"redundancy": "It is in the contract."}}
    with Analysis(spec_of("G(cold -> X heater)", waived, "G armed", "G(start & armed -> run)")) as analysis:
        assert {result.outcome for result in all_results(analysis)} == {"passed", "waived", "warned"}
        assert analysis.stats.explaining_calls == 0


@pytest.mark.slow
@pytest.mark.parametrize(("entries", "is_loaded"), [(SOUND, False), (CONFLICT, True)])
def test_a_run_with_no_finding_does_not_even_load_it(project, entries, is_loaded):
    project.spec(entries)
    script = "import sys, pytest; pytest.main([]); print('pytest_reqsanity.checks.explaining' in sys.modules)"
    run = subprocess.run([sys.executable, "-c", script], cwd=project.path, capture_output=True, text=True)
    assert run.stdout.splitlines()[-1] == str(is_loaded)


@pytest.mark.parametrize("value", ["-1", "soon", "nan"])
def test_a_bad_budget_is_wrong_usage(project, value):
    project.spec(CONFLICT)
    result = project.run(f"--reqsanity-explain={value}")
    assert result.ret == pytest.ExitCode.USAGE_ERROR
    result.stderr.fnmatch_lines(["*--reqsanity-explain*"])


def test_the_budget_can_be_set_for_the_project(project):
    project.spec(CONFLICT)
    project.write("pyproject.toml", "[tool.reqsanity]\nexplain = 0\n")
    assert project.checks()["consistency"]["findings"][0]["story"] == []
    assert project.checks("--reqsanity-explain=30")["consistency"]["findings"][0]["story"]
