"""The whole gate in one call, for programs."""

from __future__ import annotations

import argparse
import json
import os
import re
import shlex
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from fnmatch import fnmatch
from functools import cache, partial
from itertools import pairwise
from os import PathLike
from pathlib import Path
from typing import Any

from pytest_reqsanity.checks.results import Result
from pytest_reqsanity.report.baseline import Baselines
from pytest_reqsanity.report.formats import json_report
from pytest_reqsanity.report.records import SessionRecord
from pytest_reqsanity.report.text.phrases import relative

from .discovery import default_paths, files_under, find_claim, is_environment, repository_root
from .file_gate import FileGate, is_over_runs
from .over_runs import has_watching_tests
from .project import FileHooks, Gate
from .pytest_config import Root, SettingsError, choose_root
from .settings import REPORTS, declare_options, read_settings, with_merge_base

_OK, _FAILED, _NOTHING_COLLECTED = 0, 1, 5
#: Any option but pytest's usual flags, since only pytest and its plugins know which of theirs take a value.
_MAY_TAKE_A_VALUE = re.compile(r"-[^-qvxsl]|--(?!strict|verbose|quiet)[^=]+")


@dataclass(frozen=True)
class Verdict:
    """What the gate made of some files."""

    #: As pytest's: 0 if no item fails, 1 if one does, and 5 if there is no item.
    exit_status: int
    #: "passed", "failed", "undecided" or "incomplete", as in the reports.
    outcome: str
    #: By the file's path from the root directory and the item's name, as in "doors.req.yaml::check[ID]".
    results: Mapping[str, Result]
    #: The JSON report, which also has each item's place and message, and each file's errors.
    report: dict[str, Any]


def run_gate(*paths: str | PathLike[str], **options: Any) -> Verdict:
    """Check the specifications in these files and folders, and return the verdict that pytest would give.

    Each keyword is one of the `--reqsanity-` options: `base="main"`, or `no_cache=True`.
    It reads the project's settings as pytest would, but runs no `conftest.py` and no test, and writes no
    report. Raises ValueError where pytest would stop with a usage error.
    """
    here, named = Path.cwd(), [os.fspath(each) for each in paths]
    root = choose_root(here, named)
    parsed, typed = _parse_options(options, root)
    starts = [Path(os.path.abspath(each)) for each in [*parsed.paths, *named]] or (
        default_paths(here, root.words("testpaths") if here == root.folder else ())
    )
    if missing := [f"There is no file or folder {each}." for each in starts if not each.exists()]:
        raise SettingsError(*missing)
    settings = read_settings(parsed, typed, list(map(str, starts)), here, root)
    settings = with_merge_base(settings) if settings.base else settings
    baselines = Baselines(settings.baseline, settings.root)
    gate = Gate(settings, repository_root(settings.root), baselines.of)
    files = list(_files(gate, starts, root, partial(_is_ignored, parsed)))
    # It reads the project's tests, so it is asked once, and only if some figure needs it.
    lacks_tests = cache(partial(has_watching_tests, root.folder, root.words))
    for file in files:
        _decide_all(file, gate, lacks_tests)
        baselines.note_fixed(file.record, has_base=bool(settings.base))

    specs = sorted((file.record for file in files), key=lambda spec: spec.path)
    session = SessionRecord(settings.root, specs, dict(sorted(gate.left_alone.items())))
    checks = {f"{relative(spec.path, session.root)}::{it.name}": it for spec in specs for it in spec.checks}
    status = _FAILED if any(each.is_failing for each in checks.values()) else _OK
    return Verdict(
        status if checks else _NOTHING_COLLECTED,
        session.verdict,
        {name: check.result for name, check in checks.items()},
        json.loads(json_report.render(session)),
    )


def _parse_options(options: Mapping[str, Any], root: Root) -> tuple[argparse.Namespace, list[str]]:
    """Return what `addopts` and then the keywords say, and the keywords as they would be typed.

    Beside our own options, that is where pytest is to look: `paths`, `ignore` and `ignore_glob`.
    """
    parser = argparse.ArgumentParser(add_help=False, allow_abbrev=False, exit_on_error=False)
    declare_options(parser.add_argument)
    known = {name.removeprefix("reqsanity_") for name in vars(parser.parse_args([]))} - REPORTS.keys()
    if unknown := options.keys() - known:
        raise TypeError(
            f"run_gate takes no {', '.join(sorted(unknown))}; choose from {', '.join(sorted(known))}"
        )
    typed = [
        f"--reqsanity-{key.replace('_', '-')}{'' if each is True else f'={each}'}"
        for key, value in options.items()
        for each in (value if isinstance(value, list | tuple) else [value])
        if each is not None and each is not False
    ]
    for option in ("--ignore", "--ignore-glob"):
        parser.add_argument(option, type=os.path.abspath, action="append", default=[])
    try:
        inherited = [*root.words("addopts"), *shlex.split(os.environ.get("PYTEST_ADDOPTS", ""))]
        parsed, _ = parser.parse_known_args([*inherited, *typed])
    except argparse.ArgumentError as error:
        raise SettingsError(str(error)) from None
    parsed.paths = [
        word
        for before, word in pairwise(["", *inherited])
        if not _MAY_TAKE_A_VALUE.fullmatch(before) and os.path.exists(word)
    ]
    return parsed, typed


def _is_ignored(parsed: argparse.Namespace, path: Path) -> bool:
    return str(path) in parsed.ignore or any(fnmatch(str(path), each) for each in parsed.ignore_glob)


def _files(
    gate: Gate, starts: list[Path], root: Root, is_ignored: Callable[[Path], bool]
) -> Iterator[FileGate]:
    """Yield the gate of each specification that pytest would collect, and then of each deleted one."""
    skipped, hooks = root.words("norecursedirs"), FileHooks()
    for path in dict.fromkeys(it for start in starts for it in files_under(start, skipped, True, is_ignored)):
        claim = find_claim(path, gate.settings, starts.__contains__)
        if claim and path.is_file() and (file := gate.file(path, claim, hooks)):
            yield file
    if not gate.settings.base:
        return
    for path, claim in gate.base_files.vanished(
        starts, skipped, lambda each: is_ignored(each) or is_environment(each)
    ):
        if file := gate.deleted_file(path, claim, hooks):
            yield file


def _decide_all(file: FileGate, gate: Gate, lacks_tests: Callable[[], bool]) -> None:
    """Decide each of the file's items and add it to the record, the figures over runs last."""
    settings, record = gate.settings, file.record
    file.open(cache_dir=settings.cache_dir if settings.use_cache else None)
    try:
        for position, item in sorted(enumerate(file.items), key=lambda each: is_over_runs(each[1])):
            if is_over_runs(item):
                figure = file.run_figure(item, settings.forced_coverage, lacks_tests())
                file.add(position, figure.decide(record))
            else:
                file.add(position, file.decide(item))
    finally:
        record.stats, notes = file.close()
    record.notes |= {*notes, *(() if record.errors else gate.notes)}
