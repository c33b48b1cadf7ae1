"""Rows of a table, written as each tool's export would hold them. The benchmark uses these too."""

import csv
import io
import json
import zipfile
from xml.sax.saxutils import escape, quoteattr

import openpyxl
import yaml

HEADER = ("id", "status", "text", "ltl")


def as_csv(rows, header=HEADER, **dialect):
    text = io.StringIO()
    csv.writer(text, **{"lineterminator": "\n", **dialect}).writerows([header, *rows])
    return text.getvalue()


def as_workbook(sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    return book


def zipped(members, method=zipfile.ZIP_DEFLATED):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", method) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return data.getvalue()


def reqif_value(name, content):
    """Content that starts with `<` is XHTML."""
    kind = "XHTML" if content.startswith("<") else "STRING"
    reference = f"ATTRIBUTE-DEFINITION-{kind}-REF"
    definition = f"<DEFINITION><{reference}>a-{escape(name)}</{reference}></DEFINITION>"
    if kind == "XHTML":
        return f"<ATTRIBUTE-VALUE-XHTML>{definition}<THE-VALUE>{content}</THE-VALUE></ATTRIBUTE-VALUE-XHTML>"
    return f"<ATTRIBUTE-VALUE-STRING THE-VALUE={quoteattr(content)}>{definition}</ATTRIBUTE-VALUE-STRING>"


def as_reqif(objects, order=None, module=None, tool="a tool"):
    """Each object is a dict of attributes, and perhaps a `_type`. The nth, from 0, is on line n + 4."""
    names = dict.fromkeys(name for each in [*objects, module or {}] for name in each if name != "_type")
    definitions = "".join(f'<ATTRIBUTE-DEFINITION-STRING IDENTIFIER="a-{n}" LONG-NAME="{n}"/>' for n in names)
    kinds = dict.fromkeys(each.get("_type", "Requirement") for each in objects)
    types = "".join(f'<SPEC-OBJECT-TYPE IDENTIFIER="t-{kind}" LONG-NAME="{kind}"/>' for kind in kinds)

    def values(fields):
        return (
            f"<VALUES>{''.join(reqif_value(*pair) for pair in fields.items() if pair[0] != '_type')}</VALUES>"
        )

    members = "".join(
        f"<SPEC-HIERARCHY><OBJECT><SPEC-OBJECT-REF>o{number}</SPEC-OBJECT-REF></OBJECT></SPEC-HIERARCHY>"
        for number in (range(len(objects)) if order is None else order)
    )
    lines = [
        '<?xml version="1.0" encoding="UTF-8"?>',
        '<REQ-IF xmlns="http://www.omg.org/spec/ReqIF/20110401/reqif.xsd" xmlns:x="http://www.w3.org/1999/xhtml">'
        f"<THE-HEADER><REQ-IF-HEADER><REQ-IF-TOOL-ID>{tool}</REQ-IF-TOOL-ID></REQ-IF-HEADER></THE-HEADER>",
        f'<CORE-CONTENT><REQ-IF-CONTENT><SPEC-TYPES><SPEC-OBJECT-TYPE IDENTIFIER="all"><SPEC-ATTRIBUTES>'
        f"{definitions}</SPEC-ATTRIBUTES></SPEC-OBJECT-TYPE>{types}</SPEC-TYPES><SPEC-OBJECTS>",
        *(
            f'<SPEC-OBJECT IDENTIFIER="o{number}">{values(each)}<TYPE><SPEC-OBJECT-TYPE-REF>'
            f"t-{each.get('_type', 'Requirement')}</SPEC-OBJECT-TYPE-REF></TYPE></SPEC-OBJECT>"
            for number, each in enumerate(objects)
        ),
        f'</SPEC-OBJECTS><SPECIFICATIONS><SPECIFICATION IDENTIFIER="s">{values(module or {})}'
        f"<CHILDREN>{members}</CHILDREN></SPECIFICATION></SPECIFICATIONS></REQ-IF-CONTENT></CORE-CONTENT></REQ-IF>",
    ]
    return "\n".join(lines)


def as_needs(needs, **version):
    versions = {"1.0": {"needs": {each["id"]: each for each in needs}, **version}}
    return json.dumps({"current_version": "1.0", "versions": versions}, indent=1, ensure_ascii=False)


def as_strictdoc(nodes):
    document = {"_NODE_TYPE": "DOCUMENT", "TITLE": "Gate", "NODES": nodes}
    return json.dumps({"DOCUMENTS": [document]}, indent=1, ensure_ascii=False)


def write_doorstop(folder, rows, itemformat="yaml", prefix="GATE"):
    folder.mkdir(parents=True)
    (folder / ".doorstop.yml").write_text(f"settings:\n  prefix: {prefix}\n  itemformat: {itemformat}\n")
    for level, (uid, status, text, ltl) in enumerate(rows, 1):
        fields = {"active": True, "level": f"1.{level}", "ltl": ltl, "normative": True, "status": status}
        if itemformat == "yaml":
            name, content = f"{uid}.yml", yaml.safe_dump(fields | {"text": text}, allow_unicode=True)
        else:
            name, content = f"{uid}.md", f"---\n{yaml.safe_dump(fields)}---\n\n# A title\n\n{text}\n"
        (folder / name).write_text(content, "utf-8")


def _named(rows, *names):
    return [dict(zip(names, row, strict=True)) for row in rows]


def _reqif(rows):
    return as_reqif(_named(rows, "ReqIF.ForeignID", "Status", "ReqIF.Text", "LTL"))


def _strictdoc(rows):
    nodes = _named(rows, "UID", "STATUS", "STATEMENT", "LTL")
    return as_strictdoc([{"_NODE_TYPE": "REQUIREMENT", **each} for each in nodes])


#: By a name for the file or folder: a function of that path and the rows.
WRITERS = {
    "a.csv": lambda path, rows: path.write_text(as_csv(rows), "utf-8"),
    "a.xlsx": lambda path, rows: as_workbook({"Gate": [HEADER, *rows]}).save(path),
    "a.reqif": lambda path, rows: path.write_text(_reqif(rows), "utf-8"),
    "a.reqifz": lambda path, rows: path.write_bytes(zipped({"gate.reqif": _reqif(rows)})),
    "needs.json": lambda path, rows: path.write_text(
        as_needs(_named(rows, "id", "status", "content", "ltl")), "utf-8"
    ),
    "strictdoc.json": lambda path, rows: path.write_text(_strictdoc(rows), "utf-8"),
    "doorstop": write_doorstop,
    "doorstop-markdown": lambda path, rows: write_doorstop(path, rows, "markdown"),
}
