"""The engine beside the method of Barnat et al., on their experiment: all conflicts of random sets.

Their method walks the subset lattice from both ends and translates each subset that no earlier
answer settles into an automaton. The paper counts those checks against the n * 2^(n-1) that a
search with no pruning makes.
"""

from __future__ import annotations

import json
import time
from itertools import combinations

from pytest_reqsanity import Analysis, Options, UndecidedError, parse_specification
from pytest_reqsanity.solve.native.spot import import_spot, spot_is_installed
from pytest_reqsanity.solve.runtime.child import Child
from pytest_reqsanity.solve.runtime.clock import Clock

from . import workloads

_SETS_OF_EACH_SIZE = 10
_SECONDS = 20


def lattice_walk(formulas: list[str]) -> tuple[list[list[int]], int]:
    """The minimal inconsistent subsets, and the number of translations. Runs in a child process."""
    spot, size = import_spot(), len(formulas)
    consistent: list[frozenset[int]] = []
    inconsistent: list[frozenset[int]] = []
    for level in sorted(range(1, size + 1), key=lambda level: min(level, size + 0.5 - level)):
        for subset in map(frozenset, combinations(range(size), level)):
            if not any(subset <= known for known in consistent) and not any(
                subset >= known for known in inconsistent
            ):
                automaton = spot.translate(" & ".join(f"({formulas[n]})" for n in subset), "low", "any")
                (inconsistent if automaton.is_empty() else consistent).append(subset)
        if frozenset(range(size)) in consistent:
            break
    minimal = [sorted(each) for each in inconsistent if not any(other < each for other in inconsistent)]
    return sorted(minimal), len(consistent) + len(inconsistent)


def _ours(formulas: list[str]) -> tuple[list[list[int]] | None, int]:
    entries = [{"id": str(number), "ltl": formula} for number, formula in enumerate(formulas)]
    spec = parse_specification(json.dumps({"requirements": entries}))
    with Analysis(spec, Options(timeout=_SECONDS, max_findings=0, explain=0)) as analysis:
        result = analysis.consistency()
    conflicts = sorted(sorted(map(int, finding.ids)) for finding in result.findings)
    return conflicts if result.complete else None, analysis.stats.solver_calls


def _compare(label: str, sets: list[list[str]], child: Child) -> None:
    our_seconds = their_seconds = 0.0
    our_checks = their_checks = our_misses = their_misses = 0
    for formulas in sets:
        started = time.perf_counter()
        conflicts, checks = _ours(formulas)
        our_seconds += time.perf_counter() - started
        our_checks, our_misses = our_checks + checks, our_misses + (conflicts is None)
        child.call(Clock(_SECONDS), lattice_walk, ["p"])  # starting Spot is not the method's cost
        started = time.perf_counter()
        try:
            expected, checks = child.call(Clock(_SECONDS), lattice_walk, formulas)
            their_checks += checks
            if conflicts not in (None, expected):
                raise AssertionError(f"the two methods disagree on {formulas}")
        except UndecidedError:
            their_misses += 1
        their_seconds += time.perf_counter() - started
    size, finished = len(sets[0]), len(sets) - their_misses
    their_mean = f"{their_checks / finished:.1f}" if finished else "-"
    print(
        f"{label:<12}{size * 2 ** (size - 1):>10.3g}{their_mean:>14}"
        f"{our_checks / len(sets):>12.1f}{their_seconds / our_seconds:>12.1f}"
        f"{f'{their_misses} and {our_misses} of {len(sets)}':>22}",
        flush=True,
    )


def report() -> None:
    if not spot_is_installed():
        print("The paper's method needs Spot, which is not installed.")
        return
    child = Child()
    _ours(["p", "!p"])  # nor is starting our own child process
    print(
        f"{'set':<12}{'possible':>10}{'their checks':>14}{'our checks':>12}"
        f"{'time ratio':>12}{'unfinished':>22}"
    )
    for size in range(8, 16):
        _compare(
            f"random {size}", [workloads.random_set(size, seed) for seed in range(_SETS_OF_EACH_SIZE)], child
        )
    for size in (25, 40):
        _compare(f"random {size}", [workloads.random_set(size, seed) for seed in range(2)], child)
    for size in (30, 1000):
        # With one Boolean for each comparison, Spot reads the same text.
        rules = [entry["ltl"].replace(" == ", "_") for entry in workloads.plant(size)["requirements"]]
        _compare(f"plant {size}", [rules], child)
    child.stop()
