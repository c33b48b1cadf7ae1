"""CSV and workbooks, as people save them."""

import csv
import datetime
import re
import zipfile

import pytest
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from openpyxl.styles import Font

from tests.support.exports import HEADER, as_csv, as_workbook, zipped

from .helpers import ENTRIES, ROWS, complaint, entries_in, sourced

SHEET = "xl/worksheets/sheet1.xml"
CLEAN = as_csv(ROWS)
SAVED = {
    "bom": CLEAN.encode("utf-8-sig"),
    "utf-16, with tabs": as_csv(ROWS, delimiter="\t", lineterminator="\r\n").encode("utf-16"),
    "utf-16 with no mark": CLEAN.encode("utf-16-le"),
    "cp1252, with semicolons": as_csv(ROWS, delimiter=";").encode("cp1252"),
    "bars": as_csv(ROWS, delimiter="|").encode(),
    "a named separator": f"sep=;\r\n{as_csv(ROWS, delimiter=';')}".encode(),
    "all in quotes": as_csv(ROWS, quoting=csv.QUOTE_ALL).encode(),
    "carriage returns": as_csv(ROWS, lineterminator="\r").encode(),
    "a title with commas": f"Gate, north, rev. 3, 2024, draft\n\n{as_csv(ROWS, delimiter=';')}".encode(),
    "empty rows": CLEAN.replace("\n", "\n,,,\n\n").encode(),
    "an empty first column": as_csv([("", *row) for row in ROWS], ("", *HEADER)).encode(),
    "trailing separators": CLEAN.replace("\n", ",\n").encode(),
    "other headers": as_csv(ROWS, (" UID", "STATUS", "Object\u00a0Text ", "Ltl")).encode(),
    "the header again": (as_csv(ROWS[:2]) + as_csv(ROWS[2:])).encode(),
    "a section's title": as_csv([ROWS[0], ("2 Closing the gate",), ("-----",), *ROWS[1:]]).encode(),
    "a placeholder": as_csv([*ROWS[:3], (*ROWS[3][:3], "TBD")]).encode(),
    "non-breaking spaces": as_csv([(*row[:3], row[3].replace(" ", "\u00a0")) for row in ROWS]).encode(),
    "curly quotes round it": as_csv([(*ROWS[0][:3], f"“{ROWS[0][3]}”"), *ROWS[1:]]).encode(),
    "an id kept as text": as_csv([('="GATE-1"', *ROWS[0][1:]), *ROWS[1:]]).encode(),
    "an id from a web page": CLEAN.replace("GATE-1", "\u200bGATE\u20111\u00a0").encode(),
}


@pytest.mark.parametrize("change", SAVED)
def test_csv_as_people_save_it(tmp_path, change):
    (tmp_path / "a.csv").write_bytes(SAVED[change])
    assert entries_in(tmp_path, "a.csv") == ENTRIES


def test_a_spreadsheets_unicode_text_is_recognised(tmp_path):
    (tmp_path / "a.txt").write_bytes(SAVED["utf-16, with tabs"])
    assert entries_in(tmp_path, "a.txt") == ENTRIES


def test_curly_quotes_within_a_formula_mean_what_straight_ones_do(tmp_path):
    (tmp_path / "a.csv").write_text(
        as_csv([("A", "", "", 'G "no car"'), ("B", "", "", "G “no\u00a0car”")]), "utf-8"
    )
    first, second = sourced(tmp_path, "a.csv").entries
    assert first.constraint is second.constraint


def test_a_row_is_on_the_line_where_it_starts(tmp_path):
    (tmp_path / "a.csv").write_text('sep=,\nTitle\n\nid,ltl\nA,"G(a\n& b)"\n\nB,F b\n')
    spec = sourced(tmp_path, "a.csv")
    assert [each.location.line for each in spec.entries] == [5, 8]
    assert spec.notes == ("Left out of a.csv: above the header (line 2).",)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("id,ltl\nA,G(m in {a, b})\n", "a.csv:2: this row has more cells than the header"),
        ('id,ltl\nA,"G a\nB,G b\n', "a.csv:2: a double quote in this row is not closed"),
        ('id,ltl\nA,"door open" U b\n', "a.csv:2: a double quote in this row is not closed"),
        ("id,ltl\nA,G a\n& G b\n", "a.csv:3: this looks like the rest of the formula above"),
        ("id,ltl\nA,G a\n,G b\n", "a.csv:3: this has a formula and no id"),
        ("id,ltl\nA,G a\nA,G b\n", "a.csv:3: the id `A` is already used at a.csv:2"),
        ("id,ltl,LTL\nA,G a,G b\n", "a.csv:1: two columns are called `ltl`"),
        ("ID,UID,ltl\nA,B,G a\n", "a.csv:1: each of `ID`, `UID` may hold the ids"),
        ("Nr,ltl\n1,G a\n", "a.csv:1: no column is known to hold the ids; its fields are `Nr`, `ltl`"),
        ("Nr;Formel\n1;G a\n", "its fields are `Nr`, `Formel`"),
        ("id,ltl,pattern\nA,G a,Observer\n", "a.csv:2: this has both `ltl` and `pattern`"),
        ("", "this has no header"),
    ],
)
def test_what_is_ambiguous_is_named(tmp_path, text, message):
    (tmp_path / "a.csv").write_text(text)
    assert message in complaint(tmp_path, "a.csv")


def test_fields_can_be_renamed_and_turned_off(tmp_path):
    header = ("Nr", "Formel", "pattern", "FRETish", "Labels", "Kind")
    rows = [
        ("1", "F a", "Observer", "", "x, y", "exists"),
        ("2", "", "", "the gate shall always satisfy a", "", ""),
    ]
    (tmp_path / "a.csv").write_text(as_csv(rows, header))
    fields = {"id": "nr", "ltl": "Formel", "pattern": None, "tags": "Labels", "quantifier": "Kind"}
    spec = sourced(tmp_path, {"path": "a.csv", "fields": fields})
    assert [(each.language, each.quantifier, each.tags) for each in spec.entries] == [
        ("ltl", "exists", ("x", "y")),
        ("fretish", "forall", ()),
    ]


def test_no_row_is_dropped_in_silence(tmp_path):
    rows = [
        ("H", "Opening", "", "", ""),
        ("A", "Titled", "With a title.", "G a", ""),
        ("B", "", "", "", ""),
        ("", "", "Prose with no id.", "", ""),
        ("C", "", "", "G !a", "FALSE"),
    ]
    (tmp_path / "a.csv").write_text(as_csv(rows, ("id", "heading", "text", "ltl", "active")))
    spec = sourced(tmp_path, "a.csv")
    assert [(each.id, each.is_formalised) for each in spec.entries] == [("A", True), ("B", False)]
    assert spec.notes == ("Left out of a.csv: headings (H); with no id (line 5); inactive (C).",)
    assert [each.location.line for each in spec.warnings] == [5]
    assert sourced(tmp_path, {"path": "a.csv", "skip": {"id": ""}}).warnings == ()


@pytest.fixture
def sheet():
    return as_workbook({"Gate": [HEADER, *ROWS]}).active


def saved(folder, sheet):
    sheet.parent.save(folder / "a.xlsx")
    return "a.xlsx"


def rewritten(path, change):
    with zipfile.ZipFile(path) as archive:
        members = {name: archive.read(name).decode() for name in archive.namelist()}
    change(members)
    path.write_bytes(zipped(members))


def test_a_workbook_with_a_cover_titles_and_merged_and_hidden_cells(tmp_path):
    first, second, third, fourth = ROWS
    rows = [
        ("The gate",),
        (),
        ("ID", "Status", "Requirement"),
        (None, None, "Text", "LTL"),
        ("Opening",),
        (*first[:2], "A car opens the gate,", first[3]),
        (None, None, "in two steps."),
        second,
        third,
        ("GATE-5", None, "It is obsolete too.", "G open"),
        fourth,
    ]
    book = as_workbook({"Cover": [("ID", "Text"), ("1", "First issue")], "Empty": [], "Gate": rows})
    sheet = book["Gate"]
    for cells in ("A1:D1", "A3:A4", "B3:B4", "C3:D3", "A5:D5", "A6:A7", "B6:B7", "D6:D7", "B9:B10"):
        sheet.merge_cells(cells)
    sheet.row_dimensions[8].hidden = True
    found = entries_in(tmp_path, saved(tmp_path, sheet))
    assert [(name, text.replace("\n", " "), ltl) for name, text, ltl in found] == ENTRIES
    assert "sheets with no column for formulas (Cover)" in sourced(tmp_path, "a.xlsx").notes[0]


def test_sheets_are_read_together_or_by_name(tmp_path):
    as_workbook({"One": [HEADER, ROWS[0]], "Two": [HEADER, ROWS[1]]}).save(tmp_path / "a.xlsx")
    assert entries_in(tmp_path, "a.xlsx") == ENTRIES[:2]
    assert entries_in(tmp_path, "a.xlsx", sheet="two") == ENTRIES[1:2]
    assert "there are `One`, `Two`" in complaint(tmp_path, {"path": "a.xlsx", "sheet": "Three"})


@pytest.mark.parametrize(
    ("number", "number_format", "shown"),
    [
        (7, "General", "7"),
        (7.0, "General", "7"),
        (0.1 + 0.2, "General", "0.3"),
        (7, "000", "007"),
        (1.1, "0.00", "1.10"),
        (1.125, "0.00", "1.125"),
        (7, '"REQ-"000', "REQ-007"),
        (7, '"REQ-"#', "REQ-7"),
        (7, '"REQ-"General', "REQ-7"),
        (7, r"\R\E\Q\-#00", "REQ-07"),
        (7, '"SYS_"0"a";@', "SYS_7a"),
        (7, "0_)", "7"),
        ("7b", '"REQ-"@', "REQ-7b"),
    ],
)
def test_an_id_that_became_a_number_is_as_the_sheet_shows_it(tmp_path, sheet, number, number_format, shown):
    sheet["A2"].value, sheet["A2"].number_format = number, number_format
    assert entries_in(tmp_path, saved(tmp_path, sheet))[0][0] == shown


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        ({"A2": 1.1, "A3": 1.10}, "row 3: the id `1.1` is already used in row 2; both are held as numbers"),
        ({"A2": datetime.date(2024, 1, 2)}, "row 2: the id was made a date"),
        (
            {"A2": 12345678901234567890},
            "row 2: the id was made a number by the spreadsheet, and has lost digits",
        ),
        ({"D2": "#NAME?"}, "row 2: the formula is the spreadsheet's error `#NAME?`"),
        ({"D5": '="G "&B5'}, "row 5: the formula is a spreadsheet formula that was never computed"),
        ({"A2": "=ROW()"}, "row 2: the id is a spreadsheet formula that was never computed"),
    ],
)
def test_a_cell_that_the_spreadsheet_spoilt_is_named(tmp_path, sheet, cells, message):
    for name, value in cells.items():
        sheet[name] = value
    assert f"a.xlsx, sheet Gate, {message}" in complaint(tmp_path, saved(tmp_path, sheet))


def test_two_formulas_under_one_merged_id_are_ambiguous(tmp_path, sheet):
    sheet.merge_cells("A2:A3")
    assert "row 2: the formula stands in several rows" in complaint(tmp_path, saved(tmp_path, sheet))


@pytest.mark.parametrize(
    ("font", "message"), [({"strike": True}, "struck through"), ({"vertAlign": "superscript"}, "superscript")]
)
def test_rich_text_that_reads_otherwise_as_plain_text_is_refused(tmp_path, sheet, font, message):
    sheet["D2"] = CellRichText("F[0..1", TextBlock(InlineFont(**font), "5"), "] open")
    assert message in complaint(tmp_path, saved(tmp_path, sheet))
    sheet["D2"] = CellRichText("F[0..1", TextBlock(InlineFont(b=True), "5"), "] open")
    assert entries_in(tmp_path, saved(tmp_path, sheet))[0][2] == "F[0..15] open"


def test_a_computed_cell_counts_as_its_result(tmp_path, sheet):
    sheet["D4"], sheet["D5"] = '="G "&"open"', '=""'
    results = iter(["G open", ""])

    def compute(members):
        members[SHEET] = re.sub(
            r"(<c r=\"D[45]\")(>.*?</f>)<v ?(/>|></v>)",
            lambda at: f'{at[1]} t="str"{at[2]}<v>{next(results)}</v>',
            members[SHEET],
        )

    rewritten(tmp_path / saved(tmp_path, sheet), compute)
    assert [each.ltl for each in sourced(tmp_path, "a.xlsx").entries[2:]] == ["G open", ""]


def test_shared_strings_as_excel_writes_them(tmp_path, sheet):
    def share(runs):
        def change(members):
            members[SHEET] = re.sub(r'<c r="D2".*?</c>', '<c r="D2" t="s"><v>0</v></c>', members[SHEET])
            namespace = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
            members["xl/sharedStrings.xml"] = f'<sst xmlns="{namespace}"><si>{runs}</si></sst>'
            kind = "application/vnd.openxmlformats-officedocument.spreadsheetml.sharedStrings+xml"
            override = f'<Override PartName="/xl/sharedStrings.xml" ContentType="{kind}"/></Types>'
            members["[Content_Types].xml"] = members["[Content_Types].xml"].replace("</Types>", override)

        rewritten(tmp_path / saved(tmp_path, sheet), change)

    share("<t>a_x000D_\nU b</t>")
    assert entries_in(tmp_path, "a.xlsx")[0][2] == "a\nU b"
    share("<t>G(reg_x005F_x00FF_ok | a_x005F_x000D_b | regx005F_c)</t>")
    assert entries_in(tmp_path, "a.xlsx")[0][2] == "G(reg_x00FF_ok | a_x000D_b | regx005F_c)"
    share("<r><t>G a</t></r><r><rPr><strike/></rPr><t>b</t></r>")
    assert "struck through" in complaint(tmp_path, "a.xlsx")


def test_a_sheet_that_understates_its_size_loses_no_row(tmp_path, sheet):
    def understate(members):
        assert 'ref="A1:D5"' in members[SHEET]
        members[SHEET] = members[SHEET].replace('ref="A1:D5"', 'ref="A1:D2"')

    rewritten(tmp_path / saved(tmp_path, sheet), understate)
    assert entries_in(tmp_path, "a.xlsx") == ENTRIES


def test_a_missing_sheet_is_not_passed_over(tmp_path):
    as_workbook({"One": [HEADER, ROWS[0]], "Two": [HEADER, ROWS[1]]}).save(tmp_path / "a.xlsx")
    rewritten(tmp_path / "a.xlsx", lambda members: members.pop(SHEET))
    assert "cannot be read" in complaint(tmp_path, "a.xlsx")


def test_a_merge_of_the_whole_sheet_costs_nothing(tmp_path, sheet):
    merge = '</sheetData><mergeCells><mergeCell ref="F1:XFD1048576"/></mergeCells>'
    rewritten(
        tmp_path / saved(tmp_path, sheet),
        lambda members: members.update({SHEET: members[SHEET].replace("</sheetData>", merge)}),
    )
    assert entries_in(tmp_path, "a.xlsx") == ENTRIES


def test_a_workbook_may_not_declare_entities(tmp_path, sheet):
    doctype = '<!DOCTYPE x [<!ENTITY a "aaaa">]>'
    rewritten(
        tmp_path / saved(tmp_path, sheet),
        lambda members: members.update(
            {SHEET: doctype + members[SHEET][members[SHEET].index("<worksheet") :]}
        ),
    )
    assert f"a.xlsx/{SHEET}:1: this XML has a DOCTYPE" in complaint(tmp_path, "a.xlsx")


@pytest.mark.slow
def test_a_row_beyond_the_last_is_refused(tmp_path, sheet):
    far = '<row r="99999999999"><c><v>1</v></c></row></sheetData>'
    rewritten(
        tmp_path / saved(tmp_path, sheet),
        lambda members: members.update({SHEET: members[SHEET].replace("</sheetData>", far)}),
    )
    assert "at most 1,048,576 rows" in complaint(tmp_path, "a.xlsx")


def test_the_number_of_cells_is_limited(tmp_path, sheet, monkeypatch):
    monkeypatch.setattr("pytest_reqsanity.specification.sources.formats.workbook.MAX_CELLS", 10_000)
    sheet["XFD9"] = "far out"
    assert "limit of 10,000 cells" in complaint(tmp_path, saved(tmp_path, sheet))


@pytest.mark.parametrize(
    "text",
    [
        "id,ltl\nA,G a\n\nID,ltl,Text\nB,G b,two\n",
        "id,text,ltl\nA,one,G a\nLTL,UID\nG b,B\n",
        "id,ltl\nA,G a\nltl,id\nG b,B\n",
        "ID,Content,\n,Text,LTL\nA,one,G a\nB,two,G b\n",
        "id,text\n" + "".join(f"P{at},Prose.\n" for at in range(60)) + "id,ltl\nA,G a\nB,G b\n",
    ],
    ids=["wider", "narrower", "turned round", "two rows", "below prose"],
)
def test_each_header_counts_for_the_rows_below_it(tmp_path, text):
    (tmp_path / "a.csv").write_text(text)
    spec = sourced(tmp_path, "a.csv")
    assert [(each.id, each.ltl) for each in spec.entries if each.ltl] == [("A", "G a"), ("B", "G b")]
    assert (len(spec.entries), spec.warnings, spec.notes) == (2 + text.count("Prose"), (), ())


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "id,text,ltl,\nA,one,G a,\nB,two,,G !a\n",
            "a.csv:3: the formula in column 4 stands under no heading",
        ),
        (",id,ltl\n,A,G a\nF(b),B,\n", "a.csv:3: the formula in column 1 stands under no heading"),
        ("id,ltl\nA,G a\nid,text,Formal\nB,two,G b\n", "a.csv:4: the formula in column 3 stands under no"),
        ("id,ltl\nA,G a\nltl,Nr\nG b,B\n", "a.csv:3: no column is known to hold the ids"),
        ("id,ltl\nA," + "a" * 5_000_000, "a.csv:2: this line has over 5,000,000 characters"),
        ("id,ltl\nA," + "," * 20_000, "a.csv:2: this row has more than the limit of 16,384 cells"),
    ],
    ids=["right", "left", "renamed", "no ids", "line", "cells"],
)
def test_a_formula_is_not_lost_beside_the_table(tmp_path, text, message):
    (tmp_path / "a.csv").write_text(text)
    assert message in complaint(tmp_path, "a.csv")


def test_what_else_stands_outside_the_table_is_told(tmp_path):
    (tmp_path / "a.csv").write_text("Z,G !a,\nid,ltl,\nA,G a,For the review\nB,G b,G(b & c)\n")
    spec = sourced(tmp_path, "a.csv")
    assert [each.location.line for each in spec.warnings] == [1, 4]
    assert "cells under no heading (line 3, line 4)" in spec.notes[0]


def test_a_header_of_two_merged_rows(tmp_path):
    rows = [("ID", "Status", "Text", "LTL", "Review"), (None, None, None, None, "By", "On"), *ROWS]
    sheet = as_workbook({"Gate": rows}).active
    for cells in ("A1:A2", "B1:B2", "C1:C2", "D1:D2", "E1:F1"):
        sheet.merge_cells(cells)
    assert entries_in(tmp_path, saved(tmp_path, sheet)) == ENTRIES


@pytest.mark.parametrize(("yes", "no"), [("WAHR", "FALSCH"), ("VRAI", "FAUX"), ("ИСТИНА", "ЛОЖЬ")])
def test_truths_as_spreadsheets_translate_them(tmp_path, yes, no):
    rows = [("A", "G a", yes, no), ("B", "G b", no, no), ("C", "G c", yes, yes)]
    (tmp_path / "a.csv").write_text(as_csv(rows, ("id", "ltl", "active", "obsolete")), "utf-8")
    assert [each.id for each in sourced(tmp_path, {"path": "a.csv", "skip": {"obsolete": True}}).entries] == [
        "A"
    ]


def test_text_that_the_cells_own_font_strikes_through(tmp_path, sheet):
    sheet["D2"].font = Font(strike=True)
    [warning] = sourced(tmp_path, saved(tmp_path, sheet)).warnings
    assert (warning.location.line, warning.message[:30]) == (2, "this formula is struck through")
    sheet["D2"] = CellRichText("G !a & ", TextBlock(InlineFont(b=True), "G a"))
    assert "row 2: the formula has a part that is struck" in complaint(tmp_path, saved(tmp_path, sheet))
    sheet["D2"] = CellRichText(TextBlock(InlineFont(b=True), "G a"))
    assert entries_in(tmp_path, saved(tmp_path, sheet))[0][2] == "G a"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("member", "old", "new", "message"),
    [
        (
            "xl/workbook.xml",
            "schemas.openxmlformats.org/spreadsheetml/2006/main",
            "purl.oclc.org/ooxml/spreadsheetml/main",
            "Strict Open XML workbook; save it as an ordinary",
        ),
        ("xl/styles.xml", "</cellXfs>", "<xf/>" * 400_000 + "</cellXfs>", "more styles, names and other XML"),
        ("xl/styles.xml", "</cellXfs>", "<xf/>" * 900_000 + "</cellXfs>", "for one of its size"),
        (SHEET, "</sheetData>", f"<row>{'<c/>' * 20_000}</row></sheetData>", "limit of 16,384 cells"),
    ],
    ids=["strict", "styles", "tags", "cells"],
)
def test_a_workbook_that_is_not_read_is_told_why(tmp_path, sheet, member, old, new, message):
    rewritten(
        tmp_path / saved(tmp_path, sheet),
        lambda members: members.update({member: members[member].replace(old, new)}),
    )
    assert message in complaint(tmp_path, "a.xlsx")
