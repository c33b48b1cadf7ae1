import json
from typing import NamedTuple

from pytest_reqsanity import load_specification, parse_specification
from pytest_reqsanity.logic.syntax.printer import format_expr
from pytest_reqsanity.specification.model import Specification
from pytest_reqsanity.specification.sources.conversion import Imported, import_file
from tests.specification.helpers import errors_of

SPECPRO = """\
pressed is an input variable.

# The door (Tür)
Globally, it is always the case that if pressed and speed < 0.5 holds, then open eventually holds.
After open until closed, it is never the case that speed > -1 holds.
[ID=stop] Globally, it is never the case that open and closed holds.
"""
ULTIMATE = """\
CONST LIMIT IS 3
Input pressed IS bool
Output speed IS real
Internal open IS bool

// The door (Tür)
D1_0: Globally, it is always the case that if "pressed && speed > -1.5" holds, then "open" holds as well
D2_0: After "open" until "!open", it is always the case that "pressed" holds at least every "LIMIT" time units
"""
LTL = """\
# The door (Tür)
G(pressed -> F open)
!open U speed > -1
"""


def requirement(reqid, component="door", project="lift", **semantics):
    return {
        "reqid": reqid,
        "project": project,
        "fulltext": f"The text of {reqid}",
        "semantics": {"component_name": component, **semantics},
    }


def signal(name, role, data_type, assignment="", **more):
    return {
        **{"project": "lift", "component_name": "door", "variable_name": name},
        **{"idType": role, "dataType": data_type, "assignment": assignment, **more},
    }


def export(requirements, variables=()):
    return json.dumps(
        {"requirements": requirements, "variables": list(variables)}, indent=1, ensure_ascii=False
    )


FRET = export(
    [
        requirement("Tür-1", ftInfAUExpanded="(G (persisted(2,pressed) -> (F[0,3] (speed > slow))))"),
        requirement("Tür-2", ftExpanded="(LAST V <b><i>(absReal(speed - preReal(0.0,speed)) <= 1)</i></b>)"),
    ],
    [
        signal("pressed", "Input", "boolean"),
        signal("speed", "Output", "double"),
        signal("slow", "Internal", "double", "0.0 -> if pressed then 1.0 else 2.0"),
    ],
)
SAMPLES = {"specpro": SPECPRO, "ultimate": ULTIMATE, "ltl": LTL, "fret": FRET}


class Outcome(NamedTuple):
    imported: Imported
    spec: Specification

    @property
    def formulas(self):
        return {entry.id: entry.expr and format_expr(entry.expr) for entry in self.spec.entries}

    @property
    def notes(self):
        return "\n".join(self.imported.notes)


def convert(folder, content, format_name=None):
    """Imports a file with one component, and loads the result."""
    path = folder / "door.txt"
    path.write_bytes(content if isinstance(content, bytes) else content.encode("utf-8", "replace"))
    [imported] = import_file(path, format_name)
    return Outcome(imported, parse_specification(imported.text))


ROWS = [
    (
        "GATE-1",
        "agreed",
        "A car opens the gate, in two steps.",
        "G(car & mode in {day, night} -> F[0..2] open)",
    ),
    ("GATE-2", "agreed", "Die Tür schließt.", '!F("no car" & X open)'),
    ("GATE-3", "obsolete", "It stays shut.", "G !open"),
    ("GATE-4", "draft", "It is quiet.", ""),
]
#: What they come to, once GATE-3 is skipped.
ENTRIES = [(name, text, ltl) for name, status, text, ltl in ROWS if status != "obsolete"]


def sourced(folder, *sources, **top_level):
    """Loads a specification with these sources, each a path or its keys."""
    path = folder / "gate.req.yaml"
    path.write_text(json.dumps({"sources": sources, **top_level}, indent=1))
    return load_specification(path, root=folder)


def entries_in(folder, name, **keys):
    spec = sourced(folder, {"path": name, "skip": {"status": "obsolete"}, **keys})
    assert spec.warnings == ()
    return [(entry.id, entry.text, entry.source) for entry in spec.entries]


def complaint(folder, *sources, **top_level):
    """The only error, with its place."""
    [error] = errors_of(sourced, folder, *sources, **top_level)
    return f"{error.location.brief}: {error.message}"
