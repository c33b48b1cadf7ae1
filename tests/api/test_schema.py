"""The JSON Schema and the loader must agree."""

import json
from importlib.resources import files

import jsonschema
import pytest
import yaml

from pytest_reqsanity.api.loading import check_keys
from pytest_reqsanity.api.schema import schema_text
from pytest_reqsanity.checks.declaration import SEVERITIES
from pytest_reqsanity.specification.files import sections
from pytest_reqsanity.specification.files.recordings import RECORDING_KEYS
from pytest_reqsanity.specification.sources.catalogue import FORMATS
from pytest_reqsanity.specification.sources.reading import ROLES
from pytest_reqsanity.specification.typing.scenarios import SCENARIO_KEYS
from tests.specification.files.test_file_format import EVERYTHING
from tests.specification.files.test_input_limits import loads

SCHEMA = json.loads(files("pytest_reqsanity.spec").joinpath("schema.json").read_text(encoding="utf-8"))
PARTS = SCHEMA["definitions"]


def test_the_file_that_editors_point_to_is_up_to_date():
    assert json.loads(schema_text()) == SCHEMA, "run `make schema`"


def test_the_schema_is_a_schema():
    jsonschema.Draft7Validator.check_schema(SCHEMA)


@pytest.mark.parametrize(
    ("in_schema", "in_loader"),
    [
        (SCHEMA["properties"], sections.TOP_KEYS),
        (SCHEMA["properties"]["checks"]["properties"], check_keys().severities),
        (SCHEMA["properties"]["coverage"]["properties"], check_keys().metrics),
        (PARTS["entry"]["properties"], sections.ENTRY_KEYS),
        (PARTS["entry"]["properties"]["waive"]["properties"], check_keys().waivable),
        (PARTS["entry"]["properties"]["quantifier"]["enum"], sections.QUANTIFIERS),
        (PARTS["source"]["properties"], sections.SOURCE_KEYS),
        (PARTS["source"]["properties"]["format"]["enum"], FORMATS),
        (PARTS["source"]["properties"]["fields"]["properties"], ROLES),
        (PARTS["scenario"]["properties"], SCENARIO_KEYS),
        (PARTS["recording"]["properties"], RECORDING_KEYS),
        (PARTS["candidate"]["properties"], sections.CANDIDATE_KEYS),
        (PARTS["variable"]["properties"], sections.VARIABLE_KEYS),
        (PARTS["variable"]["properties"]["role"]["enum"], sections.ROLES),
        (PARTS["type"]["enum"], sections.TYPES),
        (PARTS["severity"]["anyOf"][0]["enum"], SEVERITIES),
    ],
)
def test_both_know_the_same_words(in_schema, in_loader):
    assert set(in_schema) == set(in_loader)


@pytest.mark.parametrize(
    ("before", "after", "is_valid"),
    [
        ("", "", True),
        ("id: P-1", "id: 1.10", True),
        ("tags: [safety]", "tags: safety", True),
        ("tags: [safety]", "tags: 2024", True),
        ("tags: [safety]", "tags: true", True),
        ("tags: [safety]", "tags: [safety, 1.5, null]", True),
        ("87.5", "87.5%", True),
        ("87.5", "'87.5'", True),
        ("87.5", "101%", False),
        ("starts: int", "starts: {type: int, min: '0', max: 1e3}", True),
        ("starts: int", "starts: {type: int, min: low}", False),
        ("realizability: off", "realizability: auto", True),
        ("vacuity: warn", "vacuity: auto", False),
        ("[on, off]", "{values: [on, off], role: output}", True),
        ("[on, off]", "{type: enum, values: [on, off]}", True),
        ("assumptions:\n", "assumptions:\n  -\n", True),
        ("[on, off]", "{type: int, values: [on, off]}", False),
        ("[on, off]", "{type: enum}", False),
        ("[on, off]", "[]", False),
        ("starts: int", "starts: float", False),
        ("87.5", "101", False),
        ("vacuity: warn", "vacuity: on", False),
        ("tags:", "labels:", False),
        ("name:", "title:", False),
        ("- id: P-4\n    text", "- text", False),
        ("    text: The pump is quiet.\n", "", False),
        ("ltl: G F !dry", "ltl: G F !dry\n    pattern: x", False),
        ("id: BAD-1", "id: BAD-1\n    quantifier: exists", False),
        ("- pattern: Globally, it is always", "- text: Globally, it is always", False),
    ],
)
def test_both_accept_the_same_files(before, after, is_valid):
    assert before in EVERYTHING
    text = EVERYTHING.replace(before, after)
    assert loads(text) == is_valid
    assert jsonschema.Draft7Validator(SCHEMA).is_valid(yaml.safe_load(text)) == is_valid
