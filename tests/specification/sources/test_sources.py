"""What holds for every format that has items."""

import json
import random
import subprocess
import sys

import pytest

from pytest_reqsanity import SpecificationError, load_specification, parse_specification
from pytest_reqsanity.cli import main
from tests.specification.helpers import errors_of, only_error, underlined
from tests.support.exports import WRITERS, as_csv

from .helpers import ENTRIES, ROWS, complaint, entries_in, sourced

each_format = pytest.mark.parametrize("name", WRITERS)


def written(folder, name, rows=ROWS):
    WRITERS[name](folder / name, rows)
    return name


@each_format
def test_every_format_gives_the_same_entries(tmp_path, name):
    assert entries_in(tmp_path, written(tmp_path, name)) == ENTRIES


@pytest.mark.parametrize(
    ("name", "place"),
    [
        ("a.csv", "a.csv:3"),
        ("a.xlsx", "a.xlsx, sheet Gate, row 3"),
        ("a.reqif", "a.reqif:5"),
        ("a.reqifz", "a.reqifz/gate.reqif:5"),
        ("needs.json", "needs.json:13"),
        ("strictdoc.json", "strictdoc.json:15"),
        ("doorstop", "GATE-2.yml:3"),
        ("doorstop-markdown", "GATE-2.md:4"),
    ],
)
def test_an_entry_and_an_error_have_the_items_own_place(tmp_path, name, place):
    (tmp_path / "bad").mkdir()
    assert sourced(tmp_path, written(tmp_path, name)).entry("GATE-2").location.brief == place
    rows = [ROWS[0], ("GATE-2", "", "Broken.", "G(a & ? b)")]
    [error] = errors_of(sourced, tmp_path / "bad", written(tmp_path / "bad", name, rows))
    assert (error.location.brief, underlined(error)) == (place, "?")


@each_format
def test_what_is_left_out_is_told(tmp_path, name):
    spec = sourced(tmp_path, {"path": written(tmp_path, name), "skip": {"STATUS": ["Draft", "obsolete"]}})
    assert spec.notes == (f"Left out of {name}: by `skip` (GATE-3, GATE-4).",)


@each_format
def test_a_source_with_no_formula_lists_its_fields(tmp_path, name):
    message = complaint(tmp_path, written(tmp_path, name, ROWS[3:])).lower()
    assert "nothing in this source has a formula" in message
    assert "`status`" in message


@each_format
def test_a_field_that_is_not_there_is_an_error(tmp_path, name):
    message = complaint(tmp_path, {"path": written(tmp_path, name), "fields": {"fretish": "Statuss"}})
    assert "no field `statuss`, for `fretish`; did you mean `status`?" in message.lower()


@each_format
def test_the_command_imports_the_same_entries(tmp_path, name, capsys):
    source = str(tmp_path / written(tmp_path, name))
    assert main(["import", source, "--out", str(tmp_path / "out"), "--skip", "status=obsolete"]) == 0
    [path] = (tmp_path / "out").iterdir()
    assert [(each.id, each.text, each.ltl) for each in load_specification(path).entries] == ENTRIES
    assert "by `skip` (GATE-3)" in capsys.readouterr().out


def test_an_import_names_its_fields_finds_a_step_and_loses_nothing(tmp_path, capsys):
    rows = [("1", "Fast.", "G(a -> F[0..1.5 s] b)", "x; y"), ("2", "Wrong.", "G(a * b > 1 U[0..200 ms]", "")]
    (tmp_path / "a.csv").write_text(as_csv(rows, ("No", "text", "Formal", "tags")))
    options = ["--field", "id=No", "--field", "ltl=Formal", "--out", str(tmp_path)]
    assert main(["import", str(tmp_path / "a.csv"), *options]) == 0
    spec = load_specification(tmp_path / "a.req.yaml")
    assert (str(spec.step), spec.entry("1").tags) == ("100 ms", ("x", "y"))
    assert spec.entry("2").text == f"Wrong. ({rows[1][2]})"
    assert "not translated: 2" in capsys.readouterr().out


@pytest.mark.slow
@each_format
def test_a_damaged_file_loads_or_gets_a_located_error(tmp_path, name):
    path = tmp_path / written(tmp_path, name)
    path = next(path.glob("GATE-2.*")) if path.is_dir() else path
    sound, rng, refused = path.read_bytes(), random.Random(5), []
    for _ in range(60):
        at = rng.randrange(len(sound))
        path.write_bytes(
            sound[:at]
            + rng.choice([b"", b'"', b"<", b"\xff", b"\0", b"[", b"\n"])
            + sound[at + rng.choice([0, 1, 9]) :]
        )
        try:
            sourced(tmp_path, name)
        except SpecificationError as error:
            refused += [each.location.path for each in error.diagnostics]
    assert len(refused) > 5
    assert all(each.is_relative_to(tmp_path) for each in refused)


def test_sources_share_the_specifications_words_and_ids(tmp_path):
    (tmp_path / "a.csv").write_text(as_csv([("A", "", "", "G(high -> F[0..WAIT] open)")]))
    (tmp_path / "b.csv").write_text(as_csv([("B", "", "", "G F !high")]))
    words = {"step": "1 s", "variables": {"level": "real", "open": "bool"}}
    words["definitions"] = {"high": "level > 3", "WAIT": "2 s"}
    own = [{"id": "C", "ltl": "F open"}]
    spec = sourced(tmp_path, "a.csv", {"path": "b.csv", "group": "assumptions"}, requirements=own, **words)
    assert [(each.id, each.group) for each in spec.entries] == [
        ("C", "requirements"),
        ("A", "requirements"),
        ("B", "assumptions"),
    ]
    assert {path.name for path in spec.files} == {"gate.req.yaml", "a.csv", "b.csv"}
    own[0]["id"] = "A"
    assert complaint(tmp_path, "a.csv", requirements=own, **words).startswith(
        "a.csv:2: the id `A` is already used"
    )


def test_a_glob_takes_every_format_and_passes_over_what_is_no_source(tmp_path):
    for number, name in enumerate(("a.csv", "a.xlsx", "doorstop")):
        written(tmp_path, name, [(f"GATE-{number}", "", "", f"G p{number}")])
    (tmp_path / "~$a.xlsx").write_bytes(b"open in a spreadsheet")
    assert [each.id for each in sourced(tmp_path, "*").entries] == ["GATE-0", "GATE-1", "GATE-2"]


def test_a_source_is_relative_to_the_included_file_that_names_it(tmp_path):
    (tmp_path / "part").mkdir()
    (tmp_path / "part" / "_part.yaml").write_text(f"sources: [{written(tmp_path / 'part', 'a.csv')}]")
    assert len(sourced(tmp_path, include="part/_part.yaml").entries) == len(ROWS)


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("absent.csv", "`absent.csv` is not a file"),
        ("*.reqif", "matches no file"),
        ("../outside.csv", "leads outside the project"),
        ("link.csv", "leads outside the project"),
        ({"format": "csv"}, "needs a `path`"),
        ({"path": "a.csv", "format": "excel"}, "`format` is one of"),
        ({"path": "a.csv", "feilds": {}}, "did you mean `fields`?"),
        ({"path": "a.csv", "fields": {"formula": "x"}}, "did you mean `ltl`?"),
        ({"path": "a.csv", "skip": {"state": "x"}}, "no field `state`, for `skip`; did you mean `status`?"),
        ({"path": "a.csv", "skip": {"status": ["agreed", "obsolete"]}}, "except what is left out"),
        ({"path": "a.csv", "sheet": "x"}, "takes no `sheet`"),
        ("old.xls", "save it as `.xlsx` or CSV"),
        ("pointer.xlsx", "git lfs pull"),
        (".", "there is no `.doorstop.yml`"),
    ],
)
def test_a_mistake_in_a_source_is_named(tmp_path, source, message):
    folder = tmp_path / "project"
    folder.mkdir()
    written(folder, "a.csv")
    WRITERS["a.csv"](tmp_path / "outside.csv", ROWS)
    (folder / "link.csv").symlink_to(tmp_path / "outside.csv")
    (folder / "old.xls").touch()
    (folder / "pointer.xlsx").write_text("version https://git-lfs.github.com/spec/v1\n")
    assert message in complaint(folder, source)


@pytest.mark.parametrize(
    "format_name", [None, "csv", "xlsx", "reqif", "needs", "strictdoc", "doorstop", "fret"]
)
def test_a_file_that_is_no_source_is_never_quoted(tmp_path, format_name):
    (tmp_path / "keys").write_text("TOKEN=hunter2,x\n\tb: [hunter2\n")
    source = {"path": "keys", "format": format_name} if format_name else "keys"
    assert "hunter2" not in repr(errors_of(sourced, tmp_path, source))


def test_the_top_level_waives_by_id(tmp_path):
    waive = {"GATE-1": {"redundancy": "Kept."}, "OWN": {"vacuity": "Later."}}
    own = [{"id": "OWN", "ltl": "G(a -> b)", "waive": {"redundancy": "Mine."}}]
    spec = sourced(tmp_path, written(tmp_path, "a.csv"), waive=waive, requirements=own)
    assert spec.entry("GATE-1").waivers == {"redundancy": "Kept."}
    assert spec.entry("OWN").waivers == {"redundancy": "Mine.", "vacuity": "Later."}


@pytest.mark.parametrize(
    ("waive", "message"),
    [
        ("{R-11: {redundancy: x}}", "there is no entry `R-11`; did you mean `R-1`?"),
        ("{redundancy: x}", "starts with an id"),
        ("{R-1: {redundancy: ''}}", "needs a reason"),
        ("{R-1: because}", "needs a check and a reason"),
    ],
)
def test_a_waiver_that_can_do_nothing_is_an_error(waive, message):
    assert message in only_error(f"requirements: [{{id: R-1, ltl: G a}}]\nwaive: {waive}").message


def test_an_empty_list_of_sources_is_nothing_to_check():
    assert "nothing to check" in errors_of(parse_specification, "sources: []")[0].message


def test_a_reader_is_loaded_only_when_it_is_needed(tmp_path):
    sourced(tmp_path, written(tmp_path, "a.csv"))
    code = "import json, sys, pytest_reqsanity as r; r.load_specification('gate.req.yaml')"
    code += "; print(json.dumps([*sys.modules]))"
    run = subprocess.run([sys.executable, "-c", code], cwd=tmp_path, capture_output=True, check=True)
    loaded = {name.rpartition(".")[2] for name in json.loads(run.stdout)}
    assert loaded & {"delimited", "openpyxl", "reqif", "fret", "git"} == {"delimited"}
