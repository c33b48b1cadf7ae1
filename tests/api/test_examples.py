"""`reqsanity examples`."""

import pytest

from pytest_reqsanity import Analysis, WatchedRun, load_specification
from pytest_reqsanity.cli import main

KILN = """
step: 10 ms
variables: {fire: bool, vent: bool, door: bool, share: real, count: int, mode: [cold, '=hot', 'a,b']}
assumptions:
  - {id: ENV, ltl: G F !door}
requirements:
  - {id: K/1, ltl: 'G(fire & !vent -> G[0..2 s] !vent & F[0..3 s] vent)'}
  - id: k/1
    fretish: 'in mode == "=hot" when persisted(2, door) the kiln shall within 50 ms satisfy 3 * share == 1'
  - id: con
    pattern: Between fire and vent, it is always the case that if door holds,
      then mode == "a,b" holds as well.
  - {id: ../up, ltl: 'G(count == prev(count, -1) + 1)'}
  - {id: LATE, ltl: 'G(count == 40 -> X door)'}
  - {id: SOME, quantifier: exists, ltl: F door}
  - {id: PROSE, text: It is quiet.}
recordings: [out/*.csv]
"""


@pytest.fixture
def examples(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(text, *options):
        (tmp_path / "a.req.yaml").write_text(text)
        return main(["examples", "a.req.yaml", "--out", "out", *options])

    return run


@pytest.mark.slow
def test_each_passes_as_a_recording_and_sets_its_requirement_off(examples):
    assert examples(KILN) == 0
    spec = load_specification("a.req.yaml")
    owners = {"K_1": "K/1", "k_1_2": "k/1", "_con": "con", "_up": "../up", "LATE": "LATE"}
    assert set(spec.recordings) == {f"out/{name}.csv" for name in owners}
    analysis = Analysis(spec)
    for name, entry_id in owners.items():
        result = analysis.recording(f"out/{name}.csv")
        assert (result.outcome, result.run.not_judged, result.notes) == ("passed", {}, ())
        assert entry_id in result.run.fired
    assert analysis.coverage("exercised", 100).outcome == "passed"
    assert list(WatchedRun(spec).replay("out/LATE.csv"))[41]["door"] is True


def test_an_example_is_short_and_shows_the_trigger_before_its_response(examples, tmp_path):
    assert examples("requirements: [{id: A, ltl: G(hot -> X fan)}]") == 0
    assert (tmp_path / "out/A.csv").read_text() == "fan,hot\nfalse,false\nfalse,true\ntrue,false\n"


def test_nothing_is_overwritten_unasked(examples, tmp_path, capsys):
    (tmp_path / "out").mkdir()
    (tmp_path / "out/B.csv").write_text("mine")
    text = "requirements: [{id: A, ltl: G a}, {id: B, ltl: G b}]"
    assert (examples(text), [each.read_text() for each in (tmp_path / "out").iterdir()]) == (1, ["mine"])
    assert "--force" in capsys.readouterr().err
    assert examples(text, "--force") == 0


@pytest.mark.parametrize(
    ("text", "written", "cause"),
    [
        (
            "requirements: [{id: A, ltl: G !a}, {id: B, ltl: G(a -> b)}]",
            ["A.csv"],
            "B: its trigger can never happen",
        ),
        ("requirements: [{id: A, ltl: G a}, {id: B, ltl: F !a}]", [], "A: the entries contradict each other"),
        ("requirements: [{id: A, ltl: G(G a -> b)}]", [], "sure to set it off"),
        ("requirements: [{id: A, text: Quiet.}]", [], "has no universal requirement"),
        ("requirements: [{id: A, ltl: G(}]", [], "a.req.yaml:1:"),
    ],
)
def test_a_requirement_with_no_example_is_named(examples, tmp_path, capsys, text, written, cause):
    assert (examples(text), [each.name for each in tmp_path.glob("out/*")]) == (1, written)
    assert cause in capsys.readouterr().err
