"""The JSON files that FRET writes: a project's export, and a component's file for Ogma."""

from __future__ import annotations

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

from pytest_reqsanity.specification.errors import Location, refusal
from pytest_reqsanity.specification.sources.containers.json_text import are_records, read_json

Record: TypeAlias = Mapping[str, Any]

_STRING_OR_LAST_COMMA = re.compile(r'("(?:[^"\\]|\\.)*"?)|,(?=\s*\])', re.DOTALL)


class Export(NamedTuple):
    """A file's records, with the keys of a project's export, whichever kind of file it was."""

    requirements: list[Record]
    variables: list[Record]
    #: A component's file does not tell inputs from outputs.
    has_roles: bool = True


def read_export(text: str, path: Path) -> Export:
    """Return the requirements and variables of either kind of file, or raise SpecificationError."""
    if '"Other_variables"' in text:
        # FRET's templates for that file leave a comma after the last item of a list.
        text = _STRING_OR_LAST_COMMA.sub(lambda found: found[1] or " ", text)
    content = read_json(text, path)
    if not isinstance(content, dict):
        content = {"requirements": content}
    if export := _project(content) or _components(content):
        return export
    message = (
        "this is not a FRET export, which lists requirements that each have a `reqid` and a `fulltext`; "
        "nor is it a component's file, with `Requirements` that each have a `name` and `fretish`"
    )
    raise refusal(Location(path), message)


def field(record: Record, key: str) -> str:
    """Return the record's text under a key, stripped; or nothing, if it has no text there."""
    value = record.get(key)
    return value.strip() if isinstance(value, str) else ""


def semantics_of(record: Record) -> Record:
    """Return what FRET has worked out for a requirement, which may be nothing."""
    semantics = record.get("semantics")
    return semantics if isinstance(semantics, dict) else {}


def _project(content: Record) -> Export | None:
    """Return the records of a project's export; None if the content is not one."""
    requirements, variables = content.get("requirements"), content.get("variables") or []
    if not (are_records(requirements) and are_records(variables)):
        return None
    if not all("fulltext" in record or "reqid" in record for record in requirements):
        return None
    # The others describe the ports of a Simulink model.
    return Export(
        [*requirements], [each for each in variables if "idType" in each and field(each, "variable_name")]
    )


def _components(content: Record) -> Export | None:
    """Return the records of a component's file; None if the content is not one."""
    export = Export([], [], has_roles=False)
    for key, parts in content.items():
        if not isinstance(parts, dict) or not are_records(requirements := parts.get("Requirements")):
            return None
        owner = {"component_name": key.removesuffix("Spec")}
        export.requirements.extend(
            {
                "reqid": field(each, "name"),
                "fulltext": field(each, "fretish"),
                "semantics": {**owner, "pt": field(each, "ptLTL")},
            }
            for each in requirements
        )
        for section, role in (("Other_variables", "Output"), ("Internal_variables", "Internal")):
            if not are_records(variables := parts.get(section, [])):
                return None
            export.variables.extend(
                {
                    **owner,
                    "variable_name": field(each, "name"),
                    "idType": role,
                    "dataType": field(each, "type"),
                    "assignment": field(each, "assignmentLustre"),
                }
                for each in variables
                if field(each, "name")
            )
    return export if content else None
