import json
import random
import subprocess
import sys

import pytest

from pytest_reqsanity import load_specification, parse_specification
from pytest_reqsanity.cli import main
from pytest_reqsanity.specification.errors import SpecificationError
from pytest_reqsanity.specification.sources.conversion import import_file
from tests.specification.languages.patterns.mutation import mutated

from .helpers import SAMPLES, convert, export, requirement


@pytest.fixture
def source(tmp_path):
    path = tmp_path / "export.json"
    records = [
        requirement("A", ft="a"),
        requirement("B\x1b[2J", ft="sin(x) > 0"),
        requirement("C", "motor", ft="a"),
    ]
    path.write_text(export(records))
    return path


def test_writes_a_file_for_each_component_and_lists_what_is_left(source, tmp_path, capsys):
    out = tmp_path / "new" / "folder"
    assert main(["import", str(source), "--out", str(out)]) == 0
    assert sorted(path.name for path in out.iterdir()) == ["door.req.yaml", "motor.req.yaml"]
    assert load_specification(out / "door.req.yaml").entry("A").ltl == "a"
    output = capsys.readouterr().out
    assert "not translated: B\\x1b[2J: it calls the function `sin`" in output
    assert "Translated 2 of 3 entries from FRET." in output


def test_overwrites_nothing_unless_told_to(source, tmp_path, capsys):
    (tmp_path / "motor.req.yaml").write_text("mine")
    command = ["import", str(source), "--out", str(tmp_path)]
    assert main(command) == 1
    assert "--force" in capsys.readouterr().err
    assert (tmp_path / "motor.req.yaml").read_text() == "mine"
    assert not (tmp_path / "door.req.yaml").exists()
    assert main([*command, "--force"]) == 0
    assert load_specification(tmp_path / "motor.req.yaml").name == "motor"


def test_bad_paths_are_plain_errors(source, tmp_path, capsys):
    assert main(["import", str(tmp_path / "absent.req"), "--out", str(tmp_path)]) == 1
    assert "absent.req" in capsys.readouterr().err
    assert main(["import", str(source), "--out", str(source)]) == 1
    assert "not a folder" in capsys.readouterr().err


def test_prints_the_schema():
    command = [sys.executable, "-m", "pytest_reqsanity", "schema"]
    schema = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
    assert "requirements" in schema["properties"]


def test_plain_formulas_are_kept_as_typed(tmp_path):
    outcome = convert(tmp_path, '[] p -- 1 > 0\n-- a remark\n\n! "a#b" U q;  // why\nG(\nq \\/ r # c\n')
    assert [entry.ltl for entry in outcome.spec.entries] == ["[] p -- 1 > 0", '! "a#b" U q', "", "q \\/ r"]
    assert list(outcome.imported.untranslated) == ["R3"]


def test_an_unknown_file_is_refused_without_being_shown(tmp_path):
    with pytest.raises(SpecificationError, match="--format") as caught:
        convert(tmp_path, "Dear reader,\nthis is private\n")
    assert "private" not in str(caught.value)
    assert len(convert(tmp_path, "Dear reader,\nthis is private\n", "ltl").imported.untranslated) == 2


SAVED = {
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "crlf": lambda text: text.replace("\n", "\r\n"),
    "cr": lambda text: text.replace("\n", "\r"),
    "blank lines": lambda text: "\n" + text.replace("\n", "  \n\n"),
    "no last newline": str.rstrip,
}
TYPED = {
    "tabs": lambda text: text.replace(" ", "\t"),
    "non-breaking spaces": lambda text: text.replace(" ", "\u00a0"),
    "dashes": lambda text: text.replace("-1", "–1"),
    "curly quotes": lambda text: text.replace(' "', " “").replace('"', "”"),
    "no full stops": lambda text: text.replace(".\n", "\n"),
    "no commas": lambda text: text.replace(",", ""),
}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("sample", "change"),
    [(sample, change) for sample in SAMPLES for change in (SAVED if sample == "fret" else SAVED | TYPED)],
)
def test_files_as_people_save_and_type_them(tmp_path, sample, change):
    clean = convert(tmp_path, SAMPLES[sample])
    changed = convert(tmp_path, (SAVED | TYPED)[change](SAMPLES[sample]))
    assert not clean.imported.untranslated
    assert (changed.formulas, changed.spec.inputs, changed.notes) == (
        clean.formulas,
        clean.spec.inputs,
        clean.notes,
    )


@pytest.mark.parametrize("sample", SAMPLES)
def test_a_code_page_is_read_and_named(tmp_path, sample):
    clean, saved = convert(tmp_path, SAMPLES[sample]), convert(tmp_path, SAMPLES[sample].encode("cp1252"))
    assert (saved.formulas, "Tür" in saved.imported.text) == (clean.formulas, True)
    assert "code page" in saved.notes


@pytest.mark.parametrize("sample", SAMPLES)
def test_a_mixture_of_encodings_is_refused(tmp_path, sample):
    with pytest.raises(SpecificationError, match="code page"):
        convert(tmp_path, SAMPLES[sample].encode() + "é".encode("cp1252"))


@pytest.mark.slow
@pytest.mark.parametrize("sample", SAMPLES)
def test_any_file_gives_specifications_that_load_or_a_located_error(tmp_path, sample):
    rng = random.Random(8)
    path = tmp_path / "fuzz"
    refused_in = set()
    loaded = 0
    for _ in range(120):
        path.write_text(mutated(SAMPLES[sample], rng), encoding="utf-8", errors="replace")
        try:
            imported = import_file(path)
        except SpecificationError as error:
            refused_in.add(error.diagnostics[0].location.path)
            continue
        for component in imported:
            entries = parse_specification(component.text).entries
            assert {entry.id for entry in entries if not entry.is_formalised} == set(component.untranslated)
            loaded += 1
    assert refused_in <= {path}
    assert loaded > 20


@pytest.mark.parametrize(
    "text", ["(" * 3000 + "a" + ")" * 3000, "! " * 3000 + "X a"], ids=["brackets", "operators"]
)
def test_deep_formulas_need_no_recursion(tmp_path, text):
    assert not convert(tmp_path, export([requirement("A", ft=text)])).imported.untranslated
