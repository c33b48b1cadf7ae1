import json
from importlib.resources import files

import jsonschema
import pytest
import yaml

from pytest_reqsanity import Analysis, SpecificationError, extend_specification, parse_specification
from pytest_reqsanity.logic.syntax.printer import format_expr

SCHEMA = json.loads(files("pytest_reqsanity.spec").joinpath("schema.json").read_text(encoding="utf-8"))
HEAD = """
step: 10 ms
variables: {a: bool, n: {type: int, max: 9}, mode: [on, off], 'v[2]': bool}
definitions: {high: n > 5, WAIT: 30 ms, LIMIT: 4}
requirements: [{id: A, ltl: G a}]
"""


def load(text, folder):
    return parse_specification(text, folder / "a.req.yaml", root=folder)


def errors(text, folder):
    with pytest.raises(SpecificationError) as error:
        load(text, folder)
    return [f"{each.location.line}: {each.message}" for each in error.value.diagnostics]


@pytest.mark.parametrize(
    ("steps", "formula"),
    [
        ("[{a: on, mode: off}, {}, {n: -3, for: 2}]", "(a & mode == off) & G[2..3] (n == -3)"),
        ("[{for: WAIT}, {high: false, 'v[2]': 1, for: 20 ms}]", 'G[3..4] (!high & "v[2]")'),
        ("[{n: '>= LIMIT', mode: '!= on'}]", "n >= 4 & mode != on"),
        ("[null, {a: false}]", "X !a"),
    ],
)
def test_steps_become_a_formula(tmp_path, steps, formula):
    text = f"{HEAD}scenarios: [{{id: S, steps: {steps}}}]"
    printed = format_expr(load(text, tmp_path).scenarios["S"].expr)
    assert printed.replace(" ", "") == formula.replace(" ", "")
    jsonschema.validate(yaml.safe_load(text), SCHEMA)


@pytest.mark.parametrize(
    ("section", "message"),
    [
        ("scenarios: [{id: S}]", "a scenario needs an `id` and `steps`"),
        ("scenarios: [{id: S, steps: []}]", "these steps give no value"),
        ("scenarios: [{id: S, steps: [{}]}]", "these steps give no value"),
        ("scenarios: [{id: S, steps: {a: true}}]", "`steps` must be a list"),
        ("scenarios: [{id: S, expect: reject, steps: [{a: 1}]}]", "did you mean `rejected`?"),
        (
            "scenarios: [{id: S, steps: [{a: 1}]}, {id: S, steps: [{a: 0}]}]",
            "there is already a scenario `S`",
        ),
        ("scenarios: [{id: S, steps: [{mod: on}]}]", "`mod` is not declared; did you mean `mode`?"),
        ("scenarios: [{id: S, steps: [{a: 1, a: 0}]}]", "`a` is given twice; is a `-` missing"),
        ("scenarios: [{id: S, steps: [{a: maybe}]}]", "`a` is a Boolean"),
        ("scenarios: [{id: S, steps: [{n: 10}]}]", "`n` is a whole number up to 9, so it cannot be `10`"),
        ("scenarios: [{id: S, steps: [{mode: idle}]}]", "`mode` is one of `on`, `off`"),
        ("scenarios: [{id: S, steps: [{LIMIT: true}]}]", "number"),
        ("scenarios: [{id: S, steps: [{a: 1, for: 0}]}]", "`for` is a number of steps from 1 up"),
        ("scenarios: [{id: S, steps: [{a: 1, for: '1] a | X[2'}]}]", "`for` is a number of steps"),
        ("scenarios: [{id: S, steps: [{a: 1, for: 15 ms}]}]", "write `10 ms` or `20 ms`"),
        ("scenarios: [{id: S, steps: [{a: 1, for: 9000000}, {for: 9000000}]}]", "at most 10,000,000 steps"),
        ("recordings: [{time: t}]", "a recording needs a `path`"),
        ("recordings: [{path: x.csv, unit: ms}]", "name their column with `time`"),
        ("recordings: [{path: x.csv, time: t, unit: days}]", "`unit` is one of `ns`, `us`"),
        (
            "recordings: [{path: x.csv, columns: {Level: n}}]",
            "there is no variable `Level`; write the variable first",
        ),
        ("recordings: [x.csv, {path: x.csv, time: t}]", "`x.csv` is already a recording"),
    ],
)
def test_a_mistake_is_one_located_error(tmp_path, section, message):
    [error] = errors(HEAD + section, tmp_path)
    assert error.startswith("6: ")
    assert message in error


def test_times_need_a_step(tmp_path):
    [error] = errors("requirements: [{id: A, ltl: G a}]\nrecordings: {path: x.csv, time: t}", tmp_path)
    assert "must say how long one step lasts" in error


def test_a_scenario_follows_the_types_that_further_entries_bring(tmp_path):
    text = "requirements: [{id: A, ltl: G(mode == on -> a)}]\nscenarios: [{id: S, steps: [{mode: on}]}]"
    spec = extend_specification(load(text, tmp_path), [{"id": "B", "ltl": "G(mode == off)"}])
    with Analysis(spec) as analysis:
        assert [each.ids for each in analysis.check("scenario", "S", explain=False).findings] == [("B",)]


def test_recordings_are_named_from_the_specification_and_a_named_file_has_its_own_settings(tmp_path):
    (tmp_path / "rig").mkdir()
    for name in ("rig/1.csv", "rig/2.csv"):
        (tmp_path / name).touch()
    (tmp_path / "rig/_logs.yaml").write_text("recordings: ['*.csv']")
    text = f"{HEAD}include: rig/_logs.yaml\nrecordings: [{{path: rig/2.csv, time: t, unit: seconds}}]"
    jsonschema.validate(yaml.safe_load(text), SCHEMA)
    assert {name: each.unit for name, each in load(text, tmp_path).recordings.items()} == {
        "rig/1.csv": "",
        "rig/2.csv": "s",
    }


@pytest.mark.parametrize(
    ("pattern", "cause"),
    [
        ("gone.csv", "is not a file"),
        ("logs/*.csv", "matches no file"),
        ("../out.csv", "leads outside the project"),
    ],
)
def test_a_recording_with_no_file_fails_alone(tmp_path, pattern, cause):
    (tmp_path / "out.csv").write_text("a\ntrue\n")
    (tmp_path / "project").mkdir()
    result = Analysis(load(f"{HEAD}recordings: ['{pattern}']", tmp_path / "project")).recording(pattern)
    [error] = result.errors
    assert (result.outcome, error.path, error.line) == ("failed", "a.req.yaml", 6)
    assert cause in error.message
