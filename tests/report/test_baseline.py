import pytest

from tests.support.project import CONFLICT, DEAD, GAPS, REDUNDANT, SOUND

AGAINST = "--reqsanity-baseline=base.json"
RECORD = "--reqsanity-json=base.json"


def test_known_findings_do_not_fail_though_lines_move(project):
    project.spec({**REDUNDANT, **DEAD})
    project.run(RECORD).assert_outcomes(passed=7, failed=3)
    project.spec({"NEW": "G F fan", **DEAD, **REDUNDANT})
    checks = project.checks(AGAINST)
    project.last.assert_outcomes(passed=12)
    project.last.stdout.fnmatch_lines(["a.req.yaml: 3 known, 9 passed", "  Known: SLOW adds nothing*"])
    unexplained = {"essence": {"FAST": REDUNDANT["FAST"]}, "story": [], "repairs": []}
    assert checks["redundancy[SLOW]"]["findings"] == [
        {"type": "implied", "ids": ["FAST"], "known": True, **unexplained}
    ]


def test_a_report_can_be_its_own_next_baseline(project):
    project.spec(REDUNDANT)
    project.run(RECORD)
    for _ in range(2):
        project.run(AGAINST, RECORD).assert_outcomes(passed=6)


def test_a_new_set_fails_even_on_an_entry_that_had_one(project):
    project.spec(REDUNDANT)
    project.run(RECORD)
    project.spec({**REDUNDANT, "LATER": "G(cold -> X X heater)"})
    result = project.run(AGAINST)
    result.assert_outcomes(passed=7, failed=1)
    result.stdout.fnmatch_lines(["SLOW adds nothing: it follows from LATER.", "  2. FAST  (known)"])


def test_a_partial_baseline_cannot_show_that_a_set_is_new(project):
    project.spec({**REDUNDANT, "LATER": "G(cold -> X X heater)"})
    project.run(RECORD, "--reqsanity-max-findings=1")
    project.run(AGAINST).assert_outcomes(passed=8)


def test_conflicts_always_fail(project):
    project.spec(CONFLICT)
    project.run(RECORD)
    project.run(AGAINST).assert_outcomes(failed=1, skipped=7)


@pytest.mark.slow
def test_fixed_findings_are_listed_only_when_checked(project):
    project.spec({**REDUNDANT, **DEAD})
    project.run(RECORD)
    project.spec({"FAST": REDUNDANT["FAST"], "RULE": DEAD["RULE"]})
    assert project.report(AGAINST)["specs"][0]["fixed"] == [
        "redundancy[SLOW] had findings, and is no longer checked",
        "RULE was redundant",
        "RULE never applied",
    ]
    project.last.stdout.fnmatch_lines(["  Fixed: RULE never applied"])
    assert project.report(AGAINST, "-m", "consistency")["specs"][0]["fixed"] == []
    project.spec({**REDUNDANT, **DEAD, **CONFLICT})
    assert project.report(AGAINST)["specs"][0]["fixed"] == []


def test_a_file_that_the_baseline_lacks_is_all_new(project):
    project.spec(SOUND)
    project.run(RECORD)
    project.spec(REDUNDANT, "b.req.yaml")
    result = project.run(AGAINST)
    result.assert_outcomes(passed=11, failed=1)
    result.stdout.fnmatch_lines(["b.req.yaml: *", "  Note: the baseline does not have this file*"])


@pytest.mark.slow
@pytest.mark.parametrize("threshold", [["--reqsanity-fail-under=signals=10"], []])
def test_a_fall_in_signal_coverage_fails_with_both_figures(project, threshold):
    project.write("a.req.yaml", GAPS + "      - {id: FAN, ltl: G(heater -> fan)}\n")
    project.run(RECORD, "--reqsanity-fail-under=signals=10").assert_outcomes(passed=7)
    project.run(AGAINST, *threshold).assert_outcomes(passed=7)
    project.write("a.req.yaml", GAPS)
    result = project.run(AGAINST, *threshold)
    result.assert_outcomes(passed=4, failed=1)
    result.stdout.fnmatch_lines(["Signal coverage is 25%, down from 75% in the baseline*"])


@pytest.mark.parametrize("text", ["", "[]", '{"version": 2, "specs": []}', '{"version": 1, "specs": [3]}'])
def test_a_baseline_that_is_no_report_is_refused(project, text):
    project.write("base.json", text)
    result = project.run(AGAINST)
    assert result.ret == pytest.ExitCode.USAGE_ERROR
    result.stderr.fnmatch_lines(["*Cannot use *base.json as the reqsanity baseline*"])
