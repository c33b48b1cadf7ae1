"""FRET's sentences are imported as they are. `test_fret_import.py` has the formulas that stand in."""

import json
import random
from contextlib import suppress

import pytest

from pytest_reqsanity import Analysis, SpecificationError
from pytest_reqsanity.specification.sources.conversion import import_file
from tests.specification.files.test_input_limits import loads
from tests.specification.languages.patterns.mutation import mutated
from tests.support.seeds import seeds
from tests.support.specs import id_sets

from .helpers import convert, export, requirement, signal


def imported(tmp_path, *sentences, variables=(), **semantics):
    records = [requirement(f"R{n}", **semantics) | {"fulltext": text} for n, text in enumerate(sentences, 1)]
    return convert(tmp_path, export(records, variables))


def test_the_sentence_counts_and_not_the_stored_formula(tmp_path):
    sentence = 'IN "a|b" mode upon go, the door shall always\u200b satisfy FTP | open'
    outcome = imported(tmp_path, sentence, variables=[signal("go", "Input", "boolean")], ft="stale")
    [entry] = outcome.spec.entries
    assert (entry.fretish, entry.ltl, entry.text) == (sentence.replace("\u200b", ""), "", "")
    assert (set(outcome.spec.variables), outcome.spec.inputs) == ({"a|b", "go", "open"}, {"go"})
    assert outcome.spec.step is None


def test_units_are_converted_and_the_difference_is_told(tmp_path):
    timings = ["within 1 second", "for 200 milliseconds", "after 3 ticks", "within 0 secs"]
    outcome = imported(tmp_path, *(f"door shall {timing} satisfy a" for timing in timings))
    assert str(outcome.spec.step) == "200 ms"
    assert [entry.clauses.steps for entry in outcome.spec.entries] == [5, 1, 3, 0]
    assert (
        "differs from FRET's in R1 (1 s: 5 here, 1 there), R2 (200 ms: 1 here, 200 there)." in outcome.notes
    )


def test_no_difference_is_told_where_there_is_none(tmp_path):
    assert (
        "differs"
        not in imported(tmp_path, "door shall for 2 secs satisfy a", "door shall for 3 secs satisfy b").notes
    )


def test_a_stored_formula_is_not_mixed_with_converted_units(tmp_path):
    outcome = imported(tmp_path, "door shall for 2 seconds satisfy a", "Soon, in 2 seconds", ft="F[0,2] a")
    assert "ignores its unit" in outcome.imported.untranslated["R2"]


@pytest.mark.parametrize(
    ("rest", "reason"),
    [
        ("satisfy sin(x) > 0", "unknown function `sin`"),
        ("satisfy x * y > 0", "multiplies two variables"),
        ("finally satisfy a", "demands nothing"),
        ("with probability > 0.5 satisfy a", "probabilistic"),
        ("satisfy table > 0 & x / table > 1 &", "ends too early"),
    ],
)
def test_what_is_left_has_its_reason_and_its_text(tmp_path, rest, reason):
    outcome = imported(tmp_path, f"door shall {rest}")
    assert reason in outcome.imported.untranslated["R1"]
    assert outcome.spec.entry("R1").text == f"door shall {rest}"


def test_internal_variables_may_round_and_go_round_in_a_circle(tmp_path):
    variables = [
        signal("n", "Input", "integer"),
        signal("half", "Internal", "integer", "n div 2 + n / 2 - (n - n mod 2) / 2"),
        signal("tick", "Internal", "boolean", "true -> pre tock"),
        signal("tock", "Internal", "boolean", "not tick"),
    ]
    sentences = ["door shall satisfy n = -7 & half != -4", "door shall at the next timepoint satisfy tick"]
    outcome = imported(tmp_path, *sentences, variables=variables)
    with Analysis(outcome.spec) as analysis:
        assert id_sets(analysis.consistency()) == [["R1"], ["R2", "tock-definition"]]


def test_division_of_integers_in_a_sentence_is_noted(tmp_path):
    outcome = imported(
        tmp_path, "door shall satisfy n / 2 > k mod 3", variables=[signal("n", "Input", "integer")]
    )
    assert "In R1, `/` on integers does not round" in outcome.notes
    assert outcome.spec.variables["k"].kind == "int"


def test_a_name_that_only_chooses_what_is_divided_stays_a_real(tmp_path):
    variables = imported(tmp_path, "door shall satisfy ite(x > 0.5, k, 1) mod 2 = 0").spec.variables
    assert (variables["x"].kind, variables["k"].kind) == ("real", "int")


def test_sentences_with_no_semantics_are_grouped_by_their_components(tmp_path):
    path = tmp_path / "reqs.json"
    path.write_text(
        json.dumps([{"reqid": name, "fulltext": f"the {name} shall satisfy a"} for name in ("fan", "door")])
    )
    assert [each.file_name for each in import_file(path)] == ["fan.req.yaml", "door.req.yaml"]


COMPONENT = """{"boilerSpec": {
  "Internal_variables": [{"name": "hot", "type": "bool", "assignmentLustre": "heat > 90.0"},],
  "Other_variables": [{"name": "heat", "type": "real"}, {"name": "vent", "type": "bool"},],
  "Functions": [],
  "Requirements": [
    {"name": "B-1, ]", "fretish": "when hot boiler shall within 2 minutes satisfy vent", "ptLTL": "ignored"},
    {"name": "B-2", "fretish": "No sentence", "ptLTL": "(H <b><i>(heat < 120)</i></b>)"}]}}"""


def test_a_components_file_for_ogma(tmp_path):
    outcome = convert(tmp_path, COMPONENT)
    assert outcome.imported.file_name == "boiler.req.yaml"
    assert outcome.formulas == {"B-1, ]": "G(hot & Z !hot -> F[0..2 min] vent)", "B-2": "G(heat < 120)"}
    assert {name: each.kind for name, each in outcome.spec.variables.items()} == {
        "heat": "real",
        "vent": "bool",
    }
    assert "which variables are inputs" in outcome.notes


@pytest.mark.parametrize("seed", seeds(2))
def test_any_damage_gives_a_file_that_loads_or_a_located_error(tmp_path, seed):
    rng, loaded = random.Random(seed), 0
    for _ in range(150):
        with suppress(SpecificationError):
            (tmp_path / "a.json").write_bytes(mutated(COMPONENT, rng).encode("utf-8", "replace"))
            texts = [each.text for each in import_file(tmp_path / "a.json")]
            loaded += 1
            for text in texts:
                assert loads(text), text
    assert loaded > 15
