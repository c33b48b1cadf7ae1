"""The keys of a specification file, and what each may hold. Formulas stay text here."""

from __future__ import annotations

import re
from dataclasses import dataclass, field, replace
from typing import Any, TypeAlias, get_args

from pytest_reqsanity.logic.syntax.durations import UNITS_IN_WORDS, Duration, read_duration
from pytest_reqsanity.logic.syntax.lexer import normal_name, read_number
from pytest_reqsanity.logic.variables import OTHER_VALUE, Kind, Number, Variable, variable
from pytest_reqsanity.specification.languages import FORMULAS
from pytest_reqsanity.specification.model import (
    GROUPS,
    LANGUAGES,
    CheckKeys,
    Entry,
    Group,
    Quantifier,
    Severity,
    is_rule,
)

from .limits import MAX_ENTRIES, MAX_FORMULA_LENGTH, MAX_ID_LENGTH, MAX_VALUES
from .nodes import Node
from .problems import Problems, listed
from .yaml_reader import QUOTE_ADVICE, UNUSED_ANCHOR

TOP_KEYS = (
    "name",
    "include",
    "step",
    "variables",
    "definitions",
    *GROUPS,
    "sources",
    "scenarios",
    "recordings",
    "waive",
    "checks",
    "coverage",
    "candidates",
    "meta",
)
ENTRY_KEYS = ("id", "text", *LANGUAGES, "quantifier", "tags", "waive", "meta")
CANDIDATE_KEYS = ("id", "text", *LANGUAGES, "meta")
SOURCE_KEYS = ("path", "format", "fields", "skip", "group", "sheet")
VARIABLE_KEYS = ("type", "values", "role", "min", "max")
TYPES: tuple[Kind, ...] = ("bool", "int", "real")
ROLES = ("input", "output")
QUANTIFIERS: tuple[Quantifier, ...] = get_args(Quantifier)

Document: TypeAlias = dict[str, Node]

_ESCAPE = re.compile(r"(/?)\\(.)", re.DOTALL)


@dataclass
class Draft:
    """What the documents say, merged. A value of None marks a name whose declaration has an error."""

    problems: Problems
    check_keys: CheckKeys = field(default_factory=CheckKeys)
    #: Each entry without its tree, and the scalar that holds its formula or sentence.
    entries: list[tuple[Entry, Node | None]] = field(default_factory=list)
    candidates: list[tuple[Entry, Node | None]] = field(default_factory=list)
    variables: dict[str, Variable | None] = field(default_factory=dict)
    inputs: set[str] = field(default_factory=set)
    definitions: dict[str, Node | None] = field(default_factory=dict)
    checks: dict[str, Severity] = field(default_factory=dict)
    coverage: dict[str, float] = field(default_factory=dict)
    infers_types: bool = True
    step: Duration | None = None
    #: Where `step` was first given, rightly or not.
    step_node: Node | None = None
    by_id: dict[str, Entry] = field(default_factory=dict)

    def read(self, document: Document) -> None:
        """Add a document's variables, step, definitions, entries, candidates, checks and thresholds.

        Settings in a later document replace those in an earlier one.
        """
        problems = self.problems
        for key, node in document.items():
            if key == "variables":
                self.read_variables(node)
            elif key == "step" and not node.is_empty:
                self._read_step(node)
            elif key == "definitions":
                self._read_definitions(node)
            elif key in GROUPS:
                self.read_group(key, node)
            elif key == "candidates":
                for item in problems.items(node, "`candidates`"):
                    self._read_candidate(item)
        severities, metrics, _ = self.check_keys
        for check, node in problems.fields(document.get("checks"), "`checks`", severities).items():
            self.checks[check] = problems.choice(node, f"`{check}`", severities[check]) or "error"
        for metric, node in problems.fields(document.get("coverage"), "`coverage`", metrics).items():
            if text := problems.exact(node, "a threshold"):
                percent = read_number(text.removesuffix("%").strip())
                if percent is None or not 0 <= percent <= 100:
                    problems.error(node, f"a threshold is a number from 0 to 100, such as 87.5, not `{text}`")
                else:
                    self.coverage[metric] = float(percent)

    def _read_step(self, node: Node) -> None:
        """Take the length of a step, and report one that is no duration or differs from an earlier one."""
        first = self.step_node = self.step_node or node
        text = self.problems.exact(node, "`step`")
        step = read_duration(text or "")
        if text and (step is None or step.amount <= 0):
            self.problems.error(
                node,
                f"`step` is a length of time over zero, such as `10 ms`, not `{text}`; "
                f"the units are {UNITS_IN_WORDS}",
            )
        elif step and self.step and step.seconds != self.step.seconds:
            # Unlike a setting, it cannot be replaced: that would change what counts of steps mean.
            place = first.source.location(first.start)
            message = f"`step` is already {self.step}, at {place.brief}"
            self.problems.error(node, f"{message}; all the files of a specification share one step")
        else:
            self.step = step or self.step

    def read_variables(self, section: Node) -> None:
        """Add the declarations of a `variables` section. Unless it is empty, types are no longer inferred."""
        self.infers_types = self.infers_types and section.is_empty
        for key, node in self.problems.pairs(section, "`variables`"):
            if name := self._name(key):
                declared, is_input = _read_variable(self.problems, name, node)
                before = self.variables.get(name)
                if name in self.definitions:
                    self.problems.error(key, f"`{name}` is already a definition; rename one of them")
                elif before and declared and (before, name in self.inputs) != (declared, is_input):
                    self.problems.error(key, f"`{name}` is already declared, with another type or role")
                else:
                    self.variables[name] = declared
                    self.inputs.update([name] if is_input else [])

    def _read_definitions(self, section: Node) -> None:
        for key, node in self.problems.pairs(section, "`definitions`"):
            name = self._name(key)
            if name in self.variables:
                self.problems.error(key, f"`{name}` is already a variable; rename one of them")
            elif name in self.definitions:
                self.problems.error(key, f"`{name}` is already defined; rename or remove one of them")
            elif name:
                self.definitions[name] = self._formula(node, f"the definition of `{name}`")

    def _name(self, key: Node) -> str | None:
        name = self.problems.exact(key, "a name")
        return name and normal_name(name)

    def read_group(self, group: Group, section: Node) -> None:
        """Add the entries of a section such as `requirements`."""
        for node in self.problems.items(section, f"`{group}`"):
            if node.kind == "scalar" and not node.fault:
                self.problems.error(node, "an entry needs keys, as in `- {id: R1, ltl: G safe}`")
            elif fields := self.problems.fields(node, "an entry", ENTRY_KEYS):
                self.read_entry(group, node, fields)
            elif not node.value and not node.fault:
                self.problems.error(node, "this entry is empty; fill it in or remove it")

    def read_entry(self, group: Group, node: Node, fields: Document, origin: str = "") -> None:
        """Add the entry that has these fields, and whose place is `node`.

        An entry with an `origin` is a source's, and may have an id alone.
        """
        problems = self.problems
        if len(self.entries) >= MAX_ENTRIES:
            problems.stop(node, f"a specification may have at most {MAX_ENTRIES:,} entries")
        entry_id = problems.exact(fields["id"], "the id") if "id" in fields else None
        # An unknown key has been reported, and is probably the missing one misspelt.
        all_keys_known = not origin and 2 * len(fields) == len(node.value)
        if "id" not in fields and all_keys_known:
            problems.error(node, "this entry has no `id`; give it one that is unique")
        details: dict[str, Any] = {"origin": origin}
        if "quantifier" in fields:
            details["quantifier"] = problems.choice(fields["quantifier"], "`quantifier`", QUANTIFIERS)
            if group == "forbidden" and details["quantifier"] == "exists":
                problems.error(
                    fields["quantifier"],
                    "a forbidden entry rules out every such behaviour, so it cannot be `exists`; "
                    "remove this, or put the negated formula under `requirements` with `quantifier: exists`",
                )
        if "tags" in fields:
            details["tags"] = read_tags(problems, fields["tags"])
        if "waive" in fields:
            details["waivers"] = self._waivers(fields["waive"], is_rule(group, details.get("quantifier")))
        entry, formula = self._entry(entry_id or "this entry", group, node, fields, details)
        if not entry.text and fields.keys().isdisjoint(LANGUAGES) and all_keys_known:
            problems.error(node, f"{entry.id} says nothing; give it {listed(LANGUAGES)} or `text`")
        self.entries.append((entry, formula))
        if entry_id and len(entry_id) > MAX_ID_LENGTH:
            problems.error(fields["id"], f"an id may have at most {MAX_ID_LENGTH} characters")
        elif entry_id and (first := self.by_id.setdefault(normal_name(entry_id), entry)) is not entry:
            place = first.location.brief
            problems.error(
                fields["id"], f"the id `{entry_id}` is already used at {place}; ids must be unique"
            )

    def read_waivers(self, section: Node | None) -> None:
        """Give the entries the waivers of a top-level `waive`. All the entries must be known by then."""
        waivers: dict[str, dict[str, str]] = {}
        for key, node in self.problems.pairs(section, "`waive`"):
            name = self._name(key)
            if entry := self.by_id.get(name or ""):
                given = self._waivers(node, entry.is_rule)
                waivers[entry.id] = waivers.get(entry.id, {}) | given
            elif name in self.check_keys.waivable:
                self.problems.error(key, f"here a waiver starts with an id: `ID: {{{name}: <reason>}}`")
            elif name:
                advice = self.problems.hint(name, self.by_id) or "; remove its waiver"
                self.problems.error(key, f"there is no entry `{name}`{advice}")
        for at, (entry, formula) in enumerate(self.entries if waivers else ()):
            if entry.id in waivers:
                self.entries[at] = replace(entry, waivers={**entry.waivers, **waivers[entry.id]}), formula

    def _waivers(self, node: Node, is_of_a_rule: bool) -> dict[str, str]:
        """Return the reason for each check that one entry's `waive` names."""
        if node.kind == "scalar" and not node.is_empty:
            self.problems.error(node, "a waiver needs a check and a reason: `waive: {redundancy: <reason>}`")
            return {}
        waivers = {}
        for check, reason in self.problems.fields(node, "`waive`", self.check_keys.waivable).items():
            waivers[check] = self.problems.prose(reason, "the reason")
            if not waivers[check] and reason.kind == "scalar" and not reason.fault:
                self.problems.error(reason, "a waiver needs a reason, which the reports will show")
            elif self.check_keys.waivable[check] == "rules" and not is_of_a_rule:
                message = f"forbidden and existential entries have no {check} check; remove this waiver"
                self.problems.error(reason, message)
        return waivers

    def _read_candidate(self, node: Node) -> None:
        if node.kind == "mapping":
            fields = self.problems.fields(node, "a candidate", CANDIDATE_KEYS)
        else:
            fields = {FORMULAS: node}
        if fields.keys().isdisjoint(LANGUAGES):
            *others, last = LANGUAGES
            self.problems.error(node, f"a candidate needs {listed(others)} or `{last}`")
        if len(self.candidates) >= MAX_ENTRIES:
            self.problems.stop(node, f"a specification may have at most {MAX_ENTRIES:,} candidates")
        name = self.problems.prose(fields.get("id"), "the id") or f"candidate-{len(self.candidates) + 1}"
        self.candidates.append(self._entry(name, "requirements", node, fields, {}))

    def _entry(
        self, entry_id: str, group: Group, node: Node, fields: Document, details: dict[str, Any]
    ) -> tuple[Entry, Node | None]:
        """Return an entry without its tree, and the scalar that holds its formula or sentence.

        `details` has further arguments of `Entry`.
        """
        key, *others = [each for each in LANGUAGES if each in fields] or [FORMULAS]
        for other in others:
            self.problems.error(fields[other], f"{entry_id} has both `{key}` and `{other}`; keep one")
        formula = self._formula(fields[key], f"`{key}`") if key in fields else None
        if formula:
            details[key] = formula.value.strip()
        text = self.problems.prose(fields.get("text"), "`text`")
        meta = self.problems.data(fields.get("meta"))
        return Entry(
            entry_id, group, node.source.location(node.start), text=text, meta=meta, **details
        ), formula

    def _formula(self, node: Node, what: str) -> Node | None:
        """Return the scalar with exactly the formula as its value; None after an error.

        It is one if YAML has changed the formula.
        """
        text = self.problems.exact(node, what)
        if text is None:
            return None
        if node.is_empty:
            self.problems.error(node, f"{what} is empty")
        elif node.fault == UNUSED_ANCHOR:
            self.problems.error(node, node.fault)
        elif node.style == '"' and _loses_backslash(node.source.text[node.start : node.end]):
            message = f"in double quotes, YAML drops the backslash of `\\/` and `/\\`; {QUOTE_ADVICE}"
            self.problems.error(node, message)
        elif len(text) > MAX_FORMULA_LENGTH:
            self.problems.error(node, f"a formula may have at most {MAX_FORMULA_LENGTH:,} characters")
        elif text == node.value:
            return node
        else:
            return node.part(text)
        return None


def read_tags(problems: Problems, node: Node | None) -> tuple[str, ...]:
    """Return each tag of a `tags` once."""
    tags = [problems.exact(tag, "a tag") for tag in problems.one_or_more(node, "`tags`")]
    return tuple(dict.fromkeys(tag for tag in tags if tag))


def _loses_backslash(written: str) -> bool:
    """Return whether a scalar in double quotes has a backslash beside a slash that YAML would drop."""
    return any(escaped == "/" or (slash and escaped != "\\") for slash, escaped in _ESCAPE.findall(written))


def _read_variable(problems: Problems, name: str, node: Node) -> tuple[Variable | None, bool]:
    """Return the variable that a node declares, or None after an error; and whether it is an input."""
    if node.kind == "mapping":
        fields = problems.fields(node, "a variable", VARIABLE_KEYS)
    else:
        fields = {"values" if node.kind == "list" else "type": node}
    is_input = "role" in fields and problems.choice(fields["role"], "`role`", ROLES) == "input"
    kind: Kind | None = None
    if "values" in fields:
        kind = "enum"
        if "type" in fields and str(fields["type"].value).lower() != "enum":
            problems.error(fields["type"], f"`{name}` has `values`, so it is an enumeration; remove `type`")
    elif "type" in fields and not node.is_empty and fields["type"].value != "enum":
        kind = problems.choice(fields["type"], "a type", TYPES)
    else:
        problems.error(node, f"`{name}` needs a type (`bool`, `int` or `real`) or a list of `values`")
    if kind is None:
        return None, is_input
    low, high = (_read_limit(problems, fields.get(key), kind) for key in ("min", "max"))
    if low is not None and high is not None and low > high:
        problems.error(fields["min"], f"`{name}` can have no value, because `min` is above `max`")
        return None, is_input
    values = _read_values(problems, fields["values"]) if kind == "enum" else ()
    return (None if values is None else variable(name, kind, values, low, high)), is_input


def _read_limit(problems: Problems, node: Node | None, kind: Kind) -> Number | None:
    """Return a `min` or a `max`; None if there is none, or after an error."""
    text = problems.exact(node, "a limit") if node else None
    if node is None or text is None:
        return None
    limit = read_number(text)
    if kind not in ("int", "real"):
        problems.error(node, "only `int` and `real` variables have `min` and `max`")
    elif limit is None:
        problems.error(node, f"a limit is a number such as -60 or 2.5, with no unit or commas, not `{text}`")
    elif kind == "int" and not isinstance(limit, int):
        problems.error(node, "the limits of an `int` are whole numbers")
    else:
        return limit
    return None


def _read_values(problems: Problems, node: Node) -> tuple[str, ...] | None:
    """Return an enumeration's values; None after an error."""
    if node.kind != "list" or not 0 < len(node.value) <= MAX_VALUES:
        problems.error(node, f"an enumeration is a list of 1 to {MAX_VALUES:,} values, as in `[off, on]`")
        return None
    values: dict[str, None] = {}
    for item in node.value:
        value = normal_name(problems.exact(item, "a value") or "")
        if value in values:
            problems.error(item, f"the value `{value}` is listed twice")
        elif value == OTHER_VALUE:
            problems.error(item, f"`{value}` is kept for inferred enumerations; choose another name")
        elif value:
            values[value] = None
    return tuple(values) if len(values) == len(node.value) else None
