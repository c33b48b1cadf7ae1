"""From text to a Specification: gather the files, read their sections, and compile the formulas."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

from pytest_reqsanity.logic.syntax.expr import Expr, FormulaError
from pytest_reqsanity.logic.syntax.lexer import normal_name
from pytest_reqsanity.logic.variables import Variable

from .errors import Diagnostic, Location, SpecificationError
from .files.decoding import normalise_lines
from .files.includes import NO_ENTRIES, Gatherer
from .files.nodes import Node, given_data, given_text
from .files.paths import Project, project_root
from .files.problems import Problems
from .files.sections import Draft
from .files.tree import DISK, Tree
from .languages.ltl import PLAIN_FORMULA
from .model import CheckKeys, Entry, Group, Specification
from .typing.compiling import Compiler
from .typing.understatements import find_understatements

#: The fields of an entry that come from compiling its text, as they are before that.
_COMPILED: dict[str, Any] = {"expr": None, "syntax": PLAIN_FORMULA}


class Sourced(NamedTuple):
    """What reading the sources gave, beside their entries."""

    files: Sequence[Path] = ()
    notes: Sequence[str] = ()
    #: False if some could not be read, so that names and ids may seem unknown when they are not.
    is_complete: bool = True


#: Adds to a draft the entries of some `sources` sections. It is handed in, since the readers load drafts too.
SourceReader: TypeAlias = Callable[[list[Node], Draft, Project], Sourced]


def parse_text(
    text: str,
    path: Path,
    root: Path | None,
    check_keys: CheckKeys,
    read_sources: SourceReader | None = None,
    tree: Tree = DISK,
    like: Specification | None = None,
) -> Specification:
    """Return the specification in the text of the file at `path`, with its includes and sources from under
    `root`.

    What it shares with another version, `like`, is not compiled again, so some warnings are missing.
    """
    problems = Problems()
    project = Project(root or project_root(path), tree)
    gatherer = Gatherer(project, problems)
    documents, own_documents = gatherer.gather(path, normalise_lines(text))
    draft = Draft(problems, check_keys)
    for document in documents:
        draft.read(document)
    sections = [document["sources"] for document in documents if "sources" in document]
    sourced = read_sources(sections, draft, project) if sections and read_sources else Sourced()
    is_complete = gatherer.is_complete and sourced.is_complete
    for document in documents if is_complete else ():
        draft.read_waivers(document.get("waive"))
    if not draft.entries and not problems.has_errors:
        problems.add([Diagnostic(Location(path), f"there is nothing to check: {NO_ENTRIES}")])
    names = [problems.prose(document.get("name"), "`name`") for document in own_documents]
    metas = [problems.data(document["meta"]) for document in own_documents if "meta" in document]
    empty = Specification(
        path,
        (),
        next(filter(None, names), ""),
        meta=next(iter(metas), None),
        files=(*gatherer.files, *sourced.files),
        notes=tuple(sourced.notes),
    )
    if like:
        _reuse_trees(draft, like)
    scenarios, recordings = (
        [document[key] for document in documents if key in document] for key in ("scenarios", "recordings")
    )
    spec = _compile(draft, empty, resolves=is_complete)
    if is_complete:
        for warning in find_understatements(spec):
            problems.add_warning(warning)
        spec = _with_recordings(_with_scenarios(spec, scenarios, problems), recordings, project, problems)
    return _finished(spec, problems)


def extend(
    spec: Specification,
    entries: Iterable[Mapping[str, Any]],
    group: Group,
    variables: Mapping[str, Any] | None,
    check_keys: CheckKeys,
) -> Specification:
    """Return a copy with more entries and variables, given as a program's data."""
    draft = _draft_of(spec, infers_types=spec.inferred is not None)
    draft.check_keys = check_keys
    draft.by_id = {normal_name(entry.id): entry for entry in spec.entries}
    # New formulas can change inferred types, and then the old ones must be resolved again.
    draft.entries = [(entry, _text_of(entry) if draft.infers_types else None) for entry in spec.entries]
    draft.candidates = [(entry, _text_of(entry) if draft.infers_types else None) for entry in spec.candidates]
    if variables:
        draft.read_variables(given_data(variables, Location(spec.path)))
        draft.infers_types = spec.inferred is not None
    draft.read_group(group, given_data(list(entries), Location(spec.path)))
    extended = _compile(draft, spec)
    if spec.scenarios and extended.variables != spec.variables:
        from .typing.scenarios import retyped

        extended = replace(
            extended, scenarios=retyped(extended, partial(read_formula, extended), draft.problems)
        )
    return _finished(extended, draft.problems)


def read_formula(spec: Specification, text: str) -> Expr:
    """Return the tree of a formula over the specification's variables and definitions."""
    draft = _draft_of(spec, infers_types=False)
    expr = Compiler(draft).compile_formula(given_text(text, Location(spec.path)))
    draft.problems.finish()
    assert expr is not None
    return expr


def reword(spec: Specification, entry: Entry, language: str, text: str) -> tuple[Entry, int]:
    """Return the entry with this text, over the specification's variables, and its count of warnings."""
    draft = _draft_of(spec, infers_types=False)
    blank = _blank(entry.with_text(language, text))
    compiled = Compiler(draft).compile([(blank, _text_of(blank))])
    return compiled[0], len(draft.problems.finish())


def recompile(spec: Specification, entries: Sequence[Entry]) -> list[Entry]:
    """Return the entries compiled from their texts with this specification's words.

    One that has an error there gets no formula.
    """
    draft = _draft_of(spec, infers_types=False)
    blanks = [_blank(entry) for entry in entries]
    try:
        compiled = Compiler(draft).compile([(each, _text_of(each)) for each in blanks]) if blanks else []
    except SpecificationError:  # There are too many errors to go on.
        return blanks
    return [each if _can_be_lowered(each) else _blank(each) for each in compiled]


def _blank(entry: Entry) -> Entry:
    return replace(entry, **_COMPILED)


def _can_be_lowered(entry: Entry) -> bool:
    try:
        return entry.is_formalised and entry.lowering is not None
    except FormulaError:
        return False


def infer_variables(spec: Specification, changed: Entry) -> Mapping[str, Variable]:
    """Return the variables that the specification would have, with this entry for the one that has its id."""
    entries = tuple(changed if entry.id == changed.id else entry for entry in spec.entries)
    return extend(replace(spec, entries=entries), [], "requirements", None, CheckKeys()).variables


def _reuse_trees(draft: Draft, like: Specification) -> None:
    """Give the draft the trees of the entries that it shares with `like`.

    That needs declared types, since inferred ones depend on all the formulas.
    """
    definitions = {name: node and node.value for name, node in draft.definitions.items()}
    words = draft.variables, definitions, draft.step
    if draft.infers_types or like.inferred or words != (like.variables, like.definitions, like.step):
        return
    compiled = {
        (entry.language, entry.source): entry for entry in like.compiled_entries if entry.is_formalised
    }
    for at, (entry, _) in enumerate(draft.entries):
        if twin := compiled.get((entry.language, entry.source)):
            draft.entries[at] = replace(entry, **{name: getattr(twin, name) for name in _COMPILED}), None


def _draft_of(spec: Specification, infers_types: bool) -> Draft:
    unfixed = (spec.inferred or ()) if infers_types else ()
    return Draft(
        Problems(),
        variables={name: variable for name, variable in spec.variables.items() if name not in unfixed},
        inputs=set(spec.inputs),
        definitions={name: given_text(text, Location(spec.path)) for name, text in spec.definitions.items()},
        checks=dict(spec.checks),
        coverage=dict(spec.coverage),
        infers_types=infers_types,
        step=spec.step,
    )


def _text_of(entry: Entry) -> Node | None:
    return given_text(entry.source, entry.location) if entry.source else None


def _compile(draft: Draft, base: Specification, resolves: bool = True) -> Specification:
    """Return `base` with the draft's settings, and with its entries and candidates compiled."""
    compiler = Compiler(draft)
    compiled = compiler.compile(draft.entries + draft.candidates, resolves=resolves)
    variables, entries = compiler.variables, tuple(compiled[: len(draft.entries)])
    return replace(
        base,
        entries=entries,
        compiled_entries=entries,
        candidates=tuple(compiled[len(draft.entries) :]),
        variables=variables,
        inputs=frozenset(draft.inputs),
        checks=draft.checks,
        step=draft.step,
        coverage=draft.coverage,
        definitions={name: node.value for name, node in draft.definitions.items() if node},
        inferred=frozenset(variables.keys() - draft.variables.keys()) if draft.infers_types else None,
    )


def _with_scenarios(spec: Specification, sections: list[Node], problems: Problems) -> Specification:
    if not sections:
        return spec
    from .typing.scenarios import read_scenarios  # Many files have none.

    return replace(spec, scenarios=read_scenarios(sections, spec, partial(read_formula, spec), problems))


def _with_recordings(
    spec: Specification, sections: list[Node], project: Project, problems: Problems
) -> Specification:
    if not sections:
        return spec
    from .files.recordings import read_recordings

    return replace(spec, recordings=read_recordings(sections, spec, project, problems))


def _finished(spec: Specification, problems: Problems) -> Specification:
    """Return the specification with the new warnings, or raise the errors."""
    known = {warning.message for warning in spec.warnings}
    fresh = [warning for warning in problems.finish() if warning.message not in known]
    return replace(spec, warnings=(*spec.warnings, *fresh))
