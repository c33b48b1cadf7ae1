"""What a user reads in the terminal."""

import os
import sys

import pytest

from tests.support.project import CONFLICT, DEAD, GAPS, REDUNDANT, SOUND

GIVES_UP = """
    from pytest_reqsanity import UndecidedError

    class GivesUp:
        name = "gives-up"

        def solve(self, formulas, seconds):
            raise UndecidedError("the time ran out")

    def pytest_reqsanity_backend():
        return GivesUp()
"""


def test_a_sound_specification_passes_with_a_short_summary(project):
    project.spec(SOUND)
    result = project.run("-W", "error")
    result.assert_outcomes(passed=6)
    result.stdout.fnmatch_lines(
        ["*requirements summary*", "a.req.yaml: 6 passed", "*solver call*"], consecutive=True
    )


def test_a_conflict_shows_places_prose_and_formulas(project):
    project.spec({**CONFLICT, "ON": {"ltl": "G heater", "text": "The heater is always on."}})
    result = project.run("-rs")
    result.assert_outcomes(failed=1, skipped=7)
    result.stdout.fnmatch_lines(
        [
            "ON and OFF contradict each other: they cannot both hold.",
            "",
            "These 2 entries cannot hold together:",
            "  a.req.yaml:2  ON   The heater is always on.",
            "                     G heater",
            "  a.req.yaml:3  OFF  F !heater",
            "                     At some step, `heater` is false.",
            "",
            "The summary below tells why, and how to mend it.",
        ],
        consecutive=True,
    )
    result.stdout.fnmatch_lines(["SKIPPED [[]7] a.req.yaml:1: *inconsistent*"])
    result.stdout.no_fnmatch_line("*.py*")


def test_several_conflicts_name_the_fewest_entries_to_change(project):
    project.spec({"OFF": "G !heater", "SOON": "X heater", "LATE": "X X heater"})
    project.run().stdout.fnmatch_lines(
        ["The specification has 2 conflicts*", "  1. OFF, SOON", "  2. OFF, LATE", "*touch every set: OFF."]
    )
    project.run("--reqsanity-max-findings=1").stdout.fnmatch_lines(["The list is partial*"])


def test_a_redundant_entry(project):
    project.spec(REDUNDANT)
    result = project.run()
    result.assert_outcomes(passed=5, failed=1)
    result.stdout.fnmatch_lines(
        [
            "If FAST is right, remove SLOW, *waive: {redundancy: <reason>}*",
            "FAILED a.req.yaml::redundancy[[]SLOW] - SLOW adds nothing: it follows from FAST.",
        ]
    )


def test_an_entry_that_is_implied_through_a_dead_trigger_is_not_offered_for_deletion(project):
    project.spec(DEAD)
    result = project.run("-m", "redundancy")
    result.stdout.fnmatch_lines(
        [
            "RULE is implied because its trigger `open` can never happen*",
            "Keep RULE*NEVER. If this is intended*",
        ]
    )
    assert "remove" not in result.stdout.str().lower()


def test_the_summary_comes_last_and_puts_the_root_cause_first(project):
    project.spec(
        {
            **REDUNDANT,
            "LIFT": "G(lift -> X moving)",
            "ORDER": "!lift W grab",
            "HOLD": "G(grab -> G closed)",
            "RELEASE": "G(grab -> F !closed)",
        }
    )
    project.run().stdout.fnmatch_lines(
        [
            "*short test summary info*",
            "*requirements summary*",
            "  1. `grab` can never happen, because of HOLD and RELEASE.",
            "     So HOLD and RELEASE never apply.",
            "     The same cause helps to rule out the triggers of LIFT and ORDER.",
            "     It makes LIFT look redundant: keep it for now.",
            "  2. SLOW adds nothing: it follows from FAST.",
        ]
    )


def test_the_advice_on_a_safeguard_leads_to_a_pass(project):
    safeguard = {"ltl": DEAD["RULE"], "waive": {"vacuity": "A safeguard."}}
    project.spec({**DEAD, "RULE": safeguard})
    project.run().stdout.fnmatch_lines(["Keep RULE for now.*add  waive: {redundancy: <reason>}  to RULE."])
    safeguard["waive"]["redundancy"] = "A safeguard."
    project.spec({**DEAD, "RULE": safeguard})
    project.run().assert_outcomes(passed=3, xfailed=2, skipped=1)


@pytest.mark.slow
def test_a_waiver_is_an_xfail_until_it_hides_nothing(project):
    waived = {"ltl": REDUNDANT["SLOW"], "waive": {"redundancy": "The customer wants it."}}
    project.spec({**REDUNDANT, "SLOW": waived})
    result = project.run("-rx")
    result.assert_outcomes(passed=5, xfailed=1)
    result.stdout.fnmatch_lines(
        ["XFAIL *SLOW* - *The customer wants it.", "  Waived: *The customer wants it."]
    )
    project.run("--runxfail").assert_outcomes(passed=5, failed=1)

    project.spec({"SLOW": waived})
    result = project.run()
    result.assert_outcomes(passed=3, failed=1)
    result.stdout.fnmatch_lines(["*waiver of SLOW no longer hides anything*"])


def test_warnings_reach_the_summary_and_fail_nothing(project):
    project.spec({**REDUNDANT, "SLIP": "G a -> F b"}, checks={"redundancy": "warn"})
    result = project.run("-W", "error")
    result.assert_outcomes(passed=8)
    result.stdout.fnmatch_lines(["  Warning: SLOW adds nothing*", "  a.req.yaml:4:*: warning: *"])


def test_an_unformalised_entry_is_one_skipped_item_at_its_line(project):
    project.spec({**SOUND, "LATER": {"text": "To be written."}})
    result = project.run("-rs")
    result.assert_outcomes(passed=6, skipped=1)
    result.stdout.fnmatch_lines(["SKIPPED [[]1] a.req.yaml:4: LATER is not formalised yet*"])


def test_no_verdict_fails_and_says_so_once(project):
    project.write("conftest.py", GIVES_UP)
    project.spec(CONFLICT)
    checks = project.checks("--reqsanity-engine=gives-up", "-m", "not realizability")
    assert {check["outcome"] for check in checks.values()} == {"undecided"}
    project.last.assert_outcomes(failed=7)
    project.last.stdout.fnmatch_lines(["  consistency, * and 4 more are undecided. *the time ran out."])


@pytest.mark.slow
def test_verbose_runs_show_behaviours(project):
    project.spec({"START": "!lamp & X G lamp", "RULE": "G(press -> X bell)"})
    project.run().stdout.no_fnmatch_line("*A behaviour*")
    result = project.run("-v")
    result.stdout.re_match_lines(
        [r"  A behaviour that satisfies", r"    step +0 ", r"    lamp +false .*true", r".*for ever"]
    )
    result.stdout.no_fnmatch_line("*in which RULE applies*")
    project.run("-vv").stdout.re_match_lines([r"  A behaviour in which RULE applies", r"    press .*true"])


def test_pasted_suggestions_give_the_promised_coverage(project):
    path = project.write("a.req.yaml", GAPS)
    check = project.checks("--reqsanity-fail-under=signals=90")["coverage[signals]"]
    assert (check["outcome"], check["value"], check["threshold"]) == ("failed", 25, 90)
    project.last.stdout.fnmatch_lines(
        ["Signal coverage is 25%, under the threshold of 90%.", "*nothing mentions `fan`*", "1. Should *? *"]
    )
    pasted = [block for block in check["message"].split("\n\n") if block.startswith("  - id: NEW-")]
    assert len(pasted) == len(check["suggestions"]) > 0
    for block, suggestion in zip(pasted, check["suggestions"], strict=True):
        assert suggestion["group"] == "requirements"
        path.write_text(f"{path.read_text()}{block}\n")
        after = project.checks("--reqsanity-fail-under=signals=0", "-m", "coverage")
        assert after["coverage[signals]"]["value"] == suggestion["value"]


def test_an_unrealizable_pair_shows_its_situation(project):
    roles = {name: {"type": "bool", "role": "input"} for name in ("cold", "open")}
    formulas = {"ON": "G(cold -> X heater)", "OFF": "G(open -> X !heater)"}
    project.spec(formulas, variables={**roles, "heater": "bool"}, checks={"realizability": "error"})
    result = project.run("-m", "realizability")
    result.assert_outcomes(failed=1)
    result.stdout.re_match_lines(
        [
            "No system can meet ON and OFF together",
            r" +step +0",
            r" +cold +true",
            r" +open +true",
            ".*`assumptions:`",
        ]
    )


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
def test_progress_shows_on_a_terminal_and_is_erased(monkeypatch, tmp_path):
    from pytest_reqsanity.plugin.progress import ProgressLine

    monkeypatch.setenv("TERM", "xterm")
    reader, writer = os.openpty()
    with open(writer, "w") as terminal, open(tmp_path / "log", "w") as log:
        for stream in (log, terminal):
            monkeypatch.setattr(sys, "stdout", stream)
            progress = ProgressLine()
            progress.open()
            progress.show("between checks")
            progress.label = "consistency"
            progress.show("3 found")
            progress.close()
        shown = b""
        while shown.count(b"\x1b8") < 2:
            shown += os.read(reader, 1000)
    os.close(reader)
    assert (tmp_path / "log").read_text() == ""
    assert [piece.partition(b"\x1b[K")[0] for piece in shown.split(b"\x1b[?7l")[1:]] == [
        b" consistency: 3 found",
        b"",
    ]


def test_a_condition_that_is_dead_only_within_its_scope_is_not_called_impossible(project):
    sentence = "After landed, it is always the case that if stall holds, then warning holds as well."
    project.spec({"GROUND": "G(landed -> G !stall)", "WARN": {"pattern": sentence}})
    [finding] = project.checks()["vacuity[WARN]"]["findings"]
    assert (finding["part"], finding["noun"], finding["scope"]) == ("stall", "condition", "landed")
    assert "its condition `stall` can never happen within its scope" in project.last.stdout.str()
    project.last.stdout.no_fnmatch_line("*`stall` can never happen,*")
