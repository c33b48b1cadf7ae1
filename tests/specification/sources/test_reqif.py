"""ReqIF as several tools write it, and the limits on archives and XML."""

import struct
import zipfile

import pytest

from pytest_reqsanity.specification.files.limits import MAX_BYTES, MAX_XML_DEPTH
from tests.support.exports import as_reqif, reqif_value, zipped

from .helpers import complaint, sourced

RULE = {"ReqIF.ForeignID": "A", "ReqIF.Text": "Tür zu.", "ltl": "G shut"}


def loaded(folder, content, name="a.reqif", **keys):
    (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return sourced(folder, {"path": name, **keys})


def refusal(folder, content, name="a.reqif"):
    (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return complaint(folder, name)


@pytest.mark.parametrize(
    ("xhtml", "text"),
    [
        ("<x:div>G(a &amp; b &lt; 3)</x:div>", "G(a & b < 3)"),
        ("<x:div><x:p>G(a</x:p><x:p>| b)</x:p></x:div>", "G(a\n| b)"),
        ("<x:div>a<x:br/>U b</x:div>", "a\nU b"),
        ("<x:div>G <x:b>sh</x:b><x:span style='color: red'>ut</x:span></x:div>", "G shut"),
        ("<div xmlns='http://www.w3.org/1999/xhtml'>  G&#160;<![CDATA[b < 3]]>\t</div>", "G b < 3"),
    ],
)
def test_xhtml_becomes_its_text(tmp_path, xhtml, text):
    assert loaded(tmp_path, as_reqif([RULE | {"ltl": xhtml}])).entry("A").ltl == text


@pytest.mark.parametrize(
    ("markup", "message"),
    [
        ("<x:del>5</x:del>", "struck through"),
        ("<x:span style='text-decoration: line-through'>5</x:span>", "struck through"),
        ("<x:sup>3</x:sup>", "superscript"),
        ("<x:object data='f.png'/>", "a picture"),
    ],
)
def test_markup_that_would_change_a_formula_is_refused_there_and_not_in_prose(tmp_path, markup, message):
    xhtml = f"<x:div>G n &lt; 10{markup}</x:div>"
    assert message in refusal(tmp_path, as_reqif([RULE | {"ltl": xhtml}]))
    assert loaded(tmp_path, as_reqif([RULE | {"ReqIF.Text": xhtml}])).entry("A").is_formalised


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_the_bytes_count_for_more_than_the_declaration(tmp_path, encoding):
    assert loaded(tmp_path, as_reqif([RULE]).encode(encoding)).entry("A").text == "Tür zu."


def test_another_declared_encoding_is_followed(tmp_path):
    text = as_reqif([RULE | {"ReqIF.Text": "Дверь"}]).replace("UTF-8", "windows-1251")
    assert loaded(tmp_path, text.encode("cp1251")).entry("A").text == "Дверь"


def test_only_strictdocs_strings_have_escapes(tmp_path):
    escaped = as_reqif([RULE | {"ltl": r"a \\/ n\n\u2227 b"}], tool="strictdoc")
    assert loaded(tmp_path, escaped).entry("A").ltl == "a \\/ n\n∧ b"
    assert loaded(tmp_path, as_reqif([RULE | {"ltl": r"a /\not_b"}])).entry("A").ltl == r"a /\not_b"


def test_a_module_with_numbers_headings_and_deleted_objects(tmp_path):
    objects = [
        {"ReqIF.ForeignID": "4", "ReqIF.ChapterName": "Titled", "ReqIF.Text": "Later."},
        {"ReqIF.ForeignID": "1", "ReqIF.ChapterName": "Opening"},
        {"ReqIF.ForeignID": "2", "ltl": "G a", "ReqIF.ForeignDeleted": "false"},
        {"ReqIF.ForeignID": "3", "ltl": "G !a", "ReqIF.ForeignDeleted": "true"},
        {"ReqIF.ForeignID": "5", "ReqIF.Text": "Background.", "_type": "Information"},
        {"ReqIF.ForeignID": "6", "ReqIF.Text": "Try it.", "_type": "Test Case"},
        {"ltl": "G b"},
    ]
    text = as_reqif(objects, order=[1, 2, 3, 0, 4, 5], module={"ReqIF.Prefix": "SYS-"})
    spec = loaded(tmp_path, text, skip={"type": "test case"})
    assert [each.id for each in spec.entries] == ["SYS-2", "SYS-4", "o6"]
    assert spec.notes == (
        "Left out of a.reqif: headings (SYS-1); inactive (SYS-3); non-normative (SYS-5); by `skip` (SYS-6).",
    )


def test_an_enumeration_and_its_default(tmp_path):
    def choice(name, definition=""):
        values = f"<VALUES><ENUM-VALUE-REF>{name}</ENUM-VALUE-REF></VALUES>"
        return f"<ATTRIBUTE-VALUE-ENUMERATION>{definition}{values}</ATTRIBUTE-VALUE-ENUMERATION>"

    reference = "ATTRIBUTE-DEFINITION-ENUMERATION-REF"
    of_status = f"<DEFINITION><{reference}>st</{reference}></DEFINITION>"
    own_type = (
        '<ENUM-VALUE IDENTIFIER="e0" LONG-NAME="Draft"/><ENUM-VALUE IDENTIFIER="e1" LONG-NAME="Agreed"/>'
        '<SPEC-OBJECT-TYPE IDENTIFIER="t-Requirement"><SPEC-ATTRIBUTES>'
        f'<ATTRIBUTE-DEFINITION-ENUMERATION IDENTIFIER="st" LONG-NAME="Status"><DEFAULT-VALUE>{choice("e0")}'
        "</DEFAULT-VALUE></ATTRIBUTE-DEFINITION-ENUMERATION></SPEC-ATTRIBUTES></SPEC-OBJECT-TYPE></SPEC-TYPES>"
    )
    formula = reqif_value("ltl", "G shut")
    text = as_reqif([RULE, {"ReqIF.ForeignID": "B", "ltl": "G b"}]).replace("</SPEC-TYPES>", own_type)
    text = text.replace(formula, formula + choice("e1", of_status))
    assert [each.id for each in loaded(tmp_path, text, skip={"status": "draft"}).entries] == ["A"]


def test_an_archive_gives_all_its_documents(tmp_path):
    members = {
        "one.reqif": as_reqif([RULE]),
        "more/two.REQIF": as_reqif([RULE | {"ReqIF.ForeignID": "B"}]),
        "__MACOSX/._one.reqif": b"\0\5",
        "picture.bmp": bytes(2 * MAX_BYTES),
    }
    spec = loaded(tmp_path, zipped(members), "a.reqifz")
    assert {each.id: each.location.member for each in spec.entries} == {
        "A": "one.reqif",
        "B": "more/two.REQIF",
    }


def with_stated_size(archive, size):
    at = archive.rindex(b"PK\1\2") + 24
    return archive[:at] + struct.pack("<I", size) + archive[at + 4 :]


SOUND = as_reqif([RULE])
HOSTILE = {
    "entities": (
        lambda: SOUND.replace("\n", '\n<!DOCTYPE r [<!ENTITY a "aa"><!ENTITY b "&a;&a;">]>', 1),
        "DOCTYPE",
    ),
    "an outside DTD": (lambda: SOUND.replace("\n", '\n<!DOCTYPE r SYSTEM "other.dtd">', 1), "DOCTYPE"),
    "depth": (lambda: "<REQ-IF>" + "<a>" * MAX_XML_DEPTH, "deeper than the limit of 500"),
    "tags": (lambda: "<" * 20_000_001, "limit of 20,000,000 XML tags"),
    "other XML": (lambda: "<html/>", "this is not ReqIF"),
    "cut short": (lambda: SOUND[:-30], "not valid XML"),
    "a lost definition": (
        lambda: SOUND.replace('IDENTIFIER="a-ltl"', 'IDENTIFIER="x"'),
        "`a-ltl` is not defined",
    ),
    "size": (lambda: with_stated_size(zipped({"a.reqif": SOUND}), 3 * 10**8), "over the limit of 250 MB"),
    "ratio": (lambda: zipped({"a.reqif": b" " * (MAX_BYTES + 1)}), "limit of 200 times its size"),
    "an understated size": (lambda: with_stated_size(zipped({"a.reqif": SOUND}), 10), "damaged"),
    "another packing": (lambda: zipped({"a.reqif": SOUND}, zipfile.ZIP_BZIP2), "not packed in the usual way"),
    "half an archive": (lambda: zipped({"a.reqif": SOUND})[:200], "damaged"),
    "no document": (lambda: zipped({"a.txt": "x"}), "holds no `.reqif` file"),
}


@pytest.mark.parametrize("fault", HOSTILE)
def test_what_is_past_a_limit_or_damaged_is_refused(tmp_path, fault):
    make, message = HOSTILE[fault]
    assert message in refusal(tmp_path, make())


def test_a_long_default_for_many_objects_is_refused(tmp_path):
    default = f"<DEFAULT-VALUE>{reqif_value('ltl', 'a' * 10**6)}</DEFAULT-VALUE>"
    own_type = f'<SPEC-OBJECT-TYPE IDENTIFIER="t-Requirement">{default}</SPEC-OBJECT-TYPE></SPEC-TYPES>'
    text = as_reqif([RULE, *[{}] * 300]).replace("</SPEC-TYPES>", own_type)
    assert "written out, the fields are over the limit" in refusal(tmp_path, text)


def test_an_object_that_is_listed_and_missing_draws_a_warning(tmp_path):
    spec = loaded(tmp_path, as_reqif([RULE], order=[1, 0, 2]))
    assert [each.id for each in spec.entries] == ["A"]
    assert "`o1` is listed here, and missing from the file, like 1 more" in spec.warnings[0].message


@pytest.mark.parametrize(
    ("tool", "more"),
    [
        ("a tool", [{"ReqIF.ChapterName": "Opening", "_type": "Heading"}]),
        ("Polarion 2410", []),
        ("strictdoc", []),
    ],
)
def test_where_headings_have_a_type_a_title_alone_is_a_requirement(tmp_path, tool, more):
    objects = [RULE, {"ReqIF.ForeignID": "B", "ReqIF.ChapterName": "It is quiet"}, *more]
    entries = loaded(tmp_path, as_reqif(objects, tool=tool)).entries
    assert [(each.id, each.text) for each in entries[1:]] == [("B", "It is quiet")]
