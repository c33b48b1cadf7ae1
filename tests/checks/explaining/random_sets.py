"""Small specifications that often have a finding, and what is asked of them."""

import json
import random
from functools import cache

from pytest_reqsanity import Analysis, Options
from tests.support.formulas import FUTURE, PAST, random_formula, text
from tests.support.specs import all_results, spec_of

VARIABLES = {
    "go": {"type": "bool", "role": "input"},
    "halt": {"type": "bool", "role": "input"},
    "a": "bool",
    "b": "bool",
    "n": {"type": "int", "min": 0, "max": 20},
    "mode": ["off", "run", "hold"],
}
_RULES = [
    *["G({trigger} -> {duty})", "G({trigger} -> X({duty}))", "G({trigger} -> F[0..{k}]({duty}))"] * 2,
    *["G({trigger} -> G[0..{k}]({duty}))", "G({trigger} -> G({duty}))", "G({trigger} -> F({duty}))"],
    *["G({trigger} -> (({duty}) U {test}))", "G({trigger} -> (({duty}) W {test}))", "G({duty})", "F({duty})"],
    *["G({trigger} -> O[0..{k}]({duty}))", "G(rose({trigger}) -> X[{k}]({duty}))", "G F({duty})", "{duty}"],
    "G(({trigger} -> {duty}) & ({test} -> X {other}))",
]
_SENTENCES = [
    "when {trigger} the unit shall within {k} ticks satisfy {duty}",
    "whenever {trigger} the unit shall for {k} ticks satisfy {duty}",
    "when {trigger} the unit shall always satisfy {duty}",
    "whenever {trigger} the unit shall immediately satisfy {duty}",
    "the unit shall always satisfy if {trigger} then {duty}",
    "while {test} the unit shall eventually satisfy {duty}",
]
_PATTERNS = [
    "Globally, it is always the case that if {trigger} holds, then {duty} holds as well.",
    "Globally, it is always the case that if {trigger} holds, then {duty} eventually holds.",
    "After {test}, it is never the case that {duty} holds.",
]


def _entry(rng):
    def test():
        limit, mode = rng.choice([3, 8, 12]), rng.choice(VARIABLES["mode"])
        return rng.choice(
            ["a", "!a", "a", "!a", "b", "!b", f"n > {limit}", f"n <= {limit}", f"mode == {mode}"]
        )

    trigger = rng.choice(["go", "go", "halt", test(), f"go & {test()}", f"(halt | {test()})"])
    duty = rng.choice([test(), test(), f"{test()} & {test()}"])
    words = {"trigger": trigger, "duty": duty, "test": test(), "other": test(), "k": rng.randint(1, 6)}
    draw = rng.random()
    if draw < 0.15:
        return {"fretish": rng.choice(_SENTENCES).format(**words).replace("==", "=")}
    if draw < 0.25:
        return {"pattern": rng.choice(_PATTERNS).format(**words)}
    if draw < 0.35:
        return {"ltl": text(random_formula(rng, 3, ("a", "b", "n > 8"), FUTURE + PAST, 3))}
    return {"ltl": rng.choice(_RULES).format(**words), **({"quantifier": "exists"} if draw > 0.96 else {})}


def random_entries(seed):
    rng = random.Random(seed)
    return {f"R{number}": _entry(rng) for number in range(1, rng.randint(3, 5) + 1)}


def tangled_entries(seed):
    """Few variables, so that sets overlap; with nested triggers."""
    rng = random.Random(seed)
    shapes = [
        "G({} -> {})",
        "G({} -> {})",
        "G({})",
        "G({} & {})",
        "G({} -> ({} -> {}))",
        "G({} -> X {})",
        "F({} & {})",
    ]
    literals = [*["a", "!a", "b", "!b", "n > 8", "n <= 8"] * 2, "go", "halt"]
    return {
        f"R{number}": {"ltl": rng.choice(shapes).format(*rng.sample(literals, 3))}
        for number in range(1, rng.randint(3, 5) + 1)
    }


def analysis_with(entries, explain=0):
    spec = spec_of(*({"id": name, **keys} for name, keys in entries.items()), variables=VARIABLES)
    return Analysis(spec, Options(max_findings=0, explain=explain))


def results_of(entries, explain=0):
    with analysis_with(entries, explain) as analysis:
        results = [*all_results(analysis), analysis.realizability()]
        assert not analysis.notes
    assert "undecided" not in {result.outcome for result in results}
    return results


@cache
def explained_findings(seed):
    results = results_of(random_entries(seed), explain=600)
    return [(r, f) for r in results for f in r.findings if f.ids and f.type != "no-effect"]


def can_hold(*entries):
    """Each is a formula, or an entry's keys. All are taken to be about one behaviour."""
    keys = [{"ltl": each} if isinstance(each, str) else {**each, "quantifier": "forall"} for each in entries]
    return _can_hold(json.dumps(keys))


@cache
def _can_hold(keys):
    with Analysis(spec_of(*json.loads(keys), variables=VARIABLES), Options(explain=0)) as analysis:
        outcome = analysis.consistency().outcome
    assert outcome != "undecided"
    return outcome == "passed"
