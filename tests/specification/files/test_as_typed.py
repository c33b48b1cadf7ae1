"""Files as people save and type them, with libyaml and without."""

import codecs

import pytest
import yaml

from pytest_reqsanity import load_specification, parse_specification
from pytest_reqsanity.specification.files import yaml_reader
from tests.specification.helpers import errors_of, only_error, readings, underlined

CLEAN = "requirements:\n  - id: R1\n    text: Café 温度\n    ltl: G(a -> F b)\n"


@pytest.fixture(autouse=True, params=["CBaseLoader", "BaseLoader"])
def _either_parser(request, monkeypatch):
    if not hasattr(yaml, request.param):
        pytest.skip("PyYAML was built without libyaml")
    monkeypatch.setattr(yaml_reader, "_YamlLoader", getattr(yaml, request.param))


def assert_clean(spec):
    assert [(entry.id, entry.text) for entry in spec.entries] == [("R1", "Café 温度")]
    assert readings(spec) == ["G(a -> F b)"]
    assert spec.warnings == ()


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("mark", ["", "\ufeff"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"])
def test_encodings_and_line_endings(tmp_path, encoding, mark, ending):
    path = tmp_path / "a.req.yaml"
    path.write_bytes((mark + CLEAN.replace("\n", ending)).encode(encoding))
    spec = load_specification(path)
    assert_clean(spec)
    assert spec.entries[0].location.line == 2


@pytest.mark.parametrize(
    ("data", "place", "words"),
    [
        (CLEAN.encode("cp1252", "ignore"), (3, 14), "code page"),
        (codecs.BOM_UTF16_LE + b"a\0b", (1, 2), "damaged"),
    ],
)
def test_an_encoding_is_never_guessed(tmp_path, data, place, words):
    (tmp_path / "a.yaml").write_bytes(data)
    [error] = errors_of(load_specification, tmp_path / "a.yaml")
    assert (error.location.line, error.location.column) == place
    assert words in error.message


@pytest.mark.parametrize(
    ("before", "after"),
    [
        (" ", "\u00a0"),
        (": ", ":\t"),
        ("\n", " \t\n\t\n"),
        ("- id", "– id"),
        ("->", "–>"),
        ("G(a -> F b)", "“G(a -> F b)”"),
        ("G(a -> F b)", "‘G(a -> F b)’"),
        ("G(a -> F b)", "G(a\n      -> F b)  # a comment"),
        ("G(a -> F b)", "|\n      G(a ->\n        F b)"),
        ("G(a -> F b)", ">-\n      G(a ->\n\n      F b)"),
        ("G(a -> F b)", "!!str G(a -> F b)"),
        ("requirements", "Requirements"),
        ("ltl", "LTL"),
        ("requirements:\n", "assumptions:\nvariables:\nrequirements:\n  -\n"),
        ("requirements:\n", "---\n---\nname: x\n...\n---\nrequirements:\n"),
        ("requirements:\n  - id: R1", "meta: &base {id: R1, ltl: other}\nrequirements:\n  - <<: *base"),
    ],
)
def test_variants_mean_the_same(before, after):
    assert_clean(parse_specification(CLEAN.replace(before, after)))


@pytest.mark.parametrize("entry_id", ["1.10", "007", "no", "null", "SYS 1 [a]", "a::b", "要求-1"])
def test_ids_stay_as_typed(entry_id):
    assert parse_specification(CLEAN.replace("R1", entry_id)).entries[0].id == entry_id


def test_an_anchored_formula_can_be_used_again():
    text = "requirements:\n- {id: A, ltl: &rule G a}\n- {id: B, ltl: *rule}"
    assert readings(parse_specification(text)) == ["G a", "G a"]


@pytest.mark.parametrize(
    "formula",
    [
        "! p",
        "!p",
        "!p U q",
        "!!p",
        "!(a & b)",
        "!a & b",
        "&a p",
        "*a",
        "p #c",
        "[] p",
        "[]<> p",
        "[p]",
        "F[2: 5] p",
        '"door open" & p',
        r'"a \/ b"',
        r'"a /\ b"',
        r'"a /\(b)"',
    ],
)
def test_yaml_never_changes_a_formula(formula):
    error = only_error(CLEAN.replace("G(a -> F b)", formula))
    assert error.location.line == 4
    assert "single quotes" in error.message


def test_backslashes_that_yaml_keeps():
    for written in (r"a \/ b", r"'a \/ b'", r'"a \\/ b"'):
        assert readings(parse_specification(CLEAN.replace("G(a -> F b)", written))) == ["a | b"]


def test_prose_that_a_hash_cuts_short_draws_a_warning():
    [warning] = parse_specification(CLEAN.replace("温度", "#2 opens")).warnings
    assert "`#2`" in warning.message


@pytest.mark.parametrize(
    ("before", "after", "line", "words"),
    [
        ("    ltl", "\tltl", 4, "tab"),
        ("Café", "Note: hot", 3, "colon"),
        ("Café", "\x0c", 3, "U+000C"),
        ("Café 温度", '"\\ud800"', 3, "quotes|character"),
        ("Café 温度", '"\\UFFFFFFFF"', 3, "quotes|character"),
        ("    ltl", "   ltl", 4, "indentation"),
        ("R1", "REQ #1", 2, "comment"),
    ],
)
def test_what_cannot_be_read_names_the_cause(before, after, line, words):
    error = only_error(CLEAN.replace(before, after))
    assert error.location.line == line
    assert any(word in error.message for word in words.split("|"))


@pytest.mark.parametrize(
    ("written", "line"),
    [
        ("é & $", 4),
        ("“é & $”", 4),
        ("'\"it''s\" &   $'", 4),
        ('"\\"a\\" \\u2192\\n\\t$"', 4),
        ("a &\n\n      b & $", 6),
        ("| # $\n      a &\n        $ b", 6),
    ],
)
def test_the_place_is_exact_in_every_style(written, line):
    error = only_error(CLEAN.replace("G(a -> F b)", written))
    assert (error.location.line, underlined(error)) == (line, "$")
