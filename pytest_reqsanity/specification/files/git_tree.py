"""A commit's files, under the paths that they would have in the work tree. Nothing is checked out."""

from __future__ import annotations

import errno
import os
from pathlib import Path
from typing import NamedTuple

from .git import Git, GitError
from .tree import DISK, LFS_POINTER, Tree

_FOLDER, _LINK, _SUBMODULE = "040000", "120000", "160000"
#: As many as Linux follows.
_MOST_LINKS = 40
_LONGEST_PATH = 4096


class _Object(NamedTuple):
    mode: str
    name: str
    #: The repository that has it, which differs within a submodule; and its path there.
    git: Git
    path: str = ""


class CommitTree(Tree):
    """Folders are listed as they are needed, so the size of the repository does not matter."""

    def __init__(self, top: Path, commit: str) -> None:
        self._top = DISK.real(top)
        self._repositories = [Git(top)]
        self._root = _Object(_FOLDER, commit, self._repositories[0])
        self._listings: dict[Path, dict[str, _Object]] = {}

    def close(self) -> None:
        """A later read starts again."""
        for git in self._repositories:
            git.close()

    def read(self, path: Path, most: int) -> bytes | None:
        found = self._object(self.real(path))
        if found is None or found.mode in (_FOLDER, _SUBMODULE, _LINK):
            raise OSError(errno.ENOENT, "the commit has no such file")
        try:
            data = found.git.blob(found.name, most)
            if data and data.startswith(LFS_POINTER):
                data = found.git.run("cat-file", "--filters", f"--path={found.path}", found.name)
        except GitError as error:
            raise OSError(errno.EIO, str(error)) from None
        return data if data is not None and len(data) <= most else None

    def names(self, folder: Path) -> list[str]:
        return sorted(self._listing(self.real(folder)))

    def is_file(self, path: Path) -> bool:
        found = self._object(self.real(path))
        return found is not None and found.mode not in (_FOLDER, _SUBMODULE, _LINK)

    def is_folder(self, path: Path) -> bool:
        found = self._object(self.real(path))
        return found is not None and found.mode in (_FOLDER, _SUBMODULE)

    def is_link(self, path: Path) -> bool:
        found = self._object(self.real(path.parent) / path.name)
        return found is not None and found.mode == _LINK

    def real(self, path: Path) -> Path:
        """Links above the repository are the disk's, and those within it the commit's."""
        # Nearly every path comes from a listing, and a Doorstop project has thousands.
        if (known := self._listings.get(path.parent, {}).get(path.name)) and known.mode != _LINK:
            return path
        first, *rest = path.absolute().parts
        place, waiting, links = Path(first), rest[::-1], 0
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
        if real == self._top:
            return self._root
        return self._listing(real.parent).get(real.name) if real.is_relative_to(self._top) else None

    def _listing(self, folder: Path) -> dict[str, _Object]:
        if folder not in self._listings:
            found = self._object(folder)
            if found is None or found.mode not in (_FOLDER, _SUBMODULE):
                return {}
            self._listings[folder] = self._list(found, folder)
        return self._listings[folder]

    def _list(self, found: _Object, folder: Path) -> dict[str, _Object]:
        git, prefix = found.git, found.path and f"{found.path}/"
        if found.mode == _SUBMODULE:
            git, prefix = Git(folder), ""
            self._repositories.append(git)
        try:
            rows = git.run("ls-tree", "-z", "--full-tree", found.name).split(b"\0")[:-1]
        except GitError:
            if found.mode != _SUBMODULE:
                raise
            raise GitError(
                f"The submodule {found.path} lacks the commit {found.name[:12]}. "
                "Run `git submodule update --init`, and `git fetch` in the submodule."
            ) from None
        listing = {}
        for row in map(os.fsdecode, rows):
            facts, _, name = row.partition("\t")
            mode, _, object_name = facts.split()
            listing[name] = _Object(mode, object_name, git, prefix + name)
        return listing
