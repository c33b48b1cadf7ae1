"""Short ways to judge a run, and what a formula means on one, written down apart from the product's."""

import json
from functools import cache

from pytest_reqsanity import Analysis, WatchedRun, parse_specification

from .formulas import PAST, atom_holds


def judged(spec, steps):
    run = WatchedRun(spec)
    for step in steps:
        run.step(step)
    return Analysis(spec).judge(run)


def logged(folder, content, *formulas, recording=None, **top_level):
    """The result for a log with this text or these bytes."""
    (folder / "log.csv").write_bytes(content.encode() if isinstance(content, str) else content)
    document = {
        "requirements": [{"id": f"R{number}", "ltl": each} for number, each in enumerate(formulas, 1)],
        "recordings": [{"path": "log.csv", **(recording or {})}],
        **top_level,
    }
    spec = parse_specification(json.dumps(document), folder / "a.req.yaml", root=folder)
    return Analysis(spec).recording("log.csv")


def broken_at(result):
    assert not result.errors
    return {finding.ids[0]: finding.step for finding in result.findings}


def first_broken_step(formula, steps):
    return next(
        (last for last in range(len(steps)) if in_kleenes_logic(formula, steps[: last + 1]) is False), None
    )


def in_kleenes_logic(formula, steps):
    """True, False, or None for unknown. The formula is a tuple, as in `formulas`."""

    def window(time, bounds, direction):
        # One step past the end stands for all of those.
        first, last = bounds or (0, len(steps))
        return [time + direction * gap for gap in range(first, last + 1) if time + direction * gap >= 0]

    def until(left, right, time, bounds, direction):
        return _some(
            _every([at(right, end), *(at(left, between) for between in range(time, end, direction))])
            for end in window(time, bounds, direction)
        )

    @cache
    def at(node, time):
        if time >= len(steps):
            return None
        if hasattr(node, "holds"):
            return node.holds(lambda name, when: steps[when][name], time)
        if isinstance(node, str):
            return node == "true" if node in ("true", "false") else atom_holds(node, steps[time])
        op, bounds, left, right = (*node, None)[:4]
        gap, direction = bounds[0] if bounds else 1, -1 if op in PAST else 1
        match op:
            case "!":
                return _not(at(left, time))
            case "&" | "|":
                return (_every if op == "&" else _some)([at(left, time), at(right, time)])
            case "->":
                return _some([_not(at(left, time)), at(right, time)])
            case "<->" | "xor":
                both = at(left, time), at(right, time)
                return None if None in both else (both[0] == both[1]) == (op == "<->")
            case "X":
                return at(left, time + gap)
            case "Y" | "Z":
                return at(left, time - gap) if time >= gap else op == "Z"
            case "F" | "O":
                return _some(at(left, other) for other in window(time, bounds, direction))
            case "G" | "H":
                return _every(at(left, other) for other in window(time, bounds, direction))
            case "U" | "S":
                return until(left, right, time, bounds, direction)
            case "R" | "T":
                return _not(until(("!", None, left), ("!", None, right), time, None, direction))
            case "W":
                return _some([until(left, right, time, None, 1), at(("G", None, left), time)])
            case "M":
                return until(right, ("&", None, left, right), time, None, 1)

    return at(formula, 0)


def _not(truth):
    return None if truth is None else not truth


def _some(truths):
    found = set(truths)
    return True if True in found else None if None in found else False


def _every(truths):
    return _not(_some(map(_not, truths)))
