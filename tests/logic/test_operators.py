"""The two tables of operators. A new row is tested here without a further line."""

from itertools import product

import pytest

from pytest_reqsanity import Trace, holds
from pytest_reqsanity.logic.normal import operators
from pytest_reqsanity.logic.normal.formula import negate
from pytest_reqsanity.logic.syntax.notation import NOTATION, Bound, Family
from pytest_reqsanity.logic.syntax.parser import parse
from pytest_reqsanity.logic.syntax.printer import format_expr
from pytest_reqsanity.report.text.english.reading import reading_of
from tests.support.specs import analysis_of, spec_of

VARIABLES = {"a": "bool", "b": "bool", "m": "int", "n": "int"}
BOUNDS = {Bound.NONE: [""], Bound.STEPS: ["", "[2]"], Bound.RANGE: ["", "[0..2]"]}


def use_of(op, spelling=None, bound="", denied=False):
    notation = NOTATION[op]
    left, right = "mn" if notation.family in (Family.ARITHMETIC, Family.COMPARISON) else "ab"
    right = "2" if notation.family is Family.ARITHMETIC else right
    symbol = (spelling or notation.symbol) + bound
    text = f"{symbol} {'!' * denied}{left}" if notation.arity == 1 else f"{left} {symbol} {right}"
    return f"{text} < n" if notation.family is Family.ARITHMETIC else text


def entry_of(formula):
    return spec_of(formula, variables=VARIABLES).entries[0]


USES = [use_of(op, bound=bound) for op, notation in NOTATION.items() for bound in BOUNDS[notation.bound]]


@pytest.mark.parametrize("op", NOTATION)
def test_each_spelling_is_read_and_the_first_is_printed(op):
    printed = {format_expr(parse(use_of(op, spelling))) for spelling in NOTATION[op].spellings.split()}
    assert {text.replace(" ", "") for text in printed} == {use_of(op).replace(" ", "")}


@pytest.mark.parametrize("formula", USES)
def test_each_operator_can_be_solved_and_put_into_words(formula):
    with analysis_of(f"X[2] G({formula})", f"X[2] F !({formula})", variables=VARIABLES) as analysis:
        assert [finding.ids for finding in analysis.consistency().findings] == [("R1", "R2")]
    assert f"`{formula}`" not in reading_of(entry_of(formula).expr)


@pytest.mark.parametrize("op", [op for op, notation in NOTATION.items() if notation.dual])
def test_a_written_dual_is_the_negation(op):
    for bound in BOUNDS[NOTATION[op].bound]:
        dual = use_of(NOTATION[op].dual, bound=bound, denied=True)
        assert entry_of(dual).constraint is negate(entry_of(use_of(op, bound=bound)).constraint)


def test_the_evaluator_agrees_with_each_dual_of_the_normal_form():
    formulas = [entry_of(text).constraint for text in ("true", "false", *(f"X({use})" for use in USES))]
    assert {node.op for each in formulas for node in each.outline.nodes} == set(operators.BY_NUMBER)
    for formula in formulas:
        booleans = [variable for variable in formula.variables if variable.kind == "bool"]
        for columns in product(product([False, True], repeat=3), repeat=len(booleans)):
            trace = Trace.from_steps(dict(zip(booleans, columns, strict=True)), 1)
            assert holds(formula, trace) != holds(negate(formula), trace)
