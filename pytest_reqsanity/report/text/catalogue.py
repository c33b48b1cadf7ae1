"""Finds the wording of a check or a remark. It is imported on first use, since a pass needs none."""

from __future__ import annotations

from functools import cache
from importlib import import_module

from pytest_reqsanity.checks import registry

from .wording import Wording


@cache
def wording_of(kind: str) -> Wording:
    """Return the `WORDING` of the module in `kinds` that has the check's name."""
    wording: Wording = import_module(f".kinds.{kind}", __package__).WORDING
    return wording


def say(remark: object) -> str:
    """Return a remark in words."""
    from .remarks import words

    # A check's remarks are defined under its name, and get their words when its wording is imported.
    packages = type(remark).__module__.split(".")
    for kind in registry.checks().keys() & packages:
        wording_of(kind)
    for package, module in (("explaining", ".stories"), ("runs", ".runs")):
        if package in packages:
            import_module(module, __package__)
    return words(remark)
