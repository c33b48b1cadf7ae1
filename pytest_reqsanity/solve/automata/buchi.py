"""Büchi automata with one edge for each conjunction of literals. Call this only in a child process.

What Spot makes of a formula depends on the formulas that its process has seen. So the child itself
never shows it one: each translation runs in a fork, which costs far less than a new interpreter.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple

from pytest_reqsanity.logic.normal import formula as nf
from pytest_reqsanity.logic.normal.formula import Formula
from pytest_reqsanity.solve.native.spot import Translation, import_spot
from pytest_reqsanity.solve.runtime.clock import Clock
from pytest_reqsanity.solve.runtime.fork import in_a_fork

from .combinations import Combinations, Cube


class Edge(NamedTuple):
    """A transition to the state `target`, on the steps at which the cube holds."""

    cube: Cube
    target: int


class Automaton(NamedTuple):
    """A Büchi automaton with numbered states, which accepts a run that is in `accepting` again and again."""

    start: int
    accepting: frozenset[int]
    #: Each state's outgoing edges.
    edges: tuple[tuple[Edge, ...], ...]


def spot_version() -> str:
    return str(import_spot().version())


def translate(formula: Formula, combinations: Combinations, clock: Clock) -> Automaton:
    """Return an automaton for the formula, none of whose edges is impossible."""
    import_spot()
    facts: list[Formula] = []
    # Invariant: each of `facts` holds at every step of every behaviour. Each round forbids another clash
    # among the formula's atoms, so the loop ends.
    while True:
        automaton = in_a_fork("Spot", partial(_build, formula, facts), clock)
        cubes = dict.fromkeys(edge.cube for edges in automaton.edges for edge in edges)
        # The translation knows each variable's type. What relates several variables is learnt here.
        clashes = [combinations.clash(cube) for cube in cubes if not combinations.is_possible(cube)]
        if not clashes:
            return automaton
        facts += dict.fromkeys(nf.negate(nf.all_of(clash)) for clash in clashes)


def _build(formula: Formula, facts: Sequence[Formula]) -> Automaton:
    """Return Spot's automaton for the formula, given that the `facts` hold at every step."""
    translation = Translation()
    spot = translation.spot
    whole = translation.conjunction([formula, nf.always(nf.all_of(facts))])
    automaton = spot.translate(whole, "buchi", "sbacc")
    if translation.memories:
        # Memory is no part of a behaviour, so it must not count among an edge's literals.
        automaton = spot.postprocess(translation.without_memories(automaton), "buchi", "sbacc")
    rules = spot.formula.And([*translation.type_rules(), *map(translation.formula, facts)])
    possible = spot.formula_to_bdd(rules, automaton.get_dict(), automaton)
    literals = {name: nf.literal(atom) for atom, name in translation.atoms.items()}
    literals |= {f"!{name}": nf.negate(literal) for name, literal in literals.items()}
    states = range(automaton.num_states())
    edges = [
        dict.fromkeys(
            Edge(frozenset(literals[name] for name in names), edge.dst)
            for edge in automaton.out(state)
            for names in _products(spot, edge.cond, possible)
        )
        for state in states
    ]
    accepting = frozenset(filter(automaton.state_is_accepting, states))
    return Automaton(automaton.get_init_state_number(), accepting, tuple(map(tuple, edges)))


def _products(spot: Any, condition: Any, possible: Any) -> Iterator[list[str]]:
    """Yield the literals of each product in an irredundant sum of products for the condition.

    The sum may take in impossible steps, so as not to repeat the types.
    """
    least = condition & possible
    products = spot.minato_isop(least, least | -possible, True)
    while (product := products.next()) != spot.buddy.bddfalse:
        text = spot.bdd_to_formula(product)
        yield [] if text.is_tt() else [str(each) for each in (text if text.kind() == spot.op_And else [text])]
