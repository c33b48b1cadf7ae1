"""Each scope, condition and timing, against a reading that walks along the steps and knows no formula."""

import random
from itertools import product

import pytest

from pytest_reqsanity import Analysis, Trace, holds
from tests.support.specs import id_sets, spec_of

BOOLEANS = dict.fromkeys("mcrs", "bool")
PREFIX, LOOP = 7, 2
#: Whatever starts by `LATEST` has been repeated, and is settled by `LENGTH` if it ever is.
LATEST, LENGTH = 16, 30


def has_ended(m, step):
    return any(m[each - 1] and not m[each] for each in range(1, step + 1))


SCOPES = {
    "": lambda m, step: True,
    "in m": lambda m, step: m[step],
    "when not in m": lambda m, step: not m[step],
    "before m": lambda m, step: not any(m[: step + 1]),
    "after m": has_ended,
    "only in m": lambda m, step: not m[step],
    "only before m": lambda m, step: any(m[: step + 1]),
    "only after m": lambda m, step: not has_ended(m, step),
}


def first(values):
    return values.index(True) if True in values else len(values)


def denied(values):
    return [not each for each in values]


#: From the response and the stop condition, each from the trigger to the end of its stretch.
DUTIES = {
    "immediately": lambda r, s: r[0],
    "at the next timepoint": lambda r, s: all(r[1:2]),
    "always": lambda r, s: all(r),
    "never": lambda r, s: not any(r),
    "eventually": lambda r, s: any(r),
    "within 2 ticks": lambda r, s: any(r[:3]) or len(r) < 3,
    "for 2 ticks": lambda r, s: all(r[:3]),
    "after 2 ticks": lambda r, s: not any(r[:3]) and all(r[3:4]),
    "until s": lambda r, s: all(r[: first(s)]),
    "before s": lambda r, s: not any(s) or first(r) < first(s),
    "finally": lambda r, s: r[-1],
}
OPPOSITES = {
    "immediately": lambda r, s: not r[0],
    "at the next timepoint": lambda r, s: not any(r[1:2]),
    "always": lambda r, s: not all(r),
    "never": lambda r, s: any(r),
    "eventually": lambda r, s: not any(r),
    "within 2 ticks": lambda r, s: not any(r[:3]),
    "for 2 ticks": lambda r, s: not all(r[:3]) or len(r) < 3,
    "after 2 ticks": lambda r, s: any(r[:3]) or not any(r[3:4]),
    "until s": lambda r, s: DUTIES["before s"](denied(r), s),
    "before s": lambda r, s: not any(r[: first(s)]),
    "finally": lambda r, s: not r[-1],
}


def is_met(scope, condition, timing, m, c, r, s):
    active = [SCOPES[scope](m, step) for step in range(LENGTH)]
    called = [each and (c[step] or not condition) for step, each in enumerate(active)]
    duty = (OPPOSITES if scope.startswith("only") else DUTIES)[timing]
    for step in range(LATEST):
        if called[step] and (condition == "whenever c" or not step or not called[step - 1]):
            end = step + first(denied(active[step:]))
            if not (timing == "finally" and end == LENGTH) and not duty(r[step:end], s[step:end]):
                return False
    return True


CASES = [
    case
    for case in product(SCOPES, ["", "when c", "whenever c"], DUTIES)
    if case[2] != "finally" or case[0] not in ("", "after m", "only before m")
]


@pytest.mark.slow
@pytest.mark.parametrize(("scope", "condition", "timing"), CASES)
def test_a_sentence_holds_where_its_words_do(scope, condition, timing):
    spec = spec_of({"fretish": f"{scope} {condition} the pump shall {timing} satisfy r"}, variables=BOOLEANS)
    rng, outcomes = random.Random(scope + condition + timing), set()
    for _ in range(250):
        odds = rng.choices([0.15, 0.5, 0.85], k=4)
        columns = [[rng.random() < each for _ in range(PREFIX + LOOP)] for each in odds]
        expected = is_met(
            scope, condition, timing, *((each + each[PREFIX:] * LENGTH)[:LENGTH] for each in columns)
        )
        trace = Trace.from_steps(dict(zip(spec.variables.values(), columns, strict=True)), PREFIX)
        assert holds(spec.entries[0].constraint, trace) == expected, columns
        outcomes.add(expected)
    assert outcomes == {True, False}


def always(response):
    return f"the pump shall always satisfy {response}"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("sentence", "formula"),
    [
        ("Pump SHALL SATISFY r.", "F r"),
        ("During mode m, shall the pump, always, satisfy r", "G(m -> r)"),
        ('except if in m mode "the pump" shall never satisfy r', "G(!m -> !r)"),
        ("only while m | s shall pump satisfy r", "G(r -> m | s)"),
        ("in run pump shall always satisfy r", "G(mode == run -> r)"),
        ("in mode = run pump shall always satisfy r", "G(mode == run -> r)"),
        (
            "while mode not in {idle} and c, and whenever s pump shall initially satisfy r",
            "G(mode != idle & c & s -> r)",
        ),
        (
            "upon c or if s, unless m is FALSE pump shall immediately satisfy r",
            "G((c | s) & m & Z !((c | s) & m) -> r)",
        ),
        ("whenever c whenever s pump shall at the same timepoint satisfy r", "G(c & s -> r)"),
        ("whenever c pump shall within 1 Second satisfy r", "G(c -> F[0..2] r)"),
        ("whenever c pump shall for WAIT satisfy r", "G(c -> G[0..3] r)"),
        ("pump shall within TWO seconds satisfy r", "F[0..4] r"),
        ("pump shall after 500ms satisfy r", "!r & X !r & X X r"),
        (always("c xor r | s => m <=> c"), "G(((c xor (r | s)) -> m) <-> c)"),
        (always("c => r => s"), "G(c -> (r -> s))"),
        (always("m & if c then r | s"), "G(m & (c -> r | s))"),
        (always("!x > 2 & -x^1 * 2^-1 < TWO^2"), "G(x <= 2 & x > -8)"),
        (always("absReal(x) <= maxInt(n, 1) & n mod 2 = 0"), "G(abs(x) <= max(n, 1) & n % 2 == 0)"),
        (always("n = preInt(0, n) + 1 & (FTP => r)"), "G(n == prev(n, 0) + 1) & r"),
        (always("X => load% > valve[2]"), 'G("X" -> "load%" > "valve[2]")'),
        (always("persisted(1 s, c) => r"), "G(c & Y(c & Y c) -> r)"),
        (always("occurred(1, 2, c) => occurs(1, r) | persists(1, s)"), "G(O[1..2] c -> r | X r | s & X s)"),
        ("in m " + always("persisted(1, c) => r"), "G(m & c & Y(m & c) -> r)"),
        ("in m " + always("occurred(1, c) => r"), "G(m & (c | Y(m & c)) -> r)"),
        ("in m " + always("c => persists(1, r)"), "G(m & c -> r & X(m & r))"),
        ("in m " + always("c => occurs(1, r)"), "G(m & c -> r | X(m & r))"),
        ("in m " + always("at the next occurrence of c, r"), "G(m -> X(!c W (c & r | !m)))"),
        ("in m " + always("prevOcc(c, r)"), "G(m -> !Y((m & !c) S (m & c & !r)))"),
        ("while persisted(1, m) " + always("r"), "G(m & Z m -> r)"),
        ("while prevOcc(c, m) " + always("r"), "G(Y(!c S (c & m)) -> r)"),
    ],
)
def test_spellings_precedence_and_functions(sentence, formula):
    variables = (
        BOOLEANS
        | {"X": "bool", "n": "int", "mode": ["idle", "run"]}
        | dict.fromkeys(["x", "load%", "valve[2]"], "real")
    )
    spec = spec_of(
        {"fretish": sentence},
        formula,
        variables=variables,
        step="0.5 s",
        definitions={"WAIT": "1.5 s", "TWO": "2"},
    )
    with Analysis(spec) as analysis:
        assert [id_sets(analysis.redundancy(each)) for each in ("R1", "R2")] == [[["R2"]], [["R1"]]]
