"""FRET's formulas, and the Lustre of its internal variables, as our formulas on infinite traces."""

from __future__ import annotations

import html
import re
from collections.abc import Callable

from pytest_reqsanity.logic.syntax.expr import Expr, names_in, postorder
from pytest_reqsanity.specification.languages.fretish.expressions import FIRST_STEP, WINDOWS
from pytest_reqsanity.specification.languages.patterns.segment import no, op
from pytest_reqsanity.specification.sources.draft import UntranslatableError
from pytest_reqsanity.specification.sources.expressions import (
    Dialect,
    common_meaning,
    levels,
    read_expression,
    rewrite,
    tidy,
)

from .fret_exports import Record, field

#: These stop at the edge of the requirement's scope. FRET expands each in one tense only.
_SCOPE_BOUND = frozenset({"persisted", "occurred", "prevOcc", "persists", "occurs", "nextOcc"})
#: Each character, and the letters that FRET puts between underscores in its place.
_CODES = (
    r".DOT %PRC #HSH $DOL &AMP @ATS !BNG ?QUS -HYP *AST =EQU ^CRT +PLS ;SEM :CLN ,CMA /FSL \BSL |VBR ~TLD "
    "<LAN >RAN (LPR )RPR {LCB }RCB [LSQ ]RSQ 'SQT \"DQT `BQT"
)
_SPELT_OUT = {code[1:]: code[0] for code in _CODES.split()} | {"SPC": " "}
_TAG = re.compile(r"</?(?:b|i|u|em|strong|br|p|span|code)(?:\s+\w+=\"[^\"<>]*\")*\s*/?>", re.IGNORECASE)


def without_html(text: str) -> str:
    """Return the text without the tags and entities that FRET adds for display."""
    # Only whole entities: `html.unescape` would also take the `&not` of `a &notify`.
    return re.sub(r"&#?\w{1,8};", lambda entity: html.unescape(entity[0]), _TAG.sub("", text))


def original_name(name: str) -> str:
    """Return a name as its author typed it. FRET spells out its special characters in formulas only."""
    name = re.sub(r"_([A-Z]{3})_", lambda code: _SPELT_OUT.get(code[1], code[0]), name)
    return name[1:-1] if len(name) > 2 and name[0] == name[-1] == '"' else name


def _read_bounds(text: str) -> tuple[int, int]:
    """Return the first and last step of `0,5`, `<=5`, `<5` or `=5`, where a number may be a sum."""
    total = r"\d{1,9}(?:\+\d{1,9})*"
    found = re.fullmatch(rf"(?:({total}),|(<=|<|=))?({total})", "".join(text.split()))
    if found is None:
        raise UntranslatableError(f"the bound [{text}] is not a range of whole numbers")
    first, last = (sum(map(int, (part or "0").split("+"))) for part in (found[1], found[3]))
    if found[1] is None and found[2] in ("=", None):
        return last, last
    return first, last - (found[2] == "<")


_LTL = Dialect(
    levels(
        "<-> <=>:<->",
        "-> =>:->",
        "xor XOR:xor",
        "|:or",
        "&:and",
        "U V:R S T SI UI",
        "",
        "=:== != < <= > >=",
        "+ -",
        "* / mod MOD:mod",
        "",
        "^",
    ),
    {"-": ("neg", 12), "!": ("not", 8)} | {letter: (letter, 8) for letter in "XFGYZOH"},
    _read_bounds,
)
_LUSTRE = Dialect(
    levels("->:followed-by", "=>:->", "or xor", "and", "=:== <>:!= < <= > >=", "+ -", "* / div mod"),
    {"-": ("neg", 9), "not": ("not", 9), "pre": ("prev", 9)},
    has_if=True,
)


def _read_future(text: str, *, is_scoped: bool) -> Expr:
    """Return one of FRET's future-time formulas as ours.

    An infinite trace has no last step, so `LAST` is false.
    """
    return _read(text, is_scoped, lambda formula: formula)


def _read_past(text: str, *, is_scoped: bool) -> Expr:
    """Return one of FRET's past-time formulas as ours.

    FRET judges it at the end of a finite trace. It then fails for good after a violation, and for a while
    when a response is still owed. So an infinite trace meets the requirement if the formula holds again and
    again.
    """
    return _read(text, is_scoped, lambda past: op("G", past.args[0] if _is_history(past) else op("F", past)))


def _is_history(formula: Expr) -> bool:
    return formula.op == "H" and formula.bounds is None


def _read(text: str, is_scoped: bool, on_infinite_traces: Callable[[Expr], Expr]) -> Expr:
    """Return a stored formula, adapted by `on_infinite_traces` and tidied, or raise UntranslatableError."""
    tree = read_expression(without_html(text), _LTL)
    for node in postorder(tree):
        if is_scoped and node.op == "call" and node.value in _SCOPE_BOUND:
            raise UntranslatableError(
                f"`{node.value}` depends on the scope, and the export leaves it unexpanded"
            )
    formula = tidy(on_infinite_traces(rewrite(tree, _meaning)))
    if "LAST" in names_in(tree) and len(names_in(tree)) > 1 and not names_in(formula):
        raise UntranslatableError("it speaks only of the end of a trace, and behaviours here never end")
    return formula


def read_assignment(text: str) -> Expr:
    """Return the tree of a Lustre expression. It may still hold `div`, which `with_rounding` writes out."""
    tree = read_expression(text.rstrip().rstrip("; \t\n"), _LUSTRE)  # Lustre ends an equation with one.
    return rewrite(tree, lambda node: node if node.op == "div" else _meaning(node))


def _meaning(node: Expr) -> Expr:
    """Return our form of one node of FRET's LTL or Lustre, as a rule for `rewrite`."""
    match node:
        case Expr(op="name", value="LAST"):
            return Expr("false")
        case Expr(op="name"):
            return Expr("name", value=original_name(node.value))
        case Expr(op="SI" | "UI", args=(held, goal)):
            return Expr(node.op[0], (held, op("and", held, goal)), bounds=node.bounds)
        case Expr(op="followed-by", args=(first, Expr(op="prev", args=(earlier,)))):
            return op("prev", earlier, first)
        case Expr(op="followed-by"):
            return op("ite", Expr("name", value=FIRST_STEP), *node.args)
        case Expr(op="call", value="preBool" | "preInt" | "preReal", args=(first, earlier)):
            return op("prev", earlier, first)
        case Expr(op="call", value="ite", args=(_, _, _)):
            return op("ite", *node.args)
        case Expr(op="call", value="prevOcc", args=(event, then)):
            return op("Z", no(op("S", no(event), op("and", event, no(then)))))
        case Expr(op="call", value="nextOcc", args=(event, then)):
            return op("X", op("W", no(event), op("and", event, then)))
        case Expr(op="call", args=(*steps, body)) if node.value in WINDOWS:
            return _window(node.value, steps, body)
    return common_meaning(node)


def _window(function: str, steps: list[Expr], body: Expr) -> Expr:
    """Return the bounded operator for a call such as `persisted(3, c)`."""
    if len(steps) not in (1, 2) or not all(isinstance(step.value, int) for step in steps):
        raise UntranslatableError(f"`{function}` needs whole numbers of steps")
    first, last = [0, *(step.value for step in steps)][-2:]
    formula = Expr(WINDOWS[function], (body,), bounds=(first, last))
    if function == "persisted" and last:
        # Nothing has persisted for longer than the trace has run.
        return op("and", formula, Expr("Y", (Expr("true"),), bounds=(last, last)))
    return formula


#: From the most to the least direct.
_FORMULAS = {
    "ftInfAUExpanded": _read_future,
    "ftExpanded": _read_future,
    "ft": _read_future,
    "ptExpanded": _read_past,
    "pt": _read_past,
}
_ENDLESS_SCOPES = ("after", "onlyBefore")


def stored_formula(semantics: Record, sentence: str) -> Expr | None:
    """Return the best of the formulas that FRET has stored for a sentence; None if it has none.

    Raises UntranslatableError if none can be read, or if the requirement has no meaning here.
    """
    if field(semantics, "probability") not in ("", "null"):
        raise UntranslatableError("it is probabilistic")
    scope = semantics.get("scope")
    scope_type = field(scope, "type") if isinstance(scope, dict) else ""
    is_scoped = scope_type not in ("", "null")
    if field(semantics, "timing") == "finally" and (not is_scoped or scope_type in _ENDLESS_SCOPES):
        raise UntranslatableError(
            "`finally` speaks of the end of its scope, and this scope never ends, so it demands nothing"
        )
    errors = []
    for key, read in _FORMULAS.items():
        # In place of a formula FRET may leave a remark, or a template that it never filled.
        text = field(semantics, key)
        if not text or "$" in text or (read is _read_past and field(semantics, "timing") == "finally"):
            continue
        try:
            formula = read(text, is_scoped=is_scoped)
        except UntranslatableError as error:
            errors.append(error)
            continue
        if formula.op == "true" and not re.search(r"(?i)\btrue\W*$", sentence):
            raise UntranslatableError(
                "its formula is `true` on behaviours that never end, so it demands nothing"
            )
        return formula
    if errors:
        raise errors[0]
    return None
