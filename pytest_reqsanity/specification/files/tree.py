"""Where a specification's files come from: the disk, or a commit that stands in for it."""

from __future__ import annotations

import errno
import os
import stat
from pathlib import Path

#: How the text begins that stands for a file in Git LFS.
LFS_POINTER = b"version https://git-lfs."


class Tree:
    """The files as they are on the disk. All that loading reads goes through one of these."""

    def read(self, path: Path, most: int) -> bytes | None:
        """Return the file's bytes; None if it has more than `most`. Raises OSError."""
        # Opening a pipe or a device could block for ever.
        status = path.stat()
        if not stat.S_ISREG(status.st_mode):
            raise OSError(errno.EINVAL, "this is not an ordinary file")
        if status.st_size > most:
            return None
        with path.open("rb") as file:
            # Asking for `most` at once would reserve that much memory for each of thousands of files.
            data = file.read(status.st_size + 1)
            if len(data) > status.st_size:  # It is still being written, or understates its size.
                data += file.read(most + 1 - len(data))
        return data if len(data) <= most else None

    def names(self, folder: Path) -> list[str]:
        """Return the names in a folder, sorted. Raises OSError."""
        return sorted(os.listdir(folder))

    def is_file(self, path: Path) -> bool:
        return os.path.isfile(path)

    def is_folder(self, path: Path) -> bool:
        return os.path.isdir(path)

    def is_link(self, path: Path) -> bool:
        return os.path.islink(path)

    def real(self, path: Path) -> Path:
        """Return the absolute path, with no link and no `..` in it."""
        return Path(os.path.realpath(path))


DISK = Tree()
