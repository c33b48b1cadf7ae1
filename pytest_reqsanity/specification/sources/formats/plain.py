"""Plain LTL, one formula to a line."""

from __future__ import annotations

import re
from pathlib import Path

from pytest_reqsanity.logic.syntax.durations import Duration
from pytest_reqsanity.specification.sources.draft import DraftComponent, DraftEntry

#: `#` and `//` start a comment, and so does `--` at the start of a line.
_LINE = re.compile(r'(?P<formula>(?!--)(?:"[^"]*"|(?!//)[^#])*)(?P<comment>.*)')


def read_plain(text: str, path: Path, step: Duration | None) -> list[DraftComponent]:
    """Return one draft with the formulas as they were typed. The loader infers their variables."""
    draft = DraftComponent(path.stem, step=step)
    comments: list[str] = []
    for number, line in enumerate(text.split("\n"), 1):
        found = _LINE.fullmatch(line.strip())
        formula, comment = (found["formula"].strip(), found["comment"]) if found else ("", line)
        if comment := comment.strip().strip("#/-").strip():
            comments.append(comment)
        if formula:
            entry = DraftEntry(f"R{len(draft.entries) + 1}", formula, comments=tuple(comments), line=number)
            entry.language, entry.formula = "ltl", formula.removesuffix(";")
            draft.entries.append(entry)
            comments = []
    return [draft]
