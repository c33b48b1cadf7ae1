"""The edits that are worth a try, other than of a number.

Each is a change to the author's own text, which is then loaded like any other. So what is proved is what the
user will paste, and an edit that is ill-formed or means something odd is merely a wasted try.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import product
from typing import NamedTuple

from pytest_reqsanity.checks.explaining.layout import Place, TextLayout
from pytest_reqsanity.checks.explaining.remarks import EditKind
from pytest_reqsanity.logic.rules import Polarity, junction, looks_ahead, typed_conjuncts
from pytest_reqsanity.logic.syntax.expr import Expr
from pytest_reqsanity.logic.syntax.notation import COMPARISONS, NOTATION, POWER
from pytest_reqsanity.logic.syntax.printer import format_expr
from pytest_reqsanity.specification.model import Entry

_LESS_STRICT = {"<": "<=", ">": ">="}
_MORE_STRICT = {"<=": "<", ">=": ">"}


class Edit(NamedTuple):
    """A replacement of one piece of an entry's text."""

    change: EditKind
    #: What is replaced in the entry's text, and by what.
    place: Place
    words: str
    #: For the message: see `Repaired`.
    before: str
    after: str = ""

    def applied_to(self, text: str) -> str:
        return text[: self.place[0]] + self.words + text[self.place[1] :]


def comparisons_in(layout: TextLayout) -> list[Expr]:
    """Return the comparisons that stand in the entry's own text."""
    return [node for node in layout.pieces() if node.op in COMPARISONS and layout.is_spelt_out(node)]


def other_strictness(layout: TextLayout) -> Iterator[Edit]:
    """Yield the edits between `<` and `<=`, and between `>` and `>=`."""
    for node in comparisons_in(layout):
        if relation := (_LESS_STRICT | _MORE_STRICT).get(node.op):
            yield _with_relation(layout, node, relation, EditKind.THRESHOLD)


def other_timings(layout: TextLayout) -> Iterator[Edit]:
    """Yield the edits by which a response need not last, or may come later."""
    if (retimings := layout.entry.syntax.retimings(layout.text)) is not None:
        for relaxation, place, words in retimings:
            yield Edit(EditKind[relaxation.upper()], place, words, layout.text[slice(*place)], words)
        return
    for node in layout.pieces():
        if layout.polarities[node] is not Polarity.POSITIVE or not _is_under_always(node, layout):
            continue
        text, parent = layout.text[node.start : node.end], layout.parents[node]
        if node.op == "G" and layout.is_spelt_out(node):
            start = node.start + len(layout.text[node.start : node.args[0].start].rstrip("( \t\n"))
            operand = layout.text[start : node.end].lstrip()
            yield Edit(EditKind.ONCE, (node.start, node.end), operand, text, operand)
        # A wait that may start at any later time keeps no order, and so says next to nothing.
        if parent.op == "->" and node.op not in ("->", "F", "U", "W", "R"):
            for change, operator in ((EditKind.LATER, "X"), (EditKind.EVENTUALLY, "F")):
                words = f"{operator} {text}" if _binds(node, "not") else f"{operator}({text})"
                yield Edit(change, (node.start, node.end), words, text, words)


def exceptions(layout: TextLayout, others: Iterable[Entry]) -> Iterator[Edit]:
    """Yield the edits by which the entry gives way where one of the others is set off."""
    places = _antecedents(layout.entry)
    if layout.entry.syntax.has_edge_triggers or not places:
        # More in a condition that waits for an edge makes more edges, so the response is tried too.
        places += [each.args[0] if each.op == "->" else each for each in _invariants(layout)]
    for other in others:
        for condition, node in product(_antecedents(other), dict.fromkeys(places)):
            if node.start < node.end and node in layout.polarities:
                yield _exception(layout, node, other, condition)


def _exception(layout: TextLayout, node: Expr, other: Entry, condition: Expr) -> Edit:
    """Return the edit that exempts the node where the other entry's condition holds."""
    own, is_a_demand = layout.text[node.start : node.end], layout.polarities[node] is Polarity.POSITIVE
    shared = set() if is_a_demand else set(map(format_expr, typed_conjuncts(node)))
    if rest := tuple(each for each in typed_conjuncts(condition) if format_expr(each) not in shared):
        condition = junction("and", rest)
    written = layout.entry.syntax.respell(other.syntax.format(condition))
    if is_a_demand:
        words = f"{_operand(node, own, 'or')} | {_operand(condition, written, 'or')}"
    elif condition.op == "not" and condition.alias is None:
        words = f"{_operand(node, own, 'and')} & {written[1:]}"
    else:
        words = f"{_operand(node, own, 'and')} & !{written if _is_a_word(condition) else f'({written})'}"
    words = words if _stands_free(node, layout) else f"({words})"
    return Edit(EditKind.EXCEPTION, (node.start, node.end), words, other.id, written)


def drops(layout: TextLayout, of_conditions: bool) -> Iterator[Edit]:
    """Yield the edits that strike out an operand of a list, the shortest operand first.

    With `of_conditions`, also those that make a trigger easier to meet.
    """
    lists = layout.demands()
    if of_conditions:
        lists += [node for node in layout.lists() if node.op == "and" and node not in lists]
    for node, arg in sorted(((n, a) for n in lists for a in n.args), key=lambda at: at[1].end - at[1].start):
        text, (start, end), dropped = (
            layout.text,
            layout.cuts(node, [arg])[0],
            layout.text[arg.start : arg.end],
        )
        left = text[node.start : start] + text[end : node.end]
        if len(node.args) == 2 and _is_enclosed(node, layout) and left.startswith("(") and left.endswith(")"):
            kept = next(each for each in node.args if each is not arg)
            # One pair of brackets will do for what is left.
            yield Edit(EditKind.DROP, (node.start, node.end), text[kept.start : kept.end], dropped)
        else:
            yield Edit(EditKind.DROP, (start, end), "", dropped)


def flips(layout: TextLayout) -> Iterator[Edit]:
    """Yield the edits that negate one variable, definition or comparison."""
    for node in layout.pieces():
        parent, text = layout.parents.get(node), layout.text[node.start : node.end]
        if node.op in COMPARISONS and layout.is_spelt_out(node):
            yield _with_relation(layout, node, NOTATION[node.op].dual, EditKind.FLIP)
        elif _is_a_word(node) and parent and parent.op == "not" and layout.is_spelt_out(parent):
            yield Edit(
                EditKind.FLIP, (parent.start, parent.end), text, layout.text[parent.start : parent.end], text
            )
        elif _is_a_word(node):
            yield Edit(EditKind.FLIP, (node.start, node.end), f"!{text}", text, f"!{text}")


def within_comparison(layout: TextLayout, node: Expr, place: Place, words: str, change: EditKind) -> Edit:
    """Return an edit of a place within a comparison, whose message quotes the whole comparison."""
    text = layout.text
    after = text[node.start : place[0]] + words + text[place[1] : node.end]
    return Edit(change, place, words, text[node.start : node.end], after)


def _with_relation(layout: TextLayout, node: Expr, relation: str, change: EditKind) -> Edit:
    words = layout.entry.syntax.respell(f" {relation} ")
    return within_comparison(layout, node, layout.joints(node)[0], words, change)


def _antecedents(entry: Entry) -> list[Expr]:
    """Return what sets the entry off at a single step."""
    if own := entry.syntax.own_condition:
        return [own]
    antecedents = entry.triggers[-1].antecedents if entry.triggers else ()
    return [each for each in antecedents if not looks_ahead(each)]


def _invariants(layout: TextLayout) -> list[Expr]:
    """Return what an entry with no trigger says of single steps."""
    own = [node for node in layout.pieces() if not looks_ahead(node)]
    outermost = [node for node in own if layout.parents.get(node) not in own]
    is_a_rule = not layout.entry.syntax.is_formula or layout.entry.group == "forbidden"
    return [node for node in outermost if is_a_rule or _is_under_always(node, layout)]


def _is_under_always(node: Expr, layout: TextLayout) -> bool:
    while parent := layout.parents.get(node):
        if parent.op == "G" and parent.bounds is None:
            return True
        node = parent
    return False


def _is_a_word(node: Expr) -> bool:
    return node.op == "variable" or node.alias is not None


def _binds(node: Expr, op: str) -> bool:
    """Return whether the node reads well as an operand of the operator, with no brackets."""
    is_a_test = node.op in COMPARISONS and op != "not"
    return _is_a_word(node) or is_a_test or node.op == op or POWER.get(node.op) == POWER["not"]


def _operand(node: Expr, text: str, op: str) -> str:
    return text if _binds(node, op) else f"({text})"


def _stands_free(node: Expr, layout: TextLayout) -> bool:
    """Return whether a conjunction or a disjunction could stand in its place, with no further brackets."""
    parent = layout.parents.get(node)
    return (
        _is_enclosed(node, layout) or parent is None or parent.op == "->" or not layout.is_spelt_out(parent)
    )


def _is_enclosed(node: Expr, layout: TextLayout) -> bool:
    return layout.text[: node.start].rstrip().endswith("(") and layout.text[node.end :].lstrip().startswith(
        ")"
    )
