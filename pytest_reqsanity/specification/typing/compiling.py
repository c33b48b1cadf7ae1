"""From a draft's text to typed trees: parse, infer types, resolve, and make sure that each can be lowered."""

from __future__ import annotations

from dataclasses import replace

from pytest_reqsanity.logic.lint import lint_first_step, lint_shift, lint_unit
from pytest_reqsanity.logic.normal.lowering import lower
from pytest_reqsanity.logic.syntax.expr import Expr, FormulaError, copy_tree, names_in, postorder
from pytest_reqsanity.logic.variables import Variable
from pytest_reqsanity.specification.files.limits import (
    MAX_EFFORT,
    MAX_VALUES,
    check_expansion,
    lowering_effort,
)
from pytest_reqsanity.specification.files.nodes import Node
from pytest_reqsanity.specification.files.sections import Draft
from pytest_reqsanity.specification.model import Entry

from .expansion import Expander, Parsed
from .resolving import CONDITION, NUMBER, Resolver, Type, describe_glued, glued_reading, outcomes

# A smaller formula without terms is cheap to lower, whatever its shape.
_SMALL_FORMULA = 50


class Compiler:
    """Turns a draft's texts into typed trees, and reports each fault to the draft's problems."""

    def __init__(self, draft: Draft) -> None:
        self._draft = draft
        self._problems = draft.problems
        self._expander = Expander(draft)
        self._variables = dict(draft.variables)
        self._resolver = Resolver(self._variables, draft.definitions, draft.problems.hint)
        #: Names whose own errors have been reported. Formulas that use them are not checked further.
        self._broken = {name for name, variable in draft.variables.items() if variable is None}
        self._glued: dict[str, str] = {}
        self._effort = 0
        #: Of the formula that was resolved last.
        self._may_fail_to_lower = False

    @property
    def variables(self) -> dict[str, Variable]:
        return {name: variable for name, variable in self._variables.items() if variable}

    def compile(self, drafts: list[tuple[Entry, Node | None]], *, resolves: bool = True) -> list[Entry]:
        """Return the entries with their trees. Without `resolves`, only syntax is checked."""
        self._expander.read_definitions()
        formulas = [
            self._expander.read(entry.id, node, entry.language) if node else None for entry, node in drafts
        ]
        if not resolves:
            return []
        if self._draft.infers_types:
            self._infer_types([parsed for parsed in formulas if parsed])
        for name, definition in self._expander.definitions.items():
            if definition is None or not self._check_definition(definition):
                self._broken.add(name)
        return [
            self._finish(entry, parsed) if parsed else entry
            for (entry, _), parsed in zip(drafts, formulas, strict=True)
        ]

    def compile_formula(self, node: Node) -> Expr | None:
        """Return the tree of one more formula, over variables and definitions that are known to be sound."""
        self._expander.read_definitions()
        entry = Entry("the formula", "requirements", node.source.location(node.start))
        return self._finish(entry, self._expander.read(entry.id, node, entry.language)).expr

    def _infer_types(self, formulas: list[Parsed]) -> None:
        """Add a variable for each name that is not declared, and warn of the doubtful guesses."""
        # Most files declare their variables, and need neither module.
        from .inference import infer_types
        from .uses import Uses

        uses = Uses(self._draft.variables)
        observed: dict[Parsed, str | None] = dict.fromkeys(formulas, CONDITION)
        observed |= dict.fromkeys(filter(None, self._expander.definitions.values()))
        for parsed, wanted in observed.items():
            for tree in parsed.trees:
                uses.observe(tree, wanted)
        inferred, doubts = infer_types(uses)
        for name, variable in inferred.items():
            if len(variable.named_values) > MAX_VALUES:
                user = next(parsed for parsed in observed if name in names_in(*parsed.trees))
                self._problems.stop(user.node, f"`{name}` is compared with over {MAX_VALUES:,} values")
        self._variables.update(inferred)
        owners = {tree: parsed for parsed in observed for tree in parsed.trees}
        for root, node, message in doubts:
            self._warn(owners[root], node, message)
        names = {*self._variables, *self._draft.definitions}
        self._glued = {name: reading for name in inferred if (reading := glued_reading(name, names))}

    def _check_definition(self, definition: Parsed) -> bool:
        """Return whether the definition is sound, and report its error if it is not."""
        tree = copy_tree(definition.trees[0])
        sources = outcomes(tree)
        names = [node.value for node in sources if node.op == "name" and node.value not in self._variables]
        if names and (self._draft.infers_types or all(map(self._resolver.is_value, names))):
            # It stands for a value, whose enumeration is known only where it is used.
            return True
        wanted = self._resolver.type_of(sources) or CONDITION
        if not self._resolve(definition, (tree,), wanted):
            return False
        self._warn_of_shifts(definition, tree)
        if wanted == NUMBER:
            tree = Expr("<", (tree, Expr("number", value=0)))
        try:
            if isinstance(wanted, str):
                lower(tree)
        except FormulaError as error:
            self._report(definition, error)
            return False
        return True

    def _finish(self, entry: Entry, parsed: Parsed) -> Entry:
        """Return the entry with its formula; or as it is, after reporting its error."""
        if not parsed.trees or not self._resolve(parsed, parsed.trees, CONDITION):
            return entry
        expr, syntax = parsed.syntax.expand()
        entry = replace(entry, expr=expr, syntax=syntax)
        try:
            if syntax.calls:
                check_expansion(expr, syntax.response(expr))
            # Only terms can fail, and a run whose results are all known never needs the normal form.
            if self._may_fail_to_lower:
                _ = entry.lowering
        except FormulaError as error:
            self._report(parsed, error)
            return entry
        for tree in parsed.trees if parsed.loose_operators else ():
            self._warn_of_shifts(parsed, tree)
        if self._expander.has_durations and (warning := lint_unit(expr)):
            self._warn(parsed, *warning)
        # A formula whose brackets are unclear is mended by moving those.
        is_open = entry.is_universal and syntax.is_formula and not parsed.has_unclear_brackets
        if is_open and (warning := lint_first_step(expr, entry.group == "forbidden")):
            self._warn(parsed, *warning)
        return entry

    def _warn_of_shifts(self, parsed: Parsed, tree: Expr) -> None:
        """Warn of shifts that cover too much.

        They are found by their places, since the tree may be a copy of the parsed one.
        """
        places = {(each.op, each.start, each.end) for each in parsed.loose_operators}
        operators = [each for each in postorder(tree) if (each.op, each.start, each.end) in places]
        if warning := lint_shift(tree, operators):
            self._warn(parsed, *warning)

    def _resolve(self, parsed: Parsed, trees: tuple[Expr, ...], wanted: Type) -> bool:
        """Resolve the trees' names in place, report their errors, and return whether they are sound."""
        if self._broken and not self._broken.isdisjoint([*parsed.uses, *names_in(*trees)]):
            return False
        self._may_fail_to_lower = False
        errors = self._glued_words(parsed, trees) if self._glued else []
        for tree in trees:
            found, doubts, has_terms = self._resolver.resolve(tree, wanted, parsed.node.value)
            self._may_fail_to_lower |= has_terms
            errors += found
            for node, message in doubts:
                self._warn(parsed, node, message)
            if not found and (has_terms or wanted != CONDITION or parsed.size > _SMALL_FORMULA):
                try:
                    self._effort += lowering_effort(tree)
                except FormulaError as error:
                    errors.append(error)
        # The same mistake is often repeated in a formula; its first place is enough.
        errors.sort(key=lambda error: error.expr.start, reverse=True)
        for first in {error.message: error for error in errors}.values():
            self._report(parsed, first)
        if self._effort > MAX_EFFORT:
            self._problems.stop(
                parsed.node,
                "the formulas up to here are too intricate to prepare; "
                "remove needless brackets from long chains, and use fewer `abs` and `ite` in one comparison",
            )
        return not errors

    def _glued_words(self, parsed: Parsed, trees: tuple[Expr, ...]) -> list[FormulaError]:
        return [
            FormulaError(node, describe_glued(node.value, self._glued[node.value]))
            for tree in trees
            for node in postorder(tree)
            if node.value in self._glued and parsed.node.value[node.start : node.end] == node.value
        ]

    def _warn(self, parsed: Parsed, node: Expr, message: str) -> None:
        self._problems.warn(parsed.node, f"{parsed.owner}: {message}", (node.start, node.end))

    def _report(self, parsed: Parsed, error: FormulaError) -> None:
        self._problems.error(
            parsed.node, f"{parsed.owner}: {error.message}", (error.expr.start, error.expr.end)
        )
