"""xdist workers that have a copy of the project of their own, in another folder or on another host.

The controller tells such a worker its own folders, settings and baseline. The worker then names each file as
the controller would, so that the reports are those of one process. It also tells what its files held, since a
result for another version of a file must not pass for one of the controller's.
"""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import cache
from hashlib import blake2b
from pathlib import Path, PurePath, PurePosixPath
from typing import Any

import pytest

from pytest_reqsanity.api.gate.discovery import repository_root
from pytest_reqsanity.api.gate.settings import Settings

from .channel import BASE, CHANNEL
from .options import SETTINGS

#: What a copy may lack, since `pyproject.toml` need not be in it.
_SHARED_SETTINGS = (
    "files",
    "checks",
    "project_coverage",
    "timeout",
    "explain",
    "max_findings",
    "suggest",
    "engine",
    "use_cache",
)


def briefing(config: pytest.Config, synced: Iterable[Path]) -> dict[str, Any]:
    """Return what a worker elsewhere must be told. xdist copies the `synced` folders to it."""
    settings = config.stash[SETTINGS]
    folders = {
        "here": config.invocation_params.dir,
        "root": settings.root,
        "repository": repository_root(settings.root),
        "settings": settings.folder,
    }
    return {
        **{name: folder.as_posix() for name, folder in folders.items()},
        "synced": [folder.as_posix() for folder in synced],
        "has_configuration": config.inipath is not None,
        "shared": {key: getattr(settings, key) for key in _SHARED_SETTINGS},
        "reports": list(settings.reports),
        "baseline": settings.baseline.read_bytes() if settings.baseline else None,
    }


class Places:
    """Where this process's files lie for the controller. Without a briefing, that is where they are."""

    def __init__(self, config: pytest.Config) -> None:
        self.briefing: Mapping[str, Any] = getattr(config, "workerinput", {}).get(CHANNEL, {})
        told, here, root = self.briefing, config.invocation_params.dir, config.stash[SETTINGS].root
        #: The controller's working folder, and its rootdir.
        self.here, self.root = Path(told.get("here", here)), Path(told.get("root", root))
        #: Our folder and theirs, the surest pair first.
        self._pairs = [(here / PurePosixPath(each).name, Path(each)) for each in told.get("synced", ())]
        if told.get("has_configuration") and config.inipath and not self.root.is_relative_to(root):
            self._pairs.append((root, self.root))
        if told:
            self._pairs.append((here, self.here))
        self.theirs = cache(self._theirs)

    def ours(self, theirs: str) -> Path | None:
        """Return this process's copy of one of the controller's paths, if there is one."""
        return _moved(Path(theirs), [(other, own) for own, other in self._pairs])

    def _theirs(self, path: Path) -> str:
        if not self._pairs:
            return str(path)
        return (
            _moved(path, self._pairs) or Path(os.path.normpath(self.here / os.path.relpath(path)))
        ).as_posix()


def _moved(path: PurePath, pairs: Iterable[tuple[Path, Path]]) -> Path | None:
    return next((new / path.relative_to(old) for old, new in pairs if path.is_relative_to(old)), None)


def as_briefed(settings: Settings, config: pytest.Config) -> Settings:
    """Return a worker's settings, with what the controller has told it."""
    places = Places(config)
    settings = replace(settings, base=getattr(config, "workerinput", {}).get(BASE))
    if not (told := places.briefing):
        return settings
    return replace(
        settings,
        **told["shared"],
        folder=places.ours(told["settings"]) or settings.folder,
        reports={key: Path(key) for key in told["reports"]},  # only the controller writes them
    )


def fingerprint(path: Path) -> str:
    """Return a hash of a file, whatever its line ends are; or "" if it cannot be read."""
    with suppress(OSError):
        return blake2b(path.read_bytes().replace(b"\r\n", b"\n"), digest_size=16).hexdigest()
    return ""
