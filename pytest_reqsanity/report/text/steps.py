"""Behaviours as small tables."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

from pytest_reqsanity.checks.results import StepTable
from pytest_reqsanity.logic.syntax.durations import Duration
from pytest_reqsanity.logic.variables import Number, format_number

from .escaping import one_line
from .phrases import count, display_width, pad, some_of

#: Stands for the values of steps that are not shown.
ELLIPSIS = "..."
#: A number that changes evenly over fewer steps is shown step by step.
_SHORTEST_RAMP = 5


class Excerpt(NamedTuple):
    """The part of a behaviour that fits a page. Steps share a column while values stay or change evenly."""

    #: "0", or "3-998".
    steps: list[str]
    #: A value is "7", or "0..995" if it changes.
    rows: list[tuple[str, list[str]]]
    #: The column at which the loop starts, if it is shown.
    loop_column: int | None
    #: How it goes on, and what is left out.
    caption: str
    #: If a step has a length: "time (ms)", and for each column "0" or "30-9980".
    times: tuple[str, list[str]] | None = None

    @property
    def heads(self) -> list[tuple[str, list[str]]]:
        """The rows that say when."""
        return [("step", self.steps), *([self.times] if self.times else [])]


class _StepColumn(NamedTuple):
    """The steps from `first` to `last`, with each row's value or range of values there."""

    first: int
    last: int
    values: list[str]


def excerpt(table: StepTable, most_rows: int, most_columns: int, step: Duration | None = None) -> Excerpt:
    """Return the part of a behaviour that fits so many rows and columns."""
    rows, growth = list(table.rows), dict(table.growth)
    if len(rows) > most_rows:
        # Signals that change say the most.
        rows = sorted(rows, key=lambda row: len(set(row[1])) == 1 and row[0] not in growth)[:most_rows]
    columns = list(_folded(table, list(zip(*(values for _, values in rows), strict=True))))
    remarks = []
    if table.loop_start is not None and columns:
        shown = [(name, growth[name]) for name, _ in rows if name in growth]
        remarks.append(_repetition(table.loop_start, columns[-1].last, shown))
    if table.marked and len(columns) > most_columns:  # What only leads up to those steps goes first.
        leading = sum(each.last < table.marked[0] for each in columns)
        del columns[: max(min(leading - 1, len(columns) - most_columns), 0)]
    if columns and (len(columns) > most_columns or table.omitted):
        # A behaviour ends in what it is shown for, so it is the middle that goes.
        tail = most_columns // (2 if table.marked else 3)
        head = most_columns - tail - 1
        if table.omitted:
            head = min(head, sum(each.last < table.omitted[0] for each in columns))
            tail = min(tail, sum(each.first > table.omitted[1] for each in columns))
        gap = _StepColumn(columns[head - 1].last + 1, columns[-tail].first - 1, [ELLIPSIS] * len(rows))
        columns[head:-tail] = [gap]
        remarks.append(f"Steps {gap.first} to {gap.last} are not shown.")
    if len(rows) < len(table.rows):
        remarks.append(f"Not shown: {count(len(table.rows) - len(rows), 'more signal')}.")
    return Excerpt(
        _spans(columns, 1),
        [
            (one_line(name), [one_line(each.values[row]) for each in columns])
            for row, (name, _) in enumerate(rows)
        ],
        next((number for number, each in enumerate(columns) if each.first == table.loop_start), None),
        " ".join(remarks),
        step and (f"time ({step.unit})", _spans(columns, step.amount, Fraction(table.origin or 0))),
    )


def _spans(columns: Sequence[_StepColumn], scale: Number, origin: Number = 0) -> list[str]:
    return [
        "-".join(format_number(origin + end * scale) for end in dict.fromkeys(each[:2])) for each in columns
    ]


def _folded(table: StepTable, points: Sequence[tuple[str, ...]]) -> Iterator[_StepColumn]:
    """Yield the columns, each as long as every row keeps its value or changes evenly."""
    steps = table.steps or range(len(points))
    # The steps at which a column must start.
    cuts = {table.loop_start, *table.marked, *(each + 1 for each in (*table.marked, *table.omitted[1:]))}
    slopes = [
        None if steps[at + 1] in cuts else _slopes(points[at], points[at + 1], steps[at + 1] - steps[at])
        for at in range(len(points) - 1)
    ]
    first = 0
    while first < len(points):
        last = first
        while last < len(slopes) and slopes[last] is not None and slopes[last] == slopes[first]:
            last += 1
        is_short = steps[last] - steps[first] == last - first < _SHORTEST_RAMP - 1
        if is_short and points[last] != points[first]:
            last = first
        ends = zip(points[first], points[last], strict=True)
        yield _StepColumn(
            steps[first], steps[last], [one if one == other else f"{one}..{other}" for one, other in ends]
        )
        first = last + 1


def _slopes(before: tuple[str, ...], after: tuple[str, ...], steps: int) -> dict[int, Fraction] | None:
    """Return what a step adds to each row that changes, or None if something other than a number does."""
    try:
        return {
            row: (Fraction(other) - Fraction(one)) / steps
            for row, (one, other) in enumerate(zip(before, after, strict=True))
            if one != other
        }
    except (ValueError, ZeroDivisionError):
        return None


def _repetition(first: int, last: int, growth: Sequence[tuple[str, str]]) -> str:
    repeats = f"Step {last} repeats" if first == last else f"Steps {first} to {last} repeat"
    changes = [
        f"{one_line(name)} {'falls' if amount.startswith('-') else 'grows'} by {amount.removeprefix('-')}"
        for name, amount in growth
    ]
    return f"{repeats} for ever{f', but each time {some_of(changes)}' if changes else ''}."


def step_table(
    table: StepTable, most_rows: int = 16, most_columns: int = 12, *, step: Duration | None = None
) -> list[str]:
    """Return the lines of a behaviour's table, with a bar where its loop starts."""
    shown = excerpt(table, most_rows, most_columns, step)
    if not shown.steps:
        return []
    grid = [[name, *values] for name, values in (*shown.heads, *shown.rows)]
    if shown.loop_column is not None:
        for cells in grid:
            cells.insert(shown.loop_column + 1, "|")
    widths = [max(map(display_width, column)) for column in zip(*grid, strict=True)]
    lines = ["  ".join(map(pad, cells, widths)).rstrip() for cells in grid]
    return [*lines, shown.caption] if shown.caption else lines
