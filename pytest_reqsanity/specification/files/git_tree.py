"""A commit's files, under the paths that they would have in the work tree. Nothing is checked out."""

from __future__ import annotations

import errno
import os
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from .git import SUBMODULE, Git, GitError
from .tree import DISK, Tree

_FOLDER, _LINK = "040000", "120000"
#: As many as Linux follows.
_MOST_LINKS = 40
_LONGEST_PATH = 4096


class _Object(NamedTuple):
    """An entry of a tree in git. Its `name` is its hash."""

    mode: str
    name: str
    #: The repository that has it, which differs within a submodule; and its path there.
    git: Git
    commit: str
    path: str = ""


class CommitTree(Tree):
    """The files of one commit, in the place of those on the disk.

    Folders are listed as they are needed, so the size of the repository does not matter.
    """

    def __init__(self, top: Path, commit: str) -> None:
        self._top = DISK.real(top)
        self._repositories = [Git(top)]
        self._root = _Object(_FOLDER, commit, self._repositories[0], commit)
        self._listings: dict[Path, dict[str, _Object]] = {}
        #: By folder: the paths, as their repository has them, of the files that go through a filter.
        self._filtered: dict[Path, set[str]] = {}

    def close(self) -> None:
        """End the git processes. A later read starts them again."""
        for git in self._repositories:
            git.close()

    def read(self, path: Path, most: int) -> bytes | None:
        real = self.real(path)
        found = self._object(real)
        if found is None or found.mode in (_FOLDER, SUBMODULE, _LINK):
            raise OSError(errno.ENOENT, "the commit has no such file")
        try:
            data = found.git.blob(found.name, most)
            if data and found.path in self._filtered_in(real.parent, found.git):
                data = found.git.run("cat-file", "--filters", f"--path={found.path}", found.name)
        except GitError as error:
            raise OSError(errno.EIO, str(error)) from None
        return data if data is not None and len(data) <= most else None

    def _filtered_in(self, folder: Path, git: Git) -> set[str]:
        """Return the files that a checkout would pass through a filter, such as Git LFS or git-crypt."""
        if folder not in self._filtered:
            paths = [each.path for each in self._listing(folder).values()]
            fields = git.records("check-attr", "--stdin", "filter", given=paths)
            values = zip(fields[::3], fields[2::3], strict=True)
            self._filtered[folder] = {path for path, value in values if value not in ("unspecified", "unset")}
        return self._filtered[folder]

    def files_ending_in(self, suffixes: tuple[str, ...]) -> tuple[list[Path], dict[Path, GitError]]:
        """Return the files with these suffixes, also in submodules; and the submodules that cannot be read.

        A submodule that the work tree has, but has not checked out, is no part of this checkout.
        """
        files: list[Path] = []
        unreadable: dict[Path, GitError] = {}
        waiting = [(self._root.git.folder, self._root)]
        for folder, root in waiting:
            for path, mode, name in root.git.tree(root.name, "-r"):
                if mode != SUBMODULE:
                    files += [folder / path] if path.lower().endswith(suffixes) else []
                elif not DISK.is_folder(place := folder / path) or DISK.names(place):
                    try:
                        waiting.append((place, self._entered(_Object(mode, name, root.git, root.name, path))))
                    except GitError as error:
                        unreadable[place] = error
        return files, unreadable

    def names(self, folder: Path) -> list[str]:
        return sorted(self._listing(self.real(folder)))

    def is_file(self, path: Path) -> bool:
        found = self._object(self.real(path))
        return found is not None and found.mode not in (_FOLDER, SUBMODULE, _LINK)

    def is_folder(self, path: Path) -> bool:
        found = self._object(self.real(path))
        return found is not None and found.mode in (_FOLDER, SUBMODULE)

    def is_link(self, path: Path) -> bool:
        found = self._object(self.real(path.parent) / path.name)
        return found is not None and found.mode == _LINK

    def real(self, path: Path) -> Path:
        """Return the absolute path, with no link and no `..` in it.

        Links above the repository are the disk's, and those within it the commit's.
        """
        # Nearly every path comes from a listing, and a Doorstop project has thousands.
        if (known := self._listings.get(path.parent, {}).get(path.name)) and known.mode != _LINK:
            return path
        first, *rest = path.absolute().parts
        place, waiting, links = Path(first), rest[::-1], 0
        # Invariant: the path leads where `place` and then the `waiting` parts, from the last, lead. Only a
        # link adds parts, and only `_MOST_LINKS` are followed.
        while waiting:
            part = waiting.pop()
            if part == "..":
                place = place.parent
            elif place != self._top and place not in self._listings and not place.is_relative_to(self._top):
                place = DISK.real(place / part)
            elif (found := self._listing(place).get(part)) and found.mode == _LINK and links < _MOST_LINKS:
                links += 1
                waiting += Path(os.fsdecode(found.git.blob(found.name, _LONGEST_PATH) or b"")).parts[::-1]
            else:
                place /= part
        return place

    def _object(self, real: Path) -> _Object | None:
        """Return what the commit has at a real path, if anything."""
        if real == self._top:
            return self._root
        return self._listing(real.parent).get(real.name) if real.is_relative_to(self._top) else None

    def _listing(self, folder: Path) -> dict[str, _Object]:
        """Return the entries of the folder at a real path, by name; none if it is no folder."""
        if folder not in self._listings:
            found = self._object(folder)
            if found is None or found.mode not in (_FOLDER, SUBMODULE):
                return {}
            self._listings[folder] = self._list(found)
        return self._listings[folder]

    def _list(self, found: _Object) -> dict[str, _Object]:
        folder = self._entered(found) if found.mode == SUBMODULE else found
        prefix = folder.path and f"{folder.path}/"
        return {
            name: folder._replace(mode=mode, name=object_name, path=prefix + name)
            for name, mode, object_name in folder.git.tree(folder.name)
        }

    def _entered(self, submodule: _Object) -> _Object:
        """Return the top folder of the submodule's own repository, or raise GitError."""
        with suppress(GitError):
            git = submodule.git.submodule(submodule.path, submodule.commit)
            if git.commit(submodule.name):
                self._repositories.append(git)
                return _Object(_FOLDER, submodule.name, git, submodule.name)
        raise GitError(
            f"The submodule {submodule.path} lacks the commit {submodule.name[:12]}. "
            "Run `git submodule update --init`, and `git fetch` in the submodule."
        )
