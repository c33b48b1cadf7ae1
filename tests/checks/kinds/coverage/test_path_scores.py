"""The scoring of paths, against the figure of Barnat et al. and against listing every path."""

import random
from fractions import Fraction

import pytest

from pytest_reqsanity.checks.kinds.coverage.path_scores import score_paths
from pytest_reqsanity.logic.normal.atoms import is_true
from pytest_reqsanity.logic.normal.formula import negate
from pytest_reqsanity.logic.variables import variable
from pytest_reqsanity.solve.automata.buchi import Automaton, Edge
from pytest_reqsanity.solve.automata.combinations import Combinations
from pytest_reqsanity.solve.runtime.clock import Clock


def cube(label):
    literals = [(is_true(variable(word.lstrip("!"))), word.startswith("!")) for word in label.split()]
    return frozenset(negate(literal) if negated else literal for literal, negated in literals)


def automaton(edges, accepting=()):
    """Edges are (source, literals, target), and state 0 is the start."""
    states = range(1 + max(max(source, target) for source, _, target in edges))
    outgoing = [[Edge(cube(label), to) for source, label, to in edges if source == each] for each in states]
    return Automaton(0, frozenset(accepting), tuple(map(tuple, outgoing)))


def scores(assumed, described, **limits):
    return score_paths(assumed, described, Combinations(Clock(60)), Clock(60), **limits)


def almost_simple_paths(graph, visited=(0,), steps=()):
    if steps and visited[-1] in graph.accepting:
        yield steps
    for literals, target in graph.edges[visited[-1]]:
        if visited.count(target) < 2:
            yield from almost_simple_paths(graph, (*visited, target), (*steps, literals))


def best_total(described, steps, state=0):
    """None if no path of the description is that long."""
    if not steps:
        return 0
    totals = [
        rest + (Fraction(len(steps[0] & literals), len(literals)) if literals else 1)
        for literals, target in described.edges[state]
        if not any(negate(each) in steps[0] for each in literals)
        and (rest := best_total(described, steps[1:], target)) is not None
    ]
    return max(totals, default=None)


def by_listing(assumed, described):
    each = [Fraction(best_total(described, path) or 0, len(path)) for path in almost_simple_paths(assumed)]
    return sum(each) / len(each) if each else 0, len(each)


def random_automaton(rng, states, edges):
    def label():
        return " ".join(rng.choice(["", "!"]) + name for name in rng.sample("abcd", rng.randint(0, 3)))

    chain = [(state, label(), state + 1) for state in range(states - 1)]
    others = [(rng.randrange(states), label(), rng.randrange(states)) for _ in range(edges)]
    return automaton(list(dict.fromkeys(chain + others)), rng.sample(range(states), rng.randint(1, states)))


def test_the_papers_graph_has_exactly_its_four_paths():
    ends = {1: (0, 1), 2: (1, 2), 3: (2, 3), 4: (3, 1), 5: (3, 4), 6: (4, 4)}
    graph = automaton([(source, f"e{edge}", target) for edge, (source, target) in ends.items()], [4])
    paths = ["1235", "1234235", "12356", "12342356"]
    assert sorted(almost_simple_paths(graph), key=len) == [
        tuple(cube(f"e{edge}") for edge in path) for path in sorted(paths, key=len)
    ]
    # A description of one edge alone scores each path by how often it takes that edge.
    for edge in "123456":
        found = scores(graph, automaton([(0, f"e{edge}", 0)]))
        assert found.paths == 4
        assert found.mean == sum(Fraction(path.count(edge), len(path)) for path in paths) / 4


def test_the_papers_chains():
    assumed = automaton([(0, "a", 1), (1, "a b", 2), (1, "!a b", 2), (2, "c a", 3), (3, "a", 3)], [3])
    described = automaton([(0, "a d", 1), (1, "!c b", 2), (2, "c", 3), (3, "a", 3)])
    longer = [path for path in almost_simple_paths(assumed) if len(path) == 4]
    assert [best_total(described, path) / 4 for path in longer] == [0.75, 0.75]
    assert scores(assumed, described)[:2] == (Fraction(17, 24), 4)


def test_a_contradiction_ends_the_described_path():
    assumed = automaton([(0, "a", 1), (1, "b", 2)], [2])
    assert scores(assumed, automaton([(0, "a", 1), (1, "!b", 1)])).mean == 0
    assert scores(assumed, automaton([(0, "a", 1), (1, "", 1)])).mean == 1


@pytest.mark.parametrize("seed", range(60))
def test_shared_work_gives_what_listing_every_path_gives(seed):
    rng = random.Random(seed)
    assumed, described = random_automaton(rng, rng.randint(2, 4), 3), random_automaton(rng, 3, 4)
    assert scores(assumed, described)[:2] == by_listing(assumed, described)


@pytest.mark.parametrize("seed", [2, 4, 5, 10])
def test_a_sample_is_repeatable_and_its_interval_holds_the_exact_figure(seed):
    rng = random.Random(seed)
    assumed, described = random_automaton(rng, 5, 22), random_automaton(rng, 2, 8)
    exact, sampled = scores(assumed, described), scores(assumed, described, exact_work=1)
    assert exact.paths > 10_000
    assert 0 < exact.mean < 1
    assert sampled.paths is None
    assert abs(sampled.mean - exact.mean) <= sampled.margin < 0.1
    assert sampled == scores(assumed, described, exact_work=1)
