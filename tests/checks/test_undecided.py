"""What cannot be decided stays local."""

import random

import pytest

from pytest_reqsanity import Analysis, Options
from pytest_reqsanity.solve.builtin.engine import BuiltInEngine
from pytest_reqsanity.solve.runtime.errors import OutOfTimeError
from tests.support.formulas import random_formula, text
from tests.support.seeds import seeds
from tests.support.specs import all_results, analysis_of, id_sets, options_of, spec_of

SEEDS = seeds(15)
DOUBLING = "G(n == 2 * prev(n, 1))"


@pytest.fixture
def stuck_on_the_first(monkeypatch):
    """An engine that gives up, at once, on every question that has R1."""
    decide = BuiltInEngine.decide

    def giving_up(engine, subset, goal, clock):
        if subset & 1:
            error = OutOfTimeError()
            error.culprits = 1
            raise error
        return decide(engine, subset, goal, clock)

    def switch_on():
        monkeypatch.setattr(BuiltInEngine, "decide", giving_up)

    return switch_on


@pytest.mark.slow
def test_the_message_names_the_entry_and_what_would_help():
    with analysis_of(
        "G(a -> X b)", DOUBLING, "G(n > 100 -> big)", "G(m == prev(m, 0) + 1)", timeout=2
    ) as analysis:
        results = analysis.consistency(), analysis.vacuity("R3")
    for result in results:
        assert result.outcome == "undecided"
        assert result.remedy.startswith("The search was stuck on R2. The likely cause is `prev` in R2:")
        assert "declare `n` as `int` with a `min` and a `max`" in result.remedy


def test_other_parts_are_checked_whichever_item_comes_first(stuck_on_the_first):
    stuck_on_the_first()
    with analysis_of(DOUBLING, "G(a -> X b)", "G(a -> F b)") as analysis:
        assert id_sets(analysis.redundancy("R3")) == [["R2"]]
        assert analysis.vacuity("R2").outcome == "passed"
        assert analysis.consistency().outcome == analysis.vacuity("R1").outcome == "undecided"


def test_a_conflict_in_another_part_is_still_found(stuck_on_the_first):
    stuck_on_the_first()
    with analysis_of(DOUBLING, "G a", "F !a") as analysis:
        result = analysis.consistency()
    assert (result.outcome, id_sets(result), result.complete) == ("failed", [["R2", "R3"]], False)


def test_linked_entries_are_checked_unless_the_answer_depends_on_the_number(stuck_on_the_first):
    stuck_on_the_first()
    rules = "G(n > 100 -> horn)", "G(door -> X lamp)", "G(lamp -> horn)", "G(quiet -> !horn)"
    with analysis_of(DOUBLING, *rules) as analysis:
        assert analysis.vacuity("R3").outcome == analysis.redundancy("R3").outcome == "passed"
        assert analysis.vacuity("R2").outcome == analysis.vacuity("R5").outcome == "undecided"


def test_a_trigger_counts_though_its_rule_is_true_anyway(stuck_on_the_first):
    stuck_on_the_first()
    with analysis_of("G(x & !a)", "G(a -> a | b)") as analysis:
        assert analysis.vacuity("R2").outcome == "undecided"


def test_a_pass_beside_an_undecided_part_is_not_kept(stuck_on_the_first, monkeypatch, tmp_path):
    spec, options = spec_of("G x & F !x", "G(a -> X b)"), Options(cache_dir=tmp_path)
    stuck_on_the_first()
    with Analysis(spec, options) as analysis:
        assert analysis.vacuity("R2").outcome == "passed"
    monkeypatch.undo()
    with Analysis(spec, options) as analysis:
        assert analysis.vacuity("R2").outcome == "skipped"


@pytest.mark.slow
@pytest.mark.parametrize("seed", SEEDS)
def test_whatever_is_decided_beside_an_undecided_entry_is_what_the_whole_gives(seed, stuck_on_the_first):
    rng = random.Random(seed)
    first = rng.choice(["G x", "x & X G !x", "G(x <-> X !x)"])

    def rule(atoms):
        return f"G({text(random_formula(rng, 0, atoms))} -> {text(random_formula(rng, 1, 'abc'))})"

    specs = [spec_of(first, rule("x"), *(rule("abcd") for _ in range(3))) for _ in range(6)]

    def results(spec):
        with Analysis(spec, options_of(checks={"realizability": "off"})) as analysis:
            return all_results(analysis)

    wholes = list(map(results, specs))
    stuck_on_the_first()
    compared = [
        (partial, whole)
        for spec, expected in zip(specs, wholes, strict=True)
        for partial, whole in zip(results(spec), expected, strict=True)
        if partial.complete and expected[0].outcome == "passed"
    ]
    assert compared
    for partial, whole in compared:
        assert (partial.outcome, id_sets(partial)) == (whole.outcome, id_sets(whole)), partial
