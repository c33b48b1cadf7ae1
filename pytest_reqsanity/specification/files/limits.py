"""Limits on input. They lie far above real specifications, and stop a hostile one early."""

from __future__ import annotations

from math import prod

from pytest_reqsanity.logic.normal.terms import FEW_QUOTIENTS, MAX_CASES
from pytest_reqsanity.logic.syntax.expr import Expr, FormulaError, postorder
from pytest_reqsanity.logic.syntax.notation import ARITHMETIC, COMPARISONS, CONNECTIVES, SELECTORS

#: For one file, and for a specification with all that it includes.
MAX_BYTES = 20_000_000
MAX_FILES = 1_000
#: Keys, values, lists and mappings, with aliases written out.
MAX_YAML_NODES = 1_000_000
MAX_YAML_DEPTH = 100
MAX_ENTRIES = 50_000
MAX_ID_LENGTH = 500
MAX_VALUES = 2_000
MAX_FORMULA_LENGTH = 1_000_000
#: Operators and operands, with definitions written out.
MAX_FORMULA_NODES = 100_000
MAX_TOTAL_NODES = 1_000_000
MAX_NESTING = 5_000
#: Of all the numbers in one comparison. Python refuses to print much longer ones.
MAX_NUMBER_BITS = 4_000
#: For a whole specification, in the units of `lowering_effort`: several seconds' work.
MAX_EFFORT = 20_000_000
MAX_ERRORS = 1_000

#: For one file of another tool. An archive's pictures count towards this, and not when it is unpacked.
MAX_SOURCE_BYTES = 500_000_000
MAX_SOURCE_FILES = 100_000
#: For the text of one such file: its XML, unpacked, or its CSV or JSON.
MAX_UNPACKED_BYTES = 250_000_000
#: Real exports unpack to some tens of times their size. Below `MAX_BYTES`, any ratio is accepted.
MAX_PACKING_RATIO = 200
MAX_XML_TAGS = 20_000_000
MAX_XML_DEPTH = 500
#: With the empty cells to the left of and above the others, and those that merged cells cover.
MAX_CELLS = 20_000_000
MAX_ITEMS = 200_000
#: In one row of a table or a log. It is Excel's own limit.
MAX_COLUMNS = 16_384
#: A workbook's styles, names, merged ranges and the like. Each costs far more to read than a cell.
MAX_TAGS_BESIDE_CELLS = 400_000
#: A workbook's tags for each byte of its archive, where it has more than the above. Real ones have about one.
MAX_TAGS_PER_BYTE = 10
MAX_CSV_LINE = 5_000_000
MAX_LOG_LINE = 1_000_000

_MAX_EXPANDED_NODES = 10 * MAX_FORMULA_NODES
#: Lowering a further case of a term costs far more than a node does.
_CASE_EFFORT = 100
_FLATTENED = CONNECTIVES | {"+", "-"}


def check_nesting(root: Expr) -> None:
    """Raise FormulaError if the tree is deeper than `MAX_NESTING`."""
    level = [root]
    for _ in range(MAX_NESTING + 1):
        level = [arg for node in level for arg in node.args]
        if not level:
            return
    raise FormulaError(root, f"this nests more than {MAX_NESTING:,} deep; split it into several entries")


def check_expansion(root: Expr, place: Expr) -> None:
    """Raise FormulaError at `place` if a formula that shares nodes is too large when written out.

    A sentence's formula shares them, and the printer would spell out every use of each.
    """
    size: dict[Expr, int] = {}
    for node in postorder(root):
        size[node] = 1 + sum(size[arg] for arg in node.args)
        if size[node] > _MAX_EXPANDED_NODES:
            message = f"written out, this has more than {_MAX_EXPANDED_NODES:,} operators and names; split it"
            raise FormulaError(place, message)


def lowering_effort(root: Expr) -> int:
    """Return an estimate of the work of lowering a resolved tree, which for some shapes is far from linear.

    Nested connectives and sums are flattened again at each level, and terms split into cases. Raises
    FormulaError for numbers that are too long.
    """
    effort = 0
    width: dict[Expr, int] = {}
    cases: dict[Expr, int] = {}
    bits: dict[Expr, int] = {}
    nodes = postorder(root)
    # A remainder that is only compared with a number is not split into its values.
    tested = {node.args[0] for node in nodes if node.op in COMPARISONS and node.args[1].op == "number"}
    for node in nodes:
        width[node] = sum(width[arg] for arg in node.args) if node.op in _FLATTENED else 1
        cases[node], bits[node] = 1, 0
        if node.op == "number":
            bits[node] = node.value.numerator.bit_length() + node.value.denominator.bit_length() - 1
        elif node.op == "variable":
            cases[node] = len(node.value.values) or 1
        elif node.op in ARITHMETIC or node.op in COMPARISONS or node.op in SELECTORS:
            # Only one of a choice's alternatives enters a sum.
            bits[node] = (max if node.op in SELECTORS else sum)(bits[arg] for arg in node.args)
            if bits[node] > MAX_NUMBER_BITS:
                raise FormulaError(node, "the numbers here have over 1,200 digits together; use shorter ones")
            count = _count_cases(node, [cases[arg] for arg in node.args])
            if node.op == "mod" and node in tested:
                count = cases[node.args[0]] * FEW_QUOTIENTS
            effort += count + _CASE_EFFORT * min(count - 1, MAX_CASES)
            if node.op in COMPARISONS:
                bits[node] = 0
            else:
                cases[node] = min(count, MAX_CASES)
        effort += width[node] * cases[node]
    return effort


def _count_cases(node: Expr, counts: list[int]) -> int:
    """Return about how many cases a term or a comparison splits into, given those of its arguments."""
    if node.op == "abs":
        return 2 * counts[0]
    if node.op == "mod":
        modulus = node.args[1].value if node.args[1].op == "number" else MAX_CASES
        return prod(counts) * max(FEW_QUOTIENTS, min(int(modulus), MAX_CASES))
    if node.op == "ite":
        return counts[1] + counts[2]
    if node.op == "prev":
        # The cases of plain readings coincide, so they do not multiply.
        return counts[0] + counts[-1] - (node.args[0].op == "variable")
    return 1 if node.args[0].op == "variable" and node.args[-1].op == "value" else prod(counts)
