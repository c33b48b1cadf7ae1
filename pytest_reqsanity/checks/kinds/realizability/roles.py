"""Which variables the environment sets."""

from __future__ import annotations

from typing import NamedTuple

from pytest_reqsanity.specification.model import Specification


class Roles(NamedTuple):
    inputs: frozenset[str]
    are_guessed: bool = False


def declared_or_guessed(spec: Specification) -> Roles:
    """Roles that make everything an output, or as Hanfor does an input, were never thought about."""
    if 0 < len(spec.inputs) < len(spec.variables):
        return Roles(spec.inputs)
    return Roles(guess_inputs(spec), are_guessed=True)


def guess_inputs(spec: Specification) -> frozenset[str]:
    """The variables that no requirement has in a response. Existential entries take no part in a game."""
    entries = [entry for entry in spec.entries if entry.is_formalised and entry.is_universal]
    mentioned = {variable for entry in entries for variable in entry.constraint.variables}
    demanded = {
        variable for entry in entries if entry.group != "assumptions" for variable in entry.response_variables
    }
    return frozenset(variable.name for variable in mentioned - demanded)
