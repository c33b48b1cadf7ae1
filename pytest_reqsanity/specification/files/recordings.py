"""The `recordings` of a specification: which files they are, and how each is to be read."""

from __future__ import annotations

import os
from collections.abc import Iterator
from pathlib import Path

from pytest_reqsanity.logic.syntax.durations import LOG_UNITS, log_unit_of
from pytest_reqsanity.logic.syntax.lexer import normal_name
from pytest_reqsanity.specification.model import Recording, Specification

from .nodes import Node
from .paths import PathError, Project
from .problems import Problems, listed

RECORDING_KEYS = ("path", "time", "unit", "columns", "decimal")
_DECIMAL_MARKS = {"point": ".", "comma": ","}


def read_recordings(
    sections: list[Node], spec: Specification, project: Project, problems: Problems
) -> dict[str, Recording]:
    """Return the recordings of these sections by name, and report to `problems` what is wrong with them.

    A file that is named outright takes its settings from there, and not from a glob that matches it.
    """
    found: dict[str, tuple[Recording, bool]] = {}
    for section in sections:
        for node in [section] if section.kind == "mapping" else problems.one_or_more(section, "`recordings`"):
            for recording, is_named in _read(node, spec, project, problems):
                earlier, was_named = found.setdefault(recording.name, (recording, is_named))
                if is_named and not was_named:
                    found[recording.name] = recording, True
                elif is_named == was_named and earlier._replace(location=recording.location) != recording:
                    message = f"`{recording.name}` is already a recording, at {earlier.location.brief}"
                    problems.error(node, f"{message}, with other settings; keep one")
    return {name: recording for name, (recording, _) in found.items()}


def _read(
    node: Node, spec: Specification, project: Project, problems: Problems
) -> Iterator[tuple[Recording, bool]]:
    """Yield each recording that one item matches, and whether the item names it outright."""
    before = problems.count
    keys = {"path": node} if node.kind == "scalar" else problems.fields(node, "a recording", RECORDING_KEYS)
    if "path" not in keys:
        if problems.count == before:
            problems.error(node, "a recording needs a `path`: a CSV file or a glob")
        return
    pattern, location = problems.exact(keys["path"], "`path`"), node.source.location(node.start)
    settings = _with_settings(Recording("", Path(), location), keys, spec, problems)
    if pattern is None:
        return
    try:
        paths = project.matches(location.path, pattern, project.tree.is_file)
    except PathError as error:
        yield settings._replace(name=pattern, trouble=f"`{pattern}` {error}"), True
        return
    named = os.path.normpath(location.path.parent / pattern.replace("\\", "/"))
    for path in paths:
        name = Path(os.path.relpath(path, spec.path.parent)).as_posix()
        yield settings._replace(name=name, path=path), str(path) == named


def _with_settings(
    recording: Recording, keys: dict[str, Node], spec: Specification, problems: Problems
) -> Recording:
    """Return the recording with the `time`, `unit`, `columns` and `decimal` of these keys."""
    time, unit = ((key in keys and problems.exact(keys[key], f"`{key}`")) or "" for key in ("time", "unit"))
    if time and spec.step is None and not problems.has_errors:
        advice = "add a line such as `step: 10 ms`, or leave `time` out if each row is one step"
        problems.error(keys["time"], f"to use times, the file must say how long one step lasts; {advice}")
    if unit and "time" not in keys:
        problems.error(keys["unit"], "`unit` is that of the times; name their column with `time`")
    elif unit and not log_unit_of(unit):
        problems.error(keys["unit"], f"`unit` is one of {listed(LOG_UNITS)}, not `{unit}`")
    mark = problems.choice(keys["decimal"], "`decimal`", _DECIMAL_MARKS) if "decimal" in keys else None
    columns = {}
    for key, column in problems.pairs(keys.get("columns"), "`columns`"):
        name = normal_name(problems.exact(key, "a name") or "")
        if name in columns:
            problems.error(key, f"`{name}` is given twice; keep one")
        elif name in spec.variables:
            columns[name] = problems.exact(column, "a column's name") or ""
        elif name:
            advice = problems.hint(name, spec.variables) or "; write the variable first, and then its column"
            problems.error(key, f"there is no variable `{name}`{advice}")
    return recording._replace(
        time=time, unit=log_unit_of(unit) or "", columns=columns, decimal=_DECIMAL_MARKS.get(mark or "", "")
    )
