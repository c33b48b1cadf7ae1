"""Büchi automata with one edge for each conjunction of literals. Call this only in a child process.

What Spot makes of a formula depends on the formulas that its process has seen. So the child itself
never shows it one: each translation runs in a fork, which costs far less than a new interpreter.
"""

from __future__ import annotations

import os
import pickle
import signal
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple, NoReturn

from pytest_reqsanity.logic import formula as nf
from pytest_reqsanity.logic.formula import Formula
from pytest_reqsanity.solve.native.spot import Translation, import_spot
from pytest_reqsanity.solve.runtime.clock import Clock
from pytest_reqsanity.solve.runtime.errors import UndecidedError

from .combinations import Combinations, Cube


class Edge(NamedTuple):
    cube: Cube
    target: int


class Automaton(NamedTuple):
    start: int
    accepting: frozenset[int]
    #: Each state's outgoing edges.
    edges: tuple[tuple[Edge, ...], ...]


def spot_version() -> str:
    return str(import_spot().version())


def translate(formula: Formula, combinations: Combinations, clock: Clock) -> Automaton:
    """An automaton for the formula, none of whose edges is impossible."""
    facts: list[Formula] = []
    while True:
        automaton = _in_a_fork(formula, facts, clock)
        cubes = dict.fromkeys(edge.cube for edges in automaton.edges for edge in edges)
        # The translation knows each variable's type. What relates several variables is learnt here.
        clashes = [combinations.clash(cube) for cube in cubes if not combinations.is_possible(cube)]
        if not clashes:
            return automaton
        facts += dict.fromkeys(nf.negate(nf.all_of(clash)) for clash in clashes)


def _in_a_fork(formula: Formula, facts: Sequence[Formula], clock: Clock) -> Automaton:
    import_spot()
    clock.check()
    reader, writer = os.pipe()
    process = os.fork()
    if process == 0:
        os.close(reader)
        _answer(writer, formula, facts, clock)
    os.close(writer)
    with os.fdopen(reader, "rb") as pipe:
        reply = pipe.read()
    if os.waitpid(process, 0)[1]:
        clock.check()
        raise UndecidedError("Spot crashed, most likely for lack of memory")
    result: Automaton | str = pickle.loads(reply)
    if isinstance(result, str):
        raise UndecidedError(result)
    return result


def _answer(writer: int, formula: Formula, facts: Sequence[Formula], clock: Clock) -> NoReturn:
    status = 1
    try:
        # The fork ends itself in time, whatever has become of the process that started it.
        signal.setitimer(signal.ITIMER_REAL, min(max(clock.remaining, 0) + 0.01, 1e8))
        result: Automaton | str
        try:
            result = _build(formula, facts)
        except UndecidedError as error:
            result = str(error)
        except MemoryError:
            result = "Spot ran out of memory"
        except RuntimeError as error:
            result = f"Spot failed ({str(error).partition(chr(10))[0].rstrip('. ')})"
        with os.fdopen(writer, "wb") as pipe:
            pickle.dump(result, pipe)
        status = 0
    finally:
        os._exit(status)


def _build(formula: Formula, facts: Sequence[Formula]) -> Automaton:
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
    """An irredundant sum of products. It may take in impossible steps, so as not to repeat the types."""
    least = condition & possible
    products = spot.minato_isop(least, least | -possible, True)
    while (product := products.next()) != spot.buddy.bddfalse:
        text = spot.bdd_to_formula(product)
        yield [] if text.is_tt() else [str(each) for each in (text if text.kind() == spot.op_And else [text])]
