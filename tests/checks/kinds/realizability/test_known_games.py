"""Verdicts, situations and offered assumptions of games whose answers are known."""

import pytest

from pytest_reqsanity import StepTable
from tests.support.games import GRANTING, HEATING, check, game_of, only_finding
from tests.support.specs import id_sets, spec_of

REAL, INT = {"type": "real"}, {"type": "int"}


def test_a_cold_day_with_the_window_open():
    finding = only_finding(game_of("cold window_open", "heater", *HEATING))
    assert (finding.type, finding.ids) == ("unrealizable", ("R1", "R2"))
    assert finding.message == (
        "When `cold` and `window_open` hold together, "
        "R1 needs `heater` on and R2 needs it off, one step later."
    )
    assert finding.trace == StepTable((("cold", ("true",)), ("window_open", ("true",))), None)
    assert finding.assumption == "G !(cold & window_open)"


def test_two_presses_in_a_row():
    finding = only_finding(game_of("press", "chime", "G(press -> (G[0..1] !chime & X[2] chime))"))
    assert finding.message.startswith("When `press` holds for 2 steps in a row, R1 needs `chime` on and also")
    assert finding.trace == StepTable((("press", ("true", "true")),), None)
    assert finding.assumption == "G(press -> X !press) & G(press -> X[2] !press)"


def test_a_request_that_is_cancelled_for_ever():
    finding = only_finding(game_of("req cancel", "grant", *GRANTING))
    assert finding.ids == ("R1", "R2")
    assert "`cancel` holds for ever, and R1 is not met" in finding.message
    rows = (("cancel", ("true", "true")), ("req", ("true", "false")), ("grant", ("false", "false")))
    assert finding.trace == StepTable(rows, 1)
    assert finding.assumption == "G F !cancel"


@pytest.mark.parametrize(
    ("requirements", "assumptions"),
    [
        (HEATING, ["G !(cold & window_open)"]),
        (HEATING, ["G(cold -> req)", "G(req -> !window_open)"]),
        (GRANTING, ["G F !cancel"]),
        (GRANTING, ["F G !cancel"]),
        (["G(req -> F(grant & X heater))", "G(cancel -> !grant)"], ["G F !cancel"]),
        (["G(grant <-> req)"], []),  # the system sees this step's inputs
        (["G F req"], ["G(grant -> F req)"]),
        # The clash is real for one step, but the environment can never keep its assumptions after it.
        (["G(cold -> heater)", "G(req -> !heater)"], ["G(cold & req -> X G cancel)", "G F !cancel"]),
    ],
)
def test_realizable(requirements, assumptions):
    result = check(game_of("cold window_open req cancel", "heater grant", *requirements, assume=assumptions))
    assert (result.outcome, result.complete, result.findings, result.warnings) == ("passed", True, (), ())


def test_rules_that_start_on_rising_edges():
    def upon(event, response):
        return f"({event} -> {response}) & G(!{event} & X {event} -> X({response}))"

    rules = [
        upon("start", "(!full -> inlet)"),
        upon("full", "!inlet"),
        upon("halt", "!inlet"),
        upon("full", "(stir W halt)"),
        upon("halt", "!stir"),
    ]
    finding = only_finding(game_of("start full halt", "inlet stir", *rules))
    assert finding.ids == ("R1", "R3")
    assert "`halt` and `start` hold together while `full` does not" in finding.message


@pytest.mark.parametrize(
    ("declaration", "values"),
    [(REAL, ("0", "1", "2.5")), ({"values": ["off", "slow", "fast"]}, ("off", "slow", "fast"))],
)
def test_overlapping_transitions_of_a_state_machine(declaration, values):
    off, slow, fast = values
    transitions = [
        (off, "go", slow),
        (off, "rush", fast),
        (slow, "go", fast),
        (slow, "!rush", off),
        (fast, "go", off),
    ]
    rules = [f"G(now == {source} & {guard} -> then == {target})" for source, guard, target in transitions]
    inputs = {"now": declaration, "go": {"type": "bool"}, "rush": {"type": "bool"}}
    result = check(game_of(inputs, {"then": declaration}, *rules))
    assert id_sets(result) == [["R1", "R2"], ["R3", "R4"]]
    assert result.findings[0].message == (
        f"When `go`, `now == {off}` and `rush` hold together, "
        f"R1 needs `then == {slow}` and R2 needs `then == {fast}`."
    )


def test_forbidden_behaviours_count_and_existential_entries_do_not():
    wish = {"ltl": "G !cold", "quantifier": "exists"}
    forbidden = [{"id": "BAD", "ltl": "F(window_open & X heater)"}]
    spec = game_of("cold window_open", "heater", HEATING[0], wish, forbidden=forbidden)
    assert only_finding(spec).ids == ("R1", "BAD")


def test_a_requirement_on_inputs_alone():
    finding = only_finding(game_of("power", "lamp", "G power", "G(power -> lamp)"))
    assert (finding.ids, finding.message) == (("R1",), "When `power` does not hold, no outputs meet R1.")


def test_an_environment_that_has_to_react():
    finding = only_finding(game_of("coin", "guess", "G(guess <-> X coin)"))
    assert "in answer to the outputs" in finding.message
    rows = dict(finding.trace.rows)
    assert rows["guess"][0] != rows["coin"][1]


def test_a_dead_end_that_never_breaks_a_rule_at_any_one_step():
    finding = only_finding(game_of("a b", "x", "G(a -> F x)", "G(b -> G !x)"))
    assert "R1 and R2 cannot both be met from then on" in finding.message
    assert finding.trace == StepTable((("a", ("true",)), ("b", ("true",))), None)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("rules", "sets"),
    [
        (["G(a -> F[0..300] x)", "G(a -> G[0..300] !x)"], [["R1", "R2"]]),
        (["a -> F[0..301] x", "a -> G[0..300] !x"], []),
        (["G(a -> X[40] x)", "G(b -> X[40] !x)"], [["R1", "R2"]]),
        (["G(O[0..300] a -> x)", "G(x -> O[0..299] a)"], [["R1", "R2"]]),
        (["G(O[0..300] a -> x)", "G(x -> O[0..300] a)"], []),
        (["G(Y[30] a -> x)", "G(Y[30] b -> !x)"], [["R1", "R2"]]),
        (["G(!b S a -> x)", "G(b & !a -> !x)"], []),
    ],
)
def test_bounds_and_the_past(rules, sets):
    result = check(game_of("a b", "x", *rules))
    assert (id_sets(result), result.complete, result.outcome) == (sets, True, "failed" if sets else "passed")


def test_no_assumption_is_offered_that_would_kill_a_trigger():
    assert only_finding(game_of("a", "x", "G(a -> x)", "G(a -> !x)")).assumption == ""


def test_the_situation_uses_the_authors_names():
    inputs = {"temp": REAL, "window open": {"type": "bool"}}
    rules = (HEATING[0], 'G("window open" -> X !heater)')
    top_level = {"definitions": {"cold": "temp < -2.5"}}
    finding = only_finding(game_of(inputs, "heater", *rules, **top_level))
    assert finding.assumption == 'G !("window open" & cold)'
    assert float(dict(finding.trace.rows)["temp"][0]) < -2.5
    assert (
        check(game_of(inputs, "heater", *rules, assume=[finding.assumption], **top_level)).outcome == "passed"
    )


@pytest.mark.parametrize(
    ("number", "assumptions", "offer"),
    [
        (REAL, [], "G !(high <= low)"),
        (REAL, ["G(low < high)"], None),
        (INT, ["G(low < high)"], "G !(high == low + 1)"),
        (INT, ["G(low + 1 < high)"], None),
    ],
)
def test_an_output_between_two_inputs(number, assumptions, offer):
    spec = game_of(
        {"low": number, "high": number}, {"y": number}, "G(y > low)", "G(y < high)", assume=assumptions
    )
    result = check(spec)
    assert result.outcome == ("failed" if offer else "passed")
    assert [finding.assumption for finding in result.findings] == ([offer] if offer else [])


@pytest.mark.parametrize(
    ("source", "target", "rule", "outcome"),
    [
        (REAL, REAL, "G(2 * y == x)", "passed"),
        (REAL, {**REAL, "max": 100}, "G(y >= x)", "failed"),
        ({**INT, "min": 0, "max": 9}, INT, "G(2 * y == x)", "failed"),
        ({**INT, "min": 0, "max": 9}, INT, "G(2 * y >= x & 2 * y <= x + 1)", "passed"),
        (REAL, REAL, "G(y == prev(x, 0))", "passed"),
        (REAL, REAL, "G(x - prev(x, x) > 5 -> y > 0) & G(x - prev(x, x) > 2 -> y < 0)", "failed"),
        (REAL, REAL, "G(y == x & y - prev(y, y) <= 1)", "failed"),
        # These two are unrealizable, but no finite game that is tried shows it.
        (INT, INT, "G(2 * y == x)", "undecided"),
        (REAL, INT, "G(y == x)", "undecided"),
    ],
)
def test_arithmetic_is_exact_or_undecided(source, target, rule, outcome):
    assert check(game_of({"x": source}, {"y": target}, rule)).outcome == outcome


@pytest.mark.parametrize(
    ("assumption", "extent"),
    [("G ready", "whatever the inputs are"), ("G(cold -> X ready)", "after some inputs")],
)
def test_an_assumption_that_the_system_can_falsify(assumption, extent):
    result = check(game_of("cold window_open", "heater ready", *HEATING, assume=["G F !cold", assumption]))
    assert (result.outcome, result.findings) == ("warned", ())
    (warning,) = result.warnings
    assert f"By setting `ready`, the system itself can falsify the assumption A2 {extent}." in warning


def test_an_assumption_that_answers_an_output_draws_no_warning():
    result = check(game_of("cold window_open", "heater", *HEATING, assume=["G(heater -> F !cold)"]))
    assert (id_sets(result), result.warnings) == ([["R1", "R2"]], ())


def test_requirements_that_share_an_output_only_through_the_assumptions():
    assumptions = ["G(ask -> X a)", "G(!ask -> X b)"]
    assert only_finding(game_of("a b", "ask", "X a", "X b", assume=assumptions)).ids == ("R1", "R2")


def test_without_inputs_it_fails_with_the_remedy():
    result = check(spec_of(*HEATING, checks={"realizability": "error"}))
    assert (result.outcome, result.findings) == ("failed", ())
    assert "`role: input`" in result.reason
    assert "perhaps `cold` and `window_open`" in result.reason


@pytest.mark.parametrize(("rules", "assumptions"), [(["G x", "F !x"], []), (["G(a -> x)"], ["G a", "F !a"])])
def test_inconsistent_constraints_are_skipped(rules, assumptions):
    assert check(game_of("a", "x", *rules, assume=assumptions)).outcome == "skipped"


def test_warn_turns_the_failure_into_a_warning():
    result = check(game_of("cold window_open", "heater", *HEATING, checks={"realizability": "warn"}))
    assert (result.outcome, id_sets(result)) == ("warned", [["R1", "R2"]])


@pytest.mark.parametrize(
    ("rule", "outcome"),
    [
        ("G F a <-> G F x", "passed"),
        ("F G a <-> G F x", "failed"),
        ("G(x <-> Y X X a)", "failed"),
        ("G(x <-> Y Y X a)", "passed"),
    ],
)
def test_games_that_only_spot_decides(rule, outcome):
    pytest.importorskip("spot")
    result = check(game_of("a", "x", rule))
    assert result.outcome == outcome
    assert all(finding.trace.loop_start is not None for finding in result.findings)
