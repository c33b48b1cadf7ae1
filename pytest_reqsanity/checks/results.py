"""What the checks return: plain data, with entries named by their ids."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import MISSING, asdict, dataclass, field, fields
from fractions import Fraction
from functools import partial
from math import floor
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

from pytest_reqsanity.solve.runtime.stats import Stats as Stats

from .registry import finding_kind

if TYPE_CHECKING:
    from .run_results import FileError, Moment, RunSummary

Outcome: TypeAlias = Literal["passed", "failed", "warned", "waived", "skipped", "undecided"]
#: In the order in which reports list them.
ChangeKind: TypeAlias = Literal[
    "undecided", "removed", "weaker", "different", "stronger", "added", "renamed", "same"
]


@dataclass(frozen=True)
class StepTable:
    """A behaviour for people to read."""

    #: Each variable's name, and its value at each step: "true", "false", a label or a number.
    rows: tuple[tuple[str, tuple[str, ...]], ...]
    #: The step that follows the last one, or None if the behaviour ends there.
    loop_start: int | None
    #: Each number that does not repeat, and what each turn of the loop adds to it.
    growth: tuple[tuple[str, str], ...] = ()
    #: If some steps are left out: the step of each value. In between, values stay or change evenly.
    steps: tuple[int, ...] = ()
    #: The first and the last of some steps in the middle of which nothing is told.
    omitted: tuple[int, ...] = ()
    #: The time of step 0 in the step's unit, if a log's own clock does not start at zero.
    origin: str = ""
    #: Steps that matter, and so get a column to themselves.
    marked: tuple[int, ...] = ()


@dataclass(frozen=True)
class Repair:
    """An edit of one entry that is proved to remove a finding, and to bring no conflict or dead trigger."""

    id: str
    #: The whole new formula, as it would stand under the entry's `ltl`.
    ltl: str
    #: What is changed and what that achieves, in words.
    message: str
    #: The same as a sentence, if the entry is one and its language can say it.
    pattern: str = ""
    fretish: str = ""


@dataclass(frozen=True)
class Finding:
    """One thing that a check found. For more fields, a check declares a subclass in its `FindingKind`."""

    #: One of those that its check declares.
    type: str
    #: A minimal set of entries, in the specification's order.
    ids: tuple[str, ...] = ()
    #: The trigger, the atom or the signal that the finding is about, as its author would write it.
    part: str = ""
    #: What `part` is: "trigger", "scope" or "condition". For `no-effect` in FRETish: the part it stands in.
    #: For `lost` and `assumed`: "possibility", if the entry is existential.
    noun: str = ""
    #: For a sentence's condition, or a trigger in its response: the limits within which it cannot happen.
    scope: str = ""
    #: For `no-effect`: the stronger formula that the set implies.
    stronger: str = ""
    #: For `implied`: the set implies the entry only by ruling out its trigger, which `part` gives.
    kills_trigger: bool = False
    #: For `uncovered` and `unrealizable`: the gap or the situation, in a sentence.
    #: For `lost` and `assumed`: the entry in plain English.
    message: str = ""
    trace: StepTable | None = None
    #: For `unrealizable`: an assumption that was verified to remove the conflict.
    assumption: str = ""
    #: For `unrealizable`: the variables that it takes for inputs, though nothing declares them so.
    guessed_inputs: tuple[str, ...] = ()
    #: For `implied`: those of `ids` that take part in a conflict, a dead trigger or an unrealizable set.
    suspects: tuple[str, ...] = ()
    #: For `implied`: there may be further suspects, since not every trigger was decided.
    unvetted: bool = False
    #: For `lost` and `assumed`, if the entry is a rule for every step: the first at which `trace` fails it.
    #: For `violation`: the first by which the run has broken the entry.
    step: int | None = None
    # The explanation. It depends on the time that there was for it, so it does not tell findings apart.
    #: For each of `ids`: what the entry demands, cut down to the part that matters.
    essence: Mapping[str, str] = field(default_factory=dict, compare=False)
    #: Sentences that lead to the clash. Empty if no short story was found.
    story: tuple[str, ...] = field(default=(), compare=False)
    #: At most three, the smallest first.
    repairs: tuple[Repair, ...] = field(default=(), compare=False)
    #: Where the essence leaves something out: the offsets of those pieces in the entry's own text.
    cuts: Mapping[str, tuple[tuple[int, int], ...]] = field(default_factory=dict, compare=False)
    #: A behaviour that follows the story as far as it can, and the entry that it then breaks.
    illustration: StepTable | None = field(default=None, compare=False)
    broken: str = field(default="", compare=False)
    #: For `violation`: the rest of that step's `Moment`, the entry's group, and where `part` fired.
    time: str = ""
    line: int | None = None
    group: str = ""
    trigger: Moment | None = None

    @property
    def rank(self) -> tuple[bool, int, bool]:
        """The key that sorts sound sets before doubtful ones, and then the smallest first."""
        return bool(self.suspects) and not self.kills_trigger, len(self.ids), not self.kills_trigger

    @property
    def supports_removal(self) -> bool:
        """Whether the implied entry may go on the strength of this set."""
        return not (self.kills_trigger or self.suspects or self.unvetted)


@dataclass(frozen=True)
class Suggestion:
    """An entry that would raise coverage to `value`, after those suggested before it."""

    ltl: str
    group: str
    quantifier: str
    value: float
    #: The formula in plain English.
    reading: str = ""
    #: The same as a pattern sentence, where one fits.
    pattern: str = ""
    #: The sentence, if the candidate was offered in FRETish.
    fretish: str = ""


@dataclass(frozen=True)
class Change:
    """How an entry differs from its earlier version, taken by itself."""

    id: str
    change: ChangeKind
    #: Its earlier id, if that was another.
    was: str = ""
    #: Its formula or sentence in each version, as typed.
    before: str = ""
    after: str = ""


@dataclass(frozen=True)
class Result:
    """What one check made of one subject. docs/reports.md gives the meanings, as keys of the report."""

    #: A check's name; or "spec", for a file with errors and for an entry with no formula.
    kind: str
    #: The entry's id, the coverage metric, or None for a check of the whole specification.
    subject: str | None
    outcome: Outcome
    #: False if the check ended, at the time limit or at the most findings, with sets unlisted.
    complete: bool = True
    findings: tuple[Finding, ...] = ()
    #: Why it was skipped, is undecided or partial, or failed with no finding; or the waiver's reason.
    reason: str = ""
    warnings: tuple[str, ...] = ()
    #: A smallest set of entries that touches all the listed conflicts.
    touches_all: tuple[str, ...] = ()
    #: Coverage in per cent, rounded as it is printed and compared.
    value: float | None = None
    threshold: float | None = None
    #: For sampled coverage, the interval whose lower end is `value`.
    interval: tuple[float, float] | None = None
    suggestions: tuple[Suggestion, ...] = ()
    #: Nothing was checked, because the constraints that it draws on are inconsistent.
    blocked: bool = False
    #: For an undecided check: what may get a verdict, if anything is known to.
    remedy: str = ""
    #: For `changes`: the entries that differ; and sentences on definitions, types and the step that do.
    changes: tuple[Change, ...] = ()
    #: For a scenario, its prose; for a run, what was left out of it or guessed.
    notes: tuple[str, ...] = ()
    #: For a scenario: its steps, as typed.
    scenario: StepTable | None = None
    #: For a recording or a watched test that was judged; and why a recording was not.
    run: RunSummary | None = None
    errors: tuple[FileError, ...] = ()


_DEFAULTS = {each.name: each.default for each in fields(Result)}
#: A result with no more fields than these, as a pass is, holds only text.
_REQUIRED = sum(default is MISSING for default in _DEFAULTS.values())


def to_plain(result: Result) -> dict[str, Any]:
    """Return the result's fields that differ from their defaults, as tuples, dicts, numbers and strings."""
    plain = {key: value for key, value in vars(result).items() if value != _DEFAULTS[key]}
    for key in plain.keys() & _PARTS.keys():
        plain[key] = tuple(map(asdict, plain[key])) if isinstance(plain[key], tuple) else asdict(plain[key])
    return plain


def from_plain(plain: dict[str, Any]) -> Result:
    """Return the result that `to_plain` was given, also after JSON has turned the tuples into lists."""
    values = plain if len(plain) == _REQUIRED else _with_tuples(plain)
    for key in values.keys() & _PARTS.keys():
        part, make = values[key], _PARTS[key]
        values[key] = tuple(make(**each) for each in part) if isinstance(part, tuple) else make(**part)
    # Every item comes this way twice, and a frozen class's own constructor takes five times as long.
    result = object.__new__(Result)
    vars(result).update(_DEFAULTS, **values)
    return result


def table_from_plain(plain: dict[str, Any]) -> StepTable:
    return StepTable(**_with_tuples(plain))


def _finding(**plain: Any) -> Finding:
    parts: dict[str, Any] = {key: plain[key] and StepTable(**plain[key]) for key in ("trace", "illustration")}
    parts["repairs"] = tuple(Repair(**each) for each in plain["repairs"])
    parts["trigger"] = plain["trigger"] and _of_a_run("Moment", **plain["trigger"])
    return (finding_kind(plain["type"]).make or Finding)(**plain | parts)


def _of_a_run(name: str, /, **plain: Any) -> object:
    from . import run_results  # Most files have no runs.

    return getattr(run_results, name)(**plain)


#: A result's fields that are not plain, each with what makes it or its items.
_PARTS: dict[str, Callable[..., object]] = {
    "findings": _finding,
    "suggestions": Suggestion,
    "changes": Change,
    "scenario": StepTable,
    "run": partial(_of_a_run, "RunSummary"),
    "errors": partial(_of_a_run, "FileError"),
}


def _with_tuples(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: each if isinstance(each, str) else _with_tuples(each) for key, each in value.items()}
    return tuple(map(_with_tuples, value)) if isinstance(value, (list, tuple)) else value


def as_percent(share: Fraction) -> float:
    """Return a share as it is printed and compared: with one decimal, and 0 or 100 only if exactly that."""
    tenths = floor(1000 * share + Fraction(1, 2))
    return (min(max(tenths, 1), 999) if 0 < share < 1 else tenths) / 10
