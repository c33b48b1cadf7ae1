"""Small specifications that count, wait or play with numbers, each with what is wrong with it."""

from __future__ import annotations

from typing import Any, NamedTuple

from .sentences import after, at_next, sentence, throughout
from .workloads import Document

_INPUT = {"type": "bool", "role": "input"}
_REAL_INPUT = {"type": "real", "role": "input"}


class Case(NamedTuple):
    variables: dict[str, Any]
    rules: list[str]
    #: The sets of each item that fails. The rules are R1, R2 and so on.
    failures: dict[str, list[list[str]]]
    assumed: str = ""
    is_game: bool = False

    @property
    def document(self) -> Document:
        return {
            "checks": {"realizability": "error" if self.is_game else "off"},
            "variables": self.variables,
            "assumptions": [{"id": "A1", "ltl": self.assumed}] if self.assumed else [],
            "requirements": [
                {"id": f"R{number}", "ltl": str(rule)} for number, rule in enumerate(self.rules, 1)
            ],
        }


def _up_to(most: int, **more: str) -> dict[str, Any]:
    return {"type": "int", "min": 0, "max": most, **more}


def _stopwatch(most: int) -> str:
    return f"G(t == ite(held, ite(prev(t, 0) < {most}, prev(t, 0) + 1, {most}), 0))"


def _watchdog(deadline: int, limit: int, failures: dict[str, list[list[str]]]) -> Case:
    rules = ["G(t == ite(fed, 0, prev(t, 0) + 1))", f"G F[0..{deadline}] fed", f"G(t >= {limit} -> reset)"]
    return Case({"t": "int", "fed": "bool", "reset": "bool"}, rules, failures)


_NEVER_EXPIRES = {"redundancy[R3]": [["R1", "R2"]], "vacuity[R3]": [["R1", "R2"]]}
_UNREALIZABLE = {"realizability": [["R1", "R2"]]}
_FOLLOWING = ["G(abs(valve - demand) <= 1)", "G(abs(valve - prev(valve)) <= 2)"]

CASES = {
    "a clock beside other rules": Case(
        {"n": "int", "a": "bool", "b": "bool"},
        ["G(n == prev(n, 0) + 1)", "G(a -> X b)", "G(a -> F b)"],
        {"redundancy[R3]": [["R2"]]},
    ),
    "a clock and a blinking lamp": Case(
        {"n": "int", "lamp": "bool", "due": "bool"},
        ["G(n == prev(n, 0) + 1)", "G(lamp <-> X !lamp)", "G(n > 500 & lamp -> due)"],
        {},
    ),
    "a time stamp in seconds": Case(
        {"now": "real", "asked": "real", "ask": _INPUT, "late": "bool"},
        [
            "G(now == prev(now, 0) + 0.01)",
            "G(asked == ite(ask, now, prev(asked, 0)))",
            "G(now - asked > 5 -> late)",
        ],
        {},
    ),
    "a stopwatch of a million steps": Case(
        {"t": _up_to(10**6), "held": _INPUT, "ring": "bool"},
        [_stopwatch(10**6), "G(t >= 1000000 -> ring)"],
        {},
    ),
    "a watchdog that can just expire": _watchdog(500, 500, {}),
    "a watchdog that just cannot": _watchdog(499, 500, _NEVER_EXPIRES),
    "the same over 50,000 steps": _watchdog(49_999, 50_000, _NEVER_EXPIRES),
    "a tank that stops filling in time": Case(
        {"level": {"type": "real", "min": 0}, "fill": "bool", "spill": "bool"},
        [
            "G(level == prev(level, 0) + ite(fill, 0.25, 0))",
            "G(prev(level, 0) >= 90 -> !fill)",
            "G(level > 90 -> spill)",
        ],
        _NEVER_EXPIRES,
    ),
    "a long wait near reals": Case(
        {
            **dict.fromkeys(["auto", "purge", "sensing"], "bool"),
            **dict.fromkeys(["flow", "most", "rate"], "real"),
        },
        [
            sentence(None, "purge", after(700, "sensing")),
            sentence("auto", "flow >= most", at_next("purge & rate == most")),
        ],
        {},
    ),
    "a duration in a scope": Case(
        dict.fromkeys(["run", "hold", "done", "shut"], "bool"),
        [sentence("run & hold", "done", throughout(40, "hold -> shut"))],
        {},
    ),
    "a game on a stopwatch": Case(
        {"t": _up_to(500), "held": _INPUT}, [_stopwatch(500), "G(t < 400)"], _UNREALIZABLE, is_game=True
    ),
    "a valve that keeps up": Case(
        {"demand": _REAL_INPUT, "valve": "real"},
        _FOLLOWING,
        {},
        "G(abs(demand - prev(demand)) <= 2)",
        is_game=True,
    ),
    "a valve that falls behind": Case(
        {"demand": _REAL_INPUT, "valve": "real"},
        _FOLLOWING,
        _UNREALIZABLE,
        "G(abs(demand - prev(demand)) <= 3)",
        is_game=True,
    ),
    "a pump that holds a level": Case(
        {"level": "real", "draw": _INPUT, "pump": "bool"},
        ["G(level == prev(level, 5) + ite(pump, 1.5, 0) - ite(draw, 1, 0))", "G(level >= 0 & level <= 10)"],
        {},
        is_game=True,
    ),
    "a plant that obeys its command": Case(
        {"seen": _up_to(3, role="input"), "order": _up_to(3)},
        ["G(order <= 2)"],
        {},
        "G X(seen == prev(order))",
        is_game=True,
    ),
}
