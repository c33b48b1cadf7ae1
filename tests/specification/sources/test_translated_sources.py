"""FRET, SpecPro and Ultimate files as sources."""

import pytest

from pytest_reqsanity import Analysis

from .helpers import SAMPLES, complaint, convert, export, requirement, signal, sourced


def sentence(reqid, text, component="door", **more):
    return {**requirement(reqid, component), "fulltext": text, **more}


def fret(folder, *records, variables=()):
    (folder / "a.json").write_text(export(records, variables))
    return "a.json"


@pytest.mark.parametrize(
    ("sample", "starts"),
    [
        ("specpro", ["Globally, it is always", "After open", "[ID=stop]"]),
        ("ultimate", ["D1_0:", "D2_0:"]),
        ("fret", ['"reqid": "Tür-1"', '"reqid": "Tür-2"']),
        ("ltl", ["G(pressed", "!open"]),
    ],
)
def test_a_source_means_what_its_import_does_and_has_its_own_lines(tmp_path, sample, starts):
    imported = convert(tmp_path, SAMPLES[sample]).spec
    spec = sourced(tmp_path, {"path": "door.txt", "format": sample} if sample == "ltl" else "door.txt")
    assert [(each.id, each.constraint) for each in spec.entries] == [
        (each.id, each.constraint) for each in imported.entries
    ]
    assert (spec.inputs, spec.variables) == (imported.inputs, imported.variables)
    lines = [SAMPLES[sample].split("\n")[each.location.line - 1].strip() for each in spec.entries]
    assert [line[: len(start)] for line, start in zip(lines, starts, strict=True)] == starts


def test_the_specifications_own_words_go_first_and_its_entries_may_have_others(tmp_path):
    (tmp_path / "a.req").write_text(SAMPLES["ultimate"])
    speed = {"type": "real", "role": "input", "max": 9}
    spec = sourced(tmp_path, "a.req", variables={"speed": speed}, definitions={"LIMIT": 5})
    assert (spec.variables["speed"].maximum, spec.inputs, spec.definitions) == (
        9,
        {"speed", "pressed"},
        {"LIMIT": "5"},
    )
    spec = sourced(tmp_path, "a.req", requirements=[{"id": "OWN", "ltl": "G(lamp -> speed > 1)"}])
    assert spec.variables["lamp"].kind == "bool"


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.json", export([sentence("A", "when a the door shall within 2 seconds satisfy b")])),
        (
            "a.req",
            'A: Globally, it is always the case that if "a" holds, then "b" holds after at most "2" sec\n',
        ),
    ],
)
def test_the_specification_may_shorten_the_step(tmp_path, name, text):
    (tmp_path / name).write_text(text)
    assert str(sourced(tmp_path, name).step) == "2 s"
    assert sourced(tmp_path, name, step="100 ms").entry("A").constraint.outline.longest_bound == 20
    assert "give the specification `step: 1 s`" in complaint(tmp_path, name, step="3 s")


def test_components_share_a_step_and_their_signals(tmp_path):
    records = [
        sentence("A", "when a the door shall within 200 milliseconds satisfy b"),
        sentence("B", "when b the motor shall within 300 milliseconds satisfy c", "motor"),
    ]
    variables = [signal("a", "Input", "boolean"), signal("b", "Output", "boolean")]
    variables.append(signal("b", "Input", "boolean", component_name="motor"))
    spec = sourced(tmp_path, fret(tmp_path, *records, variables=variables))
    assert (str(spec.step), spec.inputs, len(spec.entries)) == ("100 ms", {"a"}, 2)
    assert any("checked together" in note for note in spec.notes)


def test_components_that_disagree_can_be_checked_apart(tmp_path):
    records = [
        sentence("A", "the door shall satisfy x"),
        sentence("B", "the motor shall satisfy x > 1", "motor"),
    ]
    assert "`x` is something else in motor" in complaint(tmp_path, fret(tmp_path, *records))
    spec = sourced(tmp_path, {"path": "a.json", "skip": {"component": "door"}})
    assert [each.id for each in spec.entries] == ["B"]


def test_what_cannot_be_translated_is_unformalised_with_a_warning(tmp_path):
    hard = sentence("HARD", "the door shall always satisfy x * y > 1", status="paused")
    spec = sourced(tmp_path, fret(tmp_path, sentence("A", "the door shall always satisfy a"), hard))
    [warning] = spec.warnings
    assert (spec.entry("HARD").is_formalised, warning.location) == (False, spec.entry("HARD").location)
    assert sourced(tmp_path, {"path": "a.json", "skip": {"status": "paused"}}).warnings == ()
    assert "nothing in this source has a formula; HARD" in complaint(tmp_path, fret(tmp_path, hard))
    assert "takes no `fields`" in complaint(tmp_path, {"path": "a.json", "fields": {"id": "x"}})


def test_an_assignment_may_end_in_a_semicolon(tmp_path):
    variables = [signal("CAP", "Internal", "integer", "40 ;\n")]
    name = fret(tmp_path, sentence("A", "the door shall always satisfy load < CAP"), variables=variables)
    spec = sourced(tmp_path, name)
    assert (spec.definitions, spec.warnings) == ({"CAP": "40"}, ())


def arm_is(*values):
    return [
        sentence(f"R{at}", f"whenever train the gate shall immediately satisfy arm = {value}", f"part{at}")
        for at, value in enumerate(values)
    ]


def test_untyped_names_that_are_only_equated_are_values(tmp_path):
    spec = sourced(tmp_path, fret(tmp_path, *arm_is("UP", "DOWN")))
    assert spec.variables["arm"].values == ("DOWN", "UP", "other_1")
    assert set(spec.variables) == {"arm", "train"}
    assert Analysis(spec).vacuity("R0").outcome == "failed"
    own = sourced(tmp_path, "a.json", variables={"arm": ["UP", "DOWN", "MOVING"]})
    assert (own.variables["arm"].values, own.warnings) == (("UP", "DOWN", "MOVING"), ())


@pytest.mark.parametrize(
    ("more", "variables"),
    [
        ([sentence("X", "the door shall always satisfy arm < 90")], []),
        ([sentence("X", "the door shall always satisfy UP + 1 > 2")], []),
        ([], [signal("UP", "Input", "", component_name="part0")]),
        ([], [signal("arm", "Output", "double", component_name="part1")]),
    ],
)
def test_names_that_may_be_numbers_stay_numbers(tmp_path, more, variables):
    spec = sourced(tmp_path, fret(tmp_path, *arm_is("UP", "DOWN"), *more, variables=variables))
    assert {spec.variables[name].kind for name in ("arm", "UP", "DOWN")} == {"real"}


@pytest.mark.parametrize(("other", "kind"), [("y", "real"), ("x", "enum")])
def test_symbols_that_several_signals_share_are_quantities(tmp_path, other, kind):
    texts = [f"if {name} = V1 the door shall eventually satisfy {name} = V2" for name in ("x", other)]
    spec = sourced(tmp_path, fret(tmp_path, *map(sentence, "AB", texts)))
    assert spec.variables["x"].kind == kind
