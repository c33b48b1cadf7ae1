"""The JSON Schema of specification files."""

from __future__ import annotations

import json
from importlib.resources import files
from typing import Any

from pytest_reqsanity.checks import registry
from pytest_reqsanity.checks.declaration import SEVERITIES, CheckKind
from pytest_reqsanity.report.text.catalogue import wording_of


def schema_text() -> str:
    """Return `spec/schema.json`, with the keys of the checks as the registry has them now."""
    schema = json.loads(files("pytest_reqsanity.spec").joinpath("schema.json").read_text("utf-8"))
    kinds = registry.checks().values()
    schema["properties"]["checks"]["properties"] = {
        kind.name: _severity(kind) for kind in kinds if kind.severity
    }
    schema["properties"]["coverage"]["properties"] = {
        metric: {"description": wording_of(kind.name).settings[metric], "allOf": [_reference("threshold")]}
        for kind in kinds
        for metric in kind.metrics
    }
    schema["definitions"]["entry"]["properties"]["waive"]["properties"] = {
        kind.name: {"type": ["string", "number", "boolean"], "minLength": 1} for kind in kinds if kind.entries
    }
    return json.dumps(schema, indent=2) + "\n"


def _severity(kind: CheckKind) -> dict[str, Any]:
    description = wording_of(kind.name).settings[kind.name].format(default=kind.severity)
    if kind.severity in SEVERITIES:
        return {"description": description, "allOf": [_reference("severity")]}
    return {"description": description, "anyOf": [_reference("severity"), {"const": kind.severity}]}


def _reference(name: str) -> dict[str, str]:
    return {"$ref": f"#/definitions/{name}"}
