"""Behaviours as small tables."""

from __future__ import annotations

from typing import NamedTuple

from pytest_reqsanity.checks.results import StepTable

from .escaping import one_line
from .phrases import count, display_width, pad


class Excerpt(NamedTuple):
    """The part of a behaviour that fits a page. Steps that repeat the one before share a column."""

    #: "0", or "3-998".
    steps: list[str]
    rows: list[tuple[str, list[str]]]
    #: The column at which the loop starts, if it is shown.
    loop_column: int | None
    #: How it goes on, and what is left out.
    caption: str


def excerpt(table: StepTable, most_rows: int, most_columns: int) -> Excerpt:
    rows = list(table.rows)
    if len(rows) > most_rows:
        # Signals that change say the most.
        rows = sorted(rows, key=lambda row: len(set(row[1])) == 1)[:most_rows]
    columns = list(zip(*(values for _, values in rows), strict=True))
    starts = [
        step
        for step, column in enumerate(columns)
        if step in (0, table.loop_start) or column != columns[step - 1]
    ]
    ends = [start - 1 for start in starts[1:]] + [len(columns) - 1]
    spans = list(zip(starts, ends, strict=False))[:most_columns]

    remarks = []
    if table.loop_start is not None and columns:
        last = len(columns) - 1
        repeats = (
            f"Step {last} repeats"
            if table.loop_start == last
            else f"Steps {table.loop_start} to {last} repeat"
        )
        remarks.append(f"{repeats} for ever.")
    if len(spans) < len(starts):
        remarks.append(f"Steps after {spans[-1][1]} are not shown.")
    if len(rows) < len(table.rows):
        remarks.append(f"Not shown: {count(len(table.rows) - len(rows), 'more signal')}.")
    return Excerpt(
        [str(start) if start == end else f"{start}-{end}" for start, end in spans],
        [(one_line(name), [one_line(values[start]) for start, _ in spans]) for name, values in rows],
        next((column for column, (start, _) in enumerate(spans) if start == table.loop_start), None),
        " ".join(remarks),
    )


def step_table(table: StepTable, most_rows: int = 16, most_columns: int = 12) -> list[str]:
    shown = excerpt(table, most_rows, most_columns)
    if not shown.steps:
        return []
    grid = [["step", *shown.steps], *([name, *values] for name, values in shown.rows)]
    if shown.loop_column is not None:
        for cells in grid:
            cells.insert(shown.loop_column + 1, "|")
    widths = [max(map(display_width, column)) for column in zip(*grid, strict=True)]
    lines = ["  ".join(map(pad, cells, widths)).rstrip() for cells in grid]
    return [*lines, shown.caption] if shown.caption else lines
