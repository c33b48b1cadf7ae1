"""Specifications of any size for the benchmark, as the mappings that their YAML files hold."""

from __future__ import annotations

import random
from pathlib import Path
from typing import Any

import yaml

Document = dict[str, Any]

#: The paper's shares of formulas with nesting depths 1 to 5.
_DEPTH_SHARES = (9 / 60, 1 / 4, 1 / 3, 1 / 6, 1 / 10)


def plant(size: int, seed: int = 1, deadline: int = 4) -> Document:
    """A sane network of pumping stations. Each has ten requirements and watches two earlier ones."""
    rng = random.Random(seed)
    variables: dict[str, Any] = {name: {"type": "bool", "role": "input"} for name in ("mains", "flood")}
    requirements = []
    for station in range(max(size // 10, 1)):
        state, demand, leak, pump, siren = (
            f"s{station}_{n}" for n in ("state", "demand", "leak", "pump", "siren")
        )
        variables |= {state: ["ready", "working", "isolated"], pump: "bool", siren: "bool"}
        variables |= {name: {"type": "bool", "role": "input"} for name in (demand, leak)}
        ready, working, isolated = (f"{state} == {value}" for value in ("ready", "working", "isolated"))
        supplied = f"s{rng.randrange(station)}_pump" if station else "mains"
        alerted = f"s{rng.randrange(station)}_siren" if station else "flood"
        steps = rng.randint(max(deadline // 2, 2), deadline)
        rules = [
            f"{ready} & !{siren}",
            f"G({leak} -> X {isolated})",
            f"G({ready} & {demand} & {supplied} & !{leak} -> X {working})",
            f"G({ready} & !{demand} -> X !({working}))",
            f"G({isolated} & !{demand} & !{leak} -> X({isolated} | {ready}))",
            f"G({pump} -> {working})",
            f"G({working} & {demand} -> F[0..{steps}] ({pump} | {isolated}))",
            f"G({isolated} -> F {siren})",
            f"G({siren} -> (!{pump} W {ready}))",
            f"G({working} & {alerted} -> F({ready} | {isolated}))",
        ]
        requirements += [{"id": f"S{station}-{number}", "ltl": rule} for number, rule in enumerate(rules, 1)]
    return {"variables": variables, "requirements": requirements}


def with_drain(document: Document, soon: str, not_yet: str) -> Document:
    """Adds two rules for what follows a `flush`, whose deadlines for `drain` are meant to clash."""
    document["variables"] |= {"flush": {"type": "bool", "role": "input"}, "drain": "bool"}
    document["requirements"] += [
        {"id": "DRAIN-SOON", "ltl": f"G(flush -> {soon})"},
        {"id": "DRAIN-NOT-YET", "ltl": f"G(flush -> {not_yet})"},
    ]
    return document


def train(size: int, seed: int = 1) -> Document:
    """A sane train. Each car has ten requirements, and nearly all hang on one service mode."""
    rng = random.Random(seed)
    variables: dict[str, Any] = {"service": ["parked", "waking", "running", "limping", "stabling"]}
    variables["speed"] = {"type": "real", "role": "input", "min": 0, "max": 320}
    variables |= {name: {"type": "bool", "role": "input"} for name in ("cab_key", "alarm_pull")}
    parked, waking, running, limping, stabling = (f"service == {value}" for value in variables["service"])
    rules = [
        parked,
        f"G({parked} -> X({parked} | {waking}))",
        f"G({parked} & cab_key & !alarm_pull -> X {waking})",
        f"G({waking} -> F !({waking}))",
        f"G({running} & alarm_pull -> X {limping})",
        f"G({limping} -> X !({running}))",
        f"G({stabling} -> F[0..15] {parked})",
    ]
    requirements = [{"id": f"SERVICE-{number}", "ltl": rule} for number, rule in enumerate(rules, 1)]
    for car in range(max(size // 10, 1)):
        call, trip, heat, drive, lamp, proved, vent = (
            f"c{car}_{name}" for name in ("call", "trip", "heat", "drive", "lamp", "proved", "vent")
        )
        variables |= {name: {"type": "bool", "role": "input"} for name in (call, trip)}
        variables |= {heat: {"type": "real", "role": "input"}, vent: ["closed", "ajar", "wide"]}
        variables |= dict.fromkeys((drive, lamp, proved), "bool")
        steps = rng.randint(2, 5)
        rules = [
            f"G({parked} -> !{drive} & !{proved} & {vent} == closed)",
            f"G({waking} -> F {proved})",
            f"G({running} -> O {proved})",
            f"G({running} & {call} & !{trip} & !alarm_pull -> F[0..{steps}] ({drive} | !({running})))",
            f"G({trip} -> X !{drive})",
            f"G({trip} -> F {lamp})",
            f"G(alarm_pull -> G[1..{steps}] !{drive})",
            f"G({running} & {drive} & speed > {rng.randint(40, 300)} -> {vent} == ajar)",
            f"G({limping} -> {vent} != wide)",
            f"G(!({parked}) & H[0..2] {heat} > {rng.randint(60, 120)} -> {lamp})",
        ]
        requirements += [{"id": f"C{car}-{number}", "ltl": rule} for number, rule in enumerate(rules, 1)]
    return {"variables": variables, "requirements": requirements}


def batch_process(stages: int, faulty: bool) -> Document:
    """A densely linked sequence with a flag for each stage, whose entries overlap as real ones do.

    The fault demands the last stage before the second, which conflicts with the order in many ways.
    """
    names = [f"stage{number}" for number in range(stages)]
    rules = [names[0], f"G({' | '.join(names)})"]
    for number, name in enumerate(names):
        following = names[(number + 1) % stages]
        rules.append(f"G({name} -> !({' | '.join(other for other in names if other != name)}))")
        rules.append(f"G({name} -> F {following})")
        rules.append(f"G({name} -> temperature >= {10 * number} & temperature < {10 * number + 15})")
        rules.append(f"G({name} & temperature > {10 * number + 12} -> F[0..3] cooling)")
        if 0 < number < stages - 1:
            rules.append(f"G({names[0]} -> (!{following} W {name}))")
    if faulty:
        rules.append(f"G({names[0]} -> (!{names[1]} U {names[-1]}))")
    return {"requirements": [{"id": f"B{number}", "ltl": rule} for number, rule in enumerate(rules, 1)]}


def random_set(size: int, seed: int) -> list[str]:
    """The experiment of Barnat et al.: random formulas over size / 3 atoms."""
    rng = random.Random(seed)
    atoms = [f"p{number}" for number in range(max(size // 3, 2))]

    def formula(depth: int) -> str:
        if depth == 0:
            return rng.choice(atoms)
        operator = rng.choice(["!", "X", "F", "G", "&", "|", "->", "U"])
        if operator in "!XFG":
            return f"{operator}({formula(depth - 1)})"
        left, right = rng.sample([depth - 1, rng.randrange(depth)], 2)
        return f"({formula(left)}) {operator} ({formula(right)})"

    return [formula(depth) for depth in rng.choices(range(1, 6), _DEPTH_SHARES, k=size)]


def write(document: Document, path: Path) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(yaml.safe_dump(document, sort_keys=False, width=1000))
