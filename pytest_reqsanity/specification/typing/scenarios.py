"""The `scenarios` of a specification: from a table of steps to the formula of behaviours that start so."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import get_args

from pytest_reqsanity.logic.rules import junction
from pytest_reqsanity.logic.syntax.expr import Expr, copy_tree
from pytest_reqsanity.logic.syntax.lexer import normal_name
from pytest_reqsanity.logic.syntax.parser import MAX_BOUND
from pytest_reqsanity.logic.syntax.printer import format_name
from pytest_reqsanity.logic.values import NotAValueError, read_value
from pytest_reqsanity.logic.variables import OTHER_VALUE, Variable, variable
from pytest_reqsanity.specification.errors import SpecificationError
from pytest_reqsanity.specification.files.limits import MAX_ID_LENGTH
from pytest_reqsanity.specification.files.nodes import Node, given_data
from pytest_reqsanity.specification.files.problems import Problems
from pytest_reqsanity.specification.files.sections import read_tags
from pytest_reqsanity.specification.languages.patterns.segment import no, op, window
from pytest_reqsanity.specification.model import LENGTH_KEY, Expectation, Scenario, Specification

SCENARIO_KEYS = ("id", "text", "expect", "steps", "tags", "meta")
_EXPECTATIONS: tuple[Expectation, ...] = get_args(Expectation)
_RELATION = re.compile(r"(<=|>=|!=|<|>)\s*(.+)", re.DOTALL)
#: Only what can stand in a bound, so that the text cannot close the bracket that it is put in.
_LENGTH = re.compile(r"(?:[\w .+]|(?<=[eE])-)+")

#: From a formula over the specification's names to its tree. Raises SpecificationError.
FormulaReader = Callable[[str], Expr]


def read_scenarios(
    sections: list[Node], spec: Specification, read_formula: FormulaReader, problems: Problems
) -> dict[str, Scenario]:
    """Return the scenarios of these sections by id, and report to `problems` what is wrong with them."""
    steps, found = _ScenarioSteps(spec, read_formula, problems), dict[str, Scenario]()
    for node in (each for section in sections for each in problems.items(section, "`scenarios`")):
        before = problems.count
        fields = problems.fields(node, "a scenario", SCENARIO_KEYS)
        if not fields.keys() >= {"id", "steps"}:
            if problems.count == before:
                problems.error(node, "a scenario needs an `id` and `steps`, as in `steps: [{call: true}]`")
            continue
        name = normal_name(problems.exact(fields["id"], "the id") or "")
        if len(name) > MAX_ID_LENGTH:
            problems.error(fields["id"], f"an id may have at most {MAX_ID_LENGTH} characters")
        elif name and name in found:
            place = found[name].location.brief
            problems.error(fields["id"], f"there is already a scenario `{name}`, at {place}")
        expect = problems.choice(fields["expect"], "`expect`", _EXPECTATIONS) if "expect" in fields else None
        scenario = Scenario(
            name,
            node.source.location(node.start),
            expect or "allowed",
            problems.prose(fields.get("text"), "`text`"),
            read_tags(problems, fields.get("tags")),
            problems.data(fields.get("meta")),
        )
        found.setdefault(name, steps.added_to(scenario, fields["steps"]))
    return found


def retyped(spec: Specification, read_formula: FormulaReader, problems: Problems) -> dict[str, Scenario]:
    """Return the specification's scenarios, read again over the variables that it has now."""
    steps = _ScenarioSteps(spec, read_formula, problems)
    return {
        name: steps.added_to(each, given_data(each.steps, each.location))
        for name, each in spec.scenarios.items()
    }


class _ScenarioSteps:
    """Reads scenarios' steps over one specification's names."""

    def __init__(self, spec: Specification, read_formula: FormulaReader, problems: Problems) -> None:
        self._spec, self._read_formula, self._problems = spec, read_formula, problems
        #: After an error, a name may seem unknown when it is not.
        self._knows_all_names = not problems.has_errors
        self._formulas: dict[str, Expr] = {}

    def added_to(self, scenario: Scenario, section: Node) -> Scenario:
        """Return the scenario with the steps of this section, their lengths, and their formula."""
        problems, before = self._problems, self._problems.count
        typed, lengths, parts = [], [], []
        start = 0
        # A `-` with nothing after it is a step too: to drop it would shift those that follow.
        for node in section.value if section.kind == "list" else problems.items(section, "`steps`"):
            cells = self._cells(node)
            length = self._length(cells[LENGTH_KEY][1]) if LENGTH_KEY in cells else 1
            tests = [self._test(name, *cell) for name, cell in cells.items() if name != LENGTH_KEY]
            if known := [test for test in tests if test]:
                parts.append(window("G", start, start + length - 1, junction("and", known)))
            typed.append({name: str(value.value).strip() for name, (_, value) in cells.items()})
            lengths.append(length)
            start += length
        if start > MAX_BOUND:
            problems.error(section, f"a scenario may last at most {MAX_BOUND:,} steps")
        elif not parts and problems.count == before and self._knows_all_names:
            problems.error(section, "these steps give no value, so they say nothing; write `- {call: true}`")
        expr = junction("and", parts) if parts else None
        return scenario._replace(steps=tuple(typed), lengths=tuple(lengths), expr=expr)

    def _cells(self, step: Node) -> dict[str, tuple[Node, Node]]:
        """Return the key and the value of each cell of a step, by name."""
        cells: dict[str, tuple[Node, Node]] = {}
        for key, value in self._problems.pairs(step, "a step"):
            name = normal_name(self._problems.exact(key, "a name") or "")
            if name in cells:
                self._problems.error(key, f"`{name}` is given twice; is a `-` missing before it?")
            elif name and self._problems.exact(value, f"the value of `{name}`"):
                cells[name] = key, value
        return cells

    def _length(self, node: Node) -> int:
        """Return how many steps a `for` says; 1 after an error."""
        text = node.value.strip()
        if _LENGTH.fullmatch(text):
            shift = self._formula(f"X[{text}] true", node)
            if shift is None:
                return 1
            if shift.bounds and shift.bounds[0]:
                return int(shift.bounds[0])
        self._problems.error(node, f"`for` is a number of steps from 1 up, or a duration, not `{text}`")
        return 1

    def _test(self, name: str, key: Node, value: Node) -> Expr | None:
        """Return the condition that a cell states of a variable or a definition; None after an error."""
        spec, text = self._spec, self._problems.exact(value, "a value") or ""
        try:
            if name in spec.variables:
                return self._comparison(spec.variables[name], text)
            if name in spec.definitions:
                holds = read_value(variable(name), text)
                condition = self._formula(format_name(name), key)
                return condition if holds or condition is None else no(condition)
        except NotAValueError as error:
            is_open = name in spec.variables and OTHER_VALUE in spec.variables[name].values
            advice = "; to give it further values, declare it under `variables`" if is_open else ""
            self._problems.error(value, f"{error}{advice}")
            return None
        if self._knows_all_names:
            unknown = "is not declared" if spec.inferred is None else "is in no formula"
            hint = self._problems.hint(name, [*spec.variables, *spec.definitions, LENGTH_KEY])
            self._problems.error(key, f"`{name}` {unknown}{hint}")
        return None

    def _comparison(self, signal: Variable, text: str) -> Expr:
        """Return the condition for a cell such as `true`, `idle` or `>= 3`, or raise NotAValueError."""
        subject, relation = Expr("variable", value=signal), "=="
        found = None if text in signal.values else _RELATION.fullmatch(text)
        if found and (signal.is_numeric or (signal.kind == "enum" and found[1] == "!=")):
            relation, text = found.groups()
        if signal.is_numeric:
            text = self._spec.definitions.get(text, text)
        value = read_value(signal, text)
        if isinstance(value, bool):
            return subject if value else no(subject)
        return op(relation, subject, Expr("value" if signal.kind == "enum" else "number", value=value))

    def _formula(self, text: str, place: Node) -> Expr | None:
        """Return a fresh tree of a formula; or None after an error, which is reported at `place`."""
        try:
            if text not in self._formulas:
                self._formulas[text] = self._read_formula(text)
        except SpecificationError as error:
            if self._knows_all_names:
                self._problems.error(place, error.diagnostics[0].message.removeprefix("the formula: "))
            return None
        return copy_tree(self._formulas[text])
