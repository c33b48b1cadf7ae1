"""Verdicts and all minimal sets, against brute force over Spot."""

import random
from functools import cache
from itertools import combinations

import pytest

from pytest_reqsanity import Analysis
from pytest_reqsanity.solve.automata.spot_backend import SpotBackend
from tests.support.formulas import FUTURE, PAST, random_formula, spot_text, text
from tests.support.seeds import seeds
from tests.support.specs import all_results, id_sets, options_of, spec_of

spot = pytest.importorskip("spot")

SEEDS = seeds(40)
BOOLEANS = dict.fromkeys("abc", "bool")


@cache
def satisfiable(*texts):
    return not spot.translate(" & ".join(["1", *texts]), "low", "any").is_empty()


def minimal_sets(candidates, is_finding):
    found = []
    for size in range(len(candidates) + 1):
        for subset in combinations(candidates, size):
            if not any(set(earlier) <= set(subset) for earlier in found) and is_finding(subset):
                found.append(sorted(subset))
    return sorted(found)


def random_rule(rng, **vocabulary):
    def part(depth):
        return random_formula(rng, depth, longest_bound=rng.choice([0, 0, 2]), **vocabulary)

    if rng.random() < 0.5:
        return ("G", None, ("->", None, part(rng.randint(0, 1)), part(rng.randint(0, 2))))
    return (rng.choice("GFX"), None, part(rng.randint(1, 2)))


class BruteForce:
    """What the checks mean, by trying every subset."""

    def __init__(self, rng):
        self.formulas = {f"E{number}": random_rule(rng) for number in range(rng.randint(3, 6))}
        self.groups = {
            name: rng.choice(["assumptions", "forbidden"] + ["requirements"] * 4) for name in self.formulas
        }
        self.existential = {n for n in self.formulas if self.groups[n] != "forbidden" and rng.random() < 0.2}
        self.universal = [name for name in self.formulas if name not in self.existential]
        groups = {}
        for name, formula in self.formulas.items():
            quantifier = {"quantifier": "exists"} if name in self.existential else {}
            groups.setdefault(self.groups[name], []).append({"id": name, "ltl": text(formula), **quantifier})
        self.spec = spec_of(variables=BOOLEANS, **groups)

    def constraint(self, name):
        return "!" * (self.groups[name] == "forbidden") + f"({spot_text(self.formulas[name])})"

    def clash(self, subset, *extra):
        counts = len(self.existential.intersection(subset)) <= 1
        return counts and not satisfiable(*map(self.constraint, subset), *extra)

    def conflicts(self):
        return minimal_sets(list(self.formulas), self.clash)

    def implying(self, name):
        others = [
            other
            for other in (self.formulas if name in self.existential else self.universal)
            if other != name and (self.groups[name] != "assumptions" or self.groups[other] == "assumptions")
        ]
        violation = f"!({self.constraint(name)})"
        return minimal_sets(others, lambda subset: self.clash(subset, violation) and not self.clash(subset))

    def killing(self, name):
        op, _, body = self.formulas[name]
        if op != "G" or body[0] != "->":
            return None
        outer = inner = spot_text(body[2])
        while (body := body[3])[0] == "->":
            inner += f" & {spot_text(body[2])}"
        causes = (
            minimal_sets(self.universal, lambda subset, each=each: self.clash(subset, f"F({each})"))
            for each in (outer, inner)
        )
        return next(filter(None, causes), [])


@pytest.mark.parametrize("seed", SEEDS)
def test_all_minimal_sets(seed):
    truth = BruteForce(random.Random(seed))
    with Analysis(truth.spec, options_of()) as analysis:
        result = analysis.consistency()
        assert id_sets(result) == truth.conflicts()
        assert (result.outcome, result.complete) == ("failed" if truth.conflicts() else "passed", True)
        for name in truth.formulas:
            result = analysis.redundancy(name, allow_inconsistent=True)
            assert (id_sets(result), result.complete) == (truth.implying(name), True), name
            if name in truth.universal and truth.groups[name] != "forbidden":
                result = analysis.vacuity(name)
                if truth.clash(truth.universal):
                    assert result.outcome == "skipped"
                elif truth.killing(name) is not None:
                    assert id_sets(result, "dead-trigger") == truth.killing(name), name


@pytest.mark.parametrize("seed", SEEDS[: len(SEEDS) // 2])
def test_spot_as_the_engine_gives_the_same_results_with_past_and_types(seed):
    rng = random.Random(seed)
    variables = {"a": "bool", "n": "int", "x": "real", "mode": ["low", "mid", "high"]}
    atoms = ("a", "a", "n < 1", "n == 2", "x > 1.5", "x <= n", "mode == low", "mode != mid")
    rules = [random_rule(rng, atoms=atoms, operators=FUTURE + PAST) for _ in range(3)]
    spec = spec_of(*map(text, rules), variables=variables)
    with Analysis(spec, options_of()) as ours:
        expected = all_results(ours)
    assert not any(result.outcome == "undecided" for result in expected)
    with Analysis(spec, options_of(backend=SpotBackend())) as theirs:
        assert all_results(theirs) == expected
