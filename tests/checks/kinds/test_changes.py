"""Two versions of a specification, compared through the API."""

import itertools
import random

import pytest

from pytest_reqsanity import Analysis, Options, UndecidedError
from tests.support.formulas import FUTURE, by_definition, random_formula, text
from tests.support.seeds import seeds
from tests.support.specs import spec_of


def compared(old, new, **options):
    with Analysis(new, Options(**options)) as analysis:
        return analysis.changes(old)


def kinds(result):
    return {each.id: each.change for each in result.changes}


def found(result):
    return [(each.type, *each.ids) for each in result.findings]


def rule(name, ltl, **more):
    return {"id": name, "ltl": ltl, **more}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("old", "new", "change"),
    [
        ("G(a -> F[0..2] b)", "G(a -> F[0..5] b)", "weaker"),
        ("G(a -> F[0..5] b)", "G(a -> F[0..2] b)", "stronger"),
        ("G(a -> X b)", "G(a -> X c)", "different"),
        ("G(a -> X b)", "always(!a | next(b))", "same"),
        ("G(a -> F b) & G F a", "G F a & G F b", "same"),
        ("G(a -> X b)", " G(a  ->\n X b)", None),
        ("G(a -> X b)", {"ltl": "G(a -> X b)", "text": "Only the prose is new."}, None),
        ("G(a -> F[0..2] b)", {"fretish": "whenever a the unit shall within 2 ticks satisfy b"}, "same"),
        ("G(n < 5)", "G(n <= 5)", "weaker"),
        ("G(a -> X b)", {"text": "To do."}, "weaker"),
        ({"text": "To do."}, "G a", "stronger"),
        ("F a", {"ltl": "F a", "quantifier": "exists"}, "weaker"),
        ({"ltl": "F a", "quantifier": "exists"}, "F a", "stronger"),
        ({"ltl": "F a", "quantifier": "exists"}, {"ltl": "F(a & b)", "quantifier": "exists"}, "stronger"),
        ("G(a -> F[0..50000] b)", "G(a -> F[0..50001] b)", "weaker"),
    ],
)
def test_an_edit_is_told_by_its_meaning(old, new, change):
    result = compared(spec_of(old, "G(x -> y)"), spec_of(new, "G(x -> y)"))
    assert (kinds(result), result.complete) == ({"R1": change} if change else {}, True)
    assert found(result) == [("lost", "R1")] * (change in ("weaker", "different"))
    assert result.outcome == ("warned" if result.findings else "passed")


def test_a_guarantee_that_other_entries_keep_is_not_lost():
    old = spec_of("G(a -> F[0..2] c)", "G(a -> X b)", "G(b -> X c)", "G !(d & e)")
    new = spec_of(rule("R2", "G(a -> X b)"), rule("R3", "G(b -> X c)"), forbidden=[rule("R4", "F(d & e)")])
    result = compared(old, new)
    assert (kinds(result), result.outcome) == ({"R1": "removed", "R4": "same"}, "passed")


def test_a_signal_that_plays_no_part_is_shown_as_the_new_version_allows():
    [lost] = compared(spec_of("G b", "G(a & (b | !b))"), spec_of("G b")).findings
    assert set(dict(lost.trace.rows)["b"]) == {"true"}


def test_two_entries_that_swap_their_formulas_keep_their_ids():
    result = compared(spec_of("G a", "G b"), spec_of("G b", "G a"))
    assert (kinds(result), result.outcome) == ({"R1": "different", "R2": "different"}, "passed")


def test_a_rename_keeps_the_old_id():
    old = spec_of("G(a -> X b)", "G c", {"text": "To do."})
    new = spec_of(rule("NEW", "G(!a | X b)"), rule("R2", "G c"), {"id": "LATER", "text": "To do."})
    result = compared(old, new)
    assert [(each.id, each.change, each.was) for each in result.changes] == [
        ("NEW", "renamed", "R1"),
        ("LATER", "renamed", "R3"),
    ]
    assert result.outcome == "passed"


def test_a_definition_changes_the_entries_that_use_it():
    old, new = (
        spec_of(
            "G(high -> F[0..WAIT] b)", "G(b -> c)", "G(c -> !high)", definitions={"high": high, "WAIT": wait}
        )
        for high, wait in (("n > 3", 2), ("3 < n", 4))
    )
    result = compared(old, new)
    assert (kinds(result), found(result)) == ({"R1": "weaker"}, [("lost", "R1")])
    assert "`WAIT` stood for `2`, and now stands for `4`." in result.notes


def test_a_forbidden_entry_that_forbids_less_is_lost():
    old, new = (spec_of("G F a", forbidden=[rule("BAD", ltl)]) for ltl in ("F(a & b)", "F(a & b & c)"))
    result = compared(old, new)
    assert (kinds(result), found(result)) == ({"BAD": "weaker"}, [("lost", "BAD")])


@pytest.mark.parametrize(
    ("old", "new", "assumed"),
    [
        ([], ["G F a"], ["A0"]),
        (["G F a"], ["G F[0..3] a"], ["A0"]),
        (["G F[0..3] a"], ["G F a"], []),
        (["G a"], ["G a", "G F a"], []),
        (["G a"], [], []),
        (["G a", "F !a"], ["G a", "G c"], ["A1"]),
    ],
)
def test_only_what_the_old_assumptions_did_not_imply_is_assumed(old, new, assumed):
    old, new = (
        spec_of("G F a & G F c", assumptions=[rule(f"A{n}", ltl) for n, ltl in enumerate(each)])
        for each in (old, new)
    )
    assert found(compared(old, new)) == [("assumed", name) for name in assumed]


def test_a_requirement_that_becomes_an_assumption_is_assumed():
    result = compared(spec_of("G a", "G b"), spec_of("G a", assumptions=[rule("R2", "G b")]))
    assert (kinds(result), found(result)) == ({"R2": "different"}, [("assumed", "R2")])


def test_a_conflict_does_not_pass_for_keeping_everything():
    result = compared(spec_of("G a", "G b"), spec_of("G a", "F !a"))
    assert (result.outcome, result.blocked, kinds(result)) == ("skipped", True, {"R2": "different"})


def test_a_value_that_only_the_old_version_names_is_still_possible_if_it_was_inferred():
    kept = ["G(mode == eco -> !heat)", "G(mode == prev(wanted))"]
    [lost] = compared(spec_of(*kept, "G(mode == turbo -> heat)"), spec_of(*kept)).findings
    assert dict(lost.trace.rows)["mode"][lost.step] == "turbo"


def test_a_value_that_is_no_longer_declared_cannot_happen():
    old = spec_of(
        "G heat",
        "G(mode == turbo -> fan)",
        variables={"mode": ["eco", "turbo"], "heat": "bool", "fan": "bool"},
    )
    result = compared(old, spec_of("G heat", variables={"mode": ["eco", "off"], "heat": "bool"}))
    assert (kinds(result), result.outcome) == ({"R2": "removed"}, "passed")
    assert result.notes == ("`mode` was one of `eco` and `turbo`, and is now one of `eco` and `off`.",)


def test_a_new_value_changes_no_entry_but_may_make_a_rewording_weaker():
    old, new = (
        spec_of("G(mode == a -> x)", last, variables={"mode": values, "x": "bool"})
        for last, values in (("G(mode != a -> !x)", ["a", "b"]), ("G(mode == b -> !x)", ["a", "b", "c"]))
    )
    assert kinds(compared(old, new)) == {"R2": "weaker"}


def test_each_version_is_judged_within_its_own_limits():
    def version(most, *formulas, **more):
        return spec_of("G(n >= 0)", *formulas, variables={"n": {"type": "int", "max": most}}, **more)

    assert found(compared(version(5, "G(n <= 5)"), version(9))) == [("lost", "R2")]
    assert found(compared(version(9, "G(n <= 5)"), version(5))) == []
    assert found(compared(version(5), version(9, assumptions=[rule("A", "G(n <= 5)")]))) == []


def test_what_cannot_be_said_in_the_new_types_is_not_passed():
    old = spec_of("G(a -> pump)", variables={"a": "bool", "pump": "bool"})
    result = compared(old, spec_of("G(a -> pump == on)", variables={"a": "bool", "pump": ["off", "on"]}))
    assert (kinds(result), result.outcome, result.complete) == ({"R1": "different"}, "warned", False)
    assert "R1 cannot be compared" in result.reason


def test_durations_are_compared_as_times_and_counts_of_steps_are_not_passed():
    def version(step, last):
        formulas = ["G(a -> F[0..100 ms] b)", "G(rose(a) -> c)", "G(c -> F[0..3] d)", "G(d -> F[0..30 ms] e)"]
        return spec_of(*formulas[:3], last or formulas[3], step=step)

    result = compared(version("10 ms", ""), version("20 ms", "G(d -> F[0..40 ms] e)"))
    assert (kinds(result), result.outcome) == ({"R3": "different", "R4": "different"}, "warned")
    assert "R3 and R4 cannot be compared" in result.reason
    finer = compared(version("10 ms", ""), version("5 ms", "G(d -> F[0..35 ms] e)"))
    assert (kinds(finer)["R4"], found(finer)) == ("weaker", [("lost", "R4")])


def test_to_give_a_step_its_length_changes_nothing():
    result = compared(spec_of("G(a -> F[0..3] b)"), spec_of("G(a -> F[0..30 ms] b)", step="10 ms"))
    assert (kinds(result), result.outcome) == ({"R1": "same"}, "passed")


def test_a_long_list_says_that_it_is_partial():
    result = compared(spec_of("G z", "G a", "G b", "G c"), spec_of("G z"), max_findings=2)
    assert (len(result.findings), result.complete, len(result.changes)) == (2, False, 3)


def test_no_verdict_is_no_pass():
    class Silent:
        name = "silent"

        def solve(self, formulas, seconds):
            raise UndecidedError("no answer")

    result = compared(spec_of("G(a -> X b)"), spec_of("G(a -> X X b)"), backend=Silent())
    assert (result.outcome, kinds(result)) == ("undecided", {"R1": "undecided"})


def test_a_new_or_unchanged_specification_needs_no_solver():
    for old, changes in ((None, {"R1": "added"}), (spec_of("G a"), {})):
        with Analysis(spec_of("G a")) as analysis:
            assert (kinds(analysis.changes(old)), analysis.stats.solver_calls) == (changes, 0)


STEPS = [dict(zip("ab", values, strict=True)) for values in itertools.product([False, True], repeat=2)]
LASSOS = [
    (steps, start)
    for length in (1, 2, 3)
    for steps in itertools.product(STEPS, repeat=length)
    for start in range(length)
]


@pytest.mark.slow
@pytest.mark.parametrize("seed", seeds(40))
def test_against_the_definitions(seed):
    """Each behaviour is confirmed, and no short one contradicts what is said to be implied."""
    rng = random.Random(seed)
    old, spare = ([random_formula(rng, 2, ("a", "b"), FUTURE, 2) for _ in range(3)] for _ in range(2))
    new = [
        rng.choice([one, other, ("|", None, one, other), ("&", None, one, other)])
        for one, other in zip(old, spare, strict=True)
    ]
    del new[rng.choice([2, 3]) :]
    variables = {"a": "bool", "b": "bool"}
    result = compared(*(spec_of(*map(text, each), variables=variables) for each in (old, new)))

    def can(true, false):
        return any(
            all(by_definition(each, *lasso) for each in true) and not by_definition(false, *lasso)
            for lasso in LASSOS
        )

    if result.blocked:
        assert not can(new, ("&", None, "a", ("!", None, "a")))
        return
    lost = {each.ids[0]: each.trace for each in result.findings}
    for number, formula in enumerate(old):
        name = f"R{number + 1}"
        if table := lost.get(name):
            rows = dict(table.rows)
            steps = [{key: rows[key][at] == "true" for key in rows} for at in range(len(table.rows[0][1]))]
            assert not by_definition(formula, steps, table.loop_start)
            assert len(rows) < 2 or all(by_definition(each, steps, table.loop_start) for each in new)
        else:
            assert not can(new, formula)
        if number < len(new):
            change = kinds(result).get(name, "same")
            assert not (change in ("same", "stronger") and can([new[number]], formula))
            assert not (change in ("same", "weaker") and can([formula], new[number]))
