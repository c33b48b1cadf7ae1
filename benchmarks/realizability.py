"""How far the realizability check reaches within the default time limit."""

from __future__ import annotations

import json
from collections.abc import Callable
from time import perf_counter

from pytest_reqsanity import Analysis, Result, parse_specification
from pytest_reqsanity.specification.files.limits import MAX_ENTRIES

from .workloads import Document, plant

_INPUT = {"type": "bool", "role": "input"}


def report() -> None:
    document = plant(1000)
    document["variables"] |= {"cold": _INPUT, "window_open": _INPUT, "heater": "bool"}
    document["requirements"] += [
        {"id": "HEAT-1", "ltl": "G(cold -> X heater)"},
        {"id": "HEAT-2", "ltl": "G(window_open -> X !heater)"},
    ]
    result, seconds = _check(document)
    sets = "; ".join(" with ".join(finding.ids) for finding in result.findings) or "nothing"
    extent = "complete" if result.complete else "partial"
    print(f"Realizability, a pair among 1,000 requirements: found {sets} ({extent}) in {seconds:.1f} s")
    _report_largest("plant", plant, 1000)
    _report_largest("arbiter", _arbiter, 16)


def _arbiter(size: int) -> Document:
    """Clients that share one resource. No part of it can be settled apart from the rest."""
    clients = range(size // 2)
    variables: Document = {f"request{n}": _INPUT for n in clients} | {f"grant{n}": "bool" for n in clients}
    rules = [f"G(request{n} -> F grant{n})" for n in clients]
    for client in clients:
        others = " | ".join(f"grant{n}" for n in clients if n != client)
        rules.append(f"G(grant{client} -> !({others}))")
    return {
        "variables": variables,
        "requirements": [{"id": f"A{n}", "ltl": rule} for n, rule in enumerate(rules)],
    }


def _report_largest(name: str, make: Callable[[int], Document], size: int) -> None:
    proved, obstacle = "none", "too many for one specification"
    while size <= MAX_ENTRIES:
        result, seconds = _check(make(size))
        if result.outcome != "passed":
            obstacle = result.outcome
            break
        proved = f"{size:,} requirements in {seconds:.1f} s"
        size *= 2
    print(f"Realizability, largest connected {name} proved: {proved} ({size:,}: {obstacle})")


def _check(document: Document) -> tuple[Result, float]:
    spec = parse_specification(json.dumps(document, indent=1))
    started = perf_counter()
    with Analysis(spec) as analysis:
        return analysis.realizability(), perf_counter() - started
