"""What a check says about itself. Shared code reads this, and never tests for a check by its name."""

from __future__ import annotations

from collections.abc import Callable, Container, Iterable, Mapping
from functools import cache
from importlib import import_module
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, TypeAlias

if TYPE_CHECKING:
    from pytest_reqsanity.specification.errors import Location
    from pytest_reqsanity.specification.model import Entry, EntrySelection, Severity, Specification

SEVERITIES: tuple[Severity, ...] = ("error", "warn", "off")
#: The kind of the items for which no check runs: a file with errors, and an entry with no formula.
UNCHECKED = "spec"
#: What a set of entries can make impossible: every behaviour, or the trigger of the item's entry.
Impossibility: TypeAlias = Literal["everything", "trigger"]


class Item(NamedTuple):
    """One run of a check, as pytest will list it."""

    kind: str
    subject: str | None
    entry: Entry | None = None


class FindingKind(NamedTuple):
    """How shared code treats one type of finding."""

    #: With "everything", other checks are blocked. With "trigger", reports tell the finding as a root cause.
    #: Either way, there is no example behaviour to look for.
    rules_out: Impossibility | None = None
    #: It only ever warns, gets no story or repairs, and is listed last.
    is_minor: bool = False
    #: The types that the check does not look for once it has found this one.
    hides: tuple[str, ...] = ()
    #: Makes the check's own subclass of `Finding`, if it needs more fields. They hold text, numbers or tuples
    #: of those, and become keys of the JSON report.
    make: Callable[..., Any] | None = None


class MetricKind(NamedTuple):
    """How the gate treats one figure that has a threshold."""

    #: A fall from the base's figure fails, whatever the threshold.
    may_not_fall: bool = False
    #: With a threshold for it, a source may have no formula at all.
    admits_prose: bool = False
    #: For a figure over all recordings and watched tests, which is decided after them: from the requirements'
    #: ids, the runs' results, the threshold, whether runs are missing, `say` and `may_skip` to the `Result`.
    over_runs: Callable[..., Any] | None = None


class CheckKind(NamedTuple):
    """One check: its items, its findings, its settings, and the function that decides it."""

    #: The name of its items, its marker, its wording module, and its key under `checks` and `waive`.
    name: str
    #: Its marker's line in `pytest --markers`.
    marker: str
    #: A file's items run in this order.
    position: int
    #: From a `Checker` and a subject to a `Result`, before waivers and severities.
    function: Callable[..., Any]
    #: Every `type` that its findings may have.
    findings: Mapping[str, FindingKind]
    #: The default. With None, a finding always fails, and no setting turns the check off.
    severity: Severity | None = None
    #: An item for each of these entries. An entry can waive its findings, and a baseline forgive them.
    entries: EntrySelection | None = None
    #: Or an item for each of these that has a threshold under `coverage`. The function takes `threshold`.
    metrics: Mapping[str, MetricKind] = {}
    #: Or else an item for each of these subjects: by default one, for the whole file.
    subjects: Callable[[Specification], Iterable[str | None]] = lambda spec: [None]
    #: For those: from the specification and a subject to its item's place, and to the words for `-k`.
    locate: Callable[[Specification, str], Location] | None = None
    tags: Callable[[Specification, str], Iterable[str]] = lambda spec, subject: ()
    #: From `Questions`, a result and one of its findings to the `Problem` that explaining works on, or None.
    problem: Callable[..., Any] | None = None
    #: It has items only under `--reqsanity-base`. The function takes `base`: the earlier version, or None.
    needs_base: bool = False
    #: Each of its items judges a run, which counts towards the metrics `over_runs`.
    judges_runs: bool = False

    @property
    def severities(self) -> tuple[Severity, ...]:
        """The severities that users can choose from."""
        return tuple(dict.fromkeys([*SEVERITIES, self.severity])) if self.severity else ()

    def applies_to(self, entry: Entry) -> bool:
        """Return whether the entry gets an item of this check."""
        return entry.is_formalised and (self.entries == "all" or (self.entries == "rules" and entry.is_rule))

    def items(self, spec: Specification, thresholds: Container[str]) -> list[Item]:
        """Return this check's items for a specification, given the metrics that have a threshold."""
        if self.entries:
            return [Item(self.name, entry.id, entry) for entry in spec.entries if self.applies_to(entry)]
        if self.metrics:
            return [Item(self.name, metric) for metric in self.metrics if metric in thresholds]
        return [Item(self.name, subject) for subject in self.subjects(spec)]


def deferred(module: str, name: str) -> Callable[..., Any]:
    """Return a function that imports `module.name` when it is first called.

    Every pytest run reads the declarations, so they must import nothing else.
    """
    return lambda *arguments, **named: _imported(module, name)(*arguments, **named)


@cache
def _imported(module: str, name: str) -> Callable[..., Any]:
    function: Callable[..., Any] = getattr(import_module(module), name)
    return function
