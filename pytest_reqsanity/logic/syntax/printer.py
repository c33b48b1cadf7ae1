"""From a syntax tree to text that parses back to the same tree."""

from __future__ import annotations

from collections.abc import Sequence

from pytest_reqsanity.logic.variables import format_number

from .durations import TimedSteps, format_steps
from .expr import Expr
from .lexer import is_operator_run, is_word
from .notation import COMPARISONS, INFIX, MEMBERSHIP, NOTATION, POWER, PREFIX, UNARY_TEMPORAL, Bound

_UNARY = POWER["not"]


def format_name(name: str) -> str:
    """Return the name, in double quotes if it would otherwise be read as something else."""
    reserved = (
        name in PREFIX
        or name in INFIX
        or name.lower() in ("true", "false", "not", "and", "or", "xor", "implies", "iff")
        or is_operator_run(name)
    )
    if is_word(name) and not reserved:
        return name
    return '"' + name.replace("\\", "\\\\").replace('"', '\\"') + '"'


def format_expr(expr: Expr, *, expand: bool = False, brackets: bool = False) -> str:
    """Return the formula's text, with brackets where they are needed or spare the reader a precedence rule.

    `expand` prints what definitions stand for, not their names. `brackets` brackets every operation.
    """
    output: list[str] = []
    stack: list[Expr | str] = [expr]
    # Invariant: the whole text is `output`, and then that of each item in `stack`, from the top down.
    while stack:
        item = stack.pop()
        if isinstance(item, str):
            output.append(item)
        elif item.alias is not None and not expand:
            output.append(format_name(item.alias))
        elif item.written is not None:
            stack.append(item.written)
        elif item.args:
            stack.extend(reversed(_pieces(item, expand, brackets)))
        else:
            output.append(_leaf(item))
    return "".join(output)


def _leaf(node: Expr) -> str:
    if node.op == "number":
        digits = format_number(node.value)
        return f"({digits})" if "/" in digits else _shortened(digits)
    if node.value is None:
        return node.op
    return format_name(node.value.name if node.op == "variable" else node.value)


def _shortened(digits: str) -> str:
    """Return the decimal, with an exponent if it is very large or very small."""
    if len(digits) <= 30:
        return digits
    whole, _, fraction = digits.lstrip("-").partition(".")
    figures = (whole + fraction).lstrip("0")
    exponent = len(figures) - len(fraction) - 1
    mantissa = f"{figures[0]}.{figures[1:]}".rstrip("0").rstrip(".")
    return f"{'-' if digits[0] == '-' else ''}{mantissa}e{exponent}"


def _pieces(node: Expr, expand: bool, brackets: bool) -> list[Expr | str]:
    """Return what an operation is printed as, in order: text, and the arguments that are still to print."""
    if node.op in MEMBERSHIP:
        subject = node.args[0]
        is_enclosed = (subject.alias is None or expand) and 0 < _power(subject) <= POWER["=="]
        opening: list[Expr | str] = ["(", subject, ")"] if is_enclosed else [subject]
        return [*opening, f" {node.op} {{", *_listed(node.args[1:]), "}"]
    if node.op not in POWER:
        # FRETish's functions take their bounds first, and may leave out a lower one of 0.
        steps = [
            format_steps(each) for each in (node.bounds or ())[bool(node.bounds and not node.bounds[0]) :]
        ]
        return [f"{node.op}(", *_listed([*steps, *node.args]), ")"]
    notation = NOTATION[node.op]
    symbol = notation.symbol
    if node.bounds is not None:
        first, last = map(format_steps, node.bounds)
        if node.bounds[0] and type(node.bounds[0]) is int and isinstance(node.bounds[1], TimedSteps):
            last = str(int(node.bounds[1]))  # Constants can make `[2..1 s]`, which the parser refuses.
        symbol += f"[{first}]" if notation.bound is Bound.STEPS else f"[{first}..{last}]"
    pieces: list[Expr | str] = []
    for position, arg in enumerate(node.args):
        if arg.alias is not None and not expand:
            enclosed = False
        elif _power(arg):
            enclosed = brackets or _needs_brackets(node, position)
        else:
            enclosed = node.op == "neg" and arg.op == "number"
        if position:
            pieces.append(f" {symbol} ")
        elif len(node.args) == 1:
            spaced = node.op in UNARY_TEMPORAL and (node.bounds is not None or not enclosed)
            pieces.append(symbol + " " if spaced else symbol)
        pieces += ["(", arg, ")"] if enclosed else [arg]
    return pieces


def _listed(items: Sequence[Expr | str]) -> list[Expr | str]:
    return [piece for item in items for piece in (", ", item)][1:]


def _power(node: Expr) -> int:
    """Return how tightly the node binds as it is printed. 0 for a leaf or a call."""
    op = (node.written or node).op
    return POWER["=="] if op in MEMBERSHIP else POWER.get(op, 0)


def _needs_brackets(parent: Expr, position: int) -> bool:
    """Return whether the argument at this position, which is an operation, is printed in brackets."""
    child = parent.args[position]
    outer, inner = POWER[parent.op], _power(child)
    if outer == _UNARY:
        return inner != _UNARY
    if outer > _UNARY:
        return inner < outer or (inner == outer and (position > 0 or parent.op in (*COMPARISONS, "neg")))
    if inner >= _UNARY:
        return position == 0 and seems_to_govern(parent)
    return not (parent.op in ("->", "<->") and child.op in ("and", "or"))


def seems_to_govern(node: Expr) -> bool:
    """Return whether the node begins with a `G` that, without brackets, a reader would apply to all of it."""
    first, last = node.args[0], node.args[-1]
    if first.op != "G" or first.args[0].op in ("->", "F") or last.op == "G":
        return False
    if node.op in ("->", "<->"):
        return True
    return node.op in ("and", "or", "xor") and _is_literal(first.args[0]) and _is_literal(last)


def _is_literal(node: Expr) -> bool:
    atom = node.args[0] if node.op == "not" else node
    return _power(atom) in (0, POWER["=="])
