"""A name that is both a variable and a value, and enumerations that are only inferred."""

import itertools

import pytest

from tests.specification.helpers import load
from tests.support.specs import analysis_of, id_sets

HEAD = """\
variables:
  c: bool
  fault: [ok, fault]
  request: [off, heat]
  heat: [off, low, high]
  ping: [pong, off]
  pong: [ping, off]"""


def constraint(formula):
    return load(f"G({formula})", head=HEAD).entries[0].constraint


@pytest.mark.parametrize(
    ("formula", "plain", "is_in_doubt"),
    [
        ("fault == fault", "fault != ok", False),
        ("fault == ite(c, fault, ok)", "fault == ite(c, fault, ok)", False),
        ("request == heat", "request != off", True),
        ("request == prev(heat, off)", "request == off & prev(heat == off, true)", False),
        ("ping == pong", "ping != off", True),
        ("prev(fault) == fault", "prev(fault == ok) <-> fault == ok", True),
    ],
)
def test_both_sides_are_read_alike(formula, plain, is_in_doubt):
    left, right = formula.split(" == ", 1)
    for typed in (formula, f"{right} == {left}"):
        assert constraint(typed) is constraint(formula)
        assert bool(load(f"G({typed})", head=HEAD).warnings) == is_in_doubt
    variables = {name: list(each.values) or "bool" for name, each in load("c", head=HEAD).variables.items()}
    with analysis_of(f"F(({formula}) xor ({plain}))", variables=variables) as analysis:
        assert analysis.consistency().outcome == "failed"


def test_a_value_with_its_variables_name_can_be_chosen():
    rules = "G(fault == ite(c, fault, ok))", "F(c & fault == ok)"
    with analysis_of(*rules, variables={"c": "bool", "fault": ["ok", "fault"]}) as analysis:
        assert id_sets(analysis.consistency()) == [["R1", "R2"]]


@pytest.mark.parametrize(
    "constant",
    [
        "G(prev(mode) == mode)",
        "G(mode == prev(mode))",
        "G(mode == prev(mode, idle))",
        "G(mode == ite(c, prev(mode), mode)) & G c",
        "G(prev(wanted) == mode) & G(wanted == idle)",
        "G(idle == mode)",
    ],
)
def test_an_enumeration_is_inferred_whichever_side_it_stands_on(constant):
    for rules in itertools.permutations([constant, "F(mode == idle)", "F(mode == busy)"]):
        with analysis_of(*rules) as analysis:
            assert analysis.spec.variables["mode"].kind == "enum"
            assert analysis.consistency().outcome == "failed"


def test_unnamed_values_can_differ_from_each_other():
    rules = "G(mode != idle)", "X X G(mode != prev(mode) & mode != prev(prev(mode)))"
    with analysis_of(*rules) as analysis:
        assert analysis.consistency().outcome == "passed"
