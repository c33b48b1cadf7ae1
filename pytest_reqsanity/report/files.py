"""Writes reports so that nobody reads half of one or an old one, and nobody else's output is lost."""

from __future__ import annotations

import errno
import os
import re
import sys
from contextlib import suppress
from pathlib import Path


def check_writable(path: Path) -> None:
    """Raise OSError now, if writing the report would fail later. It leaves nothing behind."""
    if path.is_dir():
        raise IsADirectoryError(errno.EISDIR, "it is a folder")
    if _descriptor(path) is not None:
        return
    if path.exists() and not os.access(path, os.W_OK):
        raise PermissionError(errno.EACCES, "it is read-only")
    if not _is_shared(path):
        path = path.resolve()
        nearest = next(folder for folder in path.parents if os.path.lexists(folder))
        probe = _draft(nearest / path.name)
        probe.touch()
        probe.unlink()


def remove_old(path: Path) -> None:
    """Delete the last run's report, which a killed run would otherwise leave behind as its own."""
    if not _is_shared(path):
        path.resolve().unlink(missing_ok=True)


def write_report(path: Path, text: str) -> None:
    """Replace a file of the report's own at one stroke, or add to one that others write too."""
    content = text.encode("utf-8", "backslashreplace")
    if (descriptor := _descriptor(path)) is not None:
        # Opened anew, the file would have a position of its own, and each writer would undo the other.
        for stream in (sys.stdout, sys.stderr):
            stream.flush()
        with open(descriptor, "wb", closefd=False) as shared:
            shared.write(content)
    elif _is_shared(path):
        with path.open("ab") as shared:
            shared.write(content)
    else:
        path = path.resolve()
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            _draft(path).write_bytes(content)
            _draft(path).replace(path)
        finally:
            _draft(path).unlink(missing_ok=True)


def is_step_summary(path: Path) -> bool:
    """Return whether the path is the summary page of the current step in GitHub Actions."""
    summary = os.environ.get("GITHUB_STEP_SUMMARY")
    return bool(summary) and os.path.realpath(path) == os.path.realpath(summary or "")


def _is_shared(path: Path) -> bool:
    is_device_or_pipe = path.exists() and not path.is_file()
    return is_device_or_pipe or is_step_summary(path) or _descriptor(path) is not None


def _descriptor(path: Path) -> int | None:
    """Return the open file of this process that the path stands for, as `/dev/stdout` does; or None."""
    if named := re.fullmatch(r"/(?:dev|proc/self)/fd/(\d+)", path.as_posix()):
        return int(named[1]) if path.exists() else None
    for descriptor in (1, 2):
        with suppress(OSError):
            if path.is_file() and os.path.samestat(path.stat(), os.fstat(descriptor)):
                return descriptor
    return None


def _draft(path: Path) -> Path:
    return path.with_name(f".{path.name}.{os.getpid()}.tmp")
