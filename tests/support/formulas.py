"""Random formulas, and their meaning written down apart from the product's.

A formula here is a tuple: an operator, its bounds or None, and its arguments; or an atom's text.
"""

import operator
from fractions import Fraction
from functools import cache

FUTURE = ["!", "&", "|", "->", "<->", "xor", "X", "F", "G", "U", "W", "R", "M"]
PAST = ["Y", "Z", "O", "H", "S", "T"]
UNARY = set("!XFGYZOH")
RELATIONS = {
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}


def random_formula(rng, depth, atoms=("a", "b", "c"), operators=FUTURE, longest_bound=0):
    if depth == 0:
        return rng.choice(atoms)
    op, bounds = rng.choice(operators), None
    if longest_bound and op in "FGUOHSXY" and rng.random() < 0.5:
        first = rng.randint(0, longest_bound)
        bounds = (first, first) if op in "XY" else (rng.choice([0, first // 2]), first)
    depths = [depth - 1] if op in UNARY else rng.sample([depth - 1, rng.randrange(depth)], 2)
    return (op, bounds, *(random_formula(rng, each, atoms, operators, longest_bound) for each in depths))


def text(formula):
    if isinstance(formula, str):
        return f"({formula})"
    op, bounds, *args = formula
    if bounds:
        op += f"[{bounds[0]}]" if op in "XY" else f"[{bounds[0]}..{bounds[1]}]"
    return f"({op} {text(args[0])})" if len(args) == 1 else f"({text(args[0])} {op} {text(args[1])})"


def spot_text(formula):
    """Future operators only. Spot has no bounded until, so that is spelt out."""
    if isinstance(formula, tuple) and formula[0] == "U" and formula[1]:
        (first, last), left, right = formula[1], spot_text(formula[2]), spot_text(formula[3])
        result = right
        for step in reversed(range(last)):
            result = f"({right} | ({left} & X {result}))" if step >= first else f"({left} & X {result})"
        return result
    if isinstance(formula, str):
        return formula
    op, bounds, *args = formula
    return text((op, bounds, *map(spot_text, args)))


def by_definition(formula, steps, loop_start):
    """Whether the lasso satisfies the formula, by the textbook's quantifiers over time."""
    period = len(steps) - loop_start
    # By then every subformula repeats, so no search for a future step need go further.
    horizon = len(steps) + _memory(formula, period) + period

    def step_at(time):
        return steps[time if time < len(steps) else loop_start + (time - loop_start) % period]

    def window(time, bounds, direction):
        first, last = bounds or (0, horizon if direction > 0 else time)
        return [time + direction * gap for gap in range(first, last + 1) if time + direction * gap >= 0]

    def until(left, right, time, bounds, direction):
        return any(
            at(right, end) and all(at(left, between) for between in range(time, end, direction))
            for end in window(time, bounds, direction)
        )

    @cache
    def at(node, time):
        if time >= horizon + period:
            return at(node, horizon + (time - horizon) % period)
        if hasattr(node, "holds"):
            return node.holds(lambda name, when: step_at(when)[name], time)
        if isinstance(node, str):
            return atom_holds(node, step_at(time))
        op, bounds, left, right = (*node, None)[:4]
        gap = bounds[0] if bounds else 1
        direction = -1 if op in PAST else 1
        match op:
            case "!":
                return not at(left, time)
            case "&":
                return at(left, time) and at(right, time)
            case "|":
                return at(left, time) or at(right, time)
            case "->":
                return not at(left, time) or at(right, time)
            case "<->" | "xor":
                return (at(left, time) == at(right, time)) == (op == "<->")
            case "X":
                return at(left, time + gap)
            case "Y" | "Z":
                return at(left, time - gap) if time >= gap else op == "Z"
            case "F" | "O":
                return any(at(left, other) for other in window(time, bounds, direction))
            case "G" | "H":
                return all(at(left, other) for other in window(time, bounds, direction))
            case "U" | "S":
                return until(left, right, time, bounds, direction)
            case "R" | "T":
                return not until(("!", None, left), ("!", None, right), time, None, direction)
            case "W":
                return until(left, right, time, None, 1) or at(("G", None, left), time)
            case "M":
                return until(right, ("&", None, left, right), time, None, 1)

    return at(formula, 0)


def _memory(formula, period):
    if isinstance(formula, str):
        return formula.count("prev")
    op, bounds, *args = formula
    own = (bounds[1] if bounds else 1) + period if op in PAST else 0
    return own + max(_memory(arg, period) for arg in args)


def atom_holds(atom, values):
    if " " not in atom:
        return values[atom]
    name, relation, other = atom.split()
    if other in values:
        return RELATIONS[relation](values[name], values[other])
    return RELATIONS[relation](values[name], other if other.isalpha() else Fraction(other))
