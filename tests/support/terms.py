"""Random comparisons with `prev`, `ite` and `abs`, and their meaning written down apart from the product's.

A term here is a name, a number, or a tuple of an operator and its arguments.
"""

from .formulas import RELATIONS

LABELS = ("low", "mid", "high")
VARIABLES = {"a": "bool", "n": "int", "m": "int", "mode": list(LABELS)}


class Comparison(str):
    """An atom's text, which can tell its own truth from `read(name, time)`."""

    def __new__(cls, relation, left, right):
        self = super().__new__(cls, f"{_text(left)} {relation} {_text(right)}")
        self.parts = relation, left, right
        return self

    def holds(self, read, time):
        relation, left, right = self.parts
        return RELATIONS[relation](_value(left, read, time), _value(right, read, time))


def random_comparison(rng):
    if rng.random() < 0.75:
        return Comparison(rng.choice(list(RELATIONS)), _number(rng, 2), _number(rng, 1))
    left = rng.choice(["mode", ("prev", "mode"), ("prev", "mode", "mid"), ("ite", "a", "mode", "low")])
    return Comparison(rng.choice(["==", "!="]), left, rng.choice(["mode", *LABELS]))


def random_steps(rng):
    """A lasso's steps, and where its loop starts."""
    steps = [
        {
            "a": rng.random() < 0.5,
            "n": rng.randint(-2, 2),
            "m": rng.randint(-2, 2),
            "mode": rng.choice(LABELS),
        }
        for _ in range(rng.randint(1, 5))
    ]
    return steps, rng.randrange(len(steps))


def _number(rng, depth):
    if depth == 0 or rng.random() < 0.15:
        return rng.choice(["n", "n", "m", "m", 1, -1])
    one, other = _number(rng, depth - 1), _number(rng, depth - 1)
    condition = rng.choice(["a", ("prev", "a"), ("prev", "a", True)])
    return rng.choice(
        [
            ("prev", one),
            ("prev", one, other),
            ("abs", one),
            ("ite", condition, one, other),
            (rng.choice("+-"), one, other),
            ("*", -2, one),
        ]
    )


def _text(term):
    if not isinstance(term, tuple):
        return str(term).lower()
    op, *args = term
    return f"({f' {op} '.join(map(_text, args))})" if op in "+-*" else f"{op}({', '.join(map(_text, args))})"


def _value(term, read, time):
    if not isinstance(term, tuple):
        return read(term, time) if term in VARIABLES else term
    op, *args = term
    if op == "prev":
        return _value(args[0], read, time - 1) if time else _value(args[-1], read, 0)
    values = [_value(arg, read, time) for arg in args]
    match op:
        case "abs":
            return abs(values[0])
        case "ite":
            return values[1] if values[0] else values[2]
        case "+":
            return values[0] + values[1]
        case "-":
            return values[0] - values[1]
        case "*":
            return values[0] * values[1]
