"""`--reqsanity-base`: finds each specification at the base, and those that only the base has."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property, partial
from pathlib import Path

from pytest_reqsanity.api.history import History
from pytest_reqsanity.report.text.phrases import listing, relative, sentence
from pytest_reqsanity.specification.errors import SpecificationError, place_name
from pytest_reqsanity.specification.files.git import GitError
from pytest_reqsanity.specification.model import Entry, Specification
from pytest_reqsanity.specification.versions import wording

from .base_checks import BaseVersion
from .discovery import FileClaim, find_claim, is_skipped_folder
from .pytest_config import SettingsError
from .settings import Settings

_NOT_COMPARED = "Nothing is compared with the base, and none of its findings is known"


class BaseFiles:
    """The specifications of the merge base, for one run."""

    def __init__(self, settings: Settings, commit: str, root: Path, notes: set[str]) -> None:
        self._settings, self._commit, self._root, self._notes = settings, commit, root, notes
        #: The base's files that some specification of this run continues.
        self._continued: set[Path] = set()
        self._current: list[Specification] = []

    @cached_property
    def _history(self) -> History:
        # What follows a glob's last wildcard. It may be nothing, and then any file can be one.
        suffixes = [re.split(r"[*?\]/]", glob)[-1] for glob in self._settings.files]
        return History(self._settings.root, self._commit, self._root, suffixes)

    def version_of(self, spec: Specification, amend: Callable[[Specification], Specification]) -> BaseVersion:
        """Return the base's version of a specification, under whichever name it had there."""
        self._current.append(spec)
        try:
            old = self._history.earlier_version(spec)
            if old is None:
                return BaseVersion(None, note="This file is new.")
            self._continued.add(old.path)
            notes = [] if old.path == spec.path else [f"This file was {self._shown(old.path)}."]
            if (amended := amend(old)) is not old:
                notes.append("A hook amends both versions. What it reads from other files is not compared.")
            return BaseVersion(amended, note=" ".join(notes), moves=self._moves)
        except (GitError, SpecificationError) as error:
            return BaseVersion(None, self._trouble(error))

    def deleted(
        self, path: Path, claim: FileClaim, amend: Callable[[Specification], Specification]
    ) -> BaseVersion | None:
        """Return the base's version of a vanished file; or None if it was not ours, or is only renamed."""
        if error := self._history.unreadable.get(path):
            return BaseVersion(None, self._trouble(error))
        try:
            old = None if path in self._continued else self._history.load(path)
            if old is None:
                return None
            note = "This file is deleted, or has left what is checked."
            return BaseVersion(amend(old), note=note, moves=self._moves)
        except (GitError, SpecificationError) as error:
            return BaseVersion(None, self._trouble(error)) if claim is FileClaim.BY_NAME else None

    def _moves(self, lost: Iterable[Entry]) -> Iterator[str]:
        """Yield a sentence for each file of this run that now has some of these removed entries."""
        gone = {wording(entry): entry.id for entry in lost}
        for spec in self._current if gone else ():
            if ids := [gone[words] for words in dict.fromkeys(map(wording, spec.entries)) if words in gone]:
                other = self._shown(spec.path)
                yield f"{other} has what {listing(ids, 6)} said, and is checked apart from this file."

    def vanished(
        self, folders: Sequence[Path], skipped: Sequence[str], is_ignored: Callable[[Path], bool]
    ) -> Iterator[tuple[Path, FileClaim]]:
        """Yield the files that would have been checked, had they stayed; and the submodules in doubt.

        `folders` are the paths to check. Below those, the search would not have entered a folder that
        matches one of `skipped`, nor looked at a path that `is_ignored`.
        """

        def is_reached(path: Path, folder: Path) -> bool:
            if not path.is_relative_to(folder):
                return False
            way = [path, *path.parents][: len(path.relative_to(folder).parts)]
            is_skipped = any(is_skipped_folder(each, skipped) for each in way[1:])
            return not (is_skipped or any(map(is_ignored, way)))

        claim_of = partial(find_claim, settings=self._settings, is_named=folders.__contains__)
        try:
            paths = self._history.vanished
        except GitError as error:
            raise SettingsError(f"--reqsanity-base: {error}") from None
        for path in paths:
            if (claim := claim_of(path)) and any(is_reached(path, folder) for folder in folders):
                yield path, claim
        for path, cause in self._history.unreadable.items():
            if not any(is_reached(path, each) or path in each.parents for each in folders):
                continue
            # Most submodules hold other people's code, and are only worth a note.
            if claim_of(path / "any.yaml") or path in folders:
                yield path, FileClaim.BY_NAME
            else:
                self._notes.add(f"{cause} Until then, a specification that is deleted there goes unnoticed")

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
