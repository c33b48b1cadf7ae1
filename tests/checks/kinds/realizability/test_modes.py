"""The default: roles are guessed where none are declared, and nothing fails."""

import time

import pytest

from pytest_reqsanity.checks import checker
from pytest_reqsanity.checks.kinds.realizability.dependencies import declared_or_guessed
from pytest_reqsanity.solve.games.oracle import GameOracle
from pytest_reqsanity.solve.runtime.clock import Clock
from pytest_reqsanity.solve.runtime.errors import OutOfTimeError
from tests.support.games import HEATING, check, game_of
from tests.support.specs import id_sets, spec_of

AUTO = {"realizability": "auto"}
IF = "it is always the case that if"


@pytest.mark.parametrize(
    ("entries", "inputs"),
    [
        (["G(cold -> X heater)", "G(heater -> fan)"], "cold"),
        (["G(!cold | heater)", "G(a -> (b -> c))"], "a b cold"),
        (["G(go -> green)", "G !(red & green)"], "go"),
        (["G(a -> x)", "G F a"], ""),
        (["G(a -> x)", "!a W b"], ""),
        (["G(a -> x)", {"ltl": "F a", "quantifier": "exists"}], "a"),
        ([{"pattern": f"After on, {IF} a holds, then x eventually holds."}], "a on"),
        ([{"pattern": "After on until off, it is never the case that x holds."}], "off on"),
        ([{"pattern": f"Globally, {IF} x holds, then it holds persistently."}], ""),
    ],
)
def test_an_input_is_in_no_response(entries, inputs):
    assert declared_or_guessed(spec_of(*entries)) == (set(inputs.split()), True)


def test_a_forbidden_entry_is_all_response_and_an_assumption_is_none():
    groups = {
        "assumptions": [{"id": "A", "ltl": "G(x -> F a)"}],
        "forbidden": [{"id": "F", "ltl": "F(b & x)"}],
    }
    assert declared_or_guessed(spec_of("G(a & b -> X x)", **groups)).inputs == {"a"}


@pytest.mark.parametrize(
    ("spec", "guessed"),
    [
        (spec_of(*HEATING, "G(rain -> wiper)"), ("cold", "window_open")),
        (game_of("cold window_open heater", "", *HEATING), ("cold", "window_open")),
        (game_of("cold window_open", "heater", *HEATING), ()),
    ],
)
def test_a_finding_warns_and_names_the_guess_that_it_rests_on(spec, guessed):
    result = check(spec, checks=AUTO)
    [finding] = result.findings
    assert (result.outcome, finding.ids, finding.guessed_inputs) == ("warned", ("R1", "R2"), guessed)
    assert ("`role: input`" in finding.message) == bool(guessed)


def test_declared_roles_are_not_second_guessed():
    assert check(game_of("cold", "window_open heater", *HEATING), checks=AUTO).outcome == "passed"


def test_a_program_that_declares_inputs_and_asks_gets_a_full_verdict():
    assert check(game_of("cold window_open", "heater", *HEATING)).outcome == "failed"
    assert check(spec_of(*HEATING)).outcome == "warned"


def test_with_no_input_it_is_skipped():
    result = check(spec_of("G F a", "G(a -> b)"))
    assert (result.outcome, "no variable looks like an input" in result.reason) == ("skipped", True)


def test_a_guess_does_not_blame_a_sound_assumption():
    spec = spec_of("G !(heater & open)", "G(cold -> F heater)", assumptions=[{"id": "A", "ltl": "G F !open"}])
    result = check(spec)
    assert (result.outcome, result.warnings) == ("skipped", ())


def test_no_verdict_is_a_skip_whose_time_is_spent_once(monkeypatch, tmp_path):
    allowed = []

    def too_slow(games, question, game, clock):
        allowed.append(clock.remaining)
        time.sleep(max(clock.remaining, 0))
        raise OutOfTimeError

    with monkeypatch.context() as patch:
        patch.setattr(GameOracle, "_solve", too_slow)
        first = check(spec_of(*HEATING), timeout=1, cache_dir=tmp_path)
    assert (first.outcome, first.complete, bool(allowed)) == ("skipped", False, True)
    assert "no verdict" in first.reason
    assert check(spec_of(*HEATING), timeout=1, cache_dir=tmp_path) == first
    assert id_sets(check(spec_of(*HEATING), timeout=5, cache_dir=tmp_path)) == [["R1", "R2"]]


@pytest.mark.parametrize(("timeout", "seconds"), [(600, 10), (3, 3)])
def test_it_gets_ten_seconds_at_most(monkeypatch, timeout, seconds):
    allowed = []
    monkeypatch.setattr(
        checker, "Clock", lambda *arguments: allowed.append(arguments[0]) or Clock(*arguments)
    )
    check(spec_of(*HEATING), timeout=timeout)
    assert max(allowed) == seconds


def test_changed_roles_are_never_answered_from_the_cache(tmp_path):
    for inputs, outputs, outcome in [
        ("cold window_open", "heater", "warned"),
        ("cold", "window_open heater", "passed"),
    ]:
        assert check(game_of(inputs, outputs, *HEATING), checks=AUTO, cache_dir=tmp_path).outcome == outcome
