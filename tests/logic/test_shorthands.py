"""The everyday notation, each form against its plain equivalent."""

import random

import pytest

from pytest_reqsanity import Trace, holds
from pytest_reqsanity.logic.syntax.parser import FormulaSyntaxError, parse
from pytest_reqsanity.logic.syntax.printer import format_expr
from pytest_reqsanity.report.text.english.reading import reading_of
from tests.specification.helpers import load
from tests.support.specs import analysis_of, id_sets, spec_of

VARIABLES = {
    **dict.fromkeys("abc", "bool"),
    **dict.fromkeys("xy", "real"),
    "m": {"type": "int", "min": -7, "max": 7},
    "n": {"type": "int", "min": 0, "max": 20},
    "mode": ["idle", "run", "halt"],
}


def entry_of(formula):
    return spec_of(formula, variables=VARIABLES).entries[0]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("short", "plain"),
    [
        ("mode in {idle, run}", "mode == idle | mode == run"),
        ("!mode ∈ {idle} & a", "mode != idle & a"),
        ("n + 1 NOT IN {1, m} -> a", "n + 1 != 1 & n + 1 != m -> a"),
        ("rose(a & b)", "a & b & Y !(a & b)"),
        ("fell(x > 1)", "x <= 1 & Y x > 1"),
        ("changed(mode) & stable(x + y)", "mode != prev(mode) & x + y == prev(x + y)"),
        ("changed(a)", "!(a <-> prev(a))"),
        ("y == max(0, min(x, 10))", "y == ite(x < 0, 0, ite(x > 10, 10, x))"),
        ("min(n, m, 3) == 3", "n >= 3 & m >= 3"),
        ("n mod 8 == 3", "n in {3, 11, 19}"),
        ("m % 5 == 4", "m in {-6, -1, 4}"),
        ("2 * n mod 7 + 1 == 1", "n in {0, 7, 14}"),
        ("next(a) = b", "(X a) <-> b"),
        ("next(n) == n + 1", "X(n == prev(n) + 1)"),
        ("next(next(x) - x) > 0", "X[2](x > prev(x))"),
        ("next(mode) == mode", "X stable(mode)"),
        ("mode != next(mode) & next(mode) in {run}", "mode != run & X mode == run"),
        ("next(prev(x)) == y", "x == y"),
        ("Always(a implies eventually b)", "G(a -> F b)"),
        ("never[1..2] x > 3", "G[1..2] x <= 3"),
        ("once a & historically[0..2] b", "O a & H[0..2] b"),
        ("a until[1..2] b since c", "a U[1..2] (b S c)"),
        ("F<=5 a & (b U<=2 c) & O[<=2] b & always<=1 c", "F[0..5] a & (b U[0..2] c) & O[0..2] b & c & X c"),
        ("G[2..] a & F[1..] b & F[0..] c", "X X G a & X F b & F c"),
        ("H[2..] a & O[1..] b", "Z Z H a & Y O b"),
        ("a U[2..] b", "a & X a & X X(a U b)"),
        ("a S[2..] b", "a & Y a & Y Y(a S b)"),
    ],
)
def test_each_form_holds_exactly_where_its_plain_one_does(short, plain):
    differs = {"ltl": f"F(({short}) xor ({plain}))", "quantifier": "exists"}
    printed = format_expr(entry_of(f"G({short})").expr)
    with analysis_of(differs, variables=VARIABLES) as analysis:
        assert id_sets(analysis.consistency()) == [["R1"]]
    assert entry_of(printed).constraint is entry_of(f"G({short})").constraint


def random_term(rng, depth):
    """Its text, and a function from a step and the columns to its value."""
    if not depth:
        name = rng.choice("mn")
        return name, lambda step, columns: columns[name][min(step, 5)]
    (one, first), (other, second) = random_term(rng, depth - 1), random_term(rng, rng.randrange(depth))
    return rng.choice(
        [
            (f"next({one})", lambda step, columns: first(step + 1, columns)),
            (f"prev({one})", lambda step, columns: first(max(step - 1, 0), columns)),
            (f"({one} - {other})", lambda *at: first(*at) - second(*at)),
            (f"min({one}, {other})", lambda *at: min(first(*at), second(*at))),
            (f"max({one}, {other})", lambda *at: max(first(*at), second(*at))),
            (f"({one} mod 6)", lambda *at: first(*at) % 6),
        ]
    )


@pytest.mark.parametrize("seed", range(40))
def test_terms_have_the_values_that_python_gives(seed):
    rng = random.Random(seed)
    text, value = random_term(rng, 3)
    for step in range(3):
        columns = {"m": rng.choices(range(-7, 8), k=6), "n": rng.choices(range(21), k=6)}
        right, wrong = (entry_of(f"X[{step}]({text} == {value(step, columns) + off})") for off in (0, 1))
        trace = Trace.from_steps({each: columns[each.name] for each in right.lowering.variables}, 5)
        assert holds(right.constraint, trace), text
        assert not holds(wrong.constraint, trace), text


def test_a_counter_written_with_next_is_followed_to_its_limit():
    counts = ["n == 0", "G(next(n) == ite(a, n + 1, 0))", "F G[0..20] a"]
    with analysis_of(*counts, variables=VARIABLES) as analysis:
        assert id_sets(analysis.consistency()) == [["R2", "R3"]]
    with analysis_of(*counts[:2], "F G[0..19] a", variables=VARIABLES) as analysis:
        assert analysis.consistency().outcome == "passed"


@pytest.mark.parametrize(
    ("demand", "outcome"), [("G(next(n) == m)", "passed"), ("G(n == next(m))", "failed")]
)
def test_a_system_can_copy_an_input_later_but_not_sooner(demand, outcome):
    number = {"type": "int", "min": 0, "max": 3}
    with analysis_of(demand, variables={"m": number | {"role": "input"}, "n": number}) as analysis:
        assert bool(analysis.realizability().findings) == (outcome == "failed")
        assert analysis.realizability().complete


@pytest.mark.parametrize(
    "word",
    ["always", "never", "eventually", "once", "until", "since", "in", "mod", "next", "rose", "min", "Once"],
)
@pytest.mark.parametrize(
    "form",
    [
        "G({0} -> a)",
        "{0} U {0}",
        "F {0} & a",
        "{0} - 1 > 0",
        "G {0} - 1 > 0",
        "{0} <= 5",
        "{0} <= 5 U a",
        "not {0}",
        "prev({0}, {0}) != {0}",
        "{0} R -x > 0",
        "a U {0} U b",
        "{0} and {0}",
    ],
)
def test_each_word_is_still_a_name(word, form):
    for declared in [(), {word}, {word, "F", "G", "R"}]:
        bare, quoted = (parse(form.format(name), declared=declared) for name in (word, f'"{word}"'))
        assert format_expr(bare) == format_expr(quoted)


def test_a_word_may_be_an_operator_and_a_name_in_one_formula():
    tree = parse("always(always until until) & mod mod 2 == in & in in {1} & F <= 5", declared={"F"})
    assert format_expr(tree) == 'G(always U until) & mod % 2 == in & in in {1} & "F" <= 5'


def test_an_index_is_part_of_the_name():
    spec = load('G(valve[2] -> "valve[2]" & bus[0][1].ok & once[3] & valve[ 2 ])')
    assert set(spec.variables) == {"valve[2]", "bus[0][1].ok", "once[3]"}


def test_types_are_inferred_as_from_the_long_forms():
    spec = load("G(gear in {low, high} & changed(gear) & next(gear) != off -> rose(lamp) & min(x, y) > 0)")
    kinds = {name: each.named_values or each.kind for name, each in spec.variables.items()}
    assert kinds == {"gear": ("high", "low", "off"), "lamp": "bool", "x": "real", "y": "real"}


def test_a_dead_trigger_is_told_in_the_short_form():
    with analysis_of(
        "G(rose(a) & mode in {run, halt} -> b)", "G mode == idle", variables=VARIABLES
    ) as analysis:
        assert analysis.vacuity("R1").findings[0].part == "rose(a) & mode in {run, halt}"


@pytest.mark.parametrize(
    "formula", ["G !rose(a)", "G mode not in {halt, run}", "G !fell(a)", "G(changed(a) | stable(b))"]
)
def test_a_long_form_gives_no_trigger_that_its_author_did_not_write(formula):
    assert all(format_expr(each.antecedents[0]) in formula for each in entry_of(formula).triggers)


def test_the_reading_names_the_short_form():
    reading = reading_of(entry_of("G(rose(a) -> mode in {run, halt})").expr)
    assert reading == "Whenever `a` becomes true, `mode` is either `run` or `halt`."


def test_nested_shorthands_cannot_grow_without_limit():
    with pytest.raises(FormulaSyntaxError, match="written out"):
        parse("rose(" * 40 + "a" + ")" * 40)
