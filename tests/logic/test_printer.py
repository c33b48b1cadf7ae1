import random
from fractions import Fraction

import pytest

from pytest_reqsanity.logic.lint import lint_precedence
from pytest_reqsanity.logic.syntax.expr import Expr, postorder
from pytest_reqsanity.logic.syntax.parser import parse
from pytest_reqsanity.logic.syntax.printer import format_expr, format_name
from pytest_reqsanity.logic.variables import variable

NAMES = ["a", "gps.ok", "G", "GF", "U", "and", "NOT", "True", "abs", "1st", "a b", 'q"\\', "é–", "x[0]"]
NUMBERS = [0, 7, -7, Fraction(-5, 4), 10**200, Fraction(-15, 10**200)]
ARITIES = {
    **dict.fromkeys([*"XFGYZOH", "not", "neg", "abs"], (1,)),
    **dict.fromkeys([*"UWRMST+-*/<>", "xor", "->", "<->", "==", "!=", "<=", ">="], (2,)),
    **{"and": (2, 3), "or": (2, 4), "prev": (1, 2), "ite": (3,)},
}


def random_tree(rng, depth):
    if depth == 0:
        leaves = [("name", rng.choice(NAMES)), ("number", rng.choice(NUMBERS)), ("true", None)]
        op, value = rng.choice(leaves)
        return Expr(op, value=value)
    op = rng.choice(list(ARITIES))
    bounds = (2, 2) if op in "XYZ" else (1, 4) if op in "FGUOHS" else None
    args = tuple(random_tree(rng, rng.randrange(depth)) for _ in range(rng.choice(ARITIES[op])))
    return Expr(op, args, bounds=rng.choice([bounds, None]))


def shape(tree):
    return [(node.op, len(node.args), node.value, node.bounds) for node in postorder(tree)]


@pytest.mark.slow
@pytest.mark.parametrize("brackets", [False, True])
def test_print_then_parse_gives_the_same_tree_and_no_warning(brackets):
    rng = random.Random(2)
    for _ in range(3000):
        tree = random_tree(rng, 5)
        text = format_expr(tree, brackets=brackets)
        assert shape(parse(text)) == shape(tree), text
        assert lint_precedence(postorder(parse(text))) is None, text


@pytest.mark.parametrize(
    "text",
    [
        "G(cold & !open -> F[0..5] heater)",
        "G F !(mode == idle)",
        "(a & b) | (c U d)",
        "abs(speed - prev(speed, 0)) <= 2.5 * limit",
        "X[3] (a | b)",
    ],
)
def test_usual_formulas_print_as_people_write_them(text):
    assert format_expr(parse(text)) == text


def test_resolved_trees_and_aliases():
    mode = Expr("variable", value=variable("mode", "enum", ("R", "D")))
    tree = Expr("G", (Expr("==", (mode, Expr("value", value="R")), alias="going back"),))
    assert format_expr(tree) == 'G "going back"'
    assert format_expr(tree, expand=True) == 'G(mode == "R")'


def test_names_are_quoted_only_where_needed():
    assert [format_name(name) for name in ("FAULT", "温度", "XX", "a-b")] == [
        "FAULT",
        "温度",
        '"XX"',
        '"a-b"',
    ]
