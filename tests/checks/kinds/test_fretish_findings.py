"""Findings on FRETish speak of the sentence, and never of its formula."""

from itertools import product

import pytest

from pytest_reqsanity import Analysis, Options
from tests.support.specs import all_results, analysis_of, id_sets, spec_of

SCOPES = ["in m", "while m & k", "when not in m", "before m", "after m"]


def sentences(*texts):
    return [{"fretish": text} for text in texts]


@pytest.mark.parametrize(("scope", "timing"), list(product(SCOPES, ["immediately", "always", "for 5 ticks"])))
def test_two_scoped_sentences_that_contradict_each_other_never_apply(scope, timing):
    pair = sentences(*(f"{scope} when dry pump shall {timing} satisfy {each}" for each in ("vent", "!vent")))
    with analysis_of(*pair) as analysis:
        [finding] = analysis.vacuity("R1").findings
    assert (finding.type, finding.ids) == ("dead-trigger", ("R1", "R2"))
    assert (finding.part, finding.noun, finding.scope) == ("dry", "condition", scope)


@pytest.mark.parametrize(
    ("sentence", "cause", "told"),
    [
        ("In m mode when c x shall satisfy r", "G !m", ("In m mode", "scope", "")),
        ("after m x shall satisfy r", "G(m -> X m)", ("after m", "scope", "")),
        ("only in m x shall satisfy r", "G m", ("only in m", "scope", "")),
        (
            "unless c or when persisted(2, d) x shall satisfy r",
            "G(c & !d)",
            ("!c | persisted(2, d)", "condition", ""),
        ),
        ("x shall always satisfy if a then b", "G !a", ("a", "trigger", "")),
        (
            "when c x shall within 2 ticks satisfy a => b",
            "G(c -> G[0..2] !a)",
            ("a", "trigger", "when c within 2 ticks"),
        ),
    ],
)
def test_a_dead_trigger_is_one_of_the_sentences_own_parts(sentence, cause, told):
    with analysis_of(*sentences(sentence), cause) as analysis:
        [finding] = analysis.vacuity("R1").findings
    assert (finding.type, finding.ids, finding.part, finding.noun, finding.scope) == (
        "dead-trigger",
        ("R2",),
        *told,
    )


def test_a_premise_that_can_come_late_in_a_window_is_not_dead():
    with analysis_of(
        *sentences("when c x shall for 2 ticks satisfy a => b"), "G(c -> !a & X !a)"
    ) as analysis:
        assert analysis.vacuity("R1").outcome == "passed"


def test_a_part_with_no_effect_is_named_with_its_clause():
    with analysis_of(*sentences("in m when c x shall within 2 ticks satisfy r | s"), "G !s") as analysis:
        [finding] = analysis.vacuity("R1").findings
    assert (finding.type, finding.part, finding.noun, finding.stronger) == ("no-effect", "s", "response", "")


@pytest.mark.slow
@pytest.mark.parametrize("scope", ["", *SCOPES, "only in m", "only before m", "only after m"])
def test_a_sound_sentence_draws_nothing(scope):
    timings = ["", "immediately", "at the next timepoint", "always", "never", "within 3 ticks", "for 3 ticks"]
    for condition, timing in product(
        ["", "when c & d", "whenever c"], [*timings, "after 3 ticks", "until s", "before s"]
    ):
        sentence = f"{scope} {condition} x shall {timing} satisfy r"
        with analysis_of(*sentences(sentence)) as analysis:
            assert {result.outcome for result in all_results(analysis)} == {"passed"}, sentence
            assert ["no timing" in each.message for each in analysis.spec.warnings] == [True] * (not timing)


def test_scopes_conditions_and_stops_are_guessed_to_be_inputs():
    rules = sentences("in m when c x shall immediately satisfy r", "x shall until s satisfy !r")
    with analysis_of(*rules) as analysis:
        [finding] = analysis.realizability().findings
    assert (finding.ids, finding.guessed_inputs) == (("R1", "R2"), ("c", "m", "s"))


def test_an_edited_sentence_is_checked_anew(tmp_path):
    def conflicts(timing):
        spec = spec_of(*sentences(f"x shall {timing} satisfy r"), "G[0..3] !r")
        with Analysis(spec, Options(cache_dir=tmp_path)) as analysis:
            return id_sets(analysis.consistency())

    assert [conflicts("within 4 ticks"), conflicts("within 3 ticks")] == [[], [["R1", "R2"]]]


def test_a_candidate_is_suggested_as_its_sentence():
    sentence = "whenever hot x shall immediately satisfy fan"
    variables = {"hot": {"type": "bool", "role": "input"}, "fan": "bool"}
    with Analysis(
        spec_of("G(!hot -> !fan)", variables=variables, candidates=sentences(sentence))
    ) as analysis:
        [suggestion] = analysis.coverage("signals", 100).suggestions
    assert (suggestion.fretish, suggestion.pattern, suggestion.ltl) == (sentence, "", "G(hot -> fan)")


def test_suggestions_are_made_from_the_sentences_words():
    variables = {
        "hot": {"type": "bool", "role": "input"},
        "clean": {"type": "bool", "role": "input"},
        "fan": "bool",
        "beep": "bool",
    }
    rules = sentences(
        "after clean x shall for 9 ticks satisfy fan", "when persisted(5, hot) x shall satisfy beep"
    )
    with Analysis(spec_of(*rules, variables=variables)) as analysis:
        suggestions = analysis.coverage("signals", 100).suggestions
    assert {each.ltl for each in suggestions} == {"G(fan -> O[0..9] O clean)", "G(beep -> O H[0..5] hot)"}
