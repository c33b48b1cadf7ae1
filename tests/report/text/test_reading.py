"""Formulas and entries in English."""

import random
import re
from itertools import product

import pytest

from pytest_reqsanity.logic.normal.lowering import lower
from pytest_reqsanity.logic.syntax.durations import Duration
from pytest_reqsanity.logic.syntax.expr import Expr
from pytest_reqsanity.logic.traces.evaluate import holds
from pytest_reqsanity.logic.traces.trace import Trace
from pytest_reqsanity.logic.variables import variable
from pytest_reqsanity.report.text.english.conditions import length_of
from pytest_reqsanity.report.text.english.reading import phrase_of, reading_of, reading_of_entry
from pytest_reqsanity.specification.languages.patterns.catalogue import PATTERNS, SCOPES
from tests.support.formulas import FUTURE, PAST, random_formula, text
from tests.support.seeds import seeds
from tests.support.specs import spec_of

SEEDS = seeds(4)
VARIABLES = {**dict.fromkeys("abcd", "bool"), "n": "int", "m": "int", "mode": ["idle", "run", "halt", "off"]}
DEFINITIONS = {"READY": "a & X b", "LIMIT": 7}


def expr_of(formula, **top_level):
    return spec_of(formula, variables=VARIABLES, definitions=DEFINITIONS, **top_level).entries[0].expr


def rows(table):
    return [tuple(cell.strip() for cell in line.split("::")) for line in table.strip().splitlines()]


SENTENCES = """
G(a -> X(mode == run))     :: Whenever `a` holds, one step later `mode` is `run`.
G(!a | F b)                :: Whenever `a` holds, at that step or later `b` holds.
G(a & b & c -> d)          :: Whenever `a` holds, `b` holds and `c` holds, then `d` holds.
G(a -> (b -> c))           :: Whenever `a` holds, if `b` holds, then `c` holds.
G(a -> O b)                :: Whenever `a` holds, at that step or earlier `b` held.
G(!a | Z a | X c)          :: Whenever `a` becomes true, one step later `c` holds.
G(Z false -> a)            :: At the first step `a` holds.
G !a                       :: `a` never holds.
!F(a & n > 3)              :: It is never so that `a` holds and `n` is above 3.
G(a & (b | c))             :: At every step, `a` holds and (`b` holds or `c` holds).
G(a & b)                   :: At every step, `a` holds and `b` holds.
G F[0..4] a                :: At every step, within 4 steps `a` holds.
F a                        :: At some step, `a` holds.
G F a                      :: Again and again `a` holds.
F G a                      :: From some step on `a` holds.
G F a -> G F b             :: If again and again `a` holds, then again and again `b` holds.
G a <-> G b                :: (At every step `a` holds) exactly when at every step `b` holds.
a -> F b                   :: At the first step, if `a` holds, then at that step or later `b` holds.
X X a                      :: Counting from the first step, 2 steps later `a` holds.
a & G(b -> c) & G !d :: At the first step, `a` holds; whenever `b` holds, `c` holds; and `d` never holds.
"""
CLAUSES = """
!a                         :: `a` is false
!(n < 100)                 :: `n` is at least 100
!(mode == run)             :: `mode` is not `run`
n == m                     :: `n` is equal to `m`
n > -2 & n <= LIMIT        :: `n` is above -2 and `n` is at most `LIMIT`
n >= prev(n)               :: `n` is at least the previous value of `n`
!READY                     :: `READY` is false
a == X b                   :: `a` holds exactly when one step later `b` holds
!(a <-> b)                 :: either `a` holds or `b` holds, but not both
ite(a, b, c)               :: if `a` holds, then `b` holds, and otherwise `c` holds
!ite(a, b, c)              :: if `a` holds, then `b` is false, and otherwise `c` is false
!(a & b & c)               :: either `a` is false, `b` is false or `c` is false
!(a -> b)                  :: `a` holds and `b` is false
true                       :: an always-true condition holds
!true                      :: an impossible condition holds
a & true                   :: `a` holds
Z false                    :: it is the first step
!Z false                   :: it is not the first step
rose(a)                    :: `a` becomes true
!fell(a)                   :: `a` does not become false
a & Z !a                   :: `a` becomes true (or starts out so)
n < 3 & Y(n >= 3)          :: it becomes true that `n` is below 3
!changed(n)                :: `n` is unchanged
mode in {idle, run, halt}  :: `mode` is one of `idle`, `run` or `halt`
!(mode in {idle, run})     :: `mode` is neither `idle` nor `run`
F X F a                    :: at some later step `a` holds
X G a                      :: from the next step on `a` holds
true U a                   :: now or later `a` holds
false R a                  :: from now on `a` holds
F[0..7] !(n >= 100)        :: within 7 steps `n` is below 100
!F[0..12] !(a & b)         :: now and for the next 12 steps `a` holds and `b` holds
(G[0..12] a) & b           :: `b` holds and now and for the next 12 steps `a` holds
X[2] F[0..3] a             :: at some step 2 to 5 steps later `a` holds
G[2..5] a                  :: at every step 2 to 5 steps later `a` holds
F[0..3] G[0..5] a          :: within 3 steps `a` holds and then stays so for the next 5 steps
X(a & X b)                 :: one step later (`a` holds and one step later `b` holds)
X a & X b                  :: (one step later `a` holds) and (one step later `b` holds)
!Y(n > 3)                  :: one step earlier (if there was such a step) `n` was at most 3
Y O a                      :: at some earlier step `a` held
H[0..3] a                  :: now and for the last 3 steps `a` held
O[2..4] a                  :: at some step 2 to 4 steps earlier `a` held
!a U b                     :: `a` stays false until `b` holds, which must happen
!a W b                     :: `a` stays false until `b` holds, or for ever if that never happens
b R (a | b)                :: `a` holds until `b` holds, or for ever if that never happens
a M b                      :: `b` holds up to and including the first step at which `a` holds, which must come
a U[2..4] b                :: `a` holds until a step at which `b` holds, which must come 2 to 4 steps later
!(a U[0..4] b)             :: it is not so that (`a` holds until `b` holds, which must happen within 4 steps)
a S b                      :: now or earlier `b` held, and at every step since then `a` held
a T b :: `b` held from the latest step at which `a` held onwards, or all along if there was none
"""


@pytest.mark.parametrize(("formula", "words"), rows(SENTENCES))
def test_a_formula_from_the_first_step(formula, words):
    assert reading_of(expr_of(formula)) == words


@pytest.mark.parametrize(("formula", "words"), rows(CLAUSES))
def test_a_formula_at_the_readers_step(formula, words):
    assert phrase_of(expr_of(formula)) == words


def test_lengths_take_the_authors_unit_or_the_steps():
    step = Duration(10, "ms")
    assert [length_of(1), length_of(12), length_of(1, step)] == ["1 step", "12 steps", "1 step"]
    assert [length_of(30, step), length_of(150, step)] == ["300 ms", "1.5 s"]
    assert phrase_of(expr_of("F[0..2000 ms] a", step="10 ms"), step) == "within 2000 ms `a` holds"
    assert phrase_of(expr_of("X G[0..20 ms] a", step="10 ms"), step) == (
        "at every step 10 ms to 30 ms later `a` holds"
    )


@pytest.mark.parametrize(
    ("group", "entry", "words"),
    [
        ("forbidden", {"ltl": "F(a & b)"}, "It must never be that `a` holds and `b` holds."),
        ("forbidden", {"ltl": "F G a"}, "It must never be that from some step on `a` holds."),
        ("forbidden", {"ltl": "G F a"}, "This must not be so: again and again `a` holds."),
        (
            "requirements",
            {"ltl": "F a", "quantifier": "exists"},
            "It must be possible that, at some step, `a` holds.",
        ),
        (
            "requirements",
            {"pattern": "Before c, b eventually holds"},
            "In the stretch before the first step at which `c` holds, if that comes: "
            "at some step, `b` holds (only steps of the stretch count).",
        ),
        (
            "requirements",
            {"pattern": "transitions to states in which a holds occur at most twice"},
            "`a` holds in at most 2 unbroken runs of steps.",
        ),
        (
            "requirements",
            {"pattern": "Before c, it is always the case that X a holds"},
            "At the first step, if at that step or later `c` holds, then (one step later `a` holds) "
            "until `c` holds, or for ever if that never happens.",
        ),
        (
            "requirements",
            {"fretish": "when a the pump shall within 3 ticks satisfy n > 2"},
            "Whenever `a` becomes true (or starts out so), within 3 steps `n` is above 2.",
        ),
        (
            "requirements",
            {"fretish": "in a the pump shall always satisfy b"},
            "While `a` holds, `b` must hold at every step.",
        ),
    ],
)
def test_an_entry(group, entry, words):
    spec = spec_of(variables=VARIABLES, **{group: [{"id": "E", **entry}]})
    assert reading_of_entry(spec.entry("E")) == words


@pytest.mark.parametrize("scope", SCOPES.values())
def test_a_pattern_names_each_condition(scope):
    wordings = [f"{scope}, {each.wording}".replace(" N ", " 3 ").replace(" M ", " 5 ") for each in PATTERNS]
    spec = spec_of(*({"pattern": re.sub(r"\b([PSTZQR])\b", r"is_\1", each)} for each in wordings))
    for entry in spec.entries:
        assert set(re.findall(r"is_.", reading_of_entry(entry))) == set(re.findall(r"is_.", entry.pattern))


@pytest.mark.slow
@pytest.mark.parametrize("op", ["and", "->", "U", "S", "<->"])
def test_a_deep_formula_needs_no_deep_calls(op):
    a, expr = expr_of("a"), expr_of("b")
    for _ in range(1500):
        expr = Expr("not", (Expr("X", (Expr(op, (a, expr)),)),))
    assert reading_of(expr).count("`a`") == 1500


def random_traces(rng):
    def trace(length):
        columns = {variable(name): [rng.random() < bias for _ in range(length)] for name, bias in biases()}
        return Trace.from_steps(columns, rng.randrange(length))

    def biases():
        return [(name, rng.choice([0.2, 0.5, 0.8])) for name in "abc"]

    return [trace(rng.randint(1, 7)) for _ in range(150)]


def assert_same_words_mean_the_same(formulas, rng):
    traces, first = random_traces(rng), {}
    for entry in spec_of(*formulas, variables=VARIABLES).entries:
        # A clause may be said of any step, so it is also judged where there is a past.
        for say, delay in ((reading_of, 0), (phrase_of, 0), (phrase_of, 3)):
            words = say(entry.expr)
            assert set(re.findall(r"`(.)`", words)) == set(re.findall(r"\b[abc]\b", entry.ltl)), entry.ltl
            other = first.setdefault((words, delay), entry)
            one, two = (lower(Expr("X", (each.expr,), bounds=(delay, delay))) for each in (entry, other))
            assert one is two or all(holds(one, each) == holds(two, each) for each in traces), (
                f"{entry.ltl} and {other.ltl} both read: {words}"
            )


@pytest.mark.slow
@pytest.mark.parametrize("seed", SEEDS)
def test_random_formulas_name_their_variables_and_read_alike_only_if_they_mean_the_same(seed):
    rng = random.Random(seed)
    atoms = ("a", "b", "c", "!a", "true", "false")
    formulas = [random_formula(rng, rng.randint(1, 4), atoms, FUTURE + PAST, 3) for _ in range(500)]
    assert_same_words_mean_the_same(map(text, formulas), rng)


@pytest.mark.slow
def test_formulas_that_differ_in_grouping_read_differently():
    infixes = ["&", "|", "->", "<->", "xor", "U", "W", "R", "M", "S", "T", "U[1..2]"]
    prefixes = ["!", "X", "F", "G", "F[0..2]", "G[0..2]", "G[1..2]", "Y", "Z", "O", "H", "G F", "G !"]
    formulas = []
    for one, other in product(infixes, infixes):
        formulas += [f"(a {one} b) {other} c", f"a {one} (b {other} c)"]
    for prefix, infix in product(prefixes, infixes):
        formulas += [f"{prefix}(a {infix} b)", f"({prefix} a) {infix} b", f"a {infix} ({prefix} b)"]
        formulas += [f"{prefix}(a {infix} X b)", f"({prefix} a) {infix} X b"]
        formulas += [f"c & {prefix}(a {infix} b)", f"(c & {prefix} a) {infix} b"]
    assert_same_words_mean_the_same([*formulas, *(f"G({each})" for each in formulas)], random.Random(0))
