"""What a check says about itself. The collector, the settings, the loader, the schema and the API read it."""

from __future__ import annotations

from collections.abc import Callable, Container, Iterable
from functools import cache
from importlib import import_module
from typing import TYPE_CHECKING, Any, NamedTuple

if TYPE_CHECKING:
    from pytest_reqsanity.specification.errors import Location
    from pytest_reqsanity.specification.model import Entry, EntrySelection, Severity, Specification

    from .results import Result

SEVERITIES: tuple[Severity, ...] = ("error", "warn", "off")


class Item(NamedTuple):
    """One run of a check, as pytest will list it."""

    kind: str
    subject: str | None
    entry: Entry | None = None


class CheckKind(NamedTuple):
    #: The name of its items, its marker, its wording module, and its key under `checks` and `waive`.
    name: str
    #: Its marker's line in `pytest --markers`.
    marker: str
    #: A file's items run in this order.
    position: int
    #: From a `Checker` and a subject to a `Result`, before waivers and severities.
    function: Callable[..., Result]
    #: The default. With None, a finding always fails, and no setting turns the check off.
    severity: Severity | None = None
    #: An item for each of these entries. An entry can waive its findings, and a baseline forgive them.
    entries: EntrySelection | None = None
    #: Or an item for each of these that has a threshold under `coverage`. The function takes `threshold`.
    metrics: tuple[str, ...] = ()
    #: Or else an item for each of these subjects: by default one, for the whole file.
    subjects: Callable[[Specification], Iterable[str | None]] = lambda spec: [None]
    #: For those: from the specification and a subject to its item's place, and to the words for `-k`.
    locate: Callable[[Specification, str], Location] | None = None
    tags: Callable[[Specification, str], Iterable[str]] = lambda spec, subject: ()
    #: From `Questions`, a result and one of its findings to the `Problem` that explaining works on, or None.
    problem: Callable[..., Any] | None = None
    #: It has items only under `--reqsanity-base`. The function takes `base`: the earlier version, or None.
    needs_base: bool = False

    @property
    def severities(self) -> tuple[Severity, ...]:
        """Those that users can choose from."""
        return tuple(dict.fromkeys([*SEVERITIES, self.severity])) if self.severity else ()

    def applies_to(self, entry: Entry) -> bool:
        return entry.is_formalised and (self.entries == "all" or (self.entries == "rules" and entry.is_rule))

    def items(self, spec: Specification, thresholds: Container[str]) -> list[Item]:
        if self.entries:
            return [Item(self.name, entry.id, entry) for entry in spec.entries if self.applies_to(entry)]
        if self.metrics:
            return [Item(self.name, metric) for metric in self.metrics if metric in thresholds]
        return [Item(self.name, subject) for subject in self.subjects(spec)]


def deferred(module: str, name: str) -> Callable[..., Any]:
    """A function that is imported when it is first called, since every pytest run reads the declarations."""
    return lambda *arguments, **named: _imported(module, name)(*arguments, **named)


@cache
def _imported(module: str, name: str) -> Callable[..., Any]:
    function: Callable[..., Any] = getattr(import_module(module), name)
    return function
