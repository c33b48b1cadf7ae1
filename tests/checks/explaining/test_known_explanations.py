"""The exact essences, stories and repairs of small sets."""

import pytest

from pytest_reqsanity import Analysis
from tests.support.specs import all_results, spec_of

INPUT = {"type": "bool", "role": "input"}
WASHER = [
    {"id": "A", "ltl": "G(go -> X(phase == spin))"},
    {"id": "B", "ltl": "G(phase == spin -> G[0..12](lock & rpm >= 400 & lamp))"},
    {"id": "C", "ltl": "G(lock -> F[0..7](rpm < 100))"},
]
WASHER_TYPES = {"go": "bool", "lock": "bool", "lamp": "bool", "phase": ["idle", "spin"], "rpm": "int"}


def finding_of(item, *entries, **top_level):
    with Analysis(spec_of(*entries, **top_level)) as analysis:
        [finding] = analysis.check(*item.split()).findings
        assert not analysis.notes
    return finding


def edits(finding):
    return [(each.id, each.fretish or each.pattern or each.ltl) for each in finding.repairs]


def test_a_story_leads_from_the_trigger_to_the_clash():
    finding = finding_of("vacuity A", *WASHER, variables=WASHER_TYPES)
    assert finding.essence["B"] == "G(phase == spin -> G[0..12] (lock & rpm >= 400))"
    assert finding.story == (
        "Suppose `go` holds.",
        "So one step later `phase` is `spin` (A).",
        "So now and for the next 12 steps `lock` holds and `rpm` is at least 400 (B).",
        "But whenever `lock` holds, within 7 steps `rpm` is below 100 (C).",
    )


def test_repairs_take_the_nearest_numbers_that_work():
    assert edits(finding_of("vacuity A", *WASHER, variables=WASHER_TYPES)) == [
        ("B", "G(phase == spin -> G[0..6](lock & rpm >= 400 & lamp))"),
        ("C", "G(lock -> F[0..13](rpm < 100))"),
        ("B", "G(phase == spin -> G[0..12](lock & rpm >= 99 & lamp))"),
    ]


def test_times_keep_their_units():
    rules = "G(alarm -> G[0..3s] siren)", "G(alarm -> F[0..2s] !siren)"
    finding = finding_of("vacuity R1", *rules, step="500ms")
    assert finding.story[1:] == (
        "So now and for the next 3 s `siren` holds (R1).",
        "But whenever `alarm` holds, within 2 s `siren` is false (R2).",
    )
    assert edits(finding)[:2] == [
        ("R1", "G(alarm -> G[0..1.5s] siren)"),
        ("R2", "G(alarm -> F[0..3.5s] !siren)"),
    ]


def test_dropping_an_inner_always_clears_every_dead_trigger():
    rules = "G(grip -> G(jaw < 2 & speed > 0))", "G(grip -> X F(speed == 0))", "G(lift -> O grip)"
    finding = finding_of("vacuity R1", *rules)
    [repair] = [each for each in finding.repairs if each.ltl == "G(grip -> (jaw < 2 & speed > 0))"]
    assert repair.message.endswith("That clears all 3 dead triggers.")


def test_a_sentence_is_mended_in_its_own_language():
    wording = "Globally, it is always the case that if {} holds, then {} holds as well.".format
    rules = (
        {"pattern": wording("fire", "open")},
        {"fretish": "whenever night the door shall immediately satisfy !open"},
    )
    finding = finding_of("realizability", *rules, variables={"fire": INPUT, "night": INPUT, "open": "bool"})
    assert finding.story == (
        "Suppose `fire` holds and `night` holds, which the system cannot prevent.",
        "So `open` holds (R1).",
        "But whenever `night` holds, `open` is false (R2).",
    )
    assert edits(finding)[:2] == [
        ("R1", wording("fire & !night", "open")),
        ("R2", "whenever night & !fire the door shall immediately satisfy !open"),
    ]


@pytest.mark.parametrize(
    ("item", "entries", "top_level", "story"),
    [
        (
            "consistency",
            ["G(speed <= 80 & lit)", "F(speed > 90)"],
            {},
            ["At some step, `speed` is above 90 (R2).", "But at every step, `speed` is at most 80 (R1)."],
        ),
        (
            "consistency",
            ["wind == 10", "G(air == ground)", "G(ground == air + wind)"],
            {"variables": dict.fromkeys(["wind", "air", "ground"], "real")},
            [
                "At the first step, `wind` is 10 (R1).",
                "At every step, `air` is equal to `ground` (R2).",
                "But at every step, `ground` is equal to `air + wind` (R3).",
            ],
        ),
        (
            "consistency",
            ["G F ping"],
            {"forbidden": [{"id": "BAD", "ltl": "F(ping | pong)"}]},
            ["Again and again `ping` holds (R1).", "But `ping` never holds (BAD)."],
        ),
        (
            "redundancy R2",
            ["G(ask -> X answer & X log)", "G(ask -> F[0..3] answer)"],
            {},
            [
                "Suppose R2 is broken: at some step `ask` holds "
                "and now and for the next 3 steps `answer` is false.",
                "But whenever `ask` holds, one step later `answer` holds (R1).",
            ],
        ),
        (
            "vacuity R1",
            ["G(taxiing -> !slow)"],
            {"definitions": {"taxiing": "speed < 10", "slow": "speed < 30"}},
            [
                "Suppose `taxiing` holds, where `taxiing` means `speed < 10`.",
                "But whenever `taxiing` holds, `slow` is false, where `slow` means `speed < 30` (R1).",
            ],
        ),
        (
            "vacuity R2",
            ["G(level <= LIMIT)", "G(level > LIMIT -> alarm)"],
            {"definitions": {"LIMIT": "90"}},
            ["Suppose `level` is above `LIMIT`.", "But at every step, `level` is at most `LIMIT` (R1)."],
        ),
        (
            "vacuity R1",
            [{"fretish": "when start the pump shall immediately satisfy on"}, "G !on"],
            {},
            [
                "Suppose `start` holds.",
                "Whenever `start` becomes true (or starts out so), `on` holds (R1).",
                "But `on` never holds (R2).",
            ],
        ),
        (
            "realizability",
            ["G(go -> F a)", "G(go -> !a)"],
            {"variables": {"go": INPUT, "a": "bool"}},
            [
                "Suppose from now on `go` holds, which the system cannot prevent.",
                "Whenever `go` holds, `a` is false (R2).",
                "But whenever `go` holds, at that step or later `a` holds (R1).",
            ],
        ),
    ],
)
def test_stories(item, entries, top_level, story):
    assert list(finding_of(item, *entries, **top_level).story) == story


def test_with_no_short_story_the_essence_stands_alone():
    finding = finding_of("consistency", "G(a -> X b & c)", "G(b -> !X b)", "G(a xor X X a)")
    assert (finding.story, finding.essence["R1"]) == ((), "G(a -> X b)")


@pytest.mark.parametrize(
    ("rules", "essence"),
    [
        # `!b` goes first, since nothing else speaks of `b`. The clause that held it must then stay.
        (["G(go -> F a)", "G((go -> !b & !a) & (a -> X a))"], ["G(go -> F a)", "G(go -> !a)"]),
        # The normal form has lost `a`, which is an output all the same.
        (["G(go -> !a & a)"], ["G(go -> !a & a)"]),
    ],
)
def test_an_essence_keeps_what_the_problem_needs(rules, essence):
    finding = finding_of("realizability", *rules, variables={"go": INPUT, "a": "bool", "b": "bool"})
    assert list(finding.essence.values()) == essence


def test_no_repair_leaves_a_clause_that_can_never_apply():
    rules = "G(go -> F a)", "G((go -> !b & !a) & (a -> X a))"
    finding = finding_of("realizability", *rules, variables={"go": INPUT, "a": "bool", "b": "bool"})
    assert edits(finding) == [("R2", "G((go -> !b) & (a -> X a))")]


def test_no_repair_takes_away_another_rules_trigger():
    clash = "G(speed <= 80)", "F(speed > 90)"
    assert ("R1", "G(speed > 80)") in edits(finding_of("consistency", *clash))
    assert ("R1", "G(speed > 80)") not in edits(finding_of("consistency", *clash, "G(speed < 5 -> F lit)"))


def test_an_implied_entry_is_mended_only_by_saying_the_same_thing_once():
    finding = finding_of("redundancy R2", "G(ask -> X answer & X log)", "G(ask -> X answer)")
    assert edits(finding) == [("R1", "G(ask -> X log)")]
    assert edits(finding_of("redundancy R2", "G(ask -> X answer & X log)", "G(ask -> F answer)")) == []


def test_a_wait_is_not_mended_by_letting_it_start_at_any_time():
    finding = finding_of("consistency", "G(start -> (!run W ready))", "start & run & !ready")
    assert finding.repairs
    assert not any("F" in each.ltl for each in finding.repairs)


def test_the_diagram_shows_the_trigger_once_and_breaks_the_last_entry():
    finding = finding_of("vacuity A", *WASHER, variables=WASHER_TYPES)
    rows = dict(finding.illustration.rows)
    assert finding.broken == "C"
    assert rows["go"][:3] == ("false", "true", "false")
    assert (rows["phase"][2], rows["lock"][2], int(rows["rpm"][2]) >= 400) == ("spin", "true", True)


def test_every_set_has_an_essence():
    with Analysis(spec_of(*WASHER, "G lamp", "G(lamp & !go -> X !go)", variables=WASHER_TYPES)) as analysis:
        findings = [each for result in all_results(analysis) for each in result.findings]
    assert {each.type for each in findings} == {"dead-trigger", "implied", "no-effect"}
    assert all(tuple(each.essence) == each.ids for each in findings)
