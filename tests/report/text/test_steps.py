"""Long behaviours are folded."""

import random
from fractions import Fraction

import pytest

from pytest_reqsanity import StepTable
from pytest_reqsanity.checks.examples import step_table_of
from pytest_reqsanity.logic.traces.signals import signal_of_runs
from pytest_reqsanity.logic.traces.trace import Trace
from pytest_reqsanity.logic.variables import variable
from pytest_reqsanity.report.text.steps import excerpt, step_table
from tests.support.seeds import seeds
from tests.support.specs import analysis_of

SEEDS = seeds(10)


@pytest.mark.slow
@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("folded", [False, True])
def test_unfolding_the_columns_gives_every_value_back(seed, folded):
    rng = random.Random(seed)

    def runs(count):
        return [
            (rng.choice([1, 2, 3, 9]), rng.randint(0, 3), rng.choice([0, 0, 1, -2])) for _ in range(count)
        ]

    for _ in range(30):
        signals = {
            variable(name, "int"): signal_of_runs(runs(rng.randint(0, 3)), runs(rng.randint(1, 2)))
            for name in "nm"
        }
        shown = excerpt(step_table_of(Trace(signals), signals, folded), 9, 9999)
        for name, cells in shown.rows:
            values = []
            for steps, cell in zip(shown.steps, cells, strict=True):
                first, *_, last = map(int, steps.split("-") * 2)
                start, *_, end = map(Fraction, cell.split("..") * 2)
                assert first == len(values)
                values += [
                    start + (end - start) * step / max(last - first, 1) for step in range(last - first + 1)
                ]
            assert len(values) == sum(Trace(signals).shape(signals))
            assert values == list(map(signals[variable(name, "int")].at, range(len(values))))


def test_a_count_takes_one_column():
    rows = ("done", ("false",) * 3000 + ("true",)), ("t", (*map(str, range(3000)), "0"))
    assert step_table(StepTable(rows, 3000)) == [
        "step  0-2999   |  3000",
        "done  false    |  true",
        "t     0..2999  |  0",
        "Step 3000 repeats for ever.",
    ]


def test_what_will_not_fold_loses_its_middle():
    shown = excerpt(StepTable((("lamp", ("true", "false") * 1500),), None), 9, 6)
    assert shown.steps == ["0", "1", "2", "3-2997", "2998", "2999"]
    assert shown.caption == "Steps 3 to 2997 are not shown."


def test_a_loop_says_how_its_numbers_grow():
    with analysis_of("G(n == prev(n, 0) + 2)", "G(x == prev(x, 1) - 0.5)") as analysis:
        table = analysis.example()
    assert (table.growth, table.loop_start) == ((("n", "2"), ("x", "-0.5")), 0)
    assert step_table(table)[-1] == "Step 0 repeats for ever, but each time n grows by 2 and x falls by 0.5."


def test_a_program_gets_every_step_unless_it_asks_otherwise():
    with analysis_of("G[0..2999] !ring & F ring") as analysis:
        whole, folded = analysis.example(), analysis.example(folded=True)
    assert len(whole.rows[0][1]) > 3000
    assert not whole.steps
    assert len(folded.rows[0][1]) == len(folded.steps) < 30
    assert step_table(whole) == step_table(folded)


def test_every_report_folds_a_long_play(project):
    project.write(
        "a.req.yaml",
        """
        checks: {realizability: error}
        variables:
          held: {type: bool, role: input}
          t: {type: int, min: 0, max: 400}
        requirements:
          - {id: COUNT, ltl: 'G(t == ite(held, ite(prev(t, 0) < 400, prev(t, 0) + 1, 400), 0))'}
          - {id: LIMIT, ltl: G(t < 300)}
        """,
    )
    result = project.run(*(f"--reqsanity-{name}={name}" for name in ("html", "markdown", "junit", "json")))
    for text in (result.stdout.str(), *map(project.read, ("html", "markdown", "junit", "json"))):
        assert "300 steps in a row" in text
        assert "0-299" in text
