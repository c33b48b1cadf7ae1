"""`--reqsanity-base`: finds each specification at the base, and those that only the base has."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Iterable, Iterator
from fnmatch import fnmatch
from functools import cached_property
from pathlib import Path

import pytest

from pytest_reqsanity.api.history import History
from pytest_reqsanity.report.text.phrases import listing, relative, sentence
from pytest_reqsanity.specification.errors import SpecificationError, place_name
from pytest_reqsanity.specification.files.git import GitError
from pytest_reqsanity.specification.model import Entry, Specification
from pytest_reqsanity.specification.versions import wording

from .base_checks import BaseVersion
from .discovery import Claim, find_claim
from .settings import SETTINGS

_NOT_COMPARED = "Nothing is compared with the base, and none of its findings is known"


class BaseFiles:
    def __init__(self, config: pytest.Config, commit: str, root: Path, notes: set[str]) -> None:
        self._config, self._commit, self._root, self._notes = config, commit, root, notes
        self._settings = config.stash[SETTINGS]
        #: The base's files that some specification of this run continues.
        self._continued: set[Path] = set()
        self._current: list[Specification] = []

    @cached_property
    def _history(self) -> History:
        # What follows a glob's last wildcard. It may be nothing, and then any file can be one.
        suffixes = [re.split(r"[*?\]/]", glob)[-1] for glob in self._settings.files]
        return History(self._settings.root, self._commit, self._root, suffixes)

    def version_of(self, spec: Specification, amend: Callable[[Specification], Specification]) -> BaseVersion:
        self._current.append(spec)
        try:
            old = self._history.earlier_version(spec)
            if old is None:
                return BaseVersion(None, note="This file is new.")
            self._continued.add(old.path)
            notes = [] if old.path == spec.path else [f"This file was {self._shown(old.path)}."]
            if (amended := amend(old)) is not old:
                notes.append("A hook amends both versions. What it reads from other files is not compared.")
            return BaseVersion(amended, note=" ".join(notes))
        except (GitError, SpecificationError) as error:
            return BaseVersion(None, self._trouble(error))

    def deleted(
        self, path: Path, claim: Claim, amend: Callable[[Specification], Specification]
    ) -> BaseVersion | None:
        """None if it was no specification, or lives on under another name."""
        if error := self._history.unreadable.get(path):
            return BaseVersion(None, self._trouble(error))
        try:
            old = None if path in self._continued else self._history.load(path)
            if old is None:
                return None
            return BaseVersion(amend(old), note="This file is deleted, or has left what is checked.")
        except (GitError, SpecificationError) as error:
            return BaseVersion(None, self._trouble(error)) if claim is Claim.BY_NAME else None

    def moves(self, lost: Iterable[Entry]) -> Iterator[str]:
        """Where these removed entries now stand, as far as this run can tell."""
        gone = {wording(entry): entry.id for entry in lost}
        for spec in self._current if gone else ():
            if ids := [gone[words] for words in dict.fromkeys(map(wording, spec.entries)) if words in gone]:
                other = self._shown(spec.path)
                yield f"{other} has what {listing(ids, 6)} said, and is checked apart from this file."

    def vanished(self, session: pytest.Session) -> Iterator[tuple[Path, Claim]]:
        """The files that pytest would have collected, had they stayed; and submodules in doubt."""
        config = self._config
        folders = [Path(os.path.abspath(config.invocation_params.dir / each)) for each in config.args]
        try:
            paths = self._history.vanished
        except GitError as error:
            raise pytest.UsageError(f"--reqsanity-base: {error}") from None
        for path in paths:
            claim = find_claim(path, session)
            if claim and any(self._is_reached(path, folder, session) for folder in folders):
                yield path, claim
        for path, cause in self._history.unreadable.items():
            if not any(self._is_reached(path, each, session) or path in each.parents for each in folders):
                continue
            # Most submodules hold other people's code, and are only worth a note.
            if find_claim(path / "any.yaml", session) or any(map(path.__eq__, folders)):
                yield path, Claim.BY_NAME
            else:
                self._notes.add(f"{cause} Until then, a specification that is deleted there goes unnoticed")

    def _is_reached(self, path: Path, folder: Path, session: pytest.Session) -> bool:
        if not path.is_relative_to(folder):
            return False
        way = [path, *path.parents][: len(path.relative_to(folder).parts)]
        # pytest applies `norecursedirs` only to folders that are there.
        if any(fnmatch(each.name, name) for each in way[1:] for name in self._config.getini("norecursedirs")):
            return False
        return not any(
            session.gethookproxy(each.parent).pytest_ignore_collect(collection_path=each, config=self._config)
            for each in way
        )

    def _trouble(self, error: GitError | SpecificationError) -> str:
        if isinstance(error, GitError):
            return f"{_NOT_COMPARED}. {error}"
        first = error.diagnostics[0]
        place = place_name(self._shown(first.location.path), first.location.line, first.location.within)
        advice = "If this change mends that, review it yourself; later ones will be compared."
        if "is not a file" in first.message or "matches no file" in first.message:
            advice = "Only what is committed is there: commit a built export, or use --reqsanity-baseline."
        cause = sentence(f"At {self._commit[:12]} it does not load: {place}: {first.message}")
        return f"{_NOT_COMPARED}. {cause} {advice}"

    def _shown(self, path: Path) -> str:
        return relative(str(path), self._settings.root)
