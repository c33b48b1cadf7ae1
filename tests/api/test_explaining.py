"""`reqsanity explain`."""

import json
import random
import re
from fractions import Fraction
from itertools import pairwise
from pathlib import Path

import pytest

from pytest_reqsanity import load_specification
from pytest_reqsanity.api.explaining import explain_entry
from pytest_reqsanity.checks.illustrations import illustrate
from pytest_reqsanity.cli import main
from pytest_reqsanity.logic.normal.lowering import lower
from pytest_reqsanity.specification.languages.patterns.catalogue import PATTERNS
from pytest_reqsanity.specification.loader import read_formula
from tests.support.formulas import FUTURE, PAST, by_definition, random_formula, text
from tests.support.seeds import seeds
from tests.support.specs import spec_of

ROOT = Path(__file__).parents[2]
SEEDS = seeds(25)


@pytest.fixture
def explain(tmp_path, monkeypatch, capsys):
    """Runs the command on a file with this text, or with these formulas as R1, R2, ..."""
    monkeypatch.chdir(tmp_path)

    def run(content, *arguments, name="a.req.yaml"):
        if isinstance(content, list):
            entries = [{"id": f"R{number}", "ltl": each} for number, each in enumerate(content, 1)]
            content = json.dumps({"requirements": entries})
        Path(name).write_text(content, encoding="utf-8")
        return main(["explain", name, *arguments]), *capsys.readouterr()

    return run


def read_diagram(page, heading):
    """The steps and the start of the loop, from the printed table. None if there is no such diagram."""
    found = re.search(rf"A behaviour that {heading}.*:\n((?:    .*\n)+?)    Steps? (\d+) .*for ever\.", page)
    if not found:
        return None
    [_, *spans], *rows = ([cell for cell in line.split() if cell != "|"] for line in found[1].splitlines())
    steps = []
    for column, span in enumerate(spans, 1):
        first, last = int(span.split("-")[0]), int(span.split("-")[-1])
        assert first == len(steps)
        steps += [
            {row[0]: value_at(row[column], offset, last - first) for row in rows}
            for offset in range(last - first + 1)
        ]
    return steps, int(found[2])


def value_at(cell, offset, length):
    if cell in ("true", "false"):
        return cell == "true"
    first, last = Fraction(cell.split("..")[0]), Fraction(cell.split("..")[-1])
    return first + (last - first) * offset / (length or 1)


def test_the_manual_shows_what_is_printed(explain):
    page = (ROOT / "docs" / "formulas.md").read_text("utf-8")
    content, shown = (re.search(rf"(?s)```{kind}\n(.*?)```", page)[1] for kind in ("yaml", "text"))
    assert explain(content, "BRAKE", name="vehicle.req.yaml") == (0, shown.partition("\n")[2], "")


@pytest.mark.parametrize("seed", SEEDS)
def test_the_printed_diagrams_meet_and_break_the_entry(seed):
    rng = random.Random(seed)
    formula = random_formula(rng, rng.randint(1, 3), ("a", "b", "n > 2"), FUTURE + PAST, 3)
    group = rng.choice(["requirements", "forbidden"])
    variables = {"a": "bool", "b": "bool", "n": "int"}
    spec = spec_of(variables=variables, **{group: [{"id": "E", "ltl": text(formula)}]})
    page = explain_entry(spec, spec.entry("E"), 60)
    for heading, expected in (("meets it", group != "forbidden"), ("breaks it", group == "forbidden")):
        if diagram := read_diagram(page, heading):
            assert by_definition(formula, *diagram) == expected, page
        else:
            assert f"No behaviour {heading}:" in page
            for _ in range(30):
                steps = [
                    {"a": rng.random() < 0.5, "b": rng.random() < 0.5, "n": rng.randint(2, 3)} for _ in "1234"
                ]
                assert by_definition(formula, steps, rng.randrange(4)) != expected, page


def test_a_long_bound_is_met_and_missed_by_one_step_in_a_few_columns(explain):
    _, page, _ = explain(["G(go -> F[0..50000] done)"])
    assert max(map(len, page.splitlines())) < 80
    for heading, delay in (("meets it", 50000), ("breaks it", 50001)):
        steps, _ = read_diagram(page, heading)
        asked = next(number for number, step in enumerate(steps) if step["go"])
        assert next(number for number, step in enumerate(steps[asked:]) if step["done"]) == delay


def test_a_wide_entry_is_broken_by_the_signals_that_are_shown(explain):
    _, page, _ = explain([" & ".join(f"G(a{number} -> X b{number})" for number in range(20))])
    steps, loop_start = read_diagram(page, "breaks it")
    steps.append(steps[loop_start])
    assert any(
        now.get(f"a{number}") and later.get(f"b{number}") is False
        for now, later in pairwise(steps)
        for number in range(20)
    )


def test_the_bracketed_formula_means_the_same():
    wordings = [each.wording.replace(" N ", " 20 ms ").replace(" M ", " 5 ") for each in PATTERNS[4::4]]
    spec = spec_of(
        'G(rose(HIGH) & mode in {run, F} -> F[N..LATE] !"the door") & G(max(n, 2) - -1 > n mod 3)',
        {"fretish": "in run when persisted(2, 50 ms, HIGH) the pump shall within LATE satisfy p"},
        {"fretish": "only after p shall the pump until s satisfy preInt(0, n) < 2^3"},
        *(
            {"pattern": "Between q and r, " + re.sub(r"\b[PSTZ]\b", lambda m: m[0].lower(), each)}
            for each in wordings
        ),
        variables={**dict.fromkeys([*"pqrstz", "the door"], "bool"), "n": "int", "mode": ["run", "F", "off"]},
        definitions={"HIGH": "n > 80", "N": 2, "LATE": "0.1 s"},
        step="10 ms",
    )
    for entry in spec.entries:
        printed = re.search(r"Formula: +(.*)", explain_entry(spec, entry, 1e-9))[1]
        assert lower(read_formula(spec, printed)) is entry.lowering.formula


def test_the_other_entries_do_not_count():
    spec = spec_of("G(a -> X b)", "G !a", "F a")
    shown = illustrate(spec.entry("R1"), 60)
    assert shown.can_fire
    assert "true" in dict(shown.meeting.table.rows)["a"]


@pytest.mark.parametrize(
    ("formula", "words"),
    [
        ("F(a & !a)", "No behaviour meets it: it cannot hold"),
        ("G a | F !a", "No behaviour breaks it: it always holds"),
        (
            "G(a -> Y a)",
            "No behaviour in which its trigger happens can meet it.\n  A behaviour that meets it:",
        ),
        ("true", "Every behaviour meets it."),
    ],
)
def test_it_says_what_there_is_no_example_of(explain, formula, words):
    status, page, _ = explain([formula])
    assert status == 0
    assert words in page


def test_running_out_of_time_is_not_taken_for_a_proof(explain):
    status, page, _ = explain(["G(a -> F b)"], "--timeout", "1e-9")
    assert status == 0
    assert page.count("though there may be one: the time ran out.") == 2


def test_each_entry_is_shown_with_its_own_file(explain):
    Path("_more.yaml").write_text("assumptions:\n  - {id: ENV, ltl: G F READY}\ndefinitions: {READY: a & b}")
    content = """include: [_more.yaml]
requirements:
  - {id: PROSE, text: It shall be quiet.}
  - {id: CAN, ltl: F a, quantifier: exists}
"""
    status, page, errors = explain(content)
    assert (status, errors) == (0, "")
    assert re.findall(r"(?m)^\S.*", page) == [
        "ENV  (assumption, _more.yaml:2)",
        "PROSE  (requirement, a.req.yaml:3)",
        "CAN  (requirement, a.req.yaml:4)",
    ]
    assert "Where:     `READY` is `a & b`" in page
    assert "It shall be quiet.\n  It has no formula" in page
    assert "breaks it" not in page.partition("CAN")[2]


def test_an_error_is_located(explain):
    status, page, errors = explain("requirements:\n  - id: R\n    ltl: G(a ->)")
    assert (status, page) == (1, "")
    assert errors.startswith("error: a.req.yaml:3:")


def test_an_unknown_id_gets_the_nearest(explain):
    assert explain(["G a"], "r1") == (1, "", "error: a.req.yaml has no entry `r1`; did you mean `R1`?\n")
    assert explain(["G a", "G b"], "door")[2].endswith("; it has R1 and R2\n")


def test_only_the_chosen_entrys_warnings_are_shown(explain):
    assert "R1: this holds at the first step only" in explain(["a -> b", "G c"], "R1")[2]
    assert explain(["a -> b", "G c"], "R2")[2] == ""


@pytest.mark.parametrize("seconds", ["0", "nan", "soon"])
def test_a_bad_time_limit_is_wrong_usage(explain, seconds):
    with pytest.raises(SystemExit, match="2"):
        explain(["G a"], "--timeout", seconds)


def test_users_text_commands_no_terminal(explain):
    entry = {"id": "::R", "text": "a\x1b[2J\n::error x \u202e", "ltl": 'G "##[b"'}
    status, page, _ = explain(json.dumps({"requirements": [entry]}))
    assert status == 0
    assert "a\\x1b[2J ::error x \\u202e" in page
    assert not re.search(r"(?m)\x1b|\u202e|^\s*::|##\[", page)


def test_every_entry_of_the_example_project_gets_both_diagrams():
    spec = load_specification(ROOT / "example_project" / "requirements" / "doors.req.yaml")
    for entry in spec.entries:
        assert not entry.is_formalised or explain_entry(spec, entry, 60).count("A behaviour that") == 2
