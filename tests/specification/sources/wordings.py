"""Every sentence that SpecPro's and Ultimate's importers read."""

import re

from pytest_reqsanity.specification.languages.patterns.catalogue import PATTERN_NAMED, SCOPES

_TOGGLES = "it is always the case that if P holds then S toggles T"
_SHARED = {name: pattern.wording for name, pattern in PATTERN_NAMED.items()}
WORDINGS = {
    "specpro": _SHARED,
    "ultimate": _SHARED | {"toggle": _TOGGLES, "delayed toggle": f"{_TOGGLES} at most N steps later"},
}


def sentence_in(tool, scope, name, numbers=(2, 3), names="pstzqr"):
    """`numbers` stand for N and M, and `names` for P, S, T, Z, Q and R."""
    quote = '"' if tool == "ultimate" else ""
    contents = dict(zip("PSTZQRNM", [*names, *numbers], strict=True))
    wording = f"{SCOPES[scope]}, {WORDINGS[tool][name]}.".replace("steps", "time units")
    return re.sub(r"\b[A-Z]\b", lambda slot: f"{quote}{contents[slot[0]]}{quote}", wording)
