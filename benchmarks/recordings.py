"""How fast logs are judged, beside Reelay, which watches one formula a step at a time.

Reelay has only past operators, so the comparison uses those, and it stops if the two ever differ on a step.
"""

from __future__ import annotations

import csv
import json
import random
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from . import workloads
from .timing import Run, fastest, gate

_TANKS = 5
_ROWS, _MANY_ROWS = 200_000, 2_000_000
_SIGNALS = {"call": "bool", "pump": "bool", "mode": ["idle", "filling", "locked"], "level": "real"}
#: Ours, and Reelay's. `#` is the tank, `N` a bound, and `L` a level.
_RULES = (
    ("pump# -> O[0..N] call#", "{pump#} -> once[0:N] {call#}"),
    ("H[0..N] call# -> pump# | mode# == locked", "historically[0:N] {call#} -> ({pump#} or {mode#: locked})"),
    ("mode# == filling -> level# < L S call#", "{mode#: filling} -> ({level# < L} since {call#})"),
    ("level# > L -> O[0..N] !pump#", "{level# > L} -> once[0:N] (not {pump#})"),
    (
        "pump# & Y !pump# -> O[1..N] mode# == idle",
        "({pump#} and pre (not {pump#})) -> once[1:N] {mode#: idle}",
    ),
)
_DEADLINES = (
    "call# & mode# != locked -> F[0..N] (pump# | !call#)",
    "rose(pump#) -> pump# W (level# > L | !call#)",
    "fell(call#) -> F[0..N] mode# != filling",
    "abs(level# - prev(level#)) <= N",
    "level# > L -> F[0..N] !pump#",
)


def _filled(template: str, stretch: int = 1) -> Iterator[str]:
    for tank in range(_TANKS):
        for turn in range(4):
            bound, level = (3 + 7 * turn) * stretch, 90 + turn
            yield template.replace("#", str(tank)).replace("N", str(bound)).replace("L", str(level))


def _write_log(path: Path, rows: int) -> None:
    """Two of the tanks go wrong near the end, which is where a violation takes longest to place."""
    rng, calls, levels, pumps = random.Random(1), [False] * _TANKS, [50.0] * _TANKS, [False] * _TANKS
    with path.open("w") as file:
        file.write(",".join(f"{name}{tank}" for tank in range(_TANKS) for name in _SIGNALS) + "\n")
        for row in range(rows):
            cells = []
            for tank in range(_TANKS):
                is_stuck = tank < 2 and rows - 900 < row < rows - 500
                pumps[tank] = is_stuck or (calls[tank] and levels[tank] < 85)
                calls[tank] = not is_stuck and (levels[tank] < 40 or (calls[tank] and levels[tank] < 80))
                levels[tank] += rng.random() * (1 if pumps[tank] else -0.5)
                mode = "filling" if pumps[tank] else "idle"
                cells.append(f"{calls[tank]},{pumps[tank]},{mode},{levels[tank]:.3f}")
            file.write(",".join(cells) + "\n")


def _write_spec(path: Path, formulas: list[str], log: Path) -> partial[Run]:
    variables = {f"{name}{tank}": kind for tank in range(_TANKS) for name, kind in _SIGNALS.items()}
    entries = [{"id": f"R{number}", "ltl": f"G({each})"} for number, each in enumerate(formulas)]
    workloads.write({"variables": variables, "requirements": entries, "recordings": [log.name]}, path)
    return partial(gate, path, "-m", "recording", "--reqsanity-timeout=600")


def _with_reelay(log: Path) -> tuple[float, dict[str, int]]:
    """Its time, and its violations. It is spared reading the file, and gets only the tank that it needs."""
    import reelay

    kinds = {"call": "True".__eq__, "pump": "True".__eq__, "mode": str, "level": float}
    with log.open() as file:
        table = list(csv.DictReader(file))
    tanks = [
        [{f"{name}{tank}": read(row[f"{name}{tank}"]) for name, read in kinds.items()} for row in table]
        for tank in range(_TANKS)
    ]
    seconds, broken = 0.0, {}
    for number, pattern in enumerate(each for _, template in _RULES for each in _filled(template)):
        started = time.perf_counter()
        update = reelay.discrete_timed_monitor(pattern, condense=False).update
        verdicts = [update(step)["value"] for step in tanks[number // 4 % _TANKS]]
        seconds += time.perf_counter() - started
        if not all(verdicts):
            broken[f"R{number}"] = verdicts.index(False)
    return seconds, broken


def _violations(folder: Path) -> dict[str, int]:
    (spec,) = json.loads((folder / "report.json").read_text())["specs"]
    (check,) = spec["checks"]
    if len(check["fired"]) + len(check["never_fired"]) != 100:
        raise RuntimeError("not every requirement was judged")
    return {finding["ids"][0]: finding["step"] for finding in check["findings"]}


def report(folder: Path) -> None:
    short, long = folder / "short.csv", folder / "long.csv"
    _write_log(short, _ROWS)
    _write_log(long, _MANY_ROWS)
    past = [each for template, _ in _RULES for each in _filled(template)]
    deadlines, far = ([each for one in _DEADLINES for each in _filled(one, times)] for times in (1, 5000))
    measures = {
        "past": _write_spec(folder / "past.req.yaml", past, short),
        "long": _write_spec(folder / "long.req.yaml", past, long),
        "deadlines": _write_spec(folder / "deadlines.req.yaml", deadlines, short),
        "far": _write_spec(folder / "far.req.yaml", far, short),
    }
    runs = fastest(measures, rounds=3)
    measures["past"]()
    ours, (seconds, theirs) = _violations(folder), _with_reelay(short)
    if ours != theirs:
        raise RuntimeError(f"the violations differ: {sorted(ours.items() ^ theirs.items())}")
    each = seconds / _ROWS / len(past) * 1e6
    print(f"Reelay: {seconds:.1f} s, {each:.2f} us a step and formula; both find {len(ours)} violations")
    for work, name, ratio, of in (
        ("100 requirements, 200,000 rows", "past", seconds / runs["past"].seconds, "the speed of Reelay"),
        ("the same on 2,000,000 rows", "long", runs["long"].seconds / runs["past"].seconds, "the time"),
        (
            "100 with deadlines and sums, 200,000 rows",
            "deadlines",
            seconds / runs["deadlines"].seconds,
            "that speed",
        ),
        (
            "those with bounds 5,000 times as long",
            "far",
            runs["far"].seconds / runs["deadlines"].seconds,
            "the time",
        ),
    ):
        print(
            f"{work:<48}{ratio:6.2f} x {of:<22}{runs[name].seconds:7.2f} s{runs[name].megabytes:6.0f} MB",
            flush=True,
        )
