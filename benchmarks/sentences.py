"""A project as FRET's users write one: scoped sentences over modes and reals, with long waits.

Each sentence comes in FRETish, or spelt out as FRET does it, with its scope repeated many times.
"""

from __future__ import annotations

import random
import re
from collections.abc import Callable
from itertools import combinations, pairwise
from typing import Any, NamedTuple

from .workloads import Document

_MODES = ("booting", "checking", "standby", "priming", "dialysis", "rinsing")
_PHASES = ("drawing", "dwelling", "returning", "venting")


class _Timing(NamedTuple):
    #: What follows `shall`.
    words: str
    #: From "the scope ends here" to what must hold from the trigger on. With no scope, that is empty.
    spelt_out: Callable[[str], str]


class _Expansion(str):
    """A formula that knows the sentence which it stands for."""

    fretish: str


def immediately(response: str) -> _Timing:
    return _Timing(f"immediately satisfy {response}", lambda end: response)


def at_next(response: str) -> _Timing:
    return _Timing(f"at the next timepoint satisfy {response}", lambda end: _either(f"X({response})", end))


def eventually(response: str) -> _Timing:
    return _Timing(
        f"eventually satisfy {response}", lambda end: f"(!{end} U ({response}))" if end else f"F({response})"
    )


def until(stop: str, response: str) -> _Timing:
    return _Timing(
        f"until {stop} satisfy {response}",
        lambda end: _either(f"(({response}) W ({stop}))", end and f"({end} R ({response}))"),
    )


def within(steps: int, response: str) -> _Timing:
    return _Timing(
        f"within {steps} ticks satisfy {response}",
        lambda end: _either(f"F[0..{steps}] ({response})", end and f"F[0..{steps - 1}] {end}"),
    )


def throughout(steps: int, response: str) -> _Timing:
    return _Timing(
        f"for {steps} ticks satisfy {response}",
        lambda end: _either(f"G[0..{steps}] ({response})", end and f"({end} R ({response}))"),
    )


def _either(demand: str, excuse: str) -> str:
    return f"({demand} | {excuse})" if excuse else demand


def after(steps: int, response: str) -> _Timing:
    absent, due = throughout(steps, f"!({response})").spelt_out, within(steps + 1, response).spelt_out
    return _Timing(f"after {steps} ticks satisfy {response}", lambda end: f"({absent(end)} & {due(end)})")


def sentence(scope: str | None, condition: str, timing: _Timing) -> str:
    formula = _Expansion(_spelt_out(scope, condition, timing.spelt_out))
    formula.fretish = f"{f'while {scope} ' if scope else ''}when {condition} the machine shall {timing.words}"
    return formula


def _spelt_out(scope: str | None, condition: str, timing: Callable[[str], str]) -> str:
    """The condition is an event: it counts at the scope's first step, and each time that it comes true."""
    rises = f"!({condition}) & X({condition})"
    if scope is None:
        return f"G({rises} -> X({timing('')})) & (({condition}) -> ({timing('')}))"
    end = f"(({scope}) & X !({scope}))"
    due = f"({timing(end)})"
    inside = f"({end} R ({rises} & !{end} -> X {due} & !{end})) & (({condition}) -> {due})"
    return f"G(!({scope}) & X({scope}) -> X({inside})) & (({scope}) -> {inside})"


def dialysis_machine(size: int = 130, seed: int = 1, *, in_fretish: bool = False) -> Document:
    rng = random.Random(seed)
    reals: list[str] = []

    def real(name: str) -> str:
        reals.append(name)
        return name

    def only(mode: str) -> str:
        return " & ".join(each if each == mode else f"!{each}" for each in _MODES)

    rules = [
        "booting & (!sensing W purge)",
        f"G({' & '.join(f'!({one} & {other})' for one, other in combinations(_MODES, 2))})",
        sentence(None, "power_key & !halted", at_next("booting")),
        sentence("priming", "priming", after(40, "priming_done")),
    ]
    rules += [f"G(!{mode} & X {mode} -> {before} | rinsing)" for before, mode in pairwise(_MODES)]
    for mode, following in zip(_MODES, (*_MODES[1:], "standby"), strict=True):
        rules.append(sentence(mode, f"{mode}_done & !fault", at_next(only(following))))
        rules.append(sentence(mode, "fault", at_next(f"halted & !{mode}")))
        rules.append(sentence(mode, f"{mode}_begun", eventually(f"{mode}_done | fault")))
    for phase, following in zip(_PHASES, (*_PHASES[1:], _PHASES[0]), strict=True):
        elapsed, due = real("phase_clock"), real(f"{phase}_time")
        rules.append(
            sentence(f"dialysis & {phase}", f"{elapsed} >= {due}", at_next(f"{following} & !{phase}"))
        )
        rules.append(
            sentence("dialysis", phase, until(f"!{phase}", f"{real('flow')} == {real(f'{phase}_flow')}"))
        )
        rules.append(sentence(f"dialysis & {phase}", "pause_key", throughout(40, "pause_key -> clamped")))
    rules.append(sentence(None, "halted", immediately("clamped & !pump_on")))
    rules.append(sentence(None, "purge", after(700, "sensing")))
    rules.append(sentence("rinsing", "rinse_key", after(10, "purge & !clamped")))
    while len(rules) < size:
        name, mode = f"s{len(rules) // 5}", rng.choice(_MODES[2:])
        reading, high, wanted = (real(f"{name}_{part}") for part in ("reading", "high", "wanted"))
        settings = f"{wanted} == {real(f'{name}_default')} & {real('rate')} == {real('safe_rate')}"
        steps = rng.choice([5, 15, 60, 120, 300])
        rules += [
            sentence(mode, f"{reading} > {high}", at_next(f"{name}_alarm & {settings}")),
            sentence(None, f"{name}_alarm", rng.choice([within, throughout, after])(steps, f"{name}_horn")),
            sentence(mode, f"{name}_key & sensing", eventually(f"{wanted} >= 5 & {wanted} <= {high}")),
            sentence(f"{mode} & {rng.choice(_PHASES)}", f"{name}_horn", until(f"{name}_key", "!pump_on")),
            sentence(None, f"{name}_lost & {rng.choice(_MODES)}", at_next(rng.choice(["fault", "purge"]))),
        ]
    requirements = [{"id": f"D{number}", "ltl": str(rule)} for number, rule in enumerate(rules[:size], 1)]
    words = {word for entry in requirements for word in re.findall(r"[a-z]\w+", entry["ltl"])}
    variables: dict[str, Any] = {word: "real" if word in reals else "bool" for word in sorted(words)}
    for entry, rule in zip(requirements, rules, strict=False):
        if in_fretish and isinstance(rule, _Expansion):
            entry["fretish"] = rule.fretish
            del entry["ltl"]
    return {"variables": variables, "requirements": requirements}
