"""Short ways to write a specification with roles, and to check it."""

from pytest_reqsanity import Analysis
from pytest_reqsanity.solve.games.game import Game
from tests.support.specs import options_of

from .formulas import random_formula
from .specs import spec_of

HEATING = ("G(cold -> X heater)", "G(window_open -> X !heater)")
GRANTING = ("G(req -> F grant)", "G(cancel -> !grant)")


def game_of(inputs, outputs, *requirements, assume=(), **top_level):
    """Each side is a string of Booleans' names, or a mapping from names to declarations."""

    def declared(side, role):
        types = {name: {"type": "bool"} for name in side.split()} if isinstance(side, str) else side
        return {name: {**declaration, "role": role} for name, declaration in types.items()}

    assumptions = [{"id": f"A{number}", "ltl": each} for number, each in enumerate(assume, 1)]
    variables = declared(inputs, "input") | declared(outputs, "output")
    return spec_of(*requirements, variables=variables, assumptions=assumptions, **top_level)


def check(spec, **options):
    with Analysis(spec, options_of(**options)) as analysis:
        return analysis.realizability()


def only_finding(spec):
    result = check(spec)
    assert (result.outcome, result.complete) == ("failed", True)
    (finding,) = result.findings
    return finding


def random_rule(rng, triggers, responses, **vocabulary):
    def part(depth, atoms):
        return random_formula(rng, depth, atoms, longest_bound=rng.choice([0, 0, 3]), **vocabulary)

    if rng.random() < 0.75:
        return (
            "G",
            None,
            ("->", None, part(rng.randint(0, 1), triggers), part(rng.randint(0, 2), responses)),
        )
    return (rng.choice("GF"), None, part(rng.randint(1, 2), triggers + responses))


def whole_game(spec):
    assumptions, guarantees = (
        [entry.constraint for entry in spec.entries if entry.group == group]
        for group in ("assumptions", "requirements")
    )
    return Game.of(
        assumptions, guarantees, [each for name, each in spec.variables.items() if name not in spec.inputs]
    )
