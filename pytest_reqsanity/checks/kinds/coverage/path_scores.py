"""How well the paths of one automaton are covered by those of another.

The metric is that of Barnat et al., "Analysing Sanity of Requirements for Avionics Systems". For a
path of the assumptions, dynamic programming keeps a *front*: for each state of the description, the
best score of a path that ends there. Paths that agree on their state, their length, the visits that
can still matter and their front (up to a constant) have the same future, and are walked as one group.

Where even the groups are too many, the same walk thins them out at random, in proportion to the
paths that they stand for. The spread between independent walks gives the interval.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from math import lcm, sqrt
from random import Random
from typing import NamedTuple, TypeAlias

from pytest_reqsanity.solve.automata.buchi import Automaton
from pytest_reqsanity.solve.automata.combinations import Combinations, Cube
from pytest_reqsanity.solve.runtime.clock import Clock

#: Steps of work for an exact figure. It is a count and not a time, so that every machine agrees.
EXACT_WORK = 1_000_000
#: A sample is so many independent walks, each thinned to so many edges at a stage.
_WALKS = 16
_WIDTH = 200
#: Student's t for 99 per cent and `_WALKS` - 1 degrees of freedom.
_STUDENT = 2.947
#: A kind of path that is this rare may be missing from all the walks.
_UNSEEN = 5 / (_WALKS * _WIDTH)
#: A sampled walk starts with this weight, so that whole numbers can be divided finely enough.
_SAMPLE_WEIGHT = 1 << 40
_EXAMPLES = 3

#: A path's last edge and the trail before it.
_Trail: TypeAlias = "tuple[Cube, _Trail] | None"
#: The state, the states visited once and twice as bits, the front, and the length.
_WalkPosition: TypeAlias = tuple[int, int, int, int, int]


class ScoredPath(NamedTuple):
    """A path of the assumptions, with how far it is covered, from 0 to 1."""

    score: Fraction
    steps: tuple[Cube, ...]


class Scores(NamedTuple):
    """How far the paths are covered on average, from 0 to 1, and how sure that figure is."""

    mean: Fraction
    #: How many paths there are, or None if they were sampled.
    paths: int | None
    #: Half the width of the interval round a sample's mean.
    margin: float
    #: Paths that are covered least.
    examples: tuple[ScoredPath, ...]


def score_paths(
    assumed: Automaton,
    described: Automaton,
    combinations: Combinations,
    clock: Clock,
    exact_work: int = EXACT_WORK,
) -> Scores:
    """Return how far the paths of `assumed` are covered by those of `described`.

    The figure is exact if that takes at most `exact_work`, and is otherwise sampled, with fixed seeds.
    """
    walker = _PathWalker(assumed, _Fronts(described, combinations), clock)
    if exact := walker.walk(most_work=exact_work):
        paths, total = exact
        return Scores(total / paths if paths else Fraction(0), paths, 0, walker.examples())
    walks = [walk for seed in range(_WALKS) if (walk := walker.walk(random=Random(seed)))]
    paths, total = sum(count for count, _ in walks), sum((score for _, score in walks), Fraction(0))
    if sum(count > 0 for count, _ in walks) < 2:
        return Scores(Fraction(0), None, 1, walker.examples())
    # The jackknife: how far the mean moves when one walk is left out.
    without = [float((total - score) / (paths - count)) for count, score in walks]
    centre = sum(without) / _WALKS
    error = sqrt((_WALKS - 1) / _WALKS * sum((each - centre) ** 2 for each in without))
    return Scores(total / paths, None, _STUDENT * error + _UNSEEN, walker.examples())


class _Fronts:
    """Numbered fronts, and the moves between them. Scores are whole numbers, with `unit` for 1."""

    DEAD, START = 0, 1

    def __init__(self, described: Automaton, combinations: Combinations) -> None:
        self._described, self._combinations = described, combinations
        self.unit = lcm(*{len(edge.cube) or 1 for edges in described.edges for edge in edges})
        self.work = 0
        self._fronts: list[tuple[tuple[int, int], ...]] = [(), ((described.start, 0),)]
        self._numbers = {front: number for number, front in enumerate(self._fronts)}
        self._steps: dict[tuple[int, Cube], tuple[int, int]] = {}
        self._moves: dict[tuple[int, Cube], list[tuple[int, int]]] = {}
        self._covers: dict[tuple[Cube, Cube], int] = {}

    def after(self, front: int, cube: Cube) -> tuple[int, int]:
        """Return the next front, whose best score is 0, and by how much the best score rose."""
        known = self._steps.get((front, cube))
        if known is None:
            best: dict[int, int] = {}
            for state, score in self._fronts[front]:
                moves = self._moves_from(state, cube)
                self.work += len(moves)
                for target, cover in moves:
                    if target not in best or score + cover > best[target]:
                        best[target] = score + cover
            rise = max(best.values(), default=0)
            scores = tuple(sorted((state, score - rise) for state, score in best.items()))
            if scores not in self._numbers:
                self._numbers[scores] = len(self._fronts)
                self._fronts.append(scores)
            known = self._steps[front, cube] = self._numbers[scores], rise
        return known

    def _moves_from(self, state: int, cube: Cube) -> list[tuple[int, int]]:
        """Return each state that the description can enter on this step, with its best edge's cover."""
        if (state, cube) not in self._moves:
            best: dict[int, int] = {}
            for own, target in self._described.edges[state]:
                best[target] = max(best.get(target, -1), self._cover(cube, own))
            self._moves[state, cube] = [move for move in best.items() if move[1] >= 0]
        return self._moves[state, cube]

    def _cover(self, assumed: Cube, described: Cube) -> int:
        """Return how far one edge covers another, or -1 if they contradict."""
        if (assumed, described) not in self._covers:
            cover = -1
            if self._combinations.is_possible(assumed | described):
                shared = sum(self._combinations.implies(assumed, literal) for literal in described)
                cover = self.unit * shared // len(described) if described else self.unit
            self._covers[assumed, described] = cover
        return self._covers[assumed, described]


@dataclass(slots=True)
class _PathGroup:
    """Paths that have the same future, with the one that has scored least so far."""

    paths: int
    #: The sum of the paths' best scores so far.
    total: int
    lowest: int
    lowest_trail: _Trail


#: A group, a state that it may enter, and the edges that lead there.
_Branch: TypeAlias = tuple[_WalkPosition, _PathGroup, int, list[Cube]]


class _PathWalker:
    """Walks the paths of the assumptions that visit no state more than twice, and remembers the worst."""

    def __init__(self, assumed: Automaton, fronts: _Fronts, clock: Clock) -> None:
        self._assumed, self._fronts, self._clock = assumed, fronts, clock
        self._exits: list[dict[int, list[Cube]]] = [{} for _ in assumed.edges]
        for exits, edges in zip(self._exits, assumed.edges, strict=True):
            for cube, target in edges:
                exits.setdefault(target, []).append(cube)
        self._reach = _reachable(self._exits, clock)
        self._lowest: dict[int, tuple[int, _Trail]] = {}

    def walk(self, most_work: int | None = None, random: Random | None = None) -> tuple[int, Fraction] | None:
        """Return the number of paths and the sum of their scores; or None if that takes over `most_work`.

        With `random`, the paths are sampled, and both figures are weighted alike.
        """
        start, fronts, reach = self._assumed.start, self._fronts, self._reach
        first = _PathGroup(_SAMPLE_WEIGHT if random else 1, 0, 0, None)
        # A stage is a strongly connected part and the steps taken in it. Its paths have like futures,
        # so that thinning them does not favour those that happened to leave an earlier part soonest.
        stages = {
            (-reach[start].bit_count(), reach[start], 0): {(start, 1 << start, 0, fronts.START, 0): first}
        }
        paths = work = 0
        totals: Counter[int] = Counter()
        # Invariant: an edge leads only to a later stage, so the least stage has all its groups. It ends since
        # no path enters a state a third time.
        while stages:
            _, part, depth = stage = min(stages)
            groups = stages.pop(stage)
            paths += self._tally(groups, totals)
            branches = [
                (place, group, target, cubes)
                for place, group in groups.items()
                for target, cubes in self._exits[place[0]].items()
                if not place[2] >> target & 1
            ]
            for (_, once, twice, front, length), group, target, cube, count in _taken(branches, random):
                work += 1
                if not work % 256:
                    self._clock.check()
                if most_work is not None and work + fronts.work // 4 > most_work:
                    return None
                ahead, bit = reach[target], 1 << target
                following, rise = fronts.after(front, cube)
                place = target, (once | bit) & ahead, (twice | once & bit) & ahead, following, length + 1
                total, lowest = group.total * count // group.paths + rise * count, group.lowest + rise
                if following == fronts.DEAD:
                    total = lowest = 0
                stage = -ahead.bit_count(), ahead, depth + 1 if ahead == part else 0
                _join(
                    stages.setdefault(stage, {}),
                    place,
                    _PathGroup(count, total, lowest, (cube, group.lowest_trail)),
                )
        return paths, sum((Fraction(total, n * fronts.unit) for n, total in totals.items()), Fraction(0))

    def examples(self) -> tuple[ScoredPath, ...]:
        """Return the paths with the lowest scores, and of those the shortest.

        None merely continues another.
        """
        scored = [(Fraction(score, n * self._fronts.unit), n) for n, (score, _) in self._lowest.items()]
        chosen: list[ScoredPath] = []
        for score, length in sorted(scored):
            steps = _steps_of(self._lowest[length][1])
            is_new = not any(steps[: len(other)] == other[:length] for _, other in chosen)
            if score < 1 and is_new and len(chosen) < _EXAMPLES:
                chosen.append(ScoredPath(score, steps))
        return tuple(chosen)

    def _tally(self, groups: dict[_WalkPosition, _PathGroup], totals: Counter[int]) -> int:
        """Add the scores of the groups in accepting states to `totals`, by length, and return their paths."""
        paths = 0
        for (state, _, _, _, length), group in groups.items():
            if length and state in self._assumed.accepting:
                paths += group.paths
                totals[length] += group.total
                if length not in self._lowest or group.lowest < self._lowest[length][0]:
                    self._lowest[length] = group.lowest, group.lowest_trail
        return paths


def _taken(
    branches: list[_Branch], random: Random | None
) -> Iterator[tuple[_WalkPosition, _PathGroup, int, Cube, int]]:
    """Yield the edges to follow, each with the number of paths that it then stands for."""
    if random is None or sum(len(cubes) for *_, cubes in branches) <= _WIDTH:
        for place, group, target, cubes in branches:
            for cube in cubes:
                yield place, group, target, cube, group.paths
        return
    # Line the paths up, cut the line into equal lengths, and draw one path from each.
    share = sum(group.paths * len(cubes) for _, group, _, cubes in branches) // _WIDTH
    draws = [number * share + random.randrange(share) for number in reversed(range(_WIDTH))]
    passed = 0
    for place, group, target, cubes in branches:
        end = passed + group.paths * len(cubes)
        while draws and draws[-1] < end:
            yield place, group, target, cubes[(draws.pop() - passed) // group.paths], share
        passed = end


def _join(groups: dict[_WalkPosition, _PathGroup], place: _WalkPosition, group: _PathGroup) -> None:
    """Add the group to `groups`, merged with any that is in the same place."""
    known = groups.setdefault(place, group)
    if known is not group:
        known.paths += group.paths
        known.total += group.total
        if group.lowest < known.lowest:
            known.lowest, known.lowest_trail = group.lowest, group.lowest_trail


def _reachable(exits: list[dict[int, list[Cube]]], clock: Clock) -> list[int]:
    """Return for each state, as bits, itself and the states that it can reach."""
    reach = [1 << state for state in range(len(exits))]
    before = None
    while reach != before:
        clock.check()
        before = reach.copy()
        for state in reversed(range(len(exits))):
            for target in exits[state]:
                reach[state] |= reach[target]
    return reach


def _steps_of(trail: _Trail) -> tuple[Cube, ...]:
    steps = []
    while trail is not None:
        cube, trail = trail
        steps.append(cube)
    return tuple(reversed(steps))
